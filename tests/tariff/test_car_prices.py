import numpy as np
import pandas as pd
import pytest
from helpers import problems_of
from tariffs import record, said, terms_of

import sizing
from sizing.car.market import read_market
from sizing.scenario.loading import car_scenario

PEAK = {"per_kwh": 0.45, "between": "17-21"}
SPOT = pd.Series(np.tile([-0.1, 0.2], 24), pd.date_range("2025-03-03", periods=48, freq="h", tz="UTC"), name="EUR/kWh")


def car(prices, **more):
    vehicle = {"battery_kwh": 10, "wear_cost_per_kwh": 0.05}
    return {"vehicle": vehicle, "prices": prices, "plan": {"days": 2, "wear_weights": []}, **more}


def market(**prices):
    scenario = car_scenario(car(prices), None)
    notices = []
    return read_market(scenario, scenario.prices, {}, notices).tariff, notices


def test_a_dearer_evening_does_not_sell_at_its_own_price():
    result = sizing.v2g(car({"tariff": [{"per_kwh": 0.25, "sell_per_kwh": 0.05}, PEAK]}))
    assert result.gain_per_year == result.plan.export_kwh == 0
    assert not said(result.warnings, "assumed-sell-price")


@pytest.mark.parametrize(
    ("prices", "by_day", "at_peak", "assumed"),
    [
        ({"tariff": [{"per_kwh": 0.25}, PEAK]}, 0.25, 0.45, True),
        ({"tariff": [{"per_kwh": 0.25}, PEAK], "sell_per_kwh": 0.1}, 0.1, 0.1, False),
        ({"tariff": [{"per_kwh": 0.25}, PEAK | {"sell_per_kwh": 0.3}], "sell_per_kwh": 0.1}, 0.1, 0.3, False),
        ({"tariff": [{"per_kwh": 0.25}, PEAK | {"sell_per_kwh": 0.3}]}, 0.25, 0.3, True),
        ({"tariff": [{"per_kwh": 0.25, "sell_per_kwh": 0.05, "between": "21-17"}, PEAK]}, 0.05, 0.05, True),
        ({"tariff": [{"per_kwh": 0.25}], "sell": {"file": SPOT}}, 0.2, -0.1, False),
        ({"file": SPOT, "sell_per_kwh": 0.07}, 0.07, 0.07, False),
        ({"file": SPOT, "sell": "market", "export_fee_per_kwh": 0.01}, 0.19, -0.11, False),
        ({"file": SPOT}, 0.2, -0.1, True),
    ],
)
def test_what_exports_earn(prices, by_day, at_peak, assumed):
    tariff, notices = market(**prices)
    assert tariff.sell_per_kwh[[11, 18]] == pytest.approx([by_day, at_peak])
    assert bool(said(notices, "assumed-sell-price")) == assumed


@pytest.mark.parametrize(("taxed", "negative"), [(True, -0.1 * 1.25), (False, -0.1)])
def test_fees_by_the_half_hour_on_an_hourly_file_and_tax_on_negative_prices(taxed, negative):
    fees = [{"per_kwh": 0.04, "between": "00:30-01:30"}]
    tariff, _ = market(file=SPOT, fees=fees, tax_rate=0.25, tax_on_negative_prices=taxed)
    assert tariff.buy_per_kwh[:4] == pytest.approx([negative, negative + 0.05, 0.3, 0.25])
    assert len(tariff.bucket) == 96


@pytest.mark.parametrize(
    ("between", "days", "advice"),
    [
        ("23:00-07:00", ["fri"], 'between = "00:00-07:00" with days = ["sat"]'),
        ("23:00-07:00", "daily", ""),
        ("0-7, 23-24", "weekdays", ""),
        ("22-0", "weekdays", ""),
    ],
)
def test_a_night_on_some_days_gets_advice(between, days, advice):
    _, notices = market(tariff=[{"per_kwh": 0.3}, {"per_kwh": 0.1, "between": between, "days": days}])
    assert advice in said(notices, "past-midnight")
    assert bool(advice) == bool(said(notices, "past-midnight"))


def test_what_is_planned_approximately_or_not_used_is_named(tmp_path):
    terms_of(tmp_path, record({"max": 5, "rate": 0.2}, {"rate": 0.1}, minmonthlycharge=3))
    prices = {"urdb": str(tmp_path / "rate.json"), "demand_per_kw": 5, "fixed_per_month": 1, "metering": "net-metering"}
    grid = {"outages": [{"between": "1-2"}], "strategy": "backup"}
    load = {"profile": "constant", "annual_kwh": 9, "peak_kw": 1, "surge_kw": 2, "growth_per_year": 0.1}
    pv = {"kwp": 1, "file": SPOT.abs().rename("kW"), "coupling": "ac", "panel_w": 400}
    result = sizing.v2g(car(prices, grid=grid, load=load | {"critical_share": 0.5}, pv=pv))
    keys = [each.key for each in result.warnings if each.code == "charge-not-planned"]
    assert keys == ["prices.urdb", "prices.metering", "prices.urdb"]
    assert [each.split(":")[0] for each in result.warnings if each.code == "ignored-key"] == [
        "grid.strategy, grid.outages",
        "load.peak_kw, load.surge_kw, load.growth_per_year, load.critical_share",
        "pv.coupling, pv.panel_w",
    ]
    assert "prices.urdb" in result.provenance["inputs"]


def test_seasons_and_odd_minutes_get_a_notice():
    _, notices = market(tariff=[{"per_kwh": 0.3}, {"per_kwh": 0.1, "between": "07:10-09:00", "months": [7]}])
    assert "plan.start" in said(notices, "one-season")
    assert "here 07:15" in said(notices, "times-rounded")


@pytest.mark.parametrize(
    ("prices", "words"),
    [
        ({"tariff": [{"per_kwh": 1, "between": "0-22"}]}, "such as 22:00-24:00. Begin"),
        ({"tariff": [{"per_kwh": 1, "days": "weekdays"}]}, "00:00-24:00 on Saturdays"),
        ({"tariff": [{"per_kwh": 1, "months": [1, 2]}]}, "00:00-24:00 in March"),
        ({"tariff": [{"per_kwh": 1, "months": [0]}]}, "prices.tariff.months = 0"),
        ({"tariff": [PEAK], "urdb": "rate.json"}, "keep only one"),
        ({"urdb": "absent.json"}, "absent.json"),
        ({"tariff": [PEAK], "sell": "market"}, "needs prices.file"),
        ({"file": SPOT, "sell": {"unit": "per_kwh"}}, "prices.sell.file is missing"),
        ({"file": SPOT, "sell": "market", "sell_per_kwh": 1}, "keep only one"),
        ({"file": SPOT, "sell": "market", "metering": "net-metering"}, "Keep only one"),
    ],
)
def test_bad_prices_are_named(prices, words):
    assert words in problems_of(sizing.v2g, car(prices))[0]
