"""How one design fares over weather years, random loads, ageing models and prices."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from dispatch.futures import written_out
from dispatch.simulator import Simulator
from models.ageing.interface import AgesAtRest
from models.units import DAYS_PER_YEAR
from sizing.results import NOT_IN_JSON, Design, Result
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.search.evaluator import Progress
from sizing.search.futures import BATCH, CHECKING, Prospects, share_of
from sizing.search.grid import Indices
from sizing.studies.one_design import look_closely
from sizing.studies.provenance import provenance
from sizing.studies.setup import one_design_only, study
from sizing.work.runner import Folder


@dataclass(frozen=True)
class Outage:
    future: int
    year: int
    date: str
    hours: float
    unserved_kwh: float


@dataclass(frozen=True, eq=False, kw_only=True)
class Risk(Result):
    command = "risk"
    design: Design
    """On the data's own years."""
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
    """How many futures each had."""
    futures: pd.DataFrame = field(repr=False, metadata=NOT_IN_JSON)


def about_the_weather(prospects: Prospects) -> tuple[str, list[str]]:
    spread = prospects.outlook.spread
    if spread.weather_years > 1:
        return f"{spread.weather_years} real years in random order", []
    how = f"one year, resampled in blocks of {spread.block_days} days within {spread.season_days} days of their date"
    return how, [
        f"The weather is {how}. That is no stand-in for real bad years: give several years if you can."
    ] * spread.weather_years


def _worst_outage(prospects: Prospects, index: Indices, future: int) -> Outage:
    """The unbroken run of short steps with the most unserved energy."""
    site, (system, futures, _) = prospects.evaluator.site, prospects.outlook.batch(CHECKING, future // BATCH)
    trace = (
        Simulator(written_out(system, futures, future % BATCH))
        .run(prospects.evaluator.grid.designs(index), trace=True)
        .trace
    )
    assert trace is not None
    short = trace.unserved_kw > 0
    outage = np.cumsum(np.diff(short, prepend=False) & short) * short
    steps = np.flatnonzero(outage == np.bincount(outage, trace.unserved_kw).argmax())
    began = site.grid.times[steps[0] % len(site.grid.times)].tz_convert(site.grid.zone)
    year, kwh = (
        int(steps[0]) // (system.steps_per_day * DAYS_PER_YEAR) + 1,
        float(trace.unserved_kw[steps].sum()) * system.step_hours,
    )
    return Outage(future + 1, year, f"{began:%m-%d %H:%M}", len(steps) * system.step_hours, kwh)


def _kinder_models(prospects: Prospects, futures: pd.DataFrame) -> Iterator[str]:
    (own, *others), (_, *models) = prospects.model_names, prospects.outlook.models
    kinder = [name for name, model in zip(others, models, strict=True) if not isinstance(model, AgesAtRest)]
    if futures["model"].isin(kinder).any():
        alone = futures[futures["model"] == own]
        yield (
            f"Some futures age by models with no calendar term, which are kinder. Under {own} alone, "
            f"{alone['within_limits'].mean():.1%} pass, at a median cost of {alone['npc'].median():,.0f}."
        )


def _doubts(checks: Mapping[str, Mapping[str, float]], confidence: float) -> Iterator[str]:
    for name, check in checks.items():
        if check["high"] < confidence:
            yield (
                f"On fresh futures {name.replace('_', '-')} passes only {check['probability']:.1%}. "
                "Raise risk.futures_to_choose."
            )


def check_again(
    prospects: Prospects, chosen: Mapping[str, Indices], confidence: float, typical: Design
) -> tuple[dict[str, Any], list[str]]:
    """The `confidence` entry of a search's result, and its warnings."""
    shares = {index.tobytes(): index for index in chosen.values()}
    found = {key: share_of(prospects.run(index)["within_limits"])._asdict() for key, index in shares.items()}
    checks, (weather, warnings) = (
        {name: found[index.tobytes()] for name, index in chosen.items()},
        about_the_weather(prospects),
    )
    entry = {
        "level": confidence,
        "weather": weather,
        "fresh_futures": prospects.settings.futures,
        "on_fresh_futures": checks,
        "typical_year": typical,
    }
    return entry, [*warnings, *_doubts(checks, confidence)]


def risk(
    scenario: ScenarioLike,
    overrides: Overrides = None,
    *,
    threads: int | None = None,
    checkpoint: Folder = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Risk:
    """The chance that one design stays within the limits, and the spread of its cost and battery life."""
    checked = one_design_only(sizing_scenario(scenario, overrides), "risk")
    with study("risk", checked, threads, "numba", checkpoint, scheduler) as evaluator:
        prospects, index = Prospects(evaluator), evaluator.grid.most_generous
        futures, plain = prospects.run(index, progress), look_closely(evaluator, index, "this battery")
    futures["model"] = [prospects.model_names[at] for at in futures["model"]]
    share, (weather, warnings) = share_of(futures["within_limits"]), about_the_weather(prospects)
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
        worst_outage=_worst_outage(prospects, index, worst) if futures["unserved_kwh"].any() else None,
        weather=weather,
        ageing_models={str(name): int(count) for name, count in futures["model"].value_counts().items()},
        futures=futures.set_axis(futures.index + 1).rename_axis("future").reset_index(),
        warnings=(*evaluator.site.warnings, *plain.warnings, *warnings, *_kinder_models(prospects, futures)),
        provenance=provenance(evaluator),
    )
