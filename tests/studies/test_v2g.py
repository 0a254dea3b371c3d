import itertools
import json
import time

import highspy
import numpy as np
import pandas as pd
import pytest
from helpers import codes, daily, problems_of, run, warned
from plans import EXAMPLE, check, plan, trip, wavy

import sizing
from dispatch.v2g import arrays, model
from dispatch.v2g.highs import Highs, SolverEffort, SolverError, set_option
from dispatch.v2g.problem import ChargingProblem
from dispatch.wear import WearPrices, fill_segments, follow_segments
from models.ageing import MODELS, rainflow


def test_one_round_on_paper():
    fees = {"prices__import_fee_per_kwh": 0.02, "prices__tax_rate": 0.25, "prices__export_fee_per_kwh": 0.05}
    result = plan([0.1, 0.5], charger__efficiency=0.9, vehicle__wear_cost_per_kwh=0.1, **fees)
    assert (result.plan.export_kwh, result.plan.wear_cost) == pytest.approx((1.62, 0.18))
    assert result.plan.energy_cost == pytest.approx(2 * 0.15 - 1.62 * 0.45)
    assert result.break_even_spread_per_kwh == pytest.approx(0.15 / 0.81 + 0.1 / 0.9 + 0.05 - 0.1)


@pytest.mark.parametrize("seed", range(8))
def test_small_cases_equal_brute_force(seed):
    # The cells gain at most 1 kWh a step and lose at most 4, so the optimum lies on whole kWh.
    prices = np.random.default_rng(seed).uniform(-0.6, 0.9, 5).round(2)
    changes = {"charger__efficiency": 0.5, "vehicle__battery_kwh": 4, "vehicle__wear_cost_per_kwh": 0.01}
    costs = [
        sum(
            price * (move * 2 if move > 0 else move / 2) + 0.01 * max(-move, 0)
            for price, move in zip(prices, moves, strict=True)
        )
        for moves in itertools.product(range(-4, 2), repeat=5)
        if sum(moves) >= 0 and all(0 <= 2 + level <= 4 for level in itertools.accumulate(moves))
    ]
    assert plan(prices, **changes).plan.total_cost == pytest.approx(min(costs), abs=1e-3)


def test_the_segments_cost_43_as_rainflow_does():
    soc = np.array([60, 10, 20, 30, 20, 30, 40, 50, 40, 30, 40, 30, 20, 10, 60]) / 100
    prices = 10 * np.diff(100 * (np.arange(11) / 10) ** 2)
    cycles = rainflow.count(soc)
    assert cycles.weight @ (100 * cycles.depth**2) == pytest.approx(43)
    assert follow_segments(fill_segments(0.6, 1, 10), 1, np.diff(soc))[1] @ prices == pytest.approx(43)

    # The programme too, when trips force the falls and targets the rises.
    moves = np.diff(soc)
    none = np.zeros(14)
    series = (none + 1e-3, none, none, none, 1.0 * (moves > 0), np.maximum(-moves, 0), soc[1:])
    problem = ChargingProblem(1, 1, 0, 1, 0.6, 0.6, 1, 0, 1, None, np.inf, np.inf, 25, *series)
    problem.__dict__["fullest_kwh"] = soc[1:]
    solved = Highs(time.monotonic() + 60, SolverEffort()).relaxed(
        model.build(problem, WearPrices(prices), None, arrays).programme()
    )
    assert solved.bound == pytest.approx(43 + 1e-3 * moves[moves > 0].sum())


def test_flat_prices_export_nothing_and_the_car_is_not_full_early():
    result = plan([0.2] * 48, vehicle__wear_cost_per_kwh=0.01, trips=trip("08:00", "18:00", 6, 1.0))
    assert result.plan.export_kwh == result.gain_per_year == 0
    assert np.flatnonzero(result.schedule["soc"] > 0.99).tolist() == [7, 31]


@pytest.mark.parametrize("name", ["xu-lmo", "datasheet", None])
def test_dearer_wear_never_raises_the_planned_wear(name):
    def used(price):
        wear = {"vehicle__ageing": name, "vehicle__replacement_cost": price, "vehicle__wear_cost_per_kwh": None}
        return (
            plan(wavy(14), **(wear if name else {"vehicle__wear_cost_per_kwh": price / 1e4})).plan.planned_wear_cost
            / price
        )

    shares = [used(price) for price in (100, 400, 1500, 6000)]
    assert shares == sorted(shares, reverse=True)
    assert shares[0] > shares[-1]


