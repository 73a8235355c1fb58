"""Logs computed from a power law, so that every expected value has a closed form."""

import numpy as np
import pandas as pd
import pytest

from calib.reading.formats import ragged
from calib.reading.readers.read import read
from calib.reading.specimens.binning import average

LOAD = 195.0  # kN


def law(hours):
    return 0.02 * (np.maximum(hours, 0) / 1000) ** 0.15


def log(seconds=10, hours=30, ramp=0.0, hold=0.0, idle=0.0, scatter=0.0, overshoot=0.0):
    """``idle``, ``ramp`` and ``hold`` are minutes before relaxation starts."""
    zero = 60 * (idle + ramp + hold)
    clock = np.arange(0, zero + 3600 * hours + 1, seconds)
    load = LOAD * (1 - law((clock - zero) / 3600))
    if ramp:
        top = 60 * (idle + ramp)
        load *= np.interp(clock, [60 * idle, top, top + 15], [0, 1 + overshoot, 1])
    load += np.random.default_rng(1).normal(0, scatter, len(clock))
    return pd.DataFrame({"Time (s)": clock, "Load (kN)": load.round(3)})


def at(frame, start, stop=np.inf):
    return frame["Time (s)"].between(3600 * start, 3600 * stop)


def assert_on_the_curve(specimen, tolerance=3e-5):
    assert specimen.load == pytest.approx(1000 * LOAD, rel=1e-4)
    np.testing.assert_allclose(specimen.loss, law(specimen.hours), atol=tolerance)


def test_bins_lie_on_the_curve_ten_to_a_decade_and_reach_the_end():
    times = np.arange(1, 60_001) / 60
    hours, loss = average(times, law(times))
    np.testing.assert_allclose(loss, law(hours), rtol=1e-4)
    assert len(hours) == 41
    assert hours[-1] == pytest.approx(1000, rel=0.006)


def test_a_log_by_the_second_and_by_the_minute_share_their_bins():
    fine, coarse = (read(log(seconds)).specimens[0] for seconds in (1, 60))
    np.testing.assert_allclose(fine.hours, coarse.hours, rtol=0.01, atol=1 / 60)
    assert_on_the_curve(fine)
    assert_on_the_curve(coarse)


def test_a_sparse_table_is_left_as_it_is():
    assert read(log(seconds=3600, hours=100)).specimens[0].hours.tolist() == list(range(1, 101))


@pytest.mark.parametrize(
    "loading",
    [
        {"ramp": 4},
        {"ramp": 4, "hold": 2},
        {"ramp": 4, "hold": 2, "seconds": 1, "hours": 12, "scatter": 0.01},
        {"ramp": 4, "hold": 2, "seconds": 60},
        {"ramp": 3, "hold": 1, "idle": 90, "scatter": 0.005},
        {"ramp": 4, "hold": 2, "seconds": 2, "hours": 12, "overshoot": 0.005},
        {"hold": 2, "scatter": 0.005},
    ],
    ids=str,
)
def test_time_zero_and_the_initial_load_are_at_the_end_of_the_hold(account, loading):
    dataset = read(log(**loading))
    assert_on_the_curve(dataset.specimens[0], tolerance=3e-5 + loading.get("scatter", 0) / LOAD)
    minutes = sum(loading.get(phase, 0) for phase in ("idle", "ramp", "hold"))
    assert f"Time zero: {minutes / 60:.6g} h" in account(dataset)
    assert "before time zero" in account(dataset)


def test_a_clean_noisy_log_raises_no_alarm(account):
    dataset = read(log(scatter=0.02))
    assert dataset.warnings == ()
    assert "Time zero" not in account(dataset)


def test_timestamps_in_a_file_give_the_same_curve(saved):
    frame = log(ramp=4, hold=2)
    frame["Time (s)"] = pd.Timestamp("2024-03-01 23:00") + pd.to_timedelta(frame["Time (s)"], "s")
    text = frame.rename(columns={"Time (s)": "Zeit"}).to_csv(
        index=False, sep=";", decimal=",", date_format="%d.%m.%Y %H:%M:%S"
    )
    assert_on_the_curve(read(saved(f"Logger 3\n{text}Ende\n")).specimens[0])


def test_a_file_parsed_in_pieces_keeps_its_rows_and_line_numbers(saved, monkeypatch):
    monkeypatch.setattr(ragged, "_PIECE", 5000)
    lines = ["Logger 3", *log().to_csv(index=False).splitlines()]
    lines.insert(7000, "restart")
    dataset = read(saved("\r\n".join(lines)))
    assert dataset.specimens[0].loss.tolist() == read(log()).specimens[0].loss.tolist()
    assert "line 7001: text" in dataset.warnings[0]


