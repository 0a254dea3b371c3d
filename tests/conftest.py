import gc
import os
import signal
from pathlib import Path

import pytest
from hypothesis import settings

# As the command does. Compiling a kernel makes millions of objects, and looking through them takes long.
gc.set_threshold(100_000)
settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--slow", action="store_true", help="Also run the tests that are marked as slow.")
    parser.addoption("--every-mix", action="store_true", help="Compile and check every mix of the kernel's features.")
    parser.addoption("--scenarios", type=int, help="Check the advice on this many random scenarios.")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Keep a file's tests on one worker. They share their kernels, which two workers would both compile."""
    if len({item.path for item in items}) == 1 or config.getoption("--scenarios") or config.getoption("--every-mix"):
        return
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.stem))


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and not item.config.getoption("--slow"):
        pytest.skip("It runs with --slow")


@pytest.fixture
def _ctrl_c_is_heard():
    """A shell starts a background job with Ctrl-C switched off."""
    usual = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, usual)


@pytest.fixture(scope="session")
def shared():
    if "SIZING_SHARED" not in os.environ:
        pytest.skip("SIZING_SHARED does not name a folder of real sample files")
    return Path(os.environ["SIZING_SHARED"])
