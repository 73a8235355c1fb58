"""The check against the readings, for results that were stored before fits had one."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from calib.calibration.result import Calibration
from calib.errors import InputError
from calib.fitting.check import FREE_SDS, miss
from calib.fitting.notes import ANCHORED
from calib.forecast.inference import at_readings

_UNUSABLE = "Do not use this result"


def rechecked(calibration: Calibration) -> Calibration:
    """The same result, which leads with a warning if something that it offers as an answer fails the check."""
    with np.errstate(all="ignore"):
        misses = list(_misses(calibration))
    if not misses:
        return calibration
    warning = f"{_UNUSABLE}: {misses[0]}. It was made by a release that did not check that. Fit again."
    return replace(calibration, warnings=(warning, *calibration.warnings))


def usable(calibration: Calibration) -> Calibration:
    """For work whose output goes on without the warning, as a solver's input does."""
    if calibration.warnings and calibration.warnings[0].startswith(_UNUSABLE):
        raise InputError(f"{calibration.dataset.name}: this stored result misses its own readings.\nFit again.")
    return calibration


def _misses(calibration: Calibration) -> Iterator[str]:
    campaign, curves = calibration.campaign, {}
    if calibration.curve and calibration.by_curve:
        curves["its forecast"] = at_readings(calibration.curve, campaign)
    for fit in calibration.accepted:
        if not any(ANCHORED in estimate.note for estimate in fit.parameters.values()):
            curves[f"its law {fit.law.name}"] = campaign.predict(fit.law, fit.medians)[0]
    for name, predicted in curves.items():
        if how := miss(predicted, calibration.likelihood, FREE_SDS):
            yield f"{name} {how}"
