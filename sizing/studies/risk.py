"""How one design fares over weather years, random loads, ageing models and prices."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from dispatch.futures import written_out
from dispatch.simulator import Simulator
from models.units import DAYS_PER_YEAR
from sizing.result import NOT_IN_JSON, SPREAD_IN_JSON, SiteResult, numbered
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.search.confidence import about_the_ageing, about_the_weather
from sizing.search.monte_carlo import BATCH, CHECKING, MonteCarlo, proportion_of
from sizing.search.record import Design
from sizing.search.space import Indices
from sizing.studies.provenance import basis_of
from sizing.studies.setup import one_design_only, study
from sizing.studies.simulate.notices import ONE_DRAW_OF_OUTAGES
from sizing.studies.simulate.simulation import simulate_in_detail
from sizing.work.progress import Progress
from sizing.work.runner import CheckpointFolder


@dataclass(frozen=True)
class Outage:
    """An unbroken run of steps with unserved load, in one future."""

    future: int
    year: int
    date: str
    hours: float
    unserved_kwh: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Risk(SiteResult):
    """The result of `risk`: how one design fares over the Monte Carlo futures."""

    command = "risk"
    design: Design = field(metadata=SPREAD_IN_JSON)
    """Its figures are those of the data's own years."""
    outside_tested_range: dict[str, float] | None
    scenarios: int
    probability_within_limit: float
    probability_low: float
    probability_high: float
    npc_p10: float
    npc_p50: float
    npc_p90: float
    battery_life_years_p10: float | None
    battery_life_years_p50: float | None
    battery_life_years_p90: float | None
    worst_outage: Outage | None
    weather: str
    ageing_models: dict[str, int]
    """The number of futures that each model had."""
    futures: pd.DataFrame = field(repr=False, metadata=NOT_IN_JSON)


def _worst_outage(monte_carlo: MonteCarlo, index: Indices, future: int) -> Outage:
    """Find the unbroken run of short steps with the most unserved energy."""
    site = monte_carlo.problem.site
    batch = monte_carlo.sampler.batch(CHECKING, future // BATCH)
    system = written_out(batch.simulator.system, batch.futures, future % BATCH)
    trace = Simulator(system).run(monte_carlo.problem.space.designs(index), trace=True).trace
    assert trace is not None
    short = trace.unserved_kw > 0
    outage = np.where(short, np.cumsum(np.diff(short, prepend=False) & short), 0)
    steps = np.flatnonzero(outage == np.bincount(outage, trace.unserved_kw).argmax())
    began = site.timeline.times[steps[0] % len(site.timeline.times)].tz_convert(site.timeline.zone)
    year = int(steps[0]) // (system.steps_per_day * DAYS_PER_YEAR) + 1
    kwh = float(trace.unserved_kw[steps].sum()) * system.step_hours
    return Outage(future + 1, year, f"{began:%m-%d %H:%M}", len(steps) * system.step_hours, kwh)


def risk(
    scenario: ScenarioLike,
    overrides: Overrides = None,
    *,
    threads: int | None = None,
    checkpoint: CheckpointFolder = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Risk:
    """Estimate the chance that one design stays within the limits, and the spread of its cost and battery life."""
    checked = one_design_only(sizing_scenario(scenario, overrides), "risk")
    with study("risk", checked, threads, "numba", checkpoint, scheduler) as problem:
        monte_carlo = MonteCarlo(problem)
        index = problem.space.most_generous
        futures = monte_carlo.run(index, progress)
        plain = simulate_in_detail(problem, index, "this battery")
    share = proportion_of(futures["within_limits"])
    weather, warnings = about_the_weather(monte_carlo)
    quantiles: dict[str, Any] = {
        f"{name}_p{level}": float(futures[name].quantile(level / 100)) if futures[name].notna().all() else None
        for name in ("npc", "battery_life_years")
        for level in (10, 50, 90)
    }
    worst = int(futures["unserved_kwh"].to_numpy().argmax())
    return Risk(
        design=plain.design,
        outside_tested_range=plain.outside_tested_range,
        scenarios=len(futures),
        probability_within_limit=share.probability,
        probability_low=share.low,
        probability_high=share.high,
        **quantiles,
        worst_outage=_worst_outage(monte_carlo, index, worst) if futures["unserved_kwh"].any() else None,
        weather=weather,
        ageing_models={str(name): int(count) for name, count in futures["model"].value_counts().items()},
        futures=numbered(futures, "future"),
        warnings=(
            *problem.site.warnings,
            *(each for each in plain.warnings if each.kind != ONE_DRAW_OF_OUTAGES),
            *warnings,
            *about_the_ageing(monte_carlo, futures),
        ),
        **basis_of(problem),
    )
