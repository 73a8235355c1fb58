"""The third screen: a run's progress, and then its verdict and forecast."""

from typing import Any

from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from calib.batch.chart import chart
from calib.batch.wording import coil_table, tally
from calib.errors import InputError
from calib.units import YEAR
from calib.web import commands
from calib.web.attachments import picture
from calib.web.forecast import Conditions, forecast_view
from calib.web.messages import without_subject
from calib.web.rendering import desk_of, fitting_of, go_to, run_of, show
from calib.web.run import Batching, Coil, Fitting
from calib.web.screens.certificate import certificate_form

_PATIENCE = 0.25  # seconds that a question about progress waits, so that the end is told at once


def result(request: Request) -> Response:
    run = run_of(request, finished=False)
    if not run.ended.is_set() or run.refusal:
        return show(request, "progress.html", run=run)
    form = certificate_form(run, desk_of(request).letterhead)
    if isinstance(run, Batching):
        table = coil_table(run.batch, run.batch.fitted)
        return show(request, "batch.html", run=run, tally=tally(run.batch), table=table, **form)
    assert isinstance(run, Fitting)
    batch = run.batch if isinstance(run, Coil) else None
    return show(request, "result.html", batch=batch, **form, **_forecast(request, run))


def progress(request: Request) -> Response:
    """The bar alone, and nothing once the run has ended."""
    run = run_of(request, finished=False)
    return Response(status_code=204) if run.ended.wait(_PATIENCE) else show(request, "parts/bar.html", run=run)


def stop(request: Request) -> Response:
    run = run_of(request, finished=False)
    run.cancelled = True
    return go_to(run.address)


def forecast(request: Request) -> Response:
    """The parts of the result that the sliders change."""
    return show(request, "parts/moving.html", **_forecast(request, fitting_of(request)))


def coils_chart(request: Request) -> Response:
    if isinstance(run := run_of(request), Batching) and run.batch.fitted:
        return picture(chart(run.batch))
    raise HTTPException(404)


def _forecast(request: Request, run: Fitting) -> dict[str, Any]:
    values = {"run": run, "c": run.calibration, "typed": request.query_params}
    try:
        conditions = Conditions.of(request.query_params)
        found = forecast_view(run.calibration, conditions)
    except InputError as error:
        return values | {"view": None, "refusal": without_subject(str(error))}
    times = [f"{hours:.12g}h" if hours < YEAR else f"{hours / YEAR:.12g}y" for hours in conditions.times]
    predict = commands.line("predict", [run.out], {**conditions.service, "time": times})
    return values | {"view": found, "conditions": conditions, "predict": predict if conditions.numbers else ""}


ROUTES = [
    Route("/results/{key}", result),
    Route("/results/{key}/progress", progress),
    Route("/results/{key}/stop", stop, methods=["POST"]),
    Route("/results/{key}/forecast", forecast),
    Route("/results/{key}/chart", coils_chart),
]
