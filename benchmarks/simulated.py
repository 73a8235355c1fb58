"""Simulated campaigns with a known truth. They share no formula with calib.

Each case draws a steel and a laboratory, runs the tests for 120 h, and keeps what a specimen at 0.7 fpu and
20 °C would have read at 1000 h.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.random import Generator
from numpy.typing import NDArray

Array = NDArray[np.float64]

FPU, FPY, STRESS = 1860.0, 1670.0, 1302.0
SPARSE = np.array([1.0, 2, 4, 8, 24, 48, 72, 96, 120])
EVERY_MINUTE = np.arange(1, 7201) / 60


@dataclass(frozen=True)
class Simulation:
    readings: pd.DataFrame
    law: str
    truth: dict[str, float]  # empty where no law of calib's made the readings
    at_1000: float
    strengths: bool = False


def power(hours: Array, rho1: float, k: float) -> Array:
    return rho1 * (hours / 1000) ** k


def threshold(
    hours: Array, stress: Array, celsius: Array, slope: float, gamma: float, k: float, q_over_kb: float
) -> Array:
    reduced = hours * np.exp(q_over_kb * (1 / 293.15 - 1 / (celsius + 273.15)))
    return power(reduced, slope * np.maximum(stress / FPY / gamma - 1, 0), k)


def between(random: Generator, low: float, high: float) -> float:
    """Uniform in the logarithm."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def _steel(random: Generator) -> dict[str, float]:
    return {"rho1": between(random, 0.01, 0.08), "k": random.uniform(0.12, 0.30)}


def wander(random: Generator, hours: Array, size: float) -> Array:
    """A Matérn 3/2 process in ln t, as a sum of cosines with frequencies from its spectrum."""
    frequencies = random.standard_t(3, 200) / np.log(10)
    phases = np.outer(np.log(hours), frequencies) + random.uniform(0, 2 * np.pi, 200)
    return np.exp(size * np.sqrt(2 / 200) * np.cos(phases).sum(axis=1))


def read(random: Generator, loss: Array, noise: float, step: float = 1e-4) -> Array:
    """What an instrument shows: the error of each reading and of the zero reading, then rounding."""
    zero = random.normal(0, noise) + random.uniform(-0.5, 0.5) * step
    return np.round((loss + zero + random.normal(0, noise, len(loss))) / step) * step


def _table(hours: Array, loss: Array, **columns: object) -> pd.DataFrame:
    return pd.DataFrame({"Time (h)": hours, "Loss (%)": np.round(100 * loss, 6), **columns})


def _one_specimen(
    random: Generator,
    hours: Array,
    curve: Callable[[Array], Array],
    truth: dict[str, float],
    step: float = 1e-4,
    strengths: bool = False,
) -> Simulation:
    loss = read(random, curve(np.r_[hours, 1000]), between(random, 5e-5, 3e-4), step)
    return Simulation(_table(hours, loss[:-1]), "ceb-power", truth, loss[-1], strengths)


def _wandering(random: Generator, hours: Array, strengths: bool) -> Simulation:
    steel, size = _steel(random), between(random, 0.02, 0.10)
    return _one_specimen(
        random, hours, lambda t: power(t, **steel) * wander(random, t, size), steel, strengths=strengths
    )


def _supply(
    random: Generator, tests: list[tuple[float, float]], curve: Callable[..., Array]
) -> tuple[pd.DataFrame, float]:
    scatter, size, noise = (
        between(random, 0.05, 0.20),
        between(random, 0.02, 0.10),
        between(random, 5e-5, 3e-4),
    )

    def specimen(hours: Array, stress: float, celsius: float) -> Array:
        own = np.exp(random.normal(0, scatter)) * wander(random, hours, size)
        return read(random, curve(hours, stress, celsius) * own, noise)

    tables = [
        _table(SPARSE, specimen(SPARSE, *test), Specimen=f"S{number}").assign(
            **{"Initial stress (MPa)": test[0], "Temperature (°C)": test[1]}
        )
        for number, test in enumerate(tests)
    ]
    return pd.concat(tables), specimen(np.array([1000.0]), STRESS, 20.0)[0]


def short_certificate(random: Generator) -> Simulation:
    return _wandering(random, SPARSE, strengths=True)


def dense_logger(random: Generator) -> Simulation:
    return _wandering(random, EVERY_MINUTE, strengths=False)


def five_specimens(random: Generator) -> Simulation:
    steel = _steel(random)
    readings, at_1000 = _supply(random, [(STRESS, 20.0)] * 5, lambda hours, *_: power(hours, **steel))
    return Simulation(readings, "ceb-power", steel, at_1000)


