"""what a user waits for, from the start of the process. A warm command's time is the least of seven."""

import tempfile
from pathlib import Path

from benchmarks.measure import as_flags, checkouts, command_cost, header, row
from benchmarks.systems import HOUSE

ONE_DESIGN = {"pv.kwp": 2.4, "wind.count": 0, "battery.capacity_ah": 200, "battery.soc_max": 1, "generator.kw": 0.5}
_FIRST_RUN = "`demo`, first run"
_COMMANDS: dict[str, list[object]] = {
    _FIRST_RUN: ["demo"],
    "`demo`": ["demo"],
    "`--help`": ["--help"],
    "`simulate`": ["simulate", HOUSE, *as_flags(ONE_DESIGN)],
    "`min-battery`, 2,736 combinations": ["min-battery", HOUSE],
}


def main() -> None:
    folders = checkouts()
    header("Command", *folders, "Ratio")
    with tempfile.TemporaryDirectory() as caches:
        for name, arguments in _COMMANDS.items():
            runs: dict[str, list[tuple[float, float]]] = {each: [] for each in folders}
            for _ in range(1 if name == _FIRST_RUN else 7):  # They take turns, so that a busy machine slows all alike.
                for each, folder in folders.items():
                    runs[each].append(
                        command_cost(*arguments, checkout=folder, NUMBA_CACHE_DIR=str(Path(caches, each)))
                    )
            best = [min(costs) for costs in runs.values()]
            cells = (f"{seconds:.2f} s, {megabytes:.0f} MB" for seconds, megabytes in best)
            row(name, *cells, f"{best[-1][0] / best[0][0]:.2f}")
