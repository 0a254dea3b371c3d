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
