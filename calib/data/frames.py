"""A dataset as a DataFrame.

Columns hold all that a table can, so the frame may be saved as CSV and read like a lab's file. The rest, such as a
change of temperature between two readings, travels in ``attrs``, and is used while those columns are as they were.
"""

import json
from dataclasses import replace
from typing import Any

import pandas as pd

from calib.data.dataset import Dataset, Specimen
from calib.data.description import describe
from calib.messages.storage import to_stored
from calib.units import celsius

KEY = "calib"
READINGS = NAME, TIME, LOSS = "specimen", "time (h)", "loss (fraction)"
ERRORS = "standard deviation (fraction)"


def to_frame(dataset: Dataset) -> pd.DataFrame:
    tables = [
        pd.DataFrame({NAME: s.name, TIME: s.hours, LOSS: s.loss, **_errors(s), **condition_columns(s, dataset)})
        for s in dataset.specimens
    ]
    frame = pd.concat(tables, ignore_index=True)
    bare = [replace(specimen, log=None, places={}, errors=None) for specimen in dataset.specimens]
    frame.attrs[KEY] = json.dumps(to_stored(describe(replace(dataset, specimens=tuple(bare)))))
    return frame


def _errors(specimen: Specimen) -> dict[str, Any]:
    return {} if specimen.errors is None else {ERRORS: specimen.errors}


def condition_columns(specimen: Specimen, dataset: Dataset) -> dict[str, Any]:
    steel, (kelvin, strain) = specimen.steel, specimen.conditions()
    columns = {
        "initial stress (MPa)": specimen.initial_stress,
        "initial load (kN)": specimen.load and specimen.load / 1e3,
        "stress ratio (fraction)": specimen.over_fpu,
        "temperature (°C)": None if kelvin is None else [celsius(value) for value in kelvin],
        "strain change (microstrain)": None if strain is None else 1e6 * strain,
        "fpu (MPa)": steel.fpu,
        "fpy (MPa)": steel.fpy,
        "breaking load (kN)": steel.breaking_load and steel.breaking_load / 1e3,
        "proof load (kN)": steel.proof_load and steel.proof_load / 1e3,
        "area (mm2)": steel.area,
        "modulus (MPa)": None if strain is None else steel.modulus,
        "origin": dataset.origin,
        "citation": dataset.citation or None,
    }
    return {name: values for name, values in columns.items() if values is not None}
