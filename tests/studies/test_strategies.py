"""The strategies that look ahead, as a user meets them. The NumPy back end spares a kernel where one design will do."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from helpers import HOURS, daily, problems_of, square_system

import sizing
from benchmarks.looking_ahead import hospital
from benchmarks.optimum import optimum
from dispatch.mpc.controllers import PerfectForesight
from dispatch.simulator import Simulator
from models.bill import bill
from sizing.report.charts.design import strategies_chart
from sizing.report.words.comparisons import strategies_summary
from sizing.report.words.notices import in_plain_words
from sizing.scenario.loading import sizing_scenario
from sizing.scenario.site import foresight_of
from sizing.scenario.site_notices import notices_of
from sizing.site.build import build_site
from sizing.studies.setup import prepare

NIGHT_RATE = {"tariff": [{"per_kwh": 0.3}, {"per_kwh": 0.1, "between": "00-06"}]}
ONE_YEAR = {"calendar_life_years": 1}


def on_a_night_rate(strategy="perfect", **battery):
    """1 kW of load, no PV, and an empty 10 kWh battery with no losses."""
    battery = {"capacity_kwh": 10, "soc_initial": 0, **ONE_YEAR, **battery}
    return square_system(1, pv=None, battery=battery, grid={"strategy": strategy}, prices=NIGHT_RATE)


def codes(result):
    return {notice.code: notice for notice in result.warnings}


def test_side_by_side_each_strategy_has_the_bill_that_is_worked_out_on_paper():
    result = sizing.simulate(on_a_night_rate("self-consumption"), compare_strategies=True)
    bills = {name: record["first_year_bill"] for name, record in result.strategies.items()}
    # A day costs 6 x 0.1 + 18 x 0.3, and moving 10 kWh to the night saves 2.
    assert bills == pytest.approx({"self-consumption": 365 * 6, "predictive": 365 * 4, "perfect": 365 * 4}, rel=2e-3)
    assert bills["perfect"] == pytest.approx(365 * 4)
    assert [record["bound"] for record in result.to_dict()["strategies"].values()] == [False, False, True]
    assert "perfect-foresight" in codes(result)
    assert "plan-not-exact" not in codes(result)
    assert not any("real controller" in each.meaning for each in in_plain_words(result, 2))  # Its own is a real one.
    assert strategies_summary(result).table[3][:2] == ["Perfect (a bound)", "1,460"]
    assert strategies_chart(result).figure.data[0].x[1] == result.strategies["perfect"]["saving"] > 0


@pytest.mark.parametrize(("cost_per_kwh", "paid"), [(190, 365 * 4), (210, 365 * 6)])
def test_it_cycles_only_while_the_gain_is_above_the_wear(cost_per_kwh, paid):
    scenario = on_a_night_rate(cost_per_kwh=cost_per_kwh, ageing={"model": "fixed-life", "cycle_life": 1000})
    assert sizing.simulate(scenario).years["bill"].iloc[0] == pytest.approx(paid)


def test_stored_energy_is_sold_only_where_that_is_allowed():
    prices = {"prices.tariff": [{"per_kwh": 0.3, "sell_per_kwh": 0.25}, {"per_kwh": 0.1, "between": "00-06"}]}
    scenario = on_a_night_rate(capacity_kwh=30)
    sells = sizing.simulate(scenario, {**prices, "grid.export_from_battery": True})
    assert sells.design.export_kwh == pytest.approx(365 * 12)
    assert "ignored-key" not in codes(sells)
    assert sizing.simulate(scenario, prices).design.export_kwh == pytest.approx(0, abs=1e-6)


def test_best_buys_just_the_battery_that_the_dear_hours_can_use():
    sizes = {"battery.capacity_kwh": {"min": 0, "max": 100, "step": 0.25}, "project.salvage": False}
    seen = []
    scenario = on_a_night_rate(cost_per_kwh=20, replacement_cost_per_kwh=0)
    result = sizing.best(scenario, sizes, progress=lambda done, total: seen.append(done))
    assert result.design.capacity_kwh == 18
    assert result.evaluations < 150
    assert len(seen) > 5


def test_there_must_be_something_to_compare():
    assert (
        "neither a grid nor a generator" in problems_of(sizing.simulate, square_system(1), compare_strategies=True)[0]
    )


def test_a_generator_on_a_grid_is_said_not_to_be_planned():
    scenario = sizing_scenario(on_a_night_rate("backup") | {"generator": {"kw": 2, "strategy": "perfect"}})
    assert any(notice.key == "generator.strategy" for notice in notices_of(scenario))
    assert foresight_of(scenario) is None


def test_a_plan_that_keeps_nothing_for_outages_says_so():
    scenario = on_a_night_rate("predictive")
    cuts = {"grid.outages": [{"between": "18-20"}]}
    assert "no-reserve" in codes(build_site(sizing_scenario(scenario, cuts)))
    assert "no-reserve" not in codes(build_site(sizing_scenario(scenario, {**cuts, "grid.reserve_soc": 0.3})))


def test_under_net_metering_the_perfect_plan_is_not_called_a_bound():
    found = codes(build_site(sizing_scenario(on_a_night_rate(), {"prices.metering": "net-metering"})))
    assert "bound" not in found["perfect-foresight"]
    assert "net metering. So it is no strict bound, and even self-consumption can" in found["plan-not-exact"]


def test_checkpoints_of_different_strategies_are_kept_apart():
    keys = {
        prepare(sizing_scenario(square_system(generator={"kw": 2, "strategy": name})), 1, "numba").key
        for name in ("load-following", "predictive", "perfect")
    }
    assert len(keys) == 3


def test_market_prices_are_known_to_the_end_of_the_next_day_once_they_are_out():
    prices = {"file": pd.Series(np.full(len(HOURS), 0.2), HOURS), "unit": "per_kwh", "published_at": "13:00"}
    site = build_site(sizing_scenario(square_system(1, prices=prices, grid={"strategy": "predictive"})))
    assert site.system.grid.published_steps[[0, 12, 13, 23, -1]].tolist() == [24, 12, 35, 25, 25]


def test_a_planned_generator_carries_quiet_nights_on_less_fuel():
    generator = {"kw": 5, "quiet": "22:00-07:00", "min_run_hours": 2, "strategy": "cycle-charging", "start_soc": None}
    load = {"file": daily([0.5] * 7 + [1] * 10 + [2] * 5 + [0.5] * 2)}
    scenario = square_system(1, pv={"kwp": 1}, load=load, battery={**ONE_YEAR, "capacity_kwh": 12}, generator=generator)
    found = sizing.simulate(scenario, compare_strategies=True, backend="numpy").strategies
    assert found["load-following"]["unserved_kwh"] > 1000
    assert found["predictive"]["unserved_kwh"] == found["perfect"]["unserved_kwh"] == 0
    # 12.5 kWh a day are missing. At full load each takes 0.25 L, and a fifth of an hour's 0.4 L for idling.
    least_l = (365 * 12.5 - 12) * (0.25 + 0.08)
    assert least_l < found["perfect"]["fuel_l"] < 1.02 * least_l
    assert found["perfect"]["fuel_l"] <= found["predictive"]["fuel_l"] < 1.08 * least_l


def test_the_shop_saves_what_the_linear_programme_does(shared):
    # With no inverter the coupling changes nothing, and DC shares the kernels of the tests above.
    changes = {"pv.coupling": "dc", "pv.degradation_per_year": 0, "battery.calendar_life_years": 1}
    shop = prepare(sizing_scenario(shared / "cases/shop.toml", changes), 1, "numba")
    system = shop.site.system
    design = shop.space.designs(shop.space.most_generous)

    def charges(design, foresight):
        billed = bill(system.grid.tariff, Simulator(replace(system, foresight=foresight)).run(design).readings)
        return (billed.energy_charge + billed.demand_charge).sum()

    alone = charges(design._replace(capacity_kwh=np.zeros(1)), None)
    best = alone - optimum(system, design).cost
    perfect, predictive = (alone - charges(design, each) for each in ("perfect", "predictive"))
    assert best == pytest.approx(30_176, abs=1)
    assert 0.99 * best < perfect <= best
    assert predictive > 0.6 * best


@pytest.mark.parametrize(("strategy", "most_l"), [("predictive", 0.97 * 9915), ("perfect", 8950)])
@pytest.mark.slow
def test_the_village_burns_less_than_under_the_best_rule(shared, strategy, most_l):
    changes = {"generator.strategy": strategy, "battery.calendar_life_years": 1}
    design = sizing.simulate(shared / "cases" / "village.toml", changes, backend="numpy").design
    assert design.fuel_l < most_l
    assert design.unserved_kwh == 0


@pytest.mark.slow
def test_reopts_design_has_reopts_bill(shared):
    year = sizing.simulate(hospital(), backend="numpy").years.iloc[0]
    assert year["energy_charge"] + year["demand_charge"] == pytest.approx(718_426 + 462_116, rel=1e-4)


def test_a_perfect_plan_that_another_strategy_beats_is_no_bound(monkeypatch):
    monkeypatch.setattr(PerfectForesight, "_schedule", lambda self, task, setpoints: None)  # It then keeps nothing.
    result = sizing.simulate(on_a_night_rate("self-consumption"), compare_strategies=True)
    assert not result.strategies["perfect"]["bound"]
    assert strategies_summary(result).table[3][0] == "Perfect"
