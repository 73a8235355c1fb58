"""Users' TOML files, read key by key, so that a wrong key, type, unit or sign is refused by name."""

import math
import re
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal, TypeAlias

from calib import units
from calib.errors import InputError, check_format, suggestion
from calib.files.decoding import read_text
from calib.messages.settings import Setting

Sign: TypeAlias = Literal["any", "above zero", "zero or more", "below zero", "zero or less"]

_SIGNS = {
    "any": (-1, 0, 1),
    "above zero": (1,),
    "zero or more": (0, 1),
    "below zero": (-1,),
    "zero or less": (-1, 0),
}


def read_keys(path: Path, supported: int = 1) -> "Keys":
    """The top table of a TOML file. Its ``format`` is optional, and refused if above ``supported``."""
    if not path.is_file():
        cause = "this is a folder" if path.is_dir() else "there is no such file"
        raise InputError(f"{path}: {cause}.\nGive the path of a TOML file.")
    text = read_text(path).replace("\xa0", " ")  # as pasted from a web page
    try:
        entries = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"{path}: this is not valid TOML: {error}.\n"
            'Write each key once, as key = "40.2 kN" or key = 0.8, with straight quotes, a decimal point, '
            "and / in paths."
        ) from error
    check_format(entries.pop("format", 1), supported, path)
    return Keys(entries, path)


