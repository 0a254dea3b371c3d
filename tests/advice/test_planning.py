"""A plan is never worse than a rule, and it weighs every price that the bill has. The figures follow on paper."""

import json
from dataclasses import replace

import numpy as np
import pytest
from helpers import LOSSLESS, NO_FADE, codes, daily
from sites import household, noon_panels, steady

import sizing
from dispatch.simulator import Simulator
from models.tariff import Ratchet
from sizing.scenario.loading import sizing_scenario
from sizing.studies.setup import prepare

PLANS = pytest.mark.parametrize("strategy", ["predictive", "perfect"])


def battery(kwh, **keys):
    return {"capacity_kwh": kwh, "ageing": NO_FADE, **LOSSLESS, "calendar_life_years": 1, "soc_initial": 0} | keys


def first_bill(scenario, strategy):
    return sizing.simulate(scenario, {"grid.strategy": strategy}).on_grid.bill_after["bill"]


@pytest.mark.parametrize("strategy", ["self-consumption", "predictive", "perfect"])
def test_under_net_metering_no_plan_throws_the_panels_output_away(strategy):
    """The panels cancel all of the cheap hours. The four dear ones are left."""
    tariff = [{"per_kwh": 0.1}, {"per_kwh": 0.25, "between": "17-21"}]
    scenario = steady(pv=noon_panels(8), prices={"tariff": tariff, "metering": "net-metering", "sell_per_kwh": 0})
    assert first_bill(scenario, strategy) == pytest.approx(365)


@PLANS
def test_a_house_that_is_in_credit_under_net_metering_pays_nothing(strategy):
    prices = {"tariff": [{"per_kwh": 0.2}], "metering": "net-metering"}
    scenario = household(pv={"kwp": 6}, battery={"capacity_kwh": 10, "cost_per_kwh": 300}, prices=prices)
    overrides = {"project.years": 1, "battery.calendar_life_years": 1, "load.annual_kwh": 5000}
    assert first_bill(sizing_scenario(scenario, overrides), strategy) == pytest.approx(0, abs=1)


def test_a_perfect_plan_stores_nothing_for_a_month_that_ends_just_in_credit():
    """A day has 24 kWh of load and 24.4 of sun. Every kWh is worth the surplus price, so storing one only loses."""
    prices = {"tariff": [{"per_kwh": 0.2}], "metering": "net-metering", "sell_per_kwh": 0.03}
    lossy = battery(10, charge_efficiency=0.95, discharge_efficiency=0.95)
    scenario = steady(pv=noon_panels(6.1, degradation_per_year=0), battery=lossy, prices=prices)
    result = sizing.simulate(scenario, {"grid.strategy": "perfect", "project.years": 2})
    assert list(result.years["bill"]) == pytest.approx([-0.4 * 365 * 0.03] * 2)


def test_the_first_day_is_planned_for_a_weak_connection():
    """For two hours the load is 3 kW more than the grid gives."""
    scenario = steady(
        load={"appliances": [{"watts": 1000, "between": "00-24"}, {"watts": 7000, "between": "18-20"}]},
        battery=battery({"min": 2, "max": 16, "step": 2}, soc_initial=1, cost_per_kwh=300),
        grid={"import_kw": 5, "strategy": "predictive"},
        prices={"tariff": [{"per_kwh": 0.2}]},
    )
    assert sizing.min_battery(scenario).design.capacity_kwh == 6


def test_the_first_day_is_planned_for_the_generators_quiet_hours():
    """They take 2 x 2.5 + 6 x 0.5 kWh."""
    scenario = steady(
        load={"appliances": [{"watts": 500, "between": "00-24"}, {"watts": 2000, "between": "22-24"}]},
        battery=battery({"min": 7, "max": 12, "step": 1}, soc_initial=1, cost_per_kwh=400),
        generator={"kw": 4, "strategy": "predictive", "quiet": "22:00-06:00", "fuel_price_per_l": 1},
    )
    assert sizing.min_battery(scenario).design.capacity_kwh == 8


@PLANS
def test_while_importing_pays_the_battery_is_filled_from_the_grid_and_not_from_the_sun(strategy):
    """It is paid for 3 x 4 kWh, sells 2 kWh at 13:00, and buys the 11 kWh that the battery cannot give."""
    tariff = [{"per_kwh": 0.2, "sell_per_kwh": 0.2}, {"per_kwh": -0.1, "sell_per_kwh": -0.1, "between": "10-13"}]
    scenario = steady(pv=noon_panels(4), battery=battery(9), inverter={"kw": 3, "efficiency": 1})
    assert first_bill(scenario | {"prices": {"tariff": tariff}}, strategy) == pytest.approx(365 * (2.2 - 1.2 - 0.4))


@PLANS
@pytest.mark.parametrize(("kwp", "earned"), [(1.5, 0.1), (4, 0.15)])
def test_where_both_importing_and_selling_pay_it_does_the_one_that_pays_more(kwp, earned, strategy):
    tariff = [{"per_kwh": 0.2}, {"per_kwh": -0.1, "between": "10-14"}]
    scenario = steady(pv=noon_panels(kwp), prices={"tariff": tariff, "sell_per_kwh": 0.05})
    assert first_bill(scenario, strategy) == pytest.approx(365 * (20 * 0.2 - 4 * earned))


