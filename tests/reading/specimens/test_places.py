import datetime as dt

import numpy as np
import pandas as pd
import pytest

from calib import units
from calib.data.dataset import combine
from calib.reading.readers.read import read

TYPED = "Lab: North\nHeat,7731\nArea,150,mm2\nA title\nTime (h),Load (kN)\n0,{}\n0.02,24.9\n\n10,24.75\n1000,24.5\n"


def test_a_reading_knows_its_line_in_any_part_of_a_dataset(reads, saved):
    dataset = reads(TYPED.format(25))
    assert dataset.between(5, 20).only(["1"]).specimens[0].reading_at(10) == "the reading at 10 h (line 9)"
    both = combine([dataset, read(saved(TYPED.format(25.01), "other.csv"))])
    assert both.specimens[1].places[1000] == "line 10 of other"


def test_a_reading_of_a_workbook_knows_its_sheet(tmp_path):
    frame = pd.DataFrame({"Time (h)": [10, 1000], "Loss (%)": [1, 2]})
    frame.to_excel(tmp_path / "a.xlsx", sheet_name="Data", index=False)
    assert read(tmp_path / "a.xlsx").specimens[0].places[1000] == 'row 3 of sheet "Data"'


def test_a_bin_knows_its_lines(reads):
    rows = "".join(f"{hour},{hour**0.1:.4f}\n" for hour in range(1, 1001))
    assert list(reads(f"Time (h),Loss (%)\n{rows}").specimens[0].places.values())[-1] == "lines 1000 to 1001"


def test_the_heading_and_the_start_are_kept(reads):
    assert reads(TYPED.format(25)).sources[0].heading == (("Lab", "North"), ("Heat", "7731"), ("Area", "150 mm2"))
    dated = reads("Date,Load (kN)\n2024-03-01 09:30,25\n2024-03-02 09:30,24.8\n")
    assert dated.sources[0].started == "2024-03-01T09:30:00"


def test_a_mistyped_initial_load_is_a_doubt_that_names_its_line(reads):
    dataset = reads(TYPED.format(24.05))
    [doubt] = dataset.specimens[0].doubts
    assert "(line 6)" in doubt
    assert doubt in dataset.warnings
    assert reads(TYPED.format(25)).specimens[0].doubts == ()


@pytest.mark.parametrize(
    "span",
    [dt.timedelta(minutes=90), pd.Timedelta("90min"), np.timedelta64(90, "m"), np.timedelta64(54 * 10**11, "ns")],
)
def test_a_timedelta_is_a_time(reads, is_sample, span):
    assert units.quantity(span, "time") == (1.5, "time")
    assert is_sample(reads("Time (h),Load (kN)\n0,0\n1.5,25\n11.5,24.75\n1001.5,24.5\n", zero=span))
