"""The flags of every command that reads a user's readings."""

import functools
import inspect
from collections.abc import Callable
from typing import Annotated, Any

import typer

# For each option of calib.read: what its value looks like, and its help.
_FLAGS = {
    "fpu": ("VALUE", "Tensile strength or breaking load: 1860MPa, 40.2kN."),
    "fpy": ("VALUE", "Yield strength or proof load: 1670MPa, 36.1kN."),
    "initial": ("VALUE", "Initial load, stress or share of fpu: 26.98kN, 1395MPa, 70%."),
    "temperature": ("VALUE", "Temperature of the test: 20C, 68F."),
    "area": ("VALUE", "Cross-section, to turn loads into stresses: 140mm2."),
    "modulus": ("VALUE", "Elastic modulus, for a change of strain.  [default: 195GPa]"),
    "elastic_limit": ("VALUE", "Stress or load at which the steel stops being elastic."),
    "hot_yield": ("LIST", "Share of fpy that is left when hot: 20C:100%,175C:88%."),
    "origin": ("WORD", "measured (the default), digitised, published, reconstructed or simulated."),
    "citation": ("TEXT", "Where the numbers came from."),
    "sheet": ("NAME", "Sheet of a workbook, by name or number; all, for a test on each."),
    "column": ("NAME=MEANING", 'What a column holds: "Ch1=load kN", "2=time min", "Loss=%", "Ch2=ignore".'),
    "decimal": ("MARK", "Decimal mark: point or comma."),
    "encoding": ("NAME", "Encoding of a text file: cp1252, gbk, shift_jis."),
    "date_order": ("ORDER", "Order of day, month and year in dates: dmy, mdy or ymd."),
    "zero": ("TIME", "When loading ended, on the file's own clock: 5min, 2024-03-01T09:30."),
    "stage": ("NUMBER", "Which load stage of a log is the test, if it has several: 1, 2, all."),
    "errors": ("COLUMN", "Weight the fit by this column, of each reading's standard deviation: SD, 3, SD=kN."),
    "resolution": ("VALUE", "Step of the readings, if their digits do not show it: 0.01kN, 0.1%."),
}


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Add the flags of ``calib.read`` to a command, which gets those given as a dict named ``reading``."""
    own = [p for name, p in inspect.signature(command, eval_str=True).parameters.items() if name != "reading"]
    parameters = [p.replace(kind=p.KEYWORD_ONLY) for p in own] + [_parameter(name) for name in _FLAGS]

    @functools.wraps(command)
    def run(**arguments: Any) -> None:
        values = {name: arguments.pop(name, None) for name in _FLAGS}
        command(**arguments, reading={name: v for name, v in values.items() if v not in (None, [], ())})

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {p.name: p.annotation for p in parameters}
    return run


def _parameter(name: str) -> inspect.Parameter:
    metavar, text = _FLAGS[name]
    option = typer.Option(f"--{name.replace('_', '-')}", metavar=metavar, help=text, show_default=False)
    annotation: Any = Annotated[list[str] | None, option] if name == "column" else Annotated[str | None, option]
    return inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
