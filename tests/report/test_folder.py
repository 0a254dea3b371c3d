import json
from pathlib import Path

import promises
import pytest
from helpers import HOUSE, ONE_DESIGN, problems_of, run, simulate_square

import sizing
from sizing.report.folder import files_of

SMALL = ONE_DESIGN | {"project.years": 1}


@pytest.fixture(autouse=True)
def no_charts(monkeypatch):
    """The page takes most of the time, and other tests look at it."""
    monkeypatch.setattr("sizing.report.page.report_html", lambda result: f"A page of {id(result)}")


@pytest.fixture(scope="module")
def results():
    return simulate_square(1), simulate_square(2)


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if path.name != ".sizing-files.json"}


def fail_renames(monkeypatch, *which):
    """Those of these numbers fail, as when a spreadsheet holds a file open."""
    replace = Path.replace
    calls = []

    def failing(source, target):
        calls.append(source)
        if len(calls) in which:
            raise PermissionError(13, "Permission denied")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)


def test_a_users_own_table_is_refused_before_the_work_starts(tmp_path, monkeypatch):
    (tmp_path / "designs.csv").write_text("mine")
    monkeypatch.setattr(sizing, "sweep", lambda *_, **__: pytest.fail("The sweep ran."))
    status, _, err = run("sweep", HOUSE, "--out", tmp_path)
    assert (status, "designs.csv is not an unchanged result of ours" in err) == (2, True)
    assert run("simulate", HOUSE, "--out", tmp_path, settings=SMALL)[0] == 0  # It writes no such file.
    assert (tmp_path / "designs.csv").read_text() == "mine"


@pytest.mark.parametrize("command", ["simulate", "min-battery", "sweep", "risk", "ageing", "ev-life"])
def test_what_a_command_writes_is_known_beforehand(command):
    result = promises.small_runs(HOUSE.parent)[command]()
    assert {f"{name}.csv" for name in result._tables()} <= set(files_of(result.command, trajectory=True))


def test_a_result_that_cannot_be_saved_is_still_printed(tmp_path, monkeypatch):
    fail_renames(monkeypatch, 2, 4)
    status, out, err = run("simulate", HOUSE, "--json", "--out", tmp_path, settings=SMALL)
    assert (status, json.loads(out)["capacity_ah"], "not saved" in err) == (2, 200, True)
    status, out, err = run("simulate", HOUSE, "--out", tmp_path, settings=SMALL)
    assert (status, "200 Ah" in out, "not saved" in err) == (2, True, True)


def test_our_stale_files_go_unless_they_were_changed(results, tmp_path):
    sizing.save(results[0], tmp_path, trajectory=True)
    (tmp_path / "notes.txt").write_text("mine")
    paths = sizing.save(results[1], tmp_path)
    assert set(contents(tmp_path)) == {"notes.txt", *(path.name for path in paths)}
    sizing.save(results[0], tmp_path, trajectory=True)
    (tmp_path / "trajectory.csv").write_text("with my notes")
    sizing.save(results[1], tmp_path)
    assert (tmp_path / "trajectory.csv").read_text() == "with my notes"


def test_a_result_that_the_next_run_reads_stays(results, tmp_path):
    sizing.save(results[0], tmp_path, trajectory=True)
    sizing.save(sizing.inspect(tmp_path / "trajectory.csv", kind="load", column="load_kw"), tmp_path)
    assert set(contents(tmp_path)) == {"trajectory.csv", "data.csv", "result.json", "report.html"}


@pytest.mark.parametrize("failing", [(1,), (2,), (5,), (9,), (12,), range(11, 99)], ids=str)
def test_after_a_failed_rename_the_next_try_works(failing, results, tmp_path, monkeypatch):
    sizing.save(results[0], tmp_path)
    before = contents(tmp_path)
    with monkeypatch.context() as patch:
        fail_renames(patch, *failing)
        assert "Close any of its files" in problems_of(sizing.save, results[1], tmp_path)[0]
    assert contents(tmp_path) == before or len(failing) > 1  # With more failures it cannot be undone.
    sizing.save(results[1], tmp_path)
    assert json.loads((tmp_path / "result.json").read_text()) == results[1].to_dict()


def test_a_list_that_names_a_file_elsewhere_removes_nothing(results, tmp_path):
    elsewhere = sizing.save(results[0], tmp_path / "a")[0]
    listed = json.loads((tmp_path / "a/.sizing-files.json").read_text())
    (tmp_path / "b").mkdir()
    (tmp_path / "b/.sizing-files.json").write_text(json.dumps({"../a/result.json": listed["result.json"]}))
    sizing.save(results[1], tmp_path / "b")
    assert elsewhere.exists()
