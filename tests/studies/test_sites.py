import json

import pandas as pd
import pytest
from helpers import run

import sizing

SITE = (
    '[load]\nprofile = "constant"\nannual_kwh = 8760\n[project]\nyears = 1\n[generator]\nkw = [0.5, 1, '
    "2]\ncost_per_kw = 1\n"
)


def test_a_bad_site_in_a_folder_does_not_stop_the_others(tmp_path):
    for name, text in {"a": SITE, "b": "[load", "c": SITE.replace("8760", "17000")}.items():
        (tmp_path / f"{name}.toml").write_text(text)
    status, out, err = run("sites", tmp_path, "--json")
    assert [(each["status"], each["generator_kw"]) for each in json.loads(out)["sites"]] == [
        ("ok", 1),
        ("bad-input", None),
        ("ok", 2),
    ]
    assert (status, "b.toml is not valid TOML" in err) == (0, True)


def test_a_table_of_overrides_whose_names_stay_text(tmp_path):
    (tmp_path / "s.toml").write_text(SITE)
    (tmp_path / "t.csv").write_text(
        "My sites\nname;load.annual_kwh\n=cmd();4000,5\n<b>x</b>;\nunclear;17,000\nhuge;99999\n"
    )
    result = sizing.sites(tmp_path / "s.toml", tmp_path / "t.csv")
    assert result.sites["generator_kw"][:2].tolist() == [0.5, 1]
    assert result.sites["status"][2:].tolist() == ["bad-input", "too-little-generation"]
    sizing.save(result, tmp_path / "out")
    assert pd.read_csv(tmp_path / "out/sites.csv")["site"][0] == "'=cmd()"
    assert "<b>x" not in (tmp_path / "out/report.html").read_text(encoding="utf-8")


def test_a_table_that_is_no_file_is_refused():
    with pytest.raises(sizing.InputError, match="must be a file"):
        sizing.sites("s.toml", pd.DataFrame({"name": ["a"]}))
