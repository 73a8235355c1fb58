"""The hold: the time for which a machine keeps the load level before it lets the specimen relax."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from calib.reading.stages.changes import CLEAR, is_lowered, next_drop
from calib.reading.stages.course import IDLE, NEAR, Course, Stage
from calib.reading.stages.trace import Trace

_LEVEL = 0.05  # of an overshoot; the flattest power law adds more as its age doubles
SHORTEST = 10 / 3600  # hours; a briefer pause is a machine that comes to rest
_SETTLING = 0.25  # hours, within which an overshoot and the hold after it are over
_EXPONENTS = np.geomspace(0.1, 1, 9)[:, None, None]


def end_of_hold(course: Course, top: int, last: int) -> int:
    """Where a level load starts to relax, or the ``top`` of the ramp if it does so at once."""
    trace = course.trace
    if (top == 0 and trace.typed) or trace.loads[top] < IDLE * trace.level:
        return top
    highest = sliding_window_view(np.pad(trace.loads[top : last + 1], (0, NEAR - 1), "edge"), NEAR).max(axis=1)
    latest, found = min(trace.at(trace.hours[top] + _SETTLING), last), top
    for skipped in (np.unique(np.geomspace(1, max(latest - top, 1), 16).astype(int)) - 1).tolist():
        first, load = top + skipped, np.median(trace.loads[top + skipped :][: 3 + skipped // 4])
        level = Stage(first, first + int(np.argmax(highest[skipped:] < load - 0.75 * trace.tolerance)) - 1)
        is_level = level.last > first >= found and trace.loads[first] < load + trace.tolerance / 2
        if is_level and _has_settled(course, top, level) and (end := _knee(trace, top, level)) > top:
            rest = Stage(end, next_drop(course, end, last).first)
            lasts = trace.loads[rest.last] > trace.level / 10 and course.hours(rest) > course.hours(Stage(top, end)) / 4
            found = end if lasts and not is_lowered(course, rest, 0.5) else found
    return found


def _has_settled(course: Course, top: int, level: Stage) -> bool:
    """Whether a fall from the top to a level load is none, or scatter, or an overshoot: no relaxation stops so."""
    trace, settling = course.trace, course.hours(Stage(top, level.first))
    if not settling or level.last - level.first < 2 or course.hours(level) < settling / 2:
        return not settling
    before, loads = trace.loads[top : level.first], trace.loads[level.first : level.last + 1]
    early, late = map(np.median, np.array_split(loads, 2))
    slope = 2 * (abs(early - late) + 3 * trace.blur / len(loads) ** 0.5) / np.log2(1 + course.hours(level) / settling)
    rough = len(before) < (NEAR if settling < SHORTEST else 3)  # scatter ends with the ramp
    rough &= before.mean() - early < 4 * trace.scatter / len(before) ** 0.5
    stops = slope < max(_LEVEL * (before[0] - late), 4 * trace.blur * rough) and course.hours(level) < _SETTLING
    return bool(stops or before.mean() < loads[: len(before) + 2].mean())


def _knee(trace: Trace, top: int, level: Stage) -> int:
    """The reading from which a power law best fits the fall of a level load, or the ``top`` if that fits as well."""
    (first, last, _), hours, loads = level, trace.hours, trace.loads
    slows = hours[last + 1] - hours[last] > hours[last] - hours[top] and trace.rows[last + 1] - trace.rows[last] < 4
    if top and slows and last - first > (trace.coarse is not trace) and loads[last] - loads[last + 1] > trace.tolerance:
        return last  # the logger slows down at time zero, so the fall shows only long after
    steps = np.geomspace(1, last - first + 1, 30).astype(int)
    rows = np.union1d(np.linspace(first, 2 * last - first, 100).astype(int), last + np.append(steps, 1 - steps))
    rows = rows[(rows < len(loads)) & ((rows > top) | (trace.coarse is trace))]  # a rough top is on no curve
    rows = rows[(rows <= last + 1) | (np.abs(loads[rows] - loads[first]) < 4 * abs(loads[last + 1] - loads[first]))]
    ends = np.append(top, rows[(rows <= last) & (rows > first + 1)])
    shapes = np.maximum(hours[rows] - hours[ends, None], 0) ** _EXPONENTS
    shapes -= shapes.mean(axis=-1, keepdims=True)
    seen = (loads[rows] - loads[rows].mean()) / trace.blur
    misfit = seen @ seen - np.max((shapes @ seen) ** 2 / np.sum(shapes**2, axis=-1), axis=0)
    misfit /= max(misfit.min() / len(rows), 1)
    clear = misfit[0] - misfit.min() > CLEAR * (1 if top else 3)  # with no ramp, there may have been no hold either
    return int(ends[np.argmax(misfit < misfit.min() + 2)]) if clear else top
