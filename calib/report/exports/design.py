"""A design worksheet as JSON and CSV, with shares as fractions."""

from collections.abc import Iterable, Mapping
from typing import Any

from calib.design.worksheet import Basis, Line, Worksheet
from calib.report import formatting
from calib.report.captions import all_warnings
from calib.report.exports.excel import for_excel


def closing_json(basis: Basis | None, warnings: Iterable[str]) -> dict[str, Any]:
    return {
        "relaxation": {"source": basis.source, "origin": basis.origin} if basis else None,
        "warnings": all_warnings(basis, warnings),
    }


def sheet_json(sheet: Worksheet) -> dict[str, Any]:
    document: dict[str, Any] = {"format": 1, "results": _results(sheet.lines, sheet.units)}
    if sheet.trials:
        document["trials"] = [_results(trial, sheet.units) for trial in sheet.trials]
    return document | closing_json(sheet.basis, sheet.warnings)


def sheet_csv(sheet: Worksheet) -> str:
    results = _results(sheet.lines, sheet.units)
    relaxation = sheet.basis.source if sheet.basis else ""
    rows = [[line.key, line.label, *results[line.key].values(), line.source, relaxation] for line in sheet.lines]
    header = ["key", "quantity", "value", "low", "high", "unit", "source", "relaxation"]
    return for_excel(formatting.csv_text(header, rows))


def _results(lines: Iterable[Line], units: Mapping[str, str]) -> dict[str, dict[str, Any]]:
    return {
        line.key: line.amount.in_unit(units.get(line.kind, ""))._asdict() | {"unit": units.get(line.kind, "")}
        for line in lines
    }
