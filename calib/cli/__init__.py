"""The command line: one thin module a command. Each imports what it needs only when it runs."""

import atexit
import gc
import sys


def main() -> None:
    gc.set_threshold(50_000)  # collecting while the libraries load frees nothing and takes a tenth of a fit
    atexit.register(gc.freeze)  # nor is it worth the wait as the process ends
    from calib.cli.app import app
    from calib.cli.terminal import say
    from calib.errors import InputError

    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # a redirected stream on Windows could not carry ρ or χ
            stream.reconfigure(encoding="utf-8", errors="replace")
    try:
        app(prog_name="calib")
    except InputError as error:
        say(error.message, error=True)
        sys.exit(2)
