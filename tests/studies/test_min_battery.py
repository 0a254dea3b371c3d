import numpy as np
import pandas as pd
import pytest
from helpers import HOURS, HOUSE, SUN, codes, daily, problems_of, square_system

import sizing

SIZES = {"capacity_kwh": {"min": 1, "max": 30, "step": 1}}


@pytest.mark.parametrize("seed", range(3))
def test_with_no_fade_it_is_the_deepest_running_deficit(seed):
    rng = np.random.default_rng(seed)
    load = pd.Series(rng.gamma(4, 0.25, 8760), HOURS)
    sun = SUN * rng.random(365).repeat(24)
    deficit = deepest = 0.0
    for hour, net_kw in enumerate(np.tile(7 * sun - load / 0.9, 2)):
        deficit = max(deficit - (net_kw * 0.95 if net_kw > 0 else net_kw / 0.85), 0)
        if deficit > deepest:
            deepest = deficit
            at = HOURS[hour % 8760]

    battery = {"charge_efficiency": 0.95, "discharge_efficiency": 0.85, "soc_min": 0.2, "soc_max": 0.9}
    battery["capacity_kwh"] = {"min": 0, "max": 400, "step": 0.1}
    parts = {"load": {"file": load}, "pv": {"kwp": 7, "file": sun}, "inverter": {"efficiency": 0.9}}
    result = sizing.min_battery(square_system(battery=battery, **parts))
    assert result.design.capacity_kwh == pytest.approx(np.ceil(deepest / 0.7 * 10) / 10)
    assert (result.tightest.date, result.tightest.time) == (f"{at:%Y-%m-%d}", f"{at:%H:%M}")
    assert result.safe_from_ah == result.design.capacity_ah


def test_autonomy_and_the_rule_of_thumb():
    result = sizing.min_battery(square_system(battery={**SIZES, "soc_min": 0.2}))
    assert (result.design.capacity_kwh, result.design.capacity_ah) == (15, 312.5)
    assert (result.autonomy_days, result.rule_of_thumb_kwh) == pytest.approx((0.5, 120))


def test_four_days_for_the_house_is_the_320_ah_of_marquino():
    fixed = {"pv.kwp": 2.4, "wind.count": 0, "battery.soc_max": 1, "generator.kw": 1, "project.years": 1}
    assert sizing.min_battery(HOUSE, fixed).rule_of_thumb_ah == pytest.approx(320, rel=0.01)


def test_the_battery_must_be_enough_when_it_is_old():
    result = sizing.min_battery(square_system(25, battery={"ageing": "naumann-lfp", **SIZES}))
    assert result.design.capacity_kwh == 12 / 0.8
    assert result.tightest.soh == pytest.approx(0.8, abs=1e-3)


def test_an_unserved_limit_allows_a_smaller_battery():
    result = sizing.min_battery(square_system(battery=SIZES, search={"max_unserved_fraction": 0.13}))
    assert result.design.capacity_kwh == 9


def test_each_combination_has_its_smallest_and_the_cheapest_comes_first():
    generator = {"kw": [0, 0.5, 1], "min_load": 0, "cost_per_kw": 1000}
    scenario = square_system(battery={**SIZES, "cost_per_kwh": 10}, pv={"kwp": [1, 3]}, generator=generator)
    result = sizing.min_battery(scenario)
    every = sizing.sweep(scenario).designs
    expected = every[every["within_limits"]].groupby(["pv_kwp", "generator_kw"]).head(1).sort_values("npc")
    pd.testing.assert_frame_equal(result.combinations, expected.reset_index(drop=True))
    assert len(expected) < 6
    assert result.design.npc == expected["npc"].min()


@pytest.mark.parametrize(
    ("parts", "reason", "words"),
    [
        ({"pv": {"kwp": 1.5}}, "too-little-generation", "2,190 of the 8,760 kWh"),
        ({"inverter": {"kw": 0.9}}, "inverter-too-small", "peaks at 1 kW"),
        ({"battery": {"capacity_kwh": [2, 10]}}, "range-too-short", "stops at 10 kWh"),
        ({"battery": {**SIZES, "soc_initial": 0}}, "too-little-generation", "soc_initial"),
        (
            {
                "pv": None,
                "generator": {"kw": 1},
                "search": {"max_generator_hours_per_year": 100},
                "project": {"years": 5},
            },
            "too-little-generation",
            "max_generator_hours_per_year",
        ),
        (
            {"load": {"file": daily([1] * 23 + [5])}, "inverter": {"kw": 2}, "generator": {"kw": 2}},
            "inverter-too-small",
            "beside",
        ),
    ],
)
def test_it_says_why_no_size_is_enough(parts, reason, words):
    with pytest.raises(sizing.NoDesignError, match=words) as raised:
        sizing.min_battery(square_system(**({"battery": SIZES} | parts)))
    assert raised.value.reason == reason


@pytest.mark.parametrize("search", [sizing.min_battery, sizing.pareto])
def test_too_small_an_inverter_is_named_before_any_design_is_run(search):
    reports = []
    with pytest.raises(sizing.NoDesignError, match="inverter is too small"):
        search(square_system(battery=SIZES, inverter={"kw": 0.9}), progress=lambda *at: reports.append(at))
    assert reports == []


def test_it_needs_a_battery():
    assert "no [battery]" in problems_of(sizing.min_battery, square_system(battery=None))[0]


def test_each_end_of_the_lifes_range_has_its_cost_and_its_smallest_battery():
    battery = {"capacity_kwh": {"min": 12, "max": 16, "step": 0.05}, "ageing": "naumann-lfp", "cost_per_kwh": 300}
    result = sizing.min_battery(square_system(3, battery=battery))
    design = result.design
    low = result.life_range["low"]
    high = result.life_range["high"]
    assert low["capacity_kwh"] > design.capacity_kwh > high["capacity_kwh"]
    assert low["npc"] > design.npc > high["npc"]
    assert (low["within_limits"], high["within_limits"]) == (False, True)
    assert design.battery_life_years_low == pytest.approx(low["battery_life_years"], rel=0.03)


def test_a_model_with_no_measured_cells_has_no_range_and_says_so():
    result = sizing.min_battery(square_system(1))
    assert (result.design.battery_life_years_low, result.life_range) == (None, None)
    assert codes(result)["no-life-range"] == "battery.ageing"
