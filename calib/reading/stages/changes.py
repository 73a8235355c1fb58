"""What was done to a specimen: drops and slips of its load.

At constant length and temperature a load falls ever more slowly, whatever the sampling, the loss and the length of
the test. Where it falls faster than before, or where it rises, something was done to the specimen.
"""

from collections.abc import Iterator
from itertools import chain

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from calib.reading.stages.course import FIRST_MOMENTS, NEAR, RAMP, UNLOADING, Course, Stage, lines_of
from calib.reading.stages.strays import WIDEST
from calib.reading.stages.trace import SMALLEST, Trace
from calib.steel import Array

SLIGHTLY = 1.2  # times as fast; enough for a fall from a level load, or for one after which nothing relaxes
_SLOWEST = 10.0  # hours, in which a machine takes off the whole load
_QUICK = 0.25  # hours, in which the warmth of a room moves no load
_CALM = 4  # readings
_PER_KELVIN = 0.005  # of the load: twice the thermal strain, for the faster relaxation that comes with it
_MODULUS = 2.5e5  # MPa, above any steel's


def drops(trace: Trace, first: int, last: int) -> Iterator[Stage]:
    """The lasting falls that are faster than any before them, in order. Each starts at a knee above the convex hull.

    Only the lowest load so far can be a knee, and the hull is that of the highest still to come, so a swing is none.
    """
    hours, loads = trace.hours[first : last + 1], trace.loads[first : last + 1]
    sunk = np.maximum(np.minimum.accumulate(loads), loads - 2 * trace.large)
    stays = np.minimum(np.maximum.accumulate(loads[::-1])[::-1], loads + 2 * trace.large)
    spans, began, ended = [(0, last - first, False)], 0, -1
    while spans:
        start, end, is_drop = spans.pop()
        if is_drop:  # one that gathers speed is told again, from where it began
            began, ended = began if start == ended else start, end
            yield Stage(UNLOADING, first + began, first + end)
        if is_drop or end - start < 2:
            continue
        chord = np.interp(hours[start + 1 : end], hours[[start, end]], stays[[start, end]])
        below, above = chord - stays[start + 1 : end], sunk[start + 1 : end] - chord
        if below.max() > trace.tolerance / 2:
            corner = start + 1 + int(below.argmax())
            spans += [(corner, end, False), (start, corner, False)]
        elif above.max() > trace.tolerance / 3:
            knee = start + 1 + int(above.argmax())
            pace, times = trace.pace(first, first + knee), hours[knee : end + 1] - hours[knee]
            fallen = loads[knee] - stays[knee : end + 1] - pace * times
            foot = knee + _foot(times, fallen, above.max())
            if lasts := fallen[foot - knee] > 0.75 * trace.tolerance:
                pace += fallen[foot - knee] / times[foot - knee] / 3  # a slope between the two touches the knee
                knee = start + 1 + int(np.argmax(sunk[start + 1 : foot] + pace * hours[start + 1 : foot]))
                foot += int(np.argmax(np.abs(loads[foot : foot + 3] - loads[-1]) < trace.tolerance / 2))
            spans += [(foot, end, False), *[(knee, foot, True)] * int(lasts), (start, knee, False)]


def _foot(times: Array, fallen: Array, least: float) -> int:
    """Where a fall, of the ``least`` size if it gets so far, has slowed to a tenth of its pace."""
    stalls = (np.interp(2 * times, times, fallen) < 1.1 * fallen) & (fallen >= min(least, fallen.max()))
    stall = max(int(stalls.argmax()), 1)
    return max(int(np.argmax((fallen - 0.1 * fallen[stall] * times / times[stall])[times <= 2 * times[stall]])), 1)


def _is_off(course: Course, first: int, move: Stage, margin: float) -> bool:
    """Whether the load rises, or falls faster than it did, by a ``margin`` for the wavering of a real curve."""
    trace, hours = course.trace, course.hours(move)
    usual = (5 if trace.typed else margin) * trace.pace(first, move.first, (margin**2 - 1) * hours) * hours
    return not -0.75 * trace.tolerance < course.fall(move) < usual + 0.75 * trace.tolerance


def is_sudden(course: Course, first: int, last: int, move: Stage, margin: float = 2.0) -> bool:
    return _is_off(course, first, move, margin) and (course.trace.typed or not _swings(course, first, last, move))


