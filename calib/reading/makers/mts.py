"""MTS's 793 software, which writes a block whenever its buffer is full, and blocks of peaks between them."""

from dataclasses import replace

import numpy as np

from calib.reading.cells.grid import Grid
from calib.reading.cells.labels import parse_label
from calib.reading.cells.numerals import to_float
from calib.reading.makers.blocks import Block, find_blocks, has_readings, joined, others
from calib.reading.makers.export import NOT_USED, Export, Maker

_PEAKS = 4  # rows, in a block that holds only extremes
_RUNNING = ("Running Time", "Laufzeit")  # "Time" starts again with each procedure


def _export(grid: Grid) -> Export | None:
    mark = "," if "|,|" in ",".join(grid.row(0)) else "."
    blocks = find_blocks(grid)
    timed = list(filter(has_readings, blocks))
    if not timed:
        return None
    main = max(timed, key=lambda block: len(block.rows))
    clock = next((name for name in main.names if name in _RUNNING), "")
    used = _in_sequence(grid, timed, mark)
    export = joined(grid, used, lambda name: NOT_USED if clock not in ("", name) and _is_time(name) else name)
    # The line above the names is the block's title, with the time at which it was written.
    heading = grid[1 : max(export.header[0] - 1, 1)]
    return replace(export, heading=heading, mark=mark, notes=[*export.notes, *others(grid, blocks, used)])


def _is_time(name: str) -> bool:
    return parse_label(name).role == "time"


def _in_sequence(grid: Grid, blocks: list[Block], mark: str) -> list[Block]:
    """Without the short blocks that go back to times already logged."""
    used, latest = [], -np.inf
    for block in blocks:
        column = next((place for place, name in enumerate(block.names) if _is_time(name)), 0)
        first, last = (to_float(grid.columns[column][block.rows[end]].as_py(), mark) or 0.0 for end in (0, -1))
        if len(block.rows) > _PEAKS or first >= latest:
            used.append(block)
            latest = last
    return used


MTS_793 = Maker("MTS 793", r"^MTS793\|", _export, opens=True)
