import copy
import json
import pickle
import re
import shutil

import pytest
from pypdf import PdfReader

import calib
from calib.errors import InputError
from calib.messages.message import Message, as_flags, in_words, is_note, marked
from calib.messages.settings import OPEN, Setting
from calib.messages.storage import from_stored, to_stored

ADVICE = f"a --fpu.csv: give {Setting('initial', '70%')}, {Setting('column', '2=load kN')} or {Setting('date_order')}."
WITH_A_TOTAL = "Time (h),Loss (%)\n1,0.5\n10,0.8\n100,1.2\n500,1.6\n1000,1.8\nTotal,5.9\n"


def test_each_reader_gets_a_remedy_in_their_own_terms_and_a_users_text_as_it_was():
    message = Message(ADVICE)
    assert message == 'a --fpu.csv: give `initial="70%"`, `column="2=load kN"` or `date_order`.'
    assert as_flags(message) == 'a --fpu.csv: give --initial 70%, --column "2=load kN" or --date-order.'
    assert in_words(message) == (
        "a --fpu.csv: give the initial load (70%), the column setting (2=load kN) or the order of dates."
    )


@pytest.mark.parametrize(
    "carried",
    [
        copy.deepcopy,
        lambda message: pickle.loads(pickle.dumps(message)),
        lambda message: pickle.loads(pickle.dumps(InputError(message))).message,
        lambda message: Message(marked(message)),
    ],
)
def test_a_message_keeps_its_settings_on_its_way(carried):
    assert carried(Message(ADVICE)).parts == Message(ADVICE).parts


def test_a_stored_message_is_a_string_and_comes_back_whole():
    stored = json.loads(json.dumps(to_stored({"warnings": [Message(ADVICE, note=True), "Plain --fpu."]})))
    assert stored["warnings"] == [as_flags(ADVICE), "Plain --fpu."]
    first, second = from_stored(stored)["warnings"]
    assert (first.parts, first.note, in_words(second)) == (Message(ADVICE).parts, True, "Plain --fpu.")


def test_the_flags_and_notes_of_an_earlier_release_are_recognised_in_its_messages_alone():
    warnings = ["Give --fpu, or --initial 70%.", "a.csv: left out row 30: a total, a mean or a forecast."]
    found = from_stored({"name": "x --fpu", "acceptance": {"reasons": warnings}})
    assert found["name"] == "x --fpu"
    need = from_stored({"not_fitted": {"ec2": "the tensile strength (--fpu) and the initial stress (--initial)"}})
    assert in_words(need["not_fitted"]["ec2"]) == "the tensile strength and the initial load"
    assert in_words(found["acceptance"]["reasons"][0]) == "Give the tensile strength, or the initial load (70%)."
    assert list(map(is_note, found["acceptance"]["reasons"])) == [False, True]


@pytest.mark.parametrize("release", "12")
def test_a_result_of_an_earlier_release_gives_its_advice_in_todays_words(root, tmp_path, release):
    result = calib.load(shutil.copytree(root / f"tests/formats/{release}/batch/results/coils/one", tmp_path / "one"))
    [warning] = [text for text in result.warnings if text.startswith("No temperature")]
    assert warning.endswith("give `temperature`.")
    assert in_words(warning).endswith("give the temperature.")
    assert len(set(warnings := result.predict("50y").warnings)) == len(warnings)


def test_one_fit_words_its_advice_for_the_terminal_for_python_and_for_its_documents(cli, saved, tmp_path):
    run = cli("fit", saved(WITH_A_TOTAL), "--law", "ceb-power", "--no-mcmc", "--limit", "2.5%", "--out", "out")
    assert cli("certificate", "out").status == cli("export", "out").status == 0
    out = tmp_path / "out"
    report = (out / "report.html").read_text(encoding="utf-8")
    certificate = " ".join(PdfReader(out / "certificate.pdf").pages[0].extract_text().split())
    warnings = calib.load(out).warnings

    assert "give --temperature." in " ".join(run.out.split())
    assert any(
        text.endswith("give --temperature.") for text in json.loads((out / "result.json").read_bytes())["warnings"]
    )
    assert any(text.endswith("give `temperature`.") for text in warnings)
    assert "give the temperature." in report and "give the temperature." in certificate
    assert not re.search("--[a-z]|`", certificate)
    texts = [path for path in out.rglob("*") if path.suffix in (".html", ".json", ".csv", ".txt", ".inp", ".tex")]
    assert [path.name for path in texts if re.search(f"{OPEN}|\\\\ufdd0", path.read_text(encoding="utf-8"))] == []

    assert ["a total" in text for text in warnings if is_note(text)] == [True]
    assert "a total" in report and "a total" not in certificate
