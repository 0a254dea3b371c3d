"""Lay a tariff's terms on a run of steps."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from models.tariff import MONTHS, Calendar, DemandCharge, Ints, NetMetering, Tariff, Tiers
from models.units import Floats
from sizing.readers.prices.rates import StatedTariff
from sizing.tariff.terms import BUY, SELL, TariffTerms
from sizing.tariff.timetable import at, billed_weekdays


def real_calendar(clock: pd.DatetimeIndex, step_minutes: int) -> Calendar:
    """Make the billing calendar of any span of local times with their zone.

    A billing year is twelve months from the one it begins in.
    """
    first = clock[0].month - 1
    year = np.asarray((clock.year - clock[0].year) * MONTHS + clock.month - 1 - first, dtype=np.int64) // MONTHS
    days, share = np.zeros((2, year[-1] + 1, MONTHS))
    # On the clock's face, a day on which it changes is a whole day too.
    begin, end = (time.tz_localize(None) for time in (clock[0], clock[-1] + pd.Timedelta(minutes=step_minutes)))
    for later, month in enumerate(pd.period_range(begin, clock[-1].tz_localize(None), freq="M")):
        cell = later // MONTHS, month.month - 1
        span = min(end, (month + 1).start_time) - max(begin, month.start_time)
        days[cell] = max(span, pd.Timedelta(minutes=step_minutes)) / pd.Timedelta(days=1)
        share[cell] = days[cell] / month.days_in_month
    return Calendar(year, first, days, share)


def bare_prices(terms: TariffTerms, clock: pd.DatetimeIndex, markets: Mapping[str, Floats]) -> tuple[Floats, Floats]:
    """Return the prices of buying and of selling, before fees and tax.

    The second is NaN where exports are given away.
    """
    rates = terms.rates
    weekdays = billed_weekdays(clock, terms.section.holidays)
    first_tiers = np.array([tiers[0].price for tiers in rates.energy])
    buy = markets[BUY] if BUY in markets else first_tiers[at(rates.energy_period, clock, weekdays)]
    stated = at(rates.sell_per_kwh, clock, weekdays)
    unless_stated = markets.get(SELL, buy if terms.sells_at_own_price else np.nan)
    return buy, np.where(np.isnan(stated), unless_stated, stated)


def _taxed(terms: TariffTerms, price: Floats, fees: Floats) -> Floats:
    factor = 1 + terms.section.tax_rate
    untaxed = (price < 0) & (not terms.section.tax_on_negative_prices)
    return np.where(untaxed, price + fees * factor, (price + fees) * factor)


def _surcharges(terms: TariffTerms, tiers: Tiers) -> Tiers:
    prices = _taxed(terms, np.array([tier.price for tier in tiers]), np.zeros(len(tiers)))
    return tuple(tier._replace(price=float(price - prices[0])) for tier, price in zip(tiers, prices, strict=True))


def _carry_to(timetable: Ints) -> Ints:
    """Return the period into which each period's surplus is carried in each month.

    A surplus stays in its period. If a month lacks that, it goes to the one that takes over most of its hours.
    """
    carry_to = np.tile(np.arange(timetable.max() + 1), (MONTHS, 1))
    for month, now in enumerate(timetable):
        before = timetable[month - 1]
        for period in np.setdiff1d(before, now):
            carry_to[month, period] = np.bincount(now[before == period]).argmax()
    return carry_to


def _demand_charges(rates: StatedTariff, month: Ints, demand_period: Ints) -> Iterator[DemandCharge]:
    """Yield the demand charges, given the month and the demand period of each bucket."""
    for number in np.unique(month).tolist():
        within = month == number
        if tiers := rates.monthly_demand[number]:
            yield DemandCharge(number, tuple(np.flatnonzero(within).tolist()), tiers, whole_month=True)
        for period in np.unique(demand_period[within & (demand_period >= 0)]):
            buckets = np.flatnonzero(within & (demand_period == period))
            yield DemandCharge(number, tuple(buckets.tolist()), rates.demand[period])


def lay_on_steps(
    terms: TariffTerms, clock: pd.DatetimeIndex, step_minutes: int, calendar: Calendar, markets: Mapping[str, Floats]
) -> Tariff:
    """Make the `Tariff` for a run of steps.

    `clock` has the local start of each step, and `markets` the prices of `terms.markets` in each.
    """
    section = terms.section
    rates = terms.rates
    weekdays = billed_weekdays(clock, section.holidays)
    price, sell = bare_prices(terms, clock, markets)
    buy = _taxed(terms, price, at(terms.fees, clock, weekdays))
    nets = section.metering == "net-metering"
    tiered = {number: _surcharges(terms, tiers) for number, tiers in enumerate(rates.energy) if len(tiers) > 1}
    # Without tiers or netting, the money that a meter sums is all that the bill needs of the energy periods.
    periods = rates.energy_period if nets or tiered else np.zeros_like(rates.energy_period)
    charged = np.array([number if tiers else -1 for number, tiers in enumerate(rates.demand)])
    # A bucket is a month, an energy period and a demand period that occur together.
    kinds = np.stack(
        [clock.month - 1, at(periods, clock, weekdays), charged[at(rates.demand_period, clock, weekdays)] + 1]
    )
    shape = kinds.max(axis=1) + 1
    codes, bucket = np.unique(np.ravel_multi_index(tuple(kinds), shape), return_inverse=True)
    month, period, demand_period = np.unravel_index(codes, shape)
    netting = None
    if nets:
        true_up = None if section.true_up_month is None else section.true_up_month - 1
        netting = NetMetering(_carry_to(periods), section.sell_per_kwh or 0.0, section.export_fee_per_kwh, true_up)
    return Tariff(
        step_hours=step_minutes / 60,
        calendar=calendar,
        buy_per_kwh=buy,
        sell_per_kwh=np.nan_to_num((buy if nets else sell) - section.export_fee_per_kwh),
        bucket=bucket,
        month=month,
        period=period,
        surcharges={(int(m), int(p)): tiered[p] for m, p in zip(month, period, strict=True) if p in tiered},
        demand_charges=tuple(_demand_charges(rates, month, demand_period - 1)),
        ratchet=rates.ratchet,
        net_metering=netting,
        fixed_per_month=rates.fixed_per_month,
        minimum_per_month=rates.minimum_per_month,
        minimum_per_year=rates.minimum_per_year,
        escalation_per_year=section.escalation_per_year,
        sell_escalation_per_year=section.sell_escalation_per_year,
        min_demand_kw=section.min_demand_kw,
    )
