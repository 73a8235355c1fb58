"""The hold: the time for which a machine keeps the load level before it lets the specimen relax."""

from collections.abc import Iterator
from itertools import chain

import numpy as np

from calib.reading.stages.changes import SLIGHTLY, drops, is_lowered, is_sudden, next_drop
from calib.reading.stages.course import HOLD, IDLE, NEAR, Course, Stage, lines_of

_LEVEL = 0.05  # of an overshoot; the flattest power law adds more as its age doubles
SHORTEST = 10 / 3600  # hours; a briefer pause is a machine that comes to rest
_SETTLING = 0.25  # hours, the longest hold in which the load is not yet level


def end_of_hold(course: Course, first: int, last: int) -> int:
    """Where a level load starts to relax, or ``first`` if it does so at once."""
    trace = course.trace
    if (first == 0 and trace.typed) or trace.loads[first] < IDLE * trace.level:
        return first
    for end in chain(*(find(course, first, last) for find in (_gentle_start, _sudden_starts, _after_overshoots))):
        drop = next_drop(course, end, last)
        hold, rest = Stage(HOLD, first, end), Stage("", end, drop.first if drop else last)
        loaded = trace.loads[rest.last] > 0.1 * trace.level
        if loaded and course.hours(rest) > course.hours(hold) / 4 and not is_lowered(course, rest):
            return end
    return _before_gap(course, first, last)


def _sudden_starts(course: Course, first: int, last: int) -> Iterator[int]:
    """The readings from which a load that has been level falls, and stays down."""
    trace = course.trace
    for drop in drops(trace, first, last):
        if course.fall(Stage(HOLD, first, drop.first)) > trace.tolerance:
            return
        if drop.first > first + (not trace.typed) and is_sudden(course, first, last, drop, SLIGHTLY):
            yield drop.first


def _after_overshoots(course: Course, first: int, last: int) -> Iterator[int]:
    """Where the load has come down from the top of its ramp, stayed level, and then falls again."""
    for line in lines_of(course.trace, first, last)[1:NEAR]:
        settling, starts = Stage("", first, line.first), _sudden_starts(course, line.first, last)
        hold = Stage(HOLD, line.first, next(starts, _before_gap(course, line.first, last)))
        lasts = hold.last - hold.first >= 3 and _SETTLING > course.hours(hold) > max(course.hours(settling), SHORTEST)
        shaken = np.ptp(np.searchsorted(course.strays, course.trace.rows[[hold.first, min(hold.last + 1, last)]])) > 3
        if lasts and not shaken and abs(course.fall(hold)) + course.trace.blur < _LEVEL * course.fall(settling):
            yield hold.last


def _gentle_start(course: Course, first: int, last: int) -> Iterator[int]:
    """Where a level load starts to fall within its noise, if no curve from the top of the ramp fits nearly as well."""
    trace = course.trace
    loads = trace.loads[first : last + 1]
    level = int(np.argmax(loads < np.median(loads[:5]) - trace.tolerance))
    if not first or level < 10 or np.ptp(loads[: level + 1]) > 2.5 * trace.tolerance:
        return
    rows = np.unique(
        np.linspace(0, min(trace.at(2 * trace.hours[first + level] - trace.hours[first]), last) - first, 100).astype(
            int
        )
    )
    times, loads = trace.hours[first + rows], (loads[rows] - loads[rows].mean()) / trace.blur
    shapes = np.maximum(times - times[rows < level, None], 0) ** np.linspace(0.1, 1, 10)[:, None, None]
    shapes -= shapes.mean(axis=-1, keepdims=True)
    misfit = loads @ loads - np.max((shapes @ loads) ** 2 / (np.sum(shapes**2, axis=-1) + 1e-30), axis=0)
    end = int(misfit.argmin())
    if (
        misfit[0] > misfit.min() * 1.1 + 16
        and misfit.min() < 4 * len(rows)
        and SHORTEST < times[end] - times[0] < _SETTLING
    ):
        yield first + int(rows[end])


def _before_gap(course: Course, first: int, last: int) -> int:
    """Where the logger slows down at time zero, the fall shows only at the next reading, long after."""
    trace = course.trace
    loads = trace.loads[first : last + 1]
    leaves = int(np.argmax(np.abs(loads - np.median(loads[:3])) > 0.75 * trace.tolerance))
    gap = Stage("", first + leaves - 1, first + leaves)
    least = 1 if trace.coarse is trace else 2  # a rough top may equal the next reading by chance
    slows = leaves > least and course.hours(gap) > course.hours(Stage("", first, gap.first))
    return gap.first if first and slows and course.fall(gap) > trace.tolerance else first
