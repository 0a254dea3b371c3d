"""Plans against a linear programme, against the rules, and against the future that they must not see."""

from dataclasses import replace

import numpy as np
import pytest
from balances import check_every_step
from helpers import FEATURES, assert_agree, random_system, with_features
from numpy.testing import assert_allclose, assert_array_equal

from benchmarks.optimum import optimum
from dispatch.futures import Uncertainty, draw, written_out
from dispatch.mpc.planner import wear_of
from dispatch.simulator import Simulator
from dispatch.system import RunningPrices
from models.ageing.fixed_life import FixedLife
from models.ageing.naumann_lfp import NaumannLfp
from models.bill import bill
from models.tariff import DemandCharge, Tier

OFF_GRID = ("losses", "run_rules")


def with_demand_charges(system):
    charges = [
        DemandCharge(month, buckets, (Tier(price),), len(buckets) > 1)
        for month in range(12)
        for buckets, price in (((2 * month, 2 * month + 1), 9.0), ((2 * month + 1,), 14.0))
    ]
    return with_tariff(system, demand_charges=tuple(charges))


def with_tariff(system, **changes):
    return replace(system, grid=replace(system.grid, tariff=replace(system.grid.tariff, **changes)))


def everything(seed, foresight, features=FEATURES, years=2):
    """Two kernels serve most of this file: the one with every feature on the grid, and one off it."""
    system, designs = with_features(*random_system(2 * seed, years=years), seed, features)
    system = replace(system, foresight=foresight, running_prices=RunningPrices(100.0, 1.2))
    if system.grid:
        prices = system.grid.tariff.buy_per_kwh - 0.13
        system = with_tariff(with_demand_charges(system) if seed % 2 else system, buy_per_kwh=prices)
        system = replace(system, grid=replace(system.grid, export_from_battery=seed % 3 > 0))
    return replace(system, battery=replace(system.battery, calendar_life_years=years - 0.3)), designs.part(0, 9)


def convex(seed, wear_per_kwh=0.03):
    """A year with no fade, no outage and no self-discharge, in which selling never pays more than buying."""
    system, designs = with_features(*random_system(seed, years=1, steps_per_day=4), seed, FEATURES)
    battery = replace(
        system.battery,
        ageing=FixedLife(1e6),
        self_discharge_per_month=0,
        capacity_by_temperature=(),
        calendar_life_years=1,
    )
    grid = replace(system.grid, down=None, import_kw=8.0, export_from_battery=seed % 2 > 0, charge_from_grid=seed != 2)
    prices = RunningPrices(wear_per_kwh * 1e6)
    system = replace(
        system, battery=battery, grid=grid, pv_on_ac=seed % 3 > 0, foresight="perfect", running_prices=prices
    )
    design = designs.part(0, 1)
    sizes = {"generator_kw": 0, "pv_kwp": 5, "reserve_soc": 0.3, "soc_initial": 0.45, "charger_kw": 0.8}
    return system, design._replace(**{name: np.array([float(size)]) for name, size in sizes.items()})


def bill_plus_wear(system, design, wear_per_kwh, backend="numpy"):
    operation = Simulator(system, backend).run(design, trace=True)
    assert not operation.yearly.unserved_kwh.any()
    discharged_kwh = system.by_year(operation.trace.discharge_kw).sum() / system.battery.discharge_efficiency
    return bill(system.grid.tariff, operation.readings).total.sum() + wear_per_kwh * discharged_kwh


@pytest.mark.parametrize("seed", range(4))
def test_perfect_meets_the_linear_programme_on_convex_prices(seed):
    system, design = convex(seed)
    assert bill_plus_wear(system, design, 0.03) == pytest.approx(optimum(system, design, 0.03).cost, rel=1e-6)


def saving_share(system, design, wear_per_kwh):
    alone = bill_plus_wear(system, design._replace(capacity_kwh=np.zeros(1)), 0.0)
    return (alone - bill_plus_wear(system, design, wear_per_kwh)) / (alone - optimum(system, design, wear_per_kwh).cost)


