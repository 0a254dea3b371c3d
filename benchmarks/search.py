"""`pareto` beside the exact front of `sweep`, at worst over five seeds, and the time of the longest searches.

`python -m benchmarks.search` gives only the times.
"""

import os
from pathlib import Path

import moocore
import numpy as np

import sizing
from benchmarks.measure import THIS_CHECKOUT, as_flags, checkouts, command_cost, header, row
from benchmarks.systems import HOUSE, RELEASED
from sizing.search.front import scores
from sizing.studies.init import EXAMPLES

_SHORT_SEARCH = as_flags({"search.population": 8, "search.generations": 1})
_FEW_DESIGNS = as_flags({"pv.kwp": 3, "wind.count": 0, "battery.capacity_ah": 200, "battery.soc_max": 1})


def _times() -> None:
    """Whole commands on every core. A short run before each compiles its kernels."""
    shared = os.environ.get("SIZING_SHARED")
    first, folder = next(iter(checkouts().items()))
    lodge = Path(shared, "cases/lodge.toml").resolve() if shared else EXAMPLES["lodge"]
    runs = [
        (f"`pareto` on the house ({first})", folder, ["pareto", HOUSE], _FEW_DESIGNS),
        (
            "`pareto --confidence 0.95` on the house",
            THIS_CHECKOUT,
            ["pareto", HOUSE, "--confidence=0.95"],
            _FEW_DESIGNS,
        ),
        ("`best` on the lodge", THIS_CHECKOUT, ["best", lodge], _SHORT_SEARCH),
    ]
    header("Command", "Seconds", "Times the first", "Peak MB")
    plain = None
    for name, checkout, arguments, shortly in runs:
        command_cost(*arguments, *shortly, checkout=checkout)
        seconds, megabytes = command_cost(*arguments, checkout=checkout)
        plain = plain or seconds
        row(name, f"{seconds:.1f}", f"{seconds / plain:.1f}", f"{megabytes:.0f}")


def _beside_the_sweep() -> None:
    header("Example", "Designs", "On the front", "Of those, found", "Hypervolume", "Evaluations")
    for name in ("house", "windy"):
        exact = sizing.sweep(RELEASED / f"{name}.toml")
        best = scores(exact.front, exact.objectives)
        # A corner just beyond the front's own is the strict choice: a far one adds volume that any front has.
        corner = best.max(axis=0) + 0.01 * np.ptp(best, axis=0)
        runs = [sizing.pareto(RELEASED / f"{name}.toml", {"search.seed": seed}) for seed in range(1, 6)]
        volume = min(moocore.hypervolume(scores(run.front, run.objectives), ref=corner) for run in runs)
        found = min(run.front["npc"].isin(exact.front["npc"]).sum() for run in runs)
        effort = max(run.evaluations_for_the_cheapest + run.evaluations for run in runs) / exact.evaluations
        share = volume / moocore.hypervolume(best, ref=corner)
        row(name, f"{exact.evaluations:,}", len(best), found, f"{share:.2%}", f"{effort:.1%}")


def main() -> None:
    _beside_the_sweep()
    print()
    _times()


if __name__ == "__main__":
    _times()
