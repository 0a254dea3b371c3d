import hashlib
import json
import os
import subprocess
import sys

import pandas as pd
import pytest
from helpers import HOUSE, ONE_DESIGN, run, simulate_square

import sizing
from benchmarks.measure import as_flags
from sizing.readers.table.files import builtin_path
from sizing.studies.init import EXAMPLES

RECORD = {"capacity_ah", "capacity_kwh", "pv_kwp", "wind_count", "generator_kw", "soc_min", "soc_max", "npc", "lcoe"}
RECORD |= {"capital_cost", "battery_life_years", "battery_replacements", "unserved_fraction", "unserved_kwh"}
RECORD |= {"unserved_hours", "generator_hours", "fuel_l", "co2_kg"}
SMALL = ONE_DESIGN | {"project.years": 2, "battery.calendar_life_years": 2}


def strict_json(text):
    return json.loads(text, parse_constant=lambda name: pytest.fail(f"{name} is not JSON"))


def test_simulate_prints_what_the_function_returns_and_writes_the_folder(tmp_path):
    status, out, _ = run("simulate", HOUSE, "--json", "--out", tmp_path / "a" / "b", "--trajectory", settings=SMALL)
    answer = strict_json(out)
    folder = tmp_path / "a" / "b"
    assert status == 0
    assert answer == sizing.simulate(HOUSE, SMALL).to_dict() == json.loads((folder / "result.json").read_text())
    assert set(answer) >= RECORD
    assert set(answer["years"][1]) >= {
        "soh",
        "unserved_kwh",
        "generator_kwh",
        "generator_hours",
        "fuel_l",
        "spilled_kwh",
    }
    assert pd.read_csv(folder / "years.csv")["soh"].tolist() == pytest.approx([year["soh"] for year in answer["years"]])
    assert len(pd.read_csv(folder / "trajectory.csv")) == 2 * 8760


def test_a_result_holds_defaults_versions_and_hashes():
    answer = sizing.simulate(HOUSE, SMALL | {"pv.tilt_deg": None}).to_dict()
    assert (answer["format_version"], answer["version"]) == (1, sizing.__version__)
    assert (answer["scenario"]["pv"]["losses"], answer["scenario"]["pv"]["tilt_deg"]) == (0.14, 36.1)
    expected = hashlib.sha256(builtin_path("builtin:greensboro").read_bytes()).hexdigest()
    assert answer["inputs"]["weather"]["sha256"] == expected
    assert sizing.simulate(answer["scenario"]).design.npc == answer["npc"]


@pytest.mark.parametrize(
    ("command", "tables"), [("min-battery", ["curve"]), ("sweep", ["designs", "front"]), ("pareto", ["front"])]
)
def test_searches_give_design_records(command, tables, tmp_path):
    settings = SMALL | {"battery.capacity_ah": [0, 100, 200], "generator.kw": 1}
    status, out, _ = run(command, HOUSE, "--json", "--out", tmp_path, settings=settings)
    assert status == 0
    for table in tables:
        assert all(set(record) >= RECORD for record in strict_json(out)[table])
        assert len(pd.read_csv(tmp_path / f"{table}.csv")) == len(strict_json(out)[table]) > 0


def test_the_demo_gives_a_front_and_the_smallest_battery(tmp_path):
    status, out, err = run("demo", "--out", tmp_path)
    answer = json.loads((tmp_path / "result.json").read_text())
    assert status == 0
    assert f"{answer['min_battery']['capacity_ah']:g} Ah" in out
    assert answer["min_battery"]["unserved_kwh"] == answer["min_battery"]["generator_kw"] == 0
    assert answer["cheapest"]["npc"] < answer["knee"]["npc"] < answer["longest_lived"]["npc"]
    assert "calendar_life_years" in err


def test_the_reference_back_end_gives_the_same_answer():
    settings = SMALL | {"project.years": 1, "battery.calendar_life_years": 1, "battery.soc_initial": 0}
    npc = [
        strict_json(run("simulate", HOUSE, "--json", "--backend", name, settings=settings)[1])["npc"]
        for name in ("numpy", "numba")
    ]
    assert npc[0] == pytest.approx(npc[1], rel=1e-9)


