"""Notes about many files, each said once."""

from collections.abc import Iterable, Mapping

from calib.messages.message import marked


def grouped(notes: Mapping[str, Iterable[str]]) -> dict[str, list[str]]:
    """From each file's notes, to each note with the files that it concerns. A note loses its own file's name."""
    files: dict[str, list[str]] = {}
    for name, own in notes.items():
        for note in dict.fromkeys(without_name(text, name) for text in own):
            files.setdefault(note, []).append(name)
    return files


def shared(notes: Mapping[str, Iterable[str]]) -> dict[str, list[str]]:
    """Those that concern more than one file."""
    return {note: names for note, names in grouped(notes).items() if len(names) > 1}


def without_name(note: str, name: str) -> str:
    text = marked(note).removeprefix(f"{name}: ").removeprefix(f"{name}, ").replace(f": {name}, ", ": ", 1)
    return text[:1].upper() + text[1:]