@pytest.mark.parametrize(("strategy", "dear_hours"), [("self-consumption", 2), ("predictive", 2), ("perfect", 0)])
def test_under_net_metering_a_surplus_that_would_lapse_is_stored(strategy, dear_hours):
    """At the tariff's own prices, shifting gains 0.02 and wears 0.05. But the cheap hours end the year in credit."""
    tariff = [{"per_kwh": 0.1}, {"per_kwh": 0.12, "between": "17-21"}]
    wearing = battery(5, ageing={"model": "fixed-life", "cycle_life": 5000}, cost_per_kwh=250)
    prices = {"tariff": tariff, "metering": "net-metering", "sell_per_kwh": 0}
    scenario = steady(pv=noon_panels(8), battery=wearing, prices=prices)
    assert first_bill(scenario, strategy) == pytest.approx(365 * dear_hours * 0.12, abs=1e-6)


@PLANS
def test_a_kwh_is_priced_at_the_tier_that_the_meter_reaches_beside_the_panels(strategy, tmp_path):
    """The load alone reaches the dear tier. What is left to buy costs 0.08, which is less than a sale earns."""
    tiers = [[{"rate": 0.08, "max": 650, "unit": "kWh"}, {"rate": 0.3, "unit": "kWh"}]]
    always = [[0] * 24] * 12
    record = {"energyratestructure": tiers, "energyweekdayschedule": always, "energyweekendschedule": always}
    (tmp_path / "tiers.json").write_text(json.dumps(record))
    prices = {"urdb": str(tmp_path / "tiers.json"), "metering": "net-billing", "sell_per_kwh": 0.1}
    scenario = steady(pv=noon_panels(2), battery=battery(1), prices=prices)
    design = sizing.simulate(scenario, {"grid.strategy": strategy}).design
    assert design.export_kwh == pytest.approx(365 * 4, abs=31)


CHEAP_NIGHTS = {"tariff": [{"per_kwh": 0.2}, {"per_kwh": 0.1, "between": "00-06"}]}


@PLANS
@pytest.mark.parametrize(("escalation", "cycles"), [(0.5, True), (-0.3, False)])
def test_a_tariff_that_rises_comes_to_outweigh_the_wear(escalation, cycles, strategy):
    """A kWh of wear costs 0.12, and shifting it saves 0.1 in the first year."""
    wearing = battery(5, ageing={"model": "fixed-life", "cycle_life": 5000}, cost_per_kwh=600, calendar_life_years=50)
    scenario = steady(battery=wearing, prices=CHEAP_NIGHTS | {"escalation_per_year": escalation})
    years = sizing.simulate(scenario, {"grid.strategy": strategy, "project.years": 2}).years
    assert years["battery_efc"].round().tolist() == [0, pytest.approx(365 * cycles, abs=1)]


@PLANS
def test_a_battery_that_ages_when_full_is_charged_as_late_as_the_cheap_hours_allow(strategy):
    ageing = battery(2, ageing="naumann-lfp", cost_per_kwh=100, max_c_rate=1, calendar_life_years=20)
    tariff = [{"per_kwh": 0.1}, {"per_kwh": 0.5, "between": "18-20"}]
    steps = sizing.simulate(steady(battery=ageing, prices={"tariff": tariff}), {"grid.strategy": strategy}).trajectory
    by_hour = steps["charge_kw"].to_numpy().reshape(-1, 24).sum(axis=0)
    assert by_hour[17] > 0.99 * by_hour.sum() > 600


@PLANS
def test_no_peak_is_shaved_below_what_the_ratchet_bills_anyway(strategy):
    """January's 20 kW sets the bill of all the year, so the later peaks of 4 kW are not worth any wear."""
    load = daily([1] * 18 + [4] + [1] * 5)
    load[load.index.month == 1] = 20
    wearing = battery(3, ageing={"model": "fixed-life", "cycle_life": 5000}, cost_per_kwh=100)
    prices = {"tariff": [{"per_kwh": 0.2}], "demand_per_kw": 15}
    scenario = steady(load={"file": load}, battery=wearing, prices=prices, grid={"strategy": strategy})
    study = prepare(sizing_scenario(scenario), 1, "numba")

    def discharged_after_january_kwh(ratchet):
        grid = study.site.system.grid
        system = replace(study.site.system, grid=replace(grid, tariff=replace(grid.tariff, ratchet=ratchet)))
        trace = Simulator(system).run(study.space.designs(study.space.most_generous), trace=True).trace
        return np.sum(trace.discharge_kw[59 * 24 :])

    assert discharged_after_january_kwh(None) > 500
    assert discharged_after_january_kwh(Ratchet(0.8, 11, (True,) * 12)) < 5


def test_guarding_against_a_demand_charge_leaves_room_for_the_sun():
    """A battery that is kept full against a sunless day would make this bill a tenth higher than the rule's."""
    scenario = household(
        pv={"kwp": 4},
        battery={"capacity_kwh": 10, "calendar_life_years": 1},
        prices={"tariff": [{"per_kwh": 0.25}], "demand_per_kw": 12, "sell_per_kwh": 0},
    )
    scenario["project"]["years"] = 1
    assert first_bill(scenario, "predictive") < 1.03 * first_bill(scenario, "self-consumption")


@pytest.mark.parametrize(("calendar_life_years", "is_beaten"), [(1, True), (50, False)])
def test_a_plan_that_the_rule_beats_says_so(calendar_life_years, is_beaten):
    """The plan will not pay 0.3 in wear to save 0.2. That wear is free if the battery is soon replaced by age."""
    ageing = {"model": "fixed-life", "cycle_life": 1000}
    wearing = battery(5, ageing=ageing, cost_per_kwh=300, calendar_life_years=calendar_life_years)
    scenario = steady(pv=noon_panels(4), battery=wearing, prices={"tariff": [{"per_kwh": 0.2}], "sell_per_kwh": 0})
    result = sizing.simulate(scenario, {"grid.strategy": "perfect", "project.discount_rate": 0})
    assert ("costs about 365 less" in " ".join(result.warnings)) == is_beaten
    assert ("rule-costs-less" in codes(result)) == is_beaten
