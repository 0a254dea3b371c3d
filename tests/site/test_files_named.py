"""The files that a scenario names, and the settings for them."""

import pytest
from helpers import problems_of

import sizing
from sizing.scenario.site_notices import notices_of
from sizing.site.build import build_site

SITE = {"load": {"profile": "constant", "annual_kwh": 100}, "prices": {"tariff": [{"per_kwh": 0.2}]}}


@pytest.mark.parametrize("key", ["load.monthly_kwh", "prices.sell", "grid.outages"])
def test_a_file_within_a_section_is_listed_and_must_exist(key, tmp_path):
    path = tmp_path / "some.csv"
    (problem,) = problems_of(sizing.load_scenario, SITE, {key: {"file": path}})
    assert problem.startswith(f"{key}.file = ")
    assert "there is no file" in problem
    path.touch()
    assert sizing.load_scenario(SITE, {key: {"file": path}}).file_sections()[key].file == str(path)


@pytest.mark.parametrize(("key", "value"), [("load.cumulative", True), ("load.decimal", ","), ("load.fill", "zero")])
def test_a_setting_for_a_file_that_there_is_not_is_said_to_be_ignored(key, value):
    assert [(each.code, each.key) for each in notices_of(sizing.load_scenario(SITE, {key: value}))] == [
        ("ignored-key", key)
    ]


def test_appliances_follow_their_own_time_zone_and_take_no_step():
    lamp = {"project": {"timezone": "UTC"}, "load": {"appliances": [{"watts": 100, "between": "18-19"}]}}
    site = build_site(sizing.load_scenario(lamp, {"load.timezone": "UTC+09:00"}))
    assert site.timeline.times[site.system.load_kw.argmax()].hour == 9
    assert "ignored-key" not in {each.code for each in site.warnings}
    assert "Remove it" in problems_of(sizing.load_scenario, lamp, {"load.step_minutes": 30})[0]
