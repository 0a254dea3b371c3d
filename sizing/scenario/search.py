"""The sections `[search]` and `[risk]`: what to seek, and in which futures."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from sizing.errors import InputProblem
from sizing.scenario.ageing import ModelName
from sizing.scenario.messages import shown
from sizing.scenario.sections import CheckedSection
from sizing.scenario.values import Amount, Fraction, Section

Objective = Literal[
    "npc", "lcoe", "capital_cost", "battery_life_years", "unserved_kwh", "unserved_fraction",
    "generator_hours", "co2_kg",
]  # fmt: skip


class SearchSection(CheckedSection):
    """The aims of a search, and the limits that a design must meet."""

    objectives: Annotated[list[Objective], Field(min_length=1)] = ["npc", "battery_life_years"]  # noqa: RUF012
    """The aims that `pareto` and `sweep` trade against each other.

    Battery life is made as long as possible, and the others as low as possible.
    """
    max_unserved_fraction: Fraction | None = None
    """The share of the project's load that may go unserved.

    Unset: none may, unless unserved energy is one of a front's objectives, and then there is no limit.
    """
    max_generator_hours_per_year: Amount | None = None
    """The most hours that the generator may run in a year, as a mean over the project. Unset: no limit."""
    min_autonomy_hours: Annotated[float, Field(ge=0, le=8760)] | None = None
    """The fewest hours for which a full battery must carry the mean load by itself, at the end of its life.

    On a grid that is the critical load. Unset: no limit.
    """
    confidence: Annotated[float, Field(ge=0.5, le=0.999)] | None = None
    """For `best`, `min-battery` and `pareto`: the share of futures in which a design must also be within the limits."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    """The seed of all that a study draws at random.

    The same seed gives the same front, the same futures and the same outages.
    """
    population: Annotated[int, Field(ge=4, le=5000)] = 128
    """The number of designs in each generation of the genetic search.

    Under a strategy that [looks ahead](strategies.md#in-searches), the defaults of this and of `generations` are lower.
    """
    generations: Annotated[int, Field(ge=1, le=10_000)] = 60
    """The most generations that the genetic search runs.

    It stops early once the front has not changed for a quarter of that number, and for at least 15.
    """

    def problems(self) -> Iterator[InputProblem]:
        if len(set(self.objectives)) < len(self.objectives):
            yield InputProblem(
                f"search.objectives = {shown(self.objectives)}: name each one once.", ("search.objectives",)
            )


Noise = Annotated[float, Field(ge=0, le=1)]


class RiskSection(Section):
    """The [futures](risk.md) of `sizing risk`, and of a search with a confidence.

    Each noise is a standard deviation, so 0.1 means that values scatter by about 10 %.
    """

    futures: Annotated[int, Field(ge=1, le=1_000_000)] = 1000
    """The number of futures on which `risk` judges a design, and on which a search checks its answer."""
    futures_to_choose: Annotated[int, Field(ge=1, le=100_000)] | None = None
    """The number of other futures on which a search chooses its answer.

    Unset: 256, or more at a high confidence, so that at least ten may fail.
    """
    block_days: Annotated[int, Field(ge=1, le=90)] = 7
    """With only one year of weather, a future is put together from blocks of this many days."""
    season_days: Annotated[int, Field(ge=0, le=90)] = 15
    """The most days by which such a block may be moved from its own date."""
    daily_load_noise: Noise = 0.1
    """How much the load varies from day to day."""
    hourly_load_noise: Noise = 0.15
    """How much the load varies from hour to hour."""
    load_growth_per_year: Annotated[float, Field(ge=-0.2, le=0.2)] = 0.0
    """The load's mean yearly growth in the futures only. If you set it, it replaces `load.growth_per_year` there."""
    load_growth_noise: Annotated[float, Field(ge=0, le=0.1)] = 0.005
    """How much the load's yearly growth varies from future to future."""
    price_noise: Noise = 0.15
    """How much the costs of fuel, upkeep and replacements vary, each by itself. The purchase price does not vary."""
    ageing_models: list[ModelName] | None = None
    """Other ageing models, which share half of the futures.

    The battery's own model has the other half. Unset: the other models of its chemistry, apart from `gasper-lfp` and
    `gasper-nmc`.
    """
    vary_ageing_rate: bool = False
    """Whether the battery ages faster in some futures and slower in others, by the spread behind its [life's
    range](ageing.md#the-range-of-a-life). That spread already covers the model's error, so no other model is then used
    unless `ageing_models` names it.
    """
