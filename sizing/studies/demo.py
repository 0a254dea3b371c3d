"""The demo: the main job, on the example house."""

from dataclasses import dataclass, replace
from typing import Any

from dispatch.simulator import Backend
from sizing.errors import InputError
from sizing.scenario.loading import Overrides, sizing_scenario
from sizing.scenario.values import values_of
from sizing.search.limits import limits_of
from sizing.search.space import search_space
from sizing.studies.battery_life import OUTSIDE_TESTED_RANGE
from sizing.studies.init import example_scenario
from sizing.studies.min_battery import MinBattery, find_smallest
from sizing.studies.pareto import Front, find_front
from sizing.studies.setup import prepare
from sizing.work.progress import Progress, stages


@dataclass(frozen=True, eq=False, kw_only=True)
class Demo(Front):
    """The result of `demo`: a front, and the smallest battery on PV alone."""

    command = "demo"
    min_battery: MinBattery

    def _answer(self) -> dict[str, Any]:
        return {**super()._answer(), "min_battery": self.min_battery._answer()}


def demo(
    overrides: Overrides = None,
    *,
    threads: int | None = None,
    backend: Backend = "numba",
    progress: Progress = None,
) -> Demo:
    """Find the front for the example house, and its smallest battery on PV alone."""
    scenario = sizing_scenario(example_scenario("house"), overrides)
    if scenario.battery is None:
        raise InputError("The demo sizes a battery, so it needs its [battery].")
    problem = prepare(scenario, threads, backend, "pareto")
    for_the_front, for_the_smallest = stages(progress, 2, 1)
    front = find_front(problem, for_the_front)
    solar = sizing_scenario(
        scenario, {"generator": None, "wind": None, "battery.soc_max": values_of(scenario.battery.soc_max)[-1]}
    )
    limits = limits_of(replace(problem.site, scenario=solar))
    smallest = find_smallest(replace(problem, space=search_space(solar), limits=limits), for_the_smallest)
    own = [
        each.about("On PV alone")
        for each in smallest.warnings
        if each not in front.warnings and each.kind != OUTSIDE_TESTED_RANGE
    ]
    return Demo(**{**vars(front), "warnings": (*front.warnings, *own)}, min_battery=smallest)
