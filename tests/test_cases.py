"""Whole scenarios on real files."""

import pytest
from helpers import HOUSE, NO_FADE

import sizing


def test_ouessant_gives_the_figures_of_the_microgrids_package(shared):
    # Computed by microgrids 0.3.1 for its own example.
    result = sizing.simulate(shared / "cases/ouessant.toml")
    first = result.years.iloc[0][["generator_kwh", "generator_hours", "fuel_l", "spilled_kwh", "unserved_kwh"]]
    assert first.tolist() == pytest.approx([1_672_884.36, 3310, 401_492.25, 1_041_263.90, 0], rel=1e-5)
    assert (result.design.npc, result.design.lcoe) == pytest.approx((21_890_027.73, 0.229248), rel=1e-5)

    first = sizing.simulate(shared / "cases/ouessant.toml", {"generator.kw": 900}).years.iloc[0]
    assert (first["unserved_kwh"], first["unserved_hours"]) == pytest.approx((65_059.16, 364), rel=1e-5)


def test_the_house_case_is_the_example(shared):
    case = sizing.load_scenario(shared / "cases/house.toml")
    example = HOUSE
    assert case.model_dump() == sizing.load_scenario(example, {"project.name": None}).model_dump()


IDEAL = {"inverter.standby_w": 0, "battery.ageing": NO_FADE, "project.years": 1}


def test_the_retrofit_has_the_meters_bill_and_the_savings_of_its_minutes(shared):
    # The savings were computed by another program, on the minutes from which the quarter hours were summed.
    result = sizing.best(shared / "cases/retrofit.toml", IDEAL)
    assert result.baseline.first_year_bill == pytest.approx(486.47, abs=0.005)
    saved = [486.47 - each["first_year_bill"] for each in result.runners_up]
    assert saved == pytest.approx([0, 359, 523, 541], rel=0.02, abs=0.005)


def test_an_energy_manager_lowers_the_retrofits_bill_further_than_no_timer_does(shared):
    quote = {"name": "A", "kwh": 5, "kw": 2.5, "cost": 3100}
    nights = [{"per_kwh": 0.33}, {"per_kwh": 0.10, "between": "00:30-05:30"}]
    changes = {"battery.options": [quote], "prices.tariff": nights, "project.years": 1}
    plain, managed = (
        sizing.simulate(shared / "cases/retrofit.toml", changes | {"grid.strategy": each}).on_grid.bill_after["bill"]
        for each in ("self-consumption", "predictive")
    )
    assert managed < plain


def test_the_towers_own_generator_burns_what_its_least_load_takes(shared):
    # On paper: 12 kW at its least load of 30 %, in every hour.
    result = sizing.simulate(shared / "cases/tower.toml", {"pv.kwp": 0, "battery.capacity_kwh": 0})
    assert result.baseline.fuel_l / 15 == pytest.approx(8760 * (0.08 * 12 + 0.25 * 3.6))
    assert (result.baseline.kind, result.design.capital_cost, result.saving) == ("existing", 0, 0)
