"""A log cut down to the readings that give it its shape, with the noise against which that shape is judged."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from calib.reading.cells.grid import Rows
from calib.steel import Array

TYPED = 30  # a table of up to so many readings may have been typed by hand
SMALLEST = 5e-4  # of the load; a smaller fault does not matter
_ROUGHEST = 0.0075  # of the load; more is the shape of a ramp or a cycle, and not its scatter
_SAMPLE = 4000
_BLOCKS = 2000
_FILTERED = 3.0  # the most by which a filter's noise grows with four times the spacing


@dataclass(frozen=True, eq=False)
class Trace:
    """``rows`` number these readings in the whole log. ``level`` is about its highest load, ``noise`` the standard
    deviation of a reading, ``scatter`` that of one during loading, and ``step`` its resolution."""

    rows: Rows
    hours: Array
    loads: Array
    level: float
    noise: float
    step: float
    typed: bool
    scatter: float = 0.0

    @cached_property
    def coarse(self) -> "Trace":
        """The same readings, judged against the scatter of loading."""
        return replace(self, noise=self.scatter) if 8 * self.scatter > 1.5 * self.tolerance else self

    @cached_property
    def tolerance(self) -> float:
        """The least change of load that noise and rounding cannot make."""
        return max(8 * self.noise, 2.5 * self.step, 1e-4 * self.level)

    @property
    def blur(self) -> float:
        """The standard deviation that noise and rounding give a reading."""
        return max(self.noise, self.step / 3, 1e-5 * self.level)

    @property
    def large(self) -> float:
        """The least change that is the machine's doing, and not a slip or the warmth of the room."""
        return max(0.02 * self.level, 2 * self.tolerance)

    @cached_property
    def corners(self) -> Rows:
        """The readings between which the load is straight, within the tolerance (Douglas and Peucker, 1973)."""
        last, tolerance = len(self.rows) - 1, self.tolerance
        found, spans = {0, last}, [(0, last)]
        while spans:
            first, last = spans.pop()
            if last - first < 2:
                continue
            hours, loads = self.hours[first : last + 1], self.loads[first : last + 1]
            along = (hours - hours[0]) / (hours[-1] - hours[0])
            off = np.abs(loads - loads[0] - along * (loads[-1] - loads[0]))
            if off.max() > tolerance:
                found.add(corner := first + int(off.argmax()))
                spans += [(first, corner), (corner, last)]
        return np.array(sorted(found))

    def without(self, left_out: NDArray[np.bool_]) -> "Trace":
        if not left_out.any():
            return self
        return replace(self, rows=self.rows[~left_out], hours=self.hours[~left_out], loads=self.loads[~left_out])

    def pace(self, first: int, last: int, shortest: float = 0.0) -> float:
        """The highest rate at which a load that has relaxed between two readings can go on falling: that of any chord.
        A brief chord may only have wavered, so one of less than the ``shortest`` hours does not count."""
        loads, spans = self.loads[first : last + 1], self.hours[last] - self.hours[first:last]
        highest = np.minimum(np.maximum.accumulate(loads[::-1])[::-1], loads + 2 * self.large)
        chords = (highest[:-1] - loads[-1] + self.tolerance / 2) / spans
        return float(chords[spans >= shortest].min(initial=chords[0])) if first < last else 0.0

    def at(self, hours: float) -> int:
        """The first reading from this time on, or the last of all."""
        return min(int(np.searchsorted(self.hours, hours)), len(self.hours) - 1)


