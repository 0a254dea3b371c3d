import json

import numpy as np
import pytest
from helpers import problems_of, run, simulate_square, warned

import sizing
from benchmarks.calibrate import TABLE
from models.ageing import MODELS
from sizing.studies.init import EXAMPLES

COMMUTER = EXAMPLES["commuter"]


def routine(*trips, vehicle=None, **sections):
    car = {"battery_kwh": 50, "ageing": {"model": "fixed-life", "cycle_life": 1000}} | (vehicle or {})
    return sizing.ev_life(
        {"vehicle": car, "charger": {"charge_kw": 10, "efficiency": 1}, "trips": list(trips)} | sections
    )


@pytest.mark.parametrize("row", list(TABLE.query("use != 'second-life'").itertuples()), ids=lambda row: f"{row.Index}")
def test_arismendis_table_from_cycle_to_result(row):
    # The ageing rates are fitted to these rows, and the road loads to the two-cycle ones.
    changes = {"vehicle.model": row.vehicle, "trips.repeats": row.wltc_cycles_per_day}
    result = sizing.ev_life(COMMUTER, changes | ({} if row.use == "v2g" else {"export": None}))
    assert result.soc_after_driving * 100 == pytest.approx(row.soc_after_use_pct, abs=2)
    assert result.export_kwh_per_day == pytest.approx(row.export_kwh_per_day, abs=1)
    assert [100 * soh for soh in result.life.soh_by_year[4::2]] == pytest.approx(
        [row.soh_5y_pct, row.soh_7y_pct, row.soh_9y_pct], abs=1.5
    )


def test_the_commuter_case_runs_as_written(shared, tmp_path):
    answer = json.loads(run("ev-life", shared / "cases/commuter.toml", "--json", "--out", tmp_path)[1])
    assert (answer["soc_after_driving"], answer["export_kwh_per_day"]) == pytest.approx((0.818, 23.7), rel=0.003)
    assert answer["soh_by_year"][4::2] == pytest.approx([0.765, 0.680, 0.598], abs=0.015)
    assert answer["second_life"]["soh_by_year"][4::2] == pytest.approx([0.857, 0.804, 0.752], abs=0.015)


def test_a_week_on_paper():
    result = routine(
        {"days": "weekdays", "energy_kwh": 10, "distance_km": 60}, export={"kw": 5, "down_to_soc": 0.5, "days": "sun"}
    )
    assert (result.soc_after_driving, result.export_kwh_per_day) == pytest.approx((0.8, 25 / 7))
    for life, efc, cycles in ((result.life, 1.5, 6), (result.without_export, 1, 5)):
        weeks = 1000 / efc
        assert (life.life_years, life.cycles_to_end_of_life, life.km_to_end_of_life) == pytest.approx(
            (weeks * 7 / 365, weeks * cycles, weeks * 300), rel=2e-3
        )


def test_export_gives_way_to_charging():
    result = routine({"leave": "06:00", "back": "22:00", "energy_kwh": 20}, export={"kw": 10, "down_to_soc": 0})
    assert result.export_kwh_per_day == pytest.approx(30)
    assert not warned(result, "stops early")
    result = routine({"leave": "04:00", "back": "22:00", "energy_kwh": 20}, export={"kw": 10, "down_to_soc": 0})
    assert result.export_kwh_per_day == pytest.approx(20)
    assert warned(result, "stops early")


def test_charging_later_spares_a_battery_that_ages_when_full():
    trip = {"leave": "08:00", "back": "10:00", "energy_kwh": 20}
    lfp = {"ageing": "naumann-lfp"}
    assert (
        routine(trip, vehicle=lfp, charger={"start": "05:00"}).life.life_years
        > 1.2 * routine(trip, vehicle=lfp).life.life_years
    )


@pytest.mark.parametrize("name", MODELS)
def test_every_model_serves_both_lives(name):
    result = sizing.ev_life(COMMUTER, {"vehicle.ageing": name})
    assert result.life.life_years <= result.without_export.life_years * (1.25 if name == "perez-2017" else 1)
    assert len(result.second_life.soh_by_year) == 9
    assert (np.diff(result.second_life.soh_by_year) <= 0).all()


def test_cycles_may_deepen_as_the_battery_fades():
    changes = {"export": None, "trips.repeats": 6, "vehicle.ageing": "xu-lmo"}
    same, deeper = (sizing.ev_life(COMMUTER, changes | {"project.cycles_deepen": flag}).life for flag in (False, True))
    assert 0.85 * same.life_years < deeper.life_years < same.life_years


def test_the_second_life_restarts_or_carries_on():
    # A battery that ages by the root of time, and is next to unused, loses 20 % in T and 20 % x root 2 in 2 T.
    second = {"daily_use": [{"kw": 1e-6, "hours": 1}]}
    results = [
        routine(vehicle={"ageing": "naumann-lfp"}, second_life=second | {"carry_on": flag}) for flag in (False, True)
    ]
    life = results[0].life.life_years
    assert results[0].second_life.soh_by_year[8] == pytest.approx(1 - 0.2 * (9 / life) ** 0.5, abs=1e-3)
    assert results[1].second_life.soh_by_year[8] == pytest.approx((1 - 0.2 * (1 + 9 / life) ** 0.5) / 0.8, abs=1e-3)
    assert [warned(result, "optimistic") for result in results] == [True, False]


