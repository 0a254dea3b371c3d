import numpy as np
import pytest
from helpers import simulate_square

from models.economics import (
    Finance,
    Outlay,
    Payments,
    internal_rate_of_return,
    present_costs,
    renewal_by_age,
    renewal_by_use,
)


def test_npc_of_the_generator_example():
    # The inputs of the example in HOMER's manual, which prints 725,240 after rounding its factors.
    money = [np.array([96_000.0]), np.array([48_000.0])]
    outlay = Outlay(*money, renewal_by_age(3.52, 25), np.array([[2471.0]]), np.array([[34_969.0]]), np.zeros((1, 1)))
    assert present_costs(Finance(25, 0.06), outlay).npc[0] == pytest.approx(725_245, abs=1)


def test_uneven_use_moves_the_replacement():
    renewal = renewal_by_use(np.array([[100.0, 0, 400], [0, 0, 0]]), 200)
    assert renewal.at_years[0].tolist() == pytest.approx([2.25, 2.75])
    assert np.isnan(renewal.at_years[1]).all()
    assert renewal.life_left.tolist() == pytest.approx([0.5, 1])


def test_a_whole_system_on_paper():
    project = {"discount_rate": 0.21, "inflation_rate": 0.1, "fixed_cost": 50, "fixed_om_per_year": 1}
    battery = {"cost_per_kwh": 10, "replacement_cost_per_kwh": 5, "calendar_life_years": 1.5}
    pv = {"cost_per_kwp": 100, "om_per_kwp_year": 2, "life_years": 4}
    result = simulate_square(2, project=project, battery=battery, pv=pv)
    annuity = 1 / 1.1 + 1 / 1.21
    npc = 550 + 7 * annuity + 100 / 1.1**1.5 - (100 * 2 / 3 + 300 / 2) / 1.21
    assert result.design.npc == pytest.approx(npc)
    assert result.design.lcoe == pytest.approx(npc / (8760 * annuity))
    assert result.costs["npc"].sum() == pytest.approx(npc)


def test_the_cash_flow_puts_each_payment_in_its_year():
    battery = {"cost_per_kwh": 10, "om_per_kwh_year": 1, "calendar_life_years": 2}
    flow = simulate_square(3, battery=battery, project={"discount_rate": 0.5}).cash_flow
    assert flow.drop(columns=["year", "grid_cost", "grant"]).to_numpy().T.round(6).tolist() == [
        [200, 0, 0, 0],
        [0, 0, 200, 0],
        [0, 20, 20, 20],
        [0, 0, 0, 0],
        [0, 0, 0, 100],
    ]


@pytest.mark.parametrize(
    ("gains", "rate"),
    [
        ([-100, 0, 121], 0.1),
        ([-100, 90], -0.1),
        ([-100, -10], None),
        ([-100, 230, -132], None),  # It is zero at both 10 and 20 %.
    ],
)
def test_the_irr_is_given_only_where_there_is_just_one(gains, rate):
    assert internal_rate_of_return(Payments(np.arange(len(gains)), np.array(gains))) == pytest.approx(rate)
