"""V2G plans: their time, and how near each model's convex prices come to its true wear."""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

import sizing
from benchmarks.measure import checkouts, command_cost, header, row
from models.ageing import MODELS
from sizing.studies.init import EXAMPLES

_NIGHT = Path(__file__).parents[1] / "tests/data/cars/night-tariff.toml"
_REAL_CHARGER = {"charger.min_kw": 1.4, "charger.standby_w": 300}
_ONE_RUN = """
import json, resource, sys, time, sizing
sizing.v2g(sys.argv[1], {"plan.days": 1})
start = time.process_time()
cost = sizing.v2g(sys.argv[1]).plan.total_cost
print(json.dumps([time.process_time() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024, cost]))
"""


def _against_the_release(case: Path) -> None:
    """Each in a process of its own, so that its peak memory is its own."""
    folders = checkouts()
    header("The year, with baselines and front", "CPU seconds", "Times the first", "Peak MB", "Total cost")
    first = None
    for name, folder in folders.items():
        command = [sys.executable, "-c", _ONE_RUN, str(case.resolve())]
        variables = os.environ | {"PYTHONPATH": str(folder)}
        printed = subprocess.run(command, cwd=folder, env=variables, capture_output=True, check=True).stdout
        seconds, megabytes, cost = json.loads(printed)
        first = first or seconds
        row(name, f"{seconds:.1f}", f"{seconds / first:.2f}", f"{megabytes:.0f}", f"{cost:.3f}")


def _kinds_of_plan(case: Path) -> None:
    runs: dict[str, tuple[Path, dict[str, Any]]] = {
        "The `v2g` example": (EXAMPLES["v2g"], {}),
        "A night tariff, where selling beats buying": (_NIGHT, {}),
        "The example with `min_kw` and `standby_w`": (EXAMPLES["v2g"], _REAL_CHARGER),
        "Tomorrow": (case, {"plan.days": 1}),
        "The year, perfect": (case, {}),
        "The year, day-ahead": (case, {"plan.foresight": "day-ahead"}),
        "The year with `min_kw` and `standby_w`": (case, _REAL_CHARGER),
    }
    sizing.v2g(_NIGHT, {"plan.days": 1})
    header("With its baselines and front", "Solves", "CPU seconds", "Times the example", "Gap")
    example = None
    for name, (scenario, overrides) in runs.items():
        start = time.process_time()
        solver = sizing.v2g(scenario, overrides).solver
        seconds = time.process_time() - start
        example = example or seconds
        row(name, solver["solves"], f"{seconds:.3g}", f"{seconds / example:.1f}", f"{solver['gap']:.1%}")


def main() -> None:
    if "SIZING_SHARED" not in os.environ:
        print("Real prices are needed, under SIZING_SHARED. The example's tariff stands in.\n")
    case = Path(os.environ["SIZING_SHARED"], "cases/v2g.toml") if "SIZING_SHARED" in os.environ else EXAMPLES["v2g"]
    _against_the_release(case)
    print()
    _kinds_of_plan(case)
    if "SIZING_SHARED" in os.environ:
        seconds, megabytes = command_cost(
            "v2g", case.resolve(), "--set=prices.file=../samples/prices/entsoe_newgui_FI_2025_15min.csv"
        )
        print(f"\nThe 15-minute year, as a whole command: {seconds:.0f} s and {megabytes:.0f} MB.")
    print()
    header("Model, on 12 weeks", "Extra wear, planned", "replayed", "Gap")
    for name in MODELS:
        result = sizing.v2g(case, {"vehicle.ageing": name, "plan.days": 84, "plan.wear_weights": []})
        ours = result.plan
        smart = result.baselines["smart_charging"]
        planned = (ours.planned_wear_cost or 0) - (smart.planned_wear_cost or 0)
        true = ours.wear_cost - smart.wear_cost
        row(f"`{name}`", f"{planned:.1f}", f"{true:.1f}", f"{planned / true - 1:+.0%}" if true else "-")
