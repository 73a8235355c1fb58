"""From a request to what it is about, and from a template to its response. Users' text is always escaped."""

from functools import cache
from typing import Any

from jinja2 import Environment, pass_context
from jinja2.runtime import Context
from markupsafe import Markup
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, RedirectResponse

from calib.grammar import counted
from calib.messages.message import marked
from calib.messages.settings import Setting
from calib.report import beside_codes, formatting, sentences, tables, verdicts
from calib.report.pages.html import templates_of
from calib.version import __version__
from calib.web.desk import Desk
from calib.web.drop import Drop
from calib.web.guard import TOO_LARGE, UPLOAD_BYTES
from calib.web.messages import in_page_words
from calib.web.run import Batching, Fitting, Run


def desk_of(request: Request) -> Desk:
    return request.app.state.desk


def drop_of(request: Request) -> Drop:
    if drop := desk_of(request).drops.get(request.path_params["key"]):
        return drop
    raise HTTPException(404)


def run_of(request: Request, finished: bool = True) -> Run:
    """The run of a key, or of a batch's key with a coil's number."""
    key, _, number = request.path_params["key"].partition("-")
    run = desk_of(request).runs.get(key)
    has_result = run is not None and run.ended.is_set() and not run.refusal
    if number:
        run = run.coil(number) if has_result and isinstance(run, Batching) else None
    if run is None or (finished and not has_result):
        raise HTTPException(404)
    return run


def fitting_of(request: Request) -> Fitting:
    if isinstance(run := run_of(request), Fitting):
        return run
    raise HTTPException(404)


def show(request: Request, template: str, status: int = 200, **values: Any) -> HTMLResponse:
    return HTMLResponse(_environment().get_template(template).render(path=request.url.path, **values), status)


def go_to(address: str) -> RedirectResponse:
    return RedirectResponse(address, 303)


@pass_context
def _plain(context: Context, message: str) -> Markup:
    """A message about a run links to the settings that it was made with."""
    run = context.get("run")
    return in_page_words(message, f"/files/{run.drop.key}" if run else "")


@cache
def _environment() -> Environment:
    environment = templates_of("calib.web")
    environment.filters.update(plain=_plain, marked=marked)
    environment.globals.update(
        beside_codes=beside_codes,
        Setting=Setting,
        counted=counted,
        formatting=formatting,
        sentences=sentences,
        tables=tables,
        verdicts=verdicts,
        version=__version__,
        upload_bytes=UPLOAD_BYTES,
        too_large=TOO_LARGE,
    )
    return environment
