"""Whole tests drawn at random, as a machine would log them, and what calib reads from each.

Run as ``python benchmarks/logs.py [COUNT [FIRST_SEED]]``. The logs are simulated, from three shapes of curve that
the reader is not told. An answer is right if the last loss lies within the noise of the true one, and the test keeps
its length. Cyclic tests are drawn too, and must be refused; so are tests of strand that each meet one mishap.
"""

import sys
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter
from scipy.signal import lfilter

import calib

LOAD = 195.3  # kN
YEAR = 3.156e7  # s
# The share of the load, against the share of the time of loading.
RAMPS = {
    "straight": lambda x: x,
    "slack at first": lambda x: x**1.5,
    "slowing": lambda x: np.sin(np.pi / 2 * x),
    "two speeds": lambda x: np.interp(x, [0, 0.5, 1], [0, 0.8, 1]),
}
MISHAPS = ["load step", "slip", "warm days", "paused ramp", "overshoot", "gap", "dropout", "coarse readings", "filter"]


@dataclass(frozen=True)
class Drawn:
    """``loss`` is the true one at some seconds from time zero, and ``seconds`` the time of its last reading.
    ``zero`` is on the log's own clock."""

    frame: pd.DataFrame
    loss: Callable[[np.ndarray], np.ndarray]
    seconds: float
    noise: float
    kinds: dict[str, str]
    zero: float


