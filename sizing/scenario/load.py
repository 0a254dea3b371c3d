"""The section `[load]`: what the system must supply."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

import pandas as pd
from pydantic import BeforeValidator, Discriminator, Field, PlainValidator, Tag, model_validator

from sizing.errors import InputProblem
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.readers.table.calendar import minutes_of, months_in, weekdays_in
from sizing.scenario.messages import shown
from sizing.scenario.sections import SeriesSection, column_names, needs
from sizing.scenario.values import Amount, Count, Fraction, Positive, Section, readable_by

SURGE_BELOW_PEAK = Code(
    "surge-below-peak",
    "The surge is less than the peak, and so may be the motor's alone.",
    rank=Rank(Severity.COSTLY, 90),
    for_clients=PlainWords("A motor's start may not have been checked.", "Add what else is on at that moment."),
)


def _listed(value: object) -> str:
    return ", ".join(map(str, value)) if isinstance(value, list) else str(value)


def _times(value: object) -> object:
    return minutes_of(_listed(value))


def _days(value: object) -> tuple[int, ...]:
    return weekdays_in(_listed(value))


def _months(value: object) -> tuple[int, ...]:
    return months_in("" if isinstance(value, int) else _listed(value))


class ApplianceEntry(Section):
    """One appliance in a scenario's own list."""

    name: str = "appliance"
    watts: Amount | None = None
    amps: Amount | None = None
    count: Count = 1
    hours: Annotated[float, Field(ge=0, le=24)] | None = None
    between: Annotated[str | list[str], PlainValidator(readable_by(_times))] | None = None
    duty_cycle: Fraction | None = None
    days_per_week: Annotated[float, Field(ge=0, le=7)] | None = None
    days: Annotated[str | list[str], PlainValidator(readable_by(_days))] | None = None
    months: Annotated[str | list[int | str], PlainValidator(readable_by(_months))] | None = None
    surge_watts: Amount | None = None

    @model_validator(mode="after")
    def _has_one_power(self) -> Self:
        if (self.watts is None) == (self.amps is None):
            raise ValueError("give the appliance its watts, or on the DC side its amps, but not both.")
        return self

    def as_read(self, volts: float) -> dict[str, Any]:
        """Return the fields of `sizing.readers.load.appliances.Appliance`. `volts` turns amps into watts."""
        parsers = {"between": _listed, "days": _days, "months": _months}
        fields = {key: parsers[key](value) if key in parsers else value for key, value in self if value is not None}
        if self.amps is not None:
            del fields["amps"]
            fields["watts"] = self.amps * volts
        return {"quantity" if key == "count" else key: value for key, value in fields.items()}


class Bills(SeriesSection):
    """A file of energy bills."""

    unit: Literal["Wh", "kWh", "MWh"] | None = None
    cumulative: bool | None = None


Months = Annotated[
    Annotated[list[Amount], Field(min_length=12, max_length=12), Tag("<list>")] | Annotated[Bills, Tag("<file>")],
    Discriminator(lambda value: "<file>" if isinstance(value, dict | Section) else "<list>"),
    BeforeValidator(lambda value: {"file": value} if isinstance(value, str | pd.Series | pd.DataFrame) else value),
]


