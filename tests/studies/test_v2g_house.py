"""A car beside a house: calendars, real chargers, what may be sold, and whole tariffs. All is worked out on paper."""

import json

import numpy as np
import pandas as pd
import pytest
from helpers import codes, daily
from plans import CARS, check, plan, trip
from tariffs import record

import sizing

BOTH = pytest.mark.parametrize("foresight", ["perfect", "day-ahead"])


def on_tariff(days, start="2025-04-01", **changes):
    return plan([0, 0], prices__file=None, prices__unit=None, plan__start=start, plan__days=days, **changes)


def urdb(folder, *tiers, **fields):
    (folder / "rate.json").write_text(json.dumps(record(*tiers, **fields)))
    return str(folder / "rate.json")


def test_a_flat_feed_in_price_gains_nothing():
    assert sizing.v2g(CARS / "sell-price.toml").gain_per_year == 0


def test_friday_night_is_read_within_friday_and_a_notice_says_so():
    result = sizing.v2g(CARS / "friday-night.toml")
    cheap = result.schedule["time"][result.schedule["buy_per_kwh"] < 0.2]
    assert (set(cheap.dt.day_name()), cheap.dt.hour.tolist()) == ({"Friday"}, [*range(7), 23])
    assert "past-midnight" in codes(result)


def test_a_profile_has_the_weekdays_of_the_plans_year():
    assert check(sizing.v2g(CARS / "weekdays.toml")).gain_per_year == pytest.approx(2997, abs=0.5)


def test_29_february_has_its_own_load():
    assert check(sizing.v2g(CARS / "leap.toml")).plan.energy_cost == pytest.approx(24)
    scaled = sizing.v2g(CARS / "leap.toml", {"load.annual_kwh": 2 * 8760}).schedule["load_kw"]
    assert scaled[[0, 24, 48]].tolist() == pytest.approx([2, 6, 2])


def test_29_february_has_its_own_sun():
    times = pd.date_range("2024", "2025", freq="h", tz="UTC", inclusive="left")
    sun = pd.Series(np.where(times.hour == 12, times.day / 40, 0), times)
    result = on_tariff(3, "2024-02-28", prices__tariff=[{"per_kwh": 0.2}], pv={"kwp": 40, "file": sun})
    assert result.schedule["pv_kw"][12::24].tolist() == pytest.approx([28, 29, 1])


@pytest.mark.parametrize("start", ["2023-03-20", "2024-02-20", "2026-12-24", "2021-10-25"])
@pytest.mark.parametrize("source", ["file", "file beside weather", "appliances"])
def test_a_load_keeps_its_weekdays_and_its_clock_in_any_year(start, source):
    def office_kw(clock):
        return np.where((clock.day_of_week < 5) & (clock.hour == 9), 1.5, 0.5)

    times = pd.date_range("2022", "2023", freq="h", tz="Europe/Berlin", inclusive="left")
    listed = [{"watts": 500, "hours": 24}, {"watts": 1000, "between": "9-10", "days": "Mon-Fri"}]
    house = {"load": {"appliances": listed} if source == "appliances" else {"file": pd.Series(office_kw(times), times)}}
    if "weather" in source:
        house |= {"pv": {"kwp": 1}, "weather": {"file": "builtin:greensboro"}}
    steps = on_tariff(14, start, zone="Europe/Berlin", prices__tariff=[{"per_kwh": 0.2}], **house).schedule
    clock = pd.DatetimeIndex(steps["time"]).tz_convert("Europe/Berlin")
    assert steps["load_kw"].tolist() == pytest.approx(office_kw(clock))


@pytest.mark.parametrize(
    ("charger", "saved"),
    [
        ({}, 6 * 0.3 * 0.2),
        ({"charger__standby_w": 100}, 6 * 0.3 * 0.3 - (6 * 0.4 + 0.1) * 0.1),
        ({"charger__standby_w": 600}, 0),
        ({"charger__min_kw": 1.4}, 0),
    ],
)
def test_overheads_can_undo_the_gain_of_feeding_a_small_house(charger, saved):
    house = {"load": {"file": daily([0.3] * 24)}, "grid__export_kw": 0, "charger__charge_kw": 5}
    result = plan([0.1] * 6 + [0.3] * 6, **house, **charger)
    assert result.baselines["smart_charging"].total_cost - result.plan.total_cost == pytest.approx(saved, abs=1e-5)
    assert (result.plan.discharged_kwh > 0) == (saved > 0)


def test_a_least_power_still_fills_the_car():
    """7 kWh do not go in as 3 + 3 + 1."""
    result = plan(
        [0.2] * 6,
        charger={"charge_kw": 3, "min_kw": 2, "efficiency": 1},
        vehicle__soc_initial=0.3,
        trips=trip("03:00", "04:00", 2, 1.0),
    )
    assert result.plan.shortfall_kwh == result.baselines["charge_on_arrival"].shortfall_kwh == 0


@BOTH
@pytest.mark.parametrize(
    ("rule", "sold_kwh"), [({}, 10), ({"plan__sell_grid_energy": False}, 3), ({"grid__export_from_battery": False}, 0)]
)
def test_what_a_car_may_sell(rule, sold_kwh, foresight):
    sun = {"pv": {"kwp": 1, "file": daily([0] * 10 + [1] * 3 + [0] * 11)}, "vehicle__soc_initial": 0}
    result = plan([0.1] * 16 + [0.5] * 8, plan__foresight=foresight, prices__export_fee_per_kwh=0.01, **sun, **rule)
    assert result.plan.export_kwh == pytest.approx(sold_kwh)
    assert result.baselines["fixed_export"].export_kwh == 0 or not rule


