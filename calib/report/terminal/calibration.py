"""A calibration, a forecast or a plan, short enough for a terminal."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

from calib.calibration.result import Calibration
from calib.design.codes.beside import beside
from calib.forecast.summary import Forecast
from calib.messages.message import as_flags, marked
from calib.report import beside_codes, parameters, sentences, tables, verdicts
from calib.report.formatting import Table, table

if TYPE_CHECKING:
    from calib.calibration.plan import Proposal


def fit_summary(calibration: Calibration) -> str:
    backtest, values = sentences.backtest(calibration), beside_codes.value_table(calibration)
    others = [
        f"{label}: {', '.join(names)}."
        for label, names in (
            ("Also kept", [fit.law.name for fit in calibration.accepted[1:]]),
            ("Rejected by the data", [fit.law.name for fit in calibration.fits if not fit.accepted]),
            ("Left out, since they miss the readings", list(calibration.failed)),
        )
        if names
    ]
    return _joined(
        [_heading(calibration)],
        [
            *_forecast(calibration, calibration.forecast, calibration.regression),
            _wrapped(sentences.extrapolation(calibration)),
        ],
        _verdict(calibration),
        map(
            _wrapped,
            [
                sentences.characteristic(calibration),
                backtest and f"Back-test. {backtest}",
            ],
        ),
        [
            _wrapped(beside_codes.rho1000(calibration)),
            _indented(values) if values.rows else "",
            _wrapped(beside_codes.gap(beside(calibration))),
        ],
        _parameters(calibration),
        _law(calibration) if calibration.fits else [],
        _curve_by_curve(calibration),
        map(_wrapped, [*others, *sentences.not_fitted(calibration)]),
        _warnings(calibration.warnings),
    )


def forecast_summary(calibration: Calibration, forecasts: Sequence[Forecast], warnings: Iterable[str]) -> str:
    return _joined([_heading(calibration)], _forecast(calibration, forecasts), _warnings(warnings))


def plan_summary(
    calibration: Calibration, now: Forecast, proposals: Sequence["Proposal"], warnings: Iterable[str]
) -> str:
    rows = [(p.test, f"{p.spread:.2f}", f"{100 * p.narrowing:.0f} %") for p in proposals]
    spread = f", a high/low of {now.high / now.low:.2f}" if now.low else ""
    return _joined(
        [_heading(calibration)],
        [_wrapped(f"At {sentences.conditions(now)} the 100-year loss is {sentences.loss_text(now)}{spread}.")],
        [_indented(Table(("Further test", "High/low after it", "Narrower by about"), rows))],
        [_wrapped(f"Most useful: {proposals[0].test}. These are averages over what the test might show.")],
        _warnings(warnings),
    )


def _heading(calibration: Calibration) -> str:
    return _wrapped(f"{calibration.dataset.name}: {sentences.data_line(calibration.dataset)}")


def _forecast(calibration: Calibration, forecasts: Sequence[Forecast], regression: Sequence[float] = ()) -> list[str]:
    return [
        f"Relaxation of {sentences.subject(calibration)} at {sentences.conditions(forecasts[0])}:",
        _indented(tables.forecast_table(forecasts, regression)),
    ]


def _parameters(calibration: Calibration) -> list[str]:
    header, rows = parameters.key_table(calibration)
    return [
        "Parameters:",
        _indented(Table(header[:-1], [row[:-1] for row in rows])),
        *(_wrapped(note, "  ") for note in parameters.key_notes(calibration)),
    ]


def _law(calibration: Calibration) -> list[str]:
    best = calibration.fits[0]
    notes = [parameters.law_against_forecast(calibration), *parameters.law_notes(calibration)]
    return [
        _wrapped(f"Law to use: {best.law.name}" + f", loss = {best.law.formula}" * bool(best.law.formula)),
        _indented(tables.parameter_table(best)),
        *(_wrapped(note, "  ") for note in notes),
    ]


def _curve_by_curve(calibration: Calibration) -> list[str]:
    methods = parameters.method_table(calibration)
    if len(calibration.dataset.specimens) == 1 or not methods.rows:
        return []
    return [
        "Curve by curve, with one power law for each specimen:",
        _indented(parameters.specimen_fit_table(calibration)),
        "\n" + _indented(methods),
        *(_wrapped(remark, "  ") for remark in parameters.disagreements(calibration)),
    ]


def _verdict(calibration: Calibration) -> list[str]:
    if (found := calibration.acceptance) is None:
        return []
    return [
        _wrapped(verdicts.sentence(found)),
        *(_wrapped(reason, "  ") for reason in found.reasons),
        _indented(verdicts.specimen_table(found)),
        _wrapped(f"Rule. {found.rule}", "  "),
    ]


def _warnings(warnings: Iterable[str]) -> list[str]:
    return [_wrapped(f"Warning: {marked(warning)}") for warning in warnings]


def _indented(cells: Table) -> str:
    return textwrap.indent(table(*cells), "  ")


def _wrapped(text: str, indent: str = "") -> str:
    """A number stays on one line with its unit."""
    tied = re.sub(r"(?<=\d) (?=%|h\b|°C)", "\N{NO-BREAK SPACE}", as_flags(text))
    lines = textwrap.fill(tied, 100, initial_indent=indent, subsequent_indent=indent + "  ", break_on_hyphens=False)
    return lines.replace("\N{NO-BREAK SPACE}", " ")


def _joined(*paragraphs: Iterable[str]) -> str:
    return "\n\n".join(filter(None, ("\n".join(filter(None, lines)) for lines in paragraphs)))
