"""The docs must stay true."""

import re
import shlex
from pathlib import Path

import pytest
from helpers import run

import sizing
from docs import reference

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted(ROOT.glob("docs/*.md"))]


@pytest.mark.parametrize("name", reference.PAGES)
def test_a_generated_page_is_current(name):
    assert (ROOT / "docs" / name).read_text(encoding="utf-8") == reference.PAGES[name](), (
        "Run: python docs/reference.py"
    )


@pytest.mark.parametrize(
    "page", [page for page in PAGES if "```console" in page.read_text("utf-8")], ids=lambda page: page.name
)
def test_a_guides_examples_run(page, tmp_path, monkeypatch):
    """A block of `output` quotes what the command before it prints."""
    monkeypatch.chdir(tmp_path)
    text = page.read_text("utf-8")
    printed = ""
    for line, quoted in re.findall(r"^\$ sizing ([^\n]*)|^```output\n(.*?)```", text, re.MULTILINE | re.DOTALL):
        if line:
            status, printed, errors = run(*shlex.split(line))
            assert status == 0, f"{line}\n{errors}"
        assert " ".join(quoted.split()) in " ".join(printed.split())
    for code in re.findall(r"```python\n(.*?)```", text, re.DOTALL):
        exec(code, {})


def test_links_lead_somewhere():
    links = [(page, link) for page in PAGES for link in re.findall(r"\]\(([-\w/.]+)", page.read_text("utf-8"))]
    assert [link for page, link in links if not (page.parent / link).exists()] == []


def test_the_files_that_the_guides_name_exist():
    pattern = r"`((?:sizing|dispatch|models|tests|benchmarks|docs)/[a-z_0-9/.]+)`"
    named = {path for page in PAGES for path in re.findall(pattern, page.read_text("utf-8"))}
    assert len(named) > 20
    assert sorted(path for path in named if not (ROOT / path).exists()) == []


def test_every_public_name_is_listed():
    page = (ROOT / "docs/commands.md").read_text("utf-8")
    assert [name for name in sizing.__all__ if f"`{name}" not in page] == []
