"""A load on the DC side, on square days. Every expected value is worked out on paper."""

import pytest
from helpers import codes, day_of, problems_of, simulate_square, square_system

import sizing

DC = {"coupling": "dc"}
LOSSY = {"efficiency": 0.8}


def test_a_dc_load_passes_no_inverter_and_none_is_bought():
    # A night takes 12 kWh, and would take 15 through the inverter.
    inverter = LOSSY | {"kw": 0.1, "cost_per_kw": 1000, "standby_w": 50}
    result = simulate_square(1, load=DC, inverter=inverter, battery={"capacity_kwh": 12})
    assert (result.design.unserved_kwh, result.design.inverter_kw, result.design.capital_cost) == (0, 0, 0)
    assert day_of(result, "discharge_kw") == pytest.approx([1] * 6 + [0] * 12 + [1] * 6)
    assert result.design.within_limits
    assert result.design.autonomy_hours == pytest.approx(12)


def test_a_generator_reaches_a_dc_load_through_the_charger():
    inverter = {"charger_efficiency": 0.8}
    result = simulate_square(1, load=DC, inverter=inverter, pv=None, battery=None, generator={"kw": 2})
    assert (result.design.generator_kwh, result.design.unserved_kwh) == pytest.approx((8760 / 0.8, 0))


def test_a_small_charger_leaves_a_dc_load_unserved_however_large_the_generator():
    inverter = {"charger_efficiency": 0.8, "charger_kw": 1}
    result = simulate_square(1, load=DC, inverter=inverter, pv=None, battery=None, generator={"kw": 2})
    assert result.design.unserved_kwh == pytest.approx(8760 * 0.2)


def test_the_grid_reaches_a_dc_load_through_the_charger_today_too():
    prices = {"tariff": [{"per_kwh": 0.2}]}
    result = simulate_square(1, load=DC, inverter={"charger_efficiency": 0.8}, prices=prices, battery=None)
    assert day_of(result, "import_kw") == pytest.approx([1.25] * 6 + [0] * 12 + [1.25] * 6)
    assert result.baseline.first_year_bill == pytest.approx(8760 * 1.25 * 0.2)


def test_only_the_ac_part_of_a_mixed_load_counts_for_the_inverter():
    radio = {"appliances": [{"watts": 500, "hours": 24}]} | DC
    result = simulate_square(1, load={"add": [radio]}, inverter=LOSSY | {"kw": 1}, battery={"capacity_kwh": 30})
    assert day_of(result, "discharge_kw")[0] == pytest.approx(1 / 0.8 + 0.5)
    assert day_of(result, "inverter_kw") == pytest.approx([1] * 24)
    assert result.design.overload_kw == 0


def test_a_planned_generator_serves_a_dc_load_at_full_power():
    # At full power it gives 3.2 kW through the charger, so it need run only 1 / 3.2 of the time.
    generator = {"kw": 4, "strategy": "perfect", "fuel_price_per_l": 1}
    result = simulate_square(1, load=DC, inverter={"charger_efficiency": 0.8}, pv=None, generator=generator)
    assert result.design.unserved_kwh == 0
    assert result.design.generator_hours == pytest.approx(8760 / 3.2, rel=0.02)


def van(load, **battery):
    return square_system(1, battery=battery) | {"load": {"appliances": [{"amps": 10, "hours": 24}]} | load}


def test_amps_are_taken_at_the_batterys_voltage():
    result = sizing.simulate(van(DC, voltage_v=12))
    assert result.years["load_kwh"][0] == pytest.approx(0.12 * 8760)
    assert "assumed-voltage" not in codes(result)
    assert codes(sizing.simulate(van(DC)))["assumed-voltage"] == "battery.voltage_v"


def test_amps_on_the_ac_side_are_refused():
    (problem,) = problems_of(sizing.load_scenario, van({}))
    assert problem.keys == ("load.coupling",)


def test_the_amps_of_a_file_need_a_stated_voltage(tmp_path):
    (tmp_path / "van.csv").write_text("Appliance,Amps,Hours per day\nFridge,5,12\n")
    scenario = square_system(1, load={"file": tmp_path / "van.csv"} | DC)
    assert sizing.simulate(scenario, {"battery.voltage_v": 12}).years["load_kwh"][0] == pytest.approx(0.72 * 365)
    assert "Fridge" in problems_of(sizing.simulate, scenario)[0]
