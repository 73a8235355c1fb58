"""What was done to a specimen: drops and slips of its load.

At constant length and temperature a load falls ever more slowly, so it never falls further in the next stretch of
time than in the last. Where it does, or where it rises, something was done to the specimen. This holds for any
sampling, any loss and any length of test.
"""

from collections.abc import Iterator

import numpy as np

from calib.reading.stages.course import FIRST_MOMENTS, RAMP, UNLOADING, Course, Stage, lines_of, rate_of
from calib.reading.stages.strays import WIDEST
from calib.reading.stages.trace import SMALLEST

_SLOWEST = 10.0  # hours, in which a machine takes off the whole load
_PER_KELVIN = 0.005  # of the load: twice the thermal strain, for the faster relaxation that comes with it
_MODULUS = 2.5e5  # MPa, above any steel's


def sudden(course: Course, first: int, last: int) -> Iterator[Stage]:
    """The lines after ``first`` along which the load moves further than it did in as long a time before."""
    trace = course.trace
    lines = lines_of(trace, first, last)
    corners = [first, *(line.last for line in lines)]
    hours, loads = trace.hours[corners], trace.loads[corners]
    margin = 5 if trace.typed else 1.5
    rounding = trace.step if first == 0 else 0.0  # with no ramp before it, a level start may be mere rounding
    for place, line in enumerate(lines[1:], 1):
        fall, span = loads[place] - loads[place + 1], hours[place + 1] - hours[place]
        # Relaxation may have begun just before the second reading, so the first interval proves nothing.
        begins = line.first == first + 1 > 1 and 0 < fall < trace.level / 4 and not trace.typed
        if begins or abs(fall) <= trace.tolerance:
            continue
        since = max(hours[place] - span, hours[0])
        earlier = np.append(loads[np.searchsorted(hours, since) : place + 1], np.interp(since, hours, loads))
        moved = np.ptp(earlier) if fall > 0 else loads[place] - earlier.min()
        rate = (moved + rounding) / (hours[place] - since)
        if fall > 0 and place > 1:  # the line before may show that the fall has already slowed
            most = abs(loads[place - 1] - loads[place]) + 2 * trace.tolerance
            rate = min(rate, most / course.hours(lines[place - 1]))
        if abs(fall) > trace.tolerance + margin * rate * span:
            yield line


def next_drop(course: Course, first: int, last: int) -> Stage | None:
    """The first unloading after ``first``: a large sudden fall, or a small one with which the readings end."""
    trace = course.trace
    for line in sudden(course, first, last):
        drop = Stage(UNLOADING, line.first, line.last)
        since = max(trace.at(trace.hours[line.first] - 4 * course.hours(line)) - 1, first)
        earlier = (Stage("", since, line.first), lines_of(trace, first, line.first)[-1])
        slowest = max(0.1 * abs(rate_of(course, line)), *(2 * abs(rate_of(course, span)) for span in earlier))
        for further in lines_of(trace, line.last, last):
            if rate_of(course, further) < slowest or course.fall(line) < 0:
                break
            drop = drop._replace(last=further.last)
        before, after = course.hours(Stage("", first, drop.first)), course.hours(Stage("", drop.last, last))
        away = np.sign(course.fall(drop)) * (trace.loads[drop.first] - trace.loads[drop.last : last + 1])
        lasting = away.min() > 0.75 * abs(course.fall(drop))  # a servo's hunting comes back
        ends = after < 0.02 * before and lasting and _is_jump(course, first, line, least=0.0)
        at_once = before < FIRST_MOMENTS * after and trace.loads[drop.last] > trace.level / 2
        settles = at_once and course.is_held(Stage("", first, drop.last))
        real = (course.fall(drop) > trace.large or ends) and (trace.typed or not _swings(course, first, last, drop))
        if real and not settles and not explained(course, first, drop):
            return drop if course.fall(drop) > 0 else drop._replace(name=RAMP)
    return None


def _swings(course: Course, first: int, last: int, drop: Stage) -> bool:
    """Whether a move is one of a vibration: a like one nearby goes the other way, or the load regains its trend."""
    trace, loads, rows, fall = course.trace, course.trace.loads, drop.last - drop.first, course.fall(drop)
    past, ahead = max(drop.first - 3 * rows - 3, first), np.arange(drop.last, min(drop.last + 3 * rows + 2, last) + 1)
    shares = [(x[ahead] - x[drop.first]) / (x[drop.first] - x[past]) for x in (trace.hours, trace.rows)]
    kept = (loads[drop.first] - max(loads[past] - loads[drop.first], 0) * np.minimum(*shares) - loads[ahead]) / fall
    near = loads[max(drop.first - 6 * rows - 12, first) : min(drop.last + 6 * rows + 12, last) + 1]
    undone = np.max(np.sign(fall) * (near[rows:] - near[:-rows])) > max(0.6 * abs(fall), 0.7 * trace.tolerance)
    return bool(abs(fall) < WIDEST * trace.level and (kept.min() < 0.5 or undone))


