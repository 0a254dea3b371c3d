"""simulated steps a second on the example house, beside `microgrids`, SAM, NumPy and dispatch alone."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import microgrids
import numpy as np

from benchmarks.measure import best_seconds, header, row
from benchmarks.peers import in_microgrids, in_sam
from benchmarks.systems import HOUSE, ON_THE_GRID, REAL_HARDWARE
from models.ageing import MODELS
from models.ageing.fixed_life import FixedLife, State
from models.ageing.interface import Step
from sizing.scenario.loading import sizing_scenario
from sizing.search.evaluation import SizingProblem
from sizing.studies.setup import prepare, with_ageing

DESIGNS = 1024
_MICROGRIDS_RUNS = 30
_NUMPY_YEARS = 1


class NoAgeing(FixedLife):
    """The compiler drops its loop, which leaves dispatch and its sums."""

    def advance(self, state: State, step: Step) -> State:
        return state


class Job(NamedTuple):
    run: Callable[[], object]
    steps: int


def _house(overrides: dict[str, Any]) -> SizingProblem:
    return prepare(sizing_scenario(HOUSE, overrides), 1, "numba")


def _jobs(house: SizingProblem) -> dict[str, Job]:
    system = house.site.system
    simulator = house.simulator
    shuffled = np.random.default_rng(1).permutation(house.space.every_design())
    indices = shuffled[:DESIGNS]
    smallest = shuffled[shuffled[:, 0] == 0][:DESIGNS]
    designs = house.space.designs(indices)
    steps = DESIGNS * system.steps
    peer = in_microgrids(system)
    sam = in_sam(system)
    # NumPy's pace is the same in every year, and 25 of them would take a minute a round.
    brief = replace(system, years=_NUMPY_YEARS, battery=replace(system.battery, calendar_life_years=_NUMPY_YEARS))
    bare = replace(system, battery=replace(system.battery, ageing=NoAgeing()))
    two_threads = replace(house, simulator=replace(simulator, threads=2))
    return {
        "`microgrids`": Job(
            lambda: [microgrids.simulate(peer) for _ in range(_MICROGRIDS_RUNS)], _MICROGRIDS_RUNS * len(system.load_kw)
        ),
        "`naumann-lfp`": Job(partial(house.evaluate, indices), steps),
        "`naumann-lfp`, two threads": Job(partial(two_threads.evaluate, indices), steps),
        "`naumann-lfp`, only the smallest batteries": Job(partial(house.evaluate, smallest), steps),
        "`naumann-lfp`, with the lodge's hardware": Job(partial(_house(REAL_HARDWARE).evaluate, indices), steps),
        "`naumann-lfp`, on the grid, with its bills": Job(partial(_house(ON_THE_GRID).evaluate, indices), steps),
        "Dispatch alone, with no ageing and no costs": Job(
            partial(replace(simulator, system=bare).run, designs), steps
        ),
        "`naumann-lfp` on NumPy": Job(
            partial(replace(simulator, system=brief, backend="numpy").run, designs), DESIGNS * brief.steps
        ),
        "SAM": Job(sam.execute, system.steps),
        **{
            f"`{name}`": Job(partial(with_ageing(house, {"model": name}).evaluate, indices), steps)
            for name in MODELS
            if name != "naumann-lfp"
        },
    }


def main() -> None:
    jobs = _jobs(_house({}))
    seconds = best_seconds({name: job.run for name, job in jobs.items()}, rounds=5)
    rates = {name: job.steps / seconds[name] for name, job in jobs.items()}
    header("Simulator", "Million steps a second", "Times `microgrids`")
    for name, rate in rates.items():
        ratio = rate / rates["`microgrids`"]
        row(name, f"{rate / 1e6:,.{0 if rate > 1e7 else 2}f}", f"{ratio:,.{0 if ratio >= 1 else 2}f}")
    print(f"\nTwo threads give {rates['`naumann-lfp`, two threads'] / rates['`naumann-lfp`']:.2f} times one.")
