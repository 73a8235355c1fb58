"""Certificates: their names, their warnings and a preview; and then their issue, which gives each its number."""

import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from urllib.parse import urlencode

from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from calib.calibration.result import Calibration
from calib.errors import InputError
from calib.messages.message import marked
from calib.report.certificate import page
from calib.report.certificate.details import FIELDS, PAPERS, Details
from calib.web import notes
from calib.web.attachments import archive, attachment, embedded_pdf
from calib.web.rendering import show, stored_of, texts_of, with_form, workspace_of
from calib.web.storage.certificates import Issued
from calib.web.storage.laboratory import LETTERHEAD
from calib.web.storage.results import BatchResult, Result, Stored
from calib.web.workspace import Workspace

_OF_EACH_COIL = ("coil", "heat", "date", "number")  # a batch has a column for each; its fields are named as coil.KEY


@dataclass(frozen=True)
class _Draft:
    """One coil's certificate. The typed ``names`` come before those of its file."""

    workspace: Workspace
    coil: Result
    names: Mapping[str, str]

    @property
    def calibration(self) -> Calibration:
        return self.workspace.laboratory.confirmed(self.coil.calibration)

    @property
    def rule(self) -> str:
        return lot.rule if (lot := self.calibration.acceptance) else ""

    @property
    def details(self) -> Details:
        return Details({key: text for key, text in self.names.items() if key in FIELDS}, self.names["paper"])

    def warnings(self) -> list[str]:
        register = self.workspace.certificates
        found = page.before_signing(self.calibration, self.details)
        if not register.same(self.coil, self.rule, self.names) and (earlier := register.of(self.coil)):
            number = f", no. {earlier[-1].number}" * bool(earlier[-1].number)
            found.insert(0, f"This result already has a certificate{number}. This will be another one.")
        return found

    def pdf(self, number: str) -> bytes:
        return page.certificate(self.calibration, replace(self, names={**self.names, "number": number}).details).pdf

    def issue(self) -> Issued:
        return self.workspace.certificates.issue(self.coil, self.rule, self.names, self.pdf)


def _judged(stored: Stored) -> list[Result]:
    coils = stored.worst_first if isinstance(stored, BatchResult) else stored.coils
    if judged := [coil for coil in coils if coil.verdict]:
        return judged
    raise InputError("A certificate states a verdict, and this result has none.\nFit again with a standard or a limit.")


def _drafts(request: Request, typed: Mapping[str, str]) -> list[_Draft]:
    stored, drafts = stored_of(request, Stored), []
    common = {"paper": PAPERS[0]} | {key: typed[key] for key in (*FIELDS, "paper") if key in typed}
    for coil in _judged(stored):
        if f"omit.{coil.key}" not in typed:
            own = {key: typed[f"{key}.{coil.key}"] for key in _OF_EACH_COIL if f"{key}.{coil.key}" in typed}
            drafts.append(_Draft(workspace_of(request), coil, common | own))
    if not drafts:
        raise InputError("Every coil is left out.\nKeep at least one.")
    numbers = [draft.names["number"].casefold() for draft in drafts if "number" in draft.names]
    if len(set(numbers)) < len(numbers):
        raise InputError("Two coils have the same certificate number.\nGive each its own, or leave them empty.")
    return drafts


def form(request: Request) -> Response:
    """It begins with the letterhead, and with the names of the result's last certificate."""
    workspace, stored = workspace_of(request), stored_of(request, Stored)
    typed = {}
    for coil in stored.coils:
        for issued in workspace.certificates.of(coil)[-1:]:
            for key, text in issued.names.items():
                typed[f"{key}.{coil.key}" if stored.is_batch and key in _OF_EACH_COIL else key] = text
    typed = {name: text for name, text in typed.items() if name.partition(".")[0] not in ("number", *LETTERHEAD)}
    return _screen(request, typed | workspace.laboratory.letterhead)


def submit(request: Request, fields: FormData) -> Response:
    """A certificate is issued only when each of its warnings has been shown."""
    typed = texts_of(fields)
    workspace = workspace_of(request)
    try:
        drafts = _drafts(request, typed)
        seen = set(map(str, fields.getlist("seen")))
        warnings = _warnings(drafts)
        workspace.change_laboratory(letterhead={key: typed[key] for key in LETTERHEAD if key in typed})
        if typed.get("do") == "issue" and seen.issuperset(map(_mark, warnings)):
            drafts.sort(key=lambda draft: "number" not in draft.names)  # no count may take a typed number
            return _screen(request, typed, [draft.issue() for draft in drafts])
    except InputError as error:
        return _screen(request, typed, refusal=marked(error))
    return _screen(request, typed, unseen=typed.get("do") == "issue")


def _warnings(drafts: list[_Draft]) -> dict[str, list[str]]:
    return notes.grouped({draft.coil.title: draft.warnings() for draft in drafts})


def _mark(warning: str) -> str:
    """What a form hands back of a warning that it showed."""
    return hashlib.sha256(warning.encode(errors="replace")).hexdigest()[:12]


def _screen(
    request: Request, typed: Mapping[str, str], issued: Sequence[Issued] = (), refusal: str = "", unseen: bool = False
) -> Response:
    stored = stored_of(request, Stored)
    if issued:
        return show(request, "issued.html", result=stored, issued=issued)
    coils, drafts = _judged(stored), [] if refusal else _drafts(request, typed)
    shown = next((draft for draft in drafts if draft.coil.key == typed.get("preview")), drafts[0] if drafts else None)
    return show(
        request,
        "certificate.html",
        400 if refusal else 200,
        result=stored,
        coils=coils,
        typed=typed,
        refusal=refusal,
        unseen=unseen,
        doubts=_warnings(drafts),
        mark=_mark,
        count=len(drafts),
        previewed=shown and shown.coil,
        preview=shown and f"{shown.coil.address}/certificate/preview?{urlencode(shown.names)}",
        labels=FIELDS,
        of_each_coil=_OF_EACH_COIL,
    )


def preview(request: Request) -> Response:
    stored_of(request, Result)
    (draft,) = _drafts(request, texts_of(request.query_params))
    return embedded_pdf(draft.pdf("PREVIEW, not issued"))


def issued_file(request: Request) -> Response:
    register = workspace_of(request).certificates
    for issued in register.issued:
        if issued.stem == request.path_params["stem"] and register.pdf(issued).is_file():
            return attachment(f"certificate-{issued.stem}.pdf", register.pdf(issued).read_bytes())
    raise HTTPException(404)


def issued_files(request: Request) -> Response:
    """The latest certificate of each coil."""
    stored, register = stored_of(request, Stored), workspace_of(request).certificates
    latest = [(coil, issued) for coil in stored.coils for issued in register.of(coil)[-1:]]
    files = {
        f"{issued.stem} {coil.stem}.pdf" if issued.number else f"{coil.stem}.pdf": register.pdf(issued)
        for coil, issued in latest
    }
    return archive(f"{stored.stem}-certificates", files)


ROUTES = [
    Route("/results/{key}/certificate", form),
    Route("/results/{key}/certificate", with_form(submit), methods=["POST"]),
    Route("/results/{key}/certificate/preview", preview),
    Route("/results/{key}/certificates", issued_files),
    Route("/certificates/{stem}", issued_file),
]
