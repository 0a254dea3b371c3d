"""The sections `[prices]` and `[grid]`: the mains, and what it costs."""

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import BeforeValidator, Discriminator, Field, PlainValidator, Tag

from models.units import HOURS_PER_YEAR
from sizing.errors import InputProblem, suggest
from sizing.readers.prices.holidays import holidays_in
from sizing.readers.series.recording import TYPICAL_YEAR
from sizing.readers.table.calendar import minutes_of
from sizing.scenario.messages import shown
from sizing.scenario.sections import CheckedSection, FileSection, SeriesSection, needs
from sizing.scenario.values import Amount, Clock, Days, Fraction, Kw, Money, Positive, Rate, Searched, Section, Times

RULE_KEYS = ("charge_between", "charge_to_soc", "sell_between", "shave_to_kw")
"""These keys of `[grid]` state the timers and the shaving."""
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


class PriceTier(Section):
    """The price of a month's energy up to some total."""

    up_to_kwh: Positive | None = None
    up_to_kwh_per_day: Positive | None = None
    per_kwh: Money | None = None
    extra_per_kwh: Money | None = None


def _holidays(value: object) -> object:
    if not (isinstance(value, str) or (isinstance(value, list) and all(isinstance(each, str) for each in value))):
        raise ValueError('write a country\'s code such as "US", or dates such as ["12-25", "2025-04-18"].')
    holidays_in(value, [TYPICAL_YEAR])
    return value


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

    Give a `tariff` or `tiers`, a `urdb` record, or a `file` of market prices. See [tariffs](tariffs.md).
    """

    tariff: Annotated[list[Period], Field(min_length=1, max_length=_MOST_PERIODS)] | None = None
    """A list of periods, such as `{ per_kwh = 0.3, between = "17-21", days = "weekdays", months = [6, 7, 8] }`.

    Where periods overlap, the later one counts. A period may have its own `sell_per_kwh`, and a `demand_per_kw` on each
    month's highest import in its hours.
    """
    tiers: Annotated[list[PriceTier], Field(min_length=2, max_length=50)] | None = None
    """Prices that change with the month's energy, such as `[{ up_to_kwh = 300, per_kwh = 0.12 }, { per_kwh = 0.2 }]`.

    They hold in the hours that no period of `tariff` covers. With `extra_per_kwh` in place of `per_kwh`, they are added
    to the price of every period. A bound may be `up_to_kwh_per_day`. The last tier has no bound.
    """
    holidays: Annotated[str | list[str], PlainValidator(_holidays)] | None = None
    """Days that are billed as Sundays.

    Give a country's code such as "US", one with a region such as "DE-BY", or a list, which may hold codes and dates
    such as "2025-04-18", or "12-25" for every year.
    """
    urdb: Annotated[str, Field(min_length=1)] | None = None
    """A JSON file with one tariff from OpenEI's Utility Rate Database."""
    metering: Literal["net-billing", "net-metering"] = "net-billing"
    """How exports are paid.

    Under net billing each exported kWh is sold. Under net metering, exports cancel imports over the month and the year.
    """
    true_up_month: Annotated[int, Field(ge=1, le=12)] | None = None
    """Under net metering, the month at whose end the surplus is settled. Unset: the last month of each project year."""
    sell_per_kwh: Money | None = None
    """What an exported kWh earns, unless its period has a price of its own.

    Under net metering, it is the price of the surplus that is settled.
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
    min_demand_kw: Kw = 0.0
    """The least demand that is billed at `demand_per_kw`, however low the month's highest import is."""
    minimum_per_month: Amount | None = None
    """The least that a month's whole bill can be. Unset: that of the `urdb` record, or else none."""
    escalation_per_year: Rate = 0.0
    """How much faster than inflation all prices and charges rise."""
    sell_escalation_per_year: Rate | None = None
    """The same for what exports earn. Unset: `escalation_per_year`.

    With 0 it follows inflation. For a feed-in price that is fixed in money, give minus `project.inflation_rate`.
    """
    published_at: Clock = "13:00"
    """The local time at which the next day's market prices become known."""

    def _tier_fault(self, tiers: list[PriceTier]) -> str | None:
        """Say what is wrong with the tiers, if anything is."""
        *bounded, last = tiers
        if self.file is not None or self.urdb:
            return "they belong to a price sheet, and not to prices.file or prices.urdb. Keep only one"
        forms = {(tier.per_kwh is None, tier.extra_per_kwh is None) for tier in tiers}
        if forms not in ({(False, True)}, {(True, False)}):
            return "give every tier a per_kwh, or else every tier an extra_per_kwh"
        if last.per_kwh is None and not self.tariff:
            return "extra_per_kwh is added to prices.tariff, which is not set. Set it, or give each tier a per_kwh"
        if last.up_to_kwh or last.up_to_kwh_per_day:
            return "the last tier has no end. Remove its bound, or add a tier for what lies beyond"
        for key, other in (("up_to_kwh", "up_to_kwh_per_day"), ("up_to_kwh_per_day", "up_to_kwh")):
            bounds = [getattr(tier, key) for tier in bounded]
            if all(bounds) and not any(getattr(tier, other) for tier in bounded) and bounds == sorted(set(bounds)):
                return None
        return "each tier but the last needs an up_to_kwh above the one before it, or each an up_to_kwh_per_day"

    def problems(self) -> Iterator[InputProblem]:
        if self.tiers is None:
            yield from needs("prices", self, file='"prices.csv"', tariff="[{ per_kwh = 0.2 }]", urdb='"tariff.json"')
        elif fault := self._tier_fault(self.tiers):
            yield InputProblem(f"prices.tiers: {fault}.", ("prices.tiers",))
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

    Under "self-consumption" that happens only to refill the reserve, by the timer, and for shaving.
    """
    charge_between: Times | None = None
    """For a site under "self-consumption", the hours of a timer, such as "00:30-05:30".

    In them the grid charges the battery up to `charge_to_soc`, and the battery does not discharge below that.
    """
    charge_to_soc: Searched[Fraction] | None = None
    """The state of charge up to which that timer charges. Unset: `battery.soc_max`."""
    sell_between: Times | None = None
    """For a site under "self-consumption", the hours in which the battery sells all that it holds above its reserve."""
    shave_to_kw: Searched[Kw] | None = None
    """For a site under "self-consumption", the power to which the battery holds imports: peak shaving.

    It then discharges for nothing else, and recharges while imports are below this.
    """
    sell_grid_energy: bool = True
    """For a site, whether the battery may sell energy that it took from the grid.

    If false, it sells only what it stored from the site's own generation.
    """
    export_from_battery: bool | None = None
    """Whether stored energy may be sold. Unset: true for a car, and for a site only with `sell_between`."""
    outages: Outages | None = None
    """For a site, [when the grid is down](tariffs.md#outages).

    Give `{ file = "cuts.csv" }` with the start and end of each cut, a rota such as `[{ between = "18:00-20:30", days =
    "weekdays" }]`, or `{ per_year = 6, mean_hours = 3 }` to draw cuts at random.
    """

    @property
    def follows_rules(self) -> bool:
        """Whether the timers and the shaving apply."""
        return self.strategy == "self-consumption"

    @property
    def sells_stored_energy(self) -> bool:
        """Whether a site's battery ever sells. A plan needs leave to do so, and self-consumption a timer."""
        if self.strategy in ("predictive", "perfect"):
            return bool(self.export_from_battery or self.sell_between)
        return self.follows_rules and self.sell_between is not None

    def _clashes(self) -> Iterator[tuple[str, str, str]]:
        """Yield each pair of keys that contradict each other, and why they do."""
        if self.charge_between and not self.charge_from_grid:
            yield "charge_between", "charge_from_grid", "the timer charges from the grid. Keep only one"
        if self.sell_between and self.export_from_battery is False:
            yield "sell_between", "export_from_battery", "the timer sells stored energy. Keep only one"
        if self.sell_between and self.export_kw == 0:
            yield "sell_between", "export_kw", "nothing can be sold. Keep only one"
        timers = [minutes_of(hours) for hours in (self.charge_between, self.sell_between) if hours]
        if len(timers) == 2 and (timers[0] & timers[1]).any():
            yield "charge_between", "sell_between", "these hours overlap. The battery can do only one at a time"

    def problems(self) -> Iterator[InputProblem]:
        for *keys, why in self._clashes():
            both = " and ".join(f"grid.{key} = {shown(getattr(self, key))}" for key in keys)
            yield InputProblem(f"{both}: {why}.", [f"grid.{key}" for key in keys])
        if self.charge_to_soc is not None and self.charge_between is None:
            text = (
                f"grid.charge_to_soc = {shown(self.charge_to_soc)}: that is the level of a timer, which has no hours."
            )
            yield InputProblem(f'{text} Add charge_between = "00:30-05:30".', ("grid.charge_between",))
        outages = self.outages
        if isinstance(outages, OutageFile):
            yield from needs("grid.outages", outages, file='"cuts.csv"')
        elif isinstance(outages, DrawnOutages) and outages.per_year * outages.mean_hours >= HOURS_PER_YEAR:
            text = f"grid.outages = {shown(outages)}: that is more hours than a year has. Lower one of the two."
            yield InputProblem(text, ("grid.outages",))