@pytest.mark.parametrize("hour", [5 * 24, 16 * 24])
def test_unpublished_prices_change_no_decision(hour):
    wear = {"vehicle__ageing": "xu-lmo", "vehicle__replacement_cost": 1500, "vehicle__wear_cost_per_kwh": None}
    changed = np.where(np.arange(20 * 24) < hour, wavy(20), 5 * wavy(20, seed=1)[::-1])
    before, after = (
        plan(prices, plan__foresight="day-ahead", **wear).schedule["soc"] for prices in (wavy(20), changed)
    )
    published = hour - 11
    assert before[:published].tolist() == after[:published].tolist()
    assert before[published:].tolist() != after[published:].tolist()


def test_at_negative_prices_it_never_flows_both_ways():
    result = plan([-1.0, -1.0], vehicle__soc_initial=1, charger__efficiency=0.8)
    assert result.plan.energy_cost == pytest.approx(-2 + 2 * 0.64, abs=1e-4)


def test_a_target_out_of_reach_gives_flat_out_charging_and_the_shortfall():
    result = plan([0.2] * 12, vehicle__soc_initial=0.1, trips=trip("03:00", "05:00", 2, 0.9))
    assert result.schedule["charge_kw"][:3].tolist() == pytest.approx([2, 2, 2])
    assert result.plan.shortfall_kwh == pytest.approx(2)
    assert warned(result, "2.0 kWh short")


def test_a_car_that_runs_empty_or_arrives_below_its_floor_recovers():
    result = plan([0.9] * 5 + [0.1] * 7, vehicle__soc_initial=0.05, vehicle__soc_min=0.4)
    assert result.schedule["soc"][:2].tolist() == pytest.approx([0.25, 0.4])
    assert plan(
        [0.1] * 12, vehicle__soc_initial=0.1, trips=trip("00:00", "02:00", 5)
    ).plan.shortfall_kwh == pytest.approx(4)


def test_a_trip_that_began_before_the_plan_and_empties_the_battery_is_a_shortfall():
    # Eight of the trip's ten hours are left, which take 6.4 kWh, and the car holds 1.
    result = plan([0.2] * 12, "2025-01-06 10:00", vehicle__soc_initial=0.1, trips=trip("08:00", "18:00", 8))
    assert result.plan.shortfall_kwh == pytest.approx(5.4)
    assert "departure-short" in codes(result)


@pytest.mark.parametrize(
    ("key", "value"), [("vehicle.soc_max", 0.8), ("grid.import_kw", 0.375), ("charger.charge_kw", 0.375)]
)
def test_a_shortfall_names_the_key_that_causes_it(key, value):
    # Each lets the car reach 8 of the 9 kWh that it asks for.
    result = plan([0.2] * 24, trips=trip("08:00", "10:00", 1, 0.9), **{key: value})
    assert (result.plan.shortfall_kwh, codes(result)["departure-short"]) == (1, key)


@pytest.mark.parametrize(("hours", "words"), [(12, "at 90 % and ends it at 68 %"), (19, "the 5.0 kWh"), (22, None)])
def test_a_car_that_cannot_regain_its_starting_energy_says_so(hours, words):
    # It leaves full, uses 0.8 kWh an hour until 18:00, and then charges 2 kWh an hour.
    result = plan([0.2] * hours, vehicle__soc_initial=0.9, trips=trip("08:00", "18:00", 8))
    assert warned(result, words) if words else "ends-lower" not in codes(result)


@pytest.mark.parametrize(("kwh", "told"), [(6, False), (8, True)])
def test_a_trip_that_passes_the_floor_says_so(kwh, told):
    result = plan([0.2] * 24, vehicle__soc_min=0.4, trips=trip("08:00", "18:00", kwh))
    assert ("trip-below-floor" in codes(result), warned(result, "down to 20 %")) == (told, told)


def test_a_start_off_the_quarter_hour_does_not_shift_the_tariff():
    result = sizing.v2g(EXAMPLE, {"plan.start": "2025-05-05 18:20", "plan.days": 0.25, "plan.wear_weights": []})
    prices = result.schedule.set_index("time")["price_per_kwh"].tz_convert("Europe/Madrid")
    assert [f"{time:%H:%M}" for time in prices.index[prices == 0.17][[0, -1]]] == ["19:00", "21:45"]
    assert warned(result, "begins at 18:15")
    assert warned(plan([0.2] * 4, plan__start="2025-01-06 01:30"), "begins at 01:00")
    assert "times-rounded" not in codes(plan([0.2] * 4, plan__start="2025-01-06 01:00"))


