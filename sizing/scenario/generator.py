"""The section `[generator]`."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from sizing.errors import InputProblem
from sizing.notices import Notice
from sizing.scenario.equipment import Age, Product, age_without_a_part, keeping_notices, past_its_life
from sizing.scenario.messages import shown
from sizing.scenario.sections import CheckedSection, ignored, needs
from sizing.scenario.values import Amount, Fraction, Life, Rate, Searched, Sized, Times, values_of


class GeneratorSection(CheckedSection):
    """A fuel generator on the AC side."""

    kw: Sized | None = None
    """The rated power. With 0 there is no generator. Unset: `existing_kw`."""
    existing_kw: Amount = 0.0
    """The rated power of the generator that the site already has.

    A design with a generator of this size keeps it, and pays nothing for it now. One of another size is bought whole.
    """
    age_years: Age = 0.0
    """The age of the existing generator, which counts towards `life_years`."""
    hours_run: Amount = 0.0
    """The hours that the existing generator has run, which count towards `life_hours`."""
    options: Annotated[list[Product], Field(min_length=1, max_length=200)] | None = None
    """Products to choose among, in place of `kw`.

    Each is like `{ name = "G5", kva = 5, cost = 2400 }`, and may have `kw` in place of `kva`. A kVA counts as 0.8 kW. A
    product of 0 kW stands for no generator.
    """
    strategy: Literal["load-following", "cycle-charging", "predictive", "perfect"] = "load-following"
    """How the generator is run.

    It may give only what the load lacks, also charge the battery once it runs, plan on forecasts, or know the future.
    See [strategies](strategies.md).
    """
    setpoint_soc: Searched[Fraction] = 0.8
    """The state of charge at which cycle charging stops. If `battery.soc_max` is lower, it stops there."""
    start_soc: Searched[Fraction] | None = None
    """The state of charge below which the generator starts, even if the battery could still serve the load.

    Unset: it starts only when the load would go short.
    """
    quiet: Times | None = None
    """The times of day at which the generator never runs, such as "22:00-07:00"."""
    min_run_hours: Annotated[float, Field(ge=0, le=24)] = 0.0
    """The shortest time that the generator runs once it has started, unless quiet hours begin."""
    helps_with_peaks: bool = False
    """Whether the generator is sure to be running at the load's brief peak, as when it is started for a large tool.

    If it is not, the inverter and the battery must carry that peak alone.
    """
    min_load: Fraction = 0.3
    """The lowest power that it runs at, as a share of its rated power."""
    fuel_intercept_l_per_kwh: Amount = 0.08
    """The litres that it burns in an hour just by running, for each kW of rated power."""
    fuel_slope_l_per_kwh: Amount = 0.25
    """The litres that it burns on top of that, for each kWh that it delivers."""
    fuel_price_per_l: Amount = 0.0
    """The price of a litre of fuel, delivered to the site."""
    fuel_escalation_per_year: Rate = 0.0
    """How much faster than inflation the price of fuel rises, from the second year on."""
    co2_kg_per_l: Amount = 2.68
    """The CO2 from burning a litre of fuel. The default is for diesel."""
    cost_per_kw: Amount = 0.0
    """The purchase price of each kW of rated power."""
    replacement_cost_per_kw: Amount | None = None
    """The price of replacing each kW. Unset: `cost_per_kw`."""
    om_per_kw_hour: Amount = 0.0
    """The upkeep in each running hour, for each kW of rated power."""
    life_hours: Annotated[float, Field(ge=100, le=1e9)] = 15000.0
    """The running hours after which the generator is replaced."""
    life_years: Life | None = None
    """The age at which it is replaced, however little it has run. Unset: only its running hours count."""

    @property
    def total_kw(self) -> Sized:
        return self.existing_kw if self.kw is None else self.kw

    def problems(self) -> Iterator[InputProblem]:
        if not self.existing_kw:
            yield from needs("generator", self, kw="2", options='[{ name = "G2", kw = 2, cost = 900 }]')
        yield from age_without_a_part("generator", self, "existing_kw", "age_years", "hours_run")
        starts = self.start_soc is not None and self.strategy == "cycle-charging" and values_of(self.start_soc)
        if starts and starts[0] > values_of(self.setpoint_soc)[-1]:
            text = f"generator.start_soc = {shown(self.start_soc)}: must not be above generator.setpoint_soc"
            yield InputProblem(
                f"{text} = {shown(self.setpoint_soc)}.", ("generator.start_soc", "generator.setpoint_soc")
            )

    def notices(self) -> Iterator[Notice]:
        yield from keeping_notices("generator", self.kw, self.options, self.existing_kw)
        yield from past_its_life("generator", self, "hours_run", "life_hours")
        yield from past_its_life("generator", self, "age_years", "life_years")
        if self.age_years and self.life_years is None:
            yield from ignored("generator", self, ["age_years"], "generator.life_years is not set")
        if self.strategy != "cycle-charging":
            why = f"the strategy is {self.strategy.replace('-', ' ')}"
            yield from ignored("generator", self, ["setpoint_soc"], why)
        if self.options:
            yield from ignored(
                "generator", self, ["cost_per_kw", "replacement_cost_per_kw"], "each product has its cost"
            )
