from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import problems_of
from tariffs import YEAR, billed, said

from models.equipment import OutageRate, draw_outages
from sizing.scenario.grid import GridSection, PricesSection
from sizing.scenario.loading import car_scenario, sizing_scenario
from sizing.site.files import read_files
from sizing.site.grid import outages_on, read_grid, tariff_on
from sizing.site.timeline import Timeline, common_timeline, subdivided

WEEKEND = {"tariff": [{"per_kwh": 0.1}, {"per_kwh": 0.3, "days": "weekends", "between": "17-21"}]}


def hours(start, zone="UTC", years=1):
    return pd.date_range(start, periods=8760 * years, freq="h", tz=zone)


def site(prices=None, outages=None, load=None, zone="UTC", folder=Path(), years=3, **sections):
    """The inputs, the tariff, the outages, and the local times of the steps."""
    load = {"profile": "constant", "annual_kwh": 1} if load is None else {"file": pd.Series(1.0, load, name="kW")}
    files = read_files(sizing_scenario({"project": {"timezone": zone}, "load": load, **sections}))
    inputs = read_grid(prices and PricesSection(**prices), GridSection(outages=outages), folder, files)
    coarse = common_timeline(files.years.values(), files.zone, years)
    step = np.gcd(coarse.step_minutes, inputs.step_minutes).item()
    timeline = Timeline(coarse.zone, step, subdivided(coarse.times, coarse.step_minutes, step))
    down = outages_on(inputs, timeline, years, 0)
    return inputs, tariff_on(inputs, files, timeline), down, timeline.times.tz_convert(zone)


def cuts(tmp_path, text, zone="UTC", **keys):
    (tmp_path / "cuts.csv").write_text(text)
    inputs, _, down, times = site(outages={"file": "cuts.csv", **keys}, folder=tmp_path, zone=zone)
    return inputs, down, times


def runs(down, times):
    return [f"{times[at]:%m-%d %H:%M}" for at in np.flatnonzero(np.diff(down, prepend=False))]


def test_weekdays_and_clock_changes_are_those_of_the_loads_own_year():
    load = hours("2023", "Europe/Berlin")
    pv = hours("2021", "Europe/Berlin")
    sun = {"kwp": 1, "file": pd.Series(0.2, pv, name="kW/kWp")}
    _, tariff, down, _ = site(WEEKEND, [{"days": "weekends", "between": "17-21"}], load, "Europe/Berlin", pv=sun)
    expected = (load.day_of_week >= 5) & (load.hour >= 17) & (load.hour < 21)
    assert np.array_equal(tariff.buy_per_kwh == 0.3, expected)
    assert np.array_equal(down, expected)


def test_a_load_without_dates_gets_a_notice_only_where_weekdays_matter():
    load = pd.RangeIndex(8760)
    assert said(site(WEEKEND, load=load)[0].notices, "assumed-weekdays")
    assert not said(site({"tariff": [{"per_kwh": 1}]}, load=load)[0].notices, "assumed-weekdays")


def test_one_typical_day_has_no_weekdays_to_get_wrong():
    assert not said(site(WEEKEND, load=pd.RangeIndex(24))[0].notices, "assumed-weekdays")


def test_a_year_from_july_is_billed_by_calendar_month():
    _, tariff, _, _ = site({"tariff": [{"per_kwh": 1}], "escalation_per_year": 0.5}, load=hours("2022-07"))
    assert billed(tariff, 1.0, 2).total[:, [1, 6]].tolist() == [[672, 744], [1008, 1116]]
    assert tariff.calendar.first_month == 6


@pytest.mark.parametrize(
    ("between", "load", "zone", "step"),
    [
        ("17-21", None, "UTC", 60),
        ("00:30-04:30", None, "UTC", 30),
        ("07:20-09:00", None, "UTC", 20),
        ("07:15-09:10", None, "UTC", 5),
        ("17-21", YEAR, "Asia/Kolkata", 30),
    ],
)
def test_the_step_fits_the_edges(between, load, zone, step):
    inputs, tariff, _, times = site({"tariff": [{"per_kwh": 0}, {"per_kwh": 1, "between": between}]}, None, load, zone)
    assert inputs.step_minutes == step
    assert runs(tariff.buy_per_kwh > 0, times)[0][6:8] == between[:2]


def test_prices_of_another_year_are_matched_by_date_and_sell_only_when_told():
    leap = pd.date_range("2024", "2025", freq="30min", tz="UTC", inclusive="left")
    file = pd.Series(leap.month + leap.day / 100, leap, name="EUR/kWh")
    inputs, tariff, _, times = site({"file": file}, load=hours("2022-07"))
    assert tariff.buy_per_kwh == pytest.approx((times.month + times.day / 100).to_numpy())
    assert (inputs.step_minutes, tariff.sell_per_kwh.any()) == (30, False)
    assert 'earn nothing. Set prices.sell_per_kwh, or prices.sell = "market"' in said(
        inputs.notices, "assumed-sell-price"
    )
    inputs, fixed, _, _ = site({"tariff": [{"per_kwh": 0.3}], "sell": {"file": file}}, load=hours("2022-07"))
    assert np.array_equal(fixed.sell_per_kwh, tariff.buy_per_kwh)
    assert list(inputs.sources) == ["prices.sell"]


def test_of_several_years_of_prices_the_loads_own_is_taken_and_the_rest_is_said_to_be_unused():
    index = hours("2021", years=3)
    inputs, tariff, _, _ = site({"file": pd.Series(index.year - 2020.0, index, name="EUR/kWh")}, load=hours("2022"))
    assert tariff.buy_per_kwh == pytest.approx(2)
    assert "3 years" in said(inputs.notices, "prices-part-used")


