"""whole commands at ten times the designs, years and steps: off the grid, on it, and looking ahead."""

import tempfile
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import NamedTuple

import pandas as pd
import tomli_w

import sizing
from benchmarks.measure import as_flags, command_cost, header, row
from benchmarks.systems import HOUSE, ON_THE_GRID
from benchmarks.waits import ONE_DESIGN
from sizing.scenario.overrides import override

Settings = Mapping[str, object]

_MANY = {"wind.count": 0, "generator.kw": 0.5, "battery.soc_max": [0.8, 0.9, 1]}
_FEW = ONE_DESIGN | ON_THE_GRID


class Case(NamedTuple):
    settings: Settings
    batteries: int
    """In its sweep."""
    years: int


_CASES = {
    "Off the grid: 3,420 designs, 10 years": Case(_MANY, 60, 10),
    "On the grid: 3,420 designs, 10 years": Case(_MANY | ON_THE_GRID, 60, 10),
    "Predictive: 12 designs, 2 years": Case(_FEW | {"grid.strategy": "predictive"}, 12, 2),
    "Perfect: 12 designs, 2 years": Case(_FEW | {"grid.strategy": "perfect"}, 12, 2),
}


def _five_minute_load(folder: str) -> Path:
    """The house's own load, with each hour written twelve times."""
    hours = sizing.simulate(HOUSE, ONE_DESIGN | {"project.years": 1}).trajectory.set_index("time")["load_kw"]
    times = hours.index[0] + pd.to_timedelta(range(0, 60 * len(hours), 5), unit="min")
    path = Path(folder, "load.csv")
    hours.reindex(times, method="ffill").rename_axis("time").to_csv(path)
    return path


def _cost(folder: str, case: Case, *command: str) -> str:
    data = tomllib.loads(HOUSE.read_text("utf-8"))
    path = Path(folder, "house.toml")
    step = 600 / case.batteries
    # The first battery's life then ends within the project, so that no years are simulated beyond it.
    years = {"project.years": case.years, "battery.calendar_life_years": min(case.years, 10)}
    override(data, {**case.settings, **years, "battery.capacity_ah": [step * (at + 1) for at in range(case.batteries)]})
    path.write_text(tomli_w.dumps(data), "utf-8")
    seconds, megabytes = command_cost(command[0], path, *command[1:])
    return f"{seconds:.1f} s, {megabytes:,.0f} MB"


def main() -> None:
    simulate = ("simulate", *as_flags(ONE_DESIGN))
    sweep = ("sweep", "--json")
    with tempfile.TemporaryDirectory() as folder:
        fine_load = {"load.file": str(_five_minute_load(folder))}
        header("The house", "Command", "As it is", "Ten times the years", "5-minute steps", "Ten times the designs")
        for name, case in _CASES.items():
            longer = case._replace(years=10 * case.years)
            finer = case._replace(settings={**case.settings, **fine_load})
            wider = case._replace(batteries=10 * case.batteries)
            _cost(folder, case, *simulate)  # It compiles.
            row(name, "`simulate`", *(_cost(folder, each, *simulate) for each in (case, longer, finer)), "-")
            row("", "`sweep --json`", *(_cost(folder, each, *sweep) for each in (case, longer, finer, wider)))
