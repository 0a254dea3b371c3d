"""What must hold for any ordinary scenario. `pytest tests/advice --scenarios 500` tries more of them."""

import invariants
from ordinary import USUAL, ordinary_scenario


def pytest_generate_tests(metafunc):
    usual = USUAL if "sound_advice" in metafunc.function.__name__ else USUAL // 2
    metafunc.parametrize("seed", range(metafunc.config.getoption("--scenarios") or usual))


def test_the_best_design_is_sound_advice(seed):
    scenario = ordinary_scenario(seed)
    best = invariants.best_or_none(scenario)
    invariants.check_against_the_baseline(scenario, best)
    if seed >= USUAL or seed % 2:  # It takes a second search.
        invariants.check_looser_limits(scenario, best)
    if best:
        invariants.check_sizes(best)
        invariants.check_the_runners_up(best)
        invariants.check_the_summary(best)


def test_the_strategies_are_in_order(seed):
    scenario = ordinary_scenario(seed)
    invariants.check_strategies_without_a_battery(scenario)
    invariants.check_perfect_against_an_idle_battery(scenario)
