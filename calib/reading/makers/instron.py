"""Instron's Bluehill, whose units stand in brackets under the names, and WaveMatrix."""

import re
from dataclasses import replace

from calib.reading.cells.grid import Grid
from calib.reading.makers.blocks import specimens
from calib.reading.makers.export import NOT_USED, Export, Maker


def _bluehill(grid: Grid) -> Export | None:
    """A channel such as ``Tensile strain (Strain 1)`` only restates the one that it names."""
    export = specimens(grid)
    if export is None or (_starts_with_a_counter(export) and export.names[-1] != "Specimen"):
        return None
    strains = [f"({name.partition(' (')[0]})" for name in export.names if name.startswith("Strain")]
    return replace(export, meanings=[NOT_USED if any(s in name for s in strains) else name for name in export.meanings])


def _starts_with_a_counter(export: Export) -> bool:
    """As a laboratory's own form does. Bluehill's first column has a unit, or no name."""
    return bool(export.names[0]) and "(" not in export.names[0]


def _wavematrix(grid: Grid) -> Export:
    """Each channel names its controller, as in ``Load(8800 (0,1):Load) (kN)``, and each cycle has a clock."""
    names = grid.row(0)
    meanings = [NOT_USED if "Cycle" in name else re.sub(r"\(.*:.*?\)(?= *\()", "", name) for name in names]
    return Export(names, meanings, grid[1:], [0], grid[:0])


BLUEHILL = Maker("Instron Bluehill", r"^(?=.*\((s|sec|min|h|hr)\))(\t|\([^\t\n]*\))+$", _bluehill)
WAVEMATRIX = Maker("Instron WaveMatrix", r"^Total Time \(\w+\)\t.*Cycle", _wavematrix, opens=True)
