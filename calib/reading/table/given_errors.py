"""The columns of errors that the user names, each with the readings that it belongs to."""

import re
from collections.abc import Sequence
from dataclasses import replace

from calib.errors import InputError
from calib.grammar import counted, listed, quoted
from calib.messages.settings import Setting
from calib.reading.table.columns import ERROR, Column
from calib.reading.table.layout import Table
from calib.reading.table.tracks import Track
from calib.vocabulary import ROLES, fold

_NO_DEVIATION = re.compile(
    r"\b(rel|relative|relativer?|cv|cov|rsd|ci|variance|9\d ?%|[23] ?(σ|sigma|sd|se)\b|k ?= ?[23])(?!\w)"
)


def with_error_columns(tracks: Sequence[Track], table: Table, given: str) -> list[Track]:
    """One column serves every track. Of several, each track takes the one with its name, or else in its place."""
    columns = [column for column in table.columns if column.label.role == ERROR and column.told]
    if not columns:
        headers = listed([f"{column.number} {quoted(column.header)}" for column in table.columns], 12)
        raise InputError(
            f"{table.where}: {Setting('errors')} names {quoted(given)}, and there is no such column.\n"
            f"Give its number or its header: {headers}."
        )
    if len(columns) not in (1, len(tracks)):
        raise InputError(
            f"{table.where}: {Setting('errors')} names {counted(len(columns), 'column')}, for "
            f"{counted(len(tracks), 'column')} of readings.\nName one for all, or one for each."
        )
    named = [[column for column in columns if _words(track.name) <= _words(column.header)] for track in tracks]
    if len(columns) == 1:
        if len(tracks) > 1 and any(named):
            raise InputError(
                f"{table.where}: {columns[0]} holds the errors of one specimen only.\n"
                f"Name those of all with a *, as in {Setting('errors', 'SD*')}."
            )
        columns *= len(tracks)
    elif all(len(own) == 1 for own in named):
        columns = [own[0] for own in named]
    return [replace(t, errors=_checked(column, t, table.where)) for t, column in zip(tracks, columns, strict=True)]


def _words(text: str) -> set[str]:
    return set(re.findall(r"[^\W_]+", fold(text)))


def _checked(column: Column, track: Track, where: str) -> Column:
    """A column with no unit has that of its readings."""
    if _NO_DEVIATION.search(fold(column.header)):
        raise InputError(
            f"{where}: by its header, {column} is a relative error or a multiple of the standard deviation.\n"
            'Give one standard deviation of each reading, in the unit of the readings, under a header such as "SD".'
        )
    unit, own = column.label.unit, track.reading.unit(where)
    with_unit = Setting("errors", f"{column.number}={own.name}")
    if unit is None and (track.loss or track.stress or re.search(r"[(\[（［]", column.header)):
        raise InputError(f"{where}: the unit of {column} is not clear.\nGive it, as in {with_unit}.")
    if unit and unit.kind not in ROLES["loss"][0]:
        raise InputError(
            f"{where}: {column} is in {unit.name}, so it holds no errors of the readings.\n"
            f"Name another column, or give its unit, as in {with_unit}."
        )
    return column if unit else replace(column, label=replace(column.label, unit=own))
