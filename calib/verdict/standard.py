"""A standard's rule for relaxation, from a TOML file of calib's or of a laboratory's own."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

from calib.errors import InputError, suggestion
from calib.files.toml_keys import Keys, read_keys
from calib.forecast.service import TEST_HOURS
from calib.messages.settings import Setting
from calib.units import ROOM, celsius, express

FORMAT = 1
SHORTEST_TEST = 100.0  # hours; calib passes nothing on less, whatever a standard allows
ROOM_TOLERANCE = 2.0  # kelvin
STRESS_TOLERANCE = 0.01  # of the strength

_SETTING = str(Setting("standard"))
_FOLDER = Path(__file__).parent / "standards"
_KEYS = (
    "name",
    "checked",
    "strength",
    "stress_tolerance",
    "temperature",
    "temperature_tolerance",
    "shortest_test",
    "short_test_binds",
    "extrapolation",
    "rounding",
    "limit",
)


@dataclass(frozen=True)
class Limit:
    """The greatest ``loss`` at 1000 h, for an initial load ``at`` a share of the strength, or at the test's own.

    ``short_test_loss`` is the greatest at the end of the shortest test, where a standard has such a limit.
    """

    loss: float
    at: float | None = None
    short_test_loss: float | None = None


@dataclass(frozen=True)
class Standard:
    """A rule. That of plain limits has no ``name``. ``checked`` says how it was checked against its source.

    With ``short_test_binds``, a limit's ``short_test_loss`` holds for a longer test too. ``rounding`` is the step to
    which a loss is rounded before it is judged.
    """

    limits: tuple[Limit, ...]
    name: str = ""
    checked: str = ""
    strength: str = "actual"
    stress_tolerance: float = STRESS_TOLERANCE
    temperature: float = ROOM
    temperature_tolerance: float = ROOM_TOLERANCE
    shortest_test: float = SHORTEST_TEST
    extrapolation: str = "none"
    short_test_binds: bool = False
    rounding: float = 0.0

    def most(self, limit: float) -> float:
        """The greatest loss, to twelve places, that is within a limit. A half step rounds to the even one."""
        if not self.rounding:
            return round(limit, 12)
        steps = math.floor(round(limit / self.rounding, 6))
        return round((steps + 0.5) * self.rounding - 1e-12 * (steps % 2), 12)

    @property
    def hours_needed(self) -> float:
        return max(self.shortest_test, SHORTEST_TEST)

    @property
    def room(self) -> str:
        return f"{celsius(self.temperature):.4g} ± {self.temperature_tolerance:.3g} °C"


def standards() -> dict[str, str]:
    """The standards that ship with calib: the word that chooses each, and the title."""
    return {path.stem: read_keys(path, FORMAT).text("name") for path in sorted(_FOLDER.glob("*.toml"))}


def standard_file(source: str | PathLike[str], where: str = _SETTING) -> Path:
    """A user's file, or the bundled standard of that name, however its spaces and dashes are typed."""
    known = {path.stem: path for path in sorted(_FOLDER.glob("*.toml"))}
    for name, path in known.items():
        if _letters(name) == _letters(str(source)):
            return path
    if Path(source).suffix.lower() == ".toml" or Path(source).is_file():
        return Path(source)
    cure = f"{suggestion(str(source).lower(), known)} Or give your own RULES.toml."
    raise InputError(f'{where}: there is no standard "{source}".\n{cure}')


def read_standard(source: str | PathLike[str]) -> Mapping[str, Any]:
    """A standard's keys, checked. A result keeps these, and so does not depend on the file."""
    keys = read_keys(standard_file(source), FORMAT)
    standard_of(keys)
    return dict(keys.entries)


def standard_word(entries: Mapping[str, Any]) -> str:
    """The word that chooses the standard with these keys."""
    same = (word for word in standards() if read_standard(word) == entries)
    return next(same, f"the file of {entries['name']}")


def standard_of(keys: Keys) -> Standard:
    keys.allow(*_KEYS)
    if not keys.text("name").strip():
        raise keys.error("name", "this is empty", "Give the name that certificates should cite.")
    standard = Standard(
        limits=tuple(map(_limit, keys.tables("limit"))),
        name=keys.text("name"),
        checked=keys.text("checked", ""),
        strength=keys.choice("strength", ("actual", "specified")),
        stress_tolerance=_share(keys, "stress_tolerance", 0.1) if "stress_tolerance" in keys else STRESS_TOLERANCE,
        temperature=keys.quantity("temperature", "temperature", "20 C"),
        temperature_tolerance=_degrees(keys, "temperature_tolerance"),
        shortest_test=keys.quantity("shortest_test", "time", "1000 h"),
        extrapolation=keys.choice("extrapolation", ("log-log", "semi-log", "none"), "log-log"),
        short_test_binds=keys.flag("short_test_binds", False),
        rounding=_share(keys, "rounding", 0.1) if "rounding" in keys else 0.0,
    )
    short = [limit.short_test_loss for limit in standard.limits if limit.short_test_loss]
    if standard.short_test_binds and not short:
        raise keys.error("short_test_binds", "no limit has a short_test_loss", "Give one, or leave this key out.")
    for loss in (*short, *(limit.loss for limit in standard.limits)) if standard.rounding else ():
        if round(loss / standard.rounding, 6) % 1:
            cause = f"the limit of {100 * loss:g} % is no multiple of this step"
            raise keys.error("rounding", cause, 'Give the step of its last digit, such as "0.1 %".')
    if standard.shortest_test > TEST_HOURS:
        raise keys.error("shortest_test", "this is beyond 1000 h, which the limits are for", "Give 1000 h or less.")
    stresses = [limit.at for limit in standard.limits]
    if len(set(stresses)) < len(stresses):
        raise keys.error("limit", "two limits are for the same stress", "Keep one of them.")
    return standard


def _limit(keys: Keys) -> Limit:
    keys.allow("loss", "at", "short_test_loss")
    short = _share(keys, "short_test_loss") if "short_test_loss" in keys else None
    limit = Limit(_share(keys, "loss"), _share(keys, "at"), short)
    if limit.loss >= (limit.at or 1):
        raise keys.error("loss", "this is not below the share of the strength", "Are loss and at swapped?")
    return limit


def _share(keys: Keys, key: str, below: float = 1.0) -> float:
    share = keys.quantity(key, "share")
    if share >= below:
        raise keys.error(key, f"{100 * share:g} % is impossible here", f"Give less than {100 * below:g} %.")
    return round(share, 12)


def _degrees(keys: Keys, key: str) -> float:
    """A difference of temperature, in which 2 °C is 2 K."""
    if key not in keys:
        return ROOM_TOLERANCE
    given = keys.either(key, "temperature", sign="any").value
    unit = str(keys.entries[key]).lstrip("+-−.0123456789 ")
    kelvin = express(given, unit) / (express(1, unit) - express(0, unit))
    if not 0 < kelvin <= 50:
        raise keys.error(key, "this is no tolerance of a room", 'Give a few degrees, such as "2 K".')
    return round(kelvin, 9)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, name.casefold()))
