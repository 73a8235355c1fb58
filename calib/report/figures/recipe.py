"""One figure for a recipe: the readings, the fitted laws and any prediction."""

from itertools import cycle
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from calib.calibration.result import Calibration, law_to_use
from calib.data.dataset import COMPUTED, Specimen
from calib.forecast.service import Service
from calib.recipes.answers import Outcome, predicted, relaxation_of
from calib.report.figures.drawing import BAND, COLOURS, MARKERS
from calib.steel import Array

_POINTS: dict[str, Any] = {"linestyle": "none", "markersize": 4.5, "fillstyle": "none"}


def recipe_figure(outcome: Outcome) -> Figure:
    calibration, origin = outcome.calibration, outcome.calibration.dataset.origin
    held_out = [question.subject for question in outcome.recipe.questions if question.kind == "predict"]
    rows = 2 if held_out else 1
    figure = Figure(figsize=(8.4, 3.4 * rows), layout="constrained")
    grid = figure.add_gridspec(rows, len(held_out) or 1)
    campaign = calibration.campaign
    by_stress = np.ptp(campaign.hours) == 0 and campaign.knows("fpu") and not campaign.one_stress
    (_against_stress if by_stress else _against_time)(figure.add_subplot(grid[0, :]), calibration)
    for place, specimen in enumerate(held_out):
        _prediction(figure.add_subplot(grid[1, place]), calibration, specimen)
    caution = ", no evidence about steel" if origin in COMPUTED else ""
    figure.suptitle(f"{calibration.dataset.name}: {origin} data{caution}", x=0.01, ha="left", fontsize=10.5)
    return figure


def _against_time(axes: Axes, calibration: Calibration) -> None:
    campaign, best, lines = calibration.campaign, law_to_use(calibration), []
    for index, (specimen, colour, marker) in enumerate(zip(campaign.specimens, cycle(COLOURS), cycle(MARKERS))):
        hours = _times(specimen)
        axes.plot(hours, 100 * campaign.curve(best.law, best.medians, index, hours)[0], color=colour, linewidth=1)
        lines += axes.plot(specimen.hours, 100 * relaxation_of(specimen), marker=marker, color=colour, **_POINTS)
    names = [specimen.name for specimen in campaign.specimens]
    axes.legend(lines[:12], names[:12], loc="upper left", bbox_to_anchor=(1, 1))
    axes.set_title(f"Lines: {best.law.name}, at its median parameters")
    _label_time(axes)


def _against_stress(axes: Axes, calibration: Calibration) -> None:
    campaign = calibration.campaign
    tested, hours = np.asarray(campaign.conditions.over_fpu), campaign.hours[:1]
    ratios = np.linspace(tested.min() - 0.05, min(tested.max() + 0.02, 0.99), 15)
    _band(axes, ratios, np.hstack([calibration.loss_draws(hours, Service(ratio), True) for ratio in ratios]))
    axes.plot(tested, 100 * campaign.loss, marker="o", color="black", label="the dataset", **_POINTS)
    axes.set(xlabel="initial stress/fpu", ylabel=f"loss at {hours[0]:g} h (%)", ylim=(0, None))
    axes.set_title(", ".join(fit.law.name for fit in calibration.accepted))
    axes.legend(loc="upper left")


def _prediction(axes: Axes, calibration: Calibration, specimen: Specimen) -> None:
    hours = _times(specimen)
    _band(axes, hours, predicted(calibration, specimen, hours))
    loss = 100 * relaxation_of(specimen)
    axes.plot(specimen.hours, loss, marker="o", color="black", label="the dataset", **_POINTS)
    axes.set_title(f"{specimen.name}, predicted: it is not in the fit")
    axes.legend(loc="upper left")
    _label_time(axes)


def _band(axes: Axes, x: Array, draws: Array) -> None:
    low, middle, high = 100 * np.quantile(draws, [0.025, 0.5, 0.975], axis=0)
    axes.fill_between(x, low, high, color=BAND, label="95 % interval of one specimen")
    axes.plot(x, middle, color=COLOURS[0], label="median")


def _times(specimen: Specimen) -> Array:
    """Enough for a smooth curve, with a corner at each change if there are few."""
    first, last = specimen.hours[[0, -1]]
    changes = specimen.history.hours if specimen.history and len(specimen.history.hours) < 20 else np.empty(0)
    times = np.r_[np.geomspace(first, last, 40), np.outer(changes, [1, 1.003, 1.02, 1.08]).ravel()]
    return np.unique(times.clip(first, last))


def _label_time(axes: Axes) -> None:
    axes.set(xscale="log", xlabel="time (h)", ylabel="relaxation (% of initial stress)", ylim=(0, None))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.minorticks_off()
