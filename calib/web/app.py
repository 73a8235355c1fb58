"""The screens joined into one application."""

from starlette.applications import Starlette
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Mount
from starlette.staticfiles import StaticFiles
from starlette.types import ASGIApp

from calib.errors import InputError
from calib.messages.message import marked
from calib.web.desk import Desk
from calib.web.guard import Guard
from calib.web.rendering import show
from calib.web.screens import certificate, check, downloads, result, start, table_a1

_GONE = "There is no such page.\nFiles and results are kept only while calib serve runs. Drop the file again."


def application(desk: Desk, port: int) -> ASGIApp:
    routes = [route for screen in (start, check, result, certificate, downloads, table_a1) for route in screen.ROUTES]
    app = Starlette(
        routes=[*routes, Mount("/static", StaticFiles(packages=[("calib.web", "static")]))],
        exception_handlers=dict.fromkeys((InputError, HTTPException, ClientDisconnect, Exception), _trouble),
    )
    app.state.desk = desk
    return Guard(app, port)


def _trouble(request: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        status, message = error.status_code, _GONE if error.status_code == 404 else error.detail
    elif isinstance(error, InputError | ClientDisconnect):
        status, message = 400, marked(error)
    else:
        status, message = 500, f"calib failed ({error!r}).\nYour files and results are kept. Please report this."
    return show(request, "trouble.html", status, message=message)
