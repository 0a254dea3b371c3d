"""The keys of a sizing scenario. Their docstrings are the reference in docs/scenario.md.

Which keys need or exclude each other is in `sizing.scenario.checks`.
"""

import re
from pathlib import Path
from typing import Annotated, Literal

import pandas as pd
from pydantic import BeforeValidator, Discriminator, Field, PrivateAttr, Tag

from sizing.scenario.ageing import DEFAULT_MODEL, Ageing, ModelName
from sizing.scenario.values import (
    Amount,
    Count,
    Efficiency,
    Fraction,
    Life,
    Positive,
    Searched,
    Section,
    Source,
    ZoneName,
)

Rate = Annotated[float, Field(gt=-0.5, lt=1)]
Height = Annotated[float, Field(ge=1, le=400)]
Celsius = Annotated[float, Field(ge=-60, le=80)]
Objective = Literal[
    "npc", "lcoe", "capital_cost", "battery_life_years", "unserved_kwh", "unserved_fraction",
    "generator_hours", "co2_kg",
]  # fmt: skip


class Project(Section):
    name: str = ""
    """The report's title."""
    years: Annotated[int, Field(ge=1, le=100)] = 25
    """The project's length."""
    discount_rate: Rate = 0.05
    """Nominal, as a fraction a year."""
    inflation_rate: Rate = 0.0
    """As a fraction a year. All prices are today's."""
    salvage: bool = True
    """Whether the life left in each part is credited at the end."""
    fixed_cost: Amount = 0.0
    """Capital that no size changes, such as installation."""
    fixed_om_per_year: Amount = 0.0
    """Upkeep that no size changes."""
    currency: Annotated[str, Field(max_length=20)] = ""
    """A label. Nothing is converted."""
    timezone: ZoneName | None = None
    """The clock that the load follows, such as "Europe/Madrid". Unset: from the weather, or else UTC."""


class FileSection(Section):
    file: Source = None
    """A path, from the scenario's folder. In Python, pandas data may stand in for it."""
    sheet: str | None = None
    """Of an xlsx file. Needed only where several hold data."""
    timezone: ZoneName | None = None
    """The zone of the file's time stamps, where they do not say. Unset: `project.timezone`."""
    decimal: Literal[".", ","] | None = None
    """The file's decimal mark. Needed only where its numbers leave that open."""
    date_order: Literal["day-first", "month-first"] | None = None
    """Needed only where the file's dates leave that open."""
    stamps: Literal["start", "end"] | None = None
    """Which end of its interval a time stamp marks. Unset: the start, unless the file shows otherwise."""
    fill: Literal["repeat", "zero"] | None = None
    """For long gaps, missing-value codes and the rest of a short year. Unset: they are refused."""


class SeriesSection(FileSection):
    column: str | None = None
    """The column of `file` to read. Needed only where there is a choice."""


class Weather(FileSection):
    """A weather file, or "builtin:greensboro" or "builtin:sand-point"."""

    latitude_deg: Annotated[float, Field(ge=-90, le=90)] | None = None
    """North is positive. Unset: the file's."""
    longitude_deg: Annotated[float, Field(ge=-180, le=180)] | None = None
    """East is positive. Unset: the file's."""


class Appliance(Section):
    name: str = "appliance"
    watts: Amount
    count: Count = 1
    hours: Annotated[float, Field(ge=0, le=24)] | None = None
    between: str | None = None


class Load(SeriesSection):
    """The AC load: a `file`, a `profile` with `annual_kwh`, or `appliances`."""

    unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh"] | None = None
    """Power, or energy in each step. Unset: what the column's name says."""
    cumulative: bool | None = None
    """Whether the file is a meter's running total. Unset: it is if it hardly ever falls."""
    appliances: Annotated[list[Appliance], Field(min_length=1)] | None = None
    """Each has `watts`, and `hours` a day or `between = "18:00-23:00"` or both; also `name` and `count`."""
    profile: Literal["household", "business", "farm", "constant"] | None = None
    """A standard shape. The first three are the German BDEW profiles H25, G25 and L25."""
    annual_kwh: Positive | None = None
    """The load is scaled to this."""
    random_seed: Annotated[int, Field(ge=0)] | None = None
    """If set, each hour's load is instead drawn evenly between 0 and the load's peak."""


class Pv(SeriesSection):
    """PV on the DC bus. Its output comes from the weather, or from `file`."""

    unit: Literal["W/kWp", "kW/kWp", "Wh/kWp", "kWh/kWp", "W", "kW", "MW", "Wh", "kWh", "MWh"] | None = None
    """Of the output in `file`, losses included. Unset: what the column's name says."""
    file_kwp: Positive = 1.0
    """The size of the array that gave `file`, where its unit is not for each kWp."""
    kwp: Searched[Amount] | None = None
    """The array's size."""
    tilt_deg: Annotated[float, Field(ge=0, le=90)] | None = None
    """From horizontal. Unset: the latitude."""
    azimuth_deg: Annotated[float, Field(ge=0, le=360)] | None = None
    """Clockwise from north, so 180 is south. Unset: toward the equator."""
    albedo: Fraction = 0.2
    """Of the ground."""
    losses: Fraction = 0.14
    """Soiling, shade, mismatch, wiring and the charge controller."""
    power_change_per_c: Annotated[float, Field(ge=-0.01, le=0)] = -0.004
    """The panels' temperature coefficient, as a fraction."""
    degradation_per_year: Annotated[float, Field(ge=0, le=0.1)] = 0.005
    """The fraction of output lost each year."""
    cost_per_kwp: Amount = 0.0
    """Capital."""
    replacement_cost_per_kwp: Amount | None = None
    """Unset: the capital cost."""
    om_per_kwp_year: Amount = 0.0
    """Upkeep."""
    life_years: Life = 25.0
    """The array is then replaced."""


