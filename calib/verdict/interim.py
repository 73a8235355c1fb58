"""A standard's limit for the end of its shortest test, where that binds a test of any length."""

from collections.abc import Iterator

import numpy as np

from calib.data.dataset import Specimen
from calib.grammar import in_hours
from calib.verdict import lines
from calib.verdict.rule import loss_text, percent
from calib.verdict.standard import Limit, Standard
from calib.verdict.trend import SMALLEST_SLIP


def exceeded(sound: Specimen, rule: Standard, limit: Limit) -> str:
    """By the reading at that time, or as a loss only grows, by the last before it."""
    if not (rule.short_test_binds and limit.short_test_loss):
        return ""
    hours, most = rule.shortest_test, rule.most(limit.short_test_loss)
    loss, margin = lines.reading_near(sound, hours), 0.0
    if loss is None and len(before := np.flatnonzero(sound.hours < hours)):
        hours, loss, margin = sound.hours[before[-1]], sound.loss[before[-1]], SMALLEST_SLIP
    if loss is None or loss <= most + margin:
        return ""
    return (
        f"The loss was {loss_text(loss, limit.short_test_loss)} at {in_hours(hours)}, above the limit of "
        f"{percent(limit.short_test_loss)} for {rule.shortest_test:g} h."
    )


def unproven(sound: Specimen, rule: Standard, limit: Limit) -> Iterator[str]:
    """A test that went past that time without a reading. A line between its neighbours runs above a steel's curve."""
    hours = rule.shortest_test
    if rule.short_test_binds and limit.short_test_loss and lines.lasted(sound, hours):
        at_most = lines.loss_at(sound, max(hours, sound.hours[0])) or 0.0
        if at_most > rule.most(limit.short_test_loss) and lines.reading_near(sound, hours) is None:
            yield (
                f"No reading shows that the loss was within {percent(limit.short_test_loss)} at {hours:g} h, as "
                f"{rule.name} asks. Add that reading, or repeat the test."
            )
