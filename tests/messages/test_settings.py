"""The library names settings, and leaves their spelling to the ways in."""

import ast
import re
from pathlib import Path

import typer

import calib
from calib.cli.app import app
from calib.messages.settings import WORDS, Setting

PACKAGE = Path(calib.__file__).parent
WAYS_IN = ("cli", "web")
WORDINGS = (PACKAGE / "messages/settings.py", PACKAGE / "messages/storage.py")
FLAG = re.compile(r"(?<![-\w])(?<!var\()--(?![-\s>])(?![a-z-]+:\s*[#\d])")


def library(pattern):
    return [path for path in PACKAGE.rglob(pattern) if path.relative_to(PACKAGE).parts[0] not in WAYS_IN]


def strings(source):
    """All but the docstrings, and a bare "--", which is a line style too. A part of an f-string ends in a brace."""
    nodes = list(ast.walk(ast.parse(source)))
    docstrings = {node.value for node in nodes if isinstance(node, ast.Expr)}
    parts = {part for node in nodes if isinstance(node, ast.JoinedStr) for part in node.values}
    texts = (node for node in nodes if isinstance(node, ast.Constant) and isinstance(node.value, str))
    found = (node.value + "{" * (node in parts) for node in texts if node not in docstrings)
    return [text for text in found if text != "--"]


def flags_of(command):
    own = {flag for parameter in command.params for flag in parameter.opts}
    return own.union(*map(flags_of, getattr(command, "commands", {}).values()))


def test_a_flag_is_found_however_it_is_put_together():
    for source in ('x = "Give --fpu."', 'x = f"Give --{name}."', 'x = f"--{name}"', 'x = "(--fpu)"'):
        assert any(map(FLAG.search, strings(source))), source


def test_no_code_below_the_ways_in_spells_a_flag():
    texts = {path: strings(path.read_text(encoding="utf-8")) for path in library("*.py") if path not in WORDINGS}
    texts |= {path: path.read_text(encoding="utf-8").splitlines() for path in library("*.html")}
    assert [(path.name, text) for path, found in texts.items() for text in found if FLAG.search(text)] == []


def test_every_setting_that_a_message_names_is_a_flag_of_some_command():
    sources = "".join(path.read_text(encoding="utf-8") for path in PACKAGE.rglob("*.py"))
    named = {*re.findall(r"""Setting\(["'](\w+)["']""", sources), *WORDS}
    assert {Setting(name).flag for name in named} - flags_of(typer.main.get_command(app)) == set()
