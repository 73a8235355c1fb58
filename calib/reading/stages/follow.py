"""From a trace to its course: the ramps first, then what lies between them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from calib.reading.stages import course as named
from calib.reading.stages.changes import explained, is_lowered, last_on_curve, next_drop
from calib.reading.stages.course import IDLE, Channels, Course, Stage
from calib.reading.stages.hold import end_of_hold
from calib.reading.stages.loading import cycles, ramps, top_of
from calib.reading.stages.strays import vibration, without_spikes
from calib.reading.stages.trace import Trace

# Of the travel and the speed of loading. A specimen that is stretched far, or fast and more than by an overshoot,
# is not held at its length.
_FAR, _FAST, _NEAR = 0.5, 0.2, 0.03
_LOADED = (named.RAMP, named.RELAXATION, named.STEADY, named.FALLING, named.STRETCHING)


def follow(trace: Trace, channels: Channels) -> Course:
    """The stages of a log, once its stray readings are set aside."""
    course = _staged(Course(without_spikes(trace), channels, trace))
    if trace.typed:
        return course
    holds = {stage.last: stage.first for stage in course.stages if stage.name == named.HOLD}
    loaded = [s._replace(first=holds.get(s.first, s.first)) for s in course.stages if s.name in _LOADED]
    rows = np.searchsorted(trace.rows, course.trace.rows)
    gaps = [(rows[gap.first], rows[gap.last]) for gap in _interruptions(course, loaded)]
    for first, last in (rows[[stage.first, stage.last]] for stage in loaded if stage.name != named.RAMP):
        step = trace.last_step(first, last)  # a rough unloading may follow it
        gaps += [*vibration(trace, first, step), *vibration(trace, step, last)]
    if gaps:
        lost = np.concatenate([np.arange(first + 1, last) for first, last in gaps])
        course = _staged(Course(without_spikes(trace.without(lost)), channels, trace))
    return replace(course, stages=tuple(_trimmed(course)))


def _trimmed(course: Course) -> Iterator[Stage]:
    """The stages, each relaxation only as far as it stays on its curve."""
    first, end = 0, len(course.trace.rows) - 1
    for stage in course.stages:
        resting = stage.name in (named.RELAXATION, named.STEADY)
        last = last_on_curve(course, stage, stage.last < end) if resting else stage.last
        yield Stage(first, last, stage.name)
        first = last
    if first < end:
        yield Stage(first, end, named.UNLOADING if course.fall(Stage(first, end)) > 0 else named.RAMP)


def _staged(course: Course) -> Course:
    climbs = ramps(course)
    seated = 0 if course.trace.typed else cycles(course, climbs)
    stages = [Stage(0, climbs[seated].first, named.SEATING)] if seated else []
    ends = [*(ramp.first for ramp in climbs[1:]), len(course.trace.rows) - 1]
    for ramp, end in zip(climbs[seated:], ends[seated:], strict=False):
        stages += _between_ramps(course, stages[-1].last if stages else 0, ramp.first)
        first = stages.pop().first if stages and stages[-1].name == named.RAMP else ramp.first
        stages.append(Stage(first, top_of(course, ramp, end), named.RAMP))
    stages += _between_ramps(course, stages[-1].last if stages else 0, ends[-1])
    return replace(course, stages=tuple(stages))


def _between_ramps(course: Course, first: int, last: int) -> Iterator[Stage]:
    while first < last:
        zero = end_of_hold(course, first, last)
        drop = next_drop(course, zero, last)
        stages = Stage(first, zero, named.HOLD), _named(course, Stage(zero, drop.first), zero > first), drop
        yield from (stage for stage in stages if stage.last > stage.first)
        first = drop.last


def _named(course: Course, stage: Stage, after_hold: bool) -> Stage:
    trace, fall = course.trace, course.fall(stage)
    further, speed = course.stretch(stage)
    few = trace.typed and stage.last - stage.first < 5 and fall < trace.level / 2
    after_ramp = stage.first > 0 and not few
    if trace.loads[stage.first] < IDLE * trace.level:
        name = named.UNLOADED if trace.loads[: stage.first + 1].max() > trace.level / 2 else named.WAITING
    elif further > _FAR or (speed > _FAST and further > _NEAR):
        name = named.STRETCHING
    elif fall < 0.75 * trace.tolerance and not after_hold:
        name = named.STEADY
    elif after_ramp and fall > trace.large and is_lowered(course, stage) and not explained(course, stage.first, stage):
        name = named.FALLING
    else:
        name = named.RELAXATION
    return stage._replace(name=name)


def _interruptions(course: Course, loaded: list[Stage]) -> Iterator[Stage]:
    """The readings on both sides of each stretch after which the load takes up its curve again: a dropout, or the jolt
    with which a machine comes to rest at the end of its ramp."""
    trace, resumed = course.trace, 0
    for place, stage in enumerate(loaded):
        for later in loaded[place + 1 : place + 7] if stage.last > resumed else ():
            gap, loads = Stage(stage.last, later.first), trace.loads[stage.last : later.first + 1]
            before, lost, after = map(course.hours, (stage, gap, later))
            brief = lost < (min(before, after / 20) if stage.name == named.RAMP else before + after)
            most = abs(course.fall(stage)) * min(lost / before, 1) + trace.tolerance
            returns = max(loads.max() - loads[0], loads[-1] - loads.min()) > trace.large
            if brief and returns and -trace.tolerance < course.fall(gap) < most:
                resumed = gap.last
                yield gap
                break
