import dataclasses
import json

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest

from calib.data import parquet
from calib.data.dataset import Dataset, Source, Specimen
from calib.errors import InputError
from calib.steel import History, Steel

STEEL = Steel(1860.0, 1670.0, 2e5, 1500.0, ((293.15, 1.0), (448.15, 0.85)), 140.0, 260400.0, 233800.0)
HISTORY = History(np.array([0.0, 24.0]), np.array([293.15, 313.15]), np.array([0.0, -4e-4]))
DATASET = Dataset(
    "钢绞线 <b>",
    (
        Specimen("=1+1", np.array([1.0, 30.0]), np.array([0.1, 1 / 3]), 1e-4, stress=1300.0, history=HISTORY),
        Specimen("é", np.array([0.1]), np.array([0.002]), temperature=293.15, load=182e3, steel=STEEL),
        Specimen("bare", np.array([5.0]), np.array([0.003]), ratio=0.7, places={5.0: "line 3"}, doubts=("a slip",)),
    ),
    origin="simulated",
    citation="Nobody 2000",
    description="Every field is in use.",
    assumptions=("one", "two"),
    sources=(Source("a.csv", "0" * 64, (("time", "hours"),), (("Heat", "7"),), "2024-03-01T09:30:00"),),
    warnings=("a gap",),
)


@pytest.fixture
def stored(tmp_path):
    path = tmp_path / "dataset.parquet"
    path.write_bytes(parquet.to_bytes(DATASET))
    return path


def rewrite(path, change):
    metadata = pq.read_metadata(path).metadata
    table, description = change(pq.read_table(path), json.loads(metadata[b"calib"]))
    pq.write_table(table.replace_schema_metadata(metadata | {b"calib": json.dumps(description)}), path)


def test_every_field_survives_a_round_trip(stored):
    np.testing.assert_equal(dataclasses.asdict(parquet.from_file(stored)), dataclasses.asdict(DATASET))


def test_the_same_dataset_gives_the_same_bytes(stored):
    assert parquet.to_bytes(parquet.from_file(stored)) == stored.read_bytes()


def test_pandas_sees_one_reading_a_row_with_its_conditions(stored):
    frame = pd.read_parquet(stored)
    assert list(frame.specimen) == ["=1+1", "=1+1", "é", "bare"]
    np.testing.assert_equal(frame.temperature_c.to_numpy(), [20, 40, 20, np.nan])
    np.testing.assert_equal(frame.initial_stress_mpa.to_numpy(), [1300, 1300, 1300, np.nan])
    assert list(frame.strain_change) == [0, -4e-4, 0, 0]


def test_the_file_states_its_format_origin_citation_and_units(stored):
    description = json.loads(pq.read_metadata(stored).metadata[b"calib"])
    assert (description["format"], description["origin"]) == (1, "simulated")
    assert description["citation"] == "Nobody 2000"
    assert description["units"]["columns"]["hours"] == "h"


def test_a_newer_format_is_refused_by_its_number(stored):
    rewrite(stored, lambda table, description: (table, {"format": 2}))
    with pytest.raises(InputError, match="this is format 2"):
        parquet.from_file(stored)


@pytest.mark.parametrize(
    "change",
    [
        lambda table, description: (table.slice(1), description),
        lambda table, description: (table.drop_columns("loss"), description),
        lambda table, description: (table, description | {"origin": "measured"}),
        lambda table, description: (table, [1]),
        lambda table, description: (table.set_column(0, "specimen", [["a", "a", "é", "bare"]]), description),
        lambda table, description: (table.set_column(3, "initial_stress_mpa", [[1400.0] * 4]), description),
        lambda table, description: (table.set_column(4, "temperature_c", [[20.0, 40, 20, 20]]), description),
    ],
)
def test_a_file_changed_outside_calib_is_refused(stored, change):
    rewrite(stored, change)
    with pytest.raises(InputError, match="damaged, or was changed"):
        parquet.from_file(stored)


def test_a_damaged_byte_is_refused_or_changes_nothing(stored):
    whole, refused = stored.read_bytes(), 0
    for place in range(0, len(whole), 13):
        stored.write_bytes(whole[:place] + bytes([whole[place] ^ 0x11]) + whole[place + 1 :])
        try:
            assert parquet.to_bytes(parquet.from_file(stored)) == whole
        except InputError:
            refused += 1
    assert refused > 100


def test_a_plain_table_a_cut_file_and_a_missing_one_are_not_datasets(stored, tmp_path):
    pd.read_parquet(stored).to_parquet(tmp_path / "plain.parquet")
    (tmp_path / "cut.parquet").write_bytes(stored.read_bytes()[:-20])
    assert parquet.is_dataset(stored)
    for name, cause in (("plain", "plain table"), ("cut", "damaged"), ("missing", "cannot be opened")):
        assert not parquet.is_dataset(tmp_path / f"{name}.parquet")
        with pytest.raises(InputError, match=cause):
            parquet.from_file(tmp_path / f"{name}.parquet")
