"""Campaigns drawn at random: a steel, a design and a laboratory. They share no formula with calib.

Every specimen has its own rate and exponent, which enter the steel's formula itself.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator
from simulated import FPU, FPY, Array, between, read, wander

from calib.data.dataset import Dataset, Specimen
from calib.steel import History, Steel

MODULUS = 195_000.0
_CLOCK = np.geomspace(1e-8, 1e14, 2000)

Shape = Callable[[Array, float], Array]  # the share of the final loss, from ρ(t/1000)^k and c


def power_law(x: Array, c: float) -> Array:
    return x


def bending(x: Array, c: float) -> Array:
    return 1 - (1 + x / c) ** -c


def stretched(x: Array, c: float) -> Array:
    return 1 - np.exp(-x)


def semi_log(x: Array, c: float) -> Array:
    return np.log1p((x / 0.05) ** 4) / 32


def two_mechanisms(x: Array, c: float) -> Array:
    return 0.05 * np.tanh(x / 0.02) + x / (1 + x)


SHAPES = (power_law, bending, stretched, semi_log, two_mechanisms)


@dataclass(frozen=True)
class Supply:
    """``rate_sd`` and ``exponent_sd`` are those of ln ρ and ln k from specimen to specimen."""

    shape: Shape
    rho: float
    k: float
    gamma: float
    c: float
    q_over_kb: float
    rate_sd: float
    exponent_sd: float

    def loss(self, reduced: Array, stress: float) -> Array:
        above = stress / FPY / self.gamma - 1
        size = above if self.shape is power_law else above / (above + 1)
        return max(size, 0) * self.shape(self.rho * (reduced / 1000) ** self.k, self.c)

    def speed(self, celsius: float) -> float:
        return float(np.exp(self.q_over_kb * (1 / 293.15 - 1 / (celsius + 273.15))))

    def specimen(self, random: Generator) -> "Supply":
        rate, exponent = random.lognormal(0, [self.rate_sd, self.exponent_sd])
        return replace(self, rho=self.rho * rate, k=self.k * exponent)


@dataclass(frozen=True)
class Test:
    """After ``step_hours`` the stress is let down by ``drop`` MPa, or the specimen is heated by ``heating`` K."""

    stress: float
    celsius: float
    step_hours: float = 0.0
    drop: float = 0.0
    heating: float = 0.0

    def relaxation(self, steel: Supply, hours: Array) -> Array:
        """After a drop the steel goes on from the time at which the lower stress would have lost as much."""
        before, after = np.minimum(hours, self.step_hours), np.maximum(hours - self.step_hours, 0)
        before, after = before * steel.speed(self.celsius), after * steel.speed(self.celsius + self.heating)
        if not self.drop:
            return steel.loss(before + after, self.stress)
        lower, lost = self.stress - self.drop, self.stress * steel.loss(before, self.stress)
        since = np.exp(np.interp(lost, lower * steel.loss(_CLOCK, lower), np.log(_CLOCK)))
        return np.where(after > 0, np.maximum(lower * steel.loss(since + after, lower), lost), lost) / self.stress

    def history(self) -> History | None:
        if not self.step_hours:
            return None
        kelvin = 273.15 + self.celsius + np.array([0, self.heating])
        return History(np.array([0, self.step_hours]), kelvin, np.array([0, -self.drop / MODULUS]))


@dataclass(frozen=True)
class Drawn:
    """``relaxed`` is each specimen's loss before it is read, without the drop of a step."""

    supply: Supply
    tests: Sequence[Test]
    dataset: Dataset
    relaxed: Sequence[Array]


def supply_of(random: Generator, shape: Shape) -> Supply:
    rho = between(random, 0.02, 0.08) if shape is power_law else between(random, 0.08, 0.4)
    spreads = random.uniform(0.03, 0.15), random.uniform(0.01, 0.10)
    own = random.uniform(0.13, 0.28), random.uniform(0.45, 0.58), between(random, 0.7, 5), random.uniform(8000, 16000)
    return Supply(shape, rho, *own, *spreads)


def run(random: Generator, supply: Supply, tests: Sequence[Test], hours: Array, coarse: bool = False) -> Drawn:
    step, noise = (1e-3, between(random, 1e-4, 8e-4)) if coarse else (1e-5, between(random, 2e-5, 2e-4))
    drift, specimens, relaxed = between(random, 0.002, 0.03), [], []
    for number, test in enumerate(tests, 1):
        relaxed.append(test.relaxation(supply.specimen(random), hours) * wander(random, hours, drift))
        loss = read(random, relaxed[-1], noise, step) + (hours >= test.step_hours) * test.drop / test.stress
        facts = {"steel": Steel(FPU, FPY, MODULUS), "history": test.history(), "stress": test.stress}
        specimens.append(Specimen(f"S{number}", hours, np.minimum(loss, 0.99), step, 273.15 + test.celsius, **facts))
    return Drawn(supply, tests, Dataset("drawn", tuple(specimens), origin="simulated"), relaxed)


def any_campaign(seed: int) -> Drawn:
    """1 to 6 stresses and 1 to 4 temperatures up to 100 °C, of a steel that loses less than 60 % in any of them."""
    random = np.random.default_rng([17, seed])
    stresses = FPU * np.sort(random.choice(np.arange(0.6, 0.81, 0.04), random.integers(1, 7), replace=False))
    heats = np.sort(random.choice([20.0, 40, 60, 80, 100], random.integers(1, 5), replace=False))
    cells = [Test(stress, celsius) for stress in stresses for celsius in heats]
    if len(cells) > 12:  # each stress at the lowest temperature, and each temperature at one stress
        cells = [test for test in cells if test.celsius == heats[0] or test.stress == stresses[len(stresses) // 2]]
    tests = cells * (2 if len(cells) < 4 and random.random() < 0.7 else 1)
    end = random.choice([120.0, 1000.0])
    if random.random() < 0.3:
        tests += [Test(stresses[-1], heats[0], end / 41, drop=90), Test(stresses[0], heats[0], end / 9, heating=20)]
    hours = np.geomspace(random.choice([0.1, 1]), end, random.choice([6, 12, 40]))
    shape = SHAPES[random.integers(len(SHAPES))]
    while True:
        supply = supply_of(random, shape)
        if max(test.relaxation(supply, hours)[-1] for test in tests) < 0.6:
            return run(random, supply, tests, hours, coarse=random.random() < 0.4)
