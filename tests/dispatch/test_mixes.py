"""Features switched on together at random keep the energy balance, the limits and the back ends' agreement.

Each mix of the kernel's switches takes seconds to compile, so only a few are run. `pytest --every-mix` runs all 64
mixes of the common switches, each alone and with a random choice of the rarer ones.
"""

from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from balances import check_every_step
from helpers import FEATURES, assert_agree, random_system, with_features

from dispatch.kernel.records import features_of
from dispatch.simulator import Simulator

SWITCHES = ("cycle_charging", "run_rules", "standby", "cold", "ac_pv", "grid")
RARER = ("dc_load", "metered", "timers", "shaving", "own_sales")
COMMON_MIXES = [
    {name for name, is_on in zip(SWITCHES, ons, strict=True) if is_on} for ons in product((False, True), repeat=6)
]


def with_rarer_switches(mix, seed):
    if "grid" not in mix:
        return mix | {"dc_load"}
    rng = np.random.default_rng(seed)
    rarer = set(rng.permutation(RARER)[: rng.integers(1, len(RARER))].tolist())
    return mix | rarer | ({"timers"} if "own_sales" in rarer else set())  # Without a plan, only a timer sells.


EVERY_MIX = COMMON_MIXES + [with_rarer_switches(mix, seed) for seed, mix in enumerate(COMMON_MIXES)]
# Between them, these hold every pair of switches.
A_FEW = [
    set(SWITCHES),
    set(SWITCHES) - {"cycle_charging"},
    {"cycle_charging", "run_rules", "standby", "cold"},
    {"grid"},
    {"standby", "cold", "ac_pv"},
    {*SWITCHES, *RARER},
    {"grid", "metered", "timers", "own_sales"},
    {"cycle_charging", "run_rules", "dc_load"},
]


def pytest_generate_tests(metafunc):
    if "mix" in metafunc.fixturenames:
        mixes = EVERY_MIX if metafunc.config.getoption("--every-mix") else A_FEW
        metafunc.parametrize("mix", mixes, ids=lambda mix: " ".join(sorted(mix)) or "none")


def drawn(mix, seed):
    """A system that has these switches on, with a random choice of the settings behind each, and of all others."""
    rng = np.random.default_rng([seed, 2])

    def some_off(is_on, **neutral):
        """The neutral values of all the settings, or else of a random few that leave at least one."""
        off = rng.permutation(list(neutral))[: rng.integers(len(neutral))] if is_on else neutral
        return {str(key): neutral[key] for key in off}

    system, designs = with_features(*random_system(seed, years=2), seed, {*FEATURES, *mix})
    cold = some_off("cold" in mix, min_charge_temperature_c=None, capacity_by_temperature=())
    battery = replace(system.battery, **cold, **some_off(True, self_discharge_per_month=0.0, max_charge_c_rate=None))
    rules = some_off("run_rules" in mix, quiet=None, starts_by_soc=False, min_run_hours=0.0)
    quiet = rules.pop("quiet", system.quiet)
    grid = replace(system.grid, **some_off(True, down=None, import_kw=np.inf, export_kw=0.0, critical_share=1.0))
    system = replace(
        system,
        battery=battery,
        generator=replace(system.generator, cycle_charging="cycle_charging" in mix, **rules),
        inverter=replace(system.inverter, has_standby="standby" in mix),
        quiet=quiet,
        pv_on_ac="ac_pv" in mix,
        grid=grid if "grid" in mix else None,
        load_growth_per_year=rng.choice([0.0, 0.05]),
    )
    assert {name for name, is_on in features_of(system)._asdict().items() if is_on} == mix
    return system, designs._replace(
        standby_kw=designs.standby_kw * ("standby" in mix),
        start_soc=designs.start_soc * system.generator.starts_by_soc,
        reserve_soc=designs.reserve_soc * ("grid" in mix),
    )


def test_the_back_ends_agree(mix):
    for seed in range(2):
        system, designs = drawn(mix, 10 * len(mix) + seed)
        check_every_step(system, designs, assert_agree(system, designs))


@pytest.mark.parametrize("seed", range(16))
def test_any_mix_keeps_the_balance_and_the_limits(seed):
    system, designs = drawn(EVERY_MIX[np.random.default_rng(seed).integers(len(EVERY_MIX))], seed)
    system = replace(system, years=1, battery=replace(system.battery, calendar_life_years=0.7))
    check_every_step(system, designs, Simulator(system, "numpy").run(designs.part(0, 1), trace=True))
