"""Whose test it is: the names on a certificate, from a laboratory's TOML file and the test's own lines."""

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from calib.data.dataset import Dataset
from calib.errors import InputError, suggestion
from calib.files.toml_keys import Keys, read_keys
from calib.grammar import quoted
from calib.reading.cells.labels import Label, parse_label
from calib.reading.table.form import row_entries
from calib.reading.table.form_labels import field_of
from calib.vocabulary import fold

FORMAT = 1
PAPERS = ("A4", "Letter")
FIELDS = {
    "lab": "Laboratory",
    "address": "Address",
    "number": "Certificate no.",
    "client": "Client",
    "order": "Order",
    "maker": "Maker",
    "product": "Product",
    "heat": "Heat",
    "coil": "Coil",
    "date": "Date of test",
    "machine": "Machine",
    "operator": "Tested by",
    "approver": "Approved by",
}
_OF_ONE_COIL = ("coil", "number", "date")
_LONGEST = 200  # characters


@dataclass(frozen=True)
class Details:
    """``texts`` by the keys of ``FIELDS``. ``font`` has letters that the system's fonts lack.

    Details that a batch's coils have ``in_common`` give way to each file's own lines.
    """

    texts: Mapping[str, str] = field(default_factory=dict)
    paper: str = PAPERS[0]
    font: Path | None = None
    in_common: bool = False

    def __post_init__(self) -> None:
        if self.paper not in PAPERS:
            raise InputError(f"There is no paper {quoted(self.paper)}.\n{suggestion(self.paper, PAPERS)}")
        for key, text in self.texts.items():
            if key not in FIELDS:
                raise InputError(f"A certificate has no {quoted(key)}.\n{suggestion(key, FIELDS)}")
            if len(text) > _LONGEST:
                raise InputError(f"The {key}, {quoted(text)}, is too long.\nKeep it within {_LONGEST} characters.")


def read_details(path: Path | None, paper: str | None = None) -> Details:
    keys = (read_keys(path, FORMAT) if path else Keys({})).overridden(paper=paper).allow(*FIELDS, "paper", "font")
    texts = {key: _text(keys, key) for key in FIELDS if key in keys}
    font = keys.path("font") if "font" in keys else None
    if font and not font.is_file():
        raise keys.error("font", f"there is no file {font}", "Give a .ttf, .otf or .ttc file.")
    return Details(texts, keys.choice("paper", PAPERS, PAPERS[0]), font)


def _text(keys: Keys, key: str) -> str:
    value = keys.entries[key]
    text = str(value) if type(value) in (int, dt.date, dt.datetime) else keys.text(key)
    if len(text) > _LONGEST:
        raise keys.error(key, "this is too long", f"Keep it within {_LONGEST} characters.")
    return text


def stated(dataset: Dataset) -> dict[str, str]:
    """What the files' own lines say, by the keys of ``FIELDS``."""
    found: dict[str, list[str]] = {}
    for source in dataset.sources:
        own = [pair for key, value in _without_signing_dates(source.heading) for pair in _known(key, value)]
        if source.started:
            own = [(name, text) for name, text in own if name != "date"] + [("date", source.started[:10])]
        for name, text in own:
            if name != "date" or re.search(r"\d{4}|\d\W\d", text):  # "Data" is a date only in some languages
                found.setdefault(name, []).append(text)
    return {name: "; ".join(dict.fromkeys(texts)) for name, texts in found.items()}


def _without_signing_dates(heading: Iterable[tuple[str, str]]) -> Iterator[tuple[str, str]]:
    """Once a form has given a date, a plain "Date" further down is that of a signature."""
    dated = False
    for key, value in heading:
        is_date = field_of(key) == "date" and bool(re.search(r"\d", value))
        if not (dated and is_date and parse_label(key) == Label("date", plain=True)):
            yield key, value
        dated |= is_date


def _known(key: str, value: str) -> Iterator[tuple[str, str]]:
    """Earlier releases stored a whole row under its first key, as in "H-17, Standard:, BS 5896"."""
    entries = row_entries([f"{key}:", *value.split("; " if ":; " in value else ", ")], ",")
    return ((name, entry.text(",")) for entry in entries if entry.values and (name := field_of(entry.key)))


def names(dataset: Dataset, details: Details) -> tuple[dict[str, str], list[str]]:
    """The texts to print, and a warning for each that the two sources disagree on."""
    own = stated(dataset)
    given = {key: text.strip() for key, text in details.texts.items() if text.strip()}
    warnings = []
    if details.in_common:
        for key in (key for key in _OF_ONE_COIL if given.pop(key, None)):
            warnings.append(f"The {key} that was given for all certificates is left out: each coil has its own.")
    texts = given | own if details.in_common else own | given
    warnings += [
        f"The {key} was given as {quoted(given[key])}, and the test's file says {quoted(own[key])}. "
        f"The certificate says {quoted(texts[key])}."
        for key in given
        if key in own and fold(own[key]) != fold(given[key])
    ]
    return texts, warnings
