"""Work out a bill from the flows at the meter.

A design's bill has the same bits in any batch, because every sum here adds whole arrays in a fixed order. Inside this
module the bucket or the month is the first axis, and the year is the last.
"""

from collections.abc import Iterable
from dataclasses import replace
from functools import reduce
from math import inf
from typing import NamedTuple

import numpy as np

from models.tariff import MONTHS, NetMetering, Tariff, Tier, Tiers
from models.units import Floats


class MeterReadings(NamedTuple):
    """The sums and peaks that a meter keeps. Each has the shape (..., years, buckets)."""

    import_kwh: Floats
    export_kwh: Floats
    peak_kw: Floats
    """The highest import."""
    bought: Floats
    """The sum of `buy_per_kwh` times the energy imported."""
    sold: Floats
    """The sum of `sell_per_kwh` times the energy exported."""


class Bill(NamedTuple):
    """The charges by calendar month. Each has the shape (..., years, 12)."""

    energy_charge: Floats
    """What exports earn is taken off it."""
    demand_charge: Floats
    fixed_charge: Floats
    """It includes what is added to reach a minimum charge."""

    @property
    def total(self) -> Floats:
        return self.energy_charge + self.demand_charge + self.fixed_charge


def read_meter(tariff: Tariff, import_kw: Floats, export_kw: Floats, years: int) -> MeterReadings:
    """Sum up flows of shape (..., steps) that span all the `years`, over which the tariff's steps repeat."""
    import_kw, export_kw = np.broadcast_arrays(import_kw, export_kw)
    repeat, step = np.divmod(np.arange(import_kw.shape[-1]), len(tariff.bucket))
    year = tariff.calendar.year[step] + repeat * tariff.calendar.years
    if year[-1] != years - 1:
        raise ValueError(f"The flows span {year[-1] + 1} years, not {years}.")
    cell = year * tariff.buckets + tariff.bucket[step]

    def gathered(values: Floats, how: np.ufunc = np.add) -> Floats:
        rows = values.reshape(-1, len(cell))
        cells = np.zeros((len(rows), years * tariff.buckets))
        for into, row in zip(cells, rows, strict=True):
            how.at(into, cell, row)
        return cells.reshape(*values.shape[:-1], years, tariff.buckets)

    import_kwh = import_kw * tariff.step_hours
    export_kwh = export_kw * tariff.step_hours
    return MeterReadings(
        gathered(import_kwh),
        gathered(export_kwh),
        gathered(import_kw, np.maximum),
        gathered(import_kwh * tariff.buy_per_kwh[step]),
        gathered(export_kwh * tariff.sell_per_kwh[step]),
    )


class _Month(NamedTuple):
    """The figures of a month that the bounds of tiers grow with."""

    share: Floats
    days: Floats
    demand_kw: Floats

    def bound(self, tier: Tier) -> Floats:
        bounds = [tier.up_to * self.share] if tier.up_to < inf else []
        if tier.up_to_per_day < inf:
            bounds.append(tier.up_to_per_day * self.days)
        if tier.up_to_per_kw < inf:
            bounds.append(tier.up_to_per_kw * self.share * self.demand_kw)
        if tier.up_to_per_kw_day < inf:
            bounds.append(tier.up_to_per_kw_day * self.days * self.demand_kw)
        return reduce(np.minimum, bounds, np.array(inf))


def _tiered(amount: Floats, tiers: Tiers, bounds: Iterable[Floats | float]) -> Floats:
    """Return the cost of an amount under tiers.

    Each tier prices the part of `amount` that lies between the bound before it and its own.
    """
    cost = np.zeros_like(amount)
    below = np.zeros_like(amount)
    for tier, bound in zip(tiers, bounds, strict=True):
        reached = np.maximum(np.minimum(amount, bound), below)
        cost += tier.price * (reached - below)
        below = reached
    return cost


def _ratio(part: Floats, whole: Floats) -> Floats:
    return np.asarray(np.divide(part, whole, out=np.zeros_like(part), where=whole > 0))


def _grouped(values: Floats, groups: Iterable[int], count: int, how: np.ufunc = np.add) -> Floats:
    """Return the sums, or the peaks, over the buckets of each group."""
    totals = np.zeros((count, *values.shape[:-1]))
    for bucket, group in enumerate(groups):
        how(totals[group], values[..., bucket], out=totals[group])
    return totals


