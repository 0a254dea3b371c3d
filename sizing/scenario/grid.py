"""The sections `[prices]` and `[grid]`: the mains, and what it costs."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag

from models.units import HOURS_PER_YEAR
from sizing.errors import InputProblem, suggest
from sizing.scenario.messages import shown
from sizing.scenario.sections import CheckedSection, FileSection, SeriesSection, needs
from sizing.scenario.values import Amount, Clock, Days, Fraction, Kw, Money, Rate, Searched, Section, Times

_MOST_PERIODS = 300


class Hours(Section):
    """A set of hours of the year, on the local clock."""

    between: Times | None = None
    days: Days = "daily"
    months: Annotated[list[Annotated[int, Field(ge=1, le=12)]], Field(min_length=1)] | None = None


class Fee(Hours):
    """A fee on the energy that is bought in some hours."""

    per_kwh: Money


class Period(Hours):
    """The prices of a tariff in some hours."""

    per_kwh: Money
    sell_per_kwh: Money | None = None
    demand_per_kw: Amount | None = None


class PriceFile(SeriesSection):
    """A file of market prices."""

    unit: Literal["per_mwh", "per_kwh", "cents_per_kwh"] | None = None
    """The unit of the prices in `file`. Unset: the unit in the file's header."""


Selling = Annotated[
    Annotated[Literal["market"], Tag("<market>")] | Annotated[PriceFile, Tag("<file>")],
    Discriminator(lambda value: "<market>" if isinstance(value, str) else "<file>"),
]


class PricesSection(PriceFile):
    """The cost of the grid's energy.

    Give a `tariff`, a `urdb` record, or a `file` of market prices. See [tariffs](tariffs.md).
    """

    tariff: Annotated[list[Period], Field(min_length=1, max_length=_MOST_PERIODS)] | None = None
    """A list of periods, such as `{ per_kwh = 0.3, between = "17-21", days = "weekdays", months = [6, 7, 8] }`.

    Where periods overlap, the later one counts. A period may have its own `sell_per_kwh`, and a `demand_per_kw` on each
    month's highest import in its hours.
    """
    urdb: Annotated[str, Field(min_length=1)] | None = None
    """A JSON file with one tariff from OpenEI's Utility Rate Database."""
    metering: Literal["net-billing", "net-metering"] = "net-billing"
    """How exports are paid.

    Under net billing each exported kWh is sold. Under net metering, exports cancel imports over the month and the year.
    """
    sell_per_kwh: Money | None = None
    """What an exported kWh earns, unless its period has a price of its own.

    Under net metering, it is the price of the surplus at the year's end.
    """
    sell: Selling | None = None
    """Sells exports at market prices.

    Write `"market"` for the prices in `file`, or `{ file = "spot.csv" }` for a file of their own.
    """
    import_fee_per_kwh: Money = 0.0
    """A fee on every kWh that is bought."""
    fees: Annotated[list[Fee], Field(max_length=_MOST_PERIODS)] | None = None
    """Fees on what is bought in certain hours, such as `[{ per_kwh = 0.09, between = "17-21" }]`.

    Where they overlap, the later one counts.
    """
    export_fee_per_kwh: Money = 0.0
    """A fee on every kWh that is exported."""
    tax_rate: Fraction = 0.0
    """The tax on the energy that is bought, and on its fees."""
    tax_on_negative_prices: bool = True
    """If false, only the fees are taxed while the price is below zero."""
    fixed_per_month: Amount | None = None
    """The standing charge. Unset: that of the `urdb` record, or else none."""
    demand_per_kw: Amount | None = None
    """The charge for each kW of the month's highest import. Unset: that of the `urdb` record, or else none."""
    minimum_per_month: Amount | None = None
    """The least that a month's whole bill can be. Unset: that of the `urdb` record, or else none."""
    escalation_per_year: Rate = 0.0
    """How much faster than inflation all prices and charges rise."""
    published_at: Clock = "13:00"
    """The local time at which the next day's market prices become known."""

    def problems(self) -> Iterator[InputProblem]:
        yield from needs("prices", self, file='"prices.csv"', tariff="[{ per_kwh = 0.2 }]", urdb='"tariff.json"')
        if self.sell is not None and self.sell_per_kwh is not None:
            both = f"prices.sell = {shown(self.sell)} and prices.sell_per_kwh = {shown(self.sell_per_kwh)}"
            yield InputProblem(f"{both}: keep only one.", ("prices.sell", "prices.sell_per_kwh"))
        if isinstance(self.sell, PriceFile):
            yield from needs("prices.sell", self.sell, file='"spot.csv"')
        elif self.sell and self.file is None:
            text = 'prices.sell = "market" needs prices.file. Beside a tariff, write sell = { file = "spot.csv" }.'
            yield InputProblem(text, ("prices.sell",))
        if self.sell and self.metering == "net-metering":
            text = "prices.sell: under net metering, exports cancel imports and have no market price. Keep only one."
            yield InputProblem(text, ("prices.sell", "prices.metering"))


