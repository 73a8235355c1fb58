"""A supplier's record from past tests, wherever they are kept."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import timedelta
from os import PathLike
from pathlib import Path
from typing import Any

from calib.batch.coils import find_coils, is_output, label, tables_in
from calib.batch.order import in_order_of_test
from calib.batch.row import Row
from calib.calibration.result import Calibration
from calib.calibration.stored import READINGS, RESULT
from calib.data import parquet
from calib.data.dataset import Dataset
from calib.data.supplier import Record, is_record, open_record
from calib.errors import InputError
from calib.grammar import quoted
from calib.progress import Progress
from calib.reading.cells.clocks import EPOCH
from calib.reading.readers.read import read
from calib.report.certificate.details import stated
from calib.suppliers.learning import PastTest, learn, tests_in
from calib.suppliers.matching import same_test
from calib.threads import one_thread


def supplier(tests: Any, *, name: str = "supplier", **reading: Any) -> Record:
    """Learn a record from past tests of one product, for ``calib.fit(data, supplier=record)``.

    ``tests`` is what :func:`calib.fit` takes, and each specimen is a coil. A list may also hold folders of files,
    results (or their folders), and earlier records. Other keywords go to :func:`calib.read`.
    """
    return record_of(tests if isinstance(tests, list | tuple) else [tests], name, reading)


def record_of(
    sources: Sequence[Any], name: str, reading: Mapping[str, Any], progress: Progress | None = None
) -> Record:
    earlier = [open_record(source) for source in sources if is_record(source)]
    datasets = [dataset for source in sources if not is_record(source) for dataset in _datasets(source, reading)]
    tests = [test for record in earlier for test in tests_in(record)]
    for dataset, date in zip(datasets, _dates(datasets, reading.get("date_order")), strict=True):
        alone = len(dataset.specimens) == 1
        tests += [PastTest(replace(s, name=dataset.name if alone else s.name), date) for s in dataset.specimens]
    with one_thread():
        return learn(name, tests, [*(record.dataset for record in earlier), *datasets], progress)


def _dates(datasets: Sequence[Dataset], order: str | None) -> list[str]:
    """Of each test, in ISO 8601; empty where a file gives no clear one."""
    rows = [Row(str(number), date=stated(dataset).get("date")) for number, dataset in enumerate(datasets)]
    hours = {row.file: hours for row, hours in in_order_of_test(rows, order)}
    return [str(EPOCH + timedelta(hours=found)) if (found := hours[row.file]) else "" for row in rows]


def _datasets(source: Any, reading: Mapping[str, Any]) -> Iterator[Dataset]:
    path = Path(source) if isinstance(source, str | PathLike) else None
    if isinstance(source, Calibration):
        yield source.dataset
    elif path and (path.is_dir() or path.name == RESULT):
        yield from _in_folder(path if path.is_dir() else path.parent, reading)
    else:
        yield read(source, **reading)


def _in_folder(folder: Path, reading: Mapping[str, Any]) -> Iterator[Dataset]:
    """The readings of its results, as they were stored, and those of the files that lie outside any result."""
    results = sorted(folder.rglob(RESULT))
    yield from (parquet.from_file(result.with_name(READINGS)) for result in results)
    if results and (is_output(folder) or not any(tables_in(folder))):
        return
    for coil in find_coils(folder, folder / RESULT, reading)[0]:
        dataset = read(coil.path, **{**reading, "sheet": coil.sheet or reading.get("sheet")})
        yield replace(dataset, name=label(dataset.name, coil.sheet))


def check_nothing_lost(record: Record, folder: Path) -> None:
    """Refuse to replace a result, or a record that has a test which the new one lacks."""
    if (folder / RESULT).exists():
        raise InputError(f"{folder}: it holds the result of a fit.\nChoose another folder for the record.")
    if not is_record(folder):
        return
    kept = {test.name: test for test in record.dataset.specimens}
    for test in open_record(folder).dataset.specimens:
        if not any(same_test(test, other) for other in (kept.get(test.name), *kept.values()) if other):
            raise InputError(
                f"{folder}: it holds a record with the test {quoted(test.name)}, which the new record lacks.\n"
                f"To add to that record, name {folder} among the past tests too. Or choose another folder."
            )
