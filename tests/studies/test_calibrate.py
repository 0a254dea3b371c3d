"""`calibrate`, on check-ups made from a known law, and on files as owners keep them."""

import json
import tomllib

import numpy as np
import pandas as pd
import pytest
from helpers import codes, problems_of, run, simulate_square
from scipy.optimize import brentq

import sizing
from benchmarks import cells, checkups
from sizing.scenario.ageing import life_spread


def true_soh(days):
    """At 300 EFC a year. It lasts half as long as the prior's battery, and by other exponents."""
    return 1 - 0.035 * (days / 365) ** 0.55 - 0.06 * (days * 300 / 365 / 1000) ** 0.95


TRUE_YEARS = brentq(lambda days: true_soh(days) - 0.8, 1, 1e5) / 365


def readings(count=10, last=1100, noise=0.0, seed=0):
    days = np.linspace(0, last, count).round()
    soh = true_soh(days) + np.where(days > 0, np.random.default_rng(seed).normal(0, noise, count), 0)
    return pd.DataFrame({"days": days, "efc": days * 300 / 365, "soh": soh.round(6), "temperature_c": 25})


def fit(table, **keywords):
    return sizing.calibrate(table, "LFP", **keywords)


def holds_the_true_life(result):
    return result.life_years_low < TRUE_YEARS < result.life_years_high


@pytest.fixture(scope="module")
def plain():
    return fit(readings())


def test_clean_readings_give_the_life_and_no_warning(plain):
    assert plain.life_years == pytest.approx(TRUE_YEARS, rel=0.1)
    assert holds_the_true_life(plain)
    assert plain.checkups["predicted_soh"].tolist() == pytest.approx(readings()["soh"].tolist(), abs=0.004)
    assert plain.warnings == ()


def test_two_readings_give_a_wide_range_and_say_so(plain):
    result = fit(readings(2, 120))
    assert "few-checkups" in codes(result)
    assert result.life_years_high / result.life_years_low > 2 * plain.life_years_high / plain.life_years_low


@pytest.mark.parametrize("seed", range(3))
def test_two_hundred_noisy_readings(seed):
    result = fit(readings(200, noise=0.015, seed=seed))
    assert result.life_years == pytest.approx(TRUE_YEARS, rel=0.2)
    assert result.checkups.eval("low <= soh <= high").mean() == pytest.approx(0.8, abs=0.1)
    assert "capacity-knee" not in codes(result)


def test_a_row_with_no_reading_is_predicted_and_not_fitted(plain):
    result = fit(pd.concat([readings(), pd.DataFrame({"days": [2000]})]))
    row = result.checkups.iloc[-1]
    assert row["low"] < true_soh(2000) < row["high"]
    assert row["efc"] == pytest.approx(2000 * 300 / 365)
    assert result.life_years == pytest.approx(plain.life_years, rel=1e-3)


@pytest.mark.parametrize(
    ("column", "scale"), [("capacity_ah", 280), ("Capacity (kWh)", 5.12), ("SOH %", 100), ("soh", 100)]
)
def test_any_unit_gives_the_same_fit(plain, column, scale):
    table = readings()
    table[column] = table.pop("soh") * scale
    assert fit(table).life_years == pytest.approx(plain.life_years, rel=1e-3)


def test_capacities_that_begin_late_are_not_taken_for_new():
    table = readings(12, 1650)[4:]
    table["capacity_ah"] = table.pop("soh") * 280
    alone = fit(table)
    with_nominal = fit(table, nominal=280)
    assert alone.new_capacity == pytest.approx(280, rel=0.02)
    assert holds_the_true_life(alone)
    assert with_nominal.life_years == pytest.approx(TRUE_YEARS, rel=0.1)


