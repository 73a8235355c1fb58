"""Files that were dropped together, and how each is understood under the user's settings."""

import os
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from calib.data import catalogue
from calib.data.dataset import Dataset
from calib.data.log import Log, StagesError
from calib.errors import InputError, Question
from calib.grammar import listed
from calib.messages.message import marked
from calib.reading.readers.read import read
from calib.web.settings import Settings

EXAMPLE = "strand-certificate"


class Understood(NamedTuple):
    """One file: its ``dataset``, or its ``refusal`` with any ``question`` that would cure it, and any ``log``."""

    name: str
    dataset: Dataset | None = None
    refusal: str = ""
    question: Question | None = None
    log: Log | None = None


class Answer(NamedTuple):
    question: Question
    value: str

    @property
    def words(self) -> str:
        return dict(self.question.choices).get(self.value, self.value)


@dataclass(eq=False)
class Drop:
    """As on the command line, one set of settings serves all the files. With ``bundled``, the one name is no file."""

    folder: Path
    names: list[str] = field(default_factory=list)
    bundled: bool = False
    settings: Settings = field(default_factory=Settings)
    dropped: datetime = field(default_factory=datetime.now)
    _answers: list[Answer] = field(default_factory=list)
    _read: dict[str, tuple[dict[str, Any], Understood]] = field(default_factory=dict)

    @property
    def key(self) -> str:
        return self.folder.name

    @property
    def title(self) -> str:
        return listed(self.names, 3)

    def source(self, name: str) -> Path:
        return catalogue.path(name) if self.bundled else self.folder / name

    def understood(self) -> list[Understood]:
        reading, names = self.settings.reading, list(self.names)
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

    def remove(self, name: str) -> None:
        if name in self.names and not self.bundled:
            self.names.remove(name)
            self._read.pop(name, None)
            (self.folder / name).unlink()
            if not self.names:
                self.folder.rmdir()

    def _understand(self, name: str, reading: dict[str, Any]) -> Understood:
        try:
            return Understood(name, read(self.source(name), **reading))
        except InputError as error:
            refusal = marked(error).replace(f"{self.folder}{os.sep}", "")
            return Understood(
                name, None, refusal, error.question, error.log if isinstance(error, StagesError) else None
            )
        except Exception as error:  # one file must not take the screen, and with it the other files, away
            return Understood(name, None, f"{name}: calib failed on it ({error!r}).\nPlease report this.")