class LoadPart(SeriesSection):
    """The keys that state one load. `[load]` has them, and so has each table of `load.add`."""

    unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh"] | None = None
    """The unit of the values in `file`: a power, or the energy in each row. Unset: the unit in the column's name."""
    cumulative: bool | None = None
    """Whether the file holds a meter's running total. Unset: it is taken for one if its values hardly ever fall."""
    appliances: Annotated[list[ApplianceEntry], Field(min_length=1, max_length=2000)] | None = None
    """A list of appliances.

    Each needs `watts`, and either its `hours` a day, or its times as in `between = "18:00-23:00"`, or both. It may also
    have `name`, `count`, `duty_cycle` (0 to 1), `days_per_week`, `days = "Mon-Fri"`, `months = [6, 7, 8]` and
    `surge_watts`. Give `watts` and `surge_watts` for one appliance, whatever the `count`. On the DC side, `amps` at
    `battery.voltage_v` may stand in place of `watts`.
    """
    profile: Literal["household", "business", "farm", "constant", "heat-pump"] | None = None
    """A standard shape of the load over the day, the week and the year.

    The first three are the German BDEW profiles H25, G25 and L25. "heat-pump" follows the temperature in `[weather]`,
    and its kWh are the electricity that it uses.
    """
    annual_kwh: Positive | None = None
    """The energy that is used in a year. The profile, the appliances or the file are scaled to it."""
    monthly_kwh: Months | None = None
    """Twelve monthly totals from January on, or the name of a file of bills.

    Each total is spread over its month in the shape of `profile`, `appliances` or `file`. With none of those, the shape
    is "household".
    """
    random_seed: Annotated[int, Field(ge=0)] | None = None
    """If this is set, each hour's load is replaced by a random one between 0 and the load's peak.

    The same seed gives the same load.
    """
    peak_kw: Positive | None = None
    """The highest power that the system must carry in the first year, however briefly.

    Unset: the largest sum of the appliances that may be on together, or the highest row of the load.
    """
    surge_kw: Positive | None = None
    """The highest power while a motor starts.

    The inverter and the battery must carry it alone, or the generator if there is no battery.
    Unset: the peak plus the largest start of any one appliance.
    """
    coupling: Literal["ac", "dc"] = "ac"
    """The side of the inverter that the load hangs on.

    A DC load, as in a telecom tower, a boat or a van, needs no inverter. The generator and the grid reach it through
    the charger.
    """

    def problems_as(self, name: str) -> Iterator[InputProblem]:
        """Yield the problems of this load, whose keys begin with `name`."""
        if self.monthly_kwh is None:
            yield from needs(
                name, self, file='"load.csv"', profile='"household"', appliances="[{ watts = 60, hours = 5 }]"
            )
        if self.profile and self.file is None:
            yield from needs(name, self, annual_kwh="2000", monthly_kwh="[twelve totals]")
        if isinstance(self.monthly_kwh, Bills):
            yield from needs(f"{name}.monthly_kwh", self.monthly_kwh, file='"bills.csv"')
        elif self.monthly_kwh and not any(self.monthly_kwh):
            key = f"{name}.monthly_kwh"
            yield InputProblem(f"{key} is zero throughout. Give each month's energy.", (key,))
        if self.appliances and self.file is None and self.step_minutes is not None:
            text = f"{name}.step_minutes is for a file with no times, and not for {name}.appliances. Remove it."
            yield InputProblem(text, (f"{name}.step_minutes",))
        if self.gives_amps and self.coupling == "ac":
            text = f"{name}.appliances: amps are taken at the battery's voltage, and so are for a DC load."
            yield InputProblem(f'{text} Set {name}.coupling = "dc", or give watts.', (f"{name}.coupling",))
        rivals = [("annual_kwh", "monthly_kwh"), ("profile", "appliances")]
        if self.annual_kwh or self.monthly_kwh is not None:  # Else the file may hold bills, which these spread.
            rivals += [("file", "profile"), ("file", "appliances")]
        for keys in rivals:
            if all(getattr(self, key) is not None for key in keys):
                both = " and ".join(f"{name}.{key} = {shown(getattr(self, key))}" for key in keys)
                yield InputProblem(f"{both}: keep only one.", tuple(f"{name}.{key}" for key in keys))

    def notices_as(self, name: str) -> Iterator[Notice]:
        """Yield the notices about this load, whose keys begin with `name`."""
        if self.surge_kw and self.peak_kw and self.surge_kw < self.peak_kw:
            yield SURGE_BELOW_PEAK(
                f"{name}.surge_kw = {self.surge_kw:g} is below {name}.peak_kw = {self.peak_kw:g}. The surge is the "
                "whole load while a motor starts, so add to it what else may be on then.",
                f"{name}.surge_kw",
            )
        on_its_own_clock = self.appliances or isinstance(self.monthly_kwh, list)
        yield from self.unused_without_a_file(name, ("timezone",) if on_its_own_clock else ())

    @property
    def gives_amps(self) -> bool:
        return any(each.amps is not None for each in self.appliances or [])


class AddedLoad(LoadPart):
    """A load on top of the main one."""

    name: Annotated[str, Field(max_length=200)] = ""
    """What the report calls it."""


def _export_column(value: object) -> object:
    if value is True:
        raise ValueError("must be a column's name, or false. Leave it out to have the column found.")
    return value if value is False else column_names(value)


class LoadSection(LoadPart):
    """The power that the site uses. Give a `file`, `appliances`, `monthly_kwh`, or a `profile` with `annual_kwh`."""

    growth_per_year: Annotated[float, Field(ge=-0.2, le=0.2)] = 0.0
    """The share by which the load grows at the start of each year after the first."""
    critical_share: Fraction = 1.0
    """The share of the load that must be served while the grid is down. The rest is switched off then."""
    outages_included: bool | None = None
    """Whether the file or the bills were recorded through the outages, and so lack the load of those hours.

    That load is then filled in from like hours. Unset: true for bills, found out for a file, and otherwise false.
    """
    export_column: Annotated[str | int | list[str | int] | bool, PlainValidator(_export_column)] | None = None
    """The column of `file` that holds the meter's exports, on a site with `pv.existing_kwp`.

    The file is then [the meter's](retrofit.md#how-the-meter-is-used), and the existing panels are already in it.
    `false` says that the data are the whole load. Unset: the column is found, or asked for.
    """
    add: Annotated[list[AddedLoad], Field(max_length=50)] | None = None
    """Loads on top of this one, such as `[{ profile = "heat-pump", annual_kwh = 3500 }]`.

    They are in the baseline too. Each table takes the keys above, from `file` to `coupling`, and a `name`. Its peak is
    added to the others. To change the first one from the command line, write `--set load.add.0.annual_kwh=4000`.
    """

    @property
    def parts(self) -> dict[str, LoadPart]:
        """The main load and those that are added, by the names with which their keys begin."""
        return {"load": self} | {f"load.add.{number}": each for number, each in enumerate(self.add or [])}

    @property
    def names_exports(self) -> bool:
        return self.export_column is not None and self.export_column is not False

    def problems(self) -> Iterator[InputProblem]:
        for name, part in self.parts.items():
            yield from part.problems_as(name)
        if self.names_exports and self.file is None:
            text = f"load.export_column = {shown(self.export_column)}: there is no load.file to read it from."
            yield InputProblem(f"{text} Give the meter's file.", ("load.file", "load.export_column"))

    def notices(self) -> Iterator[Notice]:
        for name, part in self.parts.items():
            yield from part.notices_as(name)
