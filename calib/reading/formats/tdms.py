"""From an NI TDMS file to a grid for each group of channels, through npTDMS."""

import io
import logging
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from calib.errors import InputError
from calib.files import limits
from calib.reading.cells.grid import Grid, cell_text, frame_grid, stacked, text_columns
from calib.reading.cells.labels import headed, parse_label
from calib.reading.formats.workbook import chosen_sheet, means_all

if TYPE_CHECKING:
    import pandas as pd

TDMS = b"TDSm"
_MOST_CELLS = limits.TABLE_CELLS // 4


def group_grids(raw: bytes, where: str, group: str | None) -> tuple[dict[str, Grid], list[str]]:
    """The chosen group, or else each one, by name; and the names of all."""
    try:
        from nptdms import TdmsFile
        from nptdms.log import log_manager
    except ImportError:
        raise InputError(
            f'{where}: a TDMS file needs npTDMS.\nInstall it with: pip install "prestress-calib[tdms]"'
        ) from None
    log_manager.set_level(logging.ERROR)
    try:
        with TdmsFile.open(io.BytesIO(raw)) as file:
            if file.file_status.incomplete_final_segment:
                raise InputError(f"{where}: this TDMS file is cut short.\nCopy it again once the logger has closed it.")
            names = [group.name for group in file.groups()]
            chosen = names if group is None or means_all(group, names) else [chosen_sheet(group, names, where)]
            return {name: _grid(file, name, where) for name in chosen if any(map(len, file[name].channels()))}, names
    except InputError:
        raise
    except Exception as error:  # npTDMS has no class of its own for them
        raise InputError(f"{where}: this TDMS file is damaged.\nExport it again.") from error


def _grid(file: Any, name: str, where: str) -> Grid:
    """The properties of the file and the group stand above the table, as keys and values."""
    channels = [channel for channel in file[name].channels() if len(channel)]
    limits.check_shape(max(map(len, channels)), len(channels), where, _MOST_CELLS)
    table = frame_grid(_frame(channels), where)
    keys = [[f"{key}:", cell_text(value)] for key, value in (file.properties | file[name].properties).items()][:100]
    heading = replace(table, columns=text_columns(keys), lines=[0] * len(keys))
    return replace(stacked([heading, table]) if keys else table, noun="sample", sheet=name)


def _frame(channels: list[Any]) -> "pd.DataFrame":
    """A channel of time serves all. Without one, each waveform has its own start and interval."""
    import pandas as pd

    headers = [headed(channel.name, str(channel.properties.get("unit_string", ""))) for channel in channels]
    columns = [pd.Series(channel[:], name=header) for channel, header in zip(channels, headers, strict=True)]
    timed = any(parse_label(str(c.name)).role in ("time", "date") or c.dtype.kind == "M" for c in columns)
    if timed or not all("wf_increment" in channel.properties for channel in channels):
        return pd.concat(columns, axis=1)
    starts = [pd.Timestamp(channel.properties.get("wf_start_time", 0)) for channel in channels]
    for column, channel, start in zip(columns, channels, starts, strict=True):
        offset = (start - min(starts)).total_seconds() + channel.properties.get("wf_start_offset", 0.0)
        column.index = pd.Index((offset + channel.properties["wf_increment"] * column.index.to_numpy()).round(6))
    return pd.concat(columns, axis=1).sort_index().rename_axis("Time (s)")