@pytest.mark.parametrize("seed", range(2))
def test_perfect_reaches_the_linear_programmes_saving_with_demand_charges(seed):
    system, design = convex(seed)
    assert 0.99 < saving_share(with_demand_charges(system), design, 0.03) < 1 + 1e-9


def test_at_negative_prices_it_imports_in_place_of_its_own_generation_and_never_sells():
    system, design = convex(1)
    design = design._replace(wind_count=np.zeros(1))
    price = system.grid.tariff.buy_per_kwh - 0.15
    system = with_tariff(system, buy_per_kwh=price, sell_per_kwh=price - 0.02)
    trace = Simulator(system, "numpy").run(design, trace=True).trace
    assert (trace.import_kw >= system.load_kw - trace.discharge_kw - 1e-9)[price < 0].all()
    assert not trace.export_kw[price < 0.02].any()
    assert saving_share(system, design, 0.03) > 0.97


def test_wear_has_the_models_price_and_none_where_a_replacement_is_free():
    system, _ = convex(0)
    assert wear_of(system) == pytest.approx((0.03, 0.0), rel=1e-6)
    assert wear_of(replace(system, running_prices=RunningPrices())) == (0.0, 0.0)
    battery = replace(system.battery, ageing=NaumannLfp(), calendar_life_years=100)
    lfp = wear_of(replace(system, battery=battery, running_prices=RunningPrices(300)))
    assert 0.001 < lfp.discharged < 0.1
    assert lfp.held_an_hour > 0


def test_staying_charged_costs_less_the_sooner_the_battery_is_replaced_by_age():
    system, _ = convex(0)
    system = replace(system, running_prices=RunningPrices(300), battery_temperature_c=np.full(len(system.load_kw), 25))

    def wear_until(years):
        lfp = NaumannLfp(end_of_life_soh=0.7)
        return wear_of(replace(system, battery=replace(system.battery, ageing=lfp, calendar_life_years=years)))

    # This cell lasts 19.6 years if it is always full, and 23.6 on the usual day.
    early, between, late, never = map(wear_until, (10, 21.6, 30, 100))
    assert early.held_an_hour == pytest.approx(never.held_an_hour / 20)
    assert between.held_an_hour == pytest.approx(never.held_an_hour / 2, rel=0.03)
    assert late == never
    assert early.discharged == never.discharged


@pytest.mark.parametrize("features", [FEATURES, OFF_GRID, (*FEATURES, "dc_load", "metered", "own_sales")])
@pytest.mark.parametrize(("foresight", "seed"), [("perfect", 1), ("predictive", 0)])
def test_with_every_feature_the_back_ends_agree_and_the_limits_hold(foresight, seed, features):
    system, designs = everything(seed, foresight, features)
    operation = assert_agree(system, designs)
    check_every_step(system, designs, operation)
    assert np.isfinite(operation.battery_renewal.at_years).any()
    if system.grid and not (system.grid.export_from_battery or system.metered):
        assert np.minimum(operation.trace.discharge_kw, operation.trace.export_kw).max() < 1e-9


@pytest.mark.parametrize("foresight", ["perfect", "predictive"])
def test_the_reserve_is_kept_while_there_is_mains(foresight):
    system, designs = everything(1, foresight)
    system = replace(system, grid=replace(system.grid, import_kw=50.0))
    trace = Simulator(system).run(designs._replace(reserve_soc=designs.soc_max * 0.8), trace=True).trace
    gives = (trace.discharge_kw > 1e-9) & np.resize(system.mains_up, system.steps)
    assert gives.any()
    assert (trace.stored_kwh / trace.soh / designs.capacity_kwh[0] > designs.soc_max[0] * 0.8 - 1e-9)[gives].all()


@pytest.mark.parametrize("features", [FEATURES, OFF_GRID])
def test_a_design_gets_the_same_bits_in_any_company(features):
    system, designs = everything(1, "perfect", features)
    together = Simulator(system, threads=2).run(designs)
    alone = Simulator(system).run(designs.part(3, 4))
    assert_array_equal(np.array(together.yearly)[:, 3], np.array(alone.yearly)[:, 0])


