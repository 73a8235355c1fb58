import inspect
from pathlib import Path

import pytest

from calib.cli.check import check
from calib.reading.readers.read import read


@pytest.fixture
def coil(tmp_path):
    path = tmp_path / "coil.csv"
    path.write_text("Coil 7\nSpecimen,Time (h),Ch1\n[red]\x1b[2J,0,25\n,,24.9\n,1000,24.5\n", encoding="utf-8")
    return path


def test_check_shows_columns_specimens_and_skipped_rows(cli, coil):
    run = cli("check", coil, "--column", "Ch1=load kN", "--fpu", "40kN")
    assert run.status == 0
    for part in ('3 "Ch1": load in kN', "line 4: a value without a time", "25 kN, 0.625 fpu", "2 %", "[red]"):
        assert part in run.out
    assert "\x1b" not in run.out


def test_check_gives_the_readings_as_json(cli, coil):
    document = cli("check", coil, "--column", "3=load kN", "--json").json
    [specimen] = document["specimens"]
    assert (document["format"], specimen["hours"], specimen["loss"]) == (1, [1000], [0.02])
    assert len(document["warnings"]) == 1


def test_an_unclear_file_exits_with_2_and_the_flag_that_settles_it(cli, coil):
    run = cli("check", coil, "--json")
    assert (run.status, run.out) == (2, "")
    assert "--column" in run.err


def test_every_option_of_read_is_a_flag():
    flags = set(inspect.signature(check).parameters) - {"data", "out", "as_json"}
    assert flags == set(inspect.signature(read).parameters) - {"source"}


@pytest.mark.parametrize(("travel", "status", "drawn"), [(0, 0, "time zero"), (1, 2, "stretching")])
def test_a_log_is_drawn_with_its_stages_even_if_it_is_refused(cli, travel, status, drawn):
    rows = [(n, 10 * n, n) for n in range(21)] + [(20 + n, 200 - n**0.3, 20 + travel * n) for n in range(1, 200)]
    lines = "".join(f"{time},{load:.3f},{mm}\n" for time, load, mm in [*rows, (220, 90, 20), (221, 0, 0)])
    Path("log.csv").write_text("Time (s),Load (kN),Extension (mm)\n" + lines, encoding="utf-8")
    assert cli("check", "log.csv", "--out", "log.svg").status == status
    assert all(words in Path("log.svg").read_text(encoding="utf-8") for words in ("ramp", "unloading", drawn))
