"""the time that searches save by giving up a design once it breaks a limit."""

from functools import partial

import numpy as np

from benchmarks.measure import best_seconds, header, row
from benchmarks.systems import HOUSE
from sizing.scenario.loading import sizing_scenario
from sizing.studies.setup import prepare

_LIMITS: dict[str, dict[str, float]] = {
    "Nothing unserved": {},
    "Nothing unserved, with no generator": {"generator.kw": 0},
    "Nothing unserved, and at most 50 generator hours a year": {"search.max_generator_hours_per_year": 50},
}


def main() -> None:
    header("Limits, on 2,048 designs of the house", "Outside them", "Time, as a share of running all to the end")
    for name, overrides in _LIMITS.items():
        problem = prepare(sizing_scenario(HOUSE, overrides), 1, "numba")
        run = partial(problem.evaluate, np.random.default_rng(1).permutation(problem.space.every_design())[:2048])
        seconds = best_seconds({"all": run, "passing": partial(run, passing_only=True)}, rounds=3)
        row(name, f"{1 - run()['within_limits'].mean():.0%}", f"{seconds['passing'] / seconds['all']:.0%}")
