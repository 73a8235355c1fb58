"""The first screen's list: results by date, or those that a search finds, a page at a time."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from calib.web.storage.results import Result, Stored
from calib.web.workspace import Workspace

ROWS = 20


@dataclass(frozen=True)
class Listing:
    """``rows`` begin at place ``first`` of the ``total``. Those that are ``superseded`` were fitted again later."""

    rows: Sequence[Stored]
    first: int
    total: int
    superseded: set[str]


def listing(workspace: Workspace, query: str, first: int) -> Listing:
    found = list(search(workspace, query)) if query.strip() else workspace.results.all()
    first = max(min(first, (len(found) - 1) // ROWS * ROWS), 0)
    rows = list(filter(None, map(workspace.results.current, found[first : first + ROWS])))
    return Listing(rows, first, len(found), superseded(workspace, rows))


def superseded(workspace: Workspace, rows: Sequence[Stored]) -> set[str]:
    drops = {row.provenance.drop for row in rows} - {""}
    latest = {s.provenance.drop: s for s in reversed(workspace.results.all()) if s.provenance.drop in drops}
    return {row.key for row in rows if latest.get(row.provenance.drop, row) not in (row, row.parent)}


def search(workspace: Workspace, query: str) -> Iterator[Stored]:
    """The results, and the coils of batches, that have every word of the query."""
    words = query.casefold().split()
    for stored in workspace.results.all():
        for each in (stored, *stored.coils) if stored.is_batch else (stored,):
            text = " ".join(_words(workspace, each)).casefold()
            if all(word in text for word in words):
                yield each


def _words(workspace: Workspace, stored: Stored) -> Iterator[str]:
    yield from (stored.title, stored.provenance.date[:10])
    if isinstance(stored, Result):
        yield from (stored.verdict, "heading for a fail" * stored.heading_for_fail, *stored.names.values())
        for issued in workspace.certificates.of(stored):
            yield from (text for key, text in issued.names.items() if key not in ("lab", "address", "paper"))


def tally(stored: Stored) -> dict[str, int]:
    """How many of its coils have each verdict, worst first."""
    counts = Counter("heading" if coil.heading_for_fail else coil.verdict for coil in stored.coils)
    return {word: counts[word] for word in ("fail", "heading", "undecided", "pass") if counts[word]}
