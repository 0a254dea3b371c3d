"""Verdicts on futures. The expected ones come from running every design through every future to its end."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import FEATURES, SUN, random_system, square_system, with_features

import sizing
from dispatch.futures import Uncertainty, ample_generator_kw, draw
from dispatch.simulator import Simulator
from sizing.search.chance_constraint import ChanceConstraint
from sizing.search.monte_carlo import BATCH, CHOOSING, MonteCarlo
from sizing.studies.setup import prepare

CLOUDY = SUN * np.random.default_rng(0).uniform(0.2, 1, 365).repeat(24)
FUTURES = 100


def cloudy_site(**sections):
    battery = {"capacity_kwh": list(range(14, 60, 2)), "cost_per_kwh": 100, "calendar_life_years": 3}
    pv = {"file": CLOUDY, "kwp": 5}
    risk = {"futures_to_choose": FUTURES, "futures": 1}
    return sizing.load_scenario(square_system(2, pv=pv, battery=battery, risk=risk, **sections))


def failures_in_every_future(monte_carlo, indices):
    evaluator = monte_carlo.problem.evaluator
    each = indices.repeat(BATCH, axis=0)
    passes = []
    for number in range(-(-FUTURES // BATCH)):
        batch = monte_carlo.sampler.batch(CHOOSING, number)
        operation = batch.simulator.run(evaluator.space.designs(each), futures=batch.futures)
        records = evaluator.records(each, operation, np.tile(batch.yearly_load_kwh, (len(indices), 1)))
        passes.append(records["within_limits"].to_numpy().reshape(-1, BATCH))
    return (~np.hstack(passes)[:, :FUTURES]).sum(axis=1)


@pytest.mark.parametrize(
    "sections",
    [
        {"search": {"max_unserved_fraction": 1e-4}},
        {"generator": {"kw": [1.3, 3]}},
        {"generator": {"kw": 3}, "search": {"max_generator_hours_per_year": 5}},
    ],
    ids=["some may go unserved", "one generator carries any load", "its hours are limited"],
)
def test_a_verdict_is_that_of_all_the_futures(sections):
    monte_carlo = MonteCarlo(prepare(cloudy_site(**sections), 2, "numba"))
    indices = monte_carlo.problem.space.every_design()
    safe = failures_in_every_future(monte_carlo, indices) <= 20
    assert set(safe) == {True, False}
    constraint = ChanceConstraint(monte_carlo, 0.8)
    assert constraint.screen(indices)[safe].all()
    assert constraint.is_met_by(indices).tolist() == safe.tolist()
    assert [ChanceConstraint(monte_carlo, 0.8).is_met_by(indices[[row]])[0] for row in range(0, len(safe), 5)] == safe[
        ::5
    ].tolist()


def test_a_design_meets_first_the_futures_that_its_neighbour_failed(monkeypatch):
    monte_carlo = MonteCarlo(prepare(cloudy_site(), 1, "numba"))
    indices = monte_carlo.problem.space.every_design()
    failures = failures_in_every_future(monte_carlo, indices)
    nearly_safe = np.flatnonzero(failures > 5)[-1]
    constraint = ChanceConstraint(monte_carlo, 0.95)
    runs = []
    run = Simulator.run
    monkeypatch.setattr(ChanceConstraint, "has_spare_lanes", False)
    monkeypatch.setattr(Simulator, "run", lambda self, each, **more: runs.append(each.size) or run(self, each, **more))
    assert not constraint.is_met_by(indices[[nearly_safe]])[0]
    assert sum(runs) > 30
    runs.clear()
    assert not constraint.is_met_by(indices[[nearly_safe - 1]])[0]
    assert sum(runs) == 6


@pytest.mark.parametrize("search", [sizing.best, sizing.min_battery])
def test_a_search_finds_the_cheapest_safe_design_on_any_threads(search):
    scenario = cloudy_site(search={"confidence": 0.8})
    monte_carlo = MonteCarlo(prepare(scenario, 1, "numba"))
    indices = monte_carlo.problem.space.every_design()
    records = monte_carlo.problem.evaluate(indices)
    safe = records[records["within_limits"] & (failures_in_every_future(monte_carlo, indices) <= 20)]
    assert [search(scenario, threads=count).design.npc for count in (1, 3)] == [safe["npc"].min()] * 2


@pytest.mark.parametrize("seed", [0, 1])
def test_an_ample_generator_leaves_nothing_unserved(seed):
    system, designs = random_system(seed, years=2)
    system, designs = with_features(system, designs, seed, FEATURES if seed else ())
    futures = draw(system, Uncertainty(1, 7, 15, 0.2, 0, 0.02, 0.01), np.random.default_rng(0), designs.size)
    assert np.isinf(ample_generator_kw(system, futures)).all() == (system.quiet is not None)
    system = replace(system, quiet=None)
    ample_kw = ample_generator_kw(system, futures)
    unserved = [
        Simulator(system).run(designs._replace(generator_kw=kw), futures=futures).yearly.unserved_kwh.any()
        for kw in (ample_kw, 0.4 * ample_kw)
    ]
    assert unserved == [False, True]
