"""A calibration's parameters as CSV, Excel and LaTeX. Each keeps its status and the origin of the data."""

import io
import re
from typing import Any

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font

from calib.calibration.result import Calibration
from calib.design.codes.calibrated import origin_of
from calib.design.worksheet import Amount
from calib.laws.temperature import Q_OVER_KB
from calib.messages.message import in_words
from calib.report import formatting
from calib.report.formatting import amount_text
from calib.units import celsius

_LATEX = {character: f"\\{character}" for character in "#$%&_{}"} | {
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",  # after \\ it would open an optional argument
    "*": "{*}",
}


def parameter_rows(calibration: Calibration) -> list[dict[str, Any]]:
    """A row for each parameter of each law, which stays true when it is copied out alone."""
    return [
        {
            "law": fit.law.name,
            "parameter": parameter.name,
            "status": estimate.status,
            "value": estimate.value,
            "low": None if estimate.status == "fixed" else estimate.low,
            "high": None if estimate.status == "fixed" else estimate.high,
            "unit": parameter.unit,
            "law_accepted": fit.accepted,
            "reference_temperature_c": celsius(calibration.reference),
            "data": calibration.dataset.name,
            "origin": calibration.dataset.origin,
            "note": estimate.note,
        }
        for fit in calibration.fits
        for parameter in (*fit.law.parameters, Q_OVER_KB)
        for estimate in [fit.parameters[parameter.name]]
    ]


def parameter_files(calibration: Calibration) -> dict[str, str | bytes]:
    rows = parameter_rows(calibration)
    if not rows:
        return {}
    header, cells = list(rows[0]), [list(row.values()) for row in rows]
    return {
        "parameters.csv": formatting.csv_text(header, cells),
        "parameters.xlsx": _workbook({"parameters": [header, *cells], "about": _about(calibration)}),
        "parameters.tex": _latex(calibration, rows),
    }


def _about(calibration: Calibration) -> list[list[Any]]:
    dataset = calibration.dataset
    return [
        ["data", dataset.name],
        ["origin", origin_of(dataset)],
        ["citation", dataset.citation],
        ["value, low, high", "posterior median and 95 % interval"],
        ["status", "fitted; fixed (by the user or at a cited value); prior (the data hardly narrowed it)"],
        *([fit.law.name, fit.law.formula] for fit in calibration.fits),
        *(["warning", in_words(warning)] for warning in calibration.warnings),
    ]


def _workbook(sheets: dict[str, list[list[Any]]]) -> bytes:
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([ILLEGAL_CHARACTERS_RE.sub(" ", x) if isinstance(x, str) else x for x in row])
        for column in sheet.columns:
            width = max(len(cell.value) if isinstance(cell.value, str) else 10 for cell in column)
            sheet.column_dimensions[column[0].column_letter].width = min(width + 2, 100)
            column[0].font = Font(bold=True)
            for cell in column:
                if isinstance(cell.value, str):
                    cell.data_type = "s"  # openpyxl takes "=1+1" for a formula and "#N/A" for an error
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _latex(calibration: Calibration, rows: list[dict[str, Any]]) -> str:
    """A table that needs no package."""
    lines = [
        [
            row["law"] + ("" if row["law_accepted"] else " (rejected)"),
            row["parameter"],
            amount_text(Amount(row["value"], row["low"], row["high"]), row["unit"]),
            row["status"],
        ]
        for row in rows
    ]
    header, *body = (
        " & ".join(map(_escaped, line)) + r" \\"
        for line in (["Law", "Parameter", "Median (95 % interval)", "Status"], *lines)
    )
    dataset = calibration.dataset
    caption = (
        _escaped(f"Relaxation laws calibrated on {dataset.name} ({origin_of(dataset)}), ")
        + rf"at {celsius(calibration.reference):g}\,$^\circ$C. "
        + "The status prior marks a parameter that the data hardly narrowed."
    )
    table = [r"\begin{tabular}{llll}", r"\hline", header, r"\hline", *body, r"\hline", r"\end{tabular}"]
    return "\n".join([r"\begin{table}", r"\centering", rf"\caption{{{caption}}}", *table, r"\end{table}", ""])


def _escaped(words: str) -> str:
    return re.sub(r"[\x00-\x1f\x7f]", " ", words).translate(str.maketrans(_LATEX))
