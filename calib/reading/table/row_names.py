"""R writes each row's name or number before its cells, and gives that column no header. All headers then belong
one column to the right of where they stand."""

from collections.abc import Sequence
from itertools import pairwise

from calib.reading.cells.numerals import is_value, split_numeral, to_float
from calib.reading.overrides import Overrides

ROW_NAMES = "row names"  # as a meaning of a column
_FEWEST = 4  # rows, for their spacing to tell a time from a reading


def may_have_row_names(names: Sequence[str], rows: Sequence[Sequence[str]]) -> bool:
    """Whether each row has one cell more than the header, and starts with a whole number or a name of its own."""
    width = _width(names)
    firsts = [row[0] for row in rows]
    named = all(text.isdigit() or not is_value(text) for text in firsts) and len(set(firsts)) == len(firsts)
    return bool(rows) and all(names[:width]) and named and all(_width(row) == width + 1 for row in rows)


def has_row_names(names: Sequence[str], time: int | None, rows: Sequence[Sequence[str]], overrides: Overrides) -> bool:
    """As the user says, or as the rows show: they are counted, and the times stand beside the header of ``time``.

    Hourly readings beside an unnamed last column are counted too. But no loss keeps pace with its time.
    """
    if any(meaning.casefold() == ROW_NAMES for _, meaning in overrides.columns):
        return _width(names) < len(names)
    if time is None or not may_have_row_names(names, rows) or not _counts([row[0] for row in rows]):
        return False
    under, beside = ([_number(row[place]) for row in rows] for place in (time, time + 1))
    rising = next((count for count, (a, b) in enumerate(pairwise(beside), 1) if not a < b), len(beside))
    return rising >= _FEWEST and _early_share(beside[:rising]) <= _early_share(under[:rising]) + 1e-6


def _width(cells: Sequence[str]) -> int:
    return max((place for place, cell in enumerate(cells, 1) if cell), default=0)


def _counts(texts: Sequence[str]) -> bool:
    return any(list(texts) == [str(start + row) for row in range(len(texts))] for start in (0, 1))


def _number(text: str) -> float:
    numeral = split_numeral(text)
    value = to_float(numeral.digits, ".") if numeral else None
    return float("nan") if value is None else value


def _early_share(values: Sequence[float]) -> float:
    """The share of its whole change that a column makes in the first half of its rows. One that is text, or that does
    not change, is no time, and counts as all."""
    whole = values[-1] - values[0]
    return (values[len(values) // 2] - values[0]) / whole if abs(whole) > 0 else 1.0
