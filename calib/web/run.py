"""A fit or a batch, from its place in the queue to its files. It keeps what it was given, whatever changes later."""

import shutil
import threading
import traceback
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path, PurePosixPath
from typing import ClassVar

from calib.batch import executors
from calib.batch.folder import run_folder
from calib.batch.summary import Batch
from calib.calibration.result import Calibration
from calib.calibration.run import calibrate
from calib.calibration.stored import load
from calib.data.dataset import Dataset, combine
from calib.errors import InputError
from calib.files.writing import write_files
from calib.fitting.options import Options
from calib.messages.message import marked
from calib.report.folder import result_files
from calib.web import commands
from calib.web.drop import Drop

_FEW_COILS = 3  # are done here before new processes would have loaded calib


class CancelledError(Exception):
    pass


@dataclass(eq=False, kw_only=True)
class Run:
    """``out`` is what ``command`` calls the folder of results. ``step`` is (task, done, total) once the run began."""

    is_batch: ClassVar[bool] = False

    folder: Path
    drop: Drop
    title: str
    options: Options
    command: str
    out: str
    started: datetime = field(default_factory=datetime.now)
    step: tuple[str, int, int] | None = None
    cancelled: bool = False
    refusal: str = ""
    ended: threading.Event = field(default_factory=threading.Event)

    @property
    def key(self) -> str:
        return self.folder.name

    @property
    def address(self) -> str:
        return f"/results/{self.key}"

    @property
    def stem(self) -> str:
        """What the names of its downloads begin with."""
        return PurePosixPath(self.out).name.removesuffix("-result").removesuffix("-results")

    @property
    def state(self) -> str:
        """A word for a list of runs."""
        if not self.ended.is_set():
            return "running" if self.step else "waiting"
        if self.refusal:
            return "stopped" if self.cancelled else "refused"
        return self._verdict() or "done"

    def work(self) -> None:
        try:
            self._advance("", 0, 1)
            self._compute()
        except CancelledError:
            self.refusal = "This run was stopped before it ended."
        except InputError as error:
            self.refusal = marked(error)
        except Exception as error:
            traceback.print_exc()
            self.refusal = f"calib failed ({error!r}).\nYour files are kept. Please report this."
        if self.refusal:
            shutil.rmtree(self.folder, ignore_errors=True)
        self.ended.set()

    def files(self) -> Mapping[str, Path]:
        """The result folder's files by name. A browser can ask for these, and no others."""
        paths = (path for path in sorted(self.folder.rglob("*")) if path.is_file())
        return {path.relative_to(self.folder).as_posix(): path for path in paths}

    def _advance(self, task: str, done: int, total: int) -> None:
        if self.cancelled:
            raise CancelledError
        self.step = task, done, total

    def _compute(self) -> None:
        raise NotImplementedError

    def _verdict(self) -> str | None:
        return None


@dataclass(eq=False, kw_only=True)
class Fitting(Run):
    """One steel."""

    dataset: Dataset
    calibration: Calibration = field(init=False)
    _writing: threading.Lock = field(default_factory=threading.Lock)

    def files(self) -> Mapping[str, Path]:
        with self._writing:  # on first use, as the answer need not wait for the report's figures
            if not self.folder.exists():
                write_files(self.folder, result_files(self.calibration))
        return super().files()

    def _compute(self) -> None:
        self.calibration = calibrate(self.dataset, self.options, self._advance)

    def _verdict(self) -> str | None:
        return self.calibration.acceptance.verdict if self.calibration.acceptance else None


@dataclass(eq=False, kw_only=True)
class Coil(Fitting):
    """One steel of a batch."""

    batch: "Batching"
    number: str

    @property
    def address(self) -> str:
        return f"{self.batch.address}-{self.number}"


@dataclass(eq=False, kw_only=True)
class Batching(Run):
    """A coil a file. ``inputs`` holds this run's own copies until it ends."""

    is_batch: ClassVar[bool] = True

    inputs: Path
    batch: Batch = field(init=False)

    def work(self) -> None:
        super().work()
        shutil.rmtree(self.inputs.parent, ignore_errors=True)

    def coils(self) -> Iterator[Coil]:
        return filter(None, (self.coil(str(place + 1)) for place in range(len(self.batch.fitted))))

    def coil(self, number: str) -> Coil | None:
        rows = {str(place): row for place, row in enumerate(self.batch.fitted, 1)}
        if number not in rows or not (report := rows[number].report):
            return None
        folder = report.rpartition("/")[0]
        calibration = load(self.folder / folder)
        coil = Coil(
            folder=self.folder / folder,
            drop=self.drop,
            title=rows[number].file,
            options=self.options,
            command=self.command,
            out=f"{self.out}/{folder}",
            ended=self.ended,
            dataset=calibration.dataset,
            batch=self,
            number=number,
        )
        coil.calibration = calibration
        return coil

    def _compute(self) -> None:
        few = len(list(self.inputs.iterdir())) <= _FEW_COILS
        executor = executors.in_process() if few else executors.local(None)
        self.batch = run_folder(self.inputs, self.folder, self.options, executor=executor, progress=self._advance)


def new_run(drop: Drop, folder: Path) -> Run:
    """The run that a drop's settings ask for. What can be refused at once is refused here."""
    settings, files = drop.settings, drop.understood()
    options, names = settings.options(), [file.name for file in files]
    if len(files) > 1 and not settings.grouping:
        raise InputError("There are several files.\nSay whether they are tests of one steel, or a coil each.")
    is_batch = len(files) > 1 and settings.grouping == "batch"
    unread = [file.name for file in files if file.dataset is None]
    if unread and not (is_batch and len(unread) < len(files)):
        raise InputError(f"{unread[0]} is not understood yet.\nAnswer its question, mend the settings, or remove it.")
    if is_batch:
        inputs = folder.with_name(f"{folder.name}-inputs") / commands.COILS
        inputs.mkdir(parents=True)
        for name in names:
            shutil.copyfile(drop.source(name), inputs / name)
        out = f"{commands.COILS}-results"
        return Batching(
            folder=folder,
            drop=drop,
            title=f"Batch of {len(names)} files",
            options=options,
            command=commands.line("batch", [commands.COILS], settings.flags | {"out": out}),
            out=out,
            inputs=inputs,
        )
    out = f"{Path(names[0]).stem.lstrip('-')}-result"
    return Fitting(
        folder=folder,
        drop=drop,
        title=drop.title,
        options=options,
        command=commands.line("fit", names, settings.flags | {"out": out}),
        out=out,
        dataset=combine([file.dataset for file in files if file.dataset]),
    )
