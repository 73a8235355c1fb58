"""How a dataset was understood, for ``calib check``."""

from calib.data.dataset import ORIGINS, Dataset
from calib.grammar import counted
from calib.messages.message import as_flags
from calib.messages.storage import for_json
from calib.report.formatting import table
from calib.report.specimens import specimen_table


def check_text(dataset: Dataset) -> str:
    counts = f"{counted(len(dataset.specimens), 'specimen')}, {counted(dataset.readings, 'reading')}"
    parts = [f"{dataset.name}: {counts}; {dataset.origin} ({ORIGINS[dataset.origin]})"]
    if dataset.citation:
        parts[0] += f"\nSource: {dataset.citation}"
    parts += [
        table(["File", source.name], for_json(source.understood)) for source in dataset.sources if source.understood
    ]
    parts.append(table(*specimen_table(dataset)))
    parts.append("\n".join(f"Assumed: {text}" for text in dataset.assumptions))
    parts.append("\n".join(f"Warning: {as_flags(text)}" for text in dataset.warnings))
    return "\n\n".join(filter(None, parts))