def stresses_and_temperatures(random: Generator) -> Simulation:
    steel = {
        "slope": between(random, 0.03, 0.15),
        "gamma": random.uniform(0.47, 0.58),
        "k": random.uniform(0.12, 0.30),
        "q_over_kb": random.uniform(9000, 18000),
    }
    tests = [(ratio * FPU, celsius) for ratio in (0.6, 0.7, 0.8) for celsius in (20.0, 45.0)]
    readings, at_1000 = _supply(random, tests, lambda *test: threshold(*test, **steel))
    return Simulation(readings, "ceb-threshold", steel, at_1000, strengths=True)


def daily_ripple(random: Generator) -> Simulation:
    """A room that swings by ±0.2 to 1 K a day, and a specimen whose stress follows by 2.3 MPa a kelvin."""
    steel, swing, phase = _steel(random), random.uniform(0.2, 1) * 2.3 / STRESS, random.uniform(0, 2 * np.pi)

    def curve(hours: Array) -> Array:
        return power(hours, **steel) + swing * (np.sin(2 * np.pi * hours / 24 + phase) - np.sin(phase))

    return _one_specimen(random, EVERY_MINUTE[9::10], curve, steel)


def coarse_rounding(random: Generator) -> Simulation:
    """Losses written to 0.1 %."""
    steel = _steel(random)
    return _one_specimen(random, SPARSE, lambda hours: power(hours, **steel), steel, step=1e-3)


def outlier(random: Generator) -> Simulation:
    """One reading, which may be the first or last, is off by 15 to 40 %."""
    steel, factors = _steel(random), np.ones(len(SPARSE) + 1)
    factors[random.integers(len(SPARSE))] += random.choice([-1, 1]) * random.uniform(0.15, 0.40)
    return _one_specimen(random, SPARSE, lambda hours: power(hours, **steel) * factors, steel)


def late_zero(random: Generator) -> Simulation:
    """The zero reading is taken 10 s to 5 min after loading, so the first of the loss is never seen."""
    steel, delay = _steel(random), between(random, 10 / 3600, 5 / 60)
    missed = power(np.array(delay), **steel)
    return _one_specimen(random, SPARSE, lambda hours: (power(hours + delay, **steel) - missed) / (1 - missed), steel)


def smooth_drift(random: Generator) -> Simulation:
    """A log whose drift is one slow wave in ln t, with a period of 3 to 10 decades."""
    steel, size = _steel(random), between(random, 0.02, 0.10)
    period, phase = between(random, 3, 10), random.uniform(0, 2 * np.pi)

    def curve(hours: Array) -> Array:
        return power(hours, **steel) * np.exp(size * np.sqrt(2) * np.sin(2 * np.pi * np.log10(hours) / period + phase))

    return _one_specimen(random, EVERY_MINUTE, curve, steel)


def another_law(random: Generator) -> Simulation:
    """A stretched exponential, which is none of calib's laws and has gone 40 to 90 % of its way by 1000 h."""
    steel, share = _steel(random), random.uniform(0.4, 0.9)

    def curve(hours: Array) -> Array:
        return steel["rho1"] / share * (1 - (1 - share) ** ((hours / 1000) ** steel["k"]))

    return _one_specimen(random, SPARSE, curve, {})


WITHIN_THE_MODEL = (short_certificate, dense_logger, five_specimens, stresses_and_temperatures)
BEYOND_THE_MODEL = (daily_ripple, coarse_rounding, outlier, late_zero, another_law, smooth_drift)


def full_campaign(random: Generator) -> Simulation:
    """Eq. 19 at four stresses and three temperatures for 3000 h, hot and long enough to show c."""
    steel = {"rho": 0.2, "k": 0.3, "gamma": 0.52, "c": 0.8, "q_over_kb": 12000.0}
    hours, tables = np.geomspace(0.3, 3000, 13).round(2), []
    for ratio in (0.55, 0.6, 0.7, 0.8):
        for celsius in (20.0, 70.0, 130.0):
            reduced = hours * np.exp(steel["q_over_kb"] * (1 / 293.15 - 1 / (celsius + 273.15)))
            left = (1 + power(reduced, steel["rho"], steel["k"]) / steel["c"]) ** -steel["c"]
            own = np.exp(random.normal(0, 0.04)) * wander(random, hours, 0.015)
            loss = read(random, (1 - steel["gamma"] * FPY / FPU / ratio) * (1 - left) * own, 1e-4)
            test = {"Initial stress (MPa)": ratio * FPU, "Temperature (°C)": celsius}
            tables.append(_table(hours, loss, Specimen=f"{ratio} at {celsius}", **test))
    return Simulation(pd.concat(tables), "bazant-yu", steel, np.nan, strengths=True)