def _by_period(tariff: Tariff, values: Floats) -> Floats:
    """Return the sums by month and energy period, in the shape (12, periods, ..., years)."""
    periods = tariff.net_metering.carry_to.shape[1] if tariff.net_metering else int(tariff.period.max()) + 1
    totals = _grouped(values, tariff.month * periods + tariff.period, MONTHS * periods)
    return totals.reshape(MONTHS, periods, *values.shape[:-1])


def _billing_demand_kw(tariff: Tariff, peak_kw: Floats) -> Floats:
    peaks = _grouped(peak_kw, tariff.month, MONTHS, np.maximum)
    billed = np.maximum(peaks, tariff.min_demand_kw)
    if (ratchet := tariff.ratchet) is None:
        return billed
    order = tariff.calendar.order
    floors = ratchet.share * peaks
    years = peaks.shape[-1]
    for place, month in enumerate(order):
        for back in range(1, min(ratchet.months_back, place + (years - 1) * MONTHS) + 1):
            years_on, earlier = divmod(place - back, MONTHS)
            if ratchet.counted[order[earlier]]:
                raised = billed[month][..., -years_on:]
                np.maximum(raised, floors[order[earlier]][..., : years + years_on], out=raised)
    return billed


def _months(tariff: Tariff, readings: MeterReadings) -> list[_Month]:
    years = readings.peak_kw.shape[-2]
    share, days = (np.resize(each, (years, MONTHS)).T for each in (tariff.calendar.share, tariff.calendar.days))
    needs_demand = tariff.surcharges or any(charge.whole_month for charge in tariff.demand_charges)
    demand_kw = _billing_demand_kw(tariff, readings.peak_kw) if needs_demand else np.zeros((MONTHS, years))
    return [_Month(*each) for each in zip(share, days, demand_kw, strict=True)]


def _after_netting(tariff: Tariff, rule: NetMetering, net_kwh: Floats) -> tuple[Floats, Floats]:
    """Return the energy to pay for in each month and period, and the surplus that is paid out in each month.

    A surplus from the months after the true-up goes on into the next billing year. The last one is paid out at the end.
    """
    billed = np.zeros_like(net_kwh)
    paid_out = np.zeros_like(net_kwh[:, 0])

    def net(months: list[int], carried: Floats) -> Floats:
        for month in months:
            owed = net_kwh[month].copy()
            for period, kwh in enumerate(carried):
                owed[rule.carry_to[month, period]] -= kwh
            billed[month] = np.maximum(owed, 0)
            carried = np.maximum(-owed, 0)
        return carried

    order = tariff.calendar.order
    true_up = order[-1] if rule.true_up_month is None else rule.true_up_month
    after_true_up = order.index(true_up) + 1
    at_year_end = net(order[after_true_up:], np.zeros_like(net_kwh[0]))
    from_last_year = np.zeros_like(at_year_end)
    from_last_year[..., 1:] = at_year_end[..., :-1]
    paid_out[true_up] = reduce(np.add, net(order[:after_true_up], from_last_year))
    paid_out[order[-1]][..., -1] += reduce(np.add, at_year_end)[..., -1]
    return billed, paid_out


def _surcharges(tariff: Tariff, kwh: Floats, months: list[_Month]) -> Floats:
    """Return what tiers add to each month's charge.

    One counter serves all periods of a month, and each tier is shared among them by their use.
    """
    extra = np.zeros_like(kwh[:, 0])
    for (month, period), tiers in tariff.surcharges.items():
        total = reduce(np.add, kwh[month])
        extra[month] += _tiered(total, tiers, map(months[month].bound, tiers)) * _ratio(kwh[month, period], total)
    return extra


def _energy(tariff: Tariff, readings: MeterReadings, months: list[_Month]) -> tuple[Floats, Floats | None]:
    """Return the charge in each month, and what net metering pays out in each."""
    sell_drift = tariff.sell_drift(np.arange(readings.sold.shape[-2]))
    if (rule := tariff.net_metering) is None:
        charge = _grouped(readings.bought - readings.sold * sell_drift[:, None], tariff.month, MONTHS)
        if tariff.surcharges:
            charge += _surcharges(tariff, _by_period(tariff, readings.import_kwh), months)
        return charge, None
    imported, exported, bought = (
        _by_period(tariff, each) for each in (readings.import_kwh, readings.export_kwh, readings.bought)
    )
    billed, left_kwh = _after_netting(tariff, rule, imported - exported)
    charge = reduce(np.add, (bought * _ratio(billed, imported) + rule.fee_per_kwh * exported).swapaxes(0, 1))
    if tariff.surcharges:
        charge = charge + _surcharges(tariff, billed, months)
    return charge, rule.surplus_per_kwh * left_kwh * sell_drift


