"""A physical setting is stated once, and reaches compiled code by its name."""

from dataclasses import fields

import pytest
from helpers import square_system

import sizing
from dispatch.parameters import parameters_of
from models.equipment import Battery, Generator, Grid, Inverter
from sizing.site.build import build_site


@pytest.mark.parametrize(
    ("part", "key", "value"),
    [
        ("battery", "self_discharge_per_month", 0.03),
        ("battery", "max_c_rate", 0.7),
        ("generator", "min_load", 0.35),
        ("inverter", "efficiency", 0.91),
    ],
)
def test_a_key_reaches_the_kernel_under_its_own_name(part, key, value):
    sections = {"generator": {"kw": 1}, "inverter": {"kw": 3}, "battery": {}}
    sections[part][key] = value
    site = build_site(sizing.load_scenario(square_system(**sections)))
    assert getattr(getattr(parameters_of(site.system), part), key) == value


@pytest.mark.parametrize("record", [Battery, Inverter, Generator, Grid])
def test_every_number_of_a_record_is_handed_on(record):
    site = build_site(sizing.load_scenario(square_system()))
    numbers = getattr(parameters_of(site.system), record.__name__.lower())
    assert {each.name for each in fields(record) if each.type in (float, bool)} <= set(numbers._fields)


@pytest.fixture
def derated(monkeypatch):
    monkeypatch.setattr(Generator, "output_per_rated_kw", property(lambda generator: 0.5))


@pytest.mark.parametrize("backend", ["numba", "numpy"])
def test_both_simulators_take_the_generators_power_from_its_record(derated, backend):
    # Half of 1.5 kW leaves 0.25 kW of the load unserved.
    scenario = square_system(1, pv=None, battery=None, generator={"kw": 1.5})
    assert sizing.simulate(scenario, backend=backend).design.unserved_kwh == pytest.approx(0.25 * 8760)


def test_the_search_takes_the_generators_power_from_its_record(derated):
    # A surge of 8 kW takes a rating of 16, which costs far less than the battery that could start the motor instead.
    battery = {"capacity_kwh": [0, 10], "cost_per_kwh": 1000}
    generator = {"kw": "auto", "cost_per_kw": 100}
    result = sizing.best(square_system(1, pv=None, load={"surge_kw": 8}, battery=battery, generator=generator))
    assert result.design.capacity_kwh == 0
    assert 16 <= result.design.generator_kw < 16.6
