"""Messages in JSON. Each is a string with flags, and a stored document also lists their parts under ``messages``."""

import re
from collections.abc import Callable, Mapping
from typing import Any

from calib.messages.message import Message, as_flags
from calib.messages.settings import WORDS, Setting

_KEY = "messages"
_HOLDERS = {"warnings", "reasons", "reservations", "doubts", "understood", "not_fitted"}  # the keys that hold messages

# Releases 0.1 and 0.2 stored the strings alone.
_OLD_VALUE = r'"[^"]+"|(?:LOSS@)?\d(?:[\w%@:/.-]*[\w%])?|(?:all|point|comma|dmy|mdy|ymd|cp\d+|LAB\.toml)\b'
_OLD_FLAG = re.compile(rf"(?<![^\s(])--([a-z]+(?:-[a-z]+)*)(?: ({_OLD_VALUE}))?")
_OLD_WORDING = {  # that reads well with flags only
    "; calib fit --": "; a fit with --",
    "the tensile strength (--fpu)": "--fpu",
    "the yield strength (--fpy; ": "--fpy (",
    "the initial stress (--initial)": "--initial",
    "name it with --law": "fit again with --law",
}
_OLD_NOTE = re.compile(r": a total(, a mean or a forecast| or a mean)\.$|: the encoding is a guess ")


def for_json(document: Any) -> Any:
    """A document for a script to read."""
    return _mapped(document, as_flags)


def to_stored(document: Mapping[str, Any]) -> dict[str, Any]:
    """A document that :func:`from_stored` reads back whole."""
    entries = {}

    def listed(text: str) -> str:
        message = Message(text)
        if message.settings or message.note:
            parts = [part._asdict() if isinstance(part, Setting) else part for part in message.parts]
            entries[as_flags(message)] = {"parts": parts, "note": message.note}
        return as_flags(message)

    stored = _mapped(document, listed)
    return stored | {_KEY: list(entries.values())} if entries else stored


def from_stored(document: Mapping[str, Any]) -> dict[str, Any]:
    if _KEY not in document:
        return _mapped(document, _of_old_release, _HOLDERS)
    known = {as_flags(message): message for message in map(_message, document[_KEY])}
    return _mapped({key: document[key] for key in document if key != _KEY}, lambda text: known.get(text, text))


def _message(entry: Mapping[str, Any]) -> Message:
    parts = (part if isinstance(part, str) else Setting(**part) for part in entry["parts"])
    return Message("".join(map(str, parts)), bool(entry["note"]))


def _of_old_release(text: str) -> Message:
    def setting(flag: re.Match[str]) -> str:
        name = flag[1].replace("-", "_")
        return str(Setting(name, (flag[2] or "").strip('"'))) if name in WORDS else flag[0]

    for old, new in _OLD_WORDING.items():
        text = text.replace(old, new)
    return Message(_OLD_FLAG.sub(setting, text), note=bool(_OLD_NOTE.search(text)))


def _mapped(value: Any, change: Callable[[str], str], only_under: set[str] | None = None) -> Any:
    """With each string changed, or each that stands anywhere under one of these keys."""
    if isinstance(value, Mapping):
        return {
            key: _mapped(each, change, None if key in (only_under or ()) else only_under) for key, each in value.items()
        }
    if isinstance(value, list | tuple):
        return [_mapped(each, change, only_under) for each in value]
    return change(value) if isinstance(value, str) and not only_under else value
