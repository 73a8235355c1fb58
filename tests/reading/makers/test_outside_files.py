"""Invented tests in the layouts and shapes of real exports, with the results that came with them."""

import pytest

from calib.errors import InputError
from calib.reading.readers.read import read

USUAL = (
    "benchlink.csv catman.asc instron-section.csv instron-stress-strain.csv labview-force.lvm mts-blocks.dat "
    "relaxation-stress.csv ta-dma.txt toa5-avg.dat toa5-smp.dat unit-pa.csv"
)
# The last time in hours, the loss then in percent, and what a warning must say.
RESULTS = dict.fromkeys(USUAL.split(), (1000, 2.0, "")) | {
    "czech-name.csv": (1000, 2.0, "the encoding is a guess"),
    "dip-after-peak.csv": (1000, 2.0, "dip"),
    "graphtec-overrange.csv": (1000, 2.0, "out of range"),
    "hot-deep.csv": (140, 62.0, ""),
    "hot25.csv": (140, 25.0, ""),
    "mts-peak-block.dat": (100, 1.29, ""),
    "short-then-unload.csv": (480 / 3600, 0.367, "unloaded"),
    "sixty-days.xlsx": (1450, 2.15, ""),
    "unload-10min.csv": (120, 1.34, "unloaded"),
    "unload-full.csv": (120, 1.34, "unloaded"),
}


@pytest.mark.parametrize("name", RESULTS)
def test_each_file_gives_its_result(shared, name):
    hours, percent, warning = RESULTS[name]
    dataset = read(shared / "machines" / name)
    [specimen] = dataset.specimens
    assert (specimen.hours[-1], 100 * specimen.loss[-1]) == (pytest.approx(hours), pytest.approx(percent, abs=0.005))
    assert (specimen.load or 150 * specimen.stress) == pytest.approx(195_300, abs=5)
    assert [warning in text for text in dataset.warnings] == [True] * bool(warning)


def test_names_and_temperatures_are_the_specimens_own(shared):
    assert read(shared / "machines/czech-name.csv").specimens[0].name == "Vzorek č. 3, řada Ž"
    assert read(shared / "machines/toa5-smp.dat").specimens[0].temperature == pytest.approx(273.15 + 20.1)


def test_a_tensile_test_is_refused(shared):
    with pytest.raises(InputError, match="no relaxation test"):
        read(shared / "machines/tensile-test-nobreak.csv")


@pytest.mark.parametrize(("stage", "load"), [(1, 167.4), (2, 195.3), (3, 223.2)])
def test_each_load_stage_is_named_and_can_be_chosen(shared, stage, load):
    with pytest.raises(InputError, match=rf"\({stage}\) {load} kN"):
        read(shared / "machines/stepped.csv")
    [specimen] = read(shared / "machines/stepped.csv", stage=stage).specimens
    assert (specimen.hours[-1], 100 * specimen.loss[-1]) == (pytest.approx(24), pytest.approx(0.985, abs=0.005))
