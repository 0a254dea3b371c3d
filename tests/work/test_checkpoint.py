"""A checkpoint never changes an answer."""

from dataclasses import fields, is_dataclass, replace

import numpy as np
import pandas as pd
import pytest
from helpers import NO_FADE, daily, square_system

import sizing
from sizing.scenario.loading import sizing_scenario
from sizing.search.monte_carlo import MonteCarlo
from sizing.studies.setup import prepare
from sizing.work import checkpoint
from sizing.work.checkpoint import identity_of

EVENING_LOAD = {
    "project": {"years": 10, "discount_rate": 0, "timezone": "UTC", "salvage": False},
    "load": {"file": daily([0] * 17 + [1] * 4 + [0] * 3)},
    "battery": {"capacity_kwh": [0, 10], "cost_per_kwh": 400, "ageing": "fixed-life"},
    "generator": {
        "kw": 2,
        "cost_per_kw": 500,
        "fuel_price_per_l": 1,
        "quiet": "22:00-07:00",
        "strategy": "cycle-charging",
        "start_soc": 0.6,
    },
}


def test_a_time_zone_that_only_moves_the_quiet_hours_is_other_work(tmp_path):
    """Six hours east, the load falls in the quiet hours, and so needs the battery."""
    vary = {"project.timezone": ["UTC+06:00"]}
    kept = sizing.sensitivity(EVENING_LOAD, vary, checkpoint=tmp_path)
    assert (kept.base.capacity_kwh, kept.runs["capacity_kwh"].item(), kept.runs["unserved_kwh"].item()) == (0, 10, 0)
    pd.testing.assert_frame_equal(kept.runs, sizing.sensitivity(EVENING_LOAD, vary).runs)


def each_changed(value):
    """Yield copies of a nest of records, each with another one of its leaves changed."""
    if is_dataclass(value):
        for name in (each.name for each in fields(value) if each.name not in ("threads", "_kept")):
            yield from (replace(value, **{name: other}) for other in each_changed(getattr(value, name)))
    elif isinstance(value, tuple):
        for at, item in enumerate(value):
            for other in each_changed(item):
                items = (*value[:at], other, *value[at + 1 :])
                yield type(value)(*items) if hasattr(value, "_fields") else items
    elif isinstance(value, np.ndarray):
        yield np.append(value.ravel()[:-1], 0.123).reshape(value.shape)
    else:
        yield "changed"


def sampler(threads=1):
    scenario = square_system(generator={"kw": 1, "quiet": "22-07"}, prices={"tariff": [{"per_kwh": 0.2}]})
    return MonteCarlo(prepare(sizing_scenario(scenario), threads, "numba")).sampler


def test_every_field_of_a_tasks_context_is_in_its_name():
    names = [identity_of(each) for each in each_changed(sampler())]
    assert len(names) > 150
    assert len({identity_of(sampler()), *names}) == len(names) + 1


def test_the_name_does_not_depend_on_the_threads_or_on_what_has_been_cached():
    used = sampler(threads=2)
    used.batch(0, 0)
    assert identity_of(used) == identity_of(sampler())


def test_an_object_that_cannot_be_spelt_out_is_refused():
    with pytest.raises(TypeError, match="A set cannot"):
        identity_of({1})


def test_other_physics_does_the_work_again(tmp_path, monkeypatch):
    scenario = square_system(battery={"capacity_kwh": [10, 20], "ageing": NO_FADE})
    counts = []
    for version in (1, 1, 2):
        monkeypatch.setattr(checkpoint, "PHYSICS_VERSION", version)
        sizing.sweep(scenario, checkpoint=tmp_path)
        counts.append(len(list(tmp_path.glob("*.npz"))))
    assert counts == [counts[0], counts[0], 2 * counts[0]]


OFF_GRID = ("load-following", "cycle-charging", "predictive", "perfect")
ON_GRID = ("self-consumption", "predictive", "perfect")
COSTS_BY_PHYSICS_VERSION = {3: [7965.33, 7906.49, 6874.36, 6871.4, 4264.51, 4474.76, 4189.22]}


def test_the_version_of_the_physics_rises_when_results_move():
    """These costs are only what the code gave, and no evidence that it is right.

    If this fails after a correction, raise `PHYSICS_VERSION` and put the new costs under the new number.
    """
    pv = {"kwp": 2, "coupling": "ac", "cost_per_kwp": 900, "degradation_per_year": 0.01}
    battery = {"capacity_kwh": 6, "ageing": "naumann-lfp", "cost_per_kwh": 300, "calendar_life_years": 2}
    parts = {"pv": pv, "battery": battery, "inverter": {"kw": 3, "standby_w": 25, "cost_per_kw": 200}}
    generator = {"kw": 2, "cost_per_kw": 500, "fuel_price_per_l": 1, "min_run_hours": 2, "life_hours": 4000}
    prices = {"tariff": [{"per_kwh": 0.1}, {"per_kwh": 0.3, "between": "17-21"}], "demand_per_kw": 9}
    scenarios = [square_system(3, generator=generator | {"strategy": name}, **parts) for name in OFF_GRID]
    scenarios += [square_system(3, prices=prices, grid={"strategy": name}, **parts) for name in ON_GRID]
    costs = [sizing.simulate(each).design.npc for each in scenarios]
    assert costs == pytest.approx(COSTS_BY_PHYSICS_VERSION[checkpoint.PHYSICS_VERSION], rel=1e-4)
