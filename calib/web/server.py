"""Serving the page on this computer alone, and clearing up after it."""

import errno
import secrets
import signal
import socket
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import uvicorn

from calib.errors import InputError
from calib.web.app import application
from calib.web.storage.folder import is_private
from calib.web.storage.launcher import write_launcher, write_redirect
from calib.web.workspace import Workspace, open_workspace

LOOPBACK = "127.0.0.1"
_STOPS = ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK")  # Ctrl-C, a shutdown, and a closed terminal on Unix and Windows


class Opening(NamedTuple):
    """The ``address`` to print, and the one ``for_browser``. A kept folder has a ``launcher``."""

    address: str
    for_browser: str
    launcher: Path | None = None
    private: bool = True


def serve(folder: Path | None, port: int, ready: Callable[[Opening], None], waiting: Callable[[], None]) -> None:
    """Serve until stopped, and keep the work in ``folder`` if there is one.

    ``ready`` is called once a browser can open the page. ``waiting`` is called if a run holds up the end.
    """
    with open_workspace(folder) as workspace, _listen(port) as listener:
        port, key = listener.getsockname()[1], secrets.token_urlsafe(24) if folder else ""
        settings = uvicorn.Config(
            application(workspace, port, key),
            log_level="error",
            lifespan="off",
            ws="none",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=3,
        )
        server = uvicorn.Server(settings)
        for name in filter(vars(signal).get, _STOPS):  # the default would end the process with its files left behind
            signal.signal(getattr(signal, name), server.handle_exit)
        ready(_opening(workspace, f"http://{LOOPBACK}:{port}/", key))
        server.run([listener])
        if workspace.running():
            with suppress(OSError):  # the terminal may be gone
                waiting()


def _opening(workspace: Workspace, address: str, key: str) -> Opening:
    if not key:
        return Opening(address, address)
    root, address = workspace.root, f"{address}?key={key}"
    return Opening(address, write_redirect(root, address), write_launcher(root), is_private(root))


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"--port: port {port} is in use, perhaps by a calib serve that is still running.\n"
                f"Open http://{LOOPBACK}:{port}/ to see, or give another port; --port 0 takes any free one."
            ) from error
        raise InputError(
            f"--port: cannot listen on port {port} ({error.strerror}).\nGive another; --port 0 takes any free one."
        ) from error
