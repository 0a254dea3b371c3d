"""The rules that real inverters have, on square days. Every expected value is worked out on paper."""

import pytest
from helpers import CHEAP_NIGHTS, codes, daily, day_of, problems_of, square_system

import sizing

TIMER = {"charge_between": "00:00-06:00", "charge_to_soc": 0.5}
EVENING_PEAK = {"file": daily([1] * 18 + [4, 4] + [1] * 4)}


def site(grid, **sections):
    """A year of 1 kW, with no panels unless they are asked for, and an empty battery of 20 kWh."""
    battery = {"soc_initial": 0} | sections.pop("battery", {})
    usual = {"pv": None, "prices": CHEAP_NIGHTS, "project": {"discount_rate": 0, "salvage": False}}
    return square_system(1, grid=grid, battery=battery, **(usual | sections))


def test_the_timer_charges_to_its_level_and_holds_it():
    # The night buys 10 kWh for the battery and 6 for the load. The battery then lasts until 16:00.
    result = sizing.simulate(site(TIMER))
    assert day_of(result, "import_kw") == pytest.approx([11] + [1] * 5 + [0] * 10 + [1] * 8)
    assert result.on_grid.bill_after["bill"] == pytest.approx(365 * (16 * 0.1 + 8 * 0.3))
    assert result.design.charge_to_soc == 0.5


def test_a_battery_above_the_timers_level_serves_the_load_down_to_it():
    result = sizing.simulate(site(TIMER | {"charge_to_soc": 0.8}, battery={"soc_initial": 1}))
    assert day_of(result, "import_kw", day=0) == pytest.approx([0] * 4 + [1] * 2 + [0] * 16 + [1] * 2)


def test_the_timer_fills_the_battery_to_its_ceiling_unless_it_has_a_level():
    result = sizing.simulate(site({"charge_between": "00:00-06:00"}, battery={"soc_max": 0.7}))
    assert day_of(result, "import_kw")[0] == pytest.approx(14 + 1)
    assert result.design.charge_to_soc == 0.7


@pytest.mark.parametrize(
    ("grid", "inverter", "night_kw"),
    [({"import_kw": 3}, None, [3] * 5 + [1]), ({}, {"efficiency": 1, "charger_kw": 1}, [2] * 6)],
)
def test_the_timer_keeps_to_the_connection_and_the_charger(grid, inverter, night_kw):
    result = sizing.simulate(site(TIMER | grid, inverter=inverter))
    assert day_of(result, "import_kw")[:6] == pytest.approx(night_kw)


def test_the_step_shortens_to_fit_the_timer():
    result = sizing.simulate(site(TIMER | {"charge_between": "00:30-06:00"}))
    assert result.step_hours == 0.5
    assert result.trajectory["import_kw"].tolist()[:3] == pytest.approx([1, 21, 1])


def test_the_search_finds_the_level_that_covers_the_dear_hours():
    # The sun gives 0.5 kW by day, which leaves 12 kWh to the dear hours. Any more is bought and never used.
    levels = {"charge_between": "00:00-06:00", "charge_to_soc": [0.3, 0.6, 0.9]}
    prices = CHEAP_NIGHTS | {"sell_per_kwh": 0}
    result = sizing.best(site(levels, pv={"kwp": 0.5}, prices=prices))
    assert result.design.charge_to_soc == 0.6
    assert result.on_grid.bill_after["bill"] == pytest.approx(365 * 18 * 0.1)


def test_the_selling_timer_sells_down_to_the_reserve_within_the_export_limit():
    # At 18:00 the battery is full. Two hours take 5 kWh each, and the sun has made up for them by 11:00.
    grid = {"sell_between": "18:00-21:00", "export_kw": 4, "reserve_soc": 0.5}
    result = sizing.simulate(site(grid, pv={}))
    assert day_of(result, "export_kw") == pytest.approx([0] * 11 + [2] * 7 + [4, 4] + [0] * 4)
    assert day_of(result, "import_kw") == pytest.approx([1] * 6 + [0] * 14 + [1] * 4)


