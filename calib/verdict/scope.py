"""Which limit, if any, covers each specimen, given the stress and temperature of its test."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from calib import units
from calib.data.dataset import Specimen
from calib.errors import InputError
from calib.fitting.campaign import SAME_STRESS, SAME_TEMPERATURE, mean_temperature, temperatures
from calib.grammar import listed
from calib.messages.settings import Setting
from calib.units import ROOM, celsius
from calib.verdict.acceptance import SpecimenVerdict
from calib.verdict.lines import reading_at_1000h
from calib.verdict.rule import USUAL_RATIO, percent
from calib.verdict.standard import Limit, Standard

_HAIR = 1e-9
_LONG_GAP = 50.0  # hours


@dataclass(frozen=True)
class Scope:
    """A specimen's ``ratio`` to the ``strength`` named, its mean ``temperature``, and its limit or ``why_none``."""

    specimen: Specimen
    ratio: float | None
    strength: str
    temperature: float
    limit: Limit | None = None
    why_none: str = ""

    @property
    def stress(self) -> str:
        return stress_text(self.ratio, self.strength)


def stress_text(ratio: float | None, strength: str) -> str:
    if ratio is None:
        return "an unstated share of the strength"
    return f"{ratio:.2f} {'of the specified strength' if strength == 'specified' else 'fpu'}"


def scopes(specimens: Sequence[Specimen], rule: Standard, specified: str | None) -> list[Scope]:
    given = specified if rule.strength == "specified" else None
    found = [
        Scope(s, _share_of(s, given) if given else s.over_fpu, "specified" if given else "fpu", mean_temperature(s))
        for s in specimens
    ]
    if rule.limits[0].at is None:
        rule = _for_these_tests(rule, found)
    return [_covered(scope, rule) for scope in found]


def _share_of(specimen: Specimen, specified: str) -> float | None:
    strength, steel = units.positive(specified, "stress", "force", where=str(Setting("specified"))), specimen.steel
    stress = specimen.initial_stress
    load = specimen.load or (steel.breaking_load or 0) * (specimen.over_fpu or 0) or (stress or 0) * (steel.area or 0)
    if not (load or stress):
        return specimen.ratio
    initial = load if strength.kind == "force" else stress
    if not initial:
        raise InputError(
            f"{Setting('specified')}: {specified} is a {strength.kind}, and the initial value is not.\n"
            f"Give the strength in the same kind of unit, or add {Setting('area')}."
        )
    if not 0.1 <= initial / strength.value < 1.25:
        raise InputError(
            f"{Setting('specified')}: the initial {strength.kind} is {initial / strength.value:.3g} times "
            f"{specified}.\n"
            "Check its value and unit."
        )
    return initial / strength.value


def _for_these_tests(rule: Standard, found: Sequence[Scope]) -> Standard:
    """A limit that names no stress is for the tests nearest to the usual conditions."""
    kelvin = min((scope.temperature for scope in found), key=lambda t: abs(t - ROOM))
    if abs(kelvin - ROOM) > rule.temperature_tolerance + _HAIR:
        rule = replace(rule, temperature=kelvin, temperature_tolerance=SAME_TEMPERATURE)
    ratios = [scope.ratio for scope in found if scope.ratio and _in_room(scope.temperature, rule)]
    if not ratios:
        return rule
    nearest = min(ratios, key=lambda ratio: (round(abs(ratio - USUAL_RATIO), 3), -ratio))
    limit = replace(rule.limits[0], at=nearest)
    return replace(rule, limits=(limit,), stress_tolerance=(SAME_STRESS - 1) * nearest)


def _in_room(kelvin: float, rule: Standard) -> bool:
    return abs(kelvin - rule.temperature) <= rule.temperature_tolerance + _HAIR


def limit_temperature(found: Sequence[SpecimenVerdict], rule: Standard) -> float | None:
    """In °C. A plain limit that is applied to tests outside the usual room has none of its own."""
    in_room = all(_in_room(s.temperature_c + units.ZERO_CELSIUS, rule) for s in found if s.limit)
    return celsius(rule.temperature) if in_room or rule.limits[0].at else None


