"""The ramps of a log, and the load cycles among them. A load is far rougher while it is being moved."""

from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from calib.reading.stages.changes import explained
from calib.reading.stages.course import NEAR, RAMP, Course, Stage, lines_of, rate_of
from calib.reading.stages.hold import SHORTEST, end_of_hold
from calib.reading.stages.strays import WIDEST
from calib.reading.stages.trace import Trace

DWELL = 4  # times as long as its ramp, within which a cycle gives its load back


def ramps(course: Course) -> list[Stage]:
    """Each to within the scatter of loading."""
    trace = course.trace.coarse
    found: list[Stage] = []
    for line in lines_of(trace, 0, len(trace.rows) - 1):
        if -course.fall(line) > trace.tolerance:
            pause = course.hours(Stage("", found[-1].last, line.first)) if found else 0.0
            goes_on = found and pause * -rate_of(course, found[-1]) < 3 * trace.tolerance
            found.append(Stage(RAMP, found.pop().first if goes_on else line.first, line.last))
    # A log may start late in its ramp. Warmth or a step of strain makes no ramp, except from an idle load.
    found = [r for r in found if -course.fall(r) > (trace.large if r.first else 0.002 * trace.level)]
    return [r for r in found if trace.loads[r.first] < trace.level / 2 or not explained(course, r.first, r)]


def cycles(course: Course, climbs: list[Stage]) -> int:
    """How many of the first ramps are soon given back, and then made again at a like speed."""
    loads = course.trace.loads
    for count, (ramp, again) in enumerate(pairwise(climbs)):
        back = loads[ramp.last : again.first + 1] < loads[ramp.last] + max(course.fall(ramp), course.fall(again)) / 2
        soon = back.any() and course.hours(Stage("", ramp.last, ramp.last + back.argmax())) < DWELL * course.hours(ramp)
        wide = again.last - again.first > 3 and -course.fall(again) > WIDEST * course.trace.level
        if not (soon and wide and rate_of(course, again) > 10 * rate_of(course, ramp)):
            return count
    return max(len(climbs) - 1, 0)


def top_of(course: Course, ramp: Stage, end: int) -> int:
    """The last reading of a ramp. Scatter may lift a few above it, which a hold, the extension or the curve shows."""
    trace = course.trace
    top = ramp.last if trace.typed else last_rise(trace, ramp, end)
    if trace.coarse is trace or end - top < 2 * NEAR:
        return top
    loads, intervals = trace.loads[top : top + NEAR + 2], np.diff(trace.hours[top : top + NEAR + 2])
    slower = intervals > 1.5 * np.diff(trace.hours[max(top - 3, 0) : top + 1]).max()
    apart = loads[0] - loads[1:] - np.arange(NEAR + 1) * course.fall(ramp) / (ramp.last - ramp.first) / 4
    near = int(np.flatnonzero(slower | (apart > trace.coarse.tolerance)).min(initial=NEAR))
    for skipped in np.flatnonzero(np.abs(np.diff(loads[: near + 2])) < trace.tolerance / 2).tolist():
        hold = Stage("", top + skipped, end_of_hold(course, top + skipped, end))
        level = course.fall(hold) < max((loads[0] - loads[skipped]) / 3, trace.tolerance / 2)
        if level and course.hours(hold) > SHORTEST:
            return hold.first
    if (stop := arrival(course, ramp._replace(last=top))) is not None:
        return int(np.clip(stop, top, top + near))
    quickens = np.diff(-np.diff(loads) / intervals) * np.minimum(intervals[1:], intervals[:-1]) > 2 * trace.tolerance
    return top + (near if near < 3 and slower[near] else int(np.flatnonzero(quickens[:near]).max(initial=-1)) + 1)


def arrival(course: Course, ramp: Stage) -> int | None:
    """The reading near the end of a ramp at which the extension comes to rest, if it plainly does."""
    if course.channels.travel is None:
        return None
    travel = course.channels.travel[course.trace.rows[ramp.first : ramp.last + 2 * NEAR]]
    travel, rest = np.abs(travel - travel[0]), np.abs(travel[-NEAR:] - travel[0])
    there = ramp.first + int(np.argmax(travel >= rest.min() - 2 * np.ptp(rest)))
    return there if np.ptp(rest) < rest.min() / (ramp.last - ramp.first) / 2 else None


def last_rise(trace: Trace, ramp: Stage, end: int) -> int:
    """The first reading from which the load stays at least as high as it will be, for some readings on end."""
    soon = trace.hours[ramp.last] + (trace.hours[ramp.last] - trace.hours[ramp.first]) / 2
    sinks = trace.loads[ramp.last : trace.at(soon)] < trace.loads[ramp.last] - trace.coarse.tolerance
    loads = trace.loads[ramp.first : min(ramp.last + np.flatnonzero(sinks).min(initial=len(sinks)) + 2, end) + 1]
    ahead = sliding_window_view(np.pad(loads, (0, NEAR), "edge"), 3)
    lasting = np.maximum.accumulate(ahead.min(axis=1)[::-1])[::-1][: len(loads)]
    low = loads < np.maximum(lasting, ahead[1 : len(loads) + 1].max(axis=1)) - 0.7 * trace.tolerance
    low[: np.argmax(loads > trace.loads[ramp.last] - trace.coarse.tolerance)] = True
    calm = ~sliding_window_view(np.pad(low, (0, NEAR)), NEAR).any(axis=1)
    top = int(np.clip(calm.argmax(), 1, len(loads) - 1))
    last_step = ahead[top].max() > loads[top] + trace.tolerance / 4  # one that is within the tolerance
    return ramp.first + top + int(ahead[top].argmax()) * bool(last_step)
