"""Model comparison: which laws pass through the readings, which of those the data reject, and which to use."""

import math
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from calib.calibration.anchor import anchored, anchored_miss
from calib.errors import InputError
from calib.fitting.campaign import Campaign
from calib.fitting.check import miss, needless_miss, spread
from calib.fitting.fit import DECISIVE, Fit, plausible
from calib.fitting.fit_law import fit_anchored, fit_law, posteriors_of
from calib.fitting.least_squares import best_least_squares
from calib.fitting.likelihood import Likelihood
from calib.fitting.model import Model, check_rising
from calib.fitting.options import Options
from calib.fitting.posterior import Posterior
from calib.fitting.residuals import SMOOTH_MISFIT, misfit
from calib.forecast.inference import FittedCurve, at_readings
from calib.forecast.outliers import without
from calib.grammar import listed
from calib.steel import Array

HOPELESS = 2 * DECISIVE  # at the peaks, so that no sample could close the gap
TIE = math.log(10)


class Comparison(NamedTuple):
    """The ``fits`` that pass the check, the one to use first, and for each law that ``failed`` it, why."""

    fits: tuple[Fit, ...]
    failed: dict[str, str]


def fit_laws(
    models: Sequence[Model],
    likelihood: Likelihood,
    options: Options,
    free: FittedCurve,
    starting: Callable[[Model], None] = lambda _: None,
) -> Comparison:
    """Every law that can show a loss in these tests. Codes' laws are anchored on the ``free`` curve."""
    campaign, check = likelihood.campaign, _Check(likelihood, free, options)
    attempts, firsts, anchors, failed = {}, {}, {}, {}
    for model in models:
        name = model.law.name
        if not free.miss and (steel := anchored(model, free.curve, campaign, options)):
            if how := check.anchored_miss(model, steel):
                failed[name] = _unsuited(name, f"anchored on the steel at 1000 h, it {how}")
            else:
                anchors[name] = steel
            continue
        attempts[name] = check.passing(posteriors_of(model, likelihood, options))
        if first := next(attempts[name], None):
            firsts[name] = first
        elif name in check.misses:
            failed[name] = check.diagnosis(model)
        elif options.laws or (model is models[-1] and not (firsts or anchors or failed)):
            raise InputError(
                f"{campaign.dataset.name}: {name} shows no loss in these tests, whatever its parameters.\n"
                "Check the strengths and the fixed values: the stress may be below its threshold."
            )

    fits, best = [], max((posterior.best_score for posterior in firsts.values()), default=0.0)
    for model in models:
        starting(model)
        name = model.law.name
        if name in anchors:
            fits.append(fit_anchored(model, likelihood, options, anchors[name]))
        elif name in firsts:
            for posterior in chain([firsts[name]], attempts[name]):
                fit = fit_law(posterior, options, brief=not options.laws and best - posterior.best_score > HOPELESS)
                check_rising(model.law, fit.columns(every=10), campaign)
                if check.passes(model, fit.medians):
                    fits.append(fit)
                    break
            else:
                failed[name] = check.diagnosis(model)
    return Comparison(ranked(fits) if fits else (), failed)


def ranked(fits: Sequence[Fit]) -> tuple[Fit, ...]:
    """Best first. Of those that tie with the best, the one that assumes least leads, then the one declared first."""
    best, accepted = max(fit.score for fit in fits), plausible(fits)

    def order(fit: Fit) -> tuple[float, int]:
        assumed = sum(estimate.status == "prior" for estimate in fit.parameters.values())
        return max(best - fit.score, TIE), assumed

    return tuple(replace(fit, accepted=fit in accepted) for fit in sorted(fits, key=order))


class _Check:
    """Laws against the readings that the free curve did not take for slips. ``misses`` has each law's least miss."""

    def __init__(self, likelihood: Likelihood, free: FittedCurve, options: Options) -> None:
        campaign, self._options = likelihood.campaign, options
        self.misses: dict[str, tuple[float, str]] = {}
        if free.outliers:
            likelihood = Likelihood(Campaign(without(campaign.dataset, free.outliers), campaign.reference))
        self._likelihood, self._campaign = likelihood, likelihood.campaign
        self._curve = free.curve
        self._freely = None if free.miss else at_readings(free.curve, self._campaign)

    def passing(self, posteriors: Iterable[Posterior]) -> Iterator[Posterior]:
        """Those whose peak passes."""
        for posterior in posteriors:
            model, peak = posterior.model, posterior.at_peak()
            check_rising(model.law, model.held | peak, posterior.campaign)
            if self.passes(model, peak):
                yield posterior

    def passes(self, model: Model, values: Mapping[str, ArrayLike]) -> bool:
        predicted, name = self._predicted(model, values), model.law.name
        if how := self._miss(predicted):
            missed = spread(predicted, self._campaign) if np.isfinite(predicted).all() else math.inf, how
            self.misses[name] = min(missed, self.misses.get(name, missed))
        return not how

    def _predicted(self, model: Model, values: Mapping[str, ArrayLike]) -> Array:
        return self._campaign.predict(model.law, {**model.held, **values})[0]

    def _miss(self, predicted: Array) -> str:
        how = miss(predicted, self._likelihood)
        return how if how or self._freely is None else needless_miss(predicted, self._freely, self._likelihood)

    def anchored_miss(self, model: Model, steel: Mapping[str, Array]) -> str:
        """An anchored law need meet only the 1000 h loss, if it was asked for or all tests are alike."""
        how, campaign = anchored_miss(model, steel, self._curve, self._likelihood), self._campaign
        if how or self._options.laws or (campaign.one_stress and campaign.one_temperature):
            return how
        return self._miss(self._predicted(model, {name: np.median(draws) for name, draws in steel.items()}))

    def diagnosis(self, model: Model) -> str:
        """The fit itself failed if plain least squares shows that the law can follow the readings."""
        law, plain = model.law, best_least_squares(model, self._campaign) or {}
        _, how = self.misses[law.name]
        names = [parameter.name for parameter in law.parameters]
        asked = [name for name in names if name in self._options.fix or name in self._options.priors]
        if asked:
            return _unsuited(f"With what was set for {listed(asked)}, {law.name}", f"at its best it {how}")
        suits = plain and not self._miss(predicted := self._predicted(model, plain))
        if suits and misfit(predicted, self._campaign) < SMOOTH_MISFIT:
            return (
                f"The fit of {law.name} failed from every start: it {how}, though least squares shows that the law "
                "can follow them."
            )
        return _unsuited(law.name, f"at its best it {how}")


def _unsuited(subject: str, reason: str) -> str:
    return f"{subject} does not suit these data: {reason}."
