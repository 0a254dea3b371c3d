"""`best`, automatic ranges, products and peaks. Expected values are worked out on paper, or come from a sweep."""

import json

import pytest
from helpers import HOUSE, codes, daily, run, square_system

import sizing

PRICED = {"pv": {"kwp": "auto", "cost_per_kwp": 1000}, "battery": {"capacity_kwh": "auto", "cost_per_kwh": 300}}
APPLIANCES = [
    {"name": "kettle", "watts": 2000, "hours": 0.2, "between": "07:00-09:00"},
    {"name": "pump", "watts": 500, "surge_watts": 4000, "hours": 2, "between": "08:00-20:00"},
]
HELPING = {"kw": 1, "helps_with_peaks": True}
INVERTERS = [
    {"name": "weak", "kw": 2, "surge_kw": 10, "cost": 100},
    {"name": "no surge", "kw": 3, "surge_kw": 5, "cost": 200},
    {"name": "right", "kva": 3.75, "surge_kw": 7, "cost": 300},
    {"name": "dear", "kw": 6, "cost": 900},
]


def with_appliances(**sections):
    return square_system(1, load={"file": None, "appliances": APPLIANCES}, **sections)


def test_it_buys_whole_panels_and_units_and_the_parts_add_up():
    # A night takes 12 kWh, and a day's 24 kWh take 2 kWp.
    overrides = {"pv.panel_w": 550, "battery.unit_kwh": 5.12, "project.fixed_cost": 70, "project.salvage": False}
    result = sizing.best(square_system(**PRICED), overrides)
    design = result.design
    assert (design.pv_panels, design.pv_kwp, design.battery_units, design.capacity_kwh) == (4, 2.2, 3, 15.36)
    assert result.parts["cost"].sum() == pytest.approx(design.capital_cost) == 2200 + 4608 + 70
    assert result.parts["quantity"].tolist() == [4, 3, 1]
    assert result.ranges["pv.kwp"]["step"] == 0.55
    assert result.months["load_kwh"][:2].tolist() == pytest.approx([31 * 24, 28 * 24])


@pytest.mark.parametrize("study", [sizing.best, sizing.min_battery, sizing.pareto])
def test_an_automatic_range_widens_until_it_holds_the_answer(study):
    # Ten dark days, and the night before them, take 252 kWh. The first range stops at four days.
    sun = square_system()["pv"]["file"].copy()
    sun["2023-07-01":"2023-07-10"] = 0
    result = study(square_system(1, pv={"file": sun}, battery=PRICED["battery"] | {"unit_kwh": 4}))
    assert (result.cheapest if study is sizing.pareto else result.design).capacity_kwh == 252
    assert "edge-of-range" not in codes(result)


def test_given_ranges_are_searched_in_whole_units_and_a_fixed_size_is_left_alone():
    battery = {"capacity_kwh": {"min": 6, "max": 21, "step": 1}, "unit_kwh": 5}
    result = sizing.sweep(square_system(1, battery=battery, pv={"panel_w": 700}))
    assert result.designs["capacity_kwh"].tolist() == [10, 15, 20]
    assert (result.cheapest.pv_kwp, result.cheapest.pv_panels) == (3, None)
    assert [each.key for each in result.notices if each.code == "whole-units"] == ["battery.capacity_kwh", "pv.kwp"]


def test_it_finds_the_cheapest_design_of_a_sweep_from_a_small_population():
    short = {"project.years": 2, "battery.calendar_life_years": 2, "wind.count": [0, 1], "battery.soc_max": 1}
    exact = sizing.sweep(HOUSE, short).cheapest
    found = sizing.best(HOUSE, short | {"search.population": 8, "search.generations": 4})
    assert found.design == exact
    assert found.evaluations < 3000


def test_the_inverter_is_the_cheapest_product_that_carries_the_peak_and_the_surge():
    # Together they take 2.5 kW, and the pump's start adds 3.5.
    design = sizing.best(with_appliances(inverter={"options": INVERTERS})).design
    assert (design.inverter_name, design.inverter_kw, design.capital_cost) == ("right", 3, 300)


@pytest.mark.parametrize(
    ("sections", "overload_kw", "words"),
    [
        ({"inverter": {"kw": 2, "surge_kw": 9}}, 0.5, "(kettle, pump)"),
        ({"inverter": {"kw": 2.5}}, 1, "when pump starts"),
        ({"inverter": {"kw": 2, "surge_kw": 9}, "generator": {"kw": 1}}, 0.5, "generator does not count"),
        ({"inverter": {"kw": 2, "surge_kw": 9}, "generator": HELPING}, 0, None),
        ({"inverter": {"kw": 2, "surge_kw": 9}, "generator": HELPING | {"quiet": "22:00-09:00"}}, 0.5, "quiet hours"),
        ({"battery": {"max_c_rate": 0.1, "surge_c_rate": 1}}, 0.5, "the battery gives 2 kW"),
        ({"battery": {"max_c_rate": 0.125}}, 1, "the battery gives 5 kW for a moment"),
        ({"battery": None, "generator": {"kw": 2}}, 4, "generator is too small: the load peaks at 2.5 kW"),
    ],
)
def test_a_design_that_cannot_carry_a_brief_peak_is_outside_the_limits(sections, overload_kw, words):
    result = sizing.simulate(with_appliances(**sections))
    assert (result.design.overload_kw, result.design.within_limits) == (pytest.approx(overload_kw), not overload_kw)
    assert [words in each for each in result.notices if each.code == "overload"] == [True] * bool(words)


