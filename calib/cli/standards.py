"""calib standards: the rules that calib can judge by."""

import textwrap
from typing import Annotated

import typer

from calib.cli.terminal import say


def standards(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="Print this one's file, to save and edit.")] = None,
) -> None:
    """List the standards for --standard, each with its rule."""
    from calib.files.toml_keys import read_keys
    from calib.verdict import standard
    from calib.verdict.rule import spelled_out

    if name:
        path = standard.standard_file(name, "calib standards")
        standard.read_standard(path)
        say(path.read_text(encoding="utf-8", errors="replace").rstrip())
        return
    for word in standard.standards():
        rule = spelled_out(standard.standard_of(read_keys(standard.standard_file(word))))
        say(f"{word}\n{textwrap.indent(textwrap.fill(rule, 98), '  ')}\n")
    say("To write your own: calib standards bs-5896 > RULES.toml")
