from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from calib.data import catalogue, parquet
from calib.reading.readers.read import read


@pytest.mark.parametrize("name", catalogue.names())
def test_a_frame_reads_back_as_its_dataset(name):
    dataset = read(name)
    frame = dataset.to_frame()
    assert len(frame) == dataset.readings
    assert parquet.to_bytes(read(frame)) == parquet.to_bytes(without_places(dataset))


def without_places(dataset):
    return replace(dataset, specimens=tuple(replace(s, places={}) for s in dataset.specimens))


@pytest.mark.parametrize("name", catalogue.names())
def test_a_frame_saved_as_csv_keeps_its_stresses_temperatures_and_origin(name, saved):
    dataset = read(name)
    again = read(saved(dataset.to_frame().to_csv(index=False)))
    assert (again.origin, again.citation) == (dataset.origin, dataset.citation)
    for ours, theirs in zip(again.specimens, dataset.specimens, strict=True):
        assert ours.name == theirs.name
        assert (ours.initial_stress, ours.over_fpu) == pytest.approx((theirs.initial_stress, theirs.over_fpu))
        np.testing.assert_allclose(ours.loss, theirs.loss)
        np.testing.assert_allclose(ours.conditions()[0], theirs.conditions()[0])


def test_chosen_rows_keep_their_conditions():
    frame = read("shinko").to_frame()
    dataset = read(frame.loc[(frame["specimen"] == "60C") & (frame["time (h)"] <= 100), list(frame)[:3]])
    [specimen] = dataset.specimens
    assert (dataset.origin, specimen.stress, specimen.temperature) == ("reconstructed", 1302, 333.15)
    assert specimen.hours[-1] <= 100


def test_an_edited_condition_is_used():
    frame = read("shinko").to_frame()
    frame.loc[frame["specimen"] == "20C", "temperature (°C)"] = 25
    dataset = read(frame)
    assert (dataset.origin, dataset.specimens[0].temperature) == ("reconstructed", pytest.approx(298.15))


def test_frames_that_are_joined_have_the_weaker_origin():
    dataset = read(pd.concat([read(name).to_frame() for name in ("strand-certificate", "shinko")]))
    assert dataset.origin == "reconstructed"
    assert dataset.specimens[0].load == pytest.approx(26_980)


def test_a_frame_survives_parquet(tmp_path):
    read("rostasy").to_frame().to_parquet(tmp_path / "frame.parquet")
    dataset = read(pd.read_parquet(tmp_path / "frame.parquet"))
    assert (dataset.origin, dataset.specimens[0].steel) == ("simulated", read("rostasy").specimens[0].steel)
