"""The datasets that ship with calib."""

from pathlib import Path

from calib.data import parquet
from calib.data.dataset import Dataset
from calib.errors import InputError, suggestion
from calib.files.bundled import bundled


def names() -> list[str]:
    return sorted(path.stem for path in bundled("datasets").glob("*.parquet"))


def path(name: str) -> Path:
    if name not in names():
        raise InputError(f'There is no bundled dataset "{name}".\n{suggestion(name, names())}')
    return bundled("datasets") / f"{name}.parquet"


def load(name: str) -> Dataset:
    return parquet.from_file(path(name))