def test_a_time_to_start_charging_is_said_to_be_ignored():
    assert codes(plan([0.2] * 4, charger={"start": "23:00"}))["ignored-key"] == "charger.start"


def test_a_consumption_beside_a_trips_own_energy_is_said_to_be_ignored():
    given = {"leave": "01:00", "energy_kwh": 1, "kwh_per_100km": 20}
    assert "ignored-key" not in codes(plan([0.2] * 4, trips=[given]))
    assert codes(plan([0.2] * 4, trips=[given | {"distance_km": 9}]))["ignored-key"] == "trips.kwh_per_100km"


def test_a_rolling_plan_neither_fails_nor_empties_the_battery_each_night():
    prices = np.tile([0.3] * 8 + [0.1] * 8 + [0.2] * 8, 6)
    ahead, perfect = (plan(prices, plan__foresight=each) for each in ("day-ahead", "perfect"))
    assert ahead.schedule["soc"][23:-1:24].min() == pytest.approx(1)
    assert ahead.plan.total_cost == pytest.approx(perfect.plan.total_cost)


@pytest.mark.parametrize(("day", "hours"), [("2025-03-29", 71), ("2025-10-25", 73)])
@pytest.mark.parametrize("foresight", ["perfect", "day-ahead"])
def test_clock_changes_and_reading_our_own_schedule_back(day, hours, foresight, tmp_path):
    result = plan(
        wavy(4)[:hours], day, zone="Europe/Madrid", trips=trip("08:00", "18:00", 3), plan__foresight=foresight
    )
    away = result.schedule["time"][~result.schedule["plugged"]].dt.tz_convert("Europe/Madrid")
    assert away.dt.hour.tolist() == list(range(8, 18)) * 3
    sizing.save(result, tmp_path)
    again = {"prices__file": tmp_path / "schedule.csv", "prices__column": "price_per_kwh", "prices__unit": None}
    again = plan([0, 0], zone="Europe/Madrid", trips=trip("08:00", "18:00", 3), plan__foresight=foresight, **again)
    assert again.plan.total_cost == pytest.approx(result.plan.total_cost)


def test_quarter_hour_prices_are_not_taken_for_hourly_ones():
    assert plan(wavy(2).repeat(4), minutes=15).plan.total_cost == pytest.approx(plan(wavy(2)).plan.total_cost)


def test_charging_slows_near_full():
    quick, slow = (
        plan([0.2] * 24, trips=trip("12:00", "13:00", 1, 1.0), charger__taper_from_soc=each) for each in (None, 0.6)
    )
    assert (slow.schedule["charge_kw"][:12] > 0).sum() > (quick.schedule["charge_kw"][:12] > 0).sum() == 3


@pytest.mark.parametrize("export_kw", [0, 0.5, None])
def test_vehicle_to_home(export_kw):
    house = {"load": {"file": daily([0.5] * 24)}, "pv": {"kwp": 1, "file": daily([0] * 10 + [1.5] * 4 + [0] * 10)}}
    result = plan([0.3] * 48, grid__export_kw=export_kw, grid__import_kw=1, prices__export_fee_per_kwh=0.25, **house)
    assert result.plan.energy_cost == pytest.approx(2 * (12 - 6) * 0.3)
    assert result.plan.export_kwh == 0 < result.plan.discharged_kwh


def test_a_house_does_not_buy_and_sell_at_once_where_selling_pays_more():
    result = plan([0.1] * 4, load={"file": daily([1] * 24)}, prices__export_fee_per_kwh=-0.1)
    assert result.plan.energy_cost == pytest.approx(2 * 3 * 0.1 - 2 * 0.2)


