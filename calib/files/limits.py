"""How much one input may hold. Each limit lies far above a real test and is checked before the work."""

from calib.errors import InputError

FILE_BYTES = 1_000_000_000  # a year of readings, one a second
UNPACKED_BYTES = 500_000_000  # a sheet's million rows unpack to about a third of this
SHEET_CELLS = 20_000_000
TABLE_CELLS = 200_000_000
COLUMNS = 4_000
SPECIMENS = 1_000
BLOCKS = 100_000


def check_limit(count: int, limit: int, what: str, where: object, cure: str) -> None:
    if count > limit:
        raise InputError(f"{where}: {count:,} {what} are more than the limit of {limit:,}.\n{cure}")


def check_shape(rows: int, columns: int, where: object, cells: int = TABLE_CELLS) -> None:
    cure = "Keep only the table of readings, and delete stray cells far from it."
    check_limit(columns, COLUMNS, "columns", where, cure)
    check_limit(rows * columns, cells, "cells", where, cure)
