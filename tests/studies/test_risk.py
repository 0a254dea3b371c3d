import json

import numpy as np
import pandas as pd
import pytest
from helpers import HOUSE, SUN, daily, random_system, run, square_system, warned

import sizing
from dispatch.futures import Uncertainty, draw, written_out
from dispatch.simulator import Simulator
from sizing.search.monte_carlo import proportion_of

CALM = {"daily_load_noise": 0, "hourly_load_noise": 0, "load_growth_noise": 0, "price_noise": 0}
CLOUDY = SUN * np.random.default_rng(0).uniform(0.2, 1, 365).repeat(24)
SIZES = {"capacity_kwh": {"min": 10, "max": 80, "step": 1}, "cost_per_kwh": 100, "calendar_life_years": 3}


def test_a_lane_with_a_future_is_that_future_written_out_for_the_reference():
    system, designs = random_system(1, years=2)
    futures = draw(system, Uncertainty(1, 7, 15, 0.2, 0.3, 0.02, 0.01), np.random.default_rng(0), designs.size)
    together = Simulator(system).run(designs, futures=futures)
    for row in (0, 34):
        alone = Simulator(written_out(system, futures, row), "numpy").run(designs.part(row, row + 1))
        np.testing.assert_allclose(
            np.array(together.yearly)[:, row], np.array(alone.yearly)[:, 0], rtol=1e-9, atol=1e-7
        )