def _demand(tariff: Tariff, peak_kw: Floats, months: list[_Month]) -> Floats:
    charges = np.zeros((MONTHS, *peak_kw.shape[:-1]))
    for charge in tariff.demand_charges:
        month = months[charge.month]
        kw = month.demand_kw if charge.whole_month else reduce(np.maximum, (peak_kw[..., at] for at in charge.buckets))
        charges[charge.month] += month.share * _tiered(kw, charge.tiers, (tier.up_to for tier in charge.tiers))
    return charges


def bill(tariff: Tariff, readings: MeterReadings) -> Bill:
    """Work out the bill. The first year is at the tariff's own prices, and each later one is escalated."""
    calendar = tariff.calendar
    years = readings.bought.shape[-2]
    months = _months(tariff, readings)
    share = np.array([month.share for month in months])
    energy, paid_back = _energy(tariff, readings, months)
    demand = _demand(tariff, readings.peak_kw, months)
    fixed = np.zeros_like(energy)
    for number, month in enumerate(months):
        fixed[number] = tariff.fixed_per_month * month.share
        if tariff.minimum_per_month:
            least = tariff.minimum_per_month * month.share - energy[number] - demand[number]
            fixed[number] = np.maximum(fixed[number], least)
    # A year is settled in the last of its months that is billed.
    ends = [next(month for month in reversed(calendar.order) if share[month, year]) for year in range(years)]
    settled = (ends, ..., range(years))
    if tariff.minimum_per_year:
        short = tariff.minimum_per_year * share.mean(axis=0) - reduce(np.add, energy + demand + fixed)
        fixed[settled] += np.moveaxis(np.maximum(short, 0), -1, 0)
    if paid_back is not None:
        # What falls due in a month that is not billed, as after the end of a car's plan, is paid at the year's end.
        is_billed = share.reshape(MONTHS, *[1] * (paid_back.ndim - 2), years) > 0
        energy -= np.where(is_billed, paid_back, 0.0)
        energy[settled] -= np.moveaxis(reduce(np.add, np.where(is_billed, 0.0, paid_back)), -1, 0)
    growth = (1 + tariff.escalation_per_year) ** np.arange(years)
    return Bill(*(np.ascontiguousarray(np.moveaxis(each * growth, 0, -1)) for each in (energy, demand, fixed)))


def marginal_surcharges(tariff: Tariff, import_kw: Floats) -> Floats:
    """Return, by month and period, the surcharge of the tier in which the month ends with the first year's imports."""
    readings = read_meter(tariff, import_kw, np.zeros(1), tariff.calendar.years)
    months = _months(tariff, readings)
    kwh = _grouped(readings.import_kwh, tariff.month, MONTHS)
    surcharges = np.zeros((MONTHS, tariff.period.max() + 1))
    for (month, period), tiers in tariff.surcharges.items():
        surcharges[month, period] = next(tier.price for tier in tiers if (kwh[month] < months[month].bound(tier))[0])
    return surcharges


def at_the_margin(tariff: Tariff, import_kw: Floats) -> Tariff:
    """Return a tariff with the same bills, whose steps have the price of the tier that `import_kw` reaches."""
    if not tariff.surcharges:
        return tariff
    shifts = marginal_surcharges(tariff, import_kw)
    surcharges = {
        cell: tuple(tier._replace(price=tier.price - float(shifts[cell])) for tier in tiers)
        for cell, tiers in tariff.surcharges.items()
    }
    by_step = shifts[tariff.month, tariff.period][tariff.bucket]
    sell = tariff.sell_per_kwh + by_step if tariff.net_metering else tariff.sell_per_kwh
    return replace(tariff, buy_per_kwh=tariff.buy_per_kwh + by_step, sell_per_kwh=sell, surcharges=surcharges)