def next_drop(course: Course, first: int, last: int) -> Stage | None:
    """The first unloading after ``first``: a large drop, or a small move with which the readings end."""
    trace = course.trace
    for found in chain(drops(trace, first, last), [Stage(UNLOADING, last, last)]):
        drop = found._replace(first=_last_calm(course, first, found.first))
        before, after = course.hours(Stage("", first, drop.first)), course.hours(Stage("", drop.last, last))
        fall, level = course.fall(drop), abs(course.fall(Stage("", drop.last, last))) < trace.tolerance
        late = after < max(FIRST_MOMENTS * before, min(before / 10, _QUICK))
        final = (level or late) and any(_is_off(course, first, move, SLIGHTLY) for move in (drop, found))
        large = fall > trace.large and (final or is_sudden(course, first, last, found))
        hurried = drop != found and trace.rows[drop.last] > trace.rows[drop.first] + 1
        ends = final and late and (hurried or _is_jump(course, first, drop, least=0.0))
        at_once = before < FIRST_MOMENTS * after and trace.loads[drop.last] > trace.level / 2
        # Relaxation may have begun just before the second reading, so the first interval proves nothing.
        begins = drop.first == first + 1 > 1 and fall < trace.level / 4 and not trace.typed
        settles = begins or (at_once and course.is_held(Stage("", first, drop.last)))
        if (large or ends) and not settles and not explained(course, first, drop):
            return drop if fall > 0 else drop._replace(name=RAMP)
    return None


def _last_calm(course: Course, first: int, knee: int) -> int:
    """A moving load is rough, which hides where it starts to move: after the last of some readings on the curve."""
    trace, whole = course.trace, course.whole
    moments = min(course.hours(Stage("", first, knee)) / 10, _QUICK)
    since, until = whole.at(trace.hours[knee] - moments) - 1 - _CALM, whole.at(trace.hours[knee])
    if trace.typed or since <= whole.at(trace.hours[first]):
        return knee
    hours, loads = whole.hours[since : until + 1], whole.loads[since : until + 1]
    most = trace.pace(first, max(trace.at(hours[0]) - 1, first + 1)) * np.diff(hours)
    calm = np.abs(np.diff(loads) + most / 2) < most / 2 + 0.75 * trace.tolerance
    back = np.argmax(sliding_window_view(calm[::-1], _CALM).all(axis=1))
    return int(np.searchsorted(trace.hours, hours[-1 - back], "right")) - 1


def _swings(course: Course, first: int, last: int, drop: Stage) -> bool:
    """Whether a move is one of a vibration: a like one nearby goes the other way, or the load regains its trend."""
    trace, loads, rows, fall = course.trace, course.trace.loads, drop.last - drop.first, course.fall(drop)
    past, ahead = max(drop.first - 3 * rows - 3, first), np.arange(drop.last, min(drop.last + 3 * rows + 2, last) + 1)
    shares = [(x[ahead] - x[drop.first]) / (x[drop.first] - x[past]) for x in (trace.hours, trace.rows)]
    kept = (loads[drop.first] - max(loads[past] - loads[drop.first], 0) * np.minimum(*shares) - loads[ahead]) / fall
    near = loads[max(drop.first - 6 * rows - 12, first) : min(drop.last + 6 * rows + 12, last) + 1]
    undone = np.max(np.sign(fall) * (near[rows:] - near[:-rows])) > max(0.6 * abs(fall), 0.7 * trace.tolerance)
    return bool(abs(fall) < WIDEST * trace.level and (kept.min() < 0.5 or undone))


def release(course: Course, stage: Stage) -> int:
    """Where the extension starts to go back for good, at a machine's speed; or else the end of the stage."""
    trace, extension = course.trace, course.channels.extension
    if extension is None or stage.last - stage.first < 2 * NEAR:
        return stage.last
    travel = np.abs(extension[trace.rows[stage.first : stage.last + 1]] - extension[trace.rows[0]])
    for tail in np.geomspace(len(travel) - NEAR, 4, 8).astype(int).tolist():
        held, late = travel[-2 * tail - NEAR : -tail], travel[-tail:]
        gone_back = late < np.median(held) - 3 * np.ptp(held) - 3e-4 * held.max()
        count = int(np.logical_and.accumulate(gone_back[::-1]).sum())
        back = np.median(held) - late[-1]
        there = stage.last - tail + 1 + int(np.argmax(late < late[-1] + back / 10))
        if 0 < count < tail and course.hours(Stage("", stage.last - count + 1, there)) * held.max() < _SLOWEST * back:
            return stage.last - count
    return stage.last


def slips(course: Course, test: Stage) -> list[Stage]:
    """The small lasting jumps of the load within a stage."""
    trace, start = course.trace, test.first
    if test.first:  # the end of a hold is sudden too, and may show a reading or two late
        early = trace.loads[start : trace.at(trace.hours[start] + FIRST_MOMENTS * course.hours(test)) + 1]
        start += 2 + int(np.flatnonzero(early > early[0] - trace.tolerance)[-1])
    moves = (line for line in lines_of(trace, start, test.last) if abs(course.fall(line)) > trace.tolerance)
    jumps = (s for s in moves if s.first > start and _is_jump(course, test.first, s))
    sudden = (s for s in jumps if is_sudden(course, test.first, test.last, s))
    return [line for line in sudden if not explained(course, max(line.first - 5, test.first), line)]


def _is_jump(course: Course, first: int, line: Stage, least: float = SMALLEST) -> bool:
    """Whether a small sudden change is too quick, or too large, for the warmth of a room."""
    trace, size = course.trace, abs(course.fall(line)) / course.trace.level
    quick = course.hours(line) < max(_QUICK, course.hours(Stage("", first, line.first)) / 1000)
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
