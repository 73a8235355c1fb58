"""The command line that does what the page did."""

import os
import re
import shlex
from collections.abc import Mapping, Sequence

from calib.messages.settings import Setting

COILS = "coils"  # the folder that a batch's command expects the files in


def line(command: str, paths: Sequence[str], flags: Mapping[str, str | list[str]]) -> str:
    words = [f"./{path}" if path.startswith("-") else path for path in paths]
    for name, given in flags.items():
        for value in [given] if isinstance(given, str) else given:
            words += [Setting(name).flag, value]
    return " ".join(["calib", command, *map(_quoted, words)])


def _quoted(word: str) -> str:
    """For this computer's shell. Those of Windows share only the double quote."""
    if os.name != "nt":
        return shlex.quote(word)
    return word if re.fullmatch(r"[\w%./:=-]+", word) else '"' + word.replace('"', '""') + '"'
