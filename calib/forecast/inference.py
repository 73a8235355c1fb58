"""The free curve given the readings: fitted from one start after another, until it passes through them."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from calib.fitting.campaign import Campaign
from calib.fitting.check import FREE_SDS, as_scattered, miss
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
_Attempt = tuple[FreeCurve, tuple[Outlier, ...], Likelihood]  # that of the readings that are no outliers


class FittedCurve(NamedTuple):
    """Draws of the curve, the readings that it leaves out, and how it misses the others, if it does."""

    curve: FreeCurve
    outliers: tuple[Outlier, ...]
    miss: str


def honoured(name: str, campaign: Campaign) -> bool:
    """Whether fixing a parameter, or giving it a prior, reaches the free curve."""
    is_scale = any(scale.name == name for scale in SCALES)
    return name in (Q_OVER_KB.name, GAMMA.name, NOISE.name) or (is_scale and campaign.of_supply)


def free_curve(campaign: Campaign, options: Options, shapes: Shapes = SHAPES) -> FittedCurve:
    """The first attempt that is as close to the readings as a law must be, or else the first that is close enough."""
    attempts = []
    with np.errstate(all="ignore"):
        for curve, outliers, likelihood in _attempts(campaign, options, shapes if campaign.shows_shape else PUBLISHED):
            predicted = at_readings(curve, likelihood.campaign)
            if not miss(predicted, likelihood):
                return FittedCurve(curve, outliers, "")
            attempts.append(FittedCurve(curve, outliers, miss(predicted, likelihood, FREE_SDS)))
    return min(attempts, key=lambda attempt: bool(attempt.miss))


def _attempts(campaign: Campaign, options: Options, shapes: Shapes) -> Iterator[_Attempt]:
    """From each start. Then again with the specimens' effects kept small, so that they cannot carry a common miss."""
    whole = CurvePosterior(campaign, options, shapes)
    yield from _from_each_start(whole, options, shapes)
    if held := as_scattered(whole.likelihood.master, campaign, options):
        options = replace(options, fix={**options.fix, **held})
        yield from _from_each_start(CurvePosterior(campaign, options, shapes), options, shapes)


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
