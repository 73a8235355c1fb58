"""What can be taken away, besides the certificate: the report, the exports and the result folder."""

from pathlib import PurePosixPath

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from calib.report.bundle import export_files
from calib.web.attachments import SELF_CONTAINED, archive
from calib.web.forecast import Conditions
from calib.web.rendering import fitting_of, run_of


def file(request: Request) -> Response:
    run, name = run_of(request), request.path_params["name"]
    if not (path := run.files().get(name)):
        raise HTTPException(404)
    saved_as = f"{run.stem}-{path.name}" if "save" in request.query_params else None
    return FileResponse(path, filename=saved_as, headers=SELF_CONTAINED)


def folder(request: Request) -> Response:
    run = run_of(request)
    return archive(PurePosixPath(run.out).name, run.files())


def exports(request: Request) -> Response:
    run, conditions = fitting_of(request), Conditions.of(request.query_params)
    curve = "upper" if request.query_params.get("curve") == "upper" else "median"
    return archive(f"{run.stem}-export-{curve}", export_files(run.calibration, **conditions.flags, curve=curve))


ROUTES = [
    Route("/results/{key}/files/{name:path}", file),
    Route("/results/{key}/folder", folder),
    Route("/results/{key}/exports", exports),
]
