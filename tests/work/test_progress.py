"""Progress never falls, and ends at its total."""

from functools import partial

import pytest
from helpers import SUN, square_system

import sizing
from sizing.work.progress import reporting, stages

DARK_WEEK = SUN.mask((SUN.index >= "2023-07-01") & (SUN.index < "2023-07-08"), 0)
FEW_FUTURES = {"futures": 40, "futures_to_choose": 32}
# The first automatic range stops at four days, so it must widen.
WIDENS = square_system(
    1,
    pv={"file": DARK_WEEK},
    battery={"capacity_kwh": "auto", "cost_per_kwh": 300, "unit_kwh": 8, "calendar_life_years": 1},
    search={"confidence": 0.8, "population": 8, "generations": 3},
    risk=FEW_FUTURES,
)
TWO_SIZES = square_system(1, battery={"capacity_kwh": [10, 20], "calendar_life_years": 1})
STUDIES = {
    "best": partial(sizing.best, WIDENS),
    "pareto": partial(sizing.pareto, WIDENS),
    "min-battery": partial(sizing.min_battery, WIDENS),
    "compare, whose last case fails": partial(
        sizing.compare, TWO_SIZES | {"alternatives": [{"name": "Dark", "set": {"pv.kwp": 0.1}}]}
    ),
    "sweep": partial(sizing.sweep, TWO_SIZES),
    "risk": partial(sizing.risk, square_system(1, risk={"futures": 40})),
    "simulate, with two comparisons": partial(
        sizing.simulate,
        square_system(1, battery={"calendar_life_years": 1}, generator={"kw": 1}),
        compare_ageing=True,
        compare_strategies=True,
    ),
    "sensitivity, whose last case fails": partial(sizing.sensitivity, TWO_SIZES, {"pv.kwp": [4, 0.1]}),
}


@pytest.mark.parametrize("name", STUDIES)
def test_a_studys_progress_never_falls_and_ends_at_its_total(name):
    heard = []
    STUDIES[name](progress=lambda *at: heard.append(at))
    assert heard == sorted(heard)
    assert {total for _, total in heard} == {heard[-1][0]}
    assert name == "sweep" or heard[0] < heard[-1]


def test_stages_share_the_whole_by_their_weights():
    heard = []
    first, _, last = stages(lambda done, total: heard.append(done / total), 2, 1, 1)
    first(1, 2)
    first(0, 7)
    list(reporting(last, "ab"))
    assert heard == [0.25, 0.25, 0.75, 0.875, 1]