def test_dates_give_a_date(plain, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    table = readings()
    table.insert(0, "time", pd.Timestamp("2020-01-01") + pd.to_timedelta(table.pop("days"), "D"))
    table.to_csv("c.csv", index=False)
    assert f"replace it in {2020 + int(plain.life_years)}" in run("calibrate", "c.csv")[1]
    assert tomllib.loads((tmp_path / "ageing.toml").read_text())["battery"]["ageing"] == plain.ageing
    late = fit(table[3:])
    assert (late.new_on, codes(late)) == ("2020-01-01", {"assumed-use": None})


def test_an_early_rise_is_no_knee_and_is_kept():
    table = readings(14)
    table["soh"] += 0.04 * (1 - np.exp(-table["days"] / 30))
    result = fit(table)
    assert result.life_years == pytest.approx(brentq(lambda days: true_soh(days) - 0.76, 1, 1e5) / 365, rel=0.15)
    assert result.warnings == ()


@pytest.mark.parametrize("step", [0.01, 0.02])
def test_a_bms_that_reports_in_steps(step):
    table = readings(150)
    result = fit(table.assign(soh=(table["soh"] / step).round() * step))
    assert result.life_years == pytest.approx(TRUE_YEARS, rel=0.15)
    assert "capacity-knee" not in codes(result)


def test_a_bms_that_still_says_full_gives_no_narrow_range():
    assert "few-checkups" in codes(fit(readings(12, 330).assign(soh=1.0)))


def test_a_knee_gets_a_notice_and_a_shorter_life():
    table = readings(16, noise=0.002)
    table["soh"] -= 0.06 * (np.maximum(table["days"] - 750, 0) / 350) ** 1.5
    result = fit(table)
    assert "capacity-knee" in codes(result)
    assert result.knee_days == pytest.approx(800, abs=120)
    assert result.life_years == pytest.approx(3.4, abs=0.3)


def test_a_knee_shows_even_in_five_readings():
    result = fit(readings(5, 1200).assign(soh=[1, 0.98, 0.97, 0.91, 0.83]))
    assert result.knee_days == 600
    assert result.life_years == pytest.approx(3.6, abs=0.3)


def test_a_faulty_battery_is_believed():
    last = fit(readings(3, 800).assign(soh=[1, 0.7, 0.45])).checkups.iloc[-1]
    assert 0.4 < last["low"] < last["high"] < 0.5


def test_one_wild_reading_is_left_out(plain):
    table = readings()
    table.loc[5, "soh"] = 0.6
    result = fit(table)
    assert (result.checkups["fitted"].sum(), list(codes(result))) == (9, ["rows-left-out"])
    assert result.life_years == pytest.approx(plain.life_years, rel=0.03)


def test_the_table_gives_the_same_life_at_a_site_and_in_a_car():
    # All three go between full and about 40 % once a day, at 30 C.
    table = readings().assign(efc=lambda rows: rows["days"] * 0.6, soc_min=0.4, soc_max=1, temperature_c=30)
    result = fit(table, end_of_life_soh=0.9)
    trip = {"leave": "00:00", "back": "12:00", "energy_kwh": 12}
    vehicle = {"battery_kwh": 20, "ageing": result.ageing, "temperature_c": 30, "soc_max": 1}
    car = sizing.ev_life({"vehicle": vehicle, "charger": {"charge_kw": 1, "efficiency": 1}, "trips": [trip]}).life
    assert (car.life_years, car.life_years_low, car.life_years_high) == pytest.approx(
        (result.life_years, result.life_years_low, result.life_years_high), rel=0.005
    )
    site = simulate_square(4, pv={"kwp": 2.01}, battery={"ageing": result.ageing, "temperature_c": 30})
    assert site.design.battery_life_years == pytest.approx(result.life_years, rel=0.03)
    assert life_spread(result.ageing).factor(0.1) == pytest.approx(result.life_years_low / result.life_years)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("days,efc,soh\n0,0,1\n100,80,0.98\n200,160,97\n", "line 4: soh is 97"),
        ("days,efc,soh\n0,0,280\n100,80,275\n", "line 2: soh is 280"),
        ("days,efc,soh\n0,0,1\n100,80,-0.9\n", "line 3: soh is -0.9"),
        ("days,efc,soh\n0,0,1\n200,80,0.98\n100,160,0.97\n", "line 4: time runs backward"),
        ("days,efc,soh\n0,0,1\n100,80,0.98\n200,60,0.97\n", "line 4: efc is 60"),
        ("days,efc,soh\n0,0,1\n100,80000,0.98\n", "line 3: efc is 80000"),
        ("cell,days,efc,soh\na,0,0,1\na,100,80,0.98\nb,200,90,1\n", "line 4: cell is b"),
        ("cell,days,efc,soh\n1,0,0,1\n1,100,80,0.98\n2,200,90,1\n", "line 4: cell is 2"),
        ("days,soh\n0,1\n900,0.8\n1000,1\n", "line 4: soh is 1, far above"),
        ("days,soh_a,soh_b\n0,1,1\n100,0.9,0.95\n", "one battery in a file"),
        ("days,capacity_ah\n0,280\n100,14.1\n", "line 3: capacity_ah is 14.1"),
        ("days,capacity_ah\n400,270\n500,\n", "two readings, or one and --nominal"),
        ("days,efc,soh\n0,0,1\n100,80,\n", "needs a reading"),
        ("efc,soh\n0,1\n80,0.98\n", "no column of time"),
        ("days,efc\n0,0\n100,80\n", "no column soh"),
        ("time,soh\n2024-01-15,0.85\n2025-01-15,0.82\n", "was not new"),
    ],
)
def test_bad_input_is_named(tmp_path, text, words):
    (tmp_path / "c.csv").write_text(text)
    assert words in problems_of(fit, tmp_path / "c.csv")[0]


def test_the_command_writes_its_report(tmp_path):
    readings().assign(notes="seen").to_csv(tmp_path / "c.csv", index=False)
    answer = json.loads(run("calibrate", tmp_path / "c.csv", "--json", "--out", tmp_path / "out")[1])
    assert {"predicted_soh", "low", "high"} < set(answer["checkups"][0])
    assert [notice["code"] for notice in answer["notices"]] == ["checkup-columns-unused", "assumed-chemistry"]
    assert {"ageing.toml", "report.html", "checkups.csv"} < {path.name for path in (tmp_path / "out").iterdir()}


def test_a_third_of_a_measured_cells_check_ups_foretell_its_last(shared):
    # The prior was set with these cells in view, so this guards the fit and is no evidence for it.
    rows = checkups.trial(cells.read_cells(shared).query(f"dataset != {cells.TOO_HOT!r}"))
    assert rows["error"].median() < 2
    assert rows["error"].quantile(0.9) < 4.5
    assert rows["held"].mean() > 0.75