def release(course: Course, stage: Stage, tail: int) -> int:
    """Where the extension starts to go back at a machine's speed, if it does so in the ``tail`` of a stage."""
    trace, extension = course.trace, course.channels.extension
    if extension is None or stage.last - stage.first < 2 * tail + 10:
        return stage.last
    travel = np.abs(extension[trace.rows[stage.last - 2 * tail - 5 : stage.last + 1]] - extension[trace.rows[0]])
    held, late = travel[: -tail - 1], travel[-tail - 1 :]
    gone_back = late < np.median(held) - 3 * np.ptp(held) - 3e-4 * held.max()
    count = int(np.logical_and.accumulate(gone_back[::-1]).sum())
    if not count:
        return stage.last
    share = 1 - late[-1] / np.median(held)
    quick = course.hours(Stage("", stage.last - count + 1, stage.last)) < _SLOWEST * share
    return stage.last - count * bool(quick)


def slips(course: Course, test: Stage) -> list[Stage]:
    """The small lasting jumps of the load within a stage."""
    trace, start = course.trace, test.first
    if test.first:  # the end of a hold is sudden too, and may show a reading or two late
        early = trace.loads[start : trace.at(trace.hours[start] + FIRST_MOMENTS * course.hours(test)) + 1]
        start += 2 + int(np.flatnonzero(early > early[0] - trace.tolerance)[-1])
    later = (line for line in sudden(course, test.first, test.last) if line.first > start)
    jumps = (s for s in later if _is_jump(course, test.first, s) and not _swings(course, test.first, test.last, s))
    return [line for line in jumps if not explained(course, max(line.first - 5, test.first), line)]


def _is_jump(course: Course, first: int, line: Stage, least: float = SMALLEST) -> bool:
    """Whether a small sudden change is too quick, or too large, for the warmth of a room."""
    trace, size = course.trace, abs(course.fall(line)) / course.trace.level
    quick = course.hours(line) < max(0.25, course.hours(Stage("", first, line.first)) / 1000)
    unseen = trace.rows[line.last] - trace.rows[line.first] <= 3
    return not trace.typed and ((quick and size > least) or (unseen and size > 6 * SMALLEST))


def explained(course: Course, first: int, move: Stage) -> bool:
    """Whether a logged change of temperature since ``first``, or a step of strain within the test, moved the load."""
    trace, (_, kelvin, strain, planned) = course.trace, course.channels
    share = abs(course.fall(move)) / trace.level
    if kelvin is not None and share < min(_PER_KELVIN * np.ptp(kelvin[trace.rows[first : move.last + 1]]), 0.4):
        return True
    if strain is None:
        return False
    # A typed table may note a step of strain one row before the load shows it.
    stepped = np.ptp(strain[trace.rows[max(move.first - trace.typed, 0) : move.last + 1]]) * _MODULUS > 200 * share
    goes_on = trace.hours[-1] - trace.hours[move.last] > course.hours(Stage("", first, move.first)) / 4
    from_machine = trace.loads[0] < trace.level / 2
    is_step = share < 0.25 and (goes_on or trace.typed) and not (from_machine and course.fall(move) < 0)
    return bool(stepped and (planned or is_step))


def is_lowered(course: Course, stage: Stage) -> bool:
    """Whether it is a machine that takes the load off: in a straight line, which would take it all within hours.

    A straight fall takes three times as long to 90 % as to 30 %; an exponential 6.4 times, and a power law longer.
    """
    trace, fall = course.trace, course.fall(stage)
    if fall < 4 * trace.tolerance or course.hours(stage) > _SLOWEST * fall / trace.level:
        return False
    corners = [stage.first, *(line.last for line in lines_of(trace, stage.first, stage.last))]
    fallen = np.maximum.accumulate(trace.loads[stage.first] - trace.loads[corners])
    early, late = np.interp([0.3 * fall, 0.9 * fall], fallen, trace.hours[corners] - trace.hours[stage.first])
    return bool(late < 4 * early)
