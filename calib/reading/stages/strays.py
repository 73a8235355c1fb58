"""Spikes, dips and vibration: readings that leave the curve, which then goes on as before."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from calib.reading.stages.trace import SMALLEST, Trace
from calib.steel import Array

_WIDTHS = [1, 2, 3, 1]  # readings. A wide fault can hide a narrow one; a wider one shows among the stages
WIDEST = 0.1  # of the load; a wider swing is a load cycle


def find_vibration(trace: Trace) -> NDArray[np.bool_]:
    """Bursts of swings, after which the load is calm and on its curve again."""
    shaken, loads, corners = np.zeros(len(trace.rows), dtype=bool), trace.loads, trace.corners
    rises = corners[np.flatnonzero(np.diff(np.diff(loads[corners]) > 0, prepend=False, append=False))].reshape(-1, 2)
    rises = rises[np.diff(loads[rises])[:, 0] > trace.tolerance]
    lengths = np.diff(rises)[:, 0]
    apart = rises[1:, 0] - rises[:-1, 1] > 3 * np.minimum(lengths[1:], lengths[:-1]) + 6
    for burst in np.split(rises, np.flatnonzero(apart) + 1):
        if len(burst) < 2 or np.median(swings := np.diff(loads[burst])) > WIDEST * trace.level:
            continue
        period, crest = int(np.median(np.diff(burst[:, 0]))), burst[-1, 1]
        first = max(burst[0, 0] - period, 0)
        hurries = np.diff(trace.hours[crest - 1 :]) < (trace.hours[crest] - trace.hours[first]) / (crest - first) / 10
        calm = np.flatnonzero(hurries | (loads[crest:] < loads[crest] - 2 * swings.max())).min(
            initial=len(loads) - crest
        )
        last = crest + min(period + (crest - first) // 4, 2 * calm // 3)  # by which it has died away
        usual = trace.pace(max(2 * first - last, 0), first) * (trace.hours[last] - trace.hours[first])
        least = loads[first] - usual - 2 * trace.tolerance
        back = least < loads[last] < loads[max(first - 5, 0) : first + 1].min() + trace.tolerance
        brief = trace.rows[last] - trace.rows[first] < trace.rows[-1] / 2  # or else it is the log's noise, or a room
        shaken[first + 1 : last] |= bool(brief and back and crest < last)
    return shaken


def find_strays(trace: Trace) -> NDArray[np.bool_]:
    stray = np.zeros(len(trace.rows), dtype=bool)
    for width in [1] if trace.typed else _WIDTHS:
        rest = np.flatnonzero(~stray)
        if len(rest) >= width + 2:
            starts = _runs(trace.without(stray), width)
            stray[rest[starts[:, None] + np.arange(width)]] = True
    return stray


def _runs(trace: Trace, width: int) -> NDArray[np.intp]:
    """The first rows of runs of so many readings that lie beyond the readings on both sides."""
    least = max(0.75 * trace.tolerance, SMALLEST * trace.level)
    loads, hours = np.pad(trace.loads, (2, 1), "edge"), np.pad(trace.hours, (2, 1), "reflect", reflect_type="odd")
    around, times = sliding_window_view(loads, width + 5).T, sliding_window_view(hours, width + 5).T
    before, run, after = around[2], around[3:-2], around[-2]
    beyond = np.maximum(run.min(axis=0) - np.maximum(before, after), np.minimum(before, after) - run.max(axis=0))
    stray = beyond > least
    stray[stray] = ~_is_corner(around[:, stray], times[:, stray], beyond[stray], least)

    # Between two spikes the curve itself looks like a dip. Of runs that touch, those farthest off are the faults.
    off = np.zeros(len(stray))
    off[stray] = np.abs(run[:, stray].mean(axis=0) - np.median(around[:, stray][[1, 2, -2, -1]], axis=0))
    worst = sliding_window_view(np.pad(off, width), 2 * width + 1).max(axis=1)
    return np.flatnonzero(stray & (off >= worst)) + 1


def _is_corner(loads: Array, hours: Array, beyond: Array, least: float) -> NDArray[np.bool_]:
    """Whether each run is the top or the foot of a ramp or a step. It comes with three readings before it and two
    after, in a column."""
    earlier, before, run, after, later = loads[1], loads[2], loads[3:-2], loads[-2], loads[-1]
    rises, intervals = np.diff(loads[:4], axis=0), np.diff(hours[:4], axis=0)
    entry, rates = rises[2], rises[:2] / intervals[:2]
    trend, fastest = rates[1] * intervals[2], rates.max(axis=0)

    straight = np.abs(rates[1] - rates[0]) * intervals[1] < least
    climbs = (entry > 0) & (rises[1] > least / 4) & (before - loads[0] > least / 2)
    even = rates.min(axis=0) > fastest / 2
    too_high = even & (entry > 1.1 * fastest * intervals[2] + least)
    overshoots = climbs & too_high & (straight | (beyond > 10 * np.abs(after - later)))
    long_after = (intervals[2] > 10 * intervals[1]) & (entry < trend / 2)
    in_reach = (entry < 2.5 * rises[:2].max(axis=0) + least) & (entry < 1.6 * fastest * intervals[2] + least)
    in_reach &= run.max(axis=0) - before < 1.6 * fastest * (hours[-3] - hours[2]) + least
    top = climbs & in_reach & ~overshoots & ~long_after
    foot = (entry < 0) & (later - after > least) & (-entry < 1.5 * np.maximum(-trend, earlier - before) + least)
    step = (beyond <= (after - before) / 2) & ~overshoots
    return top | foot | step
