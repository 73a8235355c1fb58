"""Least squares on the losses, weighted only by errors that the user gives. Sampling starts from it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import lmfit
import numpy as np

from calib.errors import InputError
from calib.fitting.campaign import Campaign
from calib.fitting.fit import Fit
from calib.fitting.model import Model
from calib.laws.law import Parameter
from calib.laws.temperature import Q_OVER_KB
from calib.steel import Array

_TRIALS = 256


class Solution(NamedTuple):
    value: float
    stderr: float | None


def starting_values(model: Model, campaign: Campaign) -> dict[str, float] | None:
    """The best of many draws from the priors, each scaled to the size of the losses.

    Trying many steps over the thresholds, below which an optimiser sees no gradient. None if no draw shows
    any loss.
    """
    parameters, law = model.steel_parameters, model.law
    deviates = np.random.default_rng(0).standard_normal((_TRIALS, len(parameters)))
    trials = {p.name: p.from_free(p.normal[0] + p.normal[1] * deviates[:, i : i + 1]) for i, p in enumerate(parameters)}
    amplitude = law.parameters[0]
    with np.errstate(all="ignore"):
        predicted = campaign.predict(law, model.held | trials)
        for _ in range(3 if amplitude.name in trials else 0):
            scale = (predicted @ campaign.loss / (predicted**2).sum(axis=1))[:, None]
            scaled = trials[amplitude.name] * scale
            allowed = (scaled > amplitude.bounds[0]) & (scaled < amplitude.bounds[1])
            trials[amplitude.name] = np.where(allowed, scaled, trials[amplitude.name])
            predicted = campaign.predict(law, model.held | trials)
        squares = ((predicted - campaign.loss) ** 2).sum(axis=1)
    usable = np.isfinite(squares) & (predicted.max(axis=1) > 0)
    if not usable.any():
        return None
    # Among trials that fit alike, prefer the one that the priors expect.
    misfit = len(campaign.loss) * np.log(squares + 1e-4 * campaign.loss @ campaign.loss)
    best = np.argmin(np.where(usable, misfit + (deviates[:, 1:] ** 2).sum(axis=1), np.inf))
    return {name: float(column[best, 0]) for name, column in trials.items()}


def best_least_squares(model: Model, campaign: Campaign) -> dict[str, float] | None:
    """With every parameter of the steel free."""
    start = starting_values(model, campaign)
    solved = least_squares(model, campaign, start, model.steel_parameters) if start else {}
    return {name: solution.value for name, solution in solved.items()} or start


def least_squares(
    model: Model, campaign: Campaign, start: Mapping[str, float], vary: Sequence[Parameter]
) -> dict[str, Solution]:
    """Fit ``vary``, with every other parameter at its ``start``. Empty if that has no solution."""
    if not 0 < len(vary) <= len(campaign.loss):
        return {}
    unknowns = lmfit.Parameters()
    for parameter in vary:
        unknowns.add(parameter.name, start[parameter.name], min=parameter.bounds[0], max=parameter.bounds[1])
    held, weights = model.held | dict(start), 1.0 if campaign.weights is None else campaign.weights

    def residual(trial: lmfit.Parameters) -> np.ndarray:
        predicted = campaign.predict(model.law, held | trial.valuesdict())[0]
        return weights * np.nan_to_num(predicted - campaign.loss, nan=1.0, posinf=1.0, neginf=-1.0)

    with np.errstate(all="ignore"):
        result = lmfit.minimize(residual, unknowns, xtol=1e-12, ftol=1e-14, max_nfev=150 * (len(vary) + 1))
    if not result.success:
        return {}
    has_errors = result.errorbars and len(vary) < len(campaign.loss)
    return {
        name: Solution(float(found.value), float(found.stderr) if has_errors and 0 < found.stderr < np.inf else None)
        for name, found in result.params.items()
    }


def lmfit_result(fit: Fit, campaign: Campaign) -> lmfit.model.ModelResult:
    """The least squares of a fit, run again as an lmfit model of ``hours`` and the number of the ``specimen``."""
    law, parameters = fit.law, lmfit.Parameters()
    for parameter in (*law.parameters, Q_OVER_KB):
        found = fit.parameters[parameter.name]
        if found.least_squares is not None:
            parameters.add(parameter.name, found.least_squares, min=parameter.bounds[0], max=parameter.bounds[1])
        else:
            unused = found.value if found.status == "fixed" else parameter.typical
            parameters.add(parameter.name, unused if found.held is None else found.held, vary=False)
    if not any(parameter.vary for parameter in parameters.values()):
        raise InputError(
            f"{campaign.dataset.name}: {law.name} has no least-squares fit to these data.\n"
            "Leave free at least one parameter that the data determine, or use the draws of its posterior."
        )
    whose = np.repeat(np.arange(len(campaign.slices)), [len(specimen.hours) for specimen in campaign.specimens])

    def loss(hours: Array, specimen: Array | int = 0, **values: float) -> Array:
        hours, numbers = np.broadcast_arrays(np.atleast_1d(hours).astype(float), specimen)
        if np.array_equal(hours, campaign.hours) and np.array_equal(numbers, whose):
            return campaign.predict(law, values)[0]
        losses = np.empty(hours.shape)
        for number in np.unique(numbers):
            losses[numbers == number] = campaign.curve(law, values, int(number), hours[numbers == number])[0]
        return losses

    loss.__name__ = law.name
    model = lmfit.Model(loss, independent_vars=["hours", "specimen"])
    with np.errstate(all="ignore"):
        return model.fit(campaign.loss, parameters, campaign.weights, hours=campaign.hours, specimen=whose)