def test_the_unloading_at_the_end_is_left_out():
    frame = log()
    frame["Load (kN)"] *= np.interp(frame["Time (s)"], [29 * 3600, 29.1 * 3600], [1, 0])
    dataset = read(frame)
    assert_on_the_curve(dataset.specimens[0])
    assert "after 29 h, where the specimen is unloaded" in dataset.warnings[0]


def test_spikes_and_dropouts_are_left_out():
    frame = log()
    frame.loc[[500, 4000], "Load (kN)"] = [250, 190]
    frame.loc[at(frame, 20, 20.1), "Load (kN)"] = 0
    dataset = read(frame)
    assert_on_the_curve(dataset.specimens[0])
    assert "39 stray readings" in dataset.warnings[0]


def test_a_slip_is_warned_of():
    frame = log(scatter=0.005)
    frame.loc[at(frame, 12), "Load (kN)"] -= 0.002 * LOAD
    (warning,) = read(frame).warnings
    assert "jumps by +0.2 % at 12 h" in warning


def test_a_gap_is_warned_of_but_not_a_logger_that_slows_down():
    frame = log()
    assert "1 gap: 10 to 14 h" in read(frame[~at(frame, 10.001, 13.999)]).warnings[0]
    assert read(frame[at(frame, 0, 2) | (frame["Time (s)"] % 3600 == 0)]).warnings == ()


def test_a_garbled_line_of_a_long_log_is_skipped_with_a_warning(saved):
    lines = log().to_csv(index=False).splitlines()
    lines[2000] = "19990,19\ufffd.3"
    dataset = read(saved("\n".join(lines)))
    assert_on_the_curve(dataset.specimens[0])
    assert "line 2001" in dataset.warnings[0]


def with_temperature(celsius):
    frame = log(seconds=60, hours=500)
    return frame.assign(**{"Temperature (°C)": celsius(frame["Time (s)"] / 3600).round(2)})


def test_a_room_within_its_range_is_a_constant_temperature():
    dataset = read(with_temperature(lambda hours: 20.5 + np.sin(hours)))
    [specimen] = dataset.specimens
    assert (specimen.temperature, specimen.history, dataset.warnings) == (pytest.approx(293.65), None, ())


def test_a_room_that_left_its_range_is_warned_of_and_followed():
    dataset = read(with_temperature(lambda hours: 20 + 6.0 * hours.between(100, 148)))
    assert "left 18 to 22 °C for 48 h, first at 100 h" in dataset.warnings[0]
    assert dataset.specimens[0].history.temperature == pytest.approx([293.15, 299.15, 293.15])


@pytest.mark.parametrize("activation", [8000, 14_600])
def test_a_compact_history_keeps_the_reduced_time(activation):
    def reduced(hours, kelvin, until):
        rate = np.exp(activation * (1 / 293.15 - 1 / kelvin))
        return np.interp(until, hours, np.append(0, np.cumsum(rate[:-1] * np.diff(hours))))

    frame = with_temperature(lambda hours: 25 + 5 * np.sin(2 * np.pi * hours / 24) + 30 * (hours > 200))
    [specimen] = read(frame).specimens
    logged = reduced(frame["Time (s)"].to_numpy() / 3600, frame["Temperature (°C)"].to_numpy() + 273.15, specimen.hours)
    assert len(specimen.history.hours) < 100
    assert reduced(specimen.history.hours, specimen.history.temperature, specimen.hours) == pytest.approx(
        logged, rel=0.005
    )


def test_no_bin_spans_a_drop_of_strain_and_the_drop_is_no_slip():
    frame = log(seconds=60, hours=100)
    dropped = at(frame, 24)
    flutter = np.random.default_rng(2).normal(0, 1, len(frame))
    frame["Strain (µm/m)"] = 7000 - 500 * dropped + flutter.round(1)
    frame["Load (kN)"] -= 0.07 * LOAD * dropped
    dataset = read(frame)
    [specimen] = dataset.specimens
    after = specimen.hours >= 24
    np.testing.assert_allclose(specimen.loss, law(specimen.hours) + 0.07 * after, atol=3e-5)
    np.testing.assert_allclose(
        specimen.history.strain[specimen.history.row_at(specimen.hours)], -5e-4 * after, atol=4e-6
    )
    assert dataset.warnings == ()
