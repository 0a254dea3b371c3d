"""A site and a car read the same `[prices]`, and pay the same for the same flows."""

import numpy as np
import pandas as pd
import pytest

import sizing
from models.bill import bill, read_meter
from sizing.car.market import read_market
from sizing.site.build import build_site

ZONE = "Europe/Madrid"
EVENING = {"per_kwh": 0.4, "between": "17-21", "days": "weekdays", "months": [1, 7], "demand_per_kw": 3}


@pytest.mark.parametrize("metering", ["net-billing", "net-metering"])
def test_a_year_costs_the_same_at_a_site_and_beside_a_car(metering):
    prices = {"tariff": [{"per_kwh": 0.2}, EVENING], "metering": metering, "sell_per_kwh": 0.05, "tax_rate": 0.2}
    prices |= {"fixed_per_month": 9, "demand_per_kw": 5}
    load = pd.Series(1.0, pd.date_range("2023", periods=8760, freq="h", tz=ZONE))
    shared = {"project": {"years": 1, "timezone": ZONE}, "prices": prices, "load": {"file": load}}
    car = sizing.load_scenario(shared | {"vehicle": {"battery_kwh": 1}, "plan": {"start": "2023-01-01", "days": 365}})
    tariffs = build_site(sizing.load_scenario(shared)).system.grid.tariff, read_market(car, car.prices, {}, []).tariff
    net_kw = np.random.default_rng(0).normal(0.1, 2, 8760)
    at_a_site, beside_a_car = (
        np.array(bill(each, read_meter(each, np.maximum(net_kw, 0), np.maximum(-net_kw, 0), 1))) for each in tariffs
    )
    assert at_a_site.sum() > 12 * 9
    assert beside_a_car == pytest.approx(at_a_site)
