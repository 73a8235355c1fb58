"""The free curve given the readings: fitted from one start after another, until it passes through them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from calib.fitting.campaign import Campaign
from calib.fitting.check import FREE_SDS, SLIGHT, SPREAD_SDS, as_scattered, miss, spread
from calib.fitting.likelihood import Likelihood
from calib.fitting.options import Options
from calib.fitting.scales import NOISE, SCALES
from calib.forecast.curve import FreeCurve
from calib.forecast.laplace import CurvePosterior, Solved
from calib.forecast.outliers import MOST_OUTLIERS, Outlier, without, worst_outlier
from calib.forecast.shapes import PUBLISHED, SHAPES, Shapes
from calib.laws.builtin import GAMMA
from calib.laws.temperature import Q_OVER_KB
from calib.steel import Array

CHECKED = 40  # one draw in so many
_CLOSER = 0.8  # of the first fit's misses
_Attempt = tuple[FreeCurve, tuple[Outlier, ...], Likelihood]  # that of the readings that are no outliers


class FittedCurve(NamedTuple):
    """Draws of the curve, the readings that it leaves out, and how it misses the others, if it does."""

    curve: FreeCurve
    outliers: tuple[Outlier, ...]
    miss: str


class _Checked(NamedTuple):
    """``faults`` counts the checks that the curve fails: that of a law, and its own."""

    fitted: FittedCurve
    faults: int
    spread: float


def honoured(name: str, campaign: Campaign) -> bool:
    """Whether fixing a parameter, or giving it a prior, reaches the free curve."""
    is_scale = any(scale.name == name for scale in SCALES)
    return name in (Q_OVER_KB.name, GAMMA.name, NOISE.name) or (is_scale and campaign.of_supply)


def free_curve(campaign: Campaign, options: Options, shapes: Shapes = SHAPES) -> FittedCurve:
    """The specimens' own effects can carry a miss that is the curve's. So if it is not close to the readings, it is
    fitted again with those effects kept small, and that fit is taken if it is plainly closer."""
    shapes = shapes if campaign.shows_shape else PUBLISHED
    with np.errstate(all="ignore"):
        whole = CurvePosterior(campaign, options, shapes)
        first = _first_to_pass(_from_each_start(whole, options, shapes))
        held = as_scattered(whole.likelihood.master, campaign, options)
        if held and (first.faults or first.spread > SLIGHT):
            options = replace(options, fix={**options.fix, **held})
            again = _first_to_pass(_from_each_start(CurvePosterior(campaign, options, shapes), options, shapes))
            if (again.faults, again.spread) < (first.faults, _CLOSER * first.spread):
                return again.fitted
    return first.fitted


def _first_to_pass(attempts: Iterable[_Attempt]) -> _Checked:
    """The first that is as close to the readings as a law must be, or else the first that is close enough."""
    checked = []
    for curve, outliers, likelihood in attempts:
        predicted = at_readings(curve, likelihood.campaign)
        as_law, how = (miss(predicted, likelihood, sds) for sds in (SPREAD_SDS, FREE_SDS))
        fitted = FittedCurve(curve, outliers, how)
        checked.append(_Checked(fitted, bool(as_law) + bool(how), spread(predicted, likelihood.campaign)))
        if not as_law:
            break
    return min(checked, key=lambda attempt: attempt.faults)


def _from_each_start(whole: CurvePosterior, options: Options, shapes: Shapes) -> Iterator[_Attempt]:
    """Across temperatures there may be several peaks, so all starts are solved, and the highest comes first."""
    campaign = whole.campaign
    solutions: Iterable[tuple[int, Solved]] = enumerate(map(whole.solve, whole.coordinates.starts()))
    if not campaign.one_temperature:
        solutions = sorted(solutions, key=lambda pair: -pair[1].log_weights.max())
    for number, solved in solutions:
        posterior = whole
        outliers: list[Outlier] = []
        while len(outliers) < MOST_OUTLIERS and (outlier := worst_outlier(posterior, solved)):
            outliers.append(outlier)
            posterior = CurvePosterior(
                Campaign(without(campaign.dataset, outliers), campaign.reference), options, shapes
            )
            solved = posterior.solve(posterior.coordinates.starts()[number])
        yield posterior.draw(solved, np.random.default_rng(options.seed)), tuple(outliers), posterior.likelihood


def at_readings(curve: FreeCurve, campaign: Campaign) -> Array:
    """The median of the curve at every reading."""
    some = curve.thinned(CHECKED)
    return np.median(campaign.predict(some.law, some.values), axis=0)
