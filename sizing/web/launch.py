"""Start the web page, on loopback only."""

import socket
import subprocess
import sys
from importlib.util import find_spec
from pathlib import Path

from sizing.errors import InputError

_LOOPBACK = "127.0.0.1"
_NAMES = (_LOOPBACK, "localhost")
"""A site whose own name is made to point at this machine gets no session."""
# As flags, these beat any Streamlit configuration on the machine.
_SETTINGS = {
    "server.address": _LOOPBACK,
    "browser.serverAddress": _LOOPBACK,
    "browser.gatherUsageStats": "false",
    "server.enableCORS": "true",
    "server.enableXsrfProtection": "true",
    "server.headless": "true",
    "server.fileWatcherType": "none",
    "runner.postScriptGC": "false",  # A full collection after every click would take longer than most clicks.
    "client.toolbarMode": "minimal",
    "client.showErrorDetails": "none",
    "client.showErrorLinks": "false",
    "theme.base": "light",
    "theme.primaryColor": "#0072B2",
}


def app(port: int = 8501, *, weather_url: str | None = None) -> None:
    """Serve the web page at http://127.0.0.1:`port`, until interrupted.

    `weather_url` replaces the address of the service from which the page fetches weather.
    """
    if find_spec("streamlit") is None:
        raise InputError('The web page needs the app extra: pip install "battery-sizing[app]".')
    try:
        socket.create_server((_LOOPBACK, port)).close()
    except (OSError, OverflowError) as error:
        raise InputError(f"Cannot listen on port {port} ({error}). Choose another with --port.") from None
    flags = [f"--{key}={value}" for key, value in {**_SETTINGS, "server.port": port}.items()]
    flags += [f"--server.allowedHosts={name}" for name in _NAMES]
    flags += [] if weather_url is None else ["--", weather_url]
    command = [sys.executable, "-P", "-m", "streamlit", "run", str(Path(__file__).with_name("main.py")), *flags]
    with subprocess.Popen(command) as server:
        try:
            server.wait()
        finally:
            server.terminate()
