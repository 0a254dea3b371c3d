"""The docs and the stored format must stay true."""

import json
import re
import shlex
from pathlib import Path

import pytest
from helpers import HOUSE, ONE_DESIGN
from test_cli import run

import sizing
from docs import reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def test_the_scenario_reference_is_current():
    assert reference.PAGE.read_text(encoding="utf-8") == reference.page(), "Run: python docs/reference.py"


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_a_guides_examples_run(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = page.read_text("utf-8")
    for line in re.findall(r"^\$ sizing (.*)", text, re.MULTILINE):
        status, _, errors = run(*shlex.split(line))
        assert status == 0, f"{line}\n{errors}"
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(code, {})


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([-\w/.]+)", page.read_text("utf-8"))]
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_every_public_name_is_listed():
    page = (ROOT / "docs/commands.md").read_text("utf-8")
    assert [name for name in sizing.__all__ if f"`{name}" not in page] == []


def keys_of(value, prefix=""):
    if isinstance(value, dict):
        return {key for name, inner in value.items() for key in (prefix + name, *keys_of(inner, f"{prefix}{name}."))}
    return keys_of(value[0], prefix) if isinstance(value, list) and value else set()


def format_1_results():
    small = ONE_DESIGN | {"project.years": 1, "generator.kw": 1}
    results = [study(HOUSE, small) for study in (sizing.simulate, sizing.min_battery, sizing.sweep)]
    results += [
        sizing.risk(HOUSE, small | {"risk.futures": 2}),
        sizing.inspect("builtin:greensboro"),
        sizing.trip("udds"),
    ]
    results += [
        sizing.ageing(HOUSE.with_name("solar-day.csv"), "xu-lmo"),
        sizing.ev_life(HOUSE.with_name("commuter.toml")),
    ]
    results += [sizing.v2g(HOUSE.with_name("v2g.toml"), {"plan.days": 1})]
    return {result.command: keys_of(result.to_dict()) for result in results}


def test_results_keep_the_keys_of_format_1():
    promised, found = json.loads((ROOT / "tests/data/format_1.json").read_text()), format_1_results()
    assert {command: sorted(set(keys.split()) - found[command]) for command, keys in promised.items()} == {
        command: [] for command in promised
    }