def test_the_peak_grows_with_the_load_and_no_future_makes_up_for_it():
    scenario = square_system(3, load={"peak_kw": 2, "growth_per_year": 0.1}, inverter={"kw": 2.4}, pv={"kwp": 5})
    assert sizing.risk(scenario, {"risk.futures": 2}).probability_within_limit == 0
    with pytest.raises(sizing.NoDesignError, match=r"peaks at 2\.42 kW in the project's last year") as raised:
        sizing.best(scenario)
    assert raised.value.reason == "inverter-too-small"


def test_a_generator_is_chosen_among_products_and_is_the_baseline():
    options = [{"name": "big", "kw": 3, "cost": 900}, {"name": "small", "kva": 1, "cost": 100}]
    options += [{"name": "enough", "kva": 2, "cost": 500}]
    fuel = {"fuel_intercept_l_per_kwh": 0, "fuel_slope_l_per_kwh": 0.5, "fuel_price_per_l": 1, "life_hours": 1e6}
    project = {"discount_rate": 0, "salvage": False}
    parts = {"pv": {"kwp": 1, "cost_per_kwp": 3285}, "battery": None, "generator": {"options": options, **fuel}}
    result = sizing.best(square_system(2, project=project, **parts))
    assert (result.design.generator_name, result.design.renewable_fraction) == ("enough", pytest.approx(0.5))
    # The panels halve 4,380 of fuel a year.
    assert (result.baseline.npc, result.payback_years) == pytest.approx((500 + 8760, 1.5))


@pytest.mark.parametrize(
    "sizes",
    [{"battery.capacity_kwh": "auto"}, {"inverter.kw": [1, 2]}, {}],
    ids=["an automatic size", "a searched inverter", "a stated inverter"],
)
def test_a_generator_alone_needs_no_inverter(sizes):
    parts = {"battery": {"capacity_kwh": [0, 5], "cost_per_kwh": 300}, "inverter": {"kw": 1, "cost_per_kw": 500}}
    result = sizing.best(square_system(1, pv=None, generator={"kw": 1, "cost_per_kw": 100}, **parts), sizes)
    assert (result.design.capacity_kwh, result.design.capital_cost) == (0, 100)
    assert result.parts["part"].tolist() == ["generator"]


def test_a_generator_alone_must_carry_the_surge_itself():
    alone = with_appliances(pv=None, battery=None, inverter={"options": INVERTERS}, generator={"kw": [3, 6.5]})
    assert sizing.best(alone).design.generator_kw == 6.5
    with pytest.raises(sizing.NoDesignError, match=r"generator is too small: the load surges to 6 kW"):
        sizing.best(alone, {"generator.kw": 3})


def test_the_set_point_is_searched():
    generator = {"kw": 4, "strategy": "cycle-charging", "setpoint_soc": [0.2, 1], "fuel_price_per_l": 1}
    # A battery that the generator fills before dawn has no room for the sun.
    scenario = square_system(1, load={"file": daily([1.2] * 24)}, battery={"capacity_kwh": 12}, generator=generator)
    assert sizing.best(scenario).design.setpoint_soc == 0.2


def test_growth_counts_in_every_study_and_a_key_that_a_command_does_not_use_is_named():
    scenario = square_system(3, pv={"kwp": 5}, battery={"capacity_kwh": {"min": 10, "max": 20, "step": 0.01}})
    unused = sizing.min_battery(scenario, {"risk.load_growth_per_year": 0.1})
    assert (unused.design.capacity_kwh, codes(unused)["ignored-key"]) == (12, "risk.load_growth_per_year")
    assert sizing.min_battery(scenario, {"load.growth_per_year": 0.1}).design.capacity_kwh == 14.52


@pytest.mark.parametrize("keys", [["load"], ["risk"], ["load", "risk"]])
def test_growth_is_not_counted_twice_in_the_futures(keys):
    calm = {"daily_load_noise": 0, "hourly_load_noise": 0, "load_growth_noise": 0, "futures": 1}
    growth = {{"load": "load.growth_per_year", "risk": "risk.load_growth_per_year"}[key]: 0.1 for key in keys}
    result = sizing.risk(square_system(2, pv=None, battery=None, risk=calm), growth)
    assert result.futures["unserved_kwh"][0] == pytest.approx(8760 * 2.1)


def test_the_lodge_can_be_ordered(shared, tmp_path):
    status, out, _ = run("best", shared / "cases/lodge.toml", "--json", "--out", tmp_path)
    answer = json.loads(out)
    assert (status, answer["within_limits"], answer["unserved_kwh"], answer["inverter_name"]) == (0, True, 0, "10 kVA")
    assert answer["pv_kwp"] == pytest.approx(0.55 * answer["pv_panels"])
    assert answer["capacity_kwh"] == pytest.approx(5.12 * answer["battery_units"])
    assert sum(part["cost"] for part in answer["parts"]) == pytest.approx(answer["capital_cost"])
