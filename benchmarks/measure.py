"""Timing and printing, for all benchmarks."""

import os
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from pathlib import Path

THIS_CHECKOUT = Path(__file__).parents[1]


def checkouts() -> dict[str, Path]:
    """The release, where SIZING_RELEASED names a checkout of it, and then this one."""
    if "SIZING_RELEASED" not in os.environ:
        print("To compare with a release, set SIZING_RELEASED to a checkout of it.\n")
        return {"This one": THIS_CHECKOUT}
    folder = Path(os.environ["SIZING_RELEASED"]).resolve()
    commit = subprocess.check_output(["git", "rev-parse", "--short=7", "HEAD"], cwd=folder, text=True).strip()
    return {commit: folder, "This one": THIS_CHECKOUT}


def best_seconds(jobs: Mapping[str, Callable[[], object]], rounds: int = 5) -> dict[str, float]:
    """The jobs take turns, so that a busy machine slows all alike. The first round only warms up."""
    times: dict[str, list[float]] = {name: [] for name in jobs}
    for _ in range(rounds + 1):
        for name, job in jobs.items():
            start = time.perf_counter()
            job()
            times[name].append(time.perf_counter() - start)
    return {name: min(seconds[1:]) for name, seconds in times.items()}


# A process inherits its parent's peak memory, so a small one stands between this one and the command.
_LAUNCHER = """
import resource, subprocess, sys, time
start = time.perf_counter()
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, check=True)
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def command_cost(*arguments: object, checkout: Path = THIS_CHECKOUT, **environment: str) -> tuple[float, float]:
    """Seconds and peak megabytes of one `sizing` command in a process of its own. Paths must be absolute."""
    command = [sys.executable, "-c", _LAUNCHER, sys.executable, "-m", "sizing", *map(str, arguments)]
    variables = os.environ | {"PYTHONPATH": str(checkout)} | environment
    seconds, peak = map(float, subprocess.check_output(command, cwd=checkout, env=variables).split())
    return seconds, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


def as_flags(settings: Mapping[str, object]) -> list[str]:
    return [f"--set={key}={value}" for key, value in settings.items()]


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*names: str) -> None:
    row(*names)
    print("|---" * len(names) + "|")
