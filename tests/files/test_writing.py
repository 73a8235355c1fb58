"""Windows is imitated: it cannot replace or delete a file that Excel has open."""

import os
import stat
from pathlib import Path

import pytest

from calib import InputError
from calib.files.writing import write_files

EARLIER = {"a.txt": "1", "b/b.csv": "2", "c.csv": "3", "old/gone.csv": "4", "mine.txt": "5"}
LATER = {"a.txt": "x", "added/new.txt": "x", "b/b.csv": "x", "c.csv": "x", "old/gone.csv": None}


def tree(folder):
    return {path.relative_to(folder).as_posix(): path.is_file() and path.read_text() for path in folder.rglob("*")}


@pytest.mark.parametrize("name", ["a.txt", "b/b.csv", "c.csv", "old/gone.csv"])
def test_a_file_that_is_open_in_excel_leaves_all_as_it_was(tmp_path, monkeypatch, name):
    def refusing(call):
        def guarded(*paths, **keywords):
            if tmp_path / name in map(Path, paths):
                raise PermissionError(13, "Access is denied")
            return call(*paths, **keywords)

        return guarded

    write_files(tmp_path, EARLIER)
    before = tree(tmp_path)
    with monkeypatch.context() as windows:
        for call in ("replace", "rename", "unlink"):
            windows.setattr(os, call, refusing(getattr(os, call)))
        with pytest.raises(InputError, match="open in another program") as refusal:
            write_files(tmp_path, LATER)
    assert (str(tmp_path / name) in str(refusal.value), tree(tmp_path)) == (True, before)

    write_files(tmp_path, LATER)
    written = {name: text for name, text in LATER.items() if text}
    assert tree(tmp_path) == written | {"mine.txt": "5", "b": False, "added": False}


def test_files_are_staged_in_no_folder_that_only_its_owner_can_read(tmp_path, monkeypatch):
    modes, make = [], os.mkdir

    def recording(path, mode=0o777, **keywords):
        modes.append(mode)
        make(path, mode, **keywords)

    monkeypatch.setattr(os, "mkdir", recording)
    write_files(tmp_path / "out", EARLIER)
    assert modes
    assert all(mode & stat.S_IROTH for mode in modes)
