"""The few hundred readings of a log that are kept to draw it."""

import numpy as np
from numpy.typing import ArrayLike

from calib.data.log import Log
from calib.reading.stages.course import Course, Stage
from calib.reading.stages.logged import Logged

_DRAWN = 150  # readings kept for the figure, in each of three spacings


def outline(logged: Logged, course: Course, at: float | None = None, test: Stage | None = None) -> Log:
    """Enough readings to draw the log by row, by time and by the logarithm of time."""
    trace, hours = course.trace, logged.series.hours
    zero = (hours[0] if logged.timeline.dated else 0.0) if at is None else at
    start, count = test.first if test else 0, len(trace.rows)
    spread: list[ArrayLike] = [
        trace.corners[:: len(trace.corners) // _DRAWN + 1],
        [index for stage in course.stages[:_DRAWN] for index in (stage.first, stage.last)],
        np.linspace(0, start, _DRAWN // 3),
        np.searchsorted(trace.hours, np.linspace(trace.hours[0], trace.hours[-1], _DRAWN)),
        np.linspace(test.last if test else 0, count - 1, _DRAWN // 3),
        np.searchsorted(trace.hours, trace.hours[start] + np.ptp(trace.hours[start:]) * np.geomspace(1e-7, 1, _DRAWN)),
    ]
    rows = trace.rows[np.unique(np.minimum(np.concatenate(spread).astype(int), count - 1))]
    rows = trace.rows if count <= 2 * _DRAWN else rows
    strays = course.strays[:: len(course.strays) // (2 * _DRAWN) + 1]
    if trace.typed:
        rows, strays = np.union1d(rows, strays), strays[:0]
    drawn, astray = (1 - v if logged.is_loss else v for v in (logged.series.values[r] for r in (rows, strays)))
    times = hours[trace.rows] - zero
    spans = tuple((name, float(times[first]), float(times[last])) for first, last, name in course.stages[:_DRAWN])
    kind = "share" if logged.is_loss else logged.track.reading.unit("").kind
    return Log(kind, hours[rows] - zero, drawn, hours[strays] - zero, astray, spans)
