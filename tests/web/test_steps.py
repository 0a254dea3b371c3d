"""An opened scenario on each step of the page, with no browser."""

import pytest
from streamlit.testing.v1 import AppTest

from sizing.studies.init import example_scenario
from sizing.web.draft import Draft

STEPS = ("Place", "Load", "Grid", "Equipment")


def walk(scenario):
    """The scenario after every step has been shown, and the errors on the way."""
    app = AppTest.from_string("from sizing.web.size import size\nsize()", default_timeout=120)
    errors = []
    app.session_state["size draft"] = draft = Draft(scenario)
    for step in STEPS:
        app.session_state["step"] = step
        app.run()
        assert not app.exception
        errors += [each.value.replace("\\", "") for each in app.error]
    app.session_state["uploads"].cleanup()
    return draft.data, errors


@pytest.mark.parametrize("example", ["lodge", "backup", "house"])
def test_looking_at_a_scenario_changes_nothing(example):
    assert walk(example_scenario(example)) == (example_scenario(example), [])


@pytest.mark.parametrize(
    "scenario",
    [
        {"project": 5, "weather": "x", "load": [1], "pv": 3, "grid": 1, "prices": "cheap", "battery": [], "wind": True},
        {"weather": {"file": 5}, "load": {"appliances": [1, {"watt": [2]}], "growth_per_year": "2 %", "profile": {}}},
        {"load": {"file": [1], "column": {}}, "prices": {"tariff": [{"per_kwh": {}}, 2]}, "grid": {"outages": 3}},
        {"load": {"monthly_kwh": [1, 2]}, "inverter": {"options": "big"}, "battery": {"soc_min": 7, "ageing": 1}},
    ],
)
def test_a_scenario_of_the_wrong_shape_gets_messages(scenario):
    assert walk(scenario)[1]
