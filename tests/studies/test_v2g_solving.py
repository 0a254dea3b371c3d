"""The model of record, plans with binaries, and the limits on solving."""

import _thread
import itertools
import threading
import time

import highspy
import numpy as np
import pyomo.environ as pyo
import pytest
from helpers import codes, daily
from plans import CARS, EXAMPLE, check, plan, trip, wavy

import sizing
from dispatch.v2g import highs
from dispatch.wear import flat_prices
from sizing.report.v2g import summary

NIGHT = CARS / "night-tariff.toml"
HARD = {"plan.days": 14, "plan.max_gap": 0, "vehicle.ageing": "xu-lmo"}
"""HiGHS cannot prove this in minutes."""
WEAR = {"vehicle__ageing": "xu-lmo", "vehicle__replacement_cost": 1500, "vehicle__wear_cost_per_kwh": None}
HOUSE = {"load": {"file": daily([0.4] * 18 + [1.5] * 6)}, "pv": {"kwp": 2, "file": daily([0] * 10 + [1] * 5 + [0] * 9)}}


@pytest.mark.parametrize(
    "changes",
    [
        {"charger__taper_from_soc": 0.7, "trips": trip("08:00", "18:00", 3, 0.8), **WEAR},
        {"charger__min_kw": 1, "charger__standby_w": 100, "vehicle__wear_cost_per_kwh": 0.01, **HOUSE},
        {"prices__sell_per_kwh": 0.1, "prices__demand_per_kw": 2, "plan__sell_grid_energy": False, **HOUSE},
        {"prices__metering": "net-metering", **HOUSE, **WEAR, "vehicle__ageing": "naumann-lfp"},
    ],
    ids=["wear", "charger", "peak", "netting"],
)
def test_the_pyomo_model_written_to_an_lp_file_has_our_cost(changes, tmp_path):
    prices = {"prices__file": None, "prices__unit": None, "plan__days": 1}
    prices["prices__tariff"] = [{"per_kwh": 0.05}, {"per_kwh": 0.3, "between": "18-22"}]
    result = plan([0, 0], charger__efficiency=0.9, **prices, **changes)
    ours = result.plan.energy_cost + result.plan.planned_wear_cost
    model = result.model()
    model.write(str(tmp_path / "plan.lp"), io_options={"symbolic_solver_labels": True})
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("mip_rel_gap", 0)
    solver.readModel(str(tmp_path / "plan.lp"))
    solver.run()
    assert result.solver["optimal"]
    assert result.plan.discharged_kwh > 0
    assert solver.getObjectiveValue() == pytest.approx(ours, rel=1e-5)
    pyo.SolverFactory("highs").solve(model)
    assert pyo.value(model.objective) == pytest.approx(ours, rel=2e-4)


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("by", ["branching", "levels"])
def test_a_real_charger_beside_a_house_equals_brute_force(seed, by, monkeypatch):
    # Every corner of the cost lies on a whole kW, and so does the optimum.
    if by == "levels":
        monkeypatch.setattr("dispatch.v2g.optimiser._QUICK_ONCE", 0)
    rng = np.random.default_rng(seed)
    buy = rng.uniform(0.05, 0.6, 5).round(2)
    load = rng.integers(1, 4, 5)
    least = seed % 3 + 1
    standby = seed % 2
    moves = np.array(list(itertools.product([0, *range(least, 4), *range(-3, 1 - least)], repeat=5)))
    levels = 2 + moves.cumsum(axis=1)
    grid = load + moves + standby * (moves != 0)
    costs = (np.where(grid > 0, buy, 0.25) * grid + 0.02 * np.maximum(-moves, 0)).sum(axis=1)
    best = costs[(levels >= 0).all(axis=1) & (levels <= 4).all(axis=1) & (levels[:, -1] >= 2)].min()
    charger = {"charge_kw": 3, "efficiency": 1, "min_kw": least, "standby_w": 1000 * standby}
    changes = {"vehicle__battery_kwh": 4, "vehicle__wear_cost_per_kwh": 0.02, "prices__sell_per_kwh": 0.25}
    result = plan(buy, charger=charger, load={"file": daily([*load] + [1] * 19)}, **changes)
    assert result.plan.total_cost == pytest.approx(best, abs=1e-4)
    assert result.solver["optimal"] or by == "levels"


def test_the_night_tariff_beats_every_baseline_and_states_its_gap():
    result = check(sizing.v2g(NIGHT))
    assert result.plan.total_cost < 58 < min(each.total_cost for each in result.baselines.values())
    assert 0 < result.solver["gap"] < 0.06
    assert (result.solver["optimal"], result.solver["timed_out"]) == (False, False)
    assert codes(result)["not-proven-optimal"] == "plan.max_gap"