def test_futures_keep_the_seasons_the_years_and_the_mean_load():
    system, _ = random_system(0, years=6)
    day = np.arange(system.days)
    one = draw(system, Uncertainty(1, 7, 15, 0.2, 0.3, 0, 0), np.random.default_rng(0), 32)
    assert np.abs((one.weather_day - day + 182) % 365 - 182).max() == 15
    assert (one.load_factor.mean(), one.load_factor.std()) == pytest.approx((1, 0.2), abs=0.005)
    three = draw(system, Uncertainty(3, 7, 15, 0, 0, 0.1, 0), np.random.default_rng(0), 32)
    assert (three.weather_day % 365 == day % 365).all()
    assert {tuple(sorted(row)) for row in three.weather_day[:, : 3 * 365 : 365] // 365} == {(0, 1, 2)}
    assert three.load_factor[0, -1] == pytest.approx(1.1**5)


def test_with_nothing_uncertain_every_future_is_the_plain_run():
    result = sizing.risk(square_system(battery={"capacity_kwh": 11, "cost_per_kwh": 100}, risk=CALM | {"futures": 40}))
    assert (result.scenarios, result.probability_within_limit) == (40, 0)
    assert (result.npc_p10, result.npc_p90) == pytest.approx((result.design.npc,) * 2)
    assert (result.worst_outage.hours, result.worst_outage.unserved_kwh) == pytest.approx((1, 1))
    assert warned(result, "one year, resampled")


def test_the_probability_is_the_share_of_bad_years_drawn():
    index = pd.date_range("2021", "2025", freq="h", tz="UTC", inclusive="left")
    sun = daily([0] * 6 + [1] * 12 + [0] * 6, index).mask(index.normalize() == "2022-06-01", 0)
    result = sizing.risk(square_system(1, pv={"file": sun}, battery={"calendar_life_years": 1}, risk=CALM))
    assert result.probability_low < 0.75 < result.probability_high < result.probability_low + 0.06
    assert (result.worst_outage.date, result.worst_outage.hours) == ("06-01 14:00", 16)


def test_wilsons_interval():
    # Newcombe's (1998) example of 81 in 263.
    assert proportion_of(pd.Series([True] * 81 + [False] * 182))[1:] == pytest.approx((0.2553, 0.3662), abs=1e-4)


def test_it_works_with_no_settings_and_on_any_threads(tmp_path):
    sizes = {
        "pv.kwp": 4,
        "wind.count": 0,
        "battery.capacity_ah": 400,
        "battery.soc_max": 1,
        "generator.kw": 0,
        "project.years": 5,
        "battery.calendar_life_years": 5,
    }
    answers = [
        json.loads(run("risk", HOUSE, "--json", "--threads", n, "--out", tmp_path, settings=sizes)[1]) for n in (1, 3)
    ]
    assert answers[0] == answers[1]
    assert answers[0]["npc_p10"] < answers[0]["npc_p50"] < answers[0]["npc_p90"]
    assert set(answers[0]["ageing_models"]) == {
        "naumann-lfp",
        "wang-2011",
        "groot-2014-hourly",
        "groot-2014-yearly",
        "groot-2015",
    }
    assert any("Under naumann-lfp alone" in warning for warning in answers[0]["warnings"])
    assert len(pd.read_csv(tmp_path / "futures.csv")) == answers[0]["scenarios"] == 1000


def test_a_battery_chosen_at_95_percent_passes_about_that_share_of_fresh_futures():
    scenario = square_system(3, pv={"file": CLOUDY, "kwp": 5}, battery=SIZES)
    result = sizing.min_battery(scenario, {"search.confidence": 0.95})
    assert result.confidence["typical_year"] == sizing.min_battery(scenario).design
    assert result.design.capacity_kwh > result.confidence["typical_year"].capacity_kwh
    other_seed = sizing.risk(scenario, {"battery.capacity_kwh": result.design.capacity_kwh, "search.seed": 9})
    assert other_seed.probability_within_limit == pytest.approx(0.95, abs=0.035)
    assert result.confidence["on_fresh_futures"]["answer"]["probability"] == pytest.approx(0.95, abs=0.035)


def test_a_front_with_a_confidence_holds_the_smallest_safe_battery(tmp_path):
    scenario = square_system(
        2, pv={"file": CLOUDY, "kwp": [5, 7], "cost_per_kwp": 300}, battery=SIZES, search={"confidence": 0.9}
    )
    front = sizing.pareto(scenario)
    assert front.cheapest == sizing.min_battery(scenario).design
    assert front.cheapest.npc > front.confidence["typical_year"].npc
    assert "other futures" in sizing.save(front, tmp_path)[1].read_text(encoding="utf-8")
    with pytest.raises(sizing.NoDesignError, match=r"none in 0\.9 of the futures"):
        sizing.pareto(square_system(battery={"capacity_kwh": [12]}, search={"confidence": 0.9}))


@pytest.mark.parametrize(("others", "warns"), [(["fixed-life"], True), ([], False)])
def test_a_search_with_a_confidence_warns_of_about_the_ageing(others, warns):
    battery = {"capacity_kwh": [12, 30], "ageing": "naumann-lfp", "calendar_life_years": 1}
    futures = {"futures": 64, "futures_to_choose": 32, "ageing_models": others}
    result = sizing.min_battery(square_system(1, battery=battery, risk=futures, search={"confidence": 0.9}))
    assert warned(result, "kinder") == warns


@pytest.mark.slow
def test_ten_real_years_need_the_battery_of_their_worst_winter(shared):
    from benchmarks.weather_years import smallest_by_year

    sizes = smallest_by_year(shared / "samples/weather/pvgis_hourly_germany_1kWp_2007_2016.csv")
    assert sizes.pop("all ten") >= 0.9 * max(sizes.values()) > 1.5 * min(sizes.values())


def test_the_ageing_rate_is_drawn_from_the_spread_of_the_lifes_range():
    battery = {"ageing": "naumann-lfp", "calendar_life_years": 40}
    result = sizing.risk(square_system(1, battery=battery, risk=CALM | {"vary_ageing_rate": True, "futures": 31 * 32}))
    design = result.design
    assert list(result.ageing_models) == ["naumann-lfp"]
    found = (result.battery_life_years_p10, result.battery_life_years_p90)
    assert found == pytest.approx((design.battery_life_years_low, design.battery_life_years_high), rel=0.15)
