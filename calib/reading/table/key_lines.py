"""Facts that a file states in key-value lines above or below its table."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from calib.data.dataset import ORIGINS, weakest
from calib.errors import InputError, Question
from calib.grammar import quoted
from calib.messages.settings import Setting
from calib.reading.account import Account
from calib.reading.cells.grid import Grid, Rows, distinct
from calib.reading.cells.labels import Label, parse_label, unit_of
from calib.reading.cells.numerals import NUMBER, tidy, to_float
from calib.reading.facts import KINDS, Facts, show
from calib.reading.table.columns import Column, having
from calib.reading.table.form import Entry, form_entries, row_entries
from calib.units import Quantity, Unit, check_temperature
from calib.vocabulary import NUMBERING, fold, pattern

_TEXTS = ("origin", "citation", "specimen")
_NUMBERING = pattern(NUMBERING)
_VALUE = re.compile(rf"({NUMBER})\s*(?:([^\d\s±+]*?)\s*(±|\+/?-|[-–~]|to|bis|à)\s*({NUMBER}))?\s*(.*)", re.ASCII)


@dataclass(frozen=True)
class KeyLines:
    """Quantities by name and then by kind, since a file may give both a load and a stress; and texts."""

    quantities: dict[str, dict[str, float]] = field(default_factory=dict)
    texts: dict[str, str] = field(default_factory=dict)


def read_key_lines(grid: Grid, mark: str | None, given: Facts, account: Account) -> KeyLines:
    """Use what these lines state, unless the ``given`` facts override it, and account for the rest."""
    stated, unused, rows = KeyLines(), [], grid.rows(0, len(grid))
    for row, (cells, entries) in enumerate(zip(rows, form_entries(grid), strict=True)):
        adjoins = row + 1 < len(rows) and grid.lines[row + 1] == grid.lines[row] + 1
        pairs = list(_pairs(cells, rows[row + 1] if adjoins else [""] * len(cells), entries, grid.separator))
        for label, text in pairs:
            _use(label, text, grid, row, mark, stated, given, account)
        if any(cells) and not pairs:
            unused.append(row)
    if unused:
        example = quoted(" ".join(rows[unused[0]]))
        account.note("Skipped", f"{grid.places(unused)}: text outside the table, such as {example}")
    return stated


def read_provenance(columns: Sequence[Column], rows: Rows, account: Account) -> dict[str, str]:
    """What columns say of where the numbers came from. Rows of several origins have the weakest."""
    found = {}
    for column in having(columns, "origin", "citation"):
        texts = [text.strip() for text in distinct(column.cells.take(rows))[0][:100] if text.strip()]
        origins = [word for word in map(_first_word, texts) if word in ORIGINS]
        if column.label.role == "origin" and origins:
            found["origin"] = weakest(origins)
        elif _first_word(column.header) == "citation" and texts:  # a "Source" may as well be a channel
            found["citation"] = " ".join(texts)
        else:
            continue
        account.note("Stated", f"{column}: {quoted(found[column.label.role])}")
    return found


def _first_word(text: str) -> str:
    return re.split(r"\W", text.casefold().replace("digitized", "digitised"))[0]


def states_fact(grid: Grid, row: int) -> bool:
    cells = grid.row(row)
    return any(_pairs(cells, [""] * len(cells), row_entries(cells, grid.separator), grid.separator))


def _is_key(key: str) -> bool:
    label = parse_label(key)
    is_quantity = label.role in KINDS and not _NUMBERING.search(fold(key))  # a "Section number" is no area
    return label.plain and not label.guessed and (is_quantity or label.role in _TEXTS)


def _pairs(cells: list[str], under: list[str], entries: Sequence[Entry], separator: str) -> Iterator[tuple[Label, str]]:
    """Each key with the text of its value: after a colon, in the next cell, or in the cell below."""
    own = {entry.key: entry.values for entry in entries}
    for position, cell in enumerate(cell[:2000] for cell in cells):
        rest = cells[position + 1 :]
        for part in filter(None, re.split(r";|\s{3,}(?=[^\W\d].*[:=])", cell) if ":" in cell else [cell]):
            key, value = _key_and_value(part)
            if not _is_key(key):
                continue
            label = parse_label(key)
            runs_on = label.role == "citation" and bool(separator or value)  # a title may hold any mark
            if runs_on:
                whole = _key_and_value(cell)[1]
                value = (f"{separator or ','} ").join(filter(None, [whole, *(rest if separator else [])]))
            elif label.role in _TEXTS:
                texts = own.get(key.strip(), [value])[: None if label.role == "citation" else 1]
                value = ", ".join(text for text in texts if value or not parse_label(text).role)
            else:
                following = list(filter(None, [value, *(rest if cell.endswith(part) else [])]))
                value = _number_text(following, separator) or _number_text([under[position]], "")
                value = value or " ".join(c for c in following[:1] if re.search(r"\d", c))
            if value:
                yield label, value
            if runs_on and separator:
                return


def _key_and_value(text: str) -> tuple[str, str]:
    text = text.replace("：", ":").replace("＝", "=").lstrip("#/%*; ")
    key, mark, value = re.split(r"([:=])|$", text, maxsplit=1)
    if not mark and (bare := re.fullmatch(r"(.*?[^\W\d_].*?)\s+([-+]?\d[^%]*%?[^%]*)", text[:200])):
        return (key, "") if _is_key(key) else (bare[1], bare[2])
    return key, value.strip()


def _number_text(cells: list[str], separator: str) -> str:
    """A number and its unit, put together again from the cells that they were split into."""
    if len(cells) > 1 and unit_of(cells[0]) and not cells[0].isdigit():
        cells = [cells[1], cells[0]]
    if not cells or not re.match(r"[-+−]?\.?\d", cells[0]):
        return ""
    if separator == "," and len(cells) > 1 and cells[0][-1].isdigit() and cells[1][0].isdigit():
        cells = [f"{cells[0]},{cells[1]}", *cells[2:]]
    return " ".join([cells[0], *(cell for cell in cells[1:2] if unit_of(cell) and not cell.isdigit())])


def _use(
    label: Label,
    text: str,
    grid: Grid,
    row: int,
    mark: str | None,
    stated: KeyLines,
    given: Facts,
    account: Account,
) -> None:
    name, place = label.role, grid.places([row])
    if getattr(given, name, None) is not None:
        account.note("Stated", f"{place}: {name} {quoted(text)} is overridden by the value given for {Setting(name)}")
    elif name == "origin":
        word = _first_word(text)
        if word in ORIGINS:
            stated.texts[name] = word
        account.note("Stated", f"{place}: origin {quoted(text)}" + ("" if word in ORIGINS else " is not used"))
    elif name in _TEXTS:
        stated.texts.setdefault(name, text)
        account.note("Stated", f"{place}: {name} {quoted(text)}")
    elif found := _quantity(text, label, mark or ("." if grid.separator == "," else None)):
        if name == "temperature":
            check_temperature(found.value, grid.place(row))
        earlier = stated.quantities.setdefault(name, {}).setdefault(found.kind, found.value)
        if abs(earlier / found.value - 1) > 1e-3:
            raise InputError(
                f"{grid.place(row)}: {name} is stated twice, as {show(Quantity(earlier, found.kind))} and "
                f"{show(found)}.\nGive the one to use as {Setting(name)}.",
                question=Question(name, f"The file states {name} twice. Which is right?", _either(earlier, found)),
            )
        account.note("Stated", f"{place}: {name} {show(found)}")
    else:
        account.warn("Stated", f"{place} gives {name} as {quoted(text)}, which is not clear; give {Setting(name)}")


def _either(earlier: float, found: Quantity) -> tuple[tuple[str, str], ...]:
    return tuple((text.replace(" ", ""), text) for text in (show(found._replace(value=earlier)), show(found)))


def _quantity(text: str, label: Label, mark: str | None) -> Quantity | None:
    """A value such as ``26,98 kN`` or ``70 % of fpu``. A temperature may be ``20 ± 2 °C`` or ``18–22 °C``."""
    match = _VALUE.fullmatch(tidy(text))
    value = to_float(match[1], mark) if match else None
    if not match or value is None:
        return None
    if re.fullmatch(r"[x×*]? ?fp[uk]", match[5], re.IGNORECASE) and label.role == "initial":
        return Quantity(value, "share")
    unit = _leading_unit(match[5]) or _leading_unit(match[2] or "") or (None if match[5] else label.unit)
    if match[3] and match[3][0] not in "±+":
        upper = to_float(match[4], mark)
        if upper is None or label.role != "temperature":
            return None
        value = (value + upper) / 2
    if unit is None or unit.kind not in KINDS[label.role] or not 1e-9 < value * unit.size + unit.zero < 1e15:
        return None
    if unit.kind == "share" and parse_label(match[5].lstrip("% ")).role == "fpy":
        return None
    return Quantity(value * unit.size + unit.zero, unit.kind)


def _leading_unit(text: str) -> Unit | None:
    return unit_of(text) or unit_of(re.split(r"[\s(=;,]|(?<=%)", text)[0]) if text else None
