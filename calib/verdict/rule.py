"""The rule that a user asked for: from their words to options, and from options to a standard."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike

from calib import units
from calib.errors import InputError
from calib.files.toml_keys import Keys
from calib.fitting.options import Options
from calib.forecast.service import TEST_HOURS
from calib.grammar import listed
from calib.messages.settings import Setting
from calib.verdict.standard import Limit, Standard, read_standard, standard_of

USUAL_RATIO = 0.7  # of the strength: the stress that a limit is usually stated for


def with_rule(
    base: Options,
    limit: str | Sequence[str] | None = None,
    standard: str | PathLike[str] | None = None,
    specified: str | None = None,
) -> Options:
    """``base``, with limits such as ``2.5%`` or ``4.5%@80%``, or a standard, in place of its own rule."""
    texts = [] if limit is None else list(limit) if isinstance(limit, list | tuple) else [limit]
    if texts and standard is not None:
        raise InputError(
            f"{Setting('limit')}: {Setting('standard')} sets the limits.\n"
            "Keep one of the two, or write a RULES.toml of your own."
        )
    if specified is not None:
        units.positive(specified, "stress", "force", where=str(Setting("specified")))
        base = replace(base, specified=specified)
    if standard is not None:
        return replace(base, limit=None, limits=(), standard=read_standard(standard))
    if not texts:
        return base
    found = [_limit(str(text), str(Setting("limit"))) for text in texts]
    if not any(at for _, at in found):
        return replace(base, limit=found[-1][0], limits=(), standard=None)
    return replace(base, limit=None, limits=tuple((loss, at or USUAL_RATIO) for loss, at in found), standard=None)


def _limit(text: str, where: str) -> tuple[float, float | None]:
    loss, marked, at = text.partition("@")
    stress = round(units.positive(at, "share", where=where).value, 12) if marked else None
    return units.positive(loss, "share", where=where).value, stress


def rule_of(options: Options) -> Standard | None:
    if options.standard is not None:
        return standard_of(Keys(options.standard))
    limits = [Limit(options.limit)] if options.limit else [Limit(*pair) for pair in options.limits]
    if limits:
        return Standard(tuple(limits), strength="specified" if options.specified else "actual")
    if options.specified:
        raise InputError(
            f"{Setting('specified')} serves a verdict, and there is no limit.\n"
            f"Add {Setting('standard')} or {Setting('limit')}."
        )
    return None


def percent(share: float) -> str:
    return f"{100 * share:.6g} %"


def loss_text(loss: float, limit: float | None = None) -> str:
    """To a hundredth of a point, or to as many places as tell it from the limit."""
    apart = (n for n in (2, 3, 4) if limit is None or round(100 * loss, n) != round(100 * limit, n))
    return f"{100 * loss:.{next(apart, 2)}f} %"


def spelled_out(rule: Standard) -> str:
    """All that the rule asks, so that a reader can hold it against the standard's own text."""
    stated = [limit for limit in rule.limits if limit.at]
    limits = listed([f"{percent(limit.loss)} at {percent(limit.at or 0)}" for limit in stated], len(stated))
    strength = "the specified strength" if rule.strength == "specified" else "the actual strength (fpu)"
    demand = f"{limits} of {strength}, at {rule.room}" if stated else percent(rule.limits[0].loss)
    parts = [f"{rule.name}: the" if rule.name else "The", f"loss at 1000 h is at most {demand}."]
    if rule.short_test_binds:
        parts.append(f"However long the test, {_short_demand(rule)}.")
    if rule.rounding:
        parts.append(f"A loss is first rounded to {percent(rule.rounding)}, and a half to the even step.")
    decides = "then decides" if rule.short_test_binds else "decides"
    parts.append(f"A sound reading at 1000 h {decides} its specimen, and one failed specimen fails the lot.")
    if rule.shortest_test >= TEST_HOURS:
        parts.append("No shorter test passes.")
    else:
        parts.append(
            f"A test of {rule.hours_needed:g} h or more passes when calib's probability of "
            f"being within the limit is 95 % or more{_extra_demand(rule)}."
        )
    return " ".join(filter(None, [*parts, rule.checked]))


def _short_demand(rule: Standard) -> str:
    short = [percent(limit.short_test_loss) for limit in rule.limits if limit.short_test_loss]
    return f"the loss at {rule.shortest_test:g} h is at most {listed(short)}" if short else ""


def _extra_demand(rule: Standard) -> str:
    if short := _short_demand(rule):
        return "" if rule.short_test_binds else f", and {short}"
    if rule.extrapolation == "none":
        return ""
    loss = "log loss" if rule.extrapolation == "log-log" else "loss"
    return f", and the straight line of {loss} on log time, from 1 h on, is within it too"