class Wind(SeriesSection):
    """Like turbines on the DC bus: a `turbine` or `power_curve` in the wind, or one's output in `file`."""

    unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh", "m/s", "km/h"] | None = None
    """Of one turbine's output, or of the wind speed, in `file`. Unset: what the column's name says."""
    count: Searched[Count] = 1
    """How many turbines."""
    turbine: Literal["air-x"] | None = None
    """A built-in power curve."""
    power_curve: list[Annotated[list[float], Field(min_length=2, max_length=2)]] | None = None
    """Points of `[m/s, W]`, by rising speed."""
    cut_out_m_per_s: Positive | None = None
    """There is no output above it. Unset: the curve's last point, which for "air-x" is 15."""
    hub_height_m: Height = 10.0
    """Above the ground."""
    measured_height_m: Height | None = None
    """Of the wind speeds. Unset: what the file's format says, or else 10."""
    shear_exponent: Fraction = 1 / 7
    """Of the power law from that height to the hub."""
    cost_each: Amount = 0.0
    """Capital."""
    replacement_cost_each: Amount | None = None
    """Unset: the capital cost."""
    om_each_year: Amount = 0.0
    """Upkeep."""
    life_years: Life = 20.0
    """A turbine is then replaced."""


def _as_table(value: object) -> object:
    """A file's name, or pandas data, is short for a table with that as its `file`."""
    is_file = isinstance(value, pd.Series | pd.DataFrame) or (
        isinstance(value, str) and re.search(r"\.[a-zA-Z]+$", value)
    )
    return {"file": value} if is_file else value


Temperature = Annotated[
    Annotated[Celsius, Tag("<number>")]
    | Annotated[Literal["weather"], Tag("<name>")]
    | Annotated[SeriesSection, Tag("<file>")],
    Discriminator(
        lambda value: (
            "<name>" if isinstance(value, str) else "<file>" if isinstance(value, dict | Section) else "<number>"
        )
    ),
    BeforeValidator(_as_table),
]


class Battery(Section):
    """The battery on the DC bus. Give `capacity_ah` or `capacity_kwh`."""

    capacity_ah: Searched[Amount] | None = None
    """Nominal, at `voltage_v`."""
    capacity_kwh: Searched[Amount] | None = None
    """Nominal."""
    initial_soh: Annotated[float, Field(ge=0.1, le=1)] = 1.0
    """Below 1 it is a used battery, and so is each replacement. It ages as a new one of that share of the capacity."""
    voltage_v: Positive = 48.0
    """Turns Ah into kWh and back."""
    ageing: Ageing = Field(default=DEFAULT_MODEL, validate_default=True)
    """A model's name, or a table with `model` and any of its parameters."""
    calendar_life_years: Annotated[float, Field(ge=0.1, le=500)] = 20.0
    """It is replaced at this age, whatever the model says."""
    temperature_c: Temperature = 25.0
    """Of the cells: a number, "weather" for the air's, a file's name, or a table with `file` and `column`."""
    soc_min: Searched[Fraction] = 0.1
    """The floor, as a fraction of the capacity that is left."""
    soc_max: Searched[Fraction] = 1.0
    """The ceiling, likewise."""
    soc_initial: Fraction | None = None
    """At the project's start, and at most `soc_max`. Unset: `soc_max`."""
    charge_efficiency: Efficiency = 0.95
    """From the bus into store."""
    discharge_efficiency: Efficiency = 0.95
    """From store to the bus."""
    max_c_rate: Annotated[float, Field(gt=0, le=1000)] = 1.0
    """The most power at the bus, either way, in kW for each nominal kWh."""
    cost_per_kwh: Amount = 0.0
    """Capital."""
    replacement_cost_per_kwh: Amount | None = None
    """Unset: the capital cost."""
    om_per_kwh_year: Amount = 0.0
    """Upkeep."""


