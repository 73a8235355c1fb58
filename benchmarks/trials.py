"""Forecasts whose right answer is known: simulated certificates at 100 years, and measured curves cut short."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd
import shapes
from shapes import Array

CENTURY = "100 years"
_FEWEST, _SHORTEST = 5, 0.75  # readings, and decades that they span
_MISS_COST = 2 / 0.05


@dataclass(frozen=True)
class Trial:
    horizon: str
    source: str
    readings: pd.DataFrame
    hours: float
    truth: float


def simulated(seeds: Iterable[int], unseen: bool = False) -> Iterator[Trial]:
    horizon, families = (f"unseen, {CENTURY}", shapes.UNSEEN) if unseen else (CENTURY, shapes.FAMILIES)
    for seed in seeds:
        for family in families:
            made = shapes.certificate(family, seed)
            yield Trial(horizon, family.__name__.replace("_", " "), made.readings, shapes.CENTURY, made.at_century)


def measured(paths: Iterable[Path]) -> Iterator[Trial]:
    """Each curve's last reading, from those one decade and two decades before it.

    Only shape is on trial, so a test of under 100 h is stretched to 1000 h.
    """
    for path in paths:
        for hours, percent in _curves(pd.read_csv(path)):
            hours = hours * (1000 / hours[-1] if hours[-1] < 100 else 1)
            one, two = np.searchsorted(hours, 1.2 * hours[-1] / np.array([10, 100]), side="right")
            for horizon, count in (("one decade", max(one, _FEWEST)), ("two decades", two)):
                if np.count_nonzero(percent[:count] > 0) >= _FEWEST and hours[count - 1] >= hours[0] * 10**_SHORTEST:
                    early = pd.DataFrame({"Time (h)": hours[:count], "Loss (%)": percent[:count].round(3)})
                    yield Trial(horizon, path.stem, early, float(hours[-1]), percent[-1] / 100)


def _curves(table: pd.DataFrame) -> Iterator[tuple[Array, Array]]:
    if "Load (kN)" in table:
        hours, load = table[["Time (h)", "Load (kN)"]].to_numpy(float).T
        yield hours[1:], 100 * (1 - load[1:] / load[0])
    else:
        for _, rows in table.dropna(subset="Loss (%)").groupby("Specimen"):
            yield rows["Time (h)"].to_numpy(float), rows["Loss (%)"].to_numpy(float)


def scored(trials: list[Trial], ranges: Array) -> pd.DataFrame:
    """The score is Gneiting and Raftery's interval score, of ln(loss). Lower is better."""
    low, high = np.clip(ranges, 1e-4, 1).T
    table = pd.DataFrame([(t.horizon, t.source, t.truth) for t in trials], columns=["horizon", "source", "truth"])
    return table.assign(
        below=table.truth < low,
        above=table.truth > high,
        width=high / low,
        score=interval_score(np.log(low), np.log(high), np.log(table.truth.to_numpy())),
    )


def interval_score(low: Array, high: Array, truth: Array) -> Array:
    return high - low + _MISS_COST * (np.maximum(low - truth, 0) + np.maximum(truth - high, 0))


def cell(rows: pd.DataFrame) -> str:
    """Held (truth below, truth above), median high/low, and the score with equal weight for each source."""
    below, above, score = rows.below.sum(), rows.above.sum(), rows.groupby("source").score.mean().mean()
    return f"{len(rows) - below - above} ({below}, {above}) | {rows.width.median():.2f} | {score:.2f}"


def print_table(tools: dict[str, pd.DataFrame]) -> None:
    first = next(iter(tools.values()))
    for horizon, of_horizon in first.groupby("horizon"):
        print(f"\n| {horizon} ahead | trials |", *(f"{name} holds | high/low | score |" for name in tools))
        print("|---|--:|" + "--:|" * 3 * len(tools))
        for source, rows in (*of_horizon.groupby("source", sort=False), ("**all**", of_horizon)):
            print(f"| {source} | {len(rows)} |", *(f"{cell(table.loc[rows.index])} |" for table in tools.values()))
