"""A tendon's losses as JSON and files."""

from typing import Any

from calib.design.tendon.losses import LOSSES, Profile
from calib.design.worksheet import Worksheet
from calib.report import formatting
from calib.report.captions import caption
from calib.report.exports.design import sheet_csv, sheet_json
from calib.report.exports.excel import for_excel
from calib.units import express


def tendon_json(sheet: Worksheet, profile: Profile) -> dict[str, Any]:
    units = {"station_unit": sheet.units["station"], "force_unit": sheet.units["force"]}
    return sheet_json(sheet) | {"profile": units | _columns(sheet, profile)}


def tendon_files(sheet: Worksheet, profile: Profile) -> dict[str, str | bytes]:
    from calib.report.figures.design import chart_files, force_along

    columns = _columns(sheet, profile)
    header = [f"{key} ({sheet.units['station' if key == 'station' else 'force']})" for key in columns]
    relaxation = sheet.basis.source if sheet.basis else ""
    rows = [[*row, relaxation] for row in zip(*columns.values(), strict=True)]
    names = {key: name for key, (name, _) in LOSSES.items()}
    return {
        "tendon.csv": sheet_csv(sheet),
        "tendon-profile.csv": for_excel(formatting.csv_text([*header, "relaxation"], rows)),
    } | chart_files("tendon", lambda: force_along(profile, names, sheet.units), caption(sheet.basis))


def _columns(sheet: Worksheet, profile: Profile) -> dict[str, list[Any]]:
    """The stations, the force after each loss, and the interval of the last."""
    columns: dict[str, list[Any]] = {
        "station": [express(station, sheet.units["station"]) for station in profile.stations.tolist()]
    }
    for key, forces in profile.after.items():
        values, lows, highs = zip(*(force.in_unit(sheet.units["force"]) for force in forces), strict=True)
        columns[f"after_{key}"] = list(values)
    return columns | {"low": list(lows), "high": list(highs)}
