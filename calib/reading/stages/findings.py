"""What the account says of the stages: each one, what was left out, and what is in doubt."""

from calib.grammar import counted, in_hours
from calib.messages.settings import Setting
from calib.reading.stages import choice
from calib.reading.stages.course import Course, Stage
from calib.reading.stages.logged import Logged, short_time


def tell_of_stages(logged: Logged, course: Course, test: Stage, slips: list[Stage], at: float) -> None:
    account, trace = logged.account, course.trace
    for stage in course.stages if len(course.stages) > 1 else ():
        ends = trace.loads[[stage.first, stage.last]]
        start, end = (logged.load(load if abs(load) > trace.tolerance else 0) for load in ends)
        loads = f"at {start}" if start == end else f"from {start} to {end}"
        lines = logged.lines(*trace.rows[[stage.first, stage.last]])
        account.note("Stage", f"{stage.name} {loads}, for {short_time(course.hours(stage))} ({lines})")
    if test.first and at >= logged.series.hours[trace.rows[test.first] - 1]:
        account.note("Skipped", f"{counted(int(trace.rows[test.first]), 'reading')} before time zero")
    if earlier := [s for s in choice.candidates(course) if s.last < test.first]:
        account.warn("Stage", f"the steel had already relaxed in {counted(len(earlier), 'earlier load stage')}")
    if (seated := trace.loads[: choice.seated(course)].max(initial=0)) > 0.9 * trace.loads[test.first]:
        account.warn("Stage", f"the steel was loaded before, to {logged.load(seated)} in seating, and may relax less")
    if test.last < len(trace.rows) - 1:
        _tell_of_end(logged, course, test, at)
    for slip in slips:
        before, after = logged.series.hours[trace.rows[[slip.first, slip.last]]] - at
        account.doubt(
            "Slip",
            f"the loss jumps by {100 * course.fall(slip) / trace.loads[test.first]:+.2g} % at {in_hours(after)} "
            f"({logged.lines(*trace.rows[[slip.first, slip.last]])}), as when a grip slips. Later readings include "
            f"the jump; a fit with {Setting('until', format(before, '.4g') + 'h')} leaves them out",
        )
    if choice.is_level(course, test):
        lines = logged.lines(*trace.rows[[test.first, test.last]])
        account.doubt("Readings", f"the load does not fall ({lines}), as in a test at constant force")


def _tell_of_end(logged: Logged, course: Course, test: Stage, at: float) -> None:
    trace = course.trace
    end, last = int(trace.rows[test.last]), len(logged.series) - 1
    cause = "is unloaded or breaks" if trace.loads[test.last + 1] < trace.loads[test.last] else "is loaded further"
    finding = (
        f"{counted(last - end, 'reading')} ({logged.lines(end + 1, last)}) after "
        f"{logged.series.hours[end] - at:.5g} h, where the specimen {cause}"
    )
    if trace.typed and last - end == 1 and trace.loads[-1] > trace.loads[test.last] / 2:
        logged.account.doubt("Skipped", f"left out {finding}; or else that reading is mistyped")
    else:
        logged.account.skip(finding)
