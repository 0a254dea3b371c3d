"""simulated steps a second on the example house, beside the `microgrids` package."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import microgrids
import numpy as np

from benchmarks.measure import best_seconds, header, row
from dispatch.system import System
from models.ageing import MODELS
from sizing.scenario.loading import sizing_scenario
from sizing.studies.examples import EXAMPLES
from sizing.studies.setup import prepare

DESIGNS = 512
PEER_RUNS = 10


def peer(system: System) -> Callable[[], object]:
    """One year of the same house, with costs. It has no ageing, inverter or minimum load."""
    grid = microgrids.Microgrid(
        microgrids.Project(25, 0.05, 1.0),
        system.load_kw,
        microgrids.DispatchableGenerator(0.5, 0.08, 0.4, 1.7, 700, 0.15, 3000),
        microgrids.Battery(9.6, 300, 2, 20, 3000, 1, 1, 0.08),
        {"pv": microgrids.Photovoltaic(2.4, system.pv_kw_per_kwp, 900, 15, 25, 1.0)},
    )
    return lambda: [microgrids.simulate(grid) for _ in range(PEER_RUNS)]


def main() -> None:
    evaluators = {
        name: prepare(sizing_scenario(EXAMPLES["house"], {"battery.ageing": name}), 1, "numba") for name in MODELS
    }
    default = evaluators["naumann-lfp"]
    system = default.site.system
    indices = np.random.default_rng(1).permutation(default.grid.every_design())[:DESIGNS]
    two_threads = replace(default, simulator=replace(default.simulator, threads=2))

    jobs = {"microgrids": peer(system)}
    jobs |= {name: partial(evaluator.evaluate, indices) for name, evaluator in evaluators.items()}
    jobs["naumann-lfp, two threads"] = partial(two_threads.evaluate, indices)
    steps = dict.fromkeys(jobs, DESIGNS * system.steps) | {"microgrids": PEER_RUNS * len(system.load_kw)}
    rates = {name: steps[name] / seconds for name, seconds in best_seconds(jobs).items()}
    header("Simulator", "Million steps a second", "Times `microgrids`")
    for name, rate in rates.items():
        row(name, f"{rate / 1e6:.3g}", f"{rate / rates['microgrids']:,.0f}")
