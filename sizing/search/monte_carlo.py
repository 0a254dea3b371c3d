"""Monte Carlo simulation: designs run through many futures. All designs face the same ones (common random numbers)."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from dispatch.futures import Futures, Uncertainty, ample_generator_kw, draw, factors
from dispatch.simulator import Simulator
from models.ageing import MODELS
from models.units import DAYS_PER_YEAR, Floats
from sizing.scenario.ageing import ageing_model, life_spread, like, with_life_factor
from sizing.scenario.search import RiskSection
from sizing.search.evaluation import DesignEvaluator, SizingProblem
from sizing.search.space import Indices
from sizing.site.build import Site
from sizing.work.checkpoint import identity_of
from sizing.work.progress import Progress, report
from sizing.work.runner import Task

BATCH = 32
"""Futures are drawn this many at a time, under one ageing model. Changing it changes what a seed means."""
CHOOSING = 0
"""A search chooses its answer on this stream of futures."""
CHECKING = 1
"""The answer is checked on this one. The two have nothing in common."""
_MOST_KEPT_BYTES = 100e6
"""A search meets the futures on which it chooses again and again, so the first of them are drawn only once."""


class Batch(NamedTuple):
    """The futures that are drawn together, with all that it takes to run them."""

    simulator: Simulator
    """It has the batch's own ageing model."""
    futures: Futures
    yearly_load_kwh: Floats
    ample_generator_kw: Floats
    price_factors: Floats
    """A row each for replacements, upkeep and fuel."""


@dataclass(frozen=True)
class Sampler:
    """The source of the futures. It holds what a task needs in order to draw and run any batch."""

    evaluator: DesignEvaluator
    uncertainty: Uncertainty
    tables: tuple[dict[str, Any], ...]
    """The tables of the ageing models, with the scenario's own first."""
    vary_ageing_rate: bool
    price_noise: float
    seed: int
    _kept: dict[tuple[int, int], Batch] = field(default_factory=dict, repr=False, compare=False)

    def model_of(self, batch: int) -> int:
        """Return the number of a batch's ageing model. Every other batch has the scenario's own."""
        return 1 + batch // 2 % (len(self.tables) - 1) if batch % 2 and len(self.tables) > 1 else 0

    def life_factor(self, batch: int) -> float:
        """Return the factor on the battery's life in a batch.

        A model's batches take the quantiles 1/2, 1/4, 3/4, 1/8 and so on, which cover its spread evenly.
        """
        model = self.model_of(batch)
        if not self.vary_ageing_rate or (spread := life_spread(self.tables[model])) is None:
            return 1.0
        apart = 1 if len(self.tables) == 1 else 2 * (len(self.tables) - 1) if model else 2
        bits = f"{batch // apart + 1:b}"
        return spread.factor(int(bits[::-1], 2) / 2 ** len(bits))

    def batch(self, stream: int, number: int) -> Batch:
        """Draw a batch of futures. The same seed, stream and number always give the same one."""
        if kept := self._kept.get((stream, number)):
            return kept
        rng = np.random.default_rng([self.seed, stream, number])
        system = self.evaluator.simulator.system
        table = self.tables[self.model_of(number)]
        factor = self.life_factor(number)
        model = ageing_model(table if factor == 1 else with_life_factor(table, factor))
        system = replace(system, battery=replace(system.battery, ageing=model))
        futures = draw(system, self.uncertainty, rng, BATCH)
        # The hourly noise averages out, so the daily factors give each future's load.
        daily_kwh = system.demand_kw.reshape(system.days, -1).sum(axis=1) * system.step_hours
        load_kwh = (futures.load_factor[:, : system.days] * daily_kwh).reshape(BATCH, -1, DAYS_PER_YEAR).sum(axis=2)
        simulator = replace(self.evaluator.simulator, system=system, threads=1)
        prices = factors(rng, self.price_noise, (3, BATCH))
        batch = Batch(simulator, futures, load_kwh, ample_generator_kw(system, futures), prices)
        if stream == CHOOSING and (number + 1) * sum(each.nbytes for each in futures) <= _MOST_KEPT_BYTES:
            self._kept[stream, number] = batch
        return batch


