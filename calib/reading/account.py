"""The account of how a file was understood, so that nothing is used or dropped without a word."""

from collections import Counter
from dataclasses import dataclass, field, replace

from calib.grammar import quoted
from calib.messages.message import Message

_FIRST = ("Format", "Header", "Column", "Not used", "Specimens", "Stated", "Given", "Stage", "Time zero")
_MOST = 12  # findings on one topic, or warnings of one kind, before the rest are only counted


@dataclass(frozen=True)
class Account:
    """Collects findings and warnings. ``subject`` is the specimen that they are about, if one of several."""

    where: str
    subject: str = ""
    _notes: list[tuple[str, str]] = field(default_factory=list)
    _warnings: list[tuple[str, str]] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    def about(self, specimen: str) -> "Account":
        """The same account for one specimen, with its own doubts. A file's only specimen needs no name."""
        return replace(self, subject=f"specimen {quoted(specimen)}" if specimen else "", doubts=[])

    @property
    def place(self) -> str:
        return f"{self.where}, {self.subject}" if self.subject else self.where

    def note(self, topic: str, finding: str) -> None:
        self._notes.append((topic, f"{self.subject}: {finding}" if self.subject else finding))

    def warn(self, topic: str, finding: str, note: bool = False) -> None:
        """With ``note``, the user should see the finding, but it does not bear on the result."""
        self._warnings.append((topic, Message(f"{self.place}: {finding}.", note)))

    def doubt(self, topic: str, finding: str) -> None:
        """Warn of a suspected slip that could change a verdict."""
        self.warn(topic, finding)
        self.doubts.append(f"{self.place}: {finding}.")

    def skip(self, finding: str, note: bool = False) -> None:
        """Record that something which may be a reading was left out."""
        self.note("Skipped", finding)
        self.warn("Skipped", f"left out {finding}", note)

    def understood(self) -> tuple[tuple[str, str], ...]:
        kept, more = _first_few(self._notes, spared="Column")
        topics = [*_FIRST, *dict.fromkeys(topic for topic, _ in kept)]
        kept += [(topic, f"and {count} more") for topic, count in more.items()]
        return tuple(sorted(kept, key=lambda note: topics.index(note[0])))

    def warnings(self) -> tuple[str, ...]:
        kept, more = _first_few(self._warnings)
        rest = [f"{self.where}: {count} more warnings of the kind {topic!r}." for topic, count in more.items()]
        return (*(text for _, text in kept), *rest)


def _first_few(entries: list[tuple[str, str]], spared: str = "") -> tuple[list[tuple[str, str]], Counter[str]]:
    seen: Counter[str] = Counter()
    more: Counter[str] = Counter()
    kept = []
    for topic, text in dict.fromkeys(entries):
        seen[topic] += 1
        if seen[topic] <= _MOST or topic == spared:
            kept.append((topic, text))
        else:
            more[topic] += 1
    return kept, more
