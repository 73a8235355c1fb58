"""The course of a test: its stages, and what was logged along them."""

from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from calib.reading.cells.grid import Rows
from calib.reading.stages.trace import Trace
from calib.steel import Array

WAITING, RAMP, HOLD, RELAXATION, STEADY = "waiting", "ramp", "hold", "relaxation", "steady load"
UNLOADING, UNLOADED, FALLING, STRETCHING = "unloading", "unloaded", "falling load", "stretching"
SEATING = "seating cycles"
NEAR = 8  # readings, among which scatter or an overshoot may hide the top of a ramp
FIRST_MOMENTS = 0.02  # of a test, in which the machine may still be coming to rest
IDLE = 0.25  # of the highest load; less is a preload


class Stage(NamedTuple):
    """``first`` and ``last`` index the trace. Each stage starts on the last reading of the one before."""

    name: str
    first: int
    last: int


class Channels(NamedTuple):
    """What else was logged, for each row of the whole log. ``planned`` marks the strain as a change that was meant."""

    extension: Array | None = None
    temperature: Array | None = None
    strain: Array | None = None
    planned: bool = False

    @property
    def travel(self) -> Array | None:
        """How far the specimen was stretched, in any unit."""
        return self.strain if self.extension is None and not self.planned else self.extension


@dataclass(frozen=True, eq=False)
class Course:
    """The ``trace`` is the ``whole`` one without its stray readings."""

    trace: Trace
    channels: Channels
    whole: Trace
    stages: tuple[Stage, ...] = ()

    @cached_property
    def strays(self) -> Rows:
        return np.setdiff1d(self.whole.rows, self.trace.rows, assume_unique=True)

    def hours(self, stage: Stage) -> float:
        return float(self.trace.hours[stage.last] - self.trace.hours[stage.first])

    def fall(self, stage: Stage) -> float:
        return float(self.trace.loads[stage.first] - self.trace.loads[stage.last])

    def stretch(self, stage: Stage) -> tuple[float, float] | None:
        """How far the specimen was stretched during a stage, and how fast, as shares of the loading before it."""
        trace, travel = self.trace, self.channels.travel
        idle = np.flatnonzero(trace.loads[: stage.first] < trace.loads[stage.first] / 2)
        if travel is None or not len(idle):
            return None
        loading = Stage(RAMP, int(idle[-1]), stage.first)
        start, top, end = travel[trace.rows[[loading.first, stage.first, stage.last]]]
        if top == start:
            return None
        further = float((end - top) / (top - start))
        return further, further * self.hours(loading) / self.hours(stage)

    def is_held(self, stage: Stage) -> bool:
        """Whether the extension shows that the load fell by itself."""
        stretch = self.stretch(stage)
        return stretch is not None and abs(stretch[0]) < 0.2 * self.fall(stage) / self.trace.level


def lines_of(trace: Trace, first: int, last: int) -> list[Stage]:
    """The straight pieces from one corner to another."""
    inner = trace.corners[np.searchsorted(trace.corners, first, "right") : np.searchsorted(trace.corners, last)]
    return [Stage("", start, end) for start, end in pairwise([first, *inner.tolist(), last]) if start < end]


def rate_of(course: Course, line: Stage) -> float:
    return course.fall(line) / course.hours(line)