def _run_batch(sampler: Sampler, item: tuple[Indices, int, int]) -> pd.DataFrame:
    """Run one design through a batch of futures, and return a row for each."""
    index, stream, number = item
    batch = sampler.batch(stream, number)
    evaluator = sampler.evaluator
    indices = index.repeat(BATCH, axis=0)
    operation = batch.simulator.run(evaluator.space.designs(indices), futures=batch.futures)
    records = evaluator.records(indices, operation, batch.yearly_load_kwh)
    parts, upkeep, fuel = batch.price_factors
    later = (
        parts * (records["replacement_cost"] - records["salvage_value"])
        + upkeep * records["om_cost"]
        + fuel * records["fuel_cost"]
        + records["grid_cost"]
    )
    kept = [
        "within_limits",
        "unserved_fraction",
        "unserved_kwh",
        "unserved_hours",
        "generator_hours",
        "battery_life_years",
    ]
    return records[kept].assign(npc=records["capital_cost"] - records["grant"] + later, model=sampler.model_of(number))


class Proportion(NamedTuple):
    """The share of the futures in which a design passes."""

    probability: float
    low: float
    high: float
    """With `low`, Wilson's 95 % interval."""


def proportion_of(passes: "pd.Series[bool]") -> Proportion:
    """Return the share of passes, with Wilson's 95 % interval."""
    n = len(passes)
    p = float(passes.mean())
    z = 1.959964
    middle = p + z**2 / (2 * n)
    half = z * math.sqrt(p * (1 - p) / n + z**2 / (4 * n**2))
    return Proportion(
        p,
        max((middle - half) / (1 + z**2 / n), 0.0) if p else 0.0,
        min((middle + half) / (1 + z**2 / n), 1.0) if p < 1 else 1.0,
    )


def _model_names(own: dict[str, Any], settings: RiskSection) -> list[str]:
    """Return the name of the battery's own ageing model, and then those of the others that the futures take."""
    others = settings.ageing_models
    chemistry = ageing_model(own).about().chemistry
    if others is None and (settings.vary_ageing_rate or chemistry == "any"):
        others = []
    if others is None:
        usual = {name: make for name, make in MODELS.items() if make.in_default_futures}
        others = [name for name, make in usual.items() if make().about().chemistry == chemistry]
    return list(dict.fromkeys([own["model"], *others]))


def _uncertainty(site: Site) -> Uncertainty:
    settings = site.scenario.risk
    growth = site.system.load_growth_per_year
    weather = [each for name, each in site.files.years.items() if name in ("weather", "pv", "wind")]
    minutes = max((len(each.data) * each.step_minutes for each in weather), default=0)
    # The system's own growth is already in its load.
    is_stated = "load_growth_per_year" in settings.model_fields_set
    return Uncertainty(
        weather_years=minutes // (DAYS_PER_YEAR * 1440),
        block_days=settings.block_days,
        season_days=settings.season_days,
        daily_load_noise=settings.daily_load_noise,
        hourly_load_noise=settings.hourly_load_noise,
        load_growth_per_year=(settings.load_growth_per_year - growth) / (1 + growth) if is_stated else 0.0,
        load_growth_noise=settings.load_growth_noise,
    )


class MonteCarlo:
    """The futures of one sizing problem, with the means to run designs through them."""

    def __init__(self, problem: SizingProblem) -> None:
        site = problem.site
        battery = problem.site.scenario.battery
        settings = problem.site.scenario.risk
        self.problem = problem
        self.settings = settings
        own = battery.ageing if battery else {"model": "fixed-life"}
        self.model_names = _model_names(own, settings) if battery else [own["model"]]
        tables = tuple(like(own, name) for name in self.model_names)
        seed = site.scenario.search.seed
        self.sampler = Sampler(
            problem.evaluator, _uncertainty(site), tables, settings.vary_ageing_rate, settings.price_noise, seed
        )

    @cached_property
    def key(self) -> str:
        return identity_of(self.sampler)

    def map(self, task: Task, items: Sequence[tuple[Any, ...]]) -> Iterator[pd.DataFrame]:
        """Run a task for each item through the problem's runner, with the sampler as its context."""
        return self.problem.runner.map(task, self.sampler, self.key, items, self.problem.simulator.threads)

    def run(self, index: Indices, progress: Progress = None) -> pd.DataFrame:
        """Run one design through the futures on which no design is ever chosen, and return a row for each."""
        tables = []
        count = self.settings.futures
        items = [(index, CHECKING, number) for number in range(math.ceil(count / BATCH))]
        for table in self.map(_run_batch, items):
            tables.append(table)
            report(progress, min(len(tables) * BATCH, count), count)
        futures = pd.concat(tables, ignore_index=True)[:count]
        futures["within_limits"] &= not self.problem.evaluator.fails_unsimulated(index)[0]
        return futures.assign(model=[self.model_names[at] for at in futures["model"]])
