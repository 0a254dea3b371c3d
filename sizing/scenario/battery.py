"""The section `[battery]`."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Literal

import pandas as pd
from pydantic import BeforeValidator, Discriminator, Field, Tag

from sizing.errors import InputProblem
from sizing.notices import USED_BATTERY, Code, Notice, Rank, Severity
from sizing.scenario.ageing import DEFAULT_MODEL, Ageing
from sizing.scenario.messages import shown
from sizing.scenario.sections import CheckedSection, SeriesSection, ignored, needs, repeated_names
from sizing.scenario.values import Amount, Celsius, Efficiency, Fraction, Positive, Searched, Section, Sized, values_of

ASSUMED_VOLTAGE = Code(
    "assumed-voltage",
    "A capacity in Ah, or an appliance's amps, is taken at the default voltage.",
    rank=Rank(Severity.LESSER, 80),
    advice="If the battery has another voltage, set it.",
)


BELOW_RATED_POWER = Code("below-rated-power", "The C-rate holds a battery product below its own rated power.")
_PRODUCT_EXAMPLE = '[{ name = "Quote A", kwh = 10, kw = 5, cost = 5200 }]'
Point = Annotated[list[float], Field(min_length=2, max_length=2)]


class Shed(Section):
    """A room whose temperature follows the outdoor air slowly."""

    weather_lag_hours: Annotated[float, Field(ge=0, le=8760)] = 0.0
    above_c: Annotated[float, Field(ge=-30, le=50)] = 0.0


def _form(value: object) -> str:
    if isinstance(value, Shed) or (isinstance(value, dict) and value.keys() & Shed.model_fields):
        return "<shed>"
    return "<name>" if isinstance(value, str) else "<file>" if isinstance(value, dict | Section) else "<number>"


def _as_table(value: object) -> object:
    """Turn a file's name, or pandas data, into a table with that as its `file`."""
    is_file = isinstance(value, pd.Series | pd.DataFrame) or (
        isinstance(value, str) and re.search(r"\.[a-zA-Z]+$", value)
    )
    return {"file": value} if is_file else value


Temperature = Annotated[
    Annotated[Celsius, Tag("<number>")]
    | Annotated[Literal["weather"], Tag("<name>")]
    | Annotated[Shed, Tag("<shed>")]
    | Annotated[SeriesSection, Tag("<file>")],
    Discriminator(_form),
    BeforeValidator(_as_table),
]


class BatteryProduct(Section):
    """A battery that is on offer, which may include its inverter."""

    name: Annotated[str, Field(min_length=1, max_length=200)]
    kwh: Amount
    kw: Amount | None = None
    cost: Amount
    standby_w: Amount | None = None


