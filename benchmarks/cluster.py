"""futures, in time and memory; and dask on loopback beside local threads."""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import sizing
from benchmarks.measure import as_flags, best_seconds, command_cost, header, row
from benchmarks.systems import HOUSE
from benchmarks.waits import ONE_DESIGN


@contextmanager
def local_cluster(count: int) -> Iterator[tuple[str, list["subprocess.Popen[str]"]]]:
    """A real scheduler and so many worker processes, on loopback only."""
    from distributed import Client

    with tempfile.TemporaryDirectory() as folder:
        file = Path(folder, "scheduler.json")
        common = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        start = partial(subprocess.Popen, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL, cwd=folder)
        dask = [sys.executable, "-m", "dask"]
        processes = [start([*dask, "scheduler", *common, "--port", "0", "--scheduler-file", str(file)])]
        try:
            while not (file.exists() and file.read_text().rstrip().endswith("}")) and processes[0].poll() is None:
                time.sleep(0.05)
            address = json.loads(file.read_text())["address"]
            processes += [
                start([*dask, "worker", address, *common, "--nthreads", "1", "--no-nanny"]) for _ in range(count)
            ]
            with Client(address, set_as_default=False) as client:
                client.wait_for_workers(count, timeout=60)
            yield address, processes[1:]
        finally:
            for process in processes:
                process.kill()
                process.wait()


def main() -> None:
    house = HOUSE
    flags = as_flags(ONE_DESIGN)
    command_cost("risk", house, *flags)
    header("`risk`, futures of 25 years", "Seconds", "Peak MB")
    for futures in (32, 1000, 10_000):
        seconds, megabytes = command_cost("risk", house, *flags, f"--futures={futures}")
        row(f"{futures:,}", f"{seconds:.1f}", f"{megabytes:.0f}")
    with local_cluster(2) as (address, _):
        sweep = partial(sizing.sweep, house, {"wind.count": 0, "generator.kw": 0.5})
        times = best_seconds(
            {"threads": partial(sweep, threads=2), "dask": partial(sweep, scheduler=address)}, rounds=2
        )
    print(
        f"\nA sweep of 10,089 designs takes {times['dask'] / times['threads']:.2f} times as long on two dask "
        "workers as on two threads."
    )
