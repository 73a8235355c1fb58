"""A recipe's ``[[compare]]`` tables: what to work out from a calibration, and the printed value."""

import re
from dataclasses import dataclass
from typing import Any

from calib.data.dataset import Dataset, Specimen
from calib.errors import suggestion
from calib.files.toml_keys import Keys

# Each kind of question, and the unit that its printed value must carry.
UNITS = {"parameter": "", "loss_at": "%", "time_to_loss": "K", "century_at": "years", "predict": "%"}
_NOTES = ("printed", "source", "remark")


@dataclass(frozen=True)
class Question:
    """``subject`` is a parameter's name, hours, a loss, temperatures in kelvin or a specimen, by ``kind``."""

    kind: str
    subject: Any
    printed: str
    source: str
    remark: str
    where: str


def read_question(keys: Keys, whole: Dataset, fitted: Dataset) -> Question:
    kind = keys.allow(*UNITS, *_NOTES).one_of(*UNITS)
    keys.allow(kind, *(_NOTES[1:] if kind == "predict" else _NOTES))
    subject: Any
    if kind == "predict":
        subject = _held_out(keys, whole, fitted)
    elif kind == "century_at":
        temperatures = keys.array(kind)
        subject = tuple(temperatures.quantity(position, "temperature") for position in temperatures)
    elif kind == "parameter":
        subject = keys.text(kind)
    else:
        subject = keys.quantity(kind, "time" if kind == "loss_at" else "share")
    printed = _printed(keys, UNITS[kind]) if "printed" in keys else ""
    return Question(kind, subject, printed, keys.text("source", ""), keys.text("remark", ""), keys.where(kind))


def _printed(keys: Keys, unit: str) -> str:
    """The number as text, since its last digit says how closely ours must meet it."""
    match = re.fullmatch(rf"\s*(-?[0-9]{{1,12}}(?:\.[0-9]{{1,12}})?)\s*{unit}\s*", keys.text("printed"))
    if not match:
        example = f"2.5 {unit}".strip()
        raise keys.error("printed", "this cannot be compared", f'Write the printed digits, such as "{example}".')
    return match[1]


def _held_out(keys: Keys, whole: Dataset, fitted: Dataset) -> Specimen:
    name, known = keys.text("predict"), {specimen.name: specimen for specimen in whole.specimens}
    if name not in known:
        raise keys.error("predict", f'{whole.name} has no specimen "{name}"', suggestion(name, known))
    if known[name] in fitted.specimens:
        raise keys.error("predict", f'"{name}" is in the fit', "List the specimens to fit, and leave it out.")
    return known[name]
