"""Read `[prices]`: all that it states, and what is assumed where it is silent."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from models.tariff import MONTHS, Tier, Tiers
from models.units import Floats
from sizing.errors import InputError
from sizing.notices import IGNORED_KEY, Code, Notice, PlainWords, Rank, Severity
from sizing.readers.prices.rates import StatedTariff
from sizing.readers.prices.urdb import read_urdb
from sizing.readers.table.files import locate
from sizing.readers.table.source import File, open_source
from sizing.scenario.grid import Period, PriceFile, PricesSection, PriceTier
from sizing.scenario.sections import ignored
from sizing.tariff.timetable import first_of, last_to_cover, past_midnight, varies_by_weekday

BUY = "prices"
SELL = "prices.sell"
"""The names of the two sections that may hold market prices."""

ASSUMED_SELL_PRICE = Code(
    "assumed-sell-price",
    "No selling price is stated, so one is assumed for exports.",
    rank=Rank(Severity.COSTLY, 230),
    for_clients=PlainWords("The price for energy that is sold is a guess.", "Ask the supplier for it."),
)
ASSUMED_METERING = Code(
    "assumed-metering",
    "A URDB record names another rule for exports than the one that is used.",
    rank=Rank(Severity.COSTLY, 240),
    for_clients=PlainWords("Exports may be paid under another rule.", "Ask the supplier which applies."),
)


@dataclass(frozen=True, eq=False)
class TariffTerms:
    """The contents of `[prices]`, as timetables that are not yet laid on any steps."""

    section: PricesSection
    rates: StatedTariff
    fees: Floats
    """A timetable of all that is added to the price of a kWh."""
    sells_at_own_price: bool
    """Whether exports with no stated price earn that of energy, before fees and tax, or nothing."""
    markets: dict[str, PriceFile]
    """The sections with a file of prices, by `BUY` and `SELL`."""
    sources: dict[str, File]
    notices: tuple[Notice, ...]

    @property
    def timetables(self) -> list[NDArray[Any]]:
        return [self.rates.energy_period, self.rates.sell_per_kwh, self.rates.demand_period, self.fees]


def _from_periods(periods: list[Period]) -> StatedTariff:
    """Turn a list of periods into timetables.

    Periods with the same price of energy count as one, which matters to net metering.
    """
    winner = last_to_cover(periods)
    if (winner < 0).any():
        raise InputError(
            f"prices.tariff leaves some hours without a price, such as {first_of(winner < 0)}. "
            "Begin it with a period that has only per_kwh.",
            keys=["prices.tariff"],
        )
    prices, same_price = np.unique([period.per_kwh for period in periods], return_inverse=True)
    charged = np.array([number if period.demand_per_kw else 0 for number, period in enumerate(periods, 1)])
    return StatedTariff(
        energy_period=same_price[winner],
        energy=tuple((Tier(float(price)),) for price in prices),
        sell_per_kwh=np.array([period.sell_per_kwh for period in periods], dtype=float)[winner],
        demand_period=charged[winner],
        demand=((), *((Tier(period.demand_per_kw),) if period.demand_per_kw else () for period in periods)),
    )


def _tiers(stated: list[PriceTier], base: float) -> Tiers:
    """Turn the tiers of a price sheet into those of a period whose own price is `base`."""
    return tuple(
        Tier(
            price=base + (tier.extra_per_kwh or 0.0) if tier.per_kwh is None else tier.per_kwh,
            up_to=tier.up_to_kwh or inf,
            up_to_per_day=tier.up_to_kwh_per_day or inf,
        )
        for tier in stated
    )


def _from_price_sheet(periods: list[Period], tiers: list[PriceTier] | None) -> StatedTariff:
    """Turn periods, tiers or both into timetables."""
    if tiers is None:
        return _from_periods(periods)
    if tiers[0].per_kwh is None:
        rates = _from_periods(periods)
        return replace(rates, energy=tuple(_tiers(tiers, flat.price) for (flat,) in rates.energy))
    is_tiered = last_to_cover(periods) < 0
    if not is_tiered.any():
        raise InputError(
            "prices.tiers hold in the hours that prices.tariff leaves without a price, and it leaves none. Remove its "
            "period for all hours. Or give each tier an extra_per_kwh, which is added to every period.",
            keys=["prices.tiers", "prices.tariff"],
        )
    rates = _from_periods([Period(per_kwh=tiers[0].per_kwh), *periods])
    energy_period = np.where(is_tiered, len(rates.energy), rates.energy_period)
    return replace(rates, energy=(*rates.energy, _tiers(tiers, 0.0)), energy_period=energy_period)


def _inherited_sell(periods: list[Period], notices: list[Notice]) -> Floats | None:
    """Return the timetable of selling prices, where some periods state one.

    A period with no selling price takes that of an earlier one for the same hours, or else the lowest.
    """
    stating = [period for period in periods if period.sell_per_kwh is not None]
    if not stating:
        return None
    prices = np.array([period.sell_per_kwh for period in stating], dtype=float)
    beneath = last_to_cover(stating)
    if (beneath < 0).any():
        notices.append(
            ASSUMED_SELL_PRICE(
                f"prices.tariff has no selling price for some hours, such as {first_of(beneath < 0)}. Exports then "
                f"earn the lowest that it states, {prices.min():g} a kWh, or the price of energy if that is less. "
                "To change this, set prices.sell_per_kwh.",
                "prices.sell_per_kwh",
            )
        )
    own = np.array([period.per_kwh for period in periods])[last_to_cover(periods)]
    return np.where(beneath < 0, np.minimum(prices.min(), own), prices[beneath])


def _sell_timetable(section: PricesSection, rates: StatedTariff, notices: list[Notice]) -> Floats:
    """Return the timetable of the stated selling prices.

    NaN is left where a market's price, or the assumed one, is to go.
    """
    if section.sell is None and section.sell_per_kwh is None:
        inherited = _inherited_sell(section.tariff or [], notices)
        return rates.sell_per_kwh if inherited is None else inherited
    own = rates.sell_per_kwh if section.tariff else np.full_like(rates.sell_per_kwh, np.nan)
    return own if section.sell_per_kwh is None else np.where(np.isnan(own), section.sell_per_kwh, own)


def _net_billing_notices(section: PricesSection, sell: Floats, at_own_price: bool) -> Iterator[Notice]:
    unstated = np.isnan(sell)
    if section.sell is not None or not unstated.any():
        return
    hours = "" if unstated.all() else f" for some hours, such as {first_of(unstated)}"
    earn = "the price of energy at that time, before fees and tax" if at_own_price else "nothing"
    if section.export_fee_per_kwh and not at_own_price:
        earn += ", and prices.export_fee_per_kwh is not charged"
    market = "" if section.file is None else ', or prices.sell = "market" for the prices of the file'
    yield ASSUMED_SELL_PRICE(
        f"No selling price is stated{hours}, so exports are taken to earn {earn}. Set prices.sell_per_kwh{market}.",
        "prices.sell_per_kwh",
    )


def _net_metering_notices(section: PricesSection, rates: StatedTariff) -> Iterator[Notice]:
    if section.sell_per_kwh is None:
        yield ASSUMED_SELL_PRICE(
            "Exports cancel imports, and a surplus that is left at the year's end is taken to earn nothing. "
            "If it is paid for, set prices.sell_per_kwh.",
            "prices.sell_per_kwh",
        )
    if np.nan_to_num(rates.sell_per_kwh).any():
        key = "prices.tariff" if section.tariff else "prices.urdb"
        yield IGNORED_KEY(f"The selling prices in {key} are ignored, because exports cancel imports.", key)


def _from_urdb(section: PricesSection, source: File, exports: bool, notices: list[Notice]) -> StatedTariff:
    rates, rule, read = read_urdb(source)
    notices += read
    unasked = "metering" not in section.model_fields_set and rule.lower() == "net metering"
    if exports and (unasked or rule.lower() == "buy all sell all"):
        advice = "That rule is not modelled, so compare the result with a real bill."
        if unasked:
            advice = 'To follow it, set prices.metering = "net-metering".'
        notices.append(
            ASSUMED_METERING(
                f'{source.name} names "{rule}" as its rule for exports, but the bill uses '
                f"{section.metering.replace('-', ' ')}. {advice}",
                "prices.metering",
            )
        )
    return rates


def _with_stated_charges(section: PricesSection, rates: StatedTariff) -> StatedTariff:
    if section.demand_per_kw is not None:
        tiers = (Tier(section.demand_per_kw),) if section.demand_per_kw else ()
        rates = replace(rates, monthly_demand=(tiers,) * MONTHS)
    if section.fixed_per_month is not None:
        rates = replace(rates, fixed_per_month=section.fixed_per_month)
    if section.minimum_per_month is not None:
        rates = replace(rates, minimum_per_month=section.minimum_per_month)
    return rates


def _without_effect(terms: TariffTerms) -> Iterator[Notice]:
    """Yield notices for the keys that mean nothing beside the rest of the tariff."""
    section = terms.section
    if not any(map(varies_by_weekday, terms.timetables)):
        yield from ignored("prices", section, ["holidays"], "the tariff is the same on every day of the week")
    if section.metering != "net-metering":
        yield from ignored("prices", section, ["true_up_month"], "only net metering has a surplus to settle")
    if not any(terms.rates.monthly_demand):
        yield from ignored("prices", section, ["min_demand_kw"], "there is no charge on the whole month's demand")


def read_terms(section: PricesSection, folder: Path, *, exports: bool, sells_at_own_price: bool) -> TariffTerms:
    """Read `[prices]`, and open its files. Without `exports`, nothing is said about what they earn."""
    markets = {BUY: section, SELL: section.sell}
    files = {name: each for name, each in markets.items() if isinstance(each, PriceFile) and each.file is not None}
    sources = {name: open_source(each.file, folder, each.sheet, f"{name}.") for name, each in files.items()}
    fees = section.fees or []
    notices = [*past_midnight("prices.tariff", section.tariff or []), *past_midnight("prices.fees", fees)]
    notices += section.unused_without_a_file("prices")
    rates = StatedTariff()
    if section.tariff or section.tiers:
        rates = _from_price_sheet(section.tariff or [], section.tiers)
    if section.urdb:
        sources["prices.urdb"] = File(locate(section.urdb, folder), section.urdb)
        rates = _from_urdb(section, sources["prices.urdb"], exports, notices)
    on_exports: list[Notice] = []
    if section.metering == "net-metering":
        on_exports += _net_metering_notices(section, rates)
    else:
        rates = replace(rates, sell_per_kwh=_sell_timetable(section, rates, on_exports))
        on_exports += _net_billing_notices(section, rates.sell_per_kwh, sells_at_own_price)
    if exports:
        notices += on_exports
    fee_per_kwh = np.array([*(fee.per_kwh for fee in fees), 0.0])  # The last is for the hours that no fee covers.
    terms = TariffTerms(
        section=section,
        rates=_with_stated_charges(section, rates),
        fees=section.import_fee_per_kwh + fee_per_kwh[last_to_cover(fees)],
        sells_at_own_price=sells_at_own_price or section.sell == "market",
        markets=files,
        sources=sources,
        notices=(),
    )
    return replace(terms, notices=(*notices, *_without_effect(terms)))
