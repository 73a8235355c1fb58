"""From another program's Parquet table to a grid of cells."""

from typing import TYPE_CHECKING

import numpy as np
import pyarrow as pa

from calib.errors import InputError
from calib.files import limits
from calib.grammar import quoted
from calib.reading.cells.grid import Grid, frame_grid

if TYPE_CHECKING:
    import pandas as pd

PARQUET = b"PAR1"
_DAY = 86_400_000  # milliseconds


def parquet_grid(raw: bytes, where: str) -> Grid:
    return frame_grid(_frame(raw, where), where)


def _frame(raw: bytes, where: str) -> "pd.DataFrame":
    from pyarrow import parquet

    try:
        file = parquet.ParquetFile(pa.BufferReader(raw))
        limits.check_shape(file.metadata.num_rows, file.metadata.num_columns, where, limits.TABLE_CELLS // 4)
        table = file.read()
        intervals = {column.path for column in file.schema if column.converted_type == "INTERVAL"}
        for position, name in enumerate(table.column_names):
            if name in intervals:
                durations = _durations(table.column(position), f"{where}, column {quoted(name)}")
                table = table.set_column(position, name, durations)
        return table.to_pandas()
    except InputError:
        raise
    except (pa.ArrowException, OSError, ValueError, KeyError, TypeError) as error:
        raise InputError(f"{where}: this Parquet file is damaged.\nExport it again.") from error


def _durations(intervals: pa.ChunkedArray, where: str) -> pa.Array:
    """Arrow gives an INTERVAL, which DuckDB writes, as its bytes: months, days and milliseconds in 32 bits each."""
    cells = intervals.to_pylist()
    parts = np.frombuffer(b"".join(cell or bytes(12) for cell in cells), "<u4").reshape(-1, 3)
    months, days, milliseconds = parts.T.astype(np.int64)
    if months.any():
        raise InputError(
            f"{where}: an interval counts calendar months, whose lengths it does not give.\n"
            "Export the times in hours or seconds, or as timestamps."
        )
    missing = np.array([cell is None for cell in cells], dtype=bool)
    return pa.array(_DAY * days + milliseconds, pa.duration("ms"), mask=missing)
