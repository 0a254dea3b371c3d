"""A site on the grid, on square days. Every expected value is worked out on paper."""

import numpy as np
import pytest
from helpers import codes, day_of, square_system

import sizing

FLAT = {"tariff": [{"per_kwh": 0.2}], "sell_per_kwh": 0.05}
EVENING_CUT = {"outages": [{"between": "18:00-22:00"}]}


def on_grid(years=1, **sections):
    return square_system(years, **({"prices": FLAT, "project": {"discount_rate": 0, "salvage": False}} | sections))


def test_self_consumption_buys_the_rest_of_the_night_and_sells_the_rest_of_the_day():
    prices = FLAT | {"fixed_per_month": 10, "demand_per_kw": 5, "escalation_per_year": 0.1}
    result = sizing.simulate(on_grid(2, battery={"capacity_kwh": 8, "soc_initial": 0.25}, prices=prices))
    energy = 365 * (4 * 0.2 - 16 * 0.05)
    first = result.years.loc[0, ["import_kwh", "export_kwh", "energy_charge", "demand_charge", "fixed_charge", "bill"]]
    assert first.tolist() == pytest.approx([4 * 365, 16 * 365, energy, 60, 120, energy + 180], abs=1e-9)
    assert result.design.npc == pytest.approx(result.design.grid_cost) == (energy + 180) * 2.1
    assert result.baseline.npc == pytest.approx((8760 * 0.2 + 180) * 2.1)
    assert (result.on_grid.saving_first_year, result.on_grid.self_sufficiency) == pytest.approx((1752, 20 / 24))
    assert result.months["bill_before"].sum() == pytest.approx(result.baseline.npc / 2)


def test_a_search_gives_the_bill_that_simulate_gives():
    prices = {
        "tariff": [{"per_kwh": 0.1}, {"per_kwh": 0.4, "between": "17-21", "days": "weekdays"}],
        "demand_per_kw": 9,
    }
    scenario = on_grid(3, prices=prices, load={"growth_per_year": 0.1}, pv={"kwp": 1.5})
    designs = sizing.sweep(scenario, {"battery.capacity_kwh": [0, 3]}).designs
    for capacity_kwh, grid_cost in designs[["capacity_kwh", "grid_cost"]].to_numpy():
        assert sizing.simulate(scenario, {"battery.capacity_kwh": capacity_kwh}).years["bill"].sum() == pytest.approx(
            grid_cost
        )


def test_the_limits_of_the_connection_hold():
    result = sizing.simulate(on_grid(battery=None, grid={"import_kw": 0.75, "export_kw": 0.5}))
    assert (result.design.unserved_kwh, result.design.export_kwh) == pytest.approx((365 * 3, 365 * 6))
    assert result.design.spilled_kwh == pytest.approx(365 * 18)


def test_a_battery_with_no_pv_never_lowers_a_flat_bill_and_so_none_is_bought():
    battery = {"capacity_kwh": "auto", "unit_kwh": 5, "cost_per_kwh": 300, "charge_efficiency": 0.9}
    result = sizing.best(on_grid(5, pv=None, battery=battery, inverter={"kw": 3, "cost_per_kw": 100, "efficiency": 1}))
    assert (result.design.capacity_kwh, result.design.capital_cost) == (0, 0)
    assert result.design.npc == pytest.approx(result.baseline.npc)


def test_the_reserve_is_kept_for_the_cut_and_bought_back_through_the_charger():
    grid = EVENING_CUT | {"reserve_soc": 0.5}
    inverter = {"efficiency": 1, "charger_kw": 0.5}
    result = sizing.simulate(
        on_grid(
            pv=None,
            load={"critical_share": 0.5},
            grid=grid,
            inverter=inverter,
            battery={"capacity_kwh": 8, "soc_initial": 0.5},
        )
    )
    assert day_of(result, "import_kw").tolist() == pytest.approx([1.5] * 2 + [1] * 16 + [0] * 4 + [1.5] * 2)
    assert (day_of(result, "stored_kwh")[21], result.design.unserved_kwh) == pytest.approx((2, 0))
    assert result.baseline.unserved_kwh == pytest.approx(365 * 2)


