"""A calibrated steel's χr as CSV, JSON and chart files."""

from typing import Any

from calib.design.chi_r.calibrated import DIFFERENCES, SteelTable, beside_paper
from calib.report import formatting
from calib.report.captions import MEANING, caption
from calib.report.exports.chi_r import table_json
from calib.report.exports.design import closing_json
from calib.report.exports.excel import for_excel


def steel_csv(own: SteelTable) -> str:
    rows = [
        [lambda_, omega, *(cell or (None, None, None)), paper, own.basis.source]
        for lambda_, omega, cell, paper in beside_paper(own)
    ]
    return formatting.csv_text(["lambda", "omega", "chi_r", "low", "high", "eq_a1", "relaxation"], rows)


def steel_json(own: SteelTable) -> dict[str, Any]:
    paper = table_json(own.grid)
    steel = {
        key: [[cell[part] if cell else None for cell in row] for row in own.cells]
        for part, key in enumerate(("chi_r", "low", "high"))
    }
    beside = {"eq_a1": paper["chi_r"], "hours": own.hours, "differences": list(DIFFERENCES)}
    return paper | steel | beside | closing_json(own.basis, own.warnings)


def steel_files(own: SteelTable) -> dict[str, str | bytes]:
    from calib.report.figures.chi_r import steel_chart
    from calib.report.figures.design import chart_files

    chart = chart_files("chi-r-steel", lambda: steel_chart(own), f"{MEANING}. {caption(own.basis)}")
    return {"chi-r-steel.csv": for_excel(steel_csv(own))} | chart
