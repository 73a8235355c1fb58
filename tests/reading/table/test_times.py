import datetime as dt

import numpy as np
import pyarrow as pa
import pytest

from calib.reading.cells.clocks import read_timestamps

START = dt.datetime(2024, 3, 1, 9, 30)
MOMENTS = [START + dt.timedelta(hours=hours) for hours in (0, 10, 1000)]
LATER = [moment + dt.timedelta(days=13) for moment in MOMENTS]


def table(header, times):
    rows = zip(times, (25, 24.75, 24.5), strict=True)
    return f"{header};Load (kN)\n" + "".join(f"{time};{load}\n" for time, load in rows)


@pytest.mark.parametrize(
    ("header", "times"),
    [
        ("Time (s)", [0, 36_000, 3_600_000]),
        ("Time (years)", [0, 10 / 8766, 1000 / 8766]),
        ("Time", ["0:00:00", "10:00:00", "1000:00:00"]),
        ("Time (h)", ["0", "10:00", "1000:00"]),
        ("Time (mm:ss)", ["0:00", "600:00", "60000:00"]),
        ("Time", ["0 days 00:00:00", "0 days 10:00:00", "41 days 16:00:00"]),
        ("Timestamp", MOMENTS),
        ("Time", [f"{m:%Y-%m-%dT%H:%M:%S}Z" for m in MOMENTS]),
        ("Time", ["2024-03-01T09:30+01:00", "2024-03-01T19:30+01:00", "2024-04-12T02:30+02:00"]),
        ("Datum", [f"{m:%d.%m.%Y %H:%M}" for m in MOMENTS]),
        ("Date", [f"{m:%d/%m/%Y %H:%M:%S}" for m in LATER]),
        ("Date", [f"{m:%m/%d/%y %I:%M %p}" for m in LATER]),
        ("Date", [f"{m:%d %b %Y %H:%M}" for m in MOMENTS]),
        ("Date", [f"{m:%b %d, %Y %H:%M}" for m in MOMENTS]),
        ("日時", [f"{m.year}年{m.month}月{m.day}日 {m:%H:%M}" for m in MOMENTS]),
        ("Date;Time", [f"{m:%Y/%m/%d;%H:%M:%S}" for m in MOMENTS]),
        (
            "Date;Time;Elapsed (h)",
            [f"{m:%d/%m/%Y;%H:%M};{h}" for m, h in zip(MOMENTS, (0, 10, 1000), strict=True)],
        ),
        ("Date", [45352 + hours / 24 for hours in (0, 10, 1000)]),
        ("Timestamp", [1_709_285_400 + 3600 * hours for hours in (0, 10, 1000)]),
    ],
)
def test_every_form_of_time_gives_the_same_hours(reads, is_sample, header, times):
    assert is_sample(reads(table(header, times)))


def test_day_and_month_either_way_round_are_asked_about(reads, refusal):
    text = table("Date", ["01/02/2024", "02/02/2024", "03/02/2024"])
    assert "--date-order dmy or --date-order mdy" in refusal(text)
    assert reads(text, date_order="dmy").specimens[0].hours.tolist() == [24, 48]
    assert reads(text, date_order="mdy").specimens[0].hours.tolist() == [31 * 24, 60 * 24]


def test_two_part_times_without_a_unit_are_asked_about(refusal):
    assert "h:mm or mm:ss" in refusal(table("Time", ["0:00", "10:00", "30:00"]))


def test_times_of_day_across_midnight_ask_for_dates(refusal):
    assert "dates" in refusal(table("Time", ["22:00:00", "23:00:00", "01:00:00"]))


def test_the_end_of_summer_time_adds_an_hour(reads):
    dataset = reads(table("Date", ["2024-10-27 02:30", "2024-10-27 02:15", "2024-10-27 09:30"]))
    assert dataset.specimens[0].hours.tolist() == [0.75, 8]
    assert "summer time" in dataset.warnings[0]


@pytest.mark.parametrize(("day", "hours"), [("2024-03-31", [0.5, 1, 1.5, 2]), ("2024-03-27", [0.5, 2, 2.5, 3])])
def test_an_hour_skipped_on_a_sunday_in_spring_is_taken_out(reads, day, hours):
    readings = {"01:00": 200, "01:30": 199, "03:00": 198.8, "03:30": 198.7, "04:00": 198.6}
    dataset = reads("Date,Load (kN)\n" + "".join(f"{day} {time},{load}\n" for time, load in readings.items()))
    assert list(dataset.specimens[0].hours) == hours
    assert any("start of summer time" in warning for warning in dataset.warnings) == (hours[-1] == 2)


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%d.%m.%Y %H:%M:%S,%f", "%m/%d/%Y %I:%M:%S %p"])
def test_a_loggers_timestamps_agree_with_the_standard_library(form):
    seconds = np.cumsum(np.random.default_rng(0).integers(1, 200, 3000))
    texts = [(dt.datetime(2024, 5, 30) + dt.timedelta(seconds=int(second))).strftime(form) for second in seconds]
    hours, _ = read_timestamps(pa.chunked_array([texts[:1000], texts[1000:]]), None, "")
    start = (dt.datetime(2024, 5, 30) - dt.datetime(1970, 1, 1)).total_seconds()
    np.testing.assert_allclose(3600 * hours - start, seconds, atol=1e-4)


def test_a_clock_that_goes_back_on_another_day_is_refused(refusal):
    assert "goes back" in refusal(table("Date", ["2024-10-28 02:30", "2024-10-28 02:15", "2024-10-28 09:30"]))


def test_dated_losses_need_the_time_of_loading(reads, refusal, is_sample):
    text = f"Date,Loss (%)\n{MOMENTS[1]},1\n{MOMENTS[2]},2\n"
    assert "--zero" in refusal(text)
    assert is_sample(reads(text, zero="2024-03-01T09:30"))


def test_dated_loads_that_start_below_the_initial_load_need_the_time_of_loading(reads, refusal, is_sample):
    text = f"Date,Load (kN)\n{MOMENTS[1]},24.75\n{MOMENTS[2]},24.5\n"
    assert "--zero" in refusal(text, initial="25kN")
    assert is_sample(reads(text, initial="25kN", zero="2024-03-01T09:30"))


def test_zero_moves_the_clock_and_takes_the_load_there(reads):
    [specimen] = reads("Time (min),Load (kN)\n0,3\n5,25\n65,24.75\n", zero="5min").specimens
    np.testing.assert_allclose([*specimen.hours, *specimen.loss, specimen.load], [1, 0.01, 25_000])
