"""A specimen's facts from all their sources: flags first, then columns, its header, and key-value lines."""

import re

import numpy as np

from calib.data.dataset import Specimen
from calib.errors import InputError
from calib.messages.message import marked
from calib.messages.settings import Setting
from calib.reading.account import Account
from calib.reading.cells.grid import Rows
from calib.reading.cells.labels import unit_of
from calib.reading.facts import KINDS, Facts, show, with_facts, with_initial
from calib.reading.table.key_lines import KeyLines
from calib.reading.table.parsed import Parsed
from calib.reading.table.tracks import Track
from calib.steel import STRAND_MODULUS, Steel
from calib.units import Quantity

# A condition in a header, as in "Loss at 40 °C" or "Loss, 0.7 fpu".
_CONDITION = re.compile(r"(?<![\w.,])(-?\d+(?:[.,]\d\d?)?)\s*(°[CF]|MPa|ksi|%|(?=\s*fp[uk]))", re.IGNORECASE)
# Without its degree sign, a C may be part of a name such as 10C. It is a unit after a space, where the name holds
# nothing but conditions, or beside another condition.
_BARE_CELSIUS = re.compile(r"(?<![\w.,])(\d{2,3})(\s*)C\b")


def described_specimen(
    parsed: Parsed, track: Track, rows: Rows, stated: KeyLines, given: Facts, account: Account
) -> Specimen:
    """A specimen with all its facts and no readings yet."""
    known = {name: dict(kinds) for name, kinds in stated.quantities.items()}
    own: dict[str, dict[str, float]] = {}
    in_header = _in_header(track.reading.label.name)
    for name, found in in_header:
        account.note("Stated", f"{name} {show(found)}, in the header")
    for name, found in in_header + _in_columns(parsed, track, rows):
        if getattr(given, name) is not None:
            account.note("Stated", f"{name} {show(found)} is overridden by the value given for {Setting(name)}")
        own.setdefault(name, {})[found.kind] = found.value
    known |= own

    def get(name: str, kind: str = "") -> float | None:
        return known.get(name, {}).get(kind or KINDS[name][0])

    try:
        steel = Steel(
            **{name: None if getattr(given, name) else get(name) for name in ("fpu", "fpy", "area")},  # type: ignore[arg-type]
            breaking_load=None if given.fpu else get("fpu", "force"),
            proof_load=None if given.fpy else get("fpy", "force"),
            modulus=get("modulus") or STRAND_MODULUS,
        )
        specimen = Specimen("", np.empty(0), np.empty(0), temperature=get("temperature"), steel=steel)
        for kind, value in known.get("initial", {}).items():
            specimen = with_initial(specimen, kind, value)
        return with_facts(specimen, given)
    except InputError as error:
        raise InputError(f"{account.place}: {marked(error)}", question=error.question) from None


def _in_header(name: str) -> list[tuple[str, Quantity]]:
    found = []
    if (bare := _BARE_CELSIUS.search(name)) and (_CONDITION.search(name) or (bare[2] and bare[0] == name)):
        name = _BARE_CELSIUS.sub(r"\1 °C", name)
    for number, spelling in _CONDITION.findall(name):
        unit = unit_of(spelling or "fraction")
        assert unit is not None
        value = Quantity(float(number.replace(",", ".")) * unit.size + unit.zero, unit.kind)
        found.append(("temperature" if unit.kind == "temperature" else "initial", value))
    return found


def _in_columns(parsed: Parsed, track: Track, rows: Rows) -> list[tuple[str, Quantity]]:
    found = []
    for column in track.stated:
        values = parsed.values[column][rows]
        filled = np.flatnonzero(~np.isnan(values))
        if not len(filled):
            continue
        first = float(values[filled[0]])
        wrong = filled[(values[filled] != first) | (first <= 0)]
        if len(wrong):
            cause = "is not above zero" if first <= 0 else "changes within one specimen"
            raise InputError(
                f"{parsed.table.body.place(rows[wrong[0]])}: {column} {cause}.\n"
                'Correct it; or if these are different tests, name each in a "Specimen" column.'
            )
        found.append((column.label.role, Quantity(first, column.unit("").kind)))
    return found
