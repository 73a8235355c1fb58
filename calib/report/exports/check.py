"""How a dataset was understood, as JSON and as a figure."""

from pathlib import Path
from typing import Any

from calib.data.dataset import Dataset, Specimen
from calib.data.log import Log
from calib.errors import InputError
from calib.files.writing import write_file
from calib.messages.settings import Setting
from calib.units import celsius


def check_json(dataset: Dataset) -> dict[str, Any]:
    return {
        "format": 1,
        "data": {
            "name": dataset.name,
            "origin": dataset.origin,
            "citation": dataset.citation,
            "specimens": len(dataset.specimens),
            "readings": dataset.readings,
        },
        "sources": [
            {
                "name": source.name,
                "sha256": source.sha256,
                "understood": [{"topic": topic, "finding": finding} for topic, finding in source.understood],
            }
            for source in dataset.sources
        ],
        "specimens": [_specimen(specimen) for specimen in dataset.specimens],
        "warnings": list(dataset.warnings),
    }


def _specimen(specimen: Specimen) -> dict[str, Any]:
    return {
        "name": specimen.name,
        "initial_load_kn": specimen.load and specimen.load / 1e3,
        "initial_stress_mpa": specimen.initial_stress,
        "ratio": specimen.over_fpu,
        "temperature_c": specimen.temperature and celsius(specimen.temperature),
        "history_rows": len(specimen.history.hours) if specimen.history else 0,
        "resolution": specimen.resolution,
        "hours": specimen.hours.tolist(),
        "loss": specimen.loss.tolist(),
        "doubts": list(specimen.doubts),
        "initial_doubt": list(specimen.initial_doubt),
        "stages": [
            {"name": name, "from_hours": start, "to_hours": end}
            for name, start, end in (specimen.log.stages if specimen.log else ())
        ],
    }


def write_figure(subject: Dataset | Log, out: Path, source: Path) -> Path:
    """Write the figure of stages to ``out``, or as stages.svg into it if it is a folder. Returns the file."""
    from calib.report.figures.drawing import render, style
    from calib.report.figures.stages import log_figure, stages_figure

    path = out / "stages.svg" if out.is_dir() or not out.suffix else out
    if (form := path.suffix.lower()[1:]) not in ("png", "svg"):
        raise InputError(
            f"{Setting('out')}: calib draws no {path.suffix} file.\nEnd the name in .png or .svg, or name a folder."
        )
    with style():
        drawn = render(stages_figure(subject) if isinstance(subject, Dataset) else log_figure(subject), form)
    write_file(path, drawn, [source])
    return path