def _covered(scope: Scope, rule: Standard) -> Scope:
    history, ratio = scope.specimen.history, scope.ratio
    if history is not None and history.changes_strain:
        return replace(scope, why_none="the strain changed, and a limit is for a test at constant strain")
    if not _in_room(scope.temperature, rule):
        tested = f"{celsius(scope.temperature):.3g} °C"
        return replace(scope, why_none=f"no limit is set for {tested}, only for {rule.room}")
    if rule.limits[0].at is None:
        return replace(scope, limit=rule.limits[0])
    if ratio is None:
        strength = Setting("specified" if rule.strength == "specified" else "fpu")
        cure = f"Give {strength}, or {Setting('initial', '70%')}"
        return replace(scope, why_none=f"the load's share of the strength is not known. {cure}")
    limit = min(rule.limits, key=lambda limit: abs((limit.at or 0) - ratio))
    if abs((limit.at or 0) - ratio) <= rule.stress_tolerance + _HAIR:
        return replace(scope, limit=limit)
    stresses = listed([f"{limit.at:.2f}" for limit in rule.limits])
    if not rule.name:
        limit_there = Setting("limit", f"LOSS@{100 * ratio:.0f}%")
        cure = f". Give {limit_there} for that stress"
    elif rule.strength == "specified" and scope.strength == "fpu":
        cure = f" of the specified strength. If that is not fpu, give {Setting('specified')}"
    else:
        cure = f" ± {rule.stress_tolerance:g}"
    return replace(scope, why_none=f"no limit is set for {scope.stress}, only for {stresses}{cure}")


def room_doubts(scope: Scope, rule: Standard) -> Iterator[str]:
    """A test whose mean temperature is right may still have left the room's tolerance."""
    seen = temperatures(scope.specimen)
    if rule.name and not (_in_room(seen.min(), rule) and _in_room(seen.max(), rule)):
        yield (
            f"The temperature ran from {celsius(seen.min()):.3g} to {celsius(seen.max()):.3g} °C, and {rule.name} "
            f"asks for {rule.room}. Repeat the test."
        )


def reservations(found: Sequence[Scope], rule: Standard) -> Iterator[str]:
    """What the verdict takes for granted, or must not be taken for."""
    judged, (first, *_) = [scope for scope in found if scope.limit], rule.limits
    if not judged:
        return
    if any(temperature_unknown(scope.specimen) for scope in judged):
        yield "The verdict takes the test to have been at 20 °C, which the data do not state."
    if any(_stands_alone(scope.specimen) for scope in judged):
        yield f"No reading from {_LONG_GAP:g} h on bears out the one at 1000 h, so a slip in it could go unseen."
    if rule.strength == "specified" and judged[0].strength == "fpu":
        yield (
            f"{rule.name} loads to a share of the specified strength, and fpu is taken to be that. "
            f"If it is the actual strength, give {Setting('specified')} too."
        )
    if first.at is not None:
        return
    ratios = [scope.ratio for scope in judged if scope.ratio]
    if not ratios:
        yield (
            f"The limit of {percent(first.loss)} is applied without knowing the load's share of the strength, "
            f"usually 70 %. Give {Setting('fpu')}, or {Setting('initial', '70%')}."
        )
    elif abs(np.median(ratios) - USUAL_RATIO) > rule.stress_tolerance + _HAIR:
        yield (
            f"The verdict is for {judged[0].stress} only. A limit is usually meant for 0.70, and a steel relaxes "
            "more at a higher stress."
        )
    if not _in_room(judged[0].temperature, rule):
        tested = celsius(judged[0].temperature)
        yield f"The verdict is for {tested:.3g} °C only. A limit is usually meant for {rule.room}."


def _stands_alone(specimen: Specimen) -> bool:
    return reading_at_1000h(specimen) is not None and np.count_nonzero(specimen.hours >= _LONG_GAP) == 1


def temperature_unknown(specimen: Specimen) -> bool:
    return not specimen.temperature and (specimen.history is None or specimen.history.temperature is None)