@pytest.mark.parametrize(("sell_grid_energy", "sold_kwh"), [(True, 12), (False, 3)])
def test_a_site_that_may_not_sell_the_grids_energy_sells_only_its_own(sell_grid_energy, sold_kwh):
    # At 18:00 the battery holds 10 kWh from the timer and 3 from the sun, and the load takes 1.
    grid = TIMER | {"sell_between": "18:00-19:00", "sell_grid_energy": sell_grid_energy}
    result = sizing.simulate(site(grid, pv={"kwp": 1.25}))
    assert day_of(result, "export_kw") == pytest.approx([0] * 18 + [sold_kwh] + [0] * 5)


@pytest.mark.parametrize("strategy", ["predictive", "perfect"])
def test_a_plan_that_may_not_sell_the_grids_energy_still_shifts_the_load(strategy):
    prices = {"tariff": [*CHEAP_NIGHTS["tariff"], {"per_kwh": 0.3, "sell_per_kwh": 0.25, "between": "18:00-19:00"}]}
    grid = {"strategy": strategy, "export_from_battery": True}
    scenario = site(grid, prices=prices | {"sell_per_kwh": 0})
    assert sizing.simulate(scenario).design.export_kwh == pytest.approx(365 * 2, rel=0.01)
    barred = sizing.simulate(scenario, {"grid.sell_grid_energy": False})
    assert barred.design.export_kwh == 0
    assert barred.on_grid.bill_after["bill"] == pytest.approx(365 * 24 * 0.1, rel=0.01)


@pytest.mark.parametrize(("capacity_kwh", "evening_kw"), [(8, [2, 2, 2, 2, 2, 2]), (3, [2, 3, 2, 2, 2, 1])])
def test_shaving_holds_imports_to_its_power_and_recharges_below_it(capacity_kwh, evening_kw):
    prices = {"tariff": [{"per_kwh": 0.2}], "demand_per_kw": 10}
    scenario = site({"shave_to_kw": 2}, load=EVENING_PEAK, prices=prices, battery={"capacity_kwh": capacity_kwh})
    result = sizing.simulate(scenario)
    assert day_of(result, "import_kw") == pytest.approx([1] * 18 + evening_kw)
    assert result.on_grid.bill_after["demand_charge"] == pytest.approx(12 * 10 * max(evening_kw))


def test_the_search_finds_the_lowest_power_that_the_battery_can_hold():
    # 3 kWh take 1.5 kW off a peak of two hours. At a lower power the battery is empty in the second.
    prices = {"tariff": [{"per_kwh": 0.2}], "demand_per_kw": 10}
    grid = {"shave_to_kw": {"min": 1.5, "max": 4, "step": 0.5}}
    result = sizing.best(site(grid, load=EVENING_PEAK, prices=prices, battery={"capacity_kwh": 3}))
    assert result.design.shave_to_kw == 2.5


@pytest.mark.parametrize(
    ("grid", "words"),
    [
        (TIMER | {"charge_from_grid": False}, "the timer charges from the grid"),
        (TIMER | {"sell_between": "05:00-07:00"}, "these hours overlap"),
        ({"sell_between": "18-20", "export_from_battery": False}, "the timer sells stored energy"),
        ({"sell_between": "18-20", "export_kw": 0}, "nothing can be sold"),
        ({"charge_to_soc": 0.5}, "a timer, which has no hours"),
    ],
)
def test_rules_that_contradict_each_other_are_refused(grid, words):
    (problem,) = problems_of(sizing.load_scenario, site(grid))
    assert words in problem


def test_a_level_below_the_batterys_floor_is_said_to_be_ignored():
    result = sizing.simulate(site(TIMER, battery={"soc_min": 0.6, "soc_initial": 1}))
    assert codes(result)["ignored-key"] == "grid.charge_to_soc"


def test_a_timer_under_another_strategy_is_said_to_be_ignored():
    result = sizing.simulate(site(TIMER | {"strategy": "backup"}))
    assert codes(result)["ignored-key"].startswith("grid.charge_")
    assert result.design.charge_to_soc is None
