"""The one error that users are meant to see."""

from collections.abc import Iterable
from dataclasses import dataclass
from difflib import get_close_matches

from calib.messages.message import Message, marked


@dataclass(frozen=True)
class Question:
    """What to ask a person, where the cure is a reading ``option``. ``choices`` are (value, label) pairs; with
    none, the answer is typed, like the ``example``."""

    option: str
    wording: str
    choices: tuple[tuple[str, str], ...] = ()
    example: str = ""


class InputError(ValueError):
    """Input that cannot be used. The message names the file, the place, the cause and the cure."""

    def __init__(self, *message: object, question: Question | None = None) -> None:
        self.message, self.question = Message(" ".join(map(marked, message))), question
        super().__init__(self.message)

    def __str__(self) -> str:
        return self.message


def suggestion(word: str, choices: Iterable[str]) -> str:
    """The cure for a misspelt name: the nearest choice, and all of them."""
    choices = list(choices)
    nearest = get_close_matches(word, choices, n=1)
    guess = f'Did you mean "{nearest[0]}"? ' if nearest else ""
    return f"{guess}Choose from: {', '.join(choices)}."


def check_format(found: object, supported: int, where: object) -> None:
    """Refuse a stored file whose format version this release does not know."""
    if type(found) is not int or found < 1:
        raise InputError(f"{where}: the format version is missing or unreadable.\nExpected format {supported}.")
    if found > supported:
        raise InputError(
            f"{where}: this is format {found}, and this release of calib reads up to format {supported}.\n"
            "Upgrade calib to open it."
        )
