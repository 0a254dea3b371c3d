"""What was released keeps working. Every expected value here was written by that release itself."""

import json
import shutil
import tomllib
import zipfile
from pathlib import Path

import promises
import pytest

import sizing

DATA = Path(__file__).parents[1] / "data"
RELEASES = ("69d60b7", "810bbe9")
AS_RELEASED = {
    # The lodge's brief peak was checked against its inverter and its generator together.
    ("810bbe9", "lodge"): {"generator.helps_with_peaks": True},
}
"""Where a correction has changed an example's answer, these keys bring back what the release assumed."""


def stored(release, name):
    return json.loads((DATA / release / f"{name}.json").read_text())


def for_each(name):
    """Run a test for each entry of this record, in each release."""
    cases = [
        pytest.param(release, key, then, id=f"{release}-{key}")
        for release in RELEASES
        for key, then in stored(release, name).items()
    ]
    return pytest.mark.parametrize(("release", "name", "then"), cases)


def assert_same(now, then, rel):
    """Numbers may differ by the share `rel`. Everything else must be equal."""
    assert now == {key: pytest.approx(value, rel=rel) if type(value) is float else value for key, value in then.items()}


def test_the_version_is_the_packages_and_no_releases():
    project = tomllib.loads((DATA.parents[1] / "pyproject.toml").read_text())["project"]
    assert project["version"] == sizing.__version__
    assert sizing.__version__ not in [stored(release, "out/result")["version"] for release in RELEASES]


@for_each("names")
def test_a_public_name_keeps_its_arguments_and_fields(release, name, then):
    now = promises.names()[name]
    assert set(then["fields"]) <= set(now["fields"])
    by_place = [each for each in then["arguments"] if each[1] == "POSITIONAL_OR_KEYWORD"]
    assert now["arguments"][: len(by_place)] == by_place
    assert [each for each in then["arguments"] if each not in now["arguments"]] == []
    assert [each for each in now["arguments"] if each not in then["arguments"] and each[2] == "required"] == []


@for_each("commands")
def test_a_command_keeps_its_flags_and_needs_no_new_one(release, name, then):
    now = promises.commands()[name]
    assert set(then) <= set(now)
    assert [flag for flag, required in now.items() if required and not then.get(flag)] == []


@for_each("json_keys")
def test_a_result_keeps_its_json_keys(release, name, then):
    found = promises.keys_of(promises.small_runs(DATA / release / "examples")[name]().to_dict())
    assert sorted(set(then.split()) - found) == []


@pytest.mark.parametrize(
    "path", sorted(DATA.glob("*/examples/*.toml")), ids=lambda path: f"{path.parts[-3]}-{path.stem}"
)
def test_an_example_still_opens(path):
    assert isinstance(sizing.load_scenario(path), sizing.Scenario | sizing.CarScenario)


@for_each("headlines")
def test_an_examples_headline_figures_stand(release, name, then):
    found = promises.headline(DATA / release / "examples", name, AS_RELEASED.get((release, name)))
    assert found == pytest.approx(then, rel=1e-6)


@pytest.mark.parametrize("release", RELEASES)
def test_a_stored_result_runs_again_and_its_folder_is_taken_as_ours(release, tmp_path):
    folder = shutil.copytree(DATA / release / "out", tmp_path / "out")
    then = json.loads((folder / "result.json").read_text())
    headers = {path.name: path.read_text().splitlines()[0].split(",") for path in folder.glob("*.csv")}
    sizing.save(sizing.simulate(then["scenario"]), folder)
    now = json.loads((folder / "result.json").read_text())
    figures = {key: value for key, value in then.items() if isinstance(value, int | float)}
    assert {key: now[key] for key in figures} == pytest.approx(figures, rel=1e-9)
    for name, header in headers.items():
        assert (folder / name).read_text().splitlines()[0].split(",")[: len(header)] == header


@for_each("checkpoint_answers")
def test_a_stored_checkpoint_opens_and_loses_nothing(release, name, then, tmp_path):
    folder = shutil.copytree(DATA / release / "checkpoints" / name, tmp_path / "checkpoint")
    before = {path: path.read_bytes() for path in folder.iterdir()}
    function, overrides = promises.CHECKPOINTS[name]
    result = getattr(sizing, function)(DATA / release / "examples/house.toml", overrides, checkpoint=folder)
    found = vars(result.knee if function == "pareto" else result.design)
    assert_same({key: found[key] for key in then}, then, rel=1e-9)
    assert {path: path.read_bytes() for path in before} == before


def test_a_project_that_the_web_page_saved_still_runs(tmp_path):
    """The design is the one that the page gave, at 12,168 now and 10,700 in all."""
    with zipfile.ZipFile(DATA / "810bbe9/project.zip") as project:
        project.extractall(tmp_path)
    sizes = {"pv.kwp": 7.2, "battery.capacity_kwh": 15.36, "generator.kw": 1.5}
    inverter = {"inverter.options": [{"name": "Example 3 kW", "kw": 3, "standby_w": 25, "cost": 900}]}
    result = sizing.simulate(tmp_path / "scenario.toml", sizes | inverter)
    assert result.design.capital_cost == pytest.approx(12_168)
    assert round(result.design.npc, -2) == 10_700
    assert result.provenance["scenario"]["project"]["client"] == "District clinic"
