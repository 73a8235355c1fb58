"""Taking back a result that was downloaded: a zip of its folder, or its files."""

import shutil
import zipfile
import zlib
from collections.abc import Sequence
from pathlib import Path, PurePosixPath

from calib.batch.coils import MARKER
from calib.calibration.stored import RESULT, load
from calib.errors import InputError
from calib.messages.message import marked
from calib.web.storage.index import Index
from calib.web.storage.results import Stored, read_stored
from calib.web.uploads import plain_name

_MOST_BYTES = 2_000_000_000  # unpacked; a thousand coils take about half of this
_CURE = "Drop the zip that the link “Result folder” gave, or the files of readings themselves."


def is_result(names: Sequence[str]) -> bool:
    return any(name == RESULT or name.lower().endswith(".zip") for name in names)


def take_back(folder: Path, names: Sequence[str], index: Index) -> list[Stored]:
    """Keep the results among the uploads in ``folder``, all or none. One that is kept already is not added again."""
    if RESULT in names:
        found = {RESULT: folder}
    elif others := [name for name in names if not name.lower().endswith(".zip")]:
        raise InputError(f"{others[0]}: it came together with a zip.\nDrop readings and results separately.")
    else:
        found = {name: _unpacked(folder / name, folder / str(place)) for place, name in enumerate(names)}
    return [_keep(stored, index) for stored in [_checked(name, own) for name, own in found.items()]]


def _unpacked(archive: Path, target: Path) -> Path:
    try:
        with zipfile.ZipFile(archive) as zipped:
            members = {PurePosixPath(m.filename.replace("\\", "/")): m for m in zipped.infolist() if not m.is_dir()}
            tops = {path.parent for path in members if path.name == MARKER} or {
                path.parent for path in members if path.name == RESULT
            }
            if len(tops) != 1:
                raise InputError(f"{archive.name}: it holds {'several results' if tops else 'no result'}.\n{_CURE}")
            if sum(member.file_size for member in members.values()) > _MOST_BYTES:
                raise InputError(f"{archive.name}: it is too large when unpacked.\nUnpack it into results/ instead.")
            (top,) = tops
            target /= plain_name(top.name or archive.stem)
            for path, member in members.items():
                parts = path.relative_to(top).parts if path.is_relative_to(top) else ()
                if parts and all(part in (MARKER, plain_name(part)) for part in parts):  # none leads elsewhere
                    target.joinpath(*parts).parent.mkdir(parents=True, exist_ok=True)
                    with zipped.open(member) as source, target.joinpath(*parts).open("wb") as file:
                        shutil.copyfileobj(source, file)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError) as error:
        raise InputError(f"{archive.name}: it cannot be unpacked ({error}).\nDownload it again.") from error
    return target


def _checked(name: str, folder: Path) -> Stored:
    try:
        stored = read_stored(folder)
        if stored is None or stored.damage or not stored.coils:
            raise InputError((stored and stored.damage) or f"{name}: it holds no result.\n{_CURE}")
        for coil in stored.coils:
            load(coil.folder)
    except InputError as error:
        raise InputError(marked(error).replace(str(folder), name.removesuffix(RESULT) or "The result")) from error
    return stored


def _keep(new: Stored, index: Index) -> Stored:
    checksums = {coil.checksum for coil in new.coils}
    for kept in index.all():
        if kept.is_batch == new.is_batch and {coil.checksum for coil in kept.coils} == checksums:
            return kept
    stored = index.reread(new.folder.rename(index.new_folder(new.title)))
    assert stored
    return stored
