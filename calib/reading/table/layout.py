"""Finding the table in a grid: its header, the lines above it, and which way it runs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from calib.errors import InputError, Question
from calib.grammar import listed, quoted
from calib.messages.settings import Setting
from calib.reading.cells.clocks import is_date
from calib.reading.cells.grid import Grid, Rows, stacked
from calib.reading.cells.labels import Label, parse_label, unit_of
from calib.reading.cells.numerals import is_value, split_numeral
from calib.reading.overrides import Overrides
from calib.reading.table.columns import Column, having, label_columns
from calib.reading.table.curves import axes, other_curves, with_curves
from calib.reading.table.error_columns import with_errors
from calib.reading.table.row_names import has_row_names
from calib.vocabulary import READINGS

TIMES = ("time", "date")
_HEAD = 400  # rows in which to look for the header
_SAMPLE = 60  # rows that show what the columns are
_IMPORT = "For a digitised figure, calib datasets import also sorts the points and takes each curve's conditions."
# For a role that no column has: its name, its usual headers, and the words for each meaning that would supply it.
_MISSING = {
    "time": ("time", '"Time (h)"', {"time": ""}),
    "load": (
        "load, stress or loss",
        '"Load (kN)", "Stress (MPa)" or "Loss (%)"',
        {"load": " is the load or stress", "loss": " is the loss"},
    ),
    "temperature": ("temperature or strain change", '"Temperature (°C)" or "Strain change (microstrain)"', {}),
}


class NoTableError(InputError):
    """There is no table of the wanted kind here, though another sheet may have one."""


@dataclass(frozen=True, eq=False)
class Table:
    """``header_rows`` are indices into ``grid``, the whole file or sheet. ``body`` is its readings, and ``heading``
    the other lines above them. A maker's export may declare its decimal ``mark``, and have more to tell."""

    grid: Grid
    header_rows: tuple[int, ...]
    body: Grid
    columns: list[Column]
    heading: Grid
    mark: str | None = None
    notes: tuple[str, ...] = ()
    warnings: tuple[str, ...] = ()

    @property
    def where(self) -> str:
        return self.grid.where

    def outside(self, foot: Rows) -> Grid:
        """The lines that may state facts: the heading, and these rows of ``body``."""
        return stacked([self.heading[:_HEAD], self.body.take(foot[:_HEAD])])


def find_table(grid: Grid, wanted: tuple[str, ...], overrides: Overrides, exported: Table | None = None) -> Table:
    """The first table that has a time and one of the ``wanted`` roles: the one that a maker ``exported``, or else
    one down the grid or across it."""
    tried = []
    for table in [exported] if exported else _tables_either_way(grid, overrides):
        times = having(table.columns, *TIMES)
        if having(table.columns, *wanted) and any(is_value(t) for c in times for t in c.cells[:50].to_pylist()):
            _check_told(table, overrides)
            return replace(table, warnings=(*table.warnings, *other_curves(table.columns)))
        tried.append(table)
    raise _no_table(grid, tried, wanted)


def is_header(row: list[str]) -> bool:
    """Whether a row names a time before it holds any value, and not as the label of a form's date or hour."""
    for cell in filter(None, row):
        if is_value(cell):
            return False
        if _names_time(cell):
            return not _dates_a_form(row)
    return False


def _dates_a_form(row: list[str]) -> bool:
    """As ``Date:, 2026-11-01`` does. A row with many values is one of a table that runs across."""
    cells = list(filter(None, row))
    return any(
        _names_time(key) and is_value(text) and not is_value(after) and (key.endswith((":", "：")) or is_date(text))
        for key, text, after in zip(cells, cells[1:], [*cells[2:], ""], strict=False)
    )


def _names_time(cell: str) -> bool:
    label = parse_label(cell)
    return label.role in TIMES and not unit_of(cell) and (label.plain or label.unit is not None)


def _tables_either_way(grid: Grid, overrides: Overrides) -> Iterator[Table]:
    yield from _tables(grid, overrides)
    if 1 < len(grid) <= _HEAD:
        for table in _tables(grid.transposed(), overrides):
            yield _with_times_for_names(table)


def _with_times_for_names(table: Table) -> Table:
    """A header ``Specimen, 1 h, 10 h`` over one specimen a row names a column of times, once turned."""
    for names in having(table.columns, "specimen"):
        numeral = split_numeral(names.cells[-1].as_py())
        if numeral and numeral.unit and numeral.unit.kind == "time":
            title = next((c.label for c in having(table.columns[: names.number], *READINGS)), None)
            curves = [
                replace(c, label=replace(title, name=c.header, plain=False)) if title and not c.told else c
                for c in table.columns[names.number :]
            ]
            titles = [replace(c, label=Label()) for c in table.columns[: names.number - 1]]
            return replace(table, columns=[*titles, replace(names, label=Label("time", numeral.unit)), *curves])
    return table


def _tables(grid: Grid, overrides: Overrides) -> Iterator[Table]:
    """A table for each place where values start after words."""
    rows = grid.rows(0, _HEAD)
    words: list[int] = []
    first = True
    for index, row in enumerate(rows):
        if not any(row):
            continue
        if is_header(row) or not any(map(is_value, row)) or _is_told(row, overrides):
            words.append(index)
            continue
        if (words or first) and not _dates_a_form(row):
            yield _table(grid, rows, words, overrides) if words else _unheaded(grid, index, overrides)
            if words and not is_header(rows[words[-1]]):
                yield _unheaded(grid, index, overrides)
        words, first = [], False


