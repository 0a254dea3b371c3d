"""Whole scenarios on real files."""

import pytest
from helpers import HOUSE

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
