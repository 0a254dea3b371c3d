import pickle

import numpy as np
import pytest
from helpers import HOUSE, ONE_DESIGN, problems_of, simulate_square, warned

import sizing
from sizing.scenario.overrides import parse_settings
from sizing.scenario.values import values_of
from sizing.search.space import search_space
from sizing.studies.init import EXAMPLES


@pytest.mark.parametrize("example", [*EXAMPLES, *(f"marquino-{case}" for case in range(1, 11))])
def test_examples_are_valid(example, tmp_path):
    assert sizing.load_scenario(sizing.init(example, tmp_path)).project.name


def test_a_load_of_ones_own_is_not_scaled_to_the_profile_that_it_replaces():
    own = {"load.appliances": [{"watts": 100, "hours": 24}]}
    assert sizing.load_scenario(HOUSE, own).load.annual_kwh is None
    assert sizing.load_scenario(HOUSE, {"load.annual_kwh": 500, **own}).load.annual_kwh == 500
    assert sizing.load_scenario(HOUSE, {"load.profile": "farm"}).load.annual_kwh == 1325
    scaled = sizing.load_scenario(HOUSE, {**own, "load.annual_kwh": 500})
    assert sizing.load_scenario(scaled, own).load.annual_kwh == 500


def test_the_house_spans_161424_designs():
    space = search_space(sizing.load_scenario(HOUSE))
    assert space.size == 161_424
    assert space.axes[1].values[[2, -1]].tolist() == [1.2, 4.4]


def test_every_problem_is_reported_at_once():
    wrong = {
        "pv.kwp": -1,
        "pv.tilt": 30,
        "battery.charge_efficiency": 92,
        "battery.ageing": "nauman-lfp",
        "battery.soc_min": 1,
        "weather.file": "nowhere.epw",
        "project.timezone": "Europe/Madird",
        "generator.kw": None,
        "invertor.kw": 1,
    }
    text = "\n".join(problems := problems_of(sizing.load_scenario, HOUSE, wrong))
    assert len(problems) == len(wrong)
    for words in (
        "pv.kwp = -1: must be at least 0",
        'pv.tilt = 30: no such key. Did you mean "tilt_deg"?',
        "battery.charge_efficiency = 92: must be at most 1. It is a fraction: for 92 %, write 0.92.",
        '"nauman-lfp": not known. Did you mean "naumann-lfp"?',
        "battery.soc_min = 1: must be below battery.soc_max",
        'weather.file = "nowhere.epw": there is no file',
        'Did you mean "Europe/Madrid"?',
        "generator.kw is missing",
        '[invertor]: no such section. Did you mean "inverter"?',
    ):
        assert words in text


@pytest.mark.parametrize(
    ("overrides", "words"),
    [
        ({"pv.kwp": {"min": 3, "max": 1, "step": 1}}, "max must be at least min"),
        ({"pv.kwp": {"min": 1, "max": 3, "step": 0}}, "step above 0"),
        ({"pv.kwp": {"min": 1, "max": 3}}, "pv.kwp.step is missing"),
        ({"pv.kwp": {"min": 0, "max": 1e9, "step": 1e-9}}, "Take a larger step"),
        ({"pv.kwp": []}, "at least 1"),
        ({"pv.kwp": [1, "2"]}, 'pv.kwp = "2": must be a number'),
        ({"pv.kwp": float("nan")}, "finite"),
        ({"pv.kwp": True}, "must be a number"),
        ({"wind.count": 1.5}, "whole number"),
        ({"pv": 3}, "must be a section"),
        ({"pv.years": 3}, "belongs under [project]"),
        ({"pv.kwp": None, "pv.kwpp": 3}, 'Did you mean "kwp"?'),
        ({"battery.ageing.end_of_life": 0.7}, 'Did you mean "end_of_life_soh"?'),
        ({"battery.ageing.end_of_life_soh": 70}, "write 0.7"),
        ({"battery.capacity_kwh": 5, "battery.capacity_ah": 100}, "keep only one"),
        ({"battery.temperature_c": 298}, "at most 80"),
        ({"battery.temperature_c": "wether"}, 'Did you mean "weather"?'),
        ({"search.objectives": ["npc", "life"]}, "battery_life_years"),
        ({"weather.file": "builtin:greensborough"}, 'Did you mean "builtin:greensboro"?'),
        ({"weather.file": "https://example.invalid/a.epw"}, "nothing is downloaded"),
        ({"weather": None, "wind": None}, "[pv] has no weather"),
        ({"load": None}, "load.file is missing"),
        ({"wind.power_curve": [[5, 0], [4, 100]]}, "speeds that rise"),
    ],
)
def test_one_mistake_gives_one_message(overrides, words):
    (problem,) = problems_of(sizing.load_scenario, HOUSE, overrides)
    assert words in problem


def test_settings_are_toml_or_bare_words():
    settings = [
        "pv.kwp=[1, 2.5]",
        "battery.ageing=fixed-life",
        "battery.ageing.cycle_life = 500",
        "battery.capacity_kwh=7",
    ]
    scenario = sizing.load_scenario(HOUSE, parse_settings(settings))
    assert values_of(scenario.pv.kwp) == [1, 2.5]
    assert scenario.battery.ageing == {"model": "fixed-life", "cycle_life": 500}
    assert (scenario.battery.capacity_kwh, scenario.battery.capacity_ah) == (7, None)
    assert "KEY=VALUE" in problems_of(parse_settings, ["pv.kwp"])[0]


def test_a_scenario_object_is_frozen_and_can_be_varied():
    scenario = sizing.load_scenario(HOUSE, ONE_DESIGN)
    varied = sizing.load_scenario(scenario, {"pv.kwp": np.arange(1, 3), "wind.count": np.int64(2)})
    assert (scenario.pv.kwp, varied.pv.kwp, varied.wind.count) == (2.4, [1, 2], 2)
    with pytest.raises(ValueError, match="frozen"):
        scenario.pv.kwp = 1


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_scenario_opens_as_windows_saves_it(tmp_path, encoding):
    text = HOUSE.read_text().replace("Off-grid house", "Cabaña").replace("\n", "\r\n")
    (tmp_path / "s.toml").write_bytes(text.encode(encoding))
    assert sizing.load_scenario(tmp_path / "s.toml") == sizing.load_scenario(
        tmp_path / "s.toml", {"project.name": "Cabaña"}
    )


def test_broken_toml_is_shown_with_its_line(tmp_path):
    (tmp_path / "s.toml").write_text("[pv]\nkwp = 2,5\n")
    assert "kwp = 2,5" in problems_of(sizing.load_scenario, tmp_path / "s.toml")[0]


def test_simulate_names_the_sizes_to_fix():
    (problem,) = problems_of(sizing.simulate, HOUSE, {"wind.count": 0})
    assert "--set pv.kwp=" in problem
    assert "wind.count" not in problem


def test_a_missing_price_is_pointed_out():
    assert warned(simulate_square(), "counted as free: pv.cost_per_kwp, battery.cost_per_kwh")


def test_a_problem_carries_its_key():
    (problem,) = problems_of(sizing.load_scenario, HOUSE, {"battery.soc_min": 2})
    assert problem.keys == ("battery.soc_min",)


def test_a_scenario_with_ranges_goes_to_another_process():
    scenario = sizing.load_scenario(HOUSE, {"battery.soc_max": {"min": 0.8, "max": 1, "step": 0.1}})
    assert values_of(pickle.loads(pickle.dumps(scenario)).battery.soc_max) == [0.8, 0.9, 1]
