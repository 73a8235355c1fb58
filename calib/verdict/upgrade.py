"""Stored verdicts. Release 0.1 passed tests without checking their readings. Release 0.2 kept no limit's temperature,
and did not hold a long test to IS 14268's limit at 100 h."""

from dataclasses import replace

from calib.data.dataset import Dataset
from calib.fitting.options import Options
from calib.verdict.acceptance import Acceptance
from calib.verdict.lot import judge
from calib.verdict.rule import rule_of
from calib.verdict.scope import limit_temperature
from calib.verdict.standard import read_standard

# A mistyped initial load left no trace in the stored readings but this warning.
_MOVED_ZERO = "is taken as the end of loading"
_DOUBT = "Release 0.1 moved time zero, as it did when the initial load was mistyped. Fit the test's file again."


def up_to_date(stored: Acceptance | None, dataset: Dataset, options: Options) -> Acceptance | None:
    """The stored verdict, or if an earlier release may have erred in it, today's on the stored readings."""
    if stored is None or (rule := rule_of(options)) is None:
        return stored
    if options.standard and not rule.short_test_binds:
        today = read_standard("is-14268")
        if {**options.standard, "short_test_binds": True} == today:
            return judge(dataset, replace(options, standard=today))
    if stored.specimens:
        return replace(stored, temperature_c=limit_temperature(stored.specimens, rule))
    if any(_MOVED_ZERO in warning for warning in dataset.warnings):
        dataset = replace(dataset, specimens=tuple(replace(s, doubts=(_DOUBT,)) for s in dataset.specimens))
    return judge(dataset, options)