def between(rng: np.random.Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def draw_curve(rng: np.random.Generator, shape: str, length: float, most: float) -> Callable[[np.ndarray], np.ndarray]:
    final, k, delay = between(rng, 0.005, most), rng.uniform(0.1, 0.4), length * between(rng, 1e-5, 1e-2)
    return {
        "power law": lambda t: final * (t / length) ** k,
        "logarithm": lambda t: final * np.log1p(t / delay) / np.log1p(length / delay),
        "levelling": lambda t: 1 - (1 - final) ** ((t / length) ** k),
    }[shape]


def draw_times(rng: np.random.Generator, sampling: str, loss: Callable, length: float) -> np.ndarray:
    """The seconds from time zero at which the relaxation is read."""
    count = int(between(rng, 40, 3000))
    if sampling == "even":
        return np.linspace(0, length, count + 1)[1:]
    if sampling == "logarithmic":
        return np.geomspace(min(between(rng, 0.5, 60), length / 100), length, min(count, 400))
    fine = np.geomspace(min(1, length / 1000), length, 20_000)  # a reading at each step of the load, and at the end
    steps = np.floor(loss(fine) / loss(length) * min(count, 400))
    return np.union1d(fine[np.flatnonzero(np.diff(steps)) + 1], [length])


def draw_cycles(rng: np.random.Generator, count: int, peaks: tuple[float, float], rise: float) -> np.ndarray:
    """The seconds and shares of the load along cycles that take ``rise`` seconds to load, and may dwell at each end."""
    up = np.linspace(0, 1, 30)
    shape = [up, up**2, np.sin(np.pi / 2 * up) ** 2][rng.integers(3)]
    high, low = rise * rng.choice([1e-3, rng.uniform(0.1, 1)], 2)
    seconds = np.concatenate([rise * up, rise * (1 + up) + high])
    cycles = [(seconds + n * (seconds[-1] + low), peak * np.append(shape, shape[::-1])) for n, peak in
              enumerate(np.linspace(*peaks, count))]  # fmt: skip
    return np.concatenate(cycles, axis=1)


def draw_vibration(rng: np.random.Generator, count: int) -> np.ndarray:
    """A burst of swings among so many readings, as shares of the load. It is over before the last few."""
    length = max(int(count * rng.uniform(0.03, 0.25)), 8)
    along, period = np.arange(length), between(rng, 2.2, max(length / 3, 3))
    envelope = [np.hanning(length), np.exp(-4 * along / length), np.ones(length)][rng.integers(3)]
    burst = between(rng, 0.001, 0.02) * envelope * np.sin(2 * np.pi * along / period)
    start = rng.integers(count // 5, count - length - 3)
    return np.pad(burst, (start, count - length - start))


def as_logged(rng: np.random.Generator, seconds: np.ndarray, share: np.ndarray, travel: np.ndarray | None):
    frame = pd.DataFrame({"Time (s)": seconds.round(3), "Load (kN)": (LOAD * share).round(3)})
    if travel is not None:
        frame["Extension (mm)"] = (7.1 * travel + rng.normal(0, 2e-4, len(travel))).round(4)
    return frame


def draw(seed: int, top_logged: bool = True, most: float = 0.6) -> Drawn:
    """Unless ``top_logged``, there is no hold and the logger keeps its own time, so no reading has the initial load.
    The test loses up to the ``most``."""
    rng = np.random.default_rng(seed)
    options = {
        "shape": ["power law", "logarithm", "levelling"],
        "sampling": ["even", "logarithmic", "event-driven", "free-running"],
        "unloading": ["none", "full", "partial", "break"],
        "hold": ["hold", "no hold"],
        "extension": ["extension", "load alone"],
        "ramp": ["straight", "straight", *RAMPS],
        "scatter": ["none", "none", "on the ramp", "on the ramp and its top", "on loading and unloading"],
        "vibration": ["none", "none", "vibration"],
        "seating": ["none", "none", "seating cycles"],
    }
    kinds = {name: str(rng.choice(choices)) for name, choices in options.items()}
    if kinds["sampling"] == "free-running" or not top_logged:
        kinds |= {"sampling": "free-running", "hold": "hold" if top_logged else "no hold"}
    length, ramp = between(rng, 300, 3 * YEAR), between(rng, 30, 400)
    wait, hold = rng.choice([0, between(rng, 10, 3600)]), between(rng, 30, 600) * (kinds["hold"] == "hold")
    seating = np.zeros((2, 1))
    if kinds["seating"] != "none":
        peak = rng.uniform(0.2, 0.8)
        seating = draw_cycles(rng, rng.integers(1, 6), (peak, peak), ramp * rng.uniform(0.2, 1))
    start = seating[0, -1] + wait
    zero, interval = start + ramp + hold, min(ramp / between(rng, 5, 1000), hold / 2 or ramp)
    before = np.arange(0, zero - 0.05, interval)[-6000 - int(hold / interval) :]
    if kinds["sampling"] == "free-running":  # a logger that knows nothing of the machine
        ages = before[-1] - zero + interval * np.arange(1, max(300 / interval, between(rng, 300, 10_000)))
        ages, length = np.maximum(ages, 0), float(ages[-1])
        loss = draw_curve(rng, kinds["shape"], length, most)
    else:  # the machine logs its change of control, so time zero has a reading
        loss = draw_curve(rng, kinds["shape"], length, most)
        before, ages = np.append(before, zero), draw_times(rng, kinds["sampling"], loss, length)
    loading = np.interp(before, *seating) + RAMPS[kinds["ramp"]](np.clip((before - start) / ramp, 0, 1))
    share, travel = np.concatenate([loading, 1 - loss(ages)]), np.concatenate([loading, np.ones(len(ages))])
    seconds = np.concatenate([before, zero + ages])
    if kinds["unloading"] != "none":
        left = rng.uniform(0.2, 0.95) if kinds["unloading"] == "partial" else 0.0
        takes = 0.01 if kinds["unloading"] == "break" else between(rng, 5, 600)
        after = between(rng, 1, 60) * np.arange(1, between(rng, 2, 300))
        kept = np.interp(after, [0, takes], [1, left])
        seconds = np.concatenate([seconds, seconds[-1] + after])
        share, travel = np.concatenate([share, share[-1] * kept]), np.concatenate([travel, 1 - share[-1] * (1 - kept)])
    noise = min(between(rng, 1e-5, 5e-4), loss(length) / 20)
    share = share + rng.normal(0, noise, len(share))
    if kinds["scatter"] != "none":
        moving = np.diff(travel, prepend=0) != 0
        moving &= (seconds < start + ramp + (1e-6 if "top" in kinds["scatter"] else -1e-6)) | (
            (seconds > zero + length) & ("unloading" in kinds["scatter"])
        )
        share += moving * rng.normal(0, between(rng, 5e-4, 5e-3), len(share))
    if kinds["vibration"] != "none" and len(ages) >= 30:
        share[len(before) : len(before) + len(ages)] += draw_vibration(rng, len(ages))
    for row in rng.integers(0, len(share), rng.choice([0, 1, 3])):
        if row != len(before) - 1 or hold:  # with no hold, that one reading is all that tells of the initial load
            share[row] += rng.choice([-1, 1]) * between(rng, 0.02, 0.5)
    frame = as_logged(rng, seconds, share, travel if kinds["extension"] == "extension" else None)
    return Drawn(frame, loss, length, noise, kinds, zero)


def draw_mishap(seed: int, mishap: str) -> Drawn:
    """A test that loses up to 5 %, and meets one of ``MISHAPS``.

    A step or a slip ends the true test. The swing of a warm day widens the noise.
    """
    log, rng = draw(seed, most=0.05), np.random.default_rng([seed, 1])
    seconds, loads, *extension = log.frame.to_numpy().T.copy()
    ages, share, kept = seconds - log.zero, loads / LOAD, np.ones(len(loads), dtype=bool)
    test = np.flatnonzero((ages > 0) & (ages < log.seconds + 0.001))
    row = test[int(len(test) * rng.uniform(0.3, 0.8))]
    span = slice(row, row + int(between(rng, 2, max(len(test) / 8, 3))))
    top = int(np.flatnonzero(median_filter(share[: test[0]], 5) < 0.97)[-1])
    if mishap in ("load step", "slip"):
        row = min(int(np.searchsorted(ages, log.seconds * rng.uniform(0.1, 0.7))), test[-5])
        size = between(rng, 0.002, 0.015) + 20 * log.noise if mishap == "slip" else rng.uniform(0.04, 0.2)
        size *= 1 if mishap == "slip" else rng.choice([-1, 1])
        share[row:] *= 1 - size
        for travel in extension if mishap == "load step" else ():
            travel[row:] -= 7.1 * size
        log = replace(log, seconds=float(ages[row - 1]))
    elif mishap == "warm days":
        swing = between(rng, 2e-4, 2e-3)
        share -= swing * np.sin(2 * np.pi * np.clip(ages, 0, log.seconds) / 86_400)
        log = replace(log, noise=float(np.hypot(log.noise, swing / 5 * min(log.seconds / 13_000, 1))))
    elif mishap == "paused ramp":
        at = int(np.flatnonzero(median_filter(share[: top + 1], 5) < rng.uniform(0.3, 0.9))[-1])
        waits = np.linspace(0, between(rng, 5, 60), int(between(rng, 3, 30)))[1:]
        paused = [seconds[at] + waits, share[at] + rng.normal(0, log.noise, len(waits)), *(e[at] for e in extension)]
        seconds[at + 1 :] += waits[-1]
        columns = zip((seconds, share, *extension), paused, strict=True)
        seconds, share, *extension = (np.insert(old, [at + 1] * len(waits), new) for old, new in columns)
        log, kept = replace(log, zero=log.zero + waits[-1]), np.ones(len(share), dtype=bool)
    elif mishap == "overshoot" and log.kinds["hold"] == "hold":
        arrives = top + np.argmax(share[top:] > 0.999)
        since = np.maximum(seconds - seconds[arrives], 0) / (-ages[arrives] / between(rng, 15, 50))
        share += between(rng, 0.002, 0.02) * since * np.exp(1 - since) * (ages < 0)
    elif mishap == "gap":
        kept[span] = False
    elif mishap == "dropout":
        share[span] = 0
    elif mishap == "coarse readings":
        step = rng.choice([0.01, 0.02, 0.05, 0.1]) / LOAD
        share, log = step * np.round(share / step), replace(log, noise=float(np.hypot(log.noise, step / 12**0.5)))
    elif mishap == "filter":
        memory = rng.uniform(0.5, 0.9)
        share += lfilter([(1 - memory**2) ** 0.5], [1, -memory], rng.normal(0, log.noise, len(share)))
        log = replace(log, noise=2**0.5 * log.noise)
    columns = zip(log.frame, (seconds.round(3), (LOAD * share).round(3), *extension), strict=True)
    return replace(log, frame=pd.DataFrame(dict(columns))[kept], kinds=log.kinds | {"mishap": mishap})


def draw_cyclic(seed: int) -> pd.DataFrame:
    """A test of 2 to 40 load cycles, of one height or growing, from a preload or about a mean load."""
    rng = np.random.default_rng(seed)
    rise, floor = between(rng, 2, 200), rng.choice([0, rng.uniform(0.02, 0.7)])
    times, shares = draw_cycles(rng, int(between(rng, 2, 41)), (rng.choice([1, rng.uniform(0.4, 1)]), 1), rise)
    seconds = np.arange(-rise, times[-1] - rng.choice([0, rng.uniform(0, 1.5) * rise]), rise / between(rng, 8, 100))
    travel = np.interp(seconds, [-rise, *times], [0, *(floor + (1 - floor) * shares)])
    share = travel + rng.normal(0, between(rng, 1e-5, 2e-3), len(seconds))
    return as_logged(rng, seconds + rise, share, travel if rng.integers(2) else None)


def outcome(log: Drawn) -> str:
    try:
        [specimen] = calib.read(log.frame).specimens
    except calib.InputError as error:
        return "question" if error.question else "refused"
    seconds = 3600 * specimen.hours[-1]
    # Two readings make a loss, each with its noise; and spikes may take the last few readings with them.
    true = log.loss(np.array([min(0.99 * seconds, log.seconds), min(1.01 * seconds, log.seconds)]))
    loss, (less, more) = specimen.loss[-1], specimen.initial_doubt
    allowed = 5 * 2**0.5 * log.noise + 1e-5
    low, high = true[0] - allowed, true[1] + allowed
    if log.kinds.get("mishap") in ("load step", "slip") and seconds > log.seconds and specimen.doubts:
        return "doubted"
    if not (low - more < loss < high + less and 0.5 < seconds / log.seconds < 1.5):
        return "wrong"
    if not low < loss < high:
        return "within its stated doubt"
    return "right, with a needless doubt" if specimen.doubts else "right"


def cyclic_outcome(frame: pd.DataFrame) -> str:
    try:
        calib.read(frame)
    except calib.InputError as error:
        return "right" if "no relaxation test" in str(error) else "refused for another cause"
    return "wrong"


def tally(title: str, outcomes: dict[int, str]) -> None:
    print(f"{title}: {len(outcomes)}")
    for name, number in Counter(outcomes.values()).most_common():
        seeds = [seed for seed, own in outcomes.items() if own == name and name != "right"]
        print(f"  {name:<30} {number:5} {number / len(outcomes):7.1%}", *(["  seeds", *seeds[:12]] if seeds else []))


def main(count: int = 2000, first: int = 0) -> None:
    seeds = range(first, first + count)
    tally("Logs", {seed: outcome(draw(seed)) for seed in seeds})
    tally("Logs in which no reading has the initial load", {s: outcome(draw(s, False)) for s in seeds[: count // 10]})
    tally("Cyclic tests", {seed: cyclic_outcome(draw_cyclic(seed)) for seed in seeds[: count // 10]})
    for mishap in MISHAPS:
        tally(f"Mishap, {mishap}", {seed: outcome(draw_mishap(seed, mishap)) for seed in seeds[: count // 20]})


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