def test_without_charging_from_the_grid_the_reserve_stays_empty():
    grid = EVENING_CUT | {"strategy": "backup", "charge_from_grid": False}
    assert sizing.simulate(on_grid(pv=None, grid=grid)).design.unserved_kwh == pytest.approx(365 * 4 - 20)


def test_a_generator_runs_only_in_the_cuts():
    design = sizing.simulate(on_grid(pv=None, battery=None, grid=EVENING_CUT, generator={"kw": 2})).design
    assert (design.generator_hours, design.unserved_kwh) == (365 * 4, 0)


def test_the_smallest_backup_and_the_hours_that_it_lasts_count_the_losses():
    battery = {"capacity_kwh": {"min": 1, "max": 9, "step": 0.5}, "discharge_efficiency": 0.8}
    scenario = on_grid(pv=None, load={"critical_share": 0.5}, battery=battery, inverter={"efficiency": 0.5})
    result = sizing.min_battery(scenario, {"grid": EVENING_CUT | {"strategy": "backup"}})
    assert result.design.capacity_kwh == 5
    hours = result.simulation.backup["hours_new"].to_numpy()[24:48]
    assert hours == pytest.approx([4] * 24, abs=1e-6)


def test_an_old_battery_lasts_as_much_less_as_it_has_faded():
    result = sizing.simulate(on_grid(5, pv=None, battery={"ageing": "naumann-lfp"}, grid={"strategy": "backup"}))
    hours = result.on_grid.backup_hours
    assert hours["new"]["median"] == pytest.approx(20)
    assert hours["old"]["median"] == pytest.approx(20 * result.trajectory["soh"].min()) != 20


def test_each_future_draws_its_own_outages():
    calm = {"daily_load_noise": 0, "hourly_load_noise": 0, "load_growth_noise": 0, "futures": 256}
    scenario = on_grid(pv=None, battery=None, grid={"outages": {"per_year": 1, "mean_hours": 5}}, risk=calm)
    result = sizing.risk(scenario)
    assert result.probability_low < np.exp(-1) < result.probability_high
    assert result.futures["unserved_hours"].mean() == pytest.approx(5, rel=0.25)


def test_keys_that_do_nothing_off_the_grid_or_in_a_backup_are_named():
    assert (
        codes(sizing.simulate(square_system(1, load={"critical_share": 0.5})))["ignored-key"] == "load.critical_share"
    )
    backup = on_grid(grid={"strategy": "backup", "reserve_soc": 0.3})
    assert codes(sizing.simulate(backup))["ignored-key"] == "grid.reserve_soc"


def test_a_house_with_real_cuts_gets_a_design(shared):
    result = sizing.best(shared / "cases/load-shedding.toml")
    assert (result.design.unserved_kwh, result.design.export_kwh) == (0, 0)
    assert result.design.battery_units > 0
    assert result.on_grid.outage_hours_per_year == pytest.approx(8760 / 5, rel=0.15)


def test_a_backup_that_nothing_recharges_is_told_so():
    grid = EVENING_CUT | {"strategy": "backup", "charge_from_grid": False}
    with pytest.raises(sizing.NoDesignError, match=r"Set grid\.charge_from_grid = true"):
        sizing.best(on_grid(3, pv=None, grid=grid, battery={"capacity_kwh": "auto", "unit_kwh": 50}))


def test_a_design_that_rests_on_one_draw_of_the_outages_says_so():
    grid = {"strategy": "backup", "outages": {"per_year": 2, "mean_hours": 2}}
    assert codes(sizing.simulate(on_grid(grid=grid)))["one-draw-of-outages"] == "search.confidence"
    assert "one-draw-of-outages" not in codes(sizing.simulate(on_grid(grid=grid | EVENING_CUT)))
