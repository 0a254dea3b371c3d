"""Checkpoints, and a real cluster on loopback."""

import json
import shutil
import signal
import socket
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import pandas as pd
import pytest
from helpers import HOUSE, ONE_DESIGN, problems_of, run, square_system

import sizing
from benchmarks.cluster import local_cluster
from sizing.work.checkpoint import Checkpoint

SPACE = {"project.years": 1, "battery.calendar_life_years": 1, "wind.count": 0, "generator.kw": 0.5}
FAILING_GRID = """
project = { years = 2, timezone = "America/New_York" }
weather = { file = "builtin:greensboro" }
load = { profile = "household", annual_kwh = 2000 }
pv = { kwp = "auto", panel_w = 400, cost_per_kwp = 900 }
battery = { capacity_kwh = "auto", cost_per_kwh = 300, calendar_life_years = 2 }
inverter = { options = [{ name = "small", kw = 0.3, cost = 200 }, { name = "large", kw = 2, cost = 500 }] }
generator = { options = [{ name = "none", kw = 0, cost = 0 }, { name = "petrol", kw = 1, cost = 9000 }] }
prices = { tariff = [{ per_kwh = 0.3 }] }
grid = { reserve_soc = [0.5, 1], outages = { per_year = 20, mean_hours = 4 } }
search = { population = 16, generations = 6, confidence = 0.8 }
risk = { futures = 64, futures_to_choose = 64, ageing_models = [] }
"""


@pytest.fixture(scope="module")
def failing_grid(tmp_path_factory):
    """A scenario with automatic sizes, products and a confidence; its answer; and the tasks that lead to that."""
    folder = tmp_path_factory.mktemp("grid")
    (folder / "site.toml").write_text(FAILING_GRID)
    answer = sizing.best(folder / "site.toml", checkpoint=folder / "whole").to_dict()
    return folder / "site.toml", answer, {path.name for path in folder.glob("whole/*.npz")}


def stopped(by, tasks, folder, *arguments):
    """Run a command until its checkpoint has so many tasks. Return its exit status and its errors."""
    command = [sys.executable, "-m", "sizing", *arguments, "--threads=1", "--checkpoint", folder]
    with subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True) as process:
        while len(list(folder.glob("*.npz"))) < tasks and process.poll() is None:
            time.sleep(0.002)
        process.send_signal(by)
        errors = process.communicate()[1]
    return process.returncode, errors


@pytest.mark.usefixtures("_ctrl_c_is_heard")
def test_best_goes_on_after_ctrl_c_and_after_a_kill_and_does_no_task_twice(failing_grid, tmp_path, monkeypatch):
    scenario, answer, tasks = failing_grid
    status, errors = stopped(signal.SIGINT, 3, tmp_path, "best", scenario)
    assert (status, "Traceback" in errors) == (130, False)
    assert stopped(signal.SIGKILL, len(tasks) * 2 // 3, tmp_path, "best", scenario)[0] == -signal.SIGKILL
    done = sorted(tmp_path.glob("*.npz"))
    done[0].write_bytes(done[0].read_bytes()[:100])
    left = tasks - {path.name for path in done[1:]}
    written = []
    put = Checkpoint.put
    heard = []
    monkeypatch.setattr(Checkpoint, "put", lambda self, key, table: written.append(key) or put(self, key, table))
    assert sizing.best(scenario, checkpoint=tmp_path, progress=lambda *at: heard.append(at)).to_dict() == answer
    assert 1 < len(left) < len(tasks) / 2
    assert sorted(f"{key}.npz" for key in written) == sorted(left)
    assert heard == sorted(heard)


@pytest.mark.usefixtures("_ctrl_c_is_heard")
def test_a_ctrl_c_that_a_library_swallows_still_stops_the_study(monkeypatch):
    def study(*arguments, progress, **keywords):
        with suppress(KeyboardInterrupt):
            signal.raise_signal(signal.SIGINT)
        progress(1, 2)
        raise AssertionError("It went on.")

    monkeypatch.setattr(sizing, "best", study)
    assert run("best", HOUSE)[0] == 130


def test_a_checkpoint_of_other_inputs_is_refused(tmp_path):
    first = sizing.risk(square_system(risk={"futures": 40}), checkpoint=tmp_path / "c")
    assert sizing.risk(square_system(risk={"futures": 40}), checkpoint=tmp_path / "c").to_dict() == first.to_dict()
    assert json.loads((tmp_path / "c/checkpoint.json").read_text())["format_version"] == 1
    assert (
        "other inputs" in problems_of(sizing.risk, square_system(3, risk={"futures": 40}), checkpoint=tmp_path / "c")[0]
    )
    assert "new or empty folder" in problems_of(sizing.risk, square_system(), checkpoint=tmp_path)[0]


def test_a_cluster_gives_the_local_results_even_when_a_worker_is_killed(failing_grid, tmp_path):
    one = ONE_DESIGN | {"project.years": 2, "risk.futures": 100, "risk.ageing_models": []}
    (tmp_path / "t.csv").write_text("pv.kwp\n2\n3\n")
    with local_cluster(2) as (address, workers):
        assert sizing.risk(HOUSE, one, scheduler=address).to_dict() == sizing.risk(HOUSE, one).to_dict()
        assert sizing.best(failing_grid[0], scheduler=address).to_dict() == failing_grid[1]
        dearer = {"alternatives": [{"name": "Dearer", "set": {"battery.cost_per_kwh": 900}}]} | SPACE
        here, there = (sizing.compare(HOUSE, dearer, scheduler=each).alternatives for each in (None, address))
        assert there == here
        pd.testing.assert_frame_equal(
            *(sizing.sites(HOUSE, tmp_path / "t.csv", SPACE, scheduler=each).sites for each in (address, None))
        )
        result = sizing.sweep(HOUSE, SPACE, scheduler=address, progress=lambda done, total: workers[0].kill())
        assert workers[0].poll() is not None
    pd.testing.assert_frame_equal(result.designs, sizing.sweep(HOUSE, SPACE).designs, check_exact=True)


@pytest.mark.filterwarnings("ignore::ResourceWarning")
def test_an_unreachable_scheduler_is_named(monkeypatch):
    monkeypatch.setattr("sizing.work.cluster._CONNECT_S", 0.3)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # It is held, but nothing listens on it.
        status, _, err = run("sweep", HOUSE, "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}", settings=SPACE)
    assert (status, "No scheduler answers" in err) == (2, True)


STORED = {
    "project": {"years": 1},
    "load": {"profile": "constant", "annual_kwh": 8760},
    "generator": {"kw": [0.5, 1, 2]},
}


def test_a_stored_checkpoint_of_format_1_opens_and_its_outdated_work_is_done_again(tmp_path):
    folder = shutil.copytree(Path(__file__).parents[1] / "data/checkpoint_1", tmp_path / "c")
    before = set(folder.iterdir())
    assert sizing.sweep(STORED, checkpoint=folder).designs["unserved_fraction"].tolist() == [0.5, 0, 0]
    assert before < set(folder.iterdir())
