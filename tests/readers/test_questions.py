"""A reader that cannot tell asks, and its question carries the key that answers it and the choices."""

import pickle

import openpyxl
import pytest
from helpers import HOURS, problems_of, square_system

import sizing


def table(path, header, cells, times=HOURS):
    path.write_text("\n".join([header, *(f"{time:%Y-%m-%d %H:%M},{cells}" for time in times)]))
    return str(path)


def question_about(section, **keys):
    (problem,) = problems_of(sizing.simulate, square_system(**{section: keys}))
    return problem


def test_a_load_with_several_series_offers_them(tmp_path):
    problem = question_about("load", file=table(tmp_path / "a.csv", "time,Shed (kW),Barn (kW)", "1,2"))
    assert problem.keys == ("load.column", "load.file")
    assert problem.choices == ("Shed (kW)", "Barn (kW)")


def test_a_misspelt_column_offers_the_right_ones(tmp_path):
    problem = question_about("pv", file=table(tmp_path / "a.csv", "time,East (kW)", "1"), column="Est")
    assert problem.keys[0] == "pv.column"
    assert problem.choices == ("East (kW)",)


def test_a_misspelt_column_of_wind_does_not_offer_the_times(tmp_path):
    problem = question_about("wind", file=table(tmp_path / "a.csv", "time,Turbine (kW)", "1"), column="Turbin")
    assert problem.choices == ("Turbine (kW)",)


def test_a_plan_with_no_prices_points_to_their_section():
    (problem,) = problems_of(sizing.v2g, {"vehicle": {"model": "nissan-leaf-40"}})
    assert problem.keys == ("prices",)


def test_a_workbook_offers_only_the_sheets_that_hold_data(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    for name in ("2023", "2024"):
        sheet = book.create_sheet(name)
        for hour in range(24):
            sheet.append([hour, 1.5])
    book.save(tmp_path / "a.xlsx")
    problem = question_about("load", file=str(tmp_path / "a.xlsx"))
    assert problem.keys[0] == "load.sheet"
    assert problem.choices == ("2023", "2024")


@pytest.mark.parametrize("times", [HOURS[:2000], HOURS.delete(range(100, 200))], ids=["short", "gap"])
def test_missing_hours_ask_how_to_fill_them(tmp_path, times):
    problem = question_about("load", file=table(tmp_path / "a.csv", "time,Load (kW)", "1", times))
    assert problem.keys == ("load.fill", "load.file")


def test_a_key_in_a_files_name_is_not_taken_for_the_answer(tmp_path):
    (path := tmp_path / "pv.column.csv").write_text("nothing,here")
    assert question_about("load", file=str(path)).keys == ("load.file",)


def test_a_question_comes_whole_from_another_process():
    error = pickle.loads(pickle.dumps(sizing.InputError("Which?", keys=["load.column"], choices=["a", "b"])))
    (problem,) = error.problems
    assert problem == "Which?"
    assert problem.keys == ("load.column",)
    assert problem.choices == ("a", "b")
