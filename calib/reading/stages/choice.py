"""Which of a log's stages could be the relaxation test."""

import numpy as np

from calib.reading.stages.changes import is_lowered
from calib.reading.stages.course import FALLING, HOLD, RAMP, RELAXATION, SEATING, STEADY, UNLOADING, Course, Stage
from calib.reading.stages.loading import DWELL

_CREEP = 0.01  # of the travel of loading
_PAUSE, _FAR_LONGER = 1.0, 20  # hours for which loading may pause, if the test is so many times longer


def candidates(course: Course) -> list[Stage]:
    """The one stage that is the test; or several, of which the user must choose; or none."""
    resting = [stage for stage in course.stages if stage.name in (RELAXATION, STEADY)]
    relaxing = [stage for stage in resting if stage.name == RELAXATION]
    loaded = [stage for stage in resting if course.trace.loads[stage.first] > 0.9 * course.trace.level]
    main = max(relaxing or loaded, key=course.hours, default=None)
    return [stage for stage in resting if main and _rivals(course, stage, main)]


def _rivals(course: Course, stage: Stage, main: Stage) -> bool:
    load, main_load = course.trace.loads[[stage.first, main.first]]
    if stage == main or (stage.first < main.first and load > main_load - course.trace.tolerance):
        return True  # the main stage does not start from a fresh specimen
    lasts = course.hours(stage) > min(_PAUSE, course.hours(main) / _FAR_LONGER)
    if stage.name == STEADY:
        return lasts and main.name == STEADY and load > 0.9 * main_load
    # What follows a partial unloading may fall a little, but not as a test does.
    lowered = stage.first > main.first and load < course.trace.loads[main.last]
    return lasts and not (lowered and course.fall(stage) / load < course.fall(main) / main_load / 8)


def is_doubtful(course: Course, test: Stage) -> bool:
    """Whether a stage starts below an earlier load, or may be the peak of a tensile test or of a load cycle."""
    trace = course.trace
    after = next((stage for stage in course.stages if stage.first == test.last), test)
    slows = after.name == UNLOADING and course.hours(after) > course.hours(test) and not is_lowered(course, after, 0.5)
    slight = course.fall(test) < trace.coarse.tolerance or course.hours(test) < course.hours(after) / _FAR_LONGER
    if slight and (slows or after.name == FALLING):
        return True  # what follows may be the test
    loading = sum(course.hours(stage) for stage in course.stages if stage.name == RAMP)
    if not trace.typed and course.hours(test) < loading / 2 and not course.is_held(test):
        return True
    after_hold = any(stage.name == HOLD and stage.last == test.first for stage in course.stages)
    highest = trace.loads[test.first] + trace.coarse.large
    return not after_hold and bool(trace.loads[seated(course) : test.first + 1].max() > highest)


def seated(course: Course) -> int:
    """The reading on which a log's first load cycles end, or 0 if it has none."""
    return course.stages[0].last if course.stages[0].name == SEATING else 0


def is_cyclic(course: Course, test: Stage) -> bool:
    """Whether what follows some load cycles is only one more: it does not relax, or is brief and hardly higher."""
    trace, start, loading = course.trace, seated(course), course.hours(course.stages[1])
    alike = trace.loads[:start].max() > 0.85 * trace.loads[test.first] or course.fall(test) > trace.level / 2
    return course.fall(test) < trace.tolerance or course.hours(test) < loading * (DWELL if alike else 0.7)


def is_level(course: Course, test: Stage) -> bool:
    """Whether the load is the same at the end of a stage as at its start, but for noise."""
    trace, loads = course.trace, course.trace.loads[test.first : test.last + 1]
    few = min(len(loads) // 8 + 1, 9)
    fall = np.median(loads[:few]) - np.median(loads[-few:])
    return test.name == STEADY and not trace.typed and bool(fall < trace.tolerance / 2)


def creeps(course: Course, test: Stage) -> bool:
    """Whether the specimen grows longer under a level load."""
    return course.stretch(test)[0] > _CREEP and is_level(course, test)