@dataclass(frozen=True)
class Keys:
    """One table of a file. Call :meth:`allow` first, so that a misspelt key is not reported as missing.

    A key is required unless a ``default`` is given; ``key in keys`` tells whether it is there. A list reads
    as a table whose keys are its positions. ``options`` are keys that were given as settings.
    """

    entries: Mapping[str, Any]
    file: Path | None = None
    prefix: str = ""
    options: frozenset[str] = frozenset()

    def __contains__(self, key: str) -> bool:
        return key in self.entries

    def __iter__(self) -> Iterator[str]:
        return iter(self.entries)

    def __len__(self) -> int:
        return len(self.entries)

    def name(self, key: str) -> str:
        """A key as the user knows it, such as ``concrete.area``, or the setting of that name."""
        return f"{self.prefix}{key}" if self._file(key) else str(Setting(key))

    def where(self, key: str) -> str:
        return f"{self.file}, {self.name(key)}" if self._file(key) else self.name(key)

    def overridden(self, **options: object) -> "Keys":
        """This table with settings in place of its keys. An option of None was not given."""
        given = {key: value for key, value in options.items() if value is not None}
        return replace(self, entries={**self.entries, **given}, options=self.options.union(given))

    def error(self, key: str, cause: str, cure: str) -> InputError:
        return InputError(f"{self.where(key)}: {cause}.\n{cure}")

    def allow(self, *known: str) -> "Keys":
        """Refuse any key but these."""
        for key in self.entries:
            if key not in known:
                raise self.error(key, "this key is not known here", suggestion(key, known))
        return self

    def one_of(self, *keys: str) -> str:
        """Which of several keys that exclude each other is given."""
        given = [key for key in keys if key in self]
        cure = f"Give one of: {', '.join(map(self.name, keys))}."
        if not given:
            raise self.error(keys[0], "this is missing", cure)
        if len(given) > 1:
            raise self.error(given[1], f"this cannot go with {self.name(given[0])}", cure)
        return given[0]

    def text(self, key: str, default: str | None = None) -> str:
        return str(self._value(key, default, (str,), "text in quotes"))

    def choice(self, key: str, choices: Iterable[str], default: str | None = None) -> str:
        """One of a few words, in any case. A whole number counts as its digits."""
        choices = list(choices)
        word = str(self._value(key, default, (str, int), f"one of: {', '.join(choices)}"))
        for choice in choices:
            if choice.casefold() == word.strip().casefold():
                return choice
        raise self.error(key, f'"{word}" is not known', suggestion(word, choices))

    def flag(self, key: str, default: bool | None = None) -> bool:
        return bool(self._value(key, default, (bool,), "true or false, without quotes"))

    def number(
        self,
        key: str,
        default: float | None = None,
        *,
        sign: Sign = "any",
        within: tuple[float, float] = (-math.inf, math.inf),
    ) -> float:
        """A number that has no unit."""
        value = self._value(key, default, (int, float), "a number, without quotes or unit")
        if not abs(value) < 1e300:
            raise self.error(key, "this is not a finite number", "Correct it.")
        self._check_sign(key, value, sign)
        if not within[0] <= value <= within[1]:
            raise self.error(key, f"{value:g} is outside {within[0]:g} to {within[1]:g}", "Correct it.")
        return float(value)

    def integer(self, key: str, default: int | None = None, *, within: tuple[float, float] = (0, math.inf)) -> int:
        value = int(self._value(key, default, (int,), "a whole number, without quotes"))
        self.number(key, default, within=within)
        return value

    def quantity(self, key: str, kind: str, default: str | None = None, *, sign: Sign = "above zero") -> float:
        """A number with its unit, such as ``"40.2 kN"``, in calib's own unit for that kind."""
        if kind == "temperature":
            return units.temperature(self._with_unit(key, default, (kind,)), self.where(key))
        return self.either(key, kind, default=default, sign=sign).value

    def either(self, key: str, *kinds: str, default: str | None = None, sign: Sign = "above zero") -> units.Quantity:
        """A quantity of one of several kinds, such as a force or a stress."""
        found = units.quantity(self._with_unit(key, default, kinds), *kinds, where=self.where(key))
        self._check_sign(key, found.value, sign)
        return found

    def path(self, key: str) -> Path:
        """A path, taken from the folder of the file that names it."""
        text = self.text(key)
        if not text or re.search(r"[\x00-\x1f]", text):
            raise self.error(key, "this is not a path", "Write it with / between its folders.")
        file = self._file(key)
        return file.parent / text.replace("\\", "/") if file else Path(text)

    def table(self, key: str, *, optional: bool = False) -> "Keys":
        """A table inside this one; an optional one that is absent is empty."""
        entries = self._value(key, {} if optional else None, (dict,), f"a table: [{self.name(key)}]")
        return replace(self, entries=entries, prefix=f"{self.prefix}{key}.", options=frozenset())

    def array(self, key: str, *, optional: bool = False) -> "Keys":
        """A list, whose keys are "[1]", "[2]" and so on. A lone value counts as a list of one."""
        if not optional and self.entries.get(key, []) == []:
            raise self.error(key, "this is missing", "Give at least one.")
        values = self.entries.get(key, [])
        if not isinstance(values, list):
            return replace(self, entries={key: values})
        entries = {f"[{position}]": value for position, value in enumerate(values, 1)}
        return replace(self, entries=entries, prefix=f"{self.prefix}{key}")

    def tables(self, key: str, *, optional: bool = False) -> list["Keys"]:
        """Each ``[[key]]`` table."""
        items = self.array(key, optional=optional)
        return [items.table(position) for position in items]

    def texts(self, key: str, *, optional: bool = False) -> list[str]:
        items = self.array(key, optional=optional)
        return [items.text(position) for position in items]

    def _file(self, key: str) -> Path | None:
        return None if key in self.options else self.file

    def _value(self, key: str, default: object, types: tuple[type, ...], wanted: str) -> Any:
        value = self.entries.get(key, default)
        if value is None:
            raise self.error(key, "this is missing", f"Give {wanted}.")
        if type(value) not in types:
            raise self.error(key, f"{_shown(value)} is of the wrong type", f"Give {wanted}.")
        return value

    def _with_unit(self, key: str, default: str | None, kinds: tuple[str, ...]) -> object:
        wanted = f"a number and a unit ({units.unit_names(*kinds)}){' in quotes' if self._file(key) else ''}"
        return self._value(key, default, (str, int, float), wanted)

    def _check_sign(self, key: str, value: float, sign: Sign) -> None:
        if (value > 0) - (value < 0) not in _SIGNS[sign]:
            cause = "has the wrong sign" if value else "is zero"
            raise self.error(key, f"{_shown(self.entries.get(key))} {cause}", f"It must be {sign}.")


def _shown(value: object) -> str:
    if isinstance(value, dict | list):
        return "a table" if isinstance(value, dict) else "a list"
    return f'"{value}"' if isinstance(value, str) else str(value).lower()
