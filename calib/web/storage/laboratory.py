"""The laboratory's settings: its letterhead, its usual rule, and the standards that it has confirmed."""

import datetime as dt
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from calib.calibration.result import Calibration
from calib.verdict.standard import read_standard
from calib.web.storage.documents import read_document
from calib.web.storage.folder import SETTINGS

LETTERHEAD = ("lab", "address", "approver", "paper")


@dataclass(frozen=True)
class Laboratory:
    """``rule`` holds the settings that a new test begins with.

    ``confirmations`` go by the standard's word. Each holds the rule that was confirmed, and applies to no other.
    """

    letterhead: dict[str, str] = field(default_factory=dict)
    rule: dict[str, str] = field(default_factory=dict)
    confirmations: dict[str, dict[str, Any]] = field(default_factory=dict)

    @classmethod
    def of(cls, root: Path) -> "Laboratory":
        return read_document(root / SETTINGS, cls) or cls()

    def confirming(self, word: str, person: str, copy: str) -> "Laboratory":
        entry = {"rule": _terms(read_standard(word)), "person": person, "copy": copy, "date": str(dt.date.today())}
        return replace(self, confirmations={**self.confirmations, word: entry})

    def withdrawing(self, word: str) -> "Laboratory":
        return replace(self, confirmations={key: entry for key, entry in self.confirmations.items() if key != word})

    def confirmation(self, standard: Any) -> str:
        """What a certificate says of these keys of a standard, if the laboratory has confirmed them."""
        for entry in self.confirmations.values():
            if standard and entry["rule"] == _terms(standard):
                return (
                    f"The laboratory confirmed this rule against its own copy of the standard, {entry['copy']} "
                    f"({entry['person']}, {entry['date']})."
                )
        return ""

    def reworded(self, rule: str, standard: Any) -> str:
        """A rule's text, with the laboratory's confirmation in place of calib's word on its sources."""
        confirmation = self.confirmation(standard)
        return f"{rule.removesuffix(standard.get('checked', '')).rstrip()} {confirmation}" if confirmation else rule

    def confirmed(self, calibration: Calibration) -> Calibration:
        lot, standard = calibration.acceptance, calibration.options.standard
        if lot is None or not self.confirmation(standard):
            return calibration
        return replace(calibration, acceptance=replace(lot, rule=self.reworded(lot.rule, standard)))


def _terms(standard: Any) -> dict[str, Any]:
    return {key: value for key, value in standard.items() if key != "checked"}
