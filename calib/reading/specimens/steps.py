"""A machine's program of steps, each logged under its own header and on its own clock."""

from dataclasses import replace

import numpy as np

from calib.errors import InputError
from calib.grammar import counted
from calib.reading.account import Account
from calib.reading.cells.grid import Rows
from calib.reading.table.parsed import Parsed
from calib.reading.table.tracks import Track

_SAME = 0.02  # of the highest load


def on_one_clock(parsed: Parsed, track: Track, rows: Rows, account: Account) -> Parsed:
    """The table with these rows' steps end to end, if each takes up the load that the one before left."""
    timeline, body = parsed.timelines[track.clock], parsed.table.body
    if timeline.dated or rows[-1] - rows[0] < len(rows) or track.reading.label.role == "loss":
        return parsed
    hours, loads = timeline.hours[rows], np.abs(parsed.values[track.reading][rows])
    starts = np.flatnonzero(np.diff(hours) < 0) + 1
    if not len(starts) or np.any(rows[starts] - rows[starts - 1] == 1) or hours[starts].min() < 0:
        return parsed
    least, moves = _SAME * np.nanmax(loads, initial=0), np.abs(np.diff(loads, prepend=loads[0], append=loads[-1]))
    # Tests of several specimens each start from rest, or each from a full load.
    one_test = loads[0] < np.nanmax(loads, initial=0) / 2 and loads[starts].max() > loads[0] + least
    if not one_test:
        return parsed
    for start in starts[moves[starts] > least + 1.5 * np.maximum(moves[starts - 1], moves[starts + 1])]:
        raise InputError(
            f"{body.place(rows[start])}: each step has its own clock, and this one does not start from the load at "
            "which the last one ended.\nGive the times on one clock, or keep only the steps of one test."
        )
    joined = timeline.hours.copy()
    for start in starts:
        joined[rows[start:]] += hours[start - 1]
    account.warn(
        "Time",
        f"each of {counted(len(starts) + 1, 'step')} has its own clock, which starts again in "
        f"{body.places(rows[starts])}; they are read end to end, as one clock with no pause",
    )
    return replace(parsed, timelines=parsed.timelines | {track.clock: replace(timeline, hours=joined)})
