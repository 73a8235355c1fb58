"""The register of issued certificates. A number is used once, and its PDF never changes."""

import datetime as dt
import hashlib
import re
import threading
from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, field
from pathlib import Path

from calib.batch.coils import safe_name
from calib.errors import InputError
from calib.files.writing import settle, write_files
from calib.grammar import quoted
from calib.web.storage.documents import as_document, read_document
from calib.web.storage.folder import CERTIFICATES
from calib.web.storage.results import Result


@dataclass(frozen=True)
class Issued:
    """``stem`` names its two files. ``result`` is the checksum of the result, and ``names`` are those printed."""

    stem: str
    date: str
    result: str
    title: str
    verdict: str
    rule: str
    names: dict[str, str] = field(default_factory=dict)

    @property
    def number(self) -> str:
        return self.names.get("number", "")


class Register:
    """Without ``numbering``, as in a temporary folder, a certificate has a number only if one is typed."""

    def __init__(self, root: Path, numbering: bool) -> None:
        self._folder, self.numbering, self._issuing = root / CERTIFICATES, numbering, threading.Lock()
        self.issued: list[Issued] = []
        self._by_result: dict[str, list[Issued]] = {}
        settle(self._folder)  # completes an issue that was interrupted
        found = filter(None, (read_document(path, Issued) for path in self._folder.glob("*.json")))
        for entry in sorted(found, key=lambda entry: (entry.date, entry.stem)):
            self._add(entry)

    def of(self, result: Result) -> list[Issued]:
        return self._by_result.get(result.checksum, [])

    def pdf(self, entry: Issued) -> Path:
        return self._folder / f"{entry.stem}.pdf"

    def next_number(self) -> str:
        """The year, and a count that begins again each year."""
        year = dt.date.today().year
        counts = [int(found[1]) for e in self.issued if (found := re.fullmatch(rf"{year}-(\d{{1,9}})", e.number))]
        return f"{year}-{max(counts, default=0) + 1:04}" if self.numbering else ""

    def same(self, result: Result, rule: str, names: Mapping[str, str]) -> Issued | None:
        """The certificate that already says just this. A number that another one has is refused."""
        for entry in self.of(result):
            if entry.rule == rule and entry.names == ({"number": entry.number} if entry.number else {}) | dict(names):
                return entry
        number = names.get("number", "").casefold()
        for entry in self.issued if number and self.numbering else ():
            if entry.number.casefold() == number:
                raise InputError(
                    f"The number {quoted(entry.number)} was given to {entry.title} on {entry.date[:10]}.\n"
                    "Type another number, or leave it empty for the next one."
                )
        return None

    def issue(self, result: Result, rule: str, names: Mapping[str, str], pdf: Callable[[str], bytes]) -> Issued:
        """``pdf`` draws the certificate with its number. Asking twice for the same one issues it once."""
        with self._issuing:
            if entry := self.same(result, rule, names):
                return entry
            number = names.get("number") or self.next_number()
            content, stem = pdf(number), safe_name(number or result.stem)
            if stem != number or any((self._folder / f"{stem}{end}").exists() for end in (".pdf", ".json")):
                stem += f"-{hashlib.sha256(content).hexdigest()[:6]}"
            now, numbered = dt.datetime.now().isoformat(timespec="seconds"), {"number": number} if number else {}
            entry = Issued(stem, now, result.checksum, result.title, result.verdict, rule, {**names, **numbered})
            write_files(self._folder, {f"{stem}.pdf": content, f"{stem}.json": as_document(asdict(entry))})
            self._add(entry)
            return entry

    def _add(self, entry: Issued) -> None:
        self.issued.append(entry)
        self._by_result.setdefault(entry.result, []).append(entry)
