"""The options that settle what a file leaves open."""

import codecs
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from calib.errors import InputError, suggestion
from calib.messages.settings import Setting
from calib.units import as_text

_MARKS = {"point": ".", "comma": ",", ".": ".", ",": ","}
DATE_ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}


@dataclass(frozen=True)
class Overrides:
    """``columns`` holds (header or number, meaning) pairs. ``decimal`` is the mark itself."""

    sheet: str | None = None
    columns: tuple[tuple[str, str], ...] = ()
    decimal: str | None = None
    encoding: str | None = None
    date_order: str | None = None
    zero: str | None = None
    stage: str | None = None
    errors: str | None = None


def parse_hints(
    sheet: str | int | None = None,
    column: str | Sequence[str] | Mapping[str, str] | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    date_order: str | None = None,
    zero: str | None = None,
    stage: str | int | None = None,
    errors: str | int | None = None,
) -> Overrides:
    if stage is not None and not re.fullmatch(r"all|[1-9][0-9]{0,5}", str(stage)):
        raise InputError(f'{Setting("stage")}: "{stage}" is not a stage.\nGive its number, counting from 1, or "all".')
    if decimal is not None and decimal not in _MARKS:
        raise InputError(f'{Setting("decimal")}: "{decimal}" is not a decimal mark.\nChoose from: point, comma.')
    if date_order is not None and date_order not in DATE_ORDERS:
        raise InputError(
            f'{Setting("date_order")}: unknown order "{date_order}".\n{suggestion(date_order, DATE_ORDERS)}'
        )
    if encoding is not None:
        try:
            "".encode(codecs.lookup(encoding).name)
        except (LookupError, ValueError):
            raise InputError(
                f'{Setting("encoding")}: unknown encoding "{encoding}".\n'
                "Give one such as utf-8, cp1252, gbk or shift_jis."
            ) from None
    return Overrides(
        sheet=None if sheet is None else str(sheet),
        columns=_pairs(column or ()),
        decimal=_MARKS.get(decimal or ""),
        encoding=encoding,
        date_order=date_order,
        zero=None if zero is None else as_text(zero),
        stage=None if stage is None else str(stage),
        errors=None if errors is None else str(errors),
    )


def _pairs(column: str | Sequence[str] | Mapping[str, str]) -> tuple[tuple[str, str], ...]:
    if isinstance(column, Mapping):
        return tuple((str(name), str(meaning)) for name, meaning in column.items())
    pairs = []
    for text in [column] if isinstance(column, str) else column:
        name, _, meaning = (part.strip() for part in str(text).rpartition("="))
        if not (name and meaning):
            raise InputError(
                f'{Setting("column")}: "{text}" is not NAME=MEANING.\nWrite it as "Ch1=load kN" or "2=time h".'
            )
        pairs.append((name, meaning))
    return tuple(pairs)