class BatterySection(CheckedSection):
    """The battery. Give its size as `capacity_ah` or as `capacity_kwh`, or give products as `options`."""

    capacity_ah: Sized | None = None
    """The nominal capacity in ampere-hours, at `voltage_v`."""
    capacity_kwh: Sized | None = None
    """The nominal capacity in kWh."""
    options: Annotated[list[BatteryProduct], Field(min_length=1, max_length=200)] | None = None
    """Products to choose among, such as an installer's quotes.

    Each is like `{ name = "Quote A", kwh = 10, kw = 5, cost = 5200 }`. `cost` is its installed price, and that of a
    replacement. `kwh` is nominal, so for a quote's usable figure set `soc_min = 0`. A product with `kw` includes its
    inverter, which limits the AC power both ways, and may have its own `standby_w`. One of 0 kWh stands for no battery.
    """
    unit_kwh: Annotated[float, Field(ge=0.01, le=1e6)] | None = None
    """The nominal capacity of one battery unit. If it is set, a search tries only whole numbers of units."""
    initial_soh: Annotated[float, Field(ge=0.1, le=1)] = 1.0
    """For a used battery, the share of its nominal capacity that is left when you buy it.

    It then ages as a new battery of that smaller size would, and each replacement is as used as the first.
    """
    voltage_v: Positive = 48.0
    """The nominal voltage. It only converts between Ah and kWh."""
    ageing: Ageing = Field(default=DEFAULT_MODEL, validate_default=True)
    """The [ageing model](ageing.md). Give its name, or a table with `model` and any of its parameters."""
    calendar_life_years: Annotated[float, Field(ge=0.1, le=500)] = 20.0
    """The age at which the battery is replaced at the latest, whatever the ageing model says."""
    temperature_c: Temperature = 25.0
    """The cells' temperature.

    Give a number, "weather" for the outdoor air, a file's name, or a table with `file` and `column`. For a shed that
    follows the air slowly and stays warmer, write `{ weather_lag_hours = 24, above_c = 8 }`.
    """
    min_charge_temperature_c: Celsius | None = None
    """The temperature below which the battery takes no charge. Unset: it charges at any temperature."""
    capacity_by_temperature: Annotated[list[Point], Field(min_length=1)] | None = None
    """The share of the capacity that can be used in the cold, as points such as `[[-10, 0.7], [25, 1]]` in order of
    rising temperature. The rest comes back when the battery warms up.
    """
    soc_min: Searched[Fraction] = 0.1
    """The state of charge at which discharging stops.

    It is a share of the capacity that the battery has left as it ages.
    """
    soc_max: Searched[Fraction] = 1.0
    """The state of charge at which charging stops."""
    soc_initial: Fraction | None = None
    """The state of charge when the project starts. It is at most `soc_max`. Unset: `soc_max`."""
    charge_efficiency: Efficiency = 0.95
    """The share of the DC energy going in that is stored."""
    discharge_efficiency: Efficiency = 0.95
    """The share of the energy leaving the store that comes out as DC."""
    max_c_rate: Annotated[float, Field(gt=0, le=1000)] = 1.0
    """The highest DC power, in or out, in kW for each kWh of nominal capacity."""
    max_charge_c_rate: Annotated[float, Field(gt=0, le=1000)] | None = None
    """The same limit for charging alone. Unset: `max_c_rate`."""
    surge_c_rate: Annotated[float, Field(gt=0, le=2000)] | None = None
    """The same limit for the few seconds in which a motor starts. Unset: twice `max_c_rate`."""
    self_discharge_per_month: Annotated[float, Field(ge=0, le=0.5)] = 0.0
    """The share of the stored energy that leaks away in a month."""
    cost_per_kwh: Amount = 0.0
    """The purchase price of each kWh of nominal capacity."""
    replacement_cost_per_kwh: Amount | None = None
    """The price of replacing each kWh. Unset: `cost_per_kwh`."""
    om_per_kwh_year: Amount = 0.0
    """The yearly upkeep of each kWh."""

    @property
    def follows_the_weather(self) -> bool:
        return self.temperature_c == "weather" or isinstance(self.temperature_c, Shed)

    def _product_problems(self) -> Iterator[InputProblem]:
        products = self.options or []
        faults = [(name, "is there twice. Give each product its own name") for name in repeated_names(products)]
        for product in products:
            if not product.kwh and (product.cost or product.kw):
                faults.append((product.name, "has 0 kWh, and so stands for no battery. Give it cost = 0, and no kw"))
            elif product.kwh and product.kw == 0:
                faults.append((product.name, "has no power. Give its kw, or leave that out to use [inverter]"))
            elif product.standby_w is not None and not product.kw:
                faults.append((product.name, "has a standby_w, but no inverter of its own. Give its kw"))
        for name, fault in faults:
            yield InputProblem(f'battery.options: "{name}" {fault}.', ("battery.options",))

    @property
    def includes_inverters(self) -> bool:
        """Whether every battery on offer comes with its own inverter."""
        batteries = [product for product in self.options or [] if product.kwh]
        return bool(batteries) and all(product.kw for product in batteries)

    def problems(self) -> Iterator[InputProblem]:
        if points := self.capacity_by_temperature:
            rising = all(a[0] < b[0] for a, b in pairwise(points))
            if not (rising and all(-60 <= celsius <= 80 and 0 <= share <= 1 for celsius, share in points)):
                text = "needs temperatures that rise, each with a share from 0 to 1, as in [[-10, 0.7], [25, 1]]."
                key = "battery.capacity_by_temperature"
                yield InputProblem(f"{key} = {shown(points)}: {text}", (key,))
        yield from needs("battery", self, capacity_ah="200", capacity_kwh="10", options=_PRODUCT_EXAMPLE)
        yield from self._product_problems()
        if self.surge_c_rate is not None and self.surge_c_rate < self.max_c_rate:
            text = f"battery.surge_c_rate = {self.surge_c_rate:g}: must be at least battery.max_c_rate"
            yield InputProblem(f"{text} = {self.max_c_rate:g}.", ("battery.surge_c_rate", "battery.max_c_rate"))
        if values_of(self.soc_min)[0] >= values_of(self.soc_max)[-1]:
            text = f"battery.soc_min = {shown(self.soc_min)}: must be below battery.soc_max"
            yield InputProblem(f"{text} = {shown(self.soc_max)}.", ("battery.soc_min", "battery.soc_max"))

    def notices(self) -> Iterator[Notice]:
        if self.capacity_ah is not None and "voltage_v" not in self.model_fields_set:
            yield ASSUMED_VOLTAGE(
                f"battery.voltage_v is not set, so capacity_ah is taken at {self.voltage_v:g} V.", "battery.voltage_v"
            )
        if self.options:
            keys = ["cost_per_kwh", "replacement_cost_per_kwh", "unit_kwh"]
            yield from ignored("battery", self, keys, "each product has its size and its cost")
        for product in self.options or []:
            if (product.kw or 0) > product.kwh * self.max_c_rate:
                yield BELOW_RATED_POWER(
                    f'"{product.name}" is rated at {product.kw:g} kW, but battery.max_c_rate = {self.max_c_rate:g} '
                    f"holds it to {product.kwh * self.max_c_rate:g} kW. If it gives more, raise that.",
                    "battery.max_c_rate",
                )
        if self.initial_soh < 1:
            yield USED_BATTERY(
                "A used battery is aged as a new one of its remaining capacity, and its SOH is a share of that. "
                "That is optimistic.",
                "battery.initial_soh",
            )