@pytest.mark.parametrize("features", [FEATURES, OFF_GRID])
@pytest.mark.parametrize("first", [2, 41, 803])
def test_no_earlier_decision_moves_when_the_future_does(first, features):
    system, designs = everything(1, "predictive", features, years=1)
    # The year's last four weeks stay, since they are also the history of its first day.
    later = (np.arange(system.steps) >= first) & (np.arange(system.steps) < system.steps - 28 * system.steps_per_day)
    changed = replace(
        system,
        load_kw=system.load_kw * (1 + later),
        pv_kw_per_kwp=system.pv_kw_per_kwp * ~later,
        turbine_kw=system.turbine_kw + later,
        battery_temperature_c=system.battery_temperature_c - 20 * (later & (np.arange(system.steps) >= 4)),
        grid=system.grid and replace(system.grid, down=system.grid.down[: system.steps] ^ later),
    )

    def before(each, foresight):
        return np.array(Simulator(replace(each, foresight=foresight)).run(designs, trace=True).trace)[:, :first]

    assert_array_equal(before(system, "predictive"), before(changed, "predictive"))
    assert first != 803 or not np.array_equal(before(system, "perfect"), before(changed, "perfect"))


def test_prices_count_only_once_they_are_published():
    system, designs = everything(0, "predictive", years=1)
    step = np.arange(system.steps)
    first = 400
    system = replace(system, grid=replace(system.grid, down=None, charge_from_grid=True, import_kw=9.0))
    designs = designs._replace(reserve_soc=0 * designs.reserve_soc, pv_kwp=0 * designs.pv_kwp)
    dear = with_tariff(system, buy_per_kwh=system.grid.tariff.buy_per_kwh + 5.0 * (step >= first))

    def first_change(published_steps):
        ours, theirs = (
            Simulator(replace(each, grid=replace(each.grid, published_steps=published_steps))).run(designs, trace=True)
            for each in (system, dear)
        )
        return np.flatnonzero(ours.trace.stored_kwh != theirs.trace.stored_kwh)[0]

    assert first_change(None) < first <= first_change(4 - step % 4)


def test_a_lane_with_a_future_plans_for_that_future():
    system, designs = everything(1, "perfect", years=1)
    futures = draw(system, Uncertainty(1, 7, 15, 0.1, 0.15, 0.01, 0.005), np.random.default_rng(0), 2)
    system = replace(system, running_prices=RunningPrices(0, 1.2))
    together = Simulator(system).run(designs.part(0, 2), futures=futures)
    for row in range(2):
        alone = Simulator(written_out(system, futures, row)).run(designs.part(row, row + 1))
        assert_allclose(np.array(together.readings)[:, row], np.array(alone.readings)[:, 0], rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("foresight", ["perfect", "predictive"])
def test_a_planned_generator_keeps_its_least_run_and_charges_ahead_of_quiet_hours(foresight):
    system, designs = everything(0, foresight, OFF_GRID, years=1)
    system = replace(system, battery=replace(system.battery, max_charge_c_rate=0.2, min_charge_temperature_c=None))
    design = designs.part(0, 1)._replace(generator_kw=np.array([4.0]), start_soc=np.zeros(1), pv_kwp=np.ones(1))
    design = design._replace(charger_kw=np.array([3.0]), inverter_kw=np.array([5.0]))
    planned = Simulator(system).run(design, trace=True)
    ruled = Simulator(replace(system, foresight=None), "numpy").run(design, trace=True)
    runs = np.diff(planned.trace.generator_kw > 0, prepend=False, append=False).nonzero()[0].reshape(-1, 2)[:-1]
    assert ((runs[:, 1] - runs[:, 0] >= 3) | system.quiet[runs[:, 1]]).all()
    assert planned.yearly.unserved_kwh.sum() < 0.7 * ruled.yearly.unserved_kwh.sum()
