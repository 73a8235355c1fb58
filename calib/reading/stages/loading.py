"""The ramps of a log, and the load cycles among them. A load is far rougher while it is being moved."""

from itertools import pairwise, starmap

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from calib.reading.stages.changes import explained
from calib.reading.stages.course import NEAR, RAMP, Course, Stage
from calib.reading.stages.trace import Trace

DWELL = 4  # times as long as its ramp, within which a cycle gives its load back
_CRAWL = 1e-4  # of the speed of a ramp; a slower rise after it is not the machine's
_WIDEST = 0.1  # of the load; a wider swing is no vibration


def ramps(course: Course) -> list[Stage]:
    """Each to within the scatter of loading."""
    trace = course.trace.coarse
    found: list[Stage] = []
    for line in starmap(Stage, pairwise(trace.corners.tolist())):
        if -course.fall(line) > trace.tolerance:
            pause = Stage(found[-1].last if found else 0, line.first)
            near = found and pause.last - pause.first < 2 * NEAR and course.rate(line) < _CRAWL * course.rate(found[-1])
            goes_on = near and course.hours(pause) * -course.rate(found[-1]) < 3 * trace.tolerance
            found.append(Stage(found.pop().first if goes_on else line.first, line.last, RAMP))
    return [rise for rise in found if _is_loading(course, rise)]


def _is_loading(course: Course, rise: Stage) -> bool:
    """Whether a rise is the machine's doing, and not that of a vibration, of warmth or of a step of strain."""
    trace, whole, size = course.trace, course.whole, -course.fall(rise)
    first, last = np.searchsorted(whole.rows, trace.rows[[rise.first, rise.last]])
    reach = 2 * (last - first) + NEAR
    gain = np.median(whole.loads[last:][:reach]) - np.median(whole.loads[first::-1][:reach])
    lasts = trace.typed or gain > size / 2 or size > _WIDEST * trace.level
    large = lasts and size > trace.large if rise.first else size > 0.002 * trace.level  # a log may start late in a ramp
    return large and (trace.loads[rise.first] < trace.level / 2 or not explained(course, rise.first, rise))


def cycles(course: Course, climbs: list[Stage]) -> int:
    """How many of the first ramps are soon given back, and then made again at a like speed."""
    loads = course.trace.loads
    for count, (ramp, again) in enumerate(pairwise(climbs)):
        back = loads[ramp.last : again.first + 1] < loads[ramp.last] + max(course.fall(ramp), course.fall(again)) / 2
        soon = back.any() and course.hours(Stage(ramp.last, ramp.last + back.argmax())) < DWELL * course.hours(ramp)
        wide = again.last - again.first > 3 and -course.fall(again) > _WIDEST * course.trace.level
        if not (soon and wide and course.rate(again) > 10 * course.rate(ramp)):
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
    quickens = np.diff(-np.diff(loads) / intervals) * np.minimum(intervals[1:], intervals[:-1]) > 2 * trace.tolerance
    knee = near if near < 3 and slower[near] else int(np.flatnonzero(quickens[:near]).max(initial=-1)) + 1
    return int(np.clip(arrival(course, ramp._replace(last=top)) or 0, top + knee, top + near))


def arrival(course: Course, ramp: Stage) -> int | None:
    """The reading near the end of a ramp at which the extension comes to rest, if it plainly does."""
    if course.channels.travel is None:
        return None
    travel = course.channels.travel[course.trace.rows[ramp.first : ramp.last + 2 * NEAR]]
    travel, rest = np.abs(travel - travel[0]), np.abs(travel[-NEAR:] - travel[0])
    there = ramp.first + int(np.argmax(travel >= rest.min() - 2 * np.ptp(rest)))
    return there if np.ptp(rest) < rest.min() / (ramp.last - ramp.first) / 2 else None


def last_rise(trace: Trace, ramp: Stage, end: int) -> int:
    """The first reading from which the load stays at least as high as it soon will be, for some readings on end."""
    width, near = max((ramp.last - ramp.first) // 32, 3), trace.loads[ramp.last] - trace.coarse.tolerance
    start = ramp.first + 1 + int(np.argmax(trace.loads[ramp.first + 1 :] > near - trace.coarse.tolerance))
    sinks = trace.loads[ramp.last : trace.at(1.5 * trace.hours[ramp.last] - 0.5 * trace.hours[ramp.first])] < near
    loads = trace.loads[start : min(ramp.last + np.flatnonzero(sinks).min(initial=len(sinks)) + 2, end) + 1]
    ahead = sliding_window_view(np.pad(loads, (0, 5 * width), "edge"), width)
    lasting = sliding_window_view(ahead.min(axis=1), 4 * width).max(axis=1)[: len(loads)]
    low = loads < np.maximum(lasting, ahead[1 : len(loads) + 1, :3].max(axis=1)) - 0.7 * trace.tolerance
    top = start + int(sliding_window_view(np.pad(low, (0, NEAR)), NEAR).any(axis=1).argmin())
    last = trace.loads[top : end + 1][: NEAR if trace.coarse is trace else 3]  # steps that are within the tolerance
    return top + int(np.argmax(last > last.max() - trace.tolerance / 2))