@pytest.mark.parametrize("rule", ["plan__sell_grid_energy", "grid__export_from_battery"])
def test_a_car_that_may_not_sell_still_feeds_the_house(rule):
    result = plan([0.1] * 3 + [0.5] * 3, load={"file": daily([1] * 24)}, **{rule: False})
    assert (result.plan.export_kwh, result.plan.discharged_kwh) == pytest.approx((0, 3))


@pytest.mark.parametrize(("curtail", "cost"), [(True, -2 * 0.1), (False, 2 * 2 * 0.1)])
def test_curtailing_at_negative_prices_can_be_switched_off(curtail, cost):
    house = {"load": {"file": daily([1] * 24)}, "pv": {"kwp": 3, "file": daily([1] * 24)}, "vehicle__soc_initial": 1}
    assert plan([-0.1] * 2, plan__curtail_pv=curtail, **house).plan.energy_cost == pytest.approx(cost)


@BOTH
def test_a_monthly_peak_is_shaved_and_billed(foresight):
    """A day takes 24 + 6 kWh, so its peak cannot be below 1.25 kW."""
    prices = {"prices__tariff": [{"per_kwh": 0.2}], "prices__demand_per_kw": 10, "prices__fixed_per_month": 7}
    house = {
        "load": {"file": daily([1] * 11 + [3] * 3 + [1] * 10)},
        "charger__charge_kw": 5,
        "plan__foresight": foresight,
    }
    result = on_tariff(30, vehicle__wear_cost_per_kwh=0.01, **prices, **house)
    ours = result.plan
    smart = result.baselines["smart_charging"]
    assert (smart.demand_charge, ours.fixed_charge) == pytest.approx((30, 7))
    assert ours.peak_import_kw == pytest.approx(1.25, rel=1e-5 if foresight == "perfect" else 0.05)
    assert ours.energy_cost == pytest.approx(30 * 30 * 0.2 + 10 * ours.peak_import_kw + 7)
    assert "charge-not-planned" not in codes(result)


def test_a_free_first_tier_of_demand_is_used_and_a_ratchet_is_foreseen(tmp_path):
    months = {"flatdemandstructure": [[{"max": 2.5, "rate": 0}, {"rate": 10}]], "flatdemandmonths": [0] * 12}
    house = {"load": {"file": daily([1] * 11 + [3] + [1] * 12)}, "vehicle__wear_cost_per_kwh": 0.01}
    result = on_tariff(2, prices__urdb=urdb(tmp_path, {"rate": 0.2}, **months), **house)
    assert (result.plan.peak_import_kw, result.plan.demand_charge) == pytest.approx((2.5, 0), abs=1e-6)

    # April has no demand charge, but its peak counts in full in May.
    months = {"flatdemandstructure": [[{"rate": 0}], [{"rate": 31}]], "flatdemandmonths": [0] * 4 + [1] * 8}
    rate = urdb(tmp_path, {"rate": 0.2}, **months, lookbackpercent=1, lookbackrange=1)
    assert on_tariff(2, "2025-04-30", prices__urdb=rate, **house).plan.demand_charge == pytest.approx(26 / 24)


@BOTH
def test_a_dearer_tier_stops_the_resale_of_cheap_energy(foresight, tmp_path):
    rate = urdb(tmp_path, {"max": 3, "unit": "kWh daily", "rate": 0.1}, {"rate": 0.4})
    result = on_tariff(3, prices__urdb=rate, prices__sell_per_kwh=0.2, plan__foresight=foresight)
    assert result.plan.energy_cost == pytest.approx(9 * (0.1 - 0.2))
    assert "charge-not-planned" not in codes(result)


@BOTH
def test_net_metering_exports_no_more_than_it_is_credited_for(foresight):
    tariff = [{"per_kwh": 0.1}, {"per_kwh": 0.5, "between": "18-22"}]
    house = {"load": {"file": daily([0.5] * 24)}, "vehicle__wear_cost_per_kwh": 0.01, "plan__foresight": foresight}
    result = on_tariff(6, "2025-04-28", prices__tariff=tariff, prices__metering="net-metering", **house)
    assert (result.plan.energy_cost, result.plan.discharged_kwh) == pytest.approx((6 * 12 * 0.1, 6 * 2))
    assert codes(result)["charge-not-planned"] == "prices.metering"


def test_a_minimum_charge_that_takes_the_saving_back_leaves_no_gain():
    tariff = [{"per_kwh": 0.1}, {"per_kwh": 0.5, "between": "18-22"}]
    result = on_tariff(3, prices__tariff=tariff, prices__minimum_per_month=30, vehicle__wear_cost_per_kwh=0.01)
    assert (result.plan.total_cost, result.gain_per_year) == pytest.approx((3, 0))


@pytest.mark.parametrize("name", ["hospital_tariff", "derived_et2_tiered_tou"])
def test_a_real_tariff_gives_a_plan_below_its_baselines(shared, name):
    prices = {"prices__urdb": str(shared / f"samples/tariffs/{name}.json"), "prices__sell_per_kwh": 0.03}
    result = on_tariff(10, "2025-06-25", load={"profile": "business", "annual_kwh": 9000}, **prices)
    assert result.solver["kept"] == "v2g"
    assert result.plan.total_cost < result.baselines["smart_charging"].total_cost
