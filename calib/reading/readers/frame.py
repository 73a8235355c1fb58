"""A DataFrame that a dataset gave, taken back with all that its ``attrs`` hold."""

import json
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from calib.data.dataset import Dataset, Specimen
from calib.data.description import dataset_of, specimen_of
from calib.data.frames import ERRORS, KEY, LOSS, NAME, READINGS, TIME, condition_columns
from calib.errors import InputError
from calib.messages.storage import from_stored
from calib.reading.cells.labels import parse_label


def from_frame(frame: pd.DataFrame) -> Dataset | None:
    """The dataset of a frame that ``Dataset.to_frame`` made, whose rows may since have been chosen or corrected.

    None for any other frame, and for one whose conditions were changed: that is a table like any other.
    """
    if KEY not in frame.attrs or not set(READINGS) <= set(frame.columns) or not frame.columns.is_unique:
        return None
    try:
        description = from_stored(json.loads(frame.attrs[KEY]))
        entries = {entry["name"]: entry for entry in description["specimens"]}
        groups = [(entries[name], rows) for name, rows in frame.groupby(NAME, sort=False, dropna=False)]
        specimens = [_specimen(entry, rows) for entry, rows in groups]
        dataset = dataset_of(description, specimens)
        kept = all(
            _as_written(rows, condition_columns(s, dataset)) for s, (_, rows) in zip(specimens, groups, strict=True)
        )
    except (InputError, LookupError, TypeError, ValueError):
        return None
    return dataset if kept else None


def _specimen(entry: dict[str, Any], rows: pd.DataFrame) -> Specimen:
    specimen = specimen_of(entry, *(rows[column].to_numpy(float, copy=True) for column in (TIME, LOSS)))
    has_errors = ERRORS in rows and rows[ERRORS].notna().any()
    return replace(specimen, errors=rows[ERRORS].to_numpy(float, copy=True)) if has_errors else specimen


def _as_written(rows: pd.DataFrame, written: dict[str, Any]) -> bool:
    def same(name: str) -> bool:
        if name not in written:
            return not parse_label(str(name)).role or bool(rows[name].isna().all())
        if isinstance(written[name], str):
            return bool((rows[name] == written[name]).all())
        return np.allclose(rows[name].to_numpy(float), written[name], rtol=1e-9)

    return all(same(name) for name in rows.columns if name not in (*READINGS, ERRORS))
