"""A warning, a reason or a refusal: a string for Python's users, that still knows the settings which it names."""

import re
from collections.abc import Callable, Iterable

from calib.messages.settings import CLOSE, OPEN, VALUE, Setting

Part = str | Setting

_MARKED = re.compile(f"{OPEN}([^{OPEN}{VALUE}]+){VALUE}([^{OPEN}{CLOSE}]*){CLOSE}")


class Message(str):
    """As a string, it names each setting by its Python keyword. ``parts`` has the text and the settings apart.

    A ``note`` only says how a file was read, or what a result rests on. Any other warning bears on the result.
    """

    parts: tuple[Part, ...]
    note: bool

    def __new__(cls, text: object = "", note: bool = False) -> "Message":
        parts = parts_of(text)
        words = [f"`{part.keyword}`" if isinstance(part, Setting) else part for part in parts]
        if subject := subject_of(text):
            words[0] = subject.keyword
        message = super().__new__(cls, "".join(words))
        message.parts, message.note = parts, note or is_note(text)
        return message

    def __getnewargs__(self) -> tuple[str]:
        return (marked(self),)

    @property
    def settings(self) -> list[Setting]:
        return [part for part in self.parts if isinstance(part, Setting)]


def messages(texts: Iterable[str]) -> tuple[Message, ...]:
    return tuple(map(Message, texts))


def is_note(text: object) -> bool:
    return isinstance(text, Message) and text.note


def parts_of(text: object) -> tuple[Part, ...]:
    """Of a message, of an error, or of text with settings in it."""
    text = text if isinstance(text, str) else str(text)
    if isinstance(text, Message):
        return text.parts
    parts: list[Part] = []
    done = 0
    for found in _MARKED.finditer(text):
        parts += [text[done : found.start()], Setting(*found.groups())]
        done = found.end()
    return tuple(filter(None, [*parts, text[done:]]))


def subject_of(text: object) -> Setting | None:
    """The setting at fault, if the text begins with one and a colon."""
    match parts_of(text):
        case (Setting() as setting, str(rest), *_) if rest.startswith(": "):
            return setting
    return None


def worded(text: object, wording: Callable[[Setting], str]) -> str:
    return "".join(wording(part) if isinstance(part, Setting) else part for part in parts_of(text))


def marked(text: object) -> str:
    """A message as text that can be cut, or put in an f-string, and still keeps its settings."""
    return worded(text, str)


def as_flags(text: object) -> str:
    """For the terminal, and for JSON."""
    return worded(text, lambda setting: setting.flag)


def in_words(text: object) -> str:
    """For a report, a certificate or an export, whose reader has neither a terminal nor Python."""
    words = worded(text, lambda setting: setting.words)
    return words[:1].upper() + words[1:] if subject_of(text) else words
