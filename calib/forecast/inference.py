"""The free curve given the readings: fitted from one start after another, until it passes through them."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from calib.fitting.campaign import Campaign
from calib.fitting.check import FREE_SDS, miss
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
    shapes = shapes if campaign.shows_shape else PUBLISHED
    with np.errstate(all="ignore"):
        attempts = []
        for attempt in _attempts(campaign, options, shapes):
            if not attempt.miss:
                return attempt
            attempts.append(attempt)
    return attempts[0]


def _attempts(campaign: Campaign, options: Options, shapes: Shapes) -> Iterator[FittedCurve]:
    """Across temperatures there may be several peaks, so all starts are solved, and the highest comes first."""
    whole = CurvePosterior(campaign, options, shapes)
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
        curve = posterior.draw(solved, np.random.default_rng(options.seed))
        how = miss(at_readings(curve, posterior.campaign), posterior.likelihood, FREE_SDS)
        yield FittedCurve(curve, tuple(outliers), how)


def at_readings(curve: FreeCurve, campaign: Campaign) -> Array:
    """The median of the curve at every reading."""
    some = curve.thinned(CHECKED)
    return np.median(campaign.predict(some.law, some.values), axis=0)
