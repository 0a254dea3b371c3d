"""The scenario of a site. Each section's docstrings are its reference in docs/scenario.md."""

from collections.abc import Iterator
from typing import cast, get_args

from dispatch.system import Foresight
from sizing.errors import InputProblem
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.scenario.battery import BatterySection
from sizing.scenario.document import Document, parts_of
from sizing.scenario.generation import PvSection, WeatherSection, WindSection
from sizing.scenario.generator import GeneratorSection
from sizing.scenario.grid import GridSection, PricesSection
from sizing.scenario.inverter import InverterSection
from sizing.scenario.load import LoadSection
from sizing.scenario.messages import shown
from sizing.scenario.project import ProjectSection
from sizing.scenario.search import RiskSection, SearchSection
from sizing.scenario.sections import ignored
from sizing.scenario.values import values_of

NO_PRICE = Code(
    "no-price",
    "A part has no price, and counts as free.",
    rank=Rank(Severity.GRAVE, 220),
    for_clients=PlainWords("Some things have no price, so the costs are too low.", "Give each its price."),
    advice="Give each its price.",
)
_PRICES = {
    "pv": ["cost_per_kwp"],
    "wind": ["cost_each"],
    "battery": ["cost_per_kwh"],
    "generator": ["cost_per_kw", "fuel_price_per_l"],
    "inverter": ["cost_per_kw"],
}
_SIZES = {
    "pv": ("total_kwp", "existing_kwp"),
    "wind": ("total_count", "existing_count"),
    "inverter": ("total_kw", "existing_kw"),
}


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

    def _problems(self) -> Iterator[InputProblem]:
        yield from super()._problems()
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


def _buys_none(scenario: Scenario, name: str) -> bool:
    """Return whether the part is wholly there already. Its replacements then cost every design the same."""
    section = getattr(scenario, name)
    total_key, existing_key = _SIZES[name]
    existing = getattr(section, existing_key)
    if name == "inverter" and not scenario.has_existing_dc_parts:  # Only a design that adds some would replace it.
        return False
    return bool(existing) and values_of(getattr(section, total_key) or 0) == [existing]


def _unpriced(scenario: Scenario) -> Iterator[str]:
    for name, keys in _PRICES.items():
        section = getattr(scenario, name)
        if section is None or (name in _SIZES and _buys_none(scenario, name)):
            continue
        # An inverter with no size is only a loss, and nothing to buy.
        if name == "inverter" and section.total_kw is None:
            continue
        for key in keys:
            by_product = key == "cost_per_kw" and section.options
            if key not in section.model_fields_set and not by_product:
                yield f"{name}.{key}"


def notices_of(scenario: Scenario) -> Iterator[Notice]:
    """Yield notices about settings that run, but may well not be what was meant."""
    generator = scenario.generator
    grid = scenario.grid
    if unpriced := list(_unpriced(scenario)):
        yield NO_PRICE(f"These prices are not set, and so are counted as free: {', '.join(unpriced)}.", unpriced[0])
    for part in parts_of(scenario):
        yield from part.notices()
    if generator and not scenario.battery:
        yield from ignored("generator", generator, ["start_soc", "helps_with_peaks"], "there is no battery")
    if scenario.on_grid and generator and generator.strategy in get_args(Foresight):
        why = "on a grid the generator only follows the load, when the mains and the battery fall short"
        yield from ignored("generator", generator, ["strategy"], why)
    if not scenario.on_grid:
        yield from ignored("load", scenario.load, ["critical_share"], "there is no grid")
    if grid and grid.strategy == "backup":
        yield from ignored("grid", grid, ["reserve_soc"], "a backup battery is kept full")
    if grid and grid.export_from_battery and not foresight_of(scenario):
        yield from ignored("grid", grid, ["export_from_battery"], f'"{grid.strategy}" never sells stored energy')
