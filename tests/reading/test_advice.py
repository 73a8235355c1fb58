"""Each flag that a message suggests is taken from the message, given to the command, and must cure the file."""

import io
import re
import shlex

import numpy as np
import openpyxl
import pytest

from calib.errors import InputError
from calib.messages.message import as_flags
from calib.reading.readers.history import read_history
from calib.reading.readers.read import read

HEAD, ROWS = "Time (h),Load (kN)\n", "0,200\n10,198\n1000,196\n"
LOSSES = "0,0\n10,1\n1000,2\n"
STRESSES = "0,1300\n10,1287\n1000,1274\n"
AGES = np.geomspace(1, 3.6e6, 150)
RAMP = np.arange(0, 241, 10.0)


def table(header, *columns):
    return (
        header + "\n" + "".join(",".join(f"{cell:.10g}" for cell in row) + "\n" for row in zip(*columns, strict=True))
    )


def relaxed(ages):
    return 200 * (1 - 0.02 * (ages / 3.6e6) ** 0.15)


def log(before=RAMP / 1.2, after=(), extension=None):
    """Readings 10 s apart, a relaxation of 2 % in 1000 h, and more readings 100 h apart."""
    seconds = np.append(10 * np.arange(len(before)), 10 * (len(before) - 1) + AGES)
    seconds = np.append(seconds, seconds[-1] + 3.6e5 * np.arange(1, len(after) + 1))
    columns = [seconds, np.concatenate([before, relaxed(AGES), after]).round(4)]
    if extension is None:
        return table("Time (s),Load (kN)", *columns)
    return table("Time (s),Load (kN),Position (mm)", *columns, extension(seconds))


def workbook():
    book, file = openpyxl.Workbook(), io.BytesIO()
    for sheet, last in ((book.active, 196), (book.create_sheet("Other"), 190)):
        for row in (["Time (h)", "Load (kN)"], [0, 200], [10, 198], [1000, last]):
            sheet.append(row)
    book.save(file)
    return file.getvalue()


def old_workbook():
    book, file = pytest.importorskip("xlwt").Workbook(), io.BytesIO()
    sheet = book.add_sheet("Data")
    for row, cells in enumerate([["Time (h)", "Loss (%)"], [10, 0.01], [1000, 0.02]]):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(file)
    return file.getvalue()


def slow_logger():
    seconds = np.arange(0, 3.6e6 + 301, 600)
    return table("Time (s),Load (kN)", seconds, np.append(0, relaxed(seconds[1:] - 300)).round(3)) + "3600300,196\n"


