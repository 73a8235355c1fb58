"""The second screen: how the files were understood, their questions, and the settings of the fit."""

from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from calib.errors import InputError
from calib.messages.message import marked
from calib.report.figures.drawing import render, style
from calib.report.figures.stages import has_log, log_figure, stages_figure
from calib.report.specimens import specimen_table, stated_facts
from calib.web import settings
from calib.web.attachments import picture
from calib.web.chart import Chart
from calib.web.drop import Drop
from calib.web.messages import field_at_fault, without_subject
from calib.web.rendering import desk_of, drop_of, go_to, show


def check(request: Request, refusal: str = "") -> Response:
    drop = drop_of(request)
    files = sorted(drop.understood(), key=lambda file: file.dataset is not None)
    refusals = [refusal, *(file.refusal for file in files)]
    faults = {name: without_subject(text) for text in refusals if (name := field_at_fault(text))}
    return show(
        request,
        "check.html",
        400 if refusal else 200,
        drop=drop,
        files=files,
        asking=drop.asking(),
        refusal="" if faults else refusal,
        faults=faults,
        settings=settings,
        stated=stated_facts([s for file in files if file.dataset for s in file.dataset.specimens]),
        specimen_table=specimen_table,
        has_log=has_log,
        chart_of=Chart.of,
    )


async def apply(request: Request) -> Response:
    async with request.form(max_files=0) as form:
        typed = {name: str(text) for name, text in form.items()}
    return await run_in_threadpool(_apply, request, typed)


def _apply(request: Request, typed: dict[str, str]) -> Response:
    """Keep what was typed, and then do what the button says."""
    drop = drop_of(request)
    asking, answer = drop.asking(), typed.get("answer", "").strip()
    drop.settings = settings.Settings.of(typed)
    if "remove" in typed:
        drop.remove(typed["remove"])
    elif "take_back" in typed:
        drop.take_back(typed["take_back"])
    elif answer and asking and asking.question and asking.question.wording == typed.get("asked"):
        drop.answer(asking.question, answer)  # and not to a question that another tab has settled
    if not drop.names:
        del desk_of(request).drops[drop.key]
        return go_to("/")
    return _fit(request, drop) if typed.get("do") == "fit" else go_to(f"/files/{drop.key}")


def _fit(request: Request, drop: Drop) -> Response:
    try:
        return go_to(desk_of(request).start(drop).address)
    except InputError as error:
        return check(request, marked(error))


def stages(request: Request) -> Response:
    """The picture of one file's log, also where its stages are the reason for a question."""
    files = {file.name: file for file in drop_of(request).understood()}
    file = files.get(request.query_params.get("name", ""))
    with style():
        if file and file.dataset:
            return picture(render(stages_figure(file.dataset)))
        if file and file.log:
            return picture(render(log_figure(file.log)))
    raise HTTPException(404)


ROUTES = [
    Route("/files/{key}", check),
    Route("/files/{key}", apply, methods=["POST"]),
    Route("/files/{key}/stages", stages),
]
