"""The scenarios that come with the package."""

import os
from dataclasses import replace
from pathlib import Path

from dispatch.simulator import Backend
from sizing.errors import InputError, suggest
from sizing.results import Demo
from sizing.scenario.loading import Overrides, load_scenario
from sizing.scenario.values import values_of
from sizing.search.evaluator import Progress
from sizing.search.grid import design_grid
from sizing.search.limits import limits_of
from sizing.studies.fronts import find_front
from sizing.studies.setup import prepare
from sizing.studies.smallest import find_smallest

EXAMPLES = {path.stem: path for path in sorted((Path(__file__).parents[1] / "examples").glob("*.toml"))}


def init(example: str = "house", path: str | os.PathLike[str] | None = None) -> Path:
    """Write a commented scenario to `path`, or else to EXAMPLE.toml here. It never overwrites."""
    if example not in EXAMPLES:
        raise InputError(f'There is no example "{example}". {suggest(example, EXAMPLES)}')
    target = Path(path or f"{example}.toml")
    try:
        if target.is_dir() or (path and not target.suffix):
            target.mkdir(parents=True, exist_ok=True)
            target /= f"{example}.toml"
        with target.open("xb") as file:
            file.write(EXAMPLES[example].read_bytes())
    except FileExistsError:
        raise InputError(f"{target} already exists, and is left as it is. Move it, or give another path.") from None
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}.") from None
    return target


def demo(
    overrides: Overrides = None,
    *,
    threads: int | None = None,
    backend: Backend = "numba",
    progress: Progress = None,
) -> Demo:
    """The front for the example house, and its smallest battery on PV alone."""
    scenario = load_scenario(EXAMPLES["house"], overrides)
    if scenario.battery is None:
        raise InputError("The demo sizes a battery, so it needs its [battery].")
    evaluator = prepare(scenario, threads, backend, for_front=True)
    front = find_front(evaluator, progress)
    solar = load_scenario(
        scenario, {"generator": None, "wind": None, "battery.soc_max": values_of(scenario.battery.soc_max)[-1]}
    )
    smallest = find_smallest(replace(evaluator, grid=design_grid(solar), limits=limits_of(solar)), None)
    own = [f"On PV alone: {each}" for each in smallest.warnings if each not in front.warnings]
    return Demo(**{**vars(front), "warnings": (*front.warnings, *own)}, min_battery=smallest)
