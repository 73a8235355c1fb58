"""A result's own files: one at a time, or the whole folder."""

from pathlib import PurePosixPath

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import FileResponse, Response
from starlette.routing import Route

from calib.web.attachments import SELF_CONTAINED, archive
from calib.web.rendering import stored_of
from calib.web.storage.results import Stored
from calib.web.uploads import plain_name


def file(request: Request) -> Response:
    stored, name = stored_of(request, Stored), request.path_params["name"]
    if not (path := stored.files().get(name)):
        raise HTTPException(404)
    saved_as = f"{stored.stem}-{path.name}" if "save" in request.query_params else None
    return FileResponse(path, filename=saved_as, headers=SELF_CONTAINED)


def folder(request: Request) -> Response:
    stored = stored_of(request, Stored)
    return archive(plain_name(PurePosixPath(stored.provenance.out).name), stored.files())


ROUTES = [Route("/results/{key}/files/{name:path}", file), Route("/results/{key}/folder", folder)]
