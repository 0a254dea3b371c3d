"""One server and one stand-in weather service for all the browser's tests."""

import os
import socket
import subprocess
import sys
import time

import pytest
from browser import chromium
from playwright.sync_api import expect
from weather_server import weather_server
from web.visitor import Visitor

expect.set_options(timeout=90_000)


@pytest.fixture(scope="session")
def weather():
    with weather_server() as server:
        yield server


@pytest.fixture(scope="session")
def port(weather):
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    command = [sys.executable, "-m", "sizing", "app", f"--port={port}", f"--weather-url={weather.url}"]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, env=os.environ | {"LANG": "es_ES.UTF-8"}) as server:
        while server.poll() is None:
            with socket.socket() as client:
                if not client.connect_ex(("127.0.0.1", port)):
                    break
            time.sleep(0.2)
        yield port
        server.terminate()


@pytest.fixture(scope="module")
def context():
    """One for a module, since the browser then compiles the page's scripts once."""
    with chromium() as browser:
        yield browser.new_context(viewport={"width": 1200, "height": 1000}, locale="es-ES", reduced_motion="reduce")


@pytest.fixture
def page(context):
    """Any request that would leave this machine fails the test."""
    page = context.new_page()
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    yield page
    page.close()
    assert [url for url in requests if not url.startswith(("http://127.0.0.1:", "file:", "data:", "blob:"))] == []


@pytest.fixture
def visitor(page, port, weather):
    return Visitor(page, f"http://127.0.0.1:{port}", weather.url)
