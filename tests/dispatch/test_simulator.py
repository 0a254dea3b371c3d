"""The two back ends against each other, and each against the conservation of energy."""

from dataclasses import replace

import numpy as np
import pytest
from balances import check_every_step
from helpers import FEATURES, assert_agree, random_system, with_features
from numpy.testing import assert_allclose, assert_array_equal

from dispatch.futures import Uncertainty, draw, written_out
from dispatch.simulator import Simulator
from dispatch.system import Allowance
from models.ageing.fixed_life import FixedLife


@pytest.mark.parametrize("seed", range(8))
def test_back_ends_agree_on_random_systems(seed):
    operation = assert_agree(*random_system(seed, FixedLife(150.0) if seed > 5 else None))
    assert np.isfinite(operation.battery_renewal.at_years).any()
    assert operation.yearly.unserved_kwh.any()
    assert operation.yearly.generator_starts.any()


def test_back_ends_agree_on_a_life_that_ends_after_the_project():
    operation = assert_agree(*random_system(2, years=1))
    assert np.nanmax(operation.battery_life_years) > 1


@pytest.mark.parametrize("backend", ["numpy", "numba"])
@pytest.mark.parametrize("seed", range(4))
def test_energy_balances_and_limits_hold_in_every_step(seed, backend):
    system, designs = random_system(seed)
    operation = Simulator(system, backend).run(designs.part(0, 1), trace=True)
    assert operation.battery_renewal.at_years.size
    check_every_step(system, designs, operation)


def test_a_lane_with_a_future_has_that_futures_cold_and_outages():
    system, designs = with_features(*random_system(0, years=2), 0, FEATURES)
    futures = draw(system, Uncertainty(1, 7, 15, 0.1, 0.15, 0.01, 0.005), np.random.default_rng(0), 2)
    together = Simulator(system).run(designs.part(0, 2), futures=futures)
    assert (futures.down[0] != futures.down[1]).any()
    for row in range(2):
        alone = Simulator(written_out(system, futures, row), "numpy").run(designs.part(row, row + 1))
        assert_allclose(np.array(together.yearly)[:, row], np.array(alone.yearly)[:, 0], rtol=1e-7, atol=1e-7)
        assert_allclose(np.array(together.readings)[:, row], np.array(alone.readings)[:, 0], rtol=1e-7, atol=1e-7)


@pytest.mark.parametrize(
    ("seed", "features"), [(2, ()), (3, ()), (3, ("losses", "run_rules")), (2, ("grid",)), (3, FEATURES)]
)
def test_a_design_gets_the_same_bits_in_any_company_and_on_any_threads(seed, features):
    # Alone, a design takes the quick step whenever it is not short itself. In this company it hardly ever does.
    system, designs = with_features(*random_system(seed), seed, features)
    together = Simulator(system, threads=3).run(designs)
    for row in range(designs.size):
        alone = Simulator(system).run(designs.part(row, row + 1))
        assert_array_equal(np.array(together.yearly)[:, row], np.array(alone.yearly)[:, 0])
        assert_array_equal(together.battery_life_years[row], alone.battery_life_years[0])


@pytest.mark.parametrize("key", Allowance._fields)
def test_giving_up_changes_no_verdict_and_no_figure_of_a_design_that_passes(key):
    system, designs = random_system(4, years=6)
    whole = Simulator(system).run(designs)
    totals = getattr(whole.yearly, key).sum(axis=1)
    for limit in (0.0, np.quantile(totals, 0.7) + 1e-6):
        cut = Simulator(system).run(designs, allowance=Allowance(**{key: limit}))
        passes = totals <= limit
        assert 0 < passes.sum() < designs.size
        assert_array_equal(getattr(cut.yearly, key).sum(axis=1) <= limit, passes)
        assert_array_equal(np.array(cut.yearly)[:, passes], np.array(whole.yearly)[:, passes])
        assert_array_equal(cut.battery_life_years[passes], whole.battery_life_years[passes])
        assert_array_equal(cut.battery_renewal.life_left[passes], whole.battery_renewal.life_left[passes])


def test_back_ends_agree_on_designs_that_are_given_up():
    system, designs = random_system(5, years=4)
    plain, compiled = (Simulator(system, each).run(designs, allowance=Allowance(900.0)) for each in ("numpy", "numba"))
    assert_allclose(np.array(compiled.yearly), np.array(plain.yearly), rtol=1e-9, atol=1e-9)


def test_a_design_that_is_given_up_is_simulated_no_further():
    system, designs = random_system(4, FixedLife(1e6), years=6)
    system = replace(system, battery=replace(system.battery, calendar_life_years=2.5))
    operation = Simulator(system).run(designs, allowance=Allowance(0.0))
    failed = operation.yearly.unserved_kwh[:, 0] > 0
    replacements = np.isfinite(operation.battery_renewal.at_years).sum(axis=1)
    assert set(replacements[failed]) == {0}
    assert 2 in replacements
