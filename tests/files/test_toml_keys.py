from pathlib import Path

import pytest

from calib.errors import InputError
from calib.files.toml_keys import Keys, read_keys
from calib.messages.message import as_flags

TEXT = """\
# Träger für die Brücke
title = "Träger"
[steel]
area = "1.7 in²"
warmth = "68 °F"
stages = 4
[[segment]]
length = "30 ft"
[[segment]]
length = "12 m"
"""


@pytest.fixture
def keys(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "beam.toml").write_bytes(text.encode(encoding))
        return read_keys(tmp_path / "beam.toml")

    return read


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_a_file_reads_the_same_however_it_was_saved(keys, encoding, line_end):
    top = keys(TEXT.replace("\n", line_end), encoding)
    assert top.text("title") == "Träger"
    assert top.table("steel").quantity("area", "area") == pytest.approx(1096.772)
    assert top.table("steel").quantity("warmth", "temperature") == pytest.approx(293.15)
    assert [part.quantity("length", "length") for part in top.tables("segment")] == pytest.approx([9144, 12e3])


def test_no_break_spaces_from_a_web_page_are_spaces(keys):
    assert keys(TEXT.replace(" ", "\xa0")).table("steel").quantity("area", "area") == pytest.approx(1096.772)


def test_format_1_is_optional_and_a_newer_one_is_refused_by_name(keys):
    assert list(keys("format = 1\na = 2").allow("a")) == ["a"]
    with pytest.raises(InputError, match=r"beam\.toml: this is format 2"):
        keys("format = 2")


@pytest.mark.parametrize(
    ("text", "ask", "message"),
    [
        ("[a]\naera = 1", lambda k: k.table("a").allow("area"), 'a.aera: .*not known.*\nDid you mean "area"'),
        ("[a]", lambda k: k.table("a").quantity("area", "area"), "a.area: this is missing.\n.*mm2"),
        ("a = 3", lambda k: k.quantity("a", "area"), 'a: "3" has no unit'),
        ('a = "3 kN"', lambda k: k.quantity("a", "area"), 'a: "3 kN" is not a'),
        ('a = "-3 mm2"', lambda k: k.quantity("a", "area"), "a: .* wrong sign.\nIt must be above zero"),
        ('a = "0 mm2"', lambda k: k.quantity("a", "area"), "a: .* is zero"),
        ("a = 2e-4", lambda k: k.number("a", sign="zero or less"), "a: 0.0002 has the wrong sign"),
        ("a = true", lambda k: k.number("a"), "a: true is of the wrong type"),
        ('a = "0.8"', lambda k: k.number("a"), 'a: "0.8" is of the wrong type'),
        ("a = nan", lambda k: k.number("a"), "a: this is not a finite number"),
        ("a = 80", lambda k: k.number("a", within=(0, 1)), "a: 80 is outside 0 to 1"),
        ("a = 2.5", lambda k: k.integer("a"), "a: 2.5 is of the wrong type"),
        ('a = "no"', lambda k: k.flag("a"), 'a: "no" is of the wrong type'),
        ('a = "dim"', lambda k: k.choice("a", ["din", "en"]), 'a: "dim" is not known.\nDid you mean "din"'),
        ("a = 1\nb = 2", lambda k: k.one_of("a", "b"), "b: this cannot go with a"),
        ("[[s]]\n[[s]]\nx = 1", lambda k: k.tables("s")[1].allow("y"), r"s\[2\]\.x: "),
        ('a = ["x", 2]', lambda k: k.texts("a"), r"a\[2\]: 2 is of the wrong type"),
        (r'a = "runs\new"', lambda k: k.path("a"), "a: this is not a path"),
    ],
)
def test_a_wrong_key_type_unit_or_sign_is_refused_by_name(keys, text, ask, message):
    with pytest.raises(InputError, match=rf"beam\.toml, {message}"):
        ask(keys(text))


def test_broken_toml_is_refused_with_its_line(keys):
    with pytest.raises(InputError, match=r"not valid TOML: .*line 2"):
        keys("a = 1\nb = 0,8")


def test_a_path_starts_from_the_folder_of_the_file(keys, tmp_path):
    assert keys(r"a = 'runs\coil'").path("a") == tmp_path / "runs" / "coil"


def test_a_choice_reads_in_any_case(keys):
    assert keys('method = "DIN"').choice("method", ["en1992", "din"]) == "din"


def test_a_lone_value_is_a_list_of_one(keys):
    assert keys('laws = "ec2"').texts("laws") == ["ec2"]


def test_without_a_file_keys_are_named_as_options():
    with pytest.raises(InputError, match=r'^aerb_k1: "x" is of the wrong type'):
        Keys({"aerb_k1": "x"}).number("aerb_k1")


def test_an_option_overrides_a_key_and_is_named_as_an_option(keys):
    top = keys('a = "1 kN"\nb = "2 kN"\nc = "x"').overridden(a="3", b=None, c="y")
    assert top.quantity("b", "force") == 2000
    assert top.path("c") == Path("y")
    with pytest.raises(InputError, match=r'^a: "3" has no unit') as error:
        top.quantity("a", "force")
    assert as_flags(error.value).startswith("--a: ")
