"""What each column holds, from its header, its cells and the user's ``column`` settings."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from calib.errors import InputError, Question
from calib.grammar import is_named_by, quoted
from calib.messages.settings import Setting
from calib.reading.cells.clocks import is_date, is_duration
from calib.reading.cells.grid import Cells, Grid
from calib.reading.cells.labels import Label, parse_label, unit_of, with_unit
from calib.reading.cells.numerals import split_numeral, tidy, to_float
from calib.reading.overrides import Overrides
from calib.reading.table.row_names import ROW_NAMES
from calib.steel import Array
from calib.units import Unit, unit_names
from calib.vocabulary import NAMES, READINGS, RELAXATION, ROLES, fold, pattern

ERROR = "error"  # the role of a column that holds the errors of the readings
_NAMES, _RELAXATION = pattern(NAMES), pattern(RELAXATION)
# The units that a question offers, each with the words for it.
_USUAL = {
    "time": {"h": "hours", "min": "minutes", "s": "seconds", "d": "days", "ms": "milliseconds"},
    "share": {"%": "percent: 1.2 means 1.2 %", "fraction": "a fraction: 0.012 means 1.2 %"},
    "force": {unit: unit for unit in ("kN", "N", "kgf", "lbf", "kips")},
    "stress": {"MPa": "MPa or N/mm²", "GPa": "GPa", "kPa": "kPa", "Pa": "Pa", "ksi": "ksi", "psi": "psi"},
    "temperature": {"C": "°C", "F": "°F", "K": "kelvin"},
    "strain": {"microstrain": "microstrain or µm/m", "mm/m": "mm/m"},
    "area": {"mm2": "mm²", "in2": "in²"},
    "length": {"mm": "mm", "um": "µm", "in": "inches"},
}
_LIKELY = {"force": (1e3, 3e6), "stress": (100, 3000)}  # N and MPa


@dataclass(frozen=True, eq=False)
class Column:
    """``number`` counts from 1. ``told`` is the name by which a ``column`` setting picked it, and ``alias`` the
    one by which it must be picked where its number is another column's header."""

    number: int
    header: str
    label: Label
    cells: Cells
    told: str = ""
    alias: str = ""

    def __str__(self) -> str:
        return f"column {self.number} {quoted(self.header)}" if self.header else f"column {self.number}"

    def meaning(self, meaning: str) -> str:
        """The value of the ``column`` setting that gives the column this meaning."""
        return f"{self.told if self.told not in ('', '*', self.label.role) else self.alias or self.number}={meaning}"

    def setting(self, meaning: str) -> Setting:
        return Setting("column", self.meaning(meaning))

    def question(self, wording: str, answers: Mapping[str, str]) -> Question:
        """``answers`` are the words for each meaning that the column may have."""
        return Question("column", wording, tuple((self.meaning(key), words) for key, words in answers.items()))

    def sizes(self) -> Array:
        """Some sixty of its values, roughly: without their signs, and before the decimal mark is known."""
        texts = (self.cells[row].as_py() for row in range(0, len(self.cells), len(self.cells) // 60 + 1))
        numerals = filter(None, map(split_numeral, texts))
        return np.abs([to_float(n.digits, "." if "." in n.digits else ",") or 0.0 for n in numerals])

    def likely_unit(self) -> str:
        """The first usual unit in which its values would be those of a steel's test."""
        kind = self.label.unit.kind if self.label.unit else ROLES[self.label.role][0][0]
        (low, high), largest = _LIKELY.get(kind, (0, np.inf)), self.sizes().max(initial=0)
        likely = [name for name in _USUAL[kind] if (unit := unit_of(name)) and low < largest * unit.size < high]
        return (likely or list(_USUAL[kind]))[0]

    def unit_question(self, units: Mapping[str, str] | None = None) -> Question:
        role = self.label.role
        units = units or {unit: words for kind in ROLES[role][0] for unit, words in _USUAL[kind].items()}
        return self.question(f"In what unit is {self}?", {self.with_role(unit): words for unit, words in units.items()})

    def with_role(self, unit: str) -> str:
        """A unit as a meaning. It replaces an earlier ``column`` setting, so it must repeat the role that this gave."""
        return f"{self.label.role} {unit}" if self.told else unit

    def unit(self, where: str) -> Unit:
        """The column's unit. Without one, the user is asked."""
        if self.label.unit:
            return self.label.unit
        role, kinds = self.label.role, ROLES[self.label.role][0]
        doubt = ", so 1.2 could be a percent or a fraction" if kinds[0] == "share" else ""
        example = self.likely_unit()
        raise InputError(
            f"{where}: {self} has no known unit of {role}{doubt}.\n"
            f'Add it to the header, as "{role.capitalize()} ({example})", or give '
            f"{self.setting(self.with_role(example))}. Units: {unit_names(*kinds)}.",
            question=self.unit_question(),
        )


def label_columns(
    body: Grid, names: Sequence[str], below: Sequence[Sequence[str]], above: Sequence[str], overrides: Overrides
) -> list[Column]:
    """Columns from a row of names, the rows of units or specimens below it, and a row of groups above."""
    headers, spread = [], ""
    for position, name in enumerate(names):
        extra = [_beneath(name or spread, row[position]) for row in below]
        spread = name or (spread if any(extra) else "")  # a merged cell holds its text on the left
        headers.append(" ".join(filter(None, [spread, *extra])))
    repeats, group = Counter(headers), ""
    columns = []
    for position, (header, cells) in enumerate(zip(headers, body.columns, strict=True)):
        group = (above[position] if above else "") or group
        label = parse_label(header)
        if header and group and (grouped := _grouped(header, group, repeats[header] > 1)):
            header, label = f"{group} {header}", grouped
        column = Column(position + 1, header, label, cells, alias=header if str(position + 1) in repeats else "")
        columns.append(_told(_with_evidence(column), names[position], headers, overrides))
    return columns


def declared_columns(body: Grid, names: Sequence[str], meanings: Sequence[str], overrides: Overrides) -> list[Column]:
    """Columns that keep their own names, and hold what a maker's declaration says; with no meaning, nothing of use."""
    columns = []
    for position, cells in enumerate(body.columns):
        name, meaning = (names[position], meanings[position]) if position < len(names) else ("", "")
        column = Column(position + 1, name, parse_label(meaning) if meaning else Label(name=name, plain=True), cells)
        columns.append(_told(_with_evidence(column) if meaning else column, name, names, overrides))
    return columns


def _beneath(name: str, cell: str) -> str:
    """A cell under a name: its unit, unless it has one already and this is specimen C or D."""
    own = parse_label(name).unit
    is_unit = unit_of(cell) and cell not in ("A", "1") and (not own or unit_of(cell) == own)
    return f"({cell.strip('()[]')})" if is_unit else cell


def _grouped(header: str, group: str, repeated: bool) -> Label | None:
    """The label where a header needs its group: ``Coil 7`` over ``Load``, or ``Loss`` over ``A``."""
    own, over, joined = parse_label(header), parse_label(group), parse_label(f"{group} {header}")
    if repeated and own.role:
        return joined if joined.role in ("initial", "") else replace(own, name=group, plain=False)
    return joined if not own.role and over.role in READINGS and over.unit and over.plain else None


def _with_evidence(column: Column) -> Column:
    """Add what the cells themselves show: a unit beside every number, dates, or h:mm:ss."""
    label = column.label
    if label.unit:
        return replace(column, label=replace(label, role="remaining")) if _is_what_remains(column) else column
    texts = [text for text in column.cells[:20].to_pylist() if text.strip()]
    numerals = [numeral for numeral in map(split_numeral, texts) if numeral and numeral.digits != "0"]
    units = [numeral.unit for numeral in numerals if numeral.unit]
    if units and len(units) == len(numerals) and label.role != "specimen":
        unit = min(units, key=lambda unit: unit.name != "h")
        label = with_unit(label, unit)
    elif not label.role and _NAMES.fullmatch(fold(column.header).strip(" .")):
        repeats = len(set(texts)) <= len(texts) / 2
        label = Label("specimen", plain=True, guessed=True) if repeats else label
    elif texts and not (label.role or (label.plain and column.header)):
        on_a_clock = ":" in texts[0] and is_duration(texts[0])
        role = "date" if is_date(texts[0]) else "time" if on_a_clock else ""
        label = replace(label, role=role, guessed=True)
    return replace(column, label=label)


def _is_what_remains(column: Column) -> bool:
    """A "Relaxation stress" may be the stress that is lost, which grows, or the one that is left, which falls."""
    label = column.label
    if label.role != "loss" or not label.unit or label.unit.kind == "share":
        return False
    if parse_label(_RELAXATION.sub("", fold(column.header))).role == "loss":
        return False
    sizes = column.sizes()
    after_peak = np.diff(sizes[sizes.argmax() :]) if len(sizes) else sizes
    return bool(len(after_peak) >= len(sizes) / 4 and np.sum(after_peak < 0) > 2 * np.sum(after_peak > 0))


def _key(text: str) -> str:
    return " ".join(fold(tidy(text)).split())


def _told(column: Column, name: str, headers: Sequence[str], overrides: Overrides) -> Column:
    own = {_key(column.header), _key(name), _key(re.split(r"[(\[（［]", name)[0])}
    if overrides.errors is not None and (label := _as_errors(column, own, headers, overrides.errors)):
        return replace(column, label=label, told=overrides.errors)
    meanings = dict(overrides.columns)
    picks = [pick for pick in meanings if _key(pick) in own]
    picks += [pick for pick in meanings if pick == str(column.number) and pick not in headers]
    picks += [pick for pick in meanings if _key(pick) == column.label.role]
    if "*" in meanings and column.header and not (column.label.role or column.label.plain):
        picks.append("*")
    if not picks:
        return column
    return replace(column, label=_meaning(column, meanings[picks[0]]), told=picks[0])


def _as_errors(column: Column, names: set[str], headers: Sequence[str], given: str) -> Label | None:
    """Its label, if the ``errors`` setting picks it. That is a number or a header with any *, and perhaps =unit."""
    pick, _, tail = given.rpartition("=")
    pick, unit = (pick, unit_of(tail)) if pick and unit_of(tail) else (given, None)
    by_name = any(name and is_named_by(name, _key(pick)) for name in names)
    if not (by_name or (pick == str(column.number) and pick not in headers)):
        return None
    return Label(ERROR, unit or column.label.unit, column.header, plain=True)


def _meaning(column: Column, meaning: str) -> Label:
    if meaning.casefold() in ("ignore", ROW_NAMES):
        return Label()
    unit, told, own = unit_of(meaning), parse_label(meaning), column.label
    if unit:
        label = with_unit(own, unit)
    else:
        name = told.name or (own.name if own.role else own.name or column.header)
        label = replace(told, name=name, plain=not name)
        label = with_unit(label, own.unit) if own.unit and told.role and not told.unit else label
    if not label.role or (unit and label.unit != unit):
        raise InputError(
            f"{Setting('column')}: {quoted(meaning)} does not say what {column} holds.\n"
            'Give a word and a unit, such as "time h", "load kN", "stress MPa", "loss %", "temperature C" or '
            '"strain change microstrain"; or "specimen", "date", "row names" or "ignore".'
        )
    return replace(label, guessed=False)


def having(columns: Sequence[Column], *roles: str) -> list[Column]:
    """The columns of these roles. One known by its unit alone, or a secondary one, counts only where no other does."""
    found = [column for column in columns if column.label.role in roles]
    named = [column for column in found if not column.label.guessed] or found
    plain = any(column.label.plain for column in named)
    return [column for column in named if column.told or not (plain and column.label.secondary)]
