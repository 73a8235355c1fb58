"""A calibrated steel's χr beside Table A1, as text."""

from textwrap import fill

from calib.design.chi_r.calibrated import DIFFERENCES, SteelTable, beside_paper
from calib.report import formatting
from calib.report.captions import MEANING
from calib.report.formatting import amount_text
from calib.report.terminal.chi_r import cell_text
from calib.report.terminal.design import closing_text


def steel_text(own: SteelTable) -> str:
    rows = [
        [f"{lambda_:g}", f"{omega:g}", amount_text(cell) if cell else "no relaxation", cell_text(paper)]
        for lambda_, omega, cell, paper in beside_paper(own)
    ]
    differences = "\n".join(fill(f"- {line}", 110, subsequent_indent="  ") for line in DIFFERENCES)
    return (
        f"χr of a calibrated steel, beside Ghali & Treviño 1985\n{MEANING}\n\n"
        f"{formatting.table(['λ', 'Ω', 'this steel', 'Table A1 (Eq. A1)'], rows)}\n\n"
        f"How the two differ:\n{differences}{closing_text(own.basis, own.warnings)}"
    )
