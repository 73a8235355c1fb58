"""From a path or a DataFrame to its table, with the start of the account."""

import hashlib
import os
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from calib.data.account import Account
from calib.data.cells.grid import Grid, frame_grid
from calib.data.formats.delimited import SEPARATORS, text_grid
from calib.data.formats.parquet_table import PARQUET, parquet_grid
from calib.data.formats.tdms import TDMS, group_grids
from calib.data.formats.workbook import is_workbook, sheet_grids, which_sheet
from calib.data.makers.known import exported_table
from calib.data.opening.code_pages import CODE_PAGES
from calib.data.opening.decoding import decode, read_bytes
from calib.data.overrides import Overrides
from calib.data.table.layout import NoTableError, Table, find_table
from calib.errors import InputError
from calib.grammar import listed, quoted

if TYPE_CHECKING:
    import pandas as pd


class Opened(NamedTuple):
    table: Table
    account: Account
    sha256: str = ""


def as_source(source: object) -> "Path | pd.DataFrame":
    if isinstance(source, str | os.PathLike):
        return Path(source)
    import pandas as pd

    if not isinstance(source, pd.DataFrame):
        raise InputError(f"A {type(source).__name__} cannot be read.\nGive the path of a file, or a DataFrame.")
    return source


def open_table(source: "Path | pd.DataFrame", wanted: tuple[str, ...], overrides: Overrides) -> Opened:
    """Find the table that has a time and one of the ``wanted`` roles."""
    if not isinstance(source, Path):
        return Opened(_table(frame_grid(source, "DataFrame"), wanted, overrides), Account("DataFrame"))
    raw = read_bytes(source)
    account = Account(source.name.encode(errors="replace").decode())
    with ThreadPoolExecutor(1) as pool:  # a large file's checksum takes half as long as its parsing
        checksum = pool.submit(hashlib.sha256, raw)
        table = _from_bytes(raw, str(source), wanted, overrides, account)
    if table.body.noun == "column":
        account.note("Format", "the table runs across, so each of its rows is called a column below")
    for note in table.notes:
        account.note("Format", note)
    for warning in table.warnings:
        account.warn("Format", warning)
    account.note("Header", table.grid.places(table.header_rows) if table.header_rows else "none")
    return Opened(table, account, checksum.result().hexdigest())


def _table(grid: Grid, wanted: tuple[str, ...], overrides: Overrides) -> Table:
    return find_table(grid, wanted, overrides, exported_table(grid, overrides))


def _from_bytes(raw: bytes, where: str, wanted: tuple[str, ...], overrides: Overrides, account: Account) -> Table:
    if is_workbook(raw) or raw.startswith(TDMS):
        read, kind, part = (sheet_grids, "workbook", "sheet") if is_workbook(raw) else (group_grids, "TDMS", "group")
        grids, names = read(raw, where, overrides.sheet)
        table = _only_table(grids, names, where, part, wanted, overrides)
        others = [quoted(name) for name in names if name != table.grid.sheet]
        unused = f"; not used: {listed(others)}" if others else ""
        account.note("Format", f"{kind}, {part} {quoted(table.grid.sheet)}{unused}")
        return table
    if raw.startswith(PARQUET):
        account.note("Format", "Parquet table")
        return _table(parquet_grid(raw, where), wanted, overrides)
    raw, encoding, rival = decode(raw, where, overrides.encoding)
    grid = text_grid(raw, where)
    account.note("Format", f"text in {encoding}, separated by {SEPARATORS[grid.separator]}")
    if rival:
        cure = f"if names look wrong, give another, such as --encoding {rival} ({CODE_PAGES[rival]})"
        account.warn("Format", f"the encoding is a guess ({encoding}); {cure}")
    return _table(grid, wanted, overrides)


def _only_table(
    grids: dict[str, Grid], names: list[str], where: str, part: str, wanted: tuple[str, ...], overrides: Overrides
) -> Table:
    """The table of the one sheet, or other ``part`` of a file, that has any."""
    tables, failures = {}, {}
    for name, grid in grids.items():
        try:
            tables[name] = _table(grid, wanted, overrides)
        except NoTableError as error:
            failures[len(grid) * len(grid.columns)] = error
    if len(tables) == 1:
        return tables.popitem()[1]
    if tables:
        raise InputError(
            f"{where}: {part}s {listed([quoted(name) for name in tables], 12)} each hold a table.\n"
            "Choose one with --sheet.",
            question=which_sheet(tables),
        )
    if failures:
        raise failures[max(failures)]
    if part == "sheet" and names:
        raise InputError(f"{where}: no sheet is visible.\nName one with --sheet.", question=which_sheet(names))
    raise InputError(f"{where}: the file holds no readings.\nExport them again.")
