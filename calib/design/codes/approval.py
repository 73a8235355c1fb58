"""The relaxation table of a steel's approval: linear in σ/fpu and in the logarithm of time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from calib import units
from calib.design.codes.case import Case, require
from calib.files.toml_keys import Keys


@dataclass(frozen=True)
class Approval:
    """``rows`` maps σ/fpu to {hours: loss}, both rising. Rows need not have the same times."""

    rows: Mapping[float, Mapping[float, float]]
    none_below: float = 0.0

    def loss(self, case: Case) -> float:
        if case.over_fpu < self.none_below:
            return 0.0
        losses = {
            ratio: float(np.interp(math.log(case.hours), np.log(list(row)), list(row.values())))
            for ratio, row in self.rows.items()
            if min(row) * (1 - 1e-9) <= case.hours <= max(row) * (1 + 1e-9)
        }
        require(bool(losses), f"has no row that covers {case.hours:.7g} h")
        return case.by_ratio(list(losses), list(losses.values()))


def read_approval(keys: Keys) -> Approval:
    keys.allow("none_below", "row")
    none_below = keys.number("none_below", 0.0, within=(0, 1))
    rows: dict[float, dict[float, float]] = {}
    for row in keys.tables("row"):
        ratio = row.allow("ratio", "loss").number("ratio", within=(none_below, 1))
        if ratio in rows:
            raise row.error("ratio", f"there is already a row for {ratio:g}", "Give each ratio once.")
        rows[ratio] = _cells(row)
    return Approval(dict(sorted(rows.items())), none_below)


def _cells(row: Keys) -> dict[float, float]:
    cells = row.table("loss")
    found = sorted(
        (
            units.positive(time, "time", where=cells.where(time)).value,
            cells.quantity(time, "share", sign="zero or more"),
        )
        for time in cells
    )
    rising = all(early[0] < late[0] and early[1] <= late[1] for early, late in pairwise(found))
    if not (found and rising and found[-1][1] < 1):
        raise row.error(
            "loss",
            "this needs losses below 100 % that never fall, each at its own time",
            'Write them as { "1000 h" = "2.5 %", "5000 h" = "3.5 %" }.',
        )
    return dict(found)
