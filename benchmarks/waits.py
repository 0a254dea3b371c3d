"""what a user waits for, from the start of the process."""

import tempfile

from benchmarks.measure import command_cost, header, row
from sizing.studies.examples import EXAMPLES

ONE_DESIGN = ("pv.kwp=2.4", "wind.count=0", "battery.capacity_ah=200", "battery.soc_max=1", "generator.kw=0.5")


def main() -> None:
    house = EXAMPLES["house"]
    with tempfile.TemporaryDirectory() as folder:
        commands: dict[str, list[object]] = {
            "`--help`": ["--help"],
            "`demo`, first run": ["demo"],
            "`demo`": ["demo"],
            "`simulate`": ["simulate", house, *(f"--set={setting}" for setting in ONE_DESIGN)],
            "`min-battery`, 2,736 combinations": ["min-battery", house],
            "`sweep --json --out`, 161,424 designs": ["sweep", house, "--json", "--out", f"{folder}/out"],
        }
        header("Command", "Seconds", "Peak MB")
        for name, arguments in commands.items():
            seconds, megabytes = command_cost(*arguments, NUMBA_CACHE_DIR=f"{folder}/cache")
            row(name, f"{seconds:.1f}", f"{megabytes:.0f}")
