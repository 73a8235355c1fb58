"""Whether a new file is a later state of a running test, and so can replace the earlier file without any loss."""

from pathlib import Path

import numpy as np

from calib.data.dataset import Dataset, Specimen
from calib.report.certificate.details import stated

_ENOUGH = 4  # readings, beyond which two coils do not agree by chance


def continues(old: Path, earlier: Dataset | None, new: Path, later: Dataset | None) -> bool:
    """Each file comes with its dataset, if it was understood. A file of another name must also go on for longer."""
    same_name = old.name.casefold() == new.name.casefold()
    if same_name and new.read_bytes().startswith(old.read_bytes()):
        return True
    if earlier is None or later is None:
        return False
    if not all(any(_begins_with(after, before) for after in later.specimens) for before in earlier.specimens):
        return False
    coils = [set(stated(dataset).get("coil", "").split("; ")) - {""} for dataset in (earlier, later)]
    return coils[0] <= coils[1] and (same_name or _is_longer(later, earlier))


def _is_longer(later: Dataset, earlier: Dataset) -> bool:
    return _ENOUGH <= earlier.readings < later.readings


def _begins_with(after: Specimen, before: Specimen) -> bool:
    start = after.first(len(before.hours))
    return np.array_equal(start.hours, before.hours) and np.array_equal(start.loss, before.loss)
