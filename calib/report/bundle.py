"""Everything that ``calib export`` gives: its files and its JSON."""

from typing import Any

from calib.calibration.request import Time
from calib.calibration.result import Calibration
from calib.calibration.stored import data_facts
from calib.design.solvers.target import DAY, NEARBY, Agreement, Target, read_target
from calib.design.solvers.terms import Terms, terms_of
from calib.files.toml_keys import Keys
from calib.report.exports.excel import all_for_excel
from calib.report.exports.parameters import parameter_files, parameter_rows
from calib.report.exports.solvers import creep, oofem, table
from calib.report.pages.programs import PAGE, programs_page
from calib.units import as_text, celsius


def export_files(
    calibration: Calibration,
    *,
    stress: str | None = None,
    ratio: float | str | None = None,
    fpu: str | None = None,
    temperature: str | None = None,
    life: Time | None = None,
    curve: str = "median",
) -> dict[str, bytes]:
    """Every export by its file's name, for conditions written as on the command line."""
    life = None if life is None else f"{life}h" if isinstance(life, int | float) else as_text(life)
    keys = Keys({}).overridden(stress=stress, ratio=ratio, fpu=fpu, temperature=temperature, life=life, curve=curve)
    return files_of(terms_of(read_target(calibration, keys)))


def files_of(terms: Terms) -> dict[str, bytes]:
    files = {
        PAGE: programs_page(terms),
        **oofem.oofem_files(terms),
        **creep.creep_files(terms),
        **table.table_files(terms),
        **all_for_excel(parameter_files(terms.target.calibration)),
    }
    return {name: content.encode() if isinstance(content, str) else content for name, content in files.items()}


def export_json(terms: Terms) -> dict[str, Any]:
    target, record, card = terms.target, terms.oofem, terms.creep
    return {
        "format": 1,
        "data": data_facts(target.calibration.dataset),
        "design": _design(target),
        "oofem": {
            "record": None if isinstance(record, str) else oofem.record_line(record),
            "remarks": oofem.record_remarks(terms),
            **_agreement(None if isinstance(record, str) else record.agreement),
        },
        "creep": {
            "card": None if isinstance(card, str) else "\n".join(creep.card_lines(card)),
            "remarks": creep.card_remarks(terms),
            **_agreement(None if isinstance(card, str) else card.agreement),
        },
        "table": {
            "days": (target.rows / DAY).tolist(),
            "loss": target.at(target.rows).tolist(),
            **_agreement(terms.table),
        },
        "programs": {
            name: {"values": None, "remarks": [entry], **_agreement(None)}
            if isinstance(entry, str)
            else {"values": dict(entry.values), "remarks": [], **_agreement(entry.agreement)}
            for name, entry in terms.typed.items()
        },
        "parameters": parameter_rows(target.calibration),
        "warnings": target.warnings,
    }


def _design(target: Target) -> dict[str, Any]:
    return {
        "curve": target.curve,
        "stress_mpa": target.stress,
        "ratio": target.specimen.over_fpu,
        "temperature_c": celsius(target.specimen.temperature or target.calibration.reference),
        "from_hours": target.start,
        "life_hours": target.life,
        "nearby": list(NEARBY),
        "hours": target.checks.tolist(),
        "losses": target.at(target.checks).tolist(),
    }


def _agreement(agreement: Agreement | None) -> dict[str, Any]:
    return vars(agreement) if agreement else {"losses": None, "error": None, "nearby_error": None}
