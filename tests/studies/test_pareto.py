import moocore
import numpy as np
import pandas as pd
import pytest
from helpers import HOUSE, problems_of, square_system, warned

import sizing
from sizing.search.front import picks_of

SHORT = {"project.years": 3, "battery.calendar_life_years": 3, "battery.ageing.end_of_life_soh": 0.92}
COARSE = {"pv.kwp": [0.8, 1.6, 2.4], "wind.count": [0, 1], "battery.capacity_ah": [0, 50, 100, 200, 400], **SHORT}
QUICK = {"search.population": 32, "search.generations": 6, **SHORT}


def points(table, objectives):
    return np.column_stack([-table[name].fillna(0) if "life" in name else table[name] for name in objectives])


@pytest.mark.parametrize(
    "objectives",
    [["npc"], ["npc", "battery_life_years"], ["lcoe", "co2_kg"], ["capital_cost", "unserved_kwh", "generator_hours"]],
)
def test_the_front_is_what_pairwise_comparison_leaves(objectives):
    result = sizing.sweep(HOUSE, COARSE | {"search.objectives": objectives, "search.max_unserved_fraction": 0.02})
    passing = points(result.designs[result.designs["unserved_fraction"] <= 0.02], objectives)
    unbeaten = {tuple(a) for a in passing if not ((passing <= a).all(axis=1) & (passing < a).any(axis=1)).any()}
    assert sorted(map(tuple, points(result.front, objectives))) == sorted(unbeaten)
    assert len(result.designs) == 3 * 2 * 5 * 4 * 9


def test_a_record_is_what_simulate_gives():
    knee = sizing.sweep(HOUSE, COARSE).knee
    sizes = {"battery.capacity_ah": knee.capacity_ah, "battery.soc_max": knee.soc_max, "pv.kwp": knee.pv_kwp}
    sizes |= {"wind.count": knee.wind_count, "generator.kw": knee.generator_kw}
    assert sizing.simulate(HOUSE, COARSE | sizes).design == knee


def test_a_seed_gives_the_same_front_on_any_number_of_threads():
    one, three = (sizing.pareto(HOUSE, QUICK, threads=threads) for threads in (1, 3))
    pd.testing.assert_frame_equal(one.front, three.front, check_exact=True)
    assert one.evaluations == three.evaluations <= 32 * 6
    assert not one.front.equals(sizing.pareto(HOUSE, QUICK | {"search.seed": 2}).front)


@pytest.mark.slow
def test_nsga2_nearly_reaches_the_sweep_at_a_fraction_of_its_cost():
    # The benchmark sweeps whole grids, which takes minutes. This is the part in which it finds the front.
    exact = sizing.sweep(HOUSE, {"wind.count": 0, "generator.kw": 0.5})
    found = sizing.pareto(HOUSE)
    best = points(exact.front, exact.objectives)
    corner = best.max(axis=0) + 0.1 * np.ptp(best, axis=0)
    volumes = [moocore.hypervolume(points(each.front, each.objectives), ref=corner) for each in (found, exact)]
    assert volumes[0] >= 0.995 * volumes[1]
    assert found.evaluations <= 0.05 * 161_424


@pytest.mark.parametrize("objectives", [["co2_kg"], ["npc", "battery_life_years", "generator_hours"]])
def test_limits_hold_on_the_front(objectives):
    limits = {
        "search.max_generator_hours_per_year": 200,
        "battery.soc_min": [0.05, 0.7],
        "search.objectives": objectives,
    }
    front = sizing.pareto(HOUSE, QUICK | limits).front
    assert (front["generator_hours"] <= 600).all()
    assert (front["unserved_kwh"] == 0).all()
    assert (front["soc_min"] < front["soc_max"]).all()


def test_unserved_energy_as_an_objective_has_no_limit_unless_set():
    battery = {"capacity_kwh": [0, 6, 12, 18], "cost_per_kwh": 1}
    front = sizing.pareto(square_system(battery=battery, search={"objectives": ["npc", "unserved_kwh"]})).front
    assert front["capacity_kwh"].tolist() == [0, 6, 12]


def test_no_battery_ranks_last_on_life():
    scenario = square_system(battery={"capacity_kwh": [0, 5], "cost_per_kwh": 1}, generator={"kw": 1})
    result = sizing.pareto(scenario)
    assert (result.cheapest.capacity_kwh, result.longest_lived.capacity_kwh) == (0, 5)


def test_the_search_ends_when_its_front_stands_still():
    battery = {"capacity_kwh": {"min": 0.1, "max": 50, "step": 0.01}, "cost_per_kwh": 1, "calendar_life_years": 1}
    search = {"objectives": ["npc"], "population": 32, "generations": 200}
    generations = []
    result = sizing.pareto(
        square_system(1, battery=battery, search=search), progress=lambda *at: generations.append(at)
    )
    assert result.cheapest.capacity_kwh == 12
    assert 50 < len(generations) < 100


def test_of_designs_that_tie_the_search_goes_on_to_the_cheapest():
    battery = {"capacity_kwh": {"min": 0.1, "max": 50, "step": 0.1}, "cost_per_kwh": 1, "calendar_life_years": 1}
    search = {"objectives": ["unserved_kwh"], "population": 8, "generations": 60}
    assert sizing.pareto(square_system(1, battery=battery, search=search)).cheapest.capacity_kwh == 12


def test_the_picks():
    front = pd.DataFrame({"npc": [10, 11, 12, 20], "battery_life_years": [5, 7, 14, 15]}, index=[7, 3, 9, 1])
    assert picks_of(front, list(front)) == {"cheapest": 7, "knee": 9, "longest_lived": 1}


def test_a_pick_on_the_edge_of_a_range_is_flagged():
    def search(sizes):
        return sizing.pareto(square_system(battery={"capacity_kwh": sizes, "cost_per_kwh": 1}))

    assert warned(search([14, 16, 18]), "battery.capacity_kwh = 14 in the cheapest")
    assert not warned(search([10, 12, 14]), "value searched")


def test_with_nothing_within_limits_pareto_says_why_and_sweep_keeps_its_designs():
    scenario = square_system(battery={"capacity_kwh": [2, 4]})
    with pytest.raises(sizing.NoDesignError, match="range is too short"):
        sizing.pareto(scenario)
    result = sizing.sweep(scenario)
    assert (len(result.designs), len(result.front), result.knee) == (2, 0, None)


def test_a_space_too_large_to_sweep_is_refused():
    huge = {"battery.capacity_ah": {"min": 1, "max": 50_000, "step": 1}}
    assert "use best or pareto" in problems_of(sizing.sweep, HOUSE, huge)[0]