# What the message says, the file, and the value for a flag that comes with none or with a mere example.
CASES = {
    "no column holds the load": ("Time (h),Ch1\n" + ROWS, None),
    "no column holds the time": ("Ch1,Load (kN)\n" + ROWS, None),
    "has no known unit of load": ("Time (h),Load\n" + ROWS, None),
    "has no known unit of stress": ("Time (h),Stress\n0,1.3e9\n10,1.287e9\n1000,1.274e9\n", None),
    "could be a percent or a fraction": ("Time (h),Loss\n" + LOSSES, None),
    "which no steel bears.\nCorrect its unit": ("Time (h),Stress (MPa)\n0,1.3e9\n10,1.287e9\n1000,1.274e9\n", None),
    "If it is what remains": ("Time (h),Loss (%)\n0,100\n10,99\n1000,98\n", None),
    "If it is the loss": ("Initial load: 200 kN\n" + HEAD + "10,2\n1000,4\n", None),
    "if they are fractions": ("Time (h),Loss (%)\n10,0.01\n1000,0.02\n", None),
    "may be shown as": (old_workbook, None),
    "could be h:mm or mm:ss": ("Time,Load (kN)\n0:00,200\n10:00,198\n1000:00,196\n", None),
    "give different times": ("Time (h),Time (min),Load (kN)\n0,5,200\n10,7,198\n1000,9,196\n", "2=ignore"),
    "could each be the load": ("Time (h),Load (kN),Force (kN)\n0,200,9\n10,198,9\n1000,196,9\n", None),
    "could each be the temperature": (
        "Time (h),Load (kN),Temp 1 (C),Temp 2 (C)\n0,200,20,50\n10,198,20,50\n1000,196,20,50\n",
        None,
    ),
    "is taken as the specimen's": ("Time (h),Load (kN),Oil temperature (C)\n0,200,45\n10,198,45\n1000,196,45\n", None),
    "are not in one ratio": ("Time (h),Load (kN),Stress (MPa)\n0,200,1300\n10,190,1287\n1000,180,1274\n", None),
    "disagree at": ("Time (h),Load (kN),Loss (%)\n0,200,0\n10,190,1.0\n1000,180,2.0\n", None),
    "more numbers than the header": (HEAD + "0,200,7\n10,198,8\n1000,196,9\n", None),
    "the time goes back": ("Rig,Time (h),Load (kN)\nA,0,200\nA,1000,196\nB,0,100\nB,1000,98\n", None),
    "could be 1000 or 1": ("Time (h);Load (kN)\n0;200\n10;198\n1,000;196\n", None),
    "either way round": ("Date,Load (kN)\n01/05/2024 09:00,200\n01/05/2024 19:00,198\n12/06/2024 01:00,196\n", None),
    "each hold a table": (workbook, "Sheet"),
    "the encoding is a guess": (("Specimen: Bobine à côté\n" + HEAD + ROWS).encode("mac_roman"), "mac_roman"),
    "the initial value is not known, as": (HEAD + "10,198\n1000,196\n", "200kN"),
    "is a loss of force": ("Time (h),Loss (kN)\n10,2\n1000,4\n", "200kN"),
    "there is no reading at time 0": (table("Time (s),Load (kN)", AGES, relaxed(AGES).round(4)), "200kN"),
    "top of the loading ramp was not logged": (slow_logger, "200kN"),
    "is stated twice": ("Initial load: 200 kN\nInitial load: 210 kN\n" + HEAD + "10,198\n1000,196\n", "200kN"),
    "which is not clear": ("Temperature: 20 or 40\n" + HEAD + ROWS, "20C"),
    "which no steel has": ("Tensile strength: 1860 GPa\nTime (h),Stress (MPa)\n" + STRESSES, None),
    "give the right cross-section": ("Area: 1.4 mm2\n" + HEAD + ROWS, None),
    "some are loads and some are stresses": ("Tensile strength: 1860 MPa\n" + HEAD + ROWS, "140mm2"),
    "already shows a loss": ("Date,Loss (%)\n2024-05-01 19:00,1.0\n2024-06-12 01:00,2.0\n", "2024-05-01T09:00"),
    "if it is a preload": (HEAD + "0,20\n1,200\n11,198\n101,197\n1001,196\n", "1h"),
    "is taken as the end of loading": (HEAD + "0,0\n0.5,100\n1,200\n11,198\n101,197\n1001,196\n", "1h"),
    "load stages": (log(after=[230, 229, 228.6, 228.4, 228.3]), None),
    "goes on growing": (log(extension=lambda seconds: seconds / 100), None),
    "rises until the log ends": (
        "Initial load: 200 kN\n" + table("Time (s),Load (kN)", AGES, (200 - relaxed(AGES)).round(4)),
        None,
    ),
    "If relaxation does start at its peak": (
        table(
            "Time (h),Load (kN)",
            np.arange(4001),
            np.append(np.linspace(0, 200, 3001), relaxed(3600.0 * np.arange(1, 1001))),
        ),
        None,
    ),
}
FLAG = re.compile(r'(--[a-z-]+)(?: ("[^"]*"|\d[\w.:-]*\w|\d|point|comma|[dmy]{3}|cp\d+))?')


def said(run):
    return run.err if run.status else "\n".join(run.json["warnings"])


@pytest.mark.parametrize("words", CASES)
def test_following_the_advice_gives_the_right_result(cli, saved, words):
    content, own_value = CASES[words]
    path = saved(content() if callable(content) else content)
    message = said(cli("check", path, "--json"))
    assert words in message
    flag, value = FLAG.search(message, message.index(words) if "--" not in message.partition(words)[0] else 0).groups()
    run = cli("check", path, "--json", flag, own_value or shlex.split(value)[0])
    assert words not in said(run)
    for specimen in run.json["specimens"]:
        assert specimen["hours"][-1] == pytest.approx(1000, rel=1e-3)
        assert specimen["loss"][-1] == pytest.approx(0.02, abs=1e-5)


@pytest.mark.parametrize("words", CASES)
def test_a_refusal_that_a_flag_cures_has_a_question_for_that_flag(saved, words):
    content, _ = CASES[words]
    try:
        warnings = read(saved(content() if callable(content) else content)).warnings
    except InputError as error:
        option = error.question.option
        warnings = [error.message] if option in {setting.name for setting in error.message.settings} else []
    assert any(words in text for text in warnings)


def test_the_time_that_a_slip_suggests_ends_the_test_before_it(saved):
    seconds = np.arange(0, 3.6e5, 60)
    dataset = read(saved(table("Time (s),Load (kN)", seconds, (relaxed(seconds) - (seconds > 1.8e5)).round(3))))
    until = float(re.search(r"--until ([\d.]+)h", as_flags(dataset.warnings[0]))[1])
    [specimen] = dataset.specimens
    before = specimen.hours <= until
    np.testing.assert_allclose(specimen.loss[before], 1 - relaxed(3600 * specimen.hours[before]) / 200, atol=2e-5)


@pytest.mark.parametrize(
    "content", ["Time (h),Temperature\n0,20\n5,30\n", "Time (h);Temperature (C)\n0;20\n1,000;30\n"]
)
def test_a_history_is_never_told_of_a_flag_that_its_command_lacks(saved, content):
    with pytest.raises(InputError) as error:
        read_history(saved(content))
    assert error.value.message.settings == []