def test_with_no_prices_the_grid_is_free_and_hourly_peaks_get_a_notice():
    inputs, tariff, down, _ = site()
    assert (billed(tariff, 1.0).total.sum(), down, [each.code for each in inputs.notices]) == (0, None, ["free-grid"])
    assert "higher" in said(site(WEEKEND | {"demand_per_kw": 9})[0].notices, "demand-window")


@pytest.mark.parametrize(
    "text",
    [
        "start,end,hours\n2023-03-14T22:00,2023-03-15T00:30,2.5\n",
        "Ended;Started\n15.03.2023 00:30;14.03.2023 22:00\n",
        "2023-03-14 22:00,2023-03-15 00:30\n2023-03-14 23:00,2023-03-14 23:30\n",
        "date,from,to\n03/14/2023,10:00 pm,12:30 am\n",
        "StartDate,StartTime,EndDate,EndTime\n2023-03-14,22:00,2023-03-15,00:30\n",
        "start,duration_min\n2023-03-14 22:00,150\n",
        "start,finsh\n2023-03-14T20:00:00Z,2023-03-15T00:30:00+02:00\n",
        "start_utc,end_utc\n2023-03-14 20:00,2023-03-14 22:30\n",
    ],
)
def test_files_of_cuts(tmp_path, text):
    inputs, down, times = cuts(tmp_path, text, "Africa/Johannesburg")
    assert runs(down, times) == ["03-14 22:00", "03-15 00:30"]
    assert (inputs.step_minutes, inputs.outage_rate, list(inputs.sources)) == (30, None, ["grid.outages"])
    assert "The other days have no cuts" in said(inputs.notices, "outages-read")


def test_a_cut_over_new_year_wraps_and_odd_minutes_are_widened(tmp_path):
    inputs, down, times = cuts(tmp_path, "start,end,cause\n2023-12-31 23:02,2024-01-01 00:58,storm\n")
    assert runs(down, times) == ["01-01 00:00", "01-01 01:00", "12-31 23:00"]
    assert said(inputs.notices, "times-rounded")
    assert "not used: cause" in said(inputs.notices, "outages-read")


def test_a_file_of_two_years_is_not_folded_into_one(tmp_path):
    _, down, _ = cuts(tmp_path, "start,hours\n2021-02-01 10:00,1\n2022-12-01 10:00,5\n")
    assert down.reshape(3, 8760).sum(axis=1).tolist() == [1, 5, 1]


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("start,end\n2023-01-01 08:00,2023-01-01 09:00\n2023-01-02 10:00,2023-01-02 08:00\n", "line 3: the cut ends"),
        ("start,end\n2023-01-01 08:00,2023-01-01 09:00\n2023-01-02 10:00,\n", "line 3: end is"),
        ("start,end\n2023-02-30 08:00,2023-03-01 09:00\n", "line 2"),
        ("start,hours\n2023-01-01 08:00,-2\n", "line 2: the cut ends"),
        ("start,cause\n2023-01-01 08:00,storm\n", "does not say when its cuts end"),
        ("start,end\n01/02/2023 08:00,01/02/2023 09:00\n", "grid.outages.date_order"),
        ("a,b\n1,2\n", "no column of dates"),
        ("area,start,hours\nA,2023-01-01 08:00,2\nB,2023-01-02 08:00,2\n", "2 places"),
        ("date,hours\n2023-01-01,2\n2023-01-05,3\n", "no times of day"),
    ],
)
def test_bad_files_of_cuts_are_named(tmp_path, text, words):
    assert words in problems_of(cuts, tmp_path, text)[0]


@pytest.mark.parametrize(
    ("outages", "words"),
    [
        ("cuts.csv", 'write { file = "cuts.csv" }'),
        ({}, "grid.outages.file is missing"),
        ({"per_year": 3}, "grid.outages.mean_hours is missing"),
        ({"per_year": 3, "mean_hour": 2, "mean_hours": 2}, 'Did you mean "mean_hours"'),
        ([{"betwen": "1-2"}], 'Did you mean "between"'),
        ({"per_year": 1000, "mean_hours": 9}, "more hours than a year has"),
        ([{"between": "evening"}], "write times of day"),
    ],
)
def test_bad_outages_are_named(outages, words):
    assert words in problems_of(car_scenario, {"vehicle": {"battery_kwh": 9}, "grid": {"outages": outages}}, None)[0]


def test_a_real_year_of_load_shedding(shared):
    file = {"file": "samples/outages/stellenbosch_cuts_2023.csv"}
    inputs, _, down, _ = site(WEEKEND | {"sell_per_kwh": 0}, file, zone="Africa/Johannesburg", folder=shared)
    assert (inputs.step_minutes, down.sum() / 2, inputs.notices) == (30, 1930.5, ())


@pytest.mark.parametrize("step_hours", [1, 0.25])
def test_drawn_cuts_have_their_rate_and_length_on_any_step(step_hours):
    down = draw_outages(OutageRate(400, 3), int(50 * 8760 / step_hours), step_hours, np.random.default_rng(0))
    count = np.count_nonzero(down[1:] > down[:-1])
    assert (count / 50, down.sum() * step_hours / count) == pytest.approx((400, 3), rel=0.03)


def test_drawn_cuts_span_the_project_and_follow_the_seed():
    (inputs, _, down, _), (_, _, again, _) = (site(outages={"per_year": 20, "mean_hours": 0.5}) for _ in range(2))
    assert (inputs.step_minutes, len(down), inputs.outage_rate) == (15, 3 * 4 * 8760, (20, 0.5))
    assert np.array_equal(down, again)
    assert not np.array_equal(*down.reshape(3, -1)[:2])
    for rare in (0, 1e-300):
        assert not draw_outages(OutageRate(rare, 3), 100, 1, np.random.default_rng(0)).any()