def test_the_stated_gap_holds_the_proven_optimum():
    settings = {"plan.days": 2, "plan.wear_weights": [], "vehicle.wear_cost_per_kwh": 0.02}
    settings |= {"charger.min_kw": 1.4, "charger.standby_w": 200}
    quick = sizing.v2g(NIGHT, settings)
    proven = sizing.v2g(NIGHT, settings | {"plan.max_gap": 0})
    assert (quick.solver["optimal"], proven.solver["optimal"]) == (False, True)
    cost = quick.plan.total_cost
    assert cost * (1 - quick.solver["gap"]) <= proven.plan.total_cost <= cost + 1e-6
    assert cost == pytest.approx(proven.plan.total_cost, rel=0.005)


def test_the_time_limit_covers_all_solves_and_leaves_a_plan_with_its_gap():
    sizing.v2g(NIGHT, {"plan.days": 0.25})  # So that nothing is compiled within the limit.
    result = check(sizing.v2g(NIGHT, HARD | {"plan.time_limit_s": 3}))
    assert (result.solver["timed_out"], result.solver["optimal"]) == (True, False)
    assert result.solver["highs_seconds"] < 5, "Each solve has had a limit of its own."
    assert 0.005 < result.solver["gap"] < 0.06
    assert f"{result.solver['gap'] * 100:.2f} % above" in next(n for n in result.notices if n.code == "time-limit")
    assert result.plan.total_cost < result.baselines["fixed_export"].total_cost


def test_with_no_time_for_the_plan_the_best_baseline_stands_in_and_the_first_sentence_says_so(monkeypatch):
    def use_up_the_time(done, _):
        if done == 1:
            later = time.monotonic() + 1000
            monkeypatch.setattr(time, "monotonic", lambda: later)

    result = check(sizing.v2g(NIGHT, {"plan.days": 7, "plan.time_limit_s": 600}, progress=use_up_the_time))
    assert result.plan.total_cost == min(each.total_cost for each in result.baselines.values())
    assert (result.solver["gap"], result.solver["optimal"]) == (None, False)
    assert "ran out" in summary(result).sentences[0]


@pytest.mark.usefixtures("_ctrl_c_is_heard")
def test_ctrl_c_stops_a_solve(monkeypatch):
    whole = highs.Highs.whole
    before = set(threading.enumerate())

    def interrupted(*arguments):
        threading.Timer(0.3, _thread.interrupt_main).start()
        return whole(*arguments)

    monkeypatch.setattr(highs.Highs, "whole", interrupted)
    with pytest.raises(KeyboardInterrupt):
        sizing.v2g(NIGHT, HARD | {"plan.time_limit_s": 60})
    for thread in set(threading.enumerate()) - before:
        thread.join(10)
        assert not thread.is_alive()


@pytest.mark.parametrize("foresight", ["perfect", "day-ahead"])
def test_a_plan_that_the_true_model_shows_to_be_dearer_is_not_kept(foresight, monkeypatch):
    monkeypatch.setattr("dispatch.wear.Wear.prices_near", lambda *_, **__: flat_prices(0.0))
    result = check(sizing.v2g(EXAMPLE, {"plan.foresight": foresight, "plan.days": 7, "vehicle.replacement_cost": 2e4}))
    assert result.solver["kept"] == "smart_charging"
    assert result.gain_per_year == 0
    assert "cheaper-plan-known" in codes(result)


@pytest.mark.parametrize("seed", range(12))
def test_any_mix_of_options_gives_a_sound_plan(seed):
    rng = np.random.default_rng(seed)
    options = {
        "charger__min_kw": float(rng.choice([0.5, 1.4, 2])),
        "charger__standby_w": 150,
        "charger__taper_from_soc": 0.7,
        "prices__demand_per_kw": 3,
        "prices__sell_per_kwh": 0.08,
        "grid__export_kw": 1.0,
        "grid__import_kw": 2.5,
        "plan__sell_grid_energy": False,
        "plan__curtail_pv": False,
        "plan__foresight": "day-ahead",
        "trips": trip("08:00", "13:00", 3, float(rng.choice([0.6, 1.0]))),
    }
    chosen = {key: value for key, value in options.items() if rng.random() < 0.5}
    result = plan(wavy(3, seed) - 0.04, charger__efficiency=0.9, **chosen, **HOUSE, **WEAR)
    arrival = result.baselines["charge_on_arrival"]
    assert result.plan.total_cost <= result.baselines["smart_charging"].total_cost <= arrival.total_cost
    assert result.plan.shortfall_kwh <= arrival.shortfall_kwh + 1e-5
