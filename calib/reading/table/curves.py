"""A digitiser's export: several curves whose headers do not say what they show. What is told of one holds for all.

WebPlotDigitizer writes ``X,Y,X,Y`` under a row of names. Engauge writes ``x,Curve1,Curve2`` or ``x,Curve1,x,Curve2``.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from calib.grammar import listed
from calib.reading.table.columns import Column, having
from calib.vocabulary import READINGS

_X, _Y = (re.compile(rf"(?i){axis}[\W_]*\d*") for axis in "xy")
_ENGAUGE_NAME = re.compile(r"Curve\d+")
_MOST_APART = 10.0  # the ratio of sizes within which a column may be another curve of the same figure


def in_pairs(headers: Sequence[str]) -> bool:
    """Whether several curves each have an x of their own: every other header has a word that the second lacks."""
    if len(headers) < 4 or len(headers) % 2:
        return False
    words = [set(re.findall(r"[^\W\d_]+", header.casefold())) for header in headers]
    return bool(set.intersection(*words[::2]) - words[1])


def axes(columns: Sequence[Column]) -> tuple[list[Column], list[Column]]:
    """The columns of x and of y, if the headers are those of several curves. Otherwise none."""
    headed = [column for column in columns if column.header]
    if in_pairs([column.header for column in headed]):
        return headed[::2], headed[1::2]
    if len(headed) > 2 and (_X.fullmatch(headed[0].header) or _ENGAUGE_NAME.fullmatch(headed[1].header)):
        return headed[:1], headed[1:]
    return [], []


def is_digitised(columns: Sequence[Column]) -> bool:
    """Whether the headers are those that only a digitiser writes."""
    xs, ys = axes(columns)
    plain_pairs = len(xs) > 1 and all((x.header, y.header) == ("X", "Y") for x, y in zip(xs, ys, strict=True))
    return plain_pairs or (bool(ys) and all(_ENGAUGE_NAME.fullmatch(y.header) for y in ys))


def with_curves(columns: Sequence[Column], above: Sequence[str]) -> list[Column]:
    """The columns, with every curve read as the one that the user told of, and named as in the row ``above``."""
    xs, ys = axes(columns)
    changed = {column: column for column in columns}
    if time := next((x for x in xs if x.told and x.label.role == "time"), None):
        changed |= {x: replace(x, label=time.label, told=time.told) for x in xs if _is_open(x)}
    if reading := next((y for y in ys if y.told and y.label.role in READINGS), None):
        for y in ys:
            name = _name(y, above)
            if _is_open(y):
                changed[y] = replace(y, label=replace(reading.label, name=name, plain=False), told=reading.told)
            elif y.told and y.label.role in READINGS and y.label.name in ("", y.header):
                changed[y] = replace(y, label=replace(y.label, name=name, plain=False))
    return list(changed.values())


def _is_open(column: Column) -> bool:
    """Whether neither the user nor its header says what it holds. A mean or a fit is no curve of readings."""
    label = column.label
    unitless = label.role in READINGS and not label.unit
    return not column.told and (label.guessed or unitless or not (label.role or label.plain))


def _name(y: Column, above: Sequence[str]) -> str:
    own = " ".join(filter(None, dict.fromkeys(above[y.number - 2 : y.number])))
    if own and _Y.fullmatch(y.header):
        return own
    return y.label.name if y.label.role in READINGS and y.label.name else y.header


def other_curves(columns: Sequence[Column]) -> Iterator[str]:
    """In any other layout, a warning of unknown columns that run as the one that the user told of does."""
    told = [column for column in having(columns, *READINGS) if column.told]
    unknown = [column for column in columns if not (column.label.role or column.label.plain or column.told)]
    alike = [column for column in unknown if any(_runs_like(column, reading) for reading in told[:1])]
    if alike:
        meaning = f"{told[0].label.role} {told[0].label.unit.name if told[0].label.unit else ''}".strip()
        yield (
            f"{listed(alike)} may hold further curves, and {'are' if alike[1:] else 'is'} not read; give each its "
            f"meaning, as in {alike[0].setting(meaning)}, or {alike[0].setting('ignore')}"
        )


def _runs_like(column: Column, reading: Column) -> bool:
    own, other = column.sizes(), reading.sizes()
    if min(len(own), len(other)) < 2 or not (own.max() and other.max()):
        return False
    same_way = (own[-1] - own[0]) * (other[-1] - other[0]) > 0
    return bool(same_way and abs(np.log(own.max() / other.max())) < np.log(_MOST_APART))
