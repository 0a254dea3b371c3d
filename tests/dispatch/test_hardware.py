"""Real hardware on square days. Every expected value is worked out on paper."""

import numpy as np
import pandas as pd
import pytest
from helpers import HOURS, codes, daily, problems_of, simulate_square, square_system

import sizing
from models.equipment import shed_temperature_c

IDEAL = {"efficiency": 1}
CHARGING = {"kw": 4, "min_load": 0, "strategy": "cycle-charging"}


def test_standby_is_a_loss_and_no_load():
    result = simulate_square(1, inverter=IDEAL | {"standby_w": 50})
    assert result.years.loc[0, ["standby_kwh", "load_kwh"]].tolist() == pytest.approx([438, 8760])
    assert result.trajectory["stored_kwh"][29] == pytest.approx(20 - 12 * 1.05)
    assert "no-standby" not in codes(result)


def test_with_an_empty_battery_the_generator_feeds_the_standby_and_without_one_it_is_not_drawn():
    empty = {"pv": None, "battery": {"soc_initial": 0}, "inverter": {"efficiency": 0.8, "standby_w": 40}}
    assert simulate_square(1, generator={"kw": 2, "min_load": 0}, **empty).design.generator_kwh == pytest.approx(
        8760 * 1.05
    )
    dark = simulate_square(1, **empty)
    assert (dark.design.unserved_kwh, dark.years["standby_kwh"][0]) == pytest.approx((8760, 0), abs=1e-6)


def test_an_idle_battery_loses_its_share_each_month():
    result = simulate_square(1, pv=None, load={"file": daily([1e-12] * 24)}, battery={"self_discharge_per_month": 0.03})
    assert result.design.stored_end_kwh == pytest.approx(20 * 0.97**12)


def test_charging_has_its_own_limit():
    steps = simulate_square(1, battery={"max_charge_c_rate": 0.025, "max_c_rate": 0.05}).trajectory
    assert (steps["charge_kw"].max(), steps["discharge_kw"].max()) == pytest.approx((0.5, 1))


def test_frost_stops_charging_and_the_cold_locks_energy_away_without_losing_it():
    cold_mornings = daily([-10] * 9 + [20] * 15)
    battery = {"temperature_c": cold_mornings, "min_charge_temperature_c": 0}
    steps = simulate_square(
        1, battery=battery | {"capacity_by_temperature": [[-20, 0.2], [0, 0.8], [10, 1]]}
    ).trajectory[24:48]
    # Half of the 20 kWh is out of reach at -10 C: the 14 kWh that are left at midnight serve four hours.
    assert steps["unserved_kw"].tolist()[:7] == pytest.approx([0, 0, 0, 0, 1, 1, 0])
    assert steps["stored_kwh"].tolist()[5:10] == pytest.approx([10, 10, 10, 10, 12])


def test_a_shed_closes_two_thirds_of_a_jump_in_its_lag():
    air_c = np.repeat([0.0, 10.0], 4380)
    shed_c = shed_temperature_c(air_c, 1.0, 24, 8)
    assert shed_c[[4379, 4379 + 24, 23]] == pytest.approx([8, 18 - 10 / np.e, 8 + 10 / np.e])


def test_a_battery_in_a_shed_follows_the_weather():
    weather = {"file": pd.DataFrame({"temp_air": 10.0 * (HOURS.hour < 12)}, HOURS)}
    result = simulate_square(1, weather=weather, battery={"temperature_c": {"weather_lag_hours": 240, "above_c": 8}})
    assert result.trajectory["temperature_c"].to_numpy() == pytest.approx(13, abs=0.13)


def test_ac_pv_serves_the_load_without_the_inverter_and_charges_through_the_charger():
    inverter = {"kw": 1, "efficiency": 0.5, "charger_kw": 1.5, "charger_efficiency": 0.8}
    noon = simulate_square(1, pv={"coupling": "ac"}, inverter=inverter).trajectory.iloc[8]
    flows = noon[["inverter_kw", "charger_kw", "charge_kw", "spilled_kw", "unserved_kw"]]
    assert flows.tolist() == pytest.approx([0, 1.5, 1.2, 0.5, 0])


def test_the_generator_never_runs_in_quiet_hours_even_off_the_hour():
    result = simulate_square(1, pv=None, battery={"capacity_kwh": 0}, generator={"kw": 2, "quiet": "22:30-07:00"})
    assert (result.design.unserved_kwh, result.design.generator_hours) == pytest.approx((365 * 8.5, 365 * 15.5))


def test_it_starts_below_its_starting_soc_with_nothing_short():
    generator = CHARGING | {"start_soc": 0.5, "setpoint_soc": 0.9}
    steps = simulate_square(1, pv=None, battery={"capacity_kwh": 10}, generator=generator).trajectory
    assert steps["generator_kw"][:9].tolist() == pytest.approx([0] * 6 + [4, 3, 0])


def test_it_runs_its_least_time():
    short_at_noon = {"file": daily([0] * 12 + [1] + [0] * 11)}
    generator = {"kw": 2, "min_load": 0.25, "min_run_hours": 2.5}
    design = simulate_square(1, load=short_at_noon, pv=None, battery={"capacity_kwh": 0}, generator=generator).design
    assert (design.generator_hours, design.generator_starts, design.generator_kwh) == (3 * 365, 365, 2 * 365)


def test_the_load_grows_and_fuel_gets_dearer_on_each_birthday():
    fuel = {"fuel_intercept_l_per_kwh": 0, "fuel_slope_l_per_kwh": 1, "fuel_price_per_l": 1}
    generator = {"kw": 2, "fuel_escalation_per_year": 0.5, **fuel}
    result = sizing.simulate(
        square_system(3, load={"growth_per_year": 0.1}, pv=None, battery=None, generator=generator)
    )
    assert result.years["load_kwh"].tolist() == pytest.approx([8760, 9636, 10599.6])
    assert result.cash_flow["fuel_cost"].tolist() == pytest.approx([0, 8760, 1.5 * 9636, 2.25 * 10599.6])


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"generator": CHARGING | {"start_soc": 0.9}}, "generator.start_soc = 0.9: must not be above"),
        ({"generator": {"options": [{"name": "G", "cost": 1}]}}, "generator.options"),
        ({"generator": {"kw": 1, "options": [{"name": "G", "kw": 1, "cost": 1}]}}, "keep only one"),
        ({"generator": {"kw": 1, "quiet": "night"}}, "generator.quiet"),
        ({"inverter": {"options": [{"name": "I", "kw": 0, "cost": 1}]}}, '"I" has no power'),
        ({"inverter": {"kw": 3, "surge_kw": 2}}, "inverter.surge_kw = 2"),
        ({"battery.capacity_by_temperature": [[0, 80]]}, "battery.capacity_by_temperature"),
        ({"battery.temperature_c": {"above_c": 8}}, "no weather to follow"),
        ({"battery.capacity_kwh": "automatic"}, 'Did you mean "auto"?'),
        ({"battery.capacity_kwh": "auto"}, "Use best"),
    ],
)
def test_bad_hardware_is_named(overrides, words):
    (problem,) = problems_of(sizing.simulate, square_system(), overrides)
    assert words in problem
