"""Parsing with Arrow, which is fast but wants rows of one width, as titles and footers are not."""

import csv
from itertools import groupby, pairwise

import pyarrow as pa
from pyarrow import csv as arrow_csv

from calib.errors import InputError
from calib.files import limits
from calib.reading.cells.grid import text_columns
from calib.reading.cells.threads import MEMORY, each

_PIECE = 1 << 21  # bytes for one thread
_BLOCK = 1 << 20  # small enough for the parser to reuse its buffers; also the longest line


def parse_rows(utf8: bytes, delimiter: str, width: int, quotes: bool, where: str) -> pa.Table:
    """Every row as text, in order, padded to the widest. ``width`` is the usual number of cells."""
    limits.check_shape(0, width, where)
    # A quoted cell may span lines, so only text without quotes can be cut at any line end.
    cuts = [] if quotes else [utf8.find(b"\n", start) + 1 for start in range(_PIECE, len(utf8), _PIECE)]
    pieces = [pa.py_buffer(utf8)[start:end] for start, end in pairwise(sorted({0, *cuts, len(utf8)}))]
    try:
        parts = each(lambda piece: _parse(piece, delimiter, width, quotes), pieces)
    except (pa.ArrowInvalid, csv.Error):
        raise InputError(
            f"{where}: a line is far too long, or a quotation mark is never closed.\nSave the table again as CSV."
        ) from None
    widest = max([width, *(len(row) for _, odd in parts for row in odd.values())])
    limits.check_shape(sum(len(table) + len(odd) for table, odd in parts), widest, where)
    return pa.concat_tables([_merged(table, odd, widest) for table, odd in parts])


def _parse(piece: pa.Buffer, delimiter: str, width: int, quotes: bool) -> tuple[pa.Table, dict[int, list[str]]]:
    """The rows of the usual width, and the others by their position."""
    odd: dict[int, str] = {}

    def set_aside(row: arrow_csv.InvalidRow) -> str:
        odd[row.number - 1] = row.text
        return "skip"

    names = [str(position) for position in range(width)]
    table = arrow_csv.read_csv(
        pa.BufferReader(piece),
        arrow_csv.ReadOptions(use_threads=False, column_names=names, block_size=_BLOCK),
        arrow_csv.ParseOptions(
            delimiter=delimiter,
            newlines_in_values=quotes,
            ignore_empty_lines=False,
            invalid_row_handler=set_aside,
        ),
        arrow_csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        memory_pool=MEMORY,
    )
    return table, {row: next(csv.reader([text], delimiter=delimiter), []) for row, text in odd.items()}


def _merged(table: pa.Table, odd: dict[int, list[str]], width: int) -> pa.Table:
    names = [str(position) for position in range(width)]
    if width > table.num_columns:
        table = pa.table(table.columns + [pa.repeat("", len(table))] * (width - table.num_columns), names)
    if not odd:
        return table
    others = pa.table(list(text_columns([*odd.values(), [""] * width])), names)
    pieces, regular, placed = [], 0, 0
    for regular_before, run in groupby(row - count for count, row in enumerate(odd)):
        length = len(list(run))
        pieces += [table[regular:regular_before], others[placed : placed + length]]
        regular, placed = regular_before, placed + length
    whole = pa.concat_tables([*pieces, table[regular:]])
    return whole.combine_chunks() if len(pieces) > 20 else whole
