"""A design worksheet as text, with shares in percent."""

from collections.abc import Iterable, Mapping

from calib.design.worksheet import Basis, Line, Worksheet
from calib.messages.message import as_flags
from calib.report import formatting
from calib.report.captions import all_warnings, caption
from calib.report.formatting import amount_text


def closing_text(basis: Basis | None, warnings: Iterable[str]) -> str:
    """What goes under a table."""
    lines = [caption(basis)] if basis else []
    if basis and basis.origin:
        lines.append("Ranges in brackets are 95 % intervals, from the calibration alone.")
    lines += [f"Warning: {as_flags(warning)}" for warning in all_warnings(basis, warnings)]
    return "\n\n" + "\n".join(lines) if lines else ""


def sheet_text(sheet: Worksheet) -> str:
    header = ["", "result", *("χr assumed" for _ in sheet.trials), ""]
    rows = [
        [line.label, _cell(line, sheet.units), *(_median(each, sheet.units) for each in trials), line.source]
        for line, *trials in zip(sheet.lines, *sheet.trials, strict=True)
    ]
    return f"{sheet.title}\n\n{formatting.table(header, rows)}{closing_text(sheet.basis, sheet.warnings)}"


def _cell(line: Line, units: Mapping[str, str]) -> str:
    if line.kind == "count":
        return f"{line.amount.value:g}"
    unit = "%" if line.kind == "share" else units.get(line.kind, "")
    return amount_text(line.amount.in_unit(unit), unit)


def _median(line: Line, units: Mapping[str, str]) -> str:
    """Three columns of intervals would not fit a screen."""
    return _cell(line, units).partition(" (")[0]