@pytest.mark.parametrize("name", MODELS)
def test_every_model_prices_wear(name):
    """Spreads of every size are on offer, so a plan that paid nothing for wear would take those that do not pay."""
    spreads = np.geomspace(0.001, 0.6, 10).repeat(24) * np.tile([0] * 12 + [1] * 12, 10)
    wear = {"vehicle__ageing": name, "vehicle__replacement_cost": 1500, "vehicle__wear_cost_per_kwh": None}
    result = plan(0.1 + spreads, **wear)
    ours = result.plan
    heedless = result.baselines["wear_ignored"]
    smart = result.baselines["smart_charging"]
    assert ours.wear_cost == pytest.approx(1500 * 10 / 365 / ours.battery_life_years)
    assert result.solver["kept"] == "v2g"
    assert 0 < ours.export_kwh < 0.9 * heedless.export_kwh
    assert ours.total_cost < min(heedless.total_cost, smart.total_cost) - 0.01


def test_a_plan_for_tomorrow_and_its_report(tmp_path):
    tomorrow = {"plan.start": '"2025-05-05 18:00"', "plan.days": 1, "vehicle.soc_initial": 0.3}
    status, out, _ = run("v2g", EXAMPLE, "--out", tmp_path, settings=tomorrow)
    assert (status, out.startswith("Going by only 1 day, a two-way charger is")) == (0, True)
    assert list(pd.read_csv(tmp_path / "schedule.csv"))[:4] == ["time", "charge_kw", "discharge_kw", "soc"]
    answer = json.loads((tmp_path / "result.json").read_text())
    assert all(
        {"energy_cost", "wear_cost", "total_cost", "export_kwh", "shortfall_kwh"} <= set(each)
        for each in (answer, *answer["baselines"].values())
    )


def test_the_front_trades_life_for_export():
    front = sizing.v2g(EXAMPLE).front
    assert front["export_kwh"].is_monotonic_decreasing
    assert front["battery_life_years"].is_monotonic_increasing
    assert front["wear_weight"][front["gain_per_year"].idxmax()] == 1


def test_a_misspelt_solver_option_is_not_passed_over():
    with pytest.raises(SolverError, match="time_limt"):
        set_option(highspy.Highs(), "time_limt", 1.0)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"vehicle.replacement_cost": None}, "Wear has no price"),
        ({"prices": None}, "needs [prices]"),
        ({"prices.tariff": [{"per_kwh": 1, "between": "1-2"}]}, "without a price"),
        ({"trips": [{"energy_kwh": 1}]}, "needs its times"),
        ({"plan.start": "tomorrow"}, "write a date"),
        ({"plan.start": "9999-12-31"}, "must be in the years"),
        ({"charger.min_kw": 8}, "must not be above charger.charge_kw"),
        ({"plan.time_limit_s": 1e-9}, "no plan within plan.time_limit_s"),
    ],
)
def test_what_a_plan_lacks_is_named(changes, words):
    assert words in problems_of(sizing.v2g, EXAMPLE, changes)[0]


@pytest.mark.parametrize(
    ("name", "foresight"), [(m, f) for m in ("xu-lmo", "datasheet") for f in ("perfect", "day-ahead")]
)
@pytest.mark.slow
def test_a_year_of_finnish_prices(shared, name, foresight):
    result = check(
        sizing.v2g(
            shared / "cases/v2g.toml", {"vehicle.ageing": name, "plan.foresight": foresight, "plan.wear_weights": []}
        )
    )
    ours = result.plan
    smart = result.baselines["smart_charging"]
    assert (len(result.schedule), ours.shortfall_kwh) == (8784, 0)
    assert ours.total_cost < min(each.total_cost for each in result.baselines.values())
    assert ours.planned_wear_cost - smart.planned_wear_cost == pytest.approx(ours.wear_cost - smart.wear_cost, rel=0.15)
    assert result.schedule["soc"][result.schedule["plugged"].astype(int).diff(-1) == 1].min() >= 0.6 - 1e-6


def test_planning_in_pieces_costs_next_to_nothing_and_is_not_called_optimal(monkeypatch):
    wear = {"vehicle__ageing": "xu-lmo", "vehicle__replacement_cost": 1500, "vehicle__wear_cost_per_kwh": None}
    whole = plan(wavy(60), trips=trip("08:00", "18:00", 2), **wear)
    monkeypatch.setattr("dispatch.v2g.foresight.MOST_STEPS_AT_ONCE", 100)
    pieces = plan(wavy(60), trips=trip("08:00", "18:00", 2), **wear)
    assert pieces.plan.total_cost == pytest.approx(whole.plan.total_cost, rel=1e-3)
    assert (whole.solver["optimal"], pieces.solver["optimal"]) == (True, False)
