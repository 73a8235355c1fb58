"""A laboratory's own form, and workbooks with one on each sheet."""

import datetime as dt
from dataclasses import replace

import pytest

from calib.data.dataset import Source
from calib.errors import InputError
from calib.report.certificate.details import stated

READINGS = [["Time (h)", "Load (kN)"], [0, 25], [10, 24.75], [1000, 24.5]]
NAMES = {"coil": "C-17", "heat": "H-44", "operator": "Ann Lee"}
FORMS = [
    "Coil No.:|C-17||Operator:|Ann Lee\nHeat No.:|H-44||Standard:|BS 5896",
    "Coil No.:|C-17|Operator:|Ann Lee\nShift:|B|Heat No.:|H-44|Bay:|4|Witness:|",
    "Coil No.:|C-17|Operator:|Ann Lee|Remarks\nHeat No.:|H-44",
    "Coil No.|C-17||Operator|Ann Lee\nHeat No.|H-44||Works order|77",
    "Coil No.|C-17|Operator|Ann Lee\nHeat No.|H-44|Witness|Bo",
    "|Coil No.:||C-17||Operator:||Ann Lee\n|Heat No.:||H-44||Bay:||4",
    "Coil No.||C-17||Operator||Ann Lee\nHeat No.||H-44||Witness",
    "Customer:|||Coil No.:|C-17\nHeat No.:|H-44||Product:|\nOperator:|Ann Lee||Approved by:|________",
    "Customer|||Coil No.|C-17\nHeat No.|H-44\nOperator|Ann Lee",
    "Coil: C-17||Operator: Ann Lee\nHeat: H-44||Bay: 4\nTested by: ______||Approved by: ......",
    "Coil: C-17   Operator: Ann Lee\nHeat: H-44; Bay: 4",
    "Coil: C-17 Operator: Ann Lee\nHeat No.: H-44 Standard: BS 5896",
    "Coil No.|Heat No.|Operator|Bay\nC-17|H-44|Ann Lee|4",
    "TEST RECORD||Coil No.|C-17\nSource:|Works||Operator:|Ann Lee\nHeat:|H-44|Began:|09:30",
]


def rows_of(form):
    return [line.split("|") for line in form.split("\n")] + [[]] + READINGS


def form(coil, loss=2.0, **more):
    above = [["Coil No.:", coil, None, "Heat No.:", "H-44"], *([f"{key}:", text] for key, text in more.items())]
    return [*above, READINGS[0], [0, 200], [10, 200 - loss], [1000, 200 - 2 * loss]]


def losses(dataset):
    return {specimen.name: round(100 * specimen.loss[-1], 9) for specimen in dataset.specimens}


@pytest.mark.parametrize("separator", ["", ",", ";", "\t"])
@pytest.mark.parametrize("text", FORMS)
def test_each_labelled_value_stands_alone(reads, is_sample, workbook_of, text, separator):
    rows = rows_of(text)
    dataset = reads("\n".join(separator.join(map(str, row)) for row in rows) if separator else workbook_of({"A": rows}))
    assert (stated(dataset), dataset.specimens[0].name, is_sample(dataset)) == (NAMES, "C-17", True)


def test_a_value_keeps_its_own_commas_and_colons(reads, workbook_of):
    above = [
        ["Product:", "15.2 mm strand, Grade 1860", None, "Date:", dt.datetime(2026, 11, 1)],
        ["Machine:", "RLX: rig 2", None, "Material", "Steel"],
        ["Source:", "Lee 2020: Table 1", None, "Initial load (kN):", 25],
    ]
    dataset = reads(workbook_of({"A": above + READINGS}))
    expected = {"product": "15.2 mm strand, Grade 1860; Steel", "date": "2026-11-01", "machine": "RLX: rig 2"}
    assert (stated(dataset), dataset.citation) == (expected, "Lee 2020: Table 1")
    typed = reads("Customer: Lee, Sons and Co, Leeds\nProduct: strand, d=15 mm\nTime (h),Loss (%)\n1000,2\n")
    assert stated(typed) == {"client": "Lee, Sons and Co, Leeds", "product": "strand, d=15 mm"}


@pytest.mark.parametrize("colon", [":", ""])
def test_a_forms_date_is_neither_a_header_nor_that_of_a_signature(reads, is_sample, colon):
    above = "Date:,2026-11-01,Time:,09:30\nHeat:,441,Load:,25 kN\n".replace(":,", f"{colon},")
    table = "".join(f"{time},{load}\n" for time, load in READINGS)
    dataset = reads(f"{above}{table}\nApproved by:,B Lee,,Date:,2026-12-21\n")
    assert (is_sample(dataset), stated(dataset)) == (True, {"date": "2026-11-01", "heat": "441", "approver": "B Lee"})


def test_a_row_that_release_0_2_stored_whole_is_taken_apart(reads):
    heading = (
        ("Coil No.", "C-17, Operator:, Ann Lee"),
        ("Heat No.", "H-44; Standard:; BS 5896"),
        ("Tested by", "________, Approved by: ________"),
    )
    dataset = replace(reads("Time (h),Loss (%)\n1000,2\n"), sources=(Source("old.xlsx", heading=heading),))
    assert stated(dataset) == NAMES


@pytest.mark.parametrize(
    ("sheets", "names"),
    [
        ({"Sheet1": form("C-1"), "Sheet2": form("C-2", 3)}, ["C-1", "C-2"]),
        ({"a": form("C-1", Specimen="top"), "b": form("C-1", 3, Specimen="end")}, ["top", "end"]),
        ({"Coil 1": form("")[1:], "Coil 2": form("", 3)[1:]}, ["Coil 1", "Coil 2"]),
    ],
)
def test_sheets_that_each_say_whose_they_are_become_specimens(reads, workbook_of, sheets, names):
    blank = [*form("")[:2], [0], [10], [1000]]
    dataset = reads(workbook_of({"Cover": [["Tests of", "May"]], **sheets, "Blank": blank}))
    assert (losses(dataset), dataset.name, dataset.warnings) == (dict(zip(names, [2, 3], strict=True)), "test", ())
    assert dataset.specimens[1].places[1000].endswith(f'of sheet "{list(sheets)[1]}"')


@pytest.mark.parametrize("coil", ["", "C-1"])
def test_sheets_that_may_be_one_test_are_read_whole_only_if_the_user_says_so(reads, workbook_of, coil):
    book = workbook_of({"2612": form(coil), "2613": form(coil, 3)})
    with pytest.raises(InputError, match='sheet="all"') as error:
        reads(book)
    assert losses(reads(book, sheet=error.value.question.choices[-1][0])) == {"2612": 2, "2613": 3}


def test_a_sheet_named_all_is_still_one_sheet(reads, workbook_of):
    assert losses(reads(workbook_of({"All": form("C-1"), "B": form("C-2", 3)}), sheet="all")) == {"C-1": 2}


def test_no_sheets_test_is_dropped_or_counted_twice_in_silence(reads, refusal, workbook_of):
    headless = form("C-3")
    headless[1] = ["t", "Ch1"]
    good = {"A": form("C-1"), "B": form("C-2", 3)}
    assert 'sheet "C" is left out' in reads(workbook_of(good | {"C": headless})).warnings[0]
    assert 'sheet "C" is left out' in reads(workbook_of({"A": good["A"], "C": headless})).warnings[0]
    assert 'sheet "C", row 6' in refusal(workbook_of(good | {"C": [*form("C-3"), [500, 190]]}))
    assert "the same readings" in refusal(workbook_of({"A": form("C-1"), "Copy": form("C-1")}), sheet="all")