def _is_told(row: list[str], overrides: Overrides) -> bool:
    return any(name in row for name, _ in overrides.columns if not is_value(name))


def _unheaded(grid: Grid, start: int, overrides: Overrides) -> Table:
    body = grid[start:]
    return Table(grid, (), body, label_columns(body, [""] * len(grid.columns), [], [], overrides), grid[:start])


def _table(grid: Grid, rows: list[list[str]], words: list[int], overrides: Overrides) -> Table:
    def filled(index: int) -> list[str]:
        return list(filter(None, rows[index]))

    def only_units(index: int) -> bool:
        return all(unit_of(cell) or cell.casefold() in ("unit", "units", "einheit") for cell in filled(index))

    wide = [i for i in words if only_units(i) or (len(filled(i)) > 1 and any(map(str.isalnum, "".join(rows[i]))))]
    near = wide[-3:] or words[-1:]
    names = max(near, key=lambda i: (is_header(rows[i]), not only_units(i), i))
    below = [i for i in near if i > names and (only_units(i) or not rows[i][0].startswith("#"))]
    above = [i for i in words if i < names][-1:]
    group = _group_row(rows[above[0]], rows[names]) if above else []
    start = max([names, *below]) + 1
    body = grid[start:]
    headers = [rows[i] for i in (names, *below)]
    time = next((place for place, cell in enumerate(rows[names]) if _names_time(cell)), None)
    moved = has_row_names(rows[names], time, first_readings(rows[start:]), overrides)
    if moved:
        headers = [["", *row[:-1]] for row in headers]
    columns = label_columns(body, headers[0], headers[1:], group, overrides)
    columns = with_curves(with_errors(columns), rows[above[0]] if above else [])
    used = above if any(cell and cell in c.header and c.label.role for c in columns for cell in group) else []
    header = (*used, names, *below)
    heading = grid.take([row for row in range(start) if row not in header])
    notes = ("column 1 holds row names and has no header, so each header is that of the next column",) * moved
    return Table(grid, header, body, columns, heading, notes=notes)


def first_readings(rows: Sequence[Sequence[str]]) -> list[Sequence[str]]:
    """The first rows that hold several values, as a comment or a footer does not."""
    return [row for row in rows[:_SAMPLE] if sum(map(is_value, row)) > 1]


def _group_row(row: list[str], names: list[str]) -> list[str]:
    """The row above the names, unless it is only a title or a key with its value."""
    filled = list(filter(None, row))
    quantity = len(filled) == 1 and parse_label(filled[0]).role in READINGS and parse_label(filled[0]).unit
    repeats = len(set(filter(None, names))) < len(list(filter(None, names)))
    return row if quantity or (repeats and len(filled) > 1) else []


def _check_told(table: Table, overrides: Overrides) -> None:
    told = {column.told for column in table.columns}
    for name, _ in overrides.columns:
        if name not in told:
            raise InputError(
                f"{table.where}: {Setting('column')} names {quoted(name)}, and there is no such column.\n"
                f"Give its number or its header: {_headers(table.columns)}."
            )


def _headers(columns: list[Column]) -> str:
    return listed([f"{c.number} {quoted(c.header)}" for c in columns if c.header], 12) or "it has no header"


def _no_table(grid: Grid, tried: list[Table], wanted: tuple[str, ...]) -> NoTableError:
    upright = [table for table in tried if table.grid is grid]
    if not upright:
        return NoTableError(
            f"{grid.where}: there are no rows of numbers in the first {_HEAD} {grid.noun}s.\n"
            'The table needs a header, such as "Time (h),Load (kN)", and at least one row below it.'
        )
    table = max(
        upright,
        key=lambda t: (sum(bool(c.label.role) for c in t.columns), sum(bool(c.header) for c in t.columns)),
    )
    timed = having(table.columns, *TIMES) and not having(table.columns, *wanted)
    missing = wanted[0] if timed else "time"
    what, header, meanings = _MISSING[missing]
    cause = f"{grid.where}: no column holds the {what} (columns: {_headers(table.columns)})."
    free = [
        c for c in table.columns if not c.label.role and not c.told and any(map(is_value, c.cells[:20].to_pylist()))
    ]
    if not (free and meanings):
        return NoTableError(f"{cause}\nHead one {header}.")
    in_percent = free[0].label.unit is not None and free[0].label.unit.kind == "share"
    usual = "time h" if missing == "time" else "loss %" if in_percent else "load kN"
    wide = (
        f" With one specimen a column, give {Setting('column', '*=loss %')}."
        if missing == "load" and len(free) > 1
        else ""
    )
    choices = tuple(
        (column.meaning(role), f"{_sample(column)}{words}") for column in free[:12] for role, words in meanings.items()
    )
    cure = f"Head one {header}, or name it, as in {free[0].setting(usual)}.{wide}"
    xs, ys = axes(table.columns)
    if ys:
        settings = [xs[0].setting("time h")] * (missing == "time") + [ys[0].setting("loss %")]
        cure = (
            f"Say what the first curve shows, and the others are read alike: {' '.join(map(str, settings))}. {_IMPORT}"
        )
    return NoTableError(f"{cause}\n{cure}", question=Question("column", f"Which column holds the {what}?", choices))


def _sample(column: Column) -> str:
    return f"{column} ({', '.join(text.strip()[:20] for text in column.cells[:3].to_pylist())}, …)"
