"""From a trace to its course: the ramps first, then what lies between them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from calib.reading.stages import course as named
from calib.reading.stages.changes import explained, is_lowered, next_drop, release
from calib.reading.stages.course import IDLE, Channels, Course, Stage
from calib.reading.stages.hold import end_of_hold
from calib.reading.stages.loading import cycles, last_rise, ramps, top_of
from calib.reading.stages.strays import find_strays, find_vibration
from calib.reading.stages.trace import Trace

# Of the travel and the speed of loading. A specimen that is stretched far, or fast and more than by an overshoot,
# is not held at its length.
_FAR, _FAST, _NEAR = 0.5, 0.2, 0.03


def follow(trace: Trace, channels: Channels) -> Course:
    """The stages of a log, once its stray readings are set aside."""
    calm = trace if trace.typed else trace.without(find_vibration(trace))
    stray = find_strays(calm)
    if calm.coarse is not calm:  # on and near a ramp, a fault must stand out from the scatter of loading
        plain, smooth, rest = find_strays(calm.coarse), calm.without(stray), np.flatnonzero(~stray)
        for ramp in ramps(Course(smooth, channels, trace)):
            near = slice(rest[ramp.first], rest[min(last_rise(smooth, ramp, len(rest) - 1) + 3, len(rest) - 1)] + 1)
            stray[near] = plain[near]
    kept = calm.without(stray)
    course = _staged(Course(kept, channels, trace))
    if trace.typed or not (gaps := [*_jolts(course), *_interruptions(course)]):
        return course
    lost = np.concatenate([np.arange(kept.rows[first] + 1, kept.rows[last]) for first, last in gaps])
    return _staged(Course(kept.without(np.isin(kept.rows, lost)), channels, trace))


def _staged(course: Course) -> Course:
    climbs = ramps(course)
    seated = 0 if course.trace.typed else cycles(course, climbs)
    stages = [Stage(named.SEATING, 0, climbs[seated].first)] if seated else []
    ends = [*(ramp.first for ramp in climbs[1:]), len(course.trace.rows) - 1]
    for ramp, end in zip(climbs[seated:], ends[seated:], strict=False):
        stages += _between_ramps(course, stages[-1].last if stages else 0, ramp.first)
        stages.append(ramp._replace(last=top_of(course, ramp, end)))
    stages += _between_ramps(course, stages[-1].last if stages else 0, ends[-1])
    return replace(course, stages=tuple(stages))


def _between_ramps(course: Course, first: int, last: int) -> Iterator[Stage]:
    while first < last:
        zero = end_of_hold(course, first, last)
        if zero > first:
            yield Stage(named.HOLD, first, zero)
        drop = next_drop(course, zero, last)
        end = drop.first if drop else last
        held = release(course, Stage("", zero, end))
        if held < end and (not drop or drop.name == named.UNLOADING):
            drop = Stage(named.UNLOADING, held, drop.last if drop else last)
        yield _named(course, Stage("", zero, drop.first if drop else last), after_hold=zero > first)
        if drop:
            yield drop
        first = drop.last if drop else last


def _named(course: Course, stage: Stage, after_hold: bool) -> Stage:
    trace, fall = course.trace, course.fall(stage)
    further, speed = course.stretch(stage) or (0.0, 0.0)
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


def _jolts(course: Course) -> Iterator[tuple[int, int]]:
    """The readings on both sides of each dip with which a machine comes to rest at the end of its ramp."""
    trace = course.trace
    climbs = [stage for stage in course.stages if stage.name == named.RAMP]
    loading = min(climbs, key=course.fall, default=course.stages[0])
    brief = min(course.hours(loading), (trace.hours[-1] - trace.hours[loading.last]) / 20)
    for rebound in (ramp for ramp in climbs if ramp.first >= loading.last):
        higher = np.flatnonzero(trace.loads[loading.last : rebound.first] > trace.loads[rebound.last] - trace.tolerance)
        if len(higher) and course.hours(Stage("", loading.last, rebound.last)) < brief:
            yield loading.last + int(higher[-1]), rebound.last


def _interruptions(course: Course) -> Iterator[tuple[int, int]]:
    """The readings on both sides of each stretch after which the load takes up its curve again, as after a dropout."""
    trace = course.trace
    lasting = [s for s in course.stages if s.name in (named.RELAXATION, named.STEADY, named.HOLD, named.FALLING)]
    resumed = 0
    for place, stage in enumerate(lasting):
        for later in lasting[place + 1 : place + 4] if stage.last > resumed else ():
            gap = Stage("", stage.last, later.first)
            expected = min(trace.pace(stage.first, stage.last) * course.hours(gap), max(course.fall(stage), 0))
            away = np.abs(trace.loads[gap.first : gap.last + 1] - trace.loads[gap.first]).max() > trace.large
            brief = course.hours(gap) < course.hours(stage) + course.hours(later)
            if away and brief and -trace.tolerance < course.fall(gap) < trace.tolerance + expected:
                yield gap.first, gap.last
                resumed = gap.last
                break