class Generator(Section):
    """A fuel generator on the AC side."""

    kw: Searched[Amount] | None = None
    """Rated power."""
    strategy: Literal["load-following", "cycle-charging"] = "load-following"
    """Whether it just meets the load, or also charges the battery once it runs."""
    setpoint_soc: Fraction = 0.8
    """Where cycle charging stops, or at `soc_max` if that is lower."""
    min_load: Fraction = 0.3
    """The least that it runs at, as a fraction of `kw`."""
    fuel_intercept_l_per_kwh: Amount = 0.08
    """Litres a running hour for each rated kW."""
    fuel_slope_l_per_kwh: Amount = 0.25
    """Litres for each kWh delivered."""
    fuel_price_per_l: Amount = 0.0
    """Delivered to the site."""
    co2_kg_per_l: Amount = 2.68
    """The default is for diesel."""
    cost_per_kw: Amount = 0.0
    """Capital."""
    replacement_cost_per_kw: Amount | None = None
    """Unset: the capital cost."""
    om_per_kw_hour: Amount = 0.0
    """Upkeep for each rated kW and running hour."""
    life_hours: Annotated[float, Field(ge=100, le=1e9)] = 15000.0
    """Running hours until it is replaced."""


class Inverter(Section):
    """The inverter-charger. Without this section, conversion has no loss and no limit."""

    kw: Positive | None = None
    """The most AC power out. Unset: no limit."""
    efficiency: Efficiency = 0.95
    """From DC to AC."""
    charger_kw: Amount | None = None
    """The most AC power in, from the generator. Unset: `kw`."""
    charger_efficiency: Efficiency | None = None
    """From AC to DC. Unset: `efficiency`."""
    cost_per_kw: Amount = 0.0
    """Capital."""
    replacement_cost_per_kw: Amount | None = None
    """Unset: the capital cost."""
    om_per_kw_year: Amount = 0.0
    """Upkeep."""
    life_years: Life = 15.0
    """It is then replaced."""


class Search(Section):
    """What to seek, and within which limits."""

    objectives: Annotated[list[Objective], Field(min_length=1)] = ["npc", "battery_life_years"]  # noqa: RUF012
    """Battery life is maximised, and the others are minimised."""
    max_unserved_fraction: Fraction | None = None
    """Of the project's load. Unset: 0, but no limit on a front that has unserved energy as an objective."""
    max_generator_hours_per_year: Amount | None = None
    """The mean over the project. Unset: no limit."""
    confidence: Annotated[float, Field(ge=0.5, le=0.999)] | None = None
    """For `min-battery` and `pareto`: the share of futures in which a design must also be within the limits."""
    seed: Annotated[int, Field(ge=0, lt=2**63)] = 1
    """The same seed gives the same front and the same futures."""
    population: Annotated[int, Field(ge=4, le=5000)] = 128
    """Of NSGA-II."""
    generations: Annotated[int, Field(ge=1, le=10_000)] = 60
    """The most. It stops once the front has stood still for a quarter of them, and for at least 15."""


Noise = Annotated[float, Field(ge=0, le=1)]


class Risk(Section):
    """The futures of `risk`, and of a search with a confidence. A noise is a standard deviation, as a fraction."""

    futures: Annotated[int, Field(ge=1, le=1_000_000)] = 1000
    """On which a design is judged, or checked again once it is chosen."""
    futures_to_choose: Annotated[int, Field(ge=1, le=100_000)] | None = None
    """Other futures, on which a search chooses. Unset: 256, or more so that ten may fail."""
    block_days: Annotated[int, Field(ge=1, le=90)] = 7
    """With one weather year: the length of the blocks that are resampled."""
    season_days: Annotated[int, Field(ge=0, le=90)] = 15
    """How far from its date such a block may come."""
    daily_load_noise: Noise = 0.1
    """From day to day."""
    hourly_load_noise: Noise = 0.15
    """From hour to hour."""
    load_growth_per_year: Annotated[float, Field(ge=-0.2, le=0.2)] = 0.0
    """The mean over the futures."""
    load_growth_noise: Annotated[float, Field(ge=0, le=0.1)] = 0.005
    """Of that rate, from future to future."""
    price_noise: Noise = 0.15
    """Of fuel, upkeep and replacements, each by itself. Capital is known."""
    ageing_models: list[ModelName] | None = None
    """They share half the futures, and the battery's own model has the rest. Unset: all of its chemistry."""


class Document(Section):
    """A whole scenario, of either kind."""

    _folder: Path = PrivateAttr(default_factory=Path)

    @property
    def folder(self) -> Path:
        """Where its relative paths start."""
        return self._folder

    def file_sections(self) -> dict[str, FileSection]:
        """By their dotted keys."""
        sections = {
            **dict(self),
            "battery.temperature_c": getattr(getattr(self, "battery", None), "temperature_c", None),
        }
        sections |= {f"trips.{number}": trip for number, trip in enumerate(sections.get("trips") or [], 1)}
        return {name: section for name, section in sections.items() if isinstance(section, FileSection)}


class Scenario(Document):
    """A system and the sizes to try. A section that is None is a part that the system lacks.

    `sizing.load_scenario` makes one, and makes a changed copy of one.
    """

    project: Project = Project()
    weather: Weather | None = None
    load: Load = Load()
    pv: Pv | None = None
    wind: Wind | None = None
    battery: Battery | None = None
    generator: Generator | None = None
    inverter: Inverter | None = None
    search: Search = Search()
    risk: Risk = Risk()
