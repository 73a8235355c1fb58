"""Files that open the page: one that starts the server by a double click, and one that leads the browser to it."""

import html
import shlex
import sys
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from calib.files.writing import write_file
from calib.laws.plugin import LOADED
from calib.messages.settings import Setting
from calib.web.storage.folder import SCRATCH

_ANY_PORT = Setting("port", "0").flag


def write_launcher(folder: Path) -> Path:
    """It serves the folder that it lies in, so the folder can be moved."""
    laws = [word for path in LOADED for word in (Setting("laws").flag, str(path))]
    name, text = launcher([sys.executable, "-P", "-m", "calib", *laws, "serve"], sys.platform)
    write_file(folder / name, text)
    with suppress(OSError):  # a drive without permissions
        (folder / name).chmod(0o700)
    return folder / name


def launcher(command: Sequence[str], platform: str) -> tuple[str, str]:
    """The file's name and text. After a refusal, its window stays open until the message has been read."""
    if platform == "win32":
        words = " ".join(f'"{word.replace("%", "%%")}"' for word in command)
        lines = ["@echo off", "chcp 65001 >nul", f'{words} "%~dp0." {_ANY_PORT} %*', "if errorlevel 1 pause"]
        return "Start calib.bat", "\r\n".join([*lines, ""])
    start = f'exec {shlex.join(command)} "$(dirname "$0")" {_ANY_PORT} "$@"'
    if platform == "darwin":
        return "Start calib.command", f"#!/bin/sh\n{start}\n"
    in_a_terminal = (
        'if [ ! -t 1 ] && [ $# = 0 ] && [ -n "$DISPLAY$WAYLAND_DISPLAY" ] && command -v x-terminal-emulator; then\n'
        """    exec x-terminal-emulator -e sh -c '"$0" || read -r _' "$0"\n"""
        "fi"
    )
    return "Start calib.sh", f"#!/bin/sh\n{in_a_terminal}\n{start}\n"


def write_redirect(folder: Path, address: str) -> str:
    """The address of a file that leads to the page. Other users can read a browser's command line, but not this."""
    path, target = folder / SCRATCH / "open.html", html.escape(address)
    write_file(path, f'<!doctype html><meta http-equiv="refresh" content="0;url={target}"><a href="{target}">calib</a>')
    return path.as_uri()
