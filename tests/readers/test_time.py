"""Gaps, clock changes and zones: load and sun must stay in step."""

import numpy as np
import pandas as pd
import pytest
from helpers import HOURS, HOUSE, ONE_DESIGN, SUN, daily, problems_of, simulate_square, warned

import sizing

BY_HOUR = list(range(1, 25))


def run(load, zone="UTC", pv=None, years=1, **keys):
    return simulate_square(years, project={"timezone": zone}, load={"file": load, **keys}, pv=pv)


def local_year(zone, year=2023, step="h"):
    return pd.date_range(str(year), str(year + 1), freq=step, tz=zone, inclusive="left")


@pytest.mark.parametrize(
    "zone", ["Europe/Madrid", "Australia/Sydney", "Asia/Kolkata", "Australia/Adelaide", "America/Santiago"]
)
@pytest.mark.parametrize("form", ["zoned", "clock", "newest first", "even days"])
@pytest.mark.parametrize("year", [2023, 2024])
def test_the_load_keeps_its_clock_and_the_sun_its_own(zone, form, year):
    index = {"zoned": local_year(zone, year), "even days": local_year(None, year)}.get(
        form, local_year(zone, year).tz_localize(None)
    )
    load = daily(BY_HOUR, index)[:: -1 if form == "newest first" else 1]
    steps = run(load, zone, pv={"file": SUN, "kwp": 1}).trajectory
    clock = steps["input_time"]
    off_the_clock = (steps["load_kw"] != clock.dt.hour + 1).mean() * 8760
    # The load's year may change its clock on other days than the sun's: up to a week, twice.
    assert off_the_clock <= (1 if year == 2023 else 14 * 24)
    assert steps["pv_kw"].tolist() == clock.dt.tz_convert("UTC").dt.hour.between(6, 17).astype(float).tolist()
    assert steps["load_kw"].mean() == pytest.approx(12.5, rel=3e-4)


def test_load_and_pv_with_the_same_even_stamps_stay_together():
    both = daily([0.1] * 12 + [0.9] * 12, local_year(None))
    result = run(both, "Europe/Paris", pv={"file": both, "kwp": 1})
    assert result.trajectory["load_kw"].tolist() == result.trajectory["pv_kw"].tolist()


def test_a_year_from_july_is_matched_by_date():
    index = pd.date_range("2021-07-01", periods=8760, freq="h", tz="UTC")
    steps = run(pd.Series(index.month, index), pv={"file": SUN}).trajectory
    assert steps["load_kw"].tolist() == HOURS.month.tolist()


def test_365_days_around_a_leap_day_count_as_a_year():
    index = pd.date_range("2023-07-01", periods=8760, freq="h", tz="UTC")
    load = pd.Series(index.month + index.day / 100, index)
    steps = run(load, pv={"file": SUN}).trajectory.set_index("input_time")["load_kw"]
    assert (steps["2023-03-01 12:00"], steps["2023-06-30 12:00"]) == (3.01, 2.29)
    assert steps.sum() == pytest.approx(load.sum())


def test_a_leap_year_that_already_lacks_its_leap_day_is_whole():
    index = local_year("UTC", 2020)
    load = daily(BY_HOUR, index[(index.month != 2) | (index.day != 29)])
    assert run(load, "America/Denver").trajectory["load_kw"].tolist() == load.tolist()


def test_several_years_run_one_after_another_and_then_repeat():
    index = pd.date_range("2019", "2022", freq="h", tz="UTC", inclusive="left")
    years = run(daily([1] * 24), pv={"file": pd.Series((index.year - 2018) / 10, index), "kwp": 1}, years=5).years
    assert (years["pv_kwh"] / 876).tolist() == pytest.approx([1, 2, 3, 1, 2])


def test_a_finer_step_alone_changes_less_than_one_percent():
    hourly = pd.Series(np.random.default_rng(0).uniform(0.05, 0.3, 8760), HOURS)
    fine = pd.Series(hourly.to_numpy().repeat(4), local_year("UTC", step="15min"))
    settings = ONE_DESIGN | {"load.annual_kwh": None, "generator.kw": 0, "battery.capacity_ah": 100}
    coarse, finer = (sizing.simulate(HOUSE, settings | {"load.file": load}).design for load in (hourly, fine))
    for name in ("npc", "unserved_kwh", "battery_life_years"):
        assert getattr(finer, name) == pytest.approx(getattr(coarse, name), rel=0.01)


def test_a_short_gap_is_filled_and_reported():
    load = daily(BY_HOUR)
    result = run(load.drop(HOURS[5:7]))
    assert result.trajectory["load_kw"].tolist() == load.tolist()
    assert warned(result, "2 hours in all, which are filled with a straight line: 2023-01-01 05:00 to 2023-01-01 06:00")


@pytest.mark.parametrize(
    ("load", "words"),
    [
        (daily(BY_HOUR).drop(HOURS[240:300]), "no values from 2023-01-11 00:00 to 2023-01-13 11:00"),
        (daily(BY_HOUR).mask(HOURS[30] == HOURS, -999), "missing-value codes at 2023-01-02 06:00"),
        (daily(BY_HOUR)[:720], "2023-01-01 00:00 to 2023-01-30 23:00, which is 30 days"),
        (daily(BY_HOUR).mask(np.arange(8760) % 7 == 3), "lacks 14 % of its values"),
    ],
)
def test_long_gaps_codes_and_short_years_need_a_way_to_fill_them(load, words):
    (problem,) = problems_of(run, load)
    assert words in problem
    assert "load.fill" in problem
    assert run(load, fill="repeat").years["load_kwh"][0] == pytest.approx(300 * 365, rel=0.01)


def test_repeating_keeps_the_weekday_and_the_clock():
    index = local_year("Europe/Madrid")[: 28 * 24]
    steps = run(pd.Series(index.hour + 100 * index.day_of_week, index), "Europe/Madrid", fill="repeat").trajectory
    assert (
        steps["load_kw"].tolist() == (steps["input_time"].dt.hour + 100 * steps["input_time"].dt.day_of_week).tolist()
    )


def test_zero_is_a_way_to_fill():
    assert run(daily([1] * 24)[:720], fill="zero").years["load_kwh"][0] == 720


def test_a_negative_load_is_refused():
    assert "-2 kW at 2023-01-01 03:00" in problems_of(run, daily([1, 1, 1, -2] * 6))[0]


@pytest.mark.parametrize("southern", [False, True])
def test_the_household_profile_peaks_on_winter_evenings(southern):
    weather = pd.DataFrame({"ghi": SUN * 400, "temp_air": 15.0, "wind_speed": 3.0}).shift(731, "D")
    place = {"file": weather, "latitude_deg": -36 if southern else 36, "longitude_deg": 0}
    site = {"weather": place, "project.timezone": "UTC", "project.years": 1}
    load = sizing.simulate(HOUSE, ONE_DESIGN | site).trajectory.set_index("input_time")["load_kw"]
    assert load.sum() == pytest.approx(1325)
    assert (load["2025-07"].mean() > load["2025-01"].mean()) == southern
    assert all(
        load[month].groupby(lambda time: time.hour).mean().idxmax() in (18, 19) for month in ("2025-01", "2025-07")
    )
