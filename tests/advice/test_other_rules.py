"""The notice that another way to run the battery would earn more. Its figures are worked out on paper."""

import pytest
from helpers import CHEAP_NIGHTS, daily, square_system

import sizing


def advice(**sections):
    project = {"discount_rate": 0, "salvage": False}
    battery = {"capacity_kwh": 10, "soc_initial": 0}
    result = sizing.simulate(square_system(1, project=project, battery=battery, **({"pv": None} | sections)))
    return " ".join(each for each in result.notices if each.code == "better-strategy")


def test_cheap_nights_lead_to_a_timer():
    # Each day 10 kWh move from 0.3 to 0.1.
    expected = (
        'With grid.charge_between = "00:00-06:00" and grid.charge_to_soc = 1, a battery of 10 kWh saves about 730'
    )
    assert advice(prices=CHEAP_NIGHTS).startswith(expected)


def test_a_timer_on_a_flat_tariff_is_advised_against():
    prices = {"tariff": [{"per_kwh": 0.3}], "sell_per_kwh": 0}
    assert advice(pv={}, prices=prices, grid={"charge_between": "00:00-06:00"}).startswith(
        "With no grid.charge_between"
    )


def test_a_high_evening_price_for_exports_leads_to_a_selling_timer():
    evening = {"per_kwh": 0.2, "sell_per_kwh": 0.5, "between": "18:00-20:00"}
    prices = {"tariff": [{"per_kwh": 0.2}, evening], "sell_per_kwh": 0.05}
    assert 'grid.sell_between = "18:00-20:00"' in advice(pv={}, prices=prices)


def test_a_demand_charge_leads_to_shaving():
    load = {"file": daily([1] * 18 + [5, 5] + [1] * 4)}
    assert "grid.shave_to_kw = 1.5" in advice(load=load, prices={"tariff": [{"per_kwh": 0.1}], "demand_per_kw": 20})


@pytest.mark.parametrize(
    "sections",
    [
        {"prices": {"tariff": [{"per_kwh": 0.3}]}},
        {"prices": CHEAP_NIGHTS, "grid": {"charge_between": "00:00-06:00"}},
        {"prices": CHEAP_NIGHTS, "grid": {"charge_from_grid": False}},
        {"prices": {"tariff": [{"per_kwh": 0.3}, {"per_kwh": 0.295, "between": "0-6"}]}},
    ],
)
def test_nothing_is_said_where_no_other_rule_clearly_gains(sections):
    assert advice(**sections) == ""
