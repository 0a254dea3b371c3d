"""whole commands at ten times the designs, years and steps: off the grid, on it, and looking ahead."""

import tempfile
import tomllib
from collections.abc import Mapping
from pathlib import Path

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
_CASES: dict[str, tuple[Settings, int]] = {
    "Off the grid, 3,420 designs": (_MANY, 60),
    "On the grid, 3,420 designs": (_MANY | ON_THE_GRID, 60),
    "Predictive, 6 designs": (_FEW | {"grid.strategy": "predictive"}, 6),
    "Perfect, 6 designs": (_FEW | {"grid.strategy": "perfect"}, 6),
}
"""Each with the number of batteries in its sweep."""


def _five_minute_load(folder: str) -> Path:
    """The house's own load, with each hour written twelve times."""
    hours = sizing.simulate(HOUSE, ONE_DESIGN | {"project.years": 1}).trajectory.set_index("time")["load_kw"]
    times = hours.index[0] + pd.to_timedelta(range(0, 60 * len(hours), 5), unit="min")
    path = Path(folder, "load.csv")
    hours.reindex(times, method="ffill").rename_axis("time").to_csv(path)
    return path


def _house(folder: str, settings: Settings, batteries: int) -> Path:
    data, path, step = tomllib.loads(HOUSE.read_text("utf-8")), Path(folder, "house.toml"), 600 // batteries
    usual = {"project.years": 10, "battery.calendar_life_years": 10}
    override(data, {**usual, **settings, "battery.capacity_ah": {"min": step, "max": 600, "step": step}})
    path.write_text(tomli_w.dumps(data), "utf-8")
    return path


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        sizes: dict[str, tuple[Settings, int]] = {
            "10 hourly years": ({}, 1),
            "Ten times the designs": ({}, 10),
            "100 years": ({"project.years": 100}, 1),
            "5-minute steps": ({"load.file": str(_five_minute_load(folder))}, 1),
        }
        header("The house", "Command", *sizes)
        for name, (settings, batteries) in _CASES.items():
            command_cost("simulate", _house(folder, settings, batteries), *as_flags(ONE_DESIGN))  # It compiles.
            for command, flags in (("simulate", as_flags(ONE_DESIGN)), ("sweep", ["--json"])):
                cells = []
                for larger, times in sizes.values():
                    if command == "simulate" and times > 1:
                        cells.append("-")
                        continue
                    scenario = _house(folder, {**settings, **larger}, batteries * times)
                    seconds, megabytes = command_cost(command, scenario, *flags)
                    cells.append(f"{seconds:.1f} s, {megabytes:,.0f} MB")
                row(name, f"`{command}`", *cells)
