"""Loads on top of the main one."""

import numpy as np
import pytest
from helpers import daily, day_of, problems_of, square_system

import sizing
from models.load import coefficient_of_performance, heat_pump_shape

HEAT_PUMP = {"profile": "heat-pump", "annual_kwh": 3000}


def with_loads(*added, **sections):
    prices = {"tariff": [{"per_kwh": 0.2}]}
    return square_system(1, load={"add": list(added)}, prices=prices, pv=None, **sections)


def test_appliances_and_files_are_added_in_the_baseline_too():
    car = {"appliances": [{"watts": 3000, "between": "22:00-24:00"}]}
    workshop = {"file": daily([0] * 9 + [2] + [0] * 14)}
    result = sizing.simulate(with_loads(car, workshop, battery=None))
    assert day_of(result, "load_kw") == pytest.approx([1] * 9 + [3] + [1] * 12 + [4, 4])
    assert result.baseline.first_year_bill == pytest.approx(365 * (24 + 6 + 2) * 0.2)


def test_the_peak_and_the_start_of_an_added_load_come_on_top():
    pump = {"appliances": [{"watts": 800, "hours": 1, "surge_watts": 4000}]}
    peak = sizing.simulate(square_system(1, load={"add": [pump]})).to_dict()["peak"]
    assert (peak["kw"], peak["surge_kw"]) == pytest.approx((1.8, 5))


def test_a_heat_pump_uses_its_energy_in_the_cold_months():
    result = sizing.simulate(with_loads(HEAT_PUMP, battery=None, weather={"file": "builtin:greensboro"}))
    added_kwh = result.months["load_kwh"] - 24 * np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
    assert added_kwh.sum() == pytest.approx(3000)
    assert added_kwh.idxmax() == 0
    assert added_kwh[0] > 8 * added_kwh[6] > 0  # In July it only heats water.


def test_a_heat_pumps_coefficient_of_performance_falls_in_the_cold():
    # By hand, from 6.81 - 0.121 x lift + 0.00063 x lift^2, at lifts of 40 and 50 K.
    assert coefficient_of_performance(np.array([5.0, -5.0])) == pytest.approx([2.978, 2.335])


def test_a_heat_pump_runs_in_any_climate():
    shape = heat_pump_shape(np.repeat(np.linspace(-45, 48, 365), 24))
    assert shape.min() > 0
    assert shape.mean() == pytest.approx(1)


@pytest.mark.parametrize(
    ("added", "words"),
    [
        (HEAT_PUMP, 'load.add.0.profile = "heat-pump" follows the outdoor temperature'),
        ({"name": "Sauna"}, "load.add.0"),
        ({"file": "missing.csv"}, "missing.csv"),
        ({"profile": "constant", "annual_kwh": 1, "growth_per_year": 0.1}, "growth_per_year"),
    ],
)
def test_a_faulty_added_load_is_named(added, words):
    (problem,) = problems_of(sizing.simulate, with_loads(added))
    assert words in problem
