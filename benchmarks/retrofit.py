"""`best` and `compare` on a retrofit beside `pareto` on the house, and what the timers cost the kernel."""

import os
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import THIS_CHECKOUT, best_seconds, checkouts, command_cost, header, row
from benchmarks.systems import HOUSE, ON_THE_GRID
from sizing.scenario.loading import sizing_scenario
from sizing.studies.init import EXAMPLES
from sizing.studies.setup import prepare

_DESIGNS = 1024
_ROUNDS = 5
_TIMERS = {"grid.charge_between": "00:00-05:00", "grid.charge_to_soc": 0.6, "grid.sell_between": "17:00-19:00"}
_RULES: dict[str, dict[str, Any]] = {
    "Self-consumption": {},
    "With both timers": _TIMERS,
    "With both timers, selling only its own energy": _TIMERS | {"grid.sell_grid_energy": False},
    "With shaving": {"grid.shave_to_kw": 0.3},
}


def _commands() -> None:
    """Time whole commands, which take turns. The first round only compiles their kernels."""
    shared = os.environ.get("SIZING_SHARED")
    retrofit = Path(shared, "cases/retrofit.toml").resolve() if shared else EXAMPLES["retrofit"]
    release, folder = next(iter(checkouts().items()))
    commands = {
        f"`pareto` on the house ({release})": partial(command_cost, "pareto", HOUSE, checkout=folder),
        "`best` on the retrofit": partial(command_cost, "best", retrofit, checkout=THIS_CHECKOUT),
        "`compare` on the retrofit": partial(command_cost, "compare", retrofit, checkout=THIS_CHECKOUT),
    }
    costs = np.array([[command() for command in commands.values()] for _ in range(_ROUNDS + 1)])[1:].min(axis=0)
    header("Command", "Seconds", "Times the first", "Peak MB")
    for name, (seconds, megabytes) in zip(commands, costs, strict=True):
        row(name, f"{seconds:.1f}", f"{seconds / costs[0, 0]:.2f}", f"{megabytes:.0f}")


def _rules() -> None:
    jobs = {}
    for name, keys in _RULES.items():
        problem = prepare(sizing_scenario(HOUSE, ON_THE_GRID | keys), 1, "numba")
        indices = np.random.default_rng(1).permutation(problem.space.every_design())[:_DESIGNS]
        jobs[name] = partial(problem.evaluate, indices)
    seconds = best_seconds(jobs, rounds=2 * _ROUNDS)
    header("The house on the grid", "Million steps a second", "Share of the first")
    for name, taken in seconds.items():
        rate = _DESIGNS * problem.site.system.steps / taken
        row(name, f"{rate / 1e6:.0f}", f"{seconds['Self-consumption'] / taken:.0%}")


def main() -> None:
    _commands()
    print()
    _rules()
