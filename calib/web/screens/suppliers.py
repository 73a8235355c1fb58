"""The tab of suppliers: their records, and making one from coils that were fitted here."""

from starlette.datastructures import FormData
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from calib.errors import InputError
from calib.messages.message import marked
from calib.report.outdated import REPORT
from calib.web.attachments import SELF_CONTAINED, archive
from calib.web.listing import search, superseded
from calib.web.rendering import go_to, show, with_form, workspace_of
from calib.web.run import Learning
from calib.web.storage.results import Result


def suppliers(request: Request) -> Response:
    """The coils that a search finds, or those ``of`` one batch, are ticked."""
    workspace, refusal = workspace_of(request), ""
    for run in [run for run in list(workspace.runs.values()) if isinstance(run, Learning)]:
        if not run.ended.is_set():
            return show(request, "progress.html", run=run)
        workspace.remove([run.key])
        refusal = run.refusal
    query, batch = request.query_params.get("q", ""), workspace.results.get(request.query_params.get("of", ""))
    found = [batch] if batch else search(workspace, query) if query.strip() else workspace.results.all()
    coils = [
        coil for coil in dict.fromkeys(c for each in found for c in each.coils) if "loss" not in coil.provenance.flags
    ]
    earlier = superseded(workspace, coils)
    records = {}
    for name in workspace.suppliers.names():
        try:
            records[name] = workspace.suppliers.open(name)
        except InputError as error:
            refusal = marked(error)
    return show(
        request,
        "suppliers.html",
        records=records,
        coils=[coil for coil in coils if coil.key not in earlier],
        ticked=bool(batch or query.strip()),
        query=query,
        refusal=refusal,
    )


def learn(request: Request, form: FormData) -> Response:
    workspace, name = workspace_of(request), str(form.get("name", "")).strip()
    coils = [coil for key in form.getlist("key") if isinstance(coil := workspace.results.get(str(key)), Result)]
    if not (name and coils):
        raise InputError("A record needs a name and some coils.\nGo back, tick the coils, and name the product.")
    return go_to(workspace.learn(name, coils).address)


def download(request: Request) -> Response:
    records, name = workspace_of(request).suppliers, request.path_params["name"]
    if name not in records.names():
        raise HTTPException(404)
    files = {path.name: path for path in records.folder(name).iterdir() if path.is_file()}
    if "save" in request.query_params or REPORT not in files:
        return archive(name, files)
    return FileResponse(files[REPORT], headers=SELF_CONTAINED)


ROUTES = [
    Route("/suppliers", suppliers),
    Route("/suppliers", with_form(learn), methods=["POST"]),
    Route("/suppliers/{name}", download),
]