def test_bad_input_exits_with_2_and_writes_nothing(tmp_path):
    status, out, err = run("pareto", HOUSE, "--json", "--out", tmp_path / "out", settings={"pv.kwp": -1, "pv.x": 1})
    assert (status, len(strict_json(out)["problems"])) == (2, 2)
    assert "pv.kwp = -1" in err
    assert not (tmp_path / "out").exists()
    assert run("simulate", tmp_path / "absent.toml")[0] == 2


@pytest.mark.parametrize("command", ["min-battery", "pareto", "sweep"])
def test_no_design_exits_with_3(command):
    status, out, err = run(command, HOUSE, "--json", settings=SMALL | {"generator.kw": 0, "pv.kwp": 0.5})
    assert status == 3
    assert "too little generation" in err
    assert not strict_json(out).get("front")


def test_init_never_overwrites(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run("init")[0] == 0
    assert (tmp_path / "house.toml").read_text() == EXAMPLES["house"].read_text()
    (tmp_path / "house.toml").write_text("mine")
    assert run("init")[0] == run("init", "hose")[0] == 2
    assert (tmp_path / "house.toml").read_text() == "mine"


def test_init_writes_an_examples_meter_file_beside_it_but_over_no_other(tmp_path):
    assert run("init", "retrofit", "--out", tmp_path / "first.toml")[0] == 0
    assert run("init", "retrofit", "--out", tmp_path / "second.toml")[0] == 0
    (tmp_path / "sample-meter.csv").write_text("mine")
    status, _, errors = run("init", "retrofit", "--out", tmp_path / "third.toml")
    assert (status, "sample-meter.csv already exists" in errors) == (2, True)
    assert (tmp_path / "sample-meter.csv").read_text() == "mine"
    assert not (tmp_path / "third.toml").exists()


def test_the_folder_replaces_our_own_files_but_no_others(tmp_path):
    sizing.save(simulate_square(1), tmp_path)
    sizing.save(simulate_square(2), tmp_path)
    assert len(pd.read_csv(tmp_path / "years.csv")) == 2
    (tmp_path / "years.csv").write_text("my notes")
    before = {path.name: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(sizing.InputError, match=r"years\.csv"):
        sizing.save(simulate_square(3), tmp_path)
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == before
    assert run("demo", "--out", tmp_path / "years.csv")[0] == 2


def test_a_users_text_stays_text_in_the_report(tmp_path):
    attack = "</script><img src=x onerror=alert(1)>"
    project = {"name": attack, "currency": "</script><b>"}
    sizing.save(simulate_square(project=project, pv={"cost_per_kwp": 1}), tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "<img src=x" not in page
    assert "</script><b>" not in page
    assert "&lt;img src=x" in page


def python(code, folder):
    environment = os.environ | {"PYTHONPATH": str(HOUSE.parents[2])}
    return subprocess.run([sys.executable, "-c", code], cwd=folder, env=environment, capture_output=True, text=True)


def test_help_loads_nothing_heavy(tmp_path):
    code = (
        "import sys, atexit, sizing.cli; atexit.register(lambda: "
        "print(*sys.modules)); sys.argv[1:] = ['--help']; sizing.cli.main()"
    )
    words = set(python(code, tmp_path).stdout.split())
    assert {"min-battery", "typer"} <= words
    assert not words & {"numba", "pvlib", "pymoo", "pyomo", "pandas"}


def test_simulate_loads_no_charts_no_search_and_no_solver(tmp_path):
    arguments = ["simulate", str(HOUSE), *as_flags(SMALL)]
    code = "import sys, atexit, sizing.cli; atexit.register(lambda: print(*sys.modules)); "
    words = set(python(f"{code} sys.argv[1:] = {arguments}; sizing.cli.main()", tmp_path).stdout.split())
    assert {"lasts", "numba"} <= words
    assert not words & {"plotly", "jinja2", "pymoo", "pyomo", "highspy"}


def test_a_users_models_file_is_named_as_the_cause(tmp_path):
    (tmp_path / "models.py").write_text("")
    assert "models.py hides battery-sizing's own 'models'" in python("import sizing", tmp_path).stderr.splitlines()[-1]


def test_every_public_name_can_be_imported():
    assert all(getattr(sizing, name).__name__ == name for name in sizing.__all__)
