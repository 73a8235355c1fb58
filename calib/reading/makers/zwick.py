"""ZwickRoell's testXpert, whose channels are "standard" ones, and which calls the cross-section S0."""

import re
from dataclasses import replace

from calib.reading.cells.grid import Grid
from calib.reading.makers.blocks import specimens
from calib.reading.makers.export import Export, Maker


def _export(grid: Grid) -> Export | None:
    export = specimens(grid, _meaning)
    return export and replace(export, heading=export.heading.rewritten(0, r"^(.* )?S\{?\\?(lo )?0\}?$", "Area"))


def _meaning(name: str) -> str:
    from_crosshead = re.fullmatch(r"(?i)nominal strain|nominelle dehnung", name)
    return "Crosshead" if from_crosshead else re.sub(r"(?i)standard ?|estándar", "", name)


TESTXPERT = Maker(
    "ZwickRoell testXpert", r"(?i)standard ?(force|kraft|load cell)|force standard|fuerza estándar", _export
)
