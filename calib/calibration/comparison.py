"""Model comparison: which laws pass through the readings, which of those the data reject, and which to use."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from numpy.typing import ArrayLike

from calib.calibration.anchor import anchored, anchored_miss
from calib.errors import InputError
from calib.fitting.campaign import Campaign
from calib.fitting.check import miss
from calib.fitting.fit import DECISIVE, Fit, plausible
from calib.fitting.fit_law import fit_anchored, fit_law, posteriors_of
from calib.fitting.least_squares import best_least_squares
from calib.fitting.likelihood import Likelihood
from calib.fitting.model import Model, check_rising
from calib.fitting.options import Options
from calib.fitting.posterior import Posterior
from calib.fitting.residuals import SMOOTH_MISFIT, misfit
from calib.forecast.inference import FittedCurve
from calib.forecast.outliers import without
from calib.grammar import listed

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
    posteriors, anchors, failed = {}, {}, {}
    for model in models:
        name = model.law.name
        if not free.miss and (steel := anchored(model, free.curve, campaign, options)):
            if how := anchored_miss(model, steel, free.curve, check.likelihood):
                failed[name] = _unsuited(name, f"anchored on the steel at 1000 h, it {how}")
            else:
                anchors[name] = steel
        elif isinstance(found := _first_to_pass(model, likelihood, check), Posterior):
            posteriors[name] = found
        elif found:
            failed[name] = check.diagnosis(model, found)
        elif options.laws or (model is models[-1] and not (posteriors or anchors or failed)):
            raise InputError(
                f"{campaign.dataset.name}: {name} shows no loss in these tests, whatever its parameters.\n"
                "Check the strengths and the fixed values: the stress may be below its threshold."
            )

    fits, best = [], max((posterior.best_score for posterior in posteriors.values()), default=0.0)
    for model in models:
        starting(model)
        name = model.law.name
        if name in anchors:
            fits.append(fit_anchored(model, likelihood, options, anchors[name]))
        elif name in posteriors:
            hopeless = not options.laws and best - posteriors[name].best_score > HOPELESS
            fit = fit_law(posteriors[name], options, brief=hopeless)
            check_rising(model.law, fit.columns(every=10), campaign)
            if how := check.miss(model, fit.medians):
                failed[name] = check.diagnosis(model, how)
            else:
                fits.append(fit)
    return Comparison(ranked(fits) if fits else (), failed)


def ranked(fits: Sequence[Fit]) -> tuple[Fit, ...]:
    """Best first. Of those that tie with the best, the one that assumes least leads, then the one declared first."""
    best, accepted = max(fit.score for fit in fits), plausible(fits)

    def order(fit: Fit) -> tuple[float, int]:
        assumed = sum(estimate.status == "prior" for estimate in fit.parameters.values())
        return max(best - fit.score, TIE), assumed

    return tuple(replace(fit, accepted=fit in accepted) for fit in sorted(fits, key=order))


class _Check:
    """Laws against the readings that the free curve did not take for slips."""

    def __init__(self, likelihood: Likelihood, free: FittedCurve, options: Options) -> None:
        campaign, self._options = likelihood.campaign, options
        if free.outliers:
            likelihood = Likelihood(Campaign(without(campaign.dataset, free.outliers), campaign.reference))
        self.likelihood, self._campaign = likelihood, likelihood.campaign

    def miss(self, model: Model, values: Mapping[str, ArrayLike]) -> str:
        return miss(self._campaign.predict(model.law, {**model.held, **values})[0], self.likelihood)

    def diagnosis(self, model: Model, how: str) -> str:
        """The fit itself failed if plain least squares shows that the law can follow the readings."""
        law, plain = model.law, best_least_squares(model, self._campaign) or {}
        names = [parameter.name for parameter in law.parameters]
        asked = [name for name in names if name in self._options.fix or name in self._options.priors]
        if asked:
            return _unsuited(f"With what was set for {listed(asked)}, {law.name}", f"at its best it {how}")
        suits = plain and not self.miss(model, plain)
        if suits and misfit(self._campaign.predict(law, model.held | plain)[0], self._campaign) < SMOOTH_MISFIT:
            return (
                f"The fit of {law.name} failed from every start: it {how}, though least squares shows that the law "
                "can follow them."
            )
        return _unsuited(law.name, f"at its best it {how}")


def _unsuited(subject: str, reason: str) -> str:
    return f"{subject} does not suit these data: {reason}."


def _first_to_pass(model: Model, likelihood: Likelihood, check: _Check) -> Posterior | str:
    """A posterior whose peak passes the check, or else how the first missed. Empty if the law shows no loss."""
    misses = []
    for posterior in posteriors_of(model, likelihood):
        check_rising(model.law, model.held | posterior.at_peak(), likelihood.campaign)
        if not (how := check.miss(model, posterior.at_peak())):
            return posterior
        misses.append(how)
    return misses[0] if misses else ""
