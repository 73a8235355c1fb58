"""Which of a table's columns of time to read."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from calib.errors import InputError
from calib.messages.settings import Setting
from calib.reading.cells.clocks import is_date, is_time_of_day
from calib.reading.table.columns import Column, having


@dataclass(frozen=True, eq=False)
class Clock:
    """A column of time. A column of dates may come with one of times of day."""

    column: Column
    time_of_day: Column | None = None


def find_clocks(columns: Sequence[Column], where: str) -> list[Clock]:
    """The columns of elapsed time, or where there are none those of dates."""
    times = [column for column in columns if column.label.role in ("time", "date")]
    dates = [c for c in times if is_date(_first(c)) or (c.label.role == "date" and ":" not in _first(c))]
    elapsed, stamps = [c for c in times if c not in dates], []
    for date in dates:
        beside = [c for c in elapsed if abs(c.number - date.number) == 1 and is_time_of_day(_first(c))]
        beside = [c for c in beside if ":" not in _first(date) or _first(date).endswith(" 00:00:00")]
        stamps.append(Clock(date, beside[-1] if beside else None))
        elapsed = [c for c in elapsed if c is not stamps[-1].time_of_day]
    elapsed = having(elapsed, "time", "date")
    usable = [c for c in elapsed if c.label.unit or ":" in _first(c)]
    named = [stamp for stamp in stamps if not stamp.column.label.guessed] or stamps
    clocks = [Clock(column) for column in usable] or named or [Clock(column) for column in elapsed]
    told = [clock for clock in [*clocks, *stamps] if clock.column.told]
    if not clocks:
        raise InputError(f"{where}: the column of time is empty.\nFill it, or name another with {Setting('column')}.")
    return told if told and not any(clock.column.told for clock in clocks) else clocks


def finest_first(clocks: list[Clock]) -> list[Clock]:
    """Of one time in several units, the others are often rounded."""

    def step(clock: Clock) -> float:
        unit, texts = clock.column.label.unit, clock.column.cells[:50].to_pylist()
        decimals = max(map(len, re.findall(r"[.,](\d{1,9})", " ".join(texts))), default=0)
        return 1 / 3600 if unit is None or ":" in _first(clock.column) else unit.size / 10**decimals

    return sorted(clocks, key=step)


def _first(column: Column) -> str:
    texts = column.cells[:50].to_pylist()
    return next((text.strip() for text in texts if re.match(r"\W*\d|\w{3,}\.? \d\d?,", text)), "")
