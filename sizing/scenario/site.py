"""The scenario of a site. Each section's docstrings are its reference in docs/scenario.md."""

from collections.abc import Iterator
from typing import Annotated, cast, get_args

from pydantic import Field

from dispatch.system import Foresight
from sizing.errors import InputProblem
from sizing.scenario.alternatives import Alternative, alternative_problems
from sizing.scenario.battery import BatterySection
from sizing.scenario.document import Document
from sizing.scenario.generation import PvSection, WeatherSection, WindSection
from sizing.scenario.generator import GeneratorSection
from sizing.scenario.grid import GridSection, PricesSection
from sizing.scenario.inverter import InverterSection
from sizing.scenario.load import LoadSection
from sizing.scenario.messages import shown
from sizing.scenario.project import ProjectSection
from sizing.scenario.search import RiskSection, SearchSection
from sizing.scenario.values import values_of


class Scenario(Document):
    """A system and the sizes to try. A section that is None is a part that the system lacks.

    `sizing.load_scenario` makes one, and makes a changed copy of one.
    """

    project: ProjectSection = ProjectSection()
    weather: WeatherSection | None = None
    load: LoadSection = LoadSection()
    pv: PvSection | None = None
    wind: WindSection | None = None
    battery: BatterySection | None = None
    generator: GeneratorSection | None = None
    inverter: InverterSection | None = None
    grid: GridSection | None = None
    prices: PricesSection | None = None
    search: SearchSection = SearchSection()
    risk: RiskSection = RiskSection()
    alternatives: Annotated[list[Alternative], Field(max_length=50)] = []  # noqa: RUF012

    @property
    def on_grid(self) -> bool:
        return self.grid is not None or self.prices is not None

    @property
    def pv_on_ac(self) -> bool:
        """Whether the panels are AC-coupled.

        Existing ones have an inverter of their own, unless the scenario says otherwise.
        """
        if self.pv is None:
            return False
        if "coupling" in self.pv.model_fields_set:
            return self.pv.coupling == "ac"
        return bool(self.pv.existing_kwp) and not (self.inverter and self.inverter.existing_kw)

    @property
    def has_existing_dc_parts(self) -> bool:
        panels = self.pv and self.pv.existing_kwp and not self.pv_on_ac
        return bool(panels or (self.wind and self.wind.existing_count))

    @property
    def has_ac_load(self) -> bool:
        return any(load.coupling == "ac" for load in self.loads.values())

    @property
    def has_dc_load(self) -> bool:
        return any(load.coupling == "dc" for load in self.loads.values())

    @property
    def may_have_metered_exports(self) -> bool:
        """Whether the load's file is to be searched for the exports of existing panels."""
        has_panels = self.pv is not None and self.pv.existing_kwp > 0
        return has_panels and self.on_grid and self.load.file is not None and self.load.export_column is not False

    @property
    def adds_panels(self) -> bool:
        """Whether any design has more panels than the site has today."""
        return self.pv is not None and not (
            self.pv.existing_kwp and values_of(self.pv.total_kwp)[-1:] == [self.pv.existing_kwp]
        )

    @property
    def needs_pv_output(self) -> bool:
        # Where a named export column is at fault, that is the one thing to say.
        return self.adds_panels or not (self.may_have_metered_exports or self.load.names_exports)

    def _export_problems(self) -> Iterator[InputProblem]:
        opening = f"load.export_column = {shown(self.load.export_column)}: "
        if not (self.pv and self.pv.existing_kwp):
            text = "exports come from panels that the site has, and pv.existing_kwp is not set. Under [pv], add it."
            yield InputProblem(opening + text, ("pv.existing_kwp", "load.export_column"))
        if not self.on_grid:
            text = "a meter that exports is on a grid, and there is no [prices]. Add it, with the tariff."
            yield InputProblem(opening + text, ("prices", "load.export_column"))

    def _problems(self) -> Iterator[InputProblem]:
        yield from super()._problems()
        yield from alternative_problems(self.alternatives)
        if self.load.names_exports:
            yield from self._export_problems()
        if self.weather is None and self.battery and self.battery.follows_the_weather:
            text = "there is no weather to follow. Add [weather], or give a number."
            yield InputProblem(f"battery.temperature_c = {shown(self.battery.temperature_c)}: {text}", ("weather",))
        if self.search.min_autonomy_hours and self.battery is None:
            text = f"search.min_autonomy_hours = {self.search.min_autonomy_hours:g}: only a battery gives autonomy."
            yield InputProblem(f"{text} Add [battery], or remove it.", ("search.min_autonomy_hours", "battery"))
        start_soc = self.generator.start_soc if self.generator else None
        if start_soc is not None and self.battery and values_of(start_soc)[0] > values_of(self.battery.soc_max)[-1]:
            text = f"generator.start_soc = {shown(start_soc)}: must not be above battery.soc_max."
            yield InputProblem(text, ("generator.start_soc", "battery.soc_max"))


def foresight_of(scenario: Scenario) -> Foresight | None:
    """Return the strategy, if it is one that plans.

    On a grid it is the battery that is planned, and off it the generator.
    """
    section = scenario.grid if scenario.on_grid else scenario.generator
    return cast(Foresight, section.strategy) if section and section.strategy in get_args(Foresight) else None


def has_use_for_an_inverter(scenario: Scenario) -> bool:
    """Return whether what is on the DC bus needs an inverter, with or without panels on the AC side.

    A load that is all DC needs none. On a grid it may still have one to sell through, if the scenario sizes one.
    """
    is_sized = scenario.inverter is not None and bool(scenario.inverter.total_kw or scenario.inverter.options)
    return scenario.has_ac_load or (scenario.on_grid and is_sized)
