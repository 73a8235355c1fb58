"""Which past tests are the same test as another, and which were made at the same conditions."""

import numpy as np

from calib.data.dataset import Specimen
from calib.fitting.campaign import SAME_TEMPERATURE, mean_temperature
from calib.units import celsius

SAME_LEVEL = 1.07  # of stress: coils at one share of the specified strength differ this much in that of their own
_MEASURES = ("over_fpu", "initial_stress", "load")
_FEWEST_SHARED = 3


def same_test(first: Specimen, second: Specimen) -> bool:
    """Whether one has only readings of the other, as a test that was cut short has. Its last bin may differ."""
    short, long = sorted((first, second), key=lambda specimen: len(specimen.hours))
    count = len(short.hours) - (_FEWEST_SHARED < len(short.hours) < len(long.hours))
    rows = np.searchsorted(long.hours, short.hours[:count] * (1 - 1e-6)).clip(max=len(long.hours) - 1)
    if count < _FEWEST_SHARED or np.abs(long.loss[rows] - short.loss[:count]).max() > 1e-6:
        return False
    return bool(np.allclose(long.hours[rows], short.hours[:count], rtol=1e-6))


def stress_ratio(first: Specimen, second: Specimen) -> float | None:
    """By the best measure that both have."""
    pairs = ((getattr(first, measure), getattr(second, measure)) for measure in _MEASURES)
    return next((ours / theirs for ours, theirs in pairs if ours and theirs), None)


def has_stress(specimen: Specimen) -> bool:
    return any(getattr(specimen, measure) for measure in _MEASURES)


def same_conditions(first: Specimen, second: Specimen) -> bool:
    """As far as is known."""
    if not 1 / SAME_LEVEL <= (stress_ratio(first, second) or 1) <= SAME_LEVEL:
        return False
    return abs(mean_temperature(first) - mean_temperature(second)) <= SAME_TEMPERATURE + 1e-9


def conditions_text(specimen: Specimen) -> str:
    stress = "an unknown stress"
    if specimen.over_fpu:
        stress = f"{specimen.over_fpu:.2f} fpu"
    elif specimen.initial_stress or specimen.load:
        stress = (
            f"{specimen.initial_stress:.0f} MPa" if specimen.initial_stress else f"{(specimen.load or 0) / 1e3:g} kN"
        )
    return f"{stress} and {celsius(mean_temperature(specimen)):.0f} °C"