def trace_of(hours: Array, loads: Array, step: float) -> Trace:
    stride = max(len(loads) // _SAMPLE, 1)
    smooth = np.median(sliding_window_view(loads[::stride], min(len(loads), 5)), axis=1)
    level, typed = float(smooth.max()), len(loads) <= TYPED
    peak = stride * int(smooth.argmax())  # a rough ramp adds to the noise before it, and a steep curve to that after
    noise = min(_noise(hours[row:], loads[row:], level) for row in {0, peak * (len(loads) - peak > TYPED)})
    whole = Trace(np.arange(0), hours, loads, level, noise, step, typed)
    loading = slice(stride * (int(np.argmax(smooth > 0.98 * level)) + 3))
    scatter = 0.0 if typed else _scatter(hours[loading][-_SAMPLE:], loads[loading][-_SAMPLE:], level, 1, rising=True)
    rows = _telling_rows(loads, whole.tolerance)
    return replace(
        whole, rows=rows, hours=_rising(hours[rows]), loads=loads[rows], scatter=min(scatter, _ROUGHEST * level)
    )


def _rising(hours: Array) -> Array:
    """Readings that share a time, as from a clock without seconds, are spread over the interval that follows."""
    new = np.flatnonzero(np.diff(hours, prepend=-np.inf) > 0)
    if len(new) == len(hours):
        return hours
    tick = np.diff(hours[new]).min() if len(new) > 1 else 1.0
    counts = np.diff(new, append=len(hours))
    return hours + min(tick, 1 / 60) * (np.arange(len(hours)) - np.repeat(new, counts)) / np.repeat(counts, counts)


def _noise(hours: Array, loads: Array, level: float) -> float:
    """A filter makes neighbours alike, so even readings are also compared over wider spacings. Its noise grows only
    so fast with the spacing; what grows faster is the bend of the curve."""
    found = _scatter(hours, loads, level, 1)
    for spacing in (4, 16):
        wider = _scatter(hours, loads, level, spacing)
        if found and wider > _FILTERED * found and (len(loads) < 250 * spacing or wider > _ROUGHEST * level):
            break
        found = max(found, wider)
    return found


def _scatter(hours: Array, loads: Array, level: float, spacing: int, rising: bool = False) -> float:
    """From how far readings lie off the cubic through four others, which no slope or uneven sampling affects."""
    stride = max(len(loads) // _SAMPLE, 1)
    middles = np.arange(2 * spacing, len(loads) - 2 * spacing, stride)
    middles = middles[loads[middles] > level / 4]  # an idle machine may log exact zeros
    if rising:
        middles = middles[loads[middles + 2] - loads[middles - 2] > SMALLEST * level]
    offsets = spacing * np.array([-2, -1, 1, 2])
    around = middles[:, None] + offsets
    times = hours[around] - hours[middles, None]
    times[(np.diff(times) <= 0).any(axis=1) | (times == 0).any(axis=1)] = offsets
    if spacing > 1:
        even = np.abs(times[:, 0] + times[:, -1]) < 0.02 * times[:, -1]
        middles, around, times = middles[even], around[even], times[even]
    if len(middles) * stride < (3 if rising else 8 if spacing == 1 else 25 * spacing):
        return 0.0
    weights = np.ones_like(times)
    for shift in (1, 2, 3):  # Lagrange's weights
        others = np.roll(times, shift, axis=1)
        weights *= others / (others - times)
    off = (loads[middles] - np.sum(weights * loads[around], axis=1)) / np.sqrt(1 + np.sum(weights**2, axis=1))
    return float(np.quantile(np.abs(off), 0.4)) / 0.524  # a low quantile: each corner and spike spoils five readings


def _telling_rows(loads: Array, tolerance: float) -> Rows:
    """Every row where something happens, and a few from each stretch where nothing does."""
    size = len(loads) // _BLOCKS
    if size < 10:
        return np.arange(len(loads))
    starts = np.arange(0, len(loads), size)
    high, low = np.maximum.reduceat(loads, starts), np.minimum.reduceat(loads, starts)
    busy = np.maximum(high, np.roll(high, -1)) - np.minimum(low, np.roll(low, -1)) > 1.25 * tolerance
    busy[[0, -1]] = True
    busy |= np.roll(busy, 1) | np.roll(busy, 2)
    whole = (starts[busy, None] + np.arange(size)).ravel()
    return np.union1d(whole[whole < len(loads)], starts)