class OutageFile(FileSection):
    """A table with the start and the end of each cut."""


class DrawnOutages(Section):
    """The rate of outages that are drawn at random."""

    per_year: Annotated[float, Field(ge=0, le=10_000)]
    mean_hours: Annotated[float, Field(ge=1 / 12, le=HOURS_PER_YEAR)]


def _outage_form(value: object) -> str | None:
    if isinstance(value, dict):
        return "<drawn>" if {"per_year", "mean_hours"} & set(value) and "file" not in value else "<file>"
    forms: dict[type, str] = {list: "<rota>", OutageFile: "<file>", DrawnOutages: "<drawn>"}
    return forms.get(type(value))


def _keys_of(form: type[Section]) -> BeforeValidator:
    """Check a table's keys against one form, since the usual advice on a misspelt key knows only a value's first
    form.
    """

    def check(value: object) -> object:
        for key in value if isinstance(value, dict) else ():
            if key not in form.model_fields:
                raise ValueError(f"it has no key {shown(key)}. {suggest(key, form.model_fields)}")
        return value

    return BeforeValidator(check)


Outages = Annotated[
    Annotated[OutageFile, Tag("<file>")]
    | Annotated[list[Annotated[Hours, _keys_of(Hours)]], Field(max_length=_MOST_PERIODS), Tag("<rota>")]
    | Annotated[DrawnOutages, _keys_of(DrawnOutages), Tag("<drawn>")],
    Discriminator(
        _outage_form,
        custom_error_type="outages",
        custom_error_message=(
            'write { file = "cuts.csv" }, [{ between = "18:00-20:30" }] or { per_year = 6, mean_hours = 3 }'
        ),
    ),
]


class GridSection(CheckedSection):
    """The connection to the mains. A site is on the grid if it has this section or `[prices]`."""

    import_kw: Kw | None = None
    """The highest power that may be drawn from the grid. Unset: no limit."""
    export_kw: Kw | None = None
    """The highest power that may be sent into the grid. With 0 nothing is sold. Unset: no limit."""
    strategy: Literal["self-consumption", "backup", "predictive", "perfect"] = "self-consumption"
    """For a site, how the battery is run. See [strategies](strategies.md)."""
    reserve_soc: Searched[Fraction] | None = None
    """For a site, the state of charge that the battery keeps for outages.

    Unset: it may discharge to `battery.soc_min`.
    """
    charge_from_grid: bool = True
    """For a site, whether the battery may be charged from the grid.

    Under "self-consumption" that happens only to refill the reserve.
    """
    export_from_battery: bool | None = None
    """Whether stored energy may be sold. Unset: true for a car, and false for a site."""
    outages: Outages | None = None
    """For a site, [when the grid is down](tariffs.md#outages).

    Give `{ file = "cuts.csv" }` with the start and end of each cut, a rota such as `[{ between = "18:00-20:30", days =
    "weekdays" }]`, or `{ per_year = 6, mean_hours = 3 }` to draw cuts at random.
    """

    def problems(self) -> Iterator[InputProblem]:
        outages = self.outages
        if isinstance(outages, OutageFile):
            yield from needs("grid.outages", outages, file='"cuts.csv"')
        elif isinstance(outages, DrawnOutages) and outages.per_year * outages.mean_hours >= HOURS_PER_YEAR:
            text = f"grid.outages = {shown(outages)}: that is more hours than a year has. Lower one of the two."
            yield InputProblem(text, ("grid.outages",))