def test_the_second_life_ends_when_the_use_no_longer_fits():
    second = sizing.ev_life(COMMUTER, {"project.years": 30}).second_life
    soh = np.interp(second.delivers_until_years, range(1, 31), second.soh_by_year)
    assert soh * second.capacity_kwh == pytest.approx(14.8, rel=1e-3)


@pytest.mark.parametrize(
    ("trips", "words"),
    [
        ([{"energy_kwh": 60}], "cannot finish it"),
        ([{"energy_kwh": 30}, {"energy_kwh": 30}], "cannot finish the routine"),
        ([{"energy_kwh": 30, "leave": "01:00", "back": "23:00"}], "cannot finish the routine"),
        (
            [{"energy_kwh": 1, "leave": "08:00", "back": "12:00"}, {"energy_kwh": 1, "leave": "11:00"}],
            "before number 1 is back",
        ),
        ([{"energy_kwh": 1, "cycle": "udds"}], "keep only one"),
        ([{"energy_kwh": 1, "days": "summer"}], '"weekdays"'),
        ([{"energy": 1}], 'Did you mean "energy_kwh"?'),
        ([{"cycle": "udds"}], "vehicle.motor_kw"),
    ],
)
def test_a_routine_that_cannot_be_is_refused(trips, words):
    assert words in problems_of(routine, *trips)[0]


def test_a_used_battery_in_an_off_grid_system():
    used = simulate_square(battery={"capacity_kwh": 14, "initial_soh": 0.8, "cost_per_kwh": 100})
    assert (used.design.capacity_kwh, used.design.capital_cost) == pytest.approx((14, 1400))
    assert used.years["unserved_kwh"][1] == pytest.approx(0.8 * 365)
    assert used.trajectory["soc"].max() == pytest.approx(1)


LEAF = {"model": "nissan-leaf-40", "ageing": "xu-lmo"}


def test_a_timer_waits_for_its_next_time_and_no_longer():
    def life(**timer):
        trip = {"days": ["mon"], "leave": "08:00", "back": "18:00", "energy_kwh": 28}
        return sizing.ev_life({"vehicle": LEAF, "charger": timer, "trips": [trip]})

    assert life(start="18:00").life.life_years == pytest.approx(life().life.life_years)
    assert life().life.life_years == pytest.approx(7.19, abs=0.005)
    # Monday's 17:00 has passed, so it is Tuesday's.
    assert life(start="17:00").week["time_h"].tolist()[:3] == pytest.approx([8, 18, 41])


def test_the_car_charges_in_any_stay_at_home():
    rounds = [
        {"leave": "23:00", "back": "02:00", "energy_kwh": 15},
        {"leave": "03:00", "back": "06:00", "energy_kwh": 15},
    ]
    result = sizing.ev_life({"vehicle": LEAF, "trips": rounds})
    assert result.soc_after_driving == pytest.approx(result.week["soc"].max() - (30 - 7.4 * 0.93) / 40)


def test_the_export_follows_the_last_trip_of_a_day_that_passes_midnight():
    rounds = [
        {"leave": "23:00", "back": "02:00", "energy_kwh": 5},
        {"leave": "03:00", "back": "06:00", "energy_kwh": 5},
    ]
    week = routine(*rounds, export={"kw": 10, "down_to_soc": 0.3}).week
    assert (week["time_h"][week["soc"] < 0.301] % 24).tolist() == pytest.approx([9] * 7)


@pytest.mark.parametrize("seed", range(12))
def test_shifting_the_whole_routine_round_the_clock_changes_no_life(seed):
    rng = np.random.default_rng(seed)
    minutes = np.sort(rng.choice(np.arange(0, 1440, 10), 2 * rng.integers(1, 4), replace=False)).reshape(-1, 2)
    trips = [(*pair, rng.uniform(1, 5), rng.choice(7, rng.choice([1, 5, 7]), replace=False)) for pair in minutes]
    timer = rng.integers(1440)
    names = ["mon", "tue", "wed", "thu", "fri", "sat", "sun"]

    def life(shift):
        def clock(minute):
            return "{:02}:{:02}".format(*divmod((minute + shift) % 1440, 60))

        shifted = [
            {"leave": clock(leave), "back": clock(back), "energy_kwh": kwh}
            | {"days": [names[(day + (leave + shift) // 1440) % 7] for day in days]}
            for leave, back, kwh, days in trips
        ]
        return routine(
            *shifted,
            vehicle={"ageing": ("xu-lmo", "naumann-lfp", "gasper-nmc")[seed % 3]},
            charger={"start": clock(timer)} if seed % 2 else {},
            export={"kw": 7, "down_to_soc": 0.5} if seed % 4 > 1 else None,
        ).life.life_years

    # Where in the week the life begins and ends is worth a few days.
    assert [life(shift) for shift in rng.integers(1, 1440, 3)] == pytest.approx([life(0)] * 3, abs=7 / 365)


def test_what_only_a_plan_uses_is_said_to_be_ignored():
    def ignored_keys(overrides):
        return [each.key for each in sizing.ev_life(COMMUTER, overrides).notices if each.code == "ignored-key"]

    of_a_plan = {"prices.tariff": [{"per_kwh": 0.2}], "charger.standby_w": 300, "trips.soc_at_leave": 0.8}
    assert ignored_keys(of_a_plan) == ["prices", "charger.standby_w", "trips.soc_at_leave"]
    assert ignored_keys({"charger.standby_w": 0}) == []
