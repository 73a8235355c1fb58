"""The certificate: its form, the warnings for whoever will sign it, and its download."""

from collections.abc import Mapping
from typing import Any

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from calib.messages.message import in_words
from calib.report.certificate import page
from calib.report.certificate.details import FIELDS, PAPERS, Details, stated
from calib.web.attachments import archive, attachment
from calib.web.messages import in_page_words
from calib.web.rendering import desk_of, run_of, show
from calib.web.run import Batching, Fitting, Run

_LETTERHEAD = ("lab", "address", "approver", "paper")


def certificate_form(run: Run, names: Mapping[str, str]) -> dict[str, Any]:
    """What the form's template needs. ``names`` are filled in."""
    own = stated(run.dataset) if isinstance(run, Fitting) else {}
    return {"labels": FIELDS, "papers": PAPERS, "names": names, "own_names": own}


async def certificate(request: Request) -> Response:
    async with request.form(max_files=0) as form:
        names = {key: text for key in (*FIELDS, "paper") if (text := str(form.get(key, "")).strip())}
        seen = set(map(str, form.getlist("seen")))
    return await run_in_threadpool(_certify, request, names, seen)


def _certify(request: Request, names: dict[str, str], seen: set[str]) -> Response:
    """The download, once each of its warnings has been ``seen``."""
    run = run_of(request)
    texts = {key: text for key, text in names.items() if key in FIELDS}
    details = Details(texts, names.get("paper", PAPERS[0]), in_common=run.is_batch)
    desk_of(request).letterhead = {key: names[key] for key in _LETTERHEAD if key in names}
    if isinstance(run, Batching):
        return _certify_coils(run, details)
    assert isinstance(run, Fitting)
    made = page.certificate(run.calibration, details)
    if seen.issuperset(map(in_words, made.warnings)):
        return attachment(f"{run.stem}-certificate.pdf", made.pdf)
    return show(request, "certificate.html", run=run, doubts=made.warnings, **certificate_form(run, names))


def _certify_coils(run: Batching, details: Details) -> Response:
    files: dict[str, str | bytes] = {}
    warnings = []
    for coil in run.coils():
        made = page.certificate(coil.calibration, details)
        files[f"{coil.folder.name}.pdf"] = made.pdf
        warnings += [f"{coil.title}: {in_page_words(warning).striptags()}\n" for warning in made.warnings]
    if warnings:
        files["read before signing.txt"] = "".join(warnings)
    return archive(f"{run.stem}-certificates", files)


ROUTES = [Route("/results/{key}/certificate", certificate, methods=["POST"])]
