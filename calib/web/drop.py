"""Files that were dropped together, and how each is understood under the user's settings."""

import os
import threading
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from calib.data import catalogue
from calib.data.dataset import Dataset
from calib.data.log import Log, StagesError
from calib.errors import InputError, Question
from calib.files.writing import write_file
from calib.grammar import listed
from calib.messages.message import marked
from calib.reading.readers.data_sheet import data_sheet
from calib.reading.readers.read import read
from calib.reading.readers.sheets import coil_sheets
from calib.web.later_readings import continues
from calib.web.settings import Settings
from calib.web.storage.documents import as_document, read_document
from calib.web.storage.results import now
from calib.web.uploads import unused_name

READINGS, FIGURE, EXAMPLE, DATA_SHEET = "readings", "figure", "example", "data sheet"  # the kinds of drop
_SAVED = ".drop.json"  # no upload keeps a dot at the start of its name
_SAVING = threading.Lock()


class Understood(NamedTuple):
    """One file: its ``dataset``, or its ``refusal`` with any ``question`` that would cure it, and any ``log``.

    A workbook that has a coil on each sheet lists these ``sheets``.
    """

    name: str
    dataset: Dataset | None = None
    refusal: str = ""
    question: Question | None = None
    log: Log | None = None
    sheets: Sequence[str] = ()


class Answer(NamedTuple):
    question: Question
    value: str

    @property
    def words(self) -> str:
        return dict(self.question.choices).get(self.value, self.value)


@dataclass(frozen=True)
class _Saved:
    date: str
    kind: str
    names: list[str]
    texts: dict[str, str]
    grouping: str
    figure: dict[str, str]


@dataclass(eq=False)
class Drop:
    """As on the command line, one set of settings serves all the files.

    The one name of an example or a data sheet is no file. ``figure`` holds what was typed about a digitised figure.
    ``notices`` say what became of the files that were ``added`` last.
    """

    folder: Path
    kind: str = READINGS
    names: list[str] = field(default_factory=list)
    settings: Settings = field(default_factory=Settings)
    figure: dict[str, str] = field(default_factory=dict)
    date: str = field(default_factory=now)
    notices: list[str] = field(default_factory=list)
    added: list[str] = field(default_factory=list)
    _answers: list[Answer] = field(default_factory=list)
    _read: dict[str, tuple[dict[str, Any], Understood]] = field(default_factory=dict)

    @classmethod
    def open(cls, folder: Path) -> "Drop | None":
        if (saved := read_document(folder / _SAVED, _Saved)) is None:
            return None
        drop = cls(folder, saved.kind, saved.names, Settings(saved.texts, saved.grouping), saved.figure, saved.date)
        if drop.has_files:  # the server may have been killed between a file and the list
            there = sorted(path.name for path in folder.iterdir() if not path.name.startswith("."))
            drop.names = [name for name in dict.fromkeys([*saved.names, *there]) if (folder / name).is_file()]
        return drop

    def save(self) -> None:
        saved = _Saved(self.date, self.kind, self.names, dict(self.settings.texts), self.settings.grouping, self.figure)
        with _SAVING:
            write_file(self.folder / _SAVED, as_document(asdict(saved)))

    @property
    def key(self) -> str:
        return self.folder.name

    @property
    def address(self) -> str:
        return f"/files/{self.key}" + "/figure" * (self.kind == FIGURE)

    @property
    def title(self) -> str:
        if self.kind == DATA_SHEET:
            return f"Data sheet, {self.settings.texts.get('loss', 'no figure')}"
        return listed(self.names, 3)

    @property
    def has_files(self) -> bool:
        return self.kind in (READINGS, FIGURE)

    @property
    def coils(self) -> int:
        """How many a batch of these files would have."""
        return sum(len(file.sheets) or 1 for file in self.understood())

    def understood(self) -> list[Understood]:
        reading, names = self.settings.sound.reading, list(self.names)
        if self.kind == DATA_SHEET:
            return [self._understand(DATA_SHEET, reading)]
        for name in names:
            if name not in self._read or self._read[name][0] != reading:
                self._read[name] = reading, self._understand(name, reading)
        return [self._read[name][1] for name in names]

    def asking(self) -> Understood | None:
        """The file whose question comes next."""
        return next((file for file in self.understood() if file.question), None)

    def answer(self, question: Question, value: str) -> None:
        self.settings = self.settings.with_answer(question.option, value)
        self._answers = [*self.answers, Answer(question, value)]

    @property
    def answers(self) -> list[Answer]:
        """Those that the settings still hold."""
        answers = dict.fromkeys(self._answers)
        return [answer for answer in answers if answer.value in self.settings.lines(answer.question.option)]

    def take_back(self, value: str) -> None:
        for answer in self.answers:
            if answer.value == value:
                self.settings = self.settings.without_answer(answer.question.option, value)

    def add(self, paths: Sequence[Path]) -> None:
        """Move files in. One with later readings of a test takes the place of that test's file."""
        earlier, self.notices = {file.name: file.dataset for file in self.understood()}, []
        self.added = []
        self.save()
        for path in paths:
            later = self._understand(path.name, self.settings.sound.reading, path).dataset if earlier else None
            old = next((name for name in earlier if continues(self.folder / name, earlier[name], path, later)), None)
            name = unused_name(path.name, {name.casefold() for name in self.names if name != old})
            name = old if old and old.casefold() == name.casefold() else name
            if old:
                self.notices.append(f"{name} continues the readings of {old}, and has replaced it.")
                del earlier[old]
            elif name != path.name and path.name in earlier:
                self.notices.append(
                    f"{path.name} has the name of an earlier file, but does not begin with its readings. "
                    f"It is kept as {name}. If it corrects the earlier file, remove that one."
                )
            path.replace(self.folder / name)
            self._read.pop(name, None)
            self.added.append(name)
            if old != name:
                self.names.append(name)
                self.remove(old or "")
        self.save()

    def remove(self, name: str) -> None:
        if name in self.names and self.has_files:
            self.names.remove(name)
            self._read.pop(name, None)
            (self.folder / name).unlink(missing_ok=True)

    def _understand(self, name: str, reading: dict[str, Any], path: Path | None = None) -> Understood:
        path, sheets = path or (catalogue.path(name) if self.kind == EXAMPLE else self.folder / name), []
        try:
            if self.kind == DATA_SHEET:
                return Understood(name, data_sheet(self.settings.texts.get("loss", ""), **reading))
            sheets = coil_sheets(path, reading)
            return Understood(name, read(path, **reading), sheets=sheets)
        except InputError as error:
            refusal, log = self.without_folder(error), error.log if isinstance(error, StagesError) else None
            return Understood(name, None, refusal, error.question, log, sheets)
        except Exception as error:  # one file must not take the screen, and with it the other files, away
            return Understood(name, None, f"{name}: calib failed on it ({error!r}).\nPlease report this.")

    def without_folder(self, error: InputError) -> str:
        return marked(error).replace(f"{self.folder}{os.sep}", "")
