"""The convex form of a tariff, in which the plans of sites and of cars are priced.

A real bill need not be convex, and a planner can only minimise one that is. `ConvexTariff` is that form: a price for
each step, charges on peaks, and charges on the energy beyond a total. There are two ways to reach it:

- `piecewise_form` keeps rising tiers and net metering as they are. A linear programme can hold those.
- `tangent_form` replaces them by the bill's slopes. Dynamic programming needs that, as it has no state for a total.
  Where a tariff has no such charges, `plain_form` gives the same without any flows.

Every cost that a user sees comes from the true bill of `models.bill`, and never from here.
"""

from collections.abc import Iterator
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from models.bill import MeterReadings, bill, marginal_surcharges
from models.tariff import MONTHS, DemandCharge, Ints, Tariff, Tiers
from models.units import Floats

_CYCLES_A_MONTH = 20
"""A slope of the bill is taken over this many times the battery's energy, which is about what it moves in a month."""


class PeakCharge(NamedTuple):
    """A price on the highest import in some steps, as far as it is above `free_kw`."""

    per_kw: float
    steps: Ints
    weights: Floats
    """The share of each step's import that counts. It is below 1 for the earlier months of a ratchet."""
    free_kw: float

    def level_kw(self, grid_kw: Floats) -> float:
        """Return the peak that is billed for these flows at the meter."""
        return float(np.max(self.weights * grid_kw[self.steps], initial=self.free_kw))

    def cost(self, grid_kw: Floats) -> float:
        """Return what these flows at the meter pay."""
        return self.per_kw * (self.level_kw(grid_kw) - self.free_kw)

    def part(self, start: int, stop: int, outside_kw: Floats) -> "PeakCharge":
        """Return the charge on the steps from `start` to `stop`, given the flows `outside_kw` at the others.

        A higher peak would also serve the steps after `stop`, so this part pays only its share.
        """
        inside = (self.steps >= start) & (self.steps < stop)
        free_kw = float(np.max((self.weights * outside_kw[self.steps])[~inside], initial=self.free_kw))
        share = inside.sum() / max((self.steps >= start).sum(), 1)
        return PeakCharge(self.per_kw * share, self.steps[inside] - start, self.weights[inside], free_kw)


class ExcessCharge(NamedTuple):
    """A price on the most by which the energy in any of some runs of steps is above that run's `free_kwh`."""

    per_kwh: float
    runs: tuple[Ints, ...]
    free_kwh: Floats
    bought: float
    """Each imported kWh counts this much towards the total, and each exported one `sold`."""
    sold: float

    def _counted_kwh(self, grid_kwh: Floats) -> Floats:
        counted = np.where(grid_kwh > 0, self.bought, -self.sold) * grid_kwh
        return np.array([counted[run].sum() for run in self.runs])

    def cost(self, grid_kwh: Floats) -> float:
        """Return what these flows at the meter pay."""
        return self.per_kwh * float(np.max(self._counted_kwh(grid_kwh) - self.free_kwh, initial=0.0))

    def part(self, start: int, stop: int, outside_kwh: Floats) -> "ExcessCharge":
        """Return the charge on the steps from `start` to `stop`. The flows outside them use up some of what is free."""
        outside_kwh = outside_kwh.copy()
        outside_kwh[start:stop] = 0
        runs = [run[(run >= start) & (run < stop)] - start for run in self.runs]
        over = self._counted_kwh(outside_kwh) - self.free_kwh
        touched = np.array([len(run) > 0 for run in runs])
        paid_anyway = np.max(over[~touched], initial=0.0)
        return self._replace(runs=tuple(run for run in runs if len(run)), free_kwh=paid_anyway - over[touched])


class ConvexTariff(NamedTuple):
    """A tariff as a planner prices it. The cost is convex in the flows wherever selling pays no more than buying."""

    extra_buy_per_kwh: Floats
    extra_sell_per_kwh: Floats
    """For each bucket, these are added to the tariff's own price of each step."""
    peaks: tuple[PeakCharge, ...]
    excesses: tuple[ExcessCharge, ...] = ()


def demand_limits_kw(peaks: tuple[PeakCharge, ...], grid_kw: Floats) -> Floats:
    """Return the most that each step can import without raising a peak of `grid_kw`."""
    ceilings = np.full(len(grid_kw), np.inf)
    for peak in peaks:
        ceilings[peak.steps] = np.minimum(ceilings[peak.steps], peak.level_kw(grid_kw) / peak.weights)
    return ceilings


def prices_rise(tiers: Tiers) -> bool:
    """Return whether no tier is cheaper than the one before it."""
    return all(before.price <= after.price for before, after in pairwise(tiers))


def _month_numbers(tariff: Tariff) -> Ints:
    """Return the month of each step, counted from the first."""
    return tariff.calendar.year * MONTHS + (tariff.month[tariff.bucket] - tariff.calendar.first_month) % MONTHS


def _peak_weights(tariff: Tariff, charge: DemandCharge, within: Floats) -> Floats:
    """Return the share of each step's import that the peak of `charge` is at least, also under a ratchet."""
    if not (charge.whole_month and tariff.ratchet):
        return within
    months = _month_numbers(tariff)
    ratchet = tariff.ratchet
    back = months[within.argmax()] - months
    earlier = (back > 0) & (back <= ratchet.months_back) & np.array(ratchet.counted)[tariff.month[tariff.bucket]]
    return np.asarray(within + ratchet.share * earlier)


def _peak_charges(tariff: Tariff, usual_kw: Floats) -> Iterator[PeakCharge]:
    """Yield a peak for each rise in price. Where prices fall, that of the tier of the usual peak holds."""
    for year in range(tariff.calendar.years):
        for charge in tariff.demand_charges:
            within = np.isin(tariff.bucket, charge.buckets) & (tariff.calendar.year == year)
            if not within.any():
                continue
            weights = _peak_weights(tariff, charge, within.astype(float))
            tiers = charge.tiers
            if not prices_rise(tiers):
                tiers = (next(tier for tier in tiers if (weights * usual_kw).max() < tier.up_to),)
            steps = np.flatnonzero(weights)
            share = tariff.calendar.share[year, charge.month]
            rises = np.diff([tier.price for tier in tiers], prepend=0)
            least_kw = tariff.min_demand_kw if charge.whole_month else 0.0
            for rise, from_kw in zip(rises, [0.0, *(tier.up_to for tier in tiers)], strict=False):
                if rise > 0:
                    yield PeakCharge(rise * share, steps, weights[steps], max(from_kw, least_kw))


def tiers_are_convex(tariff: Tariff) -> bool:
    """Return whether the tiers rise, ignore the demand, and are the same in all of a month's periods."""
    for (month, _), tiers in tariff.surcharges.items():
        grows = any(min(tier.up_to_per_kw, tier.up_to_per_kw_day) < np.inf for tier in tiers)
        others = [tariff.surcharges.get((month, int(period)), ()) for period in tariff.period[tariff.month == month]]
        if grows or not prices_rise(tiers) or not all(_are_the_same(other, tiers) for other in others):
            return False
    return True


def _are_the_same(these: Tiers, those: Tiers) -> bool:
    return len(these) == len(those) and np.allclose(these, those)


def _dearer_tiers(tariff: Tariff) -> Iterator[ExcessCharge]:
    """Yield a charge on the energy above each tier of each month."""
    months = _month_numbers(tariff)
    by_month = {month: tiers for (month, _), tiers in tariff.surcharges.items()}
    for number in np.unique(months):
        cell = number // MONTHS, (number + tariff.calendar.first_month) % MONTHS
        share = tariff.calendar.share[cell]
        days = tariff.calendar.days[cell]
        steps = np.flatnonzero(months == number)
        for tier, after in pairwise(by_month.get(cell[1], ())):
            free_kwh = np.array([min(tier.up_to * share, tier.up_to_per_day * days)])
            yield ExcessCharge(after.price - tier.price, (steps,), free_kwh, 1.0, -1.0 if tariff.net_metering else 0.0)


def _surpluses(tariff: Tariff, buy_per_kwh: Floats) -> Iterator[ExcessCharge]:
    """Yield a charge on the exports that net metering does not credit at the buying price.

    A surplus is carried forward and never back, so what is left is the largest from any month to the true-up.
    """
    if tariff.net_metering is None:
        return
    months = _month_numbers(tariff)
    periods = tariff.period[tariff.bucket]
    years = tariff.calendar.year
    if (true_up := tariff.net_metering.true_up_month) is not None:
        years = (months + MONTHS - 1 - tariff.calendar.order.index(true_up)) // MONTHS
    for year, period in np.unique([years, periods], axis=1).T:
        steps = np.flatnonzero((years == year) & (periods == period))
        runs = tuple(steps[months[steps] >= first] for first in np.unique(months[steps]))
        if (lost := buy_per_kwh[steps].mean() - tariff.net_metering.surplus_per_kwh) > 0:
            yield ExcessCharge(float(lost), runs, np.zeros(len(runs)), -1.0, 1.0)


def piecewise_form(tariff: Tariff, usual_kw: Floats) -> ConvexTariff:
    """Return the form that keeps the tiers whose prices rise. Others get the price that `usual_kw` reaches."""
    keeps_tiers = tiers_are_convex(tariff)
    extra_buy = np.zeros(tariff.buckets)
    if not keeps_tiers:
        extra_buy = marginal_surcharges(tariff, usual_kw)[tariff.month, tariff.period]
    extra_sell = extra_buy if tariff.net_metering else np.zeros(tariff.buckets)
    dearer_tiers = _dearer_tiers(tariff) if keeps_tiers else ()
    surpluses = _surpluses(tariff, tariff.buy_per_kwh + extra_buy[tariff.bucket])
    return ConvexTariff(extra_buy, extra_sell, tuple(_peak_charges(tariff, usual_kw)), (*dearer_tiers, *surpluses))


class ExpectedYear(NamedTuple):
    """A year of steps, with the flows that the meter is expected to count in them."""

    bucket: Ints
    buy_per_kwh: Floats
    sell_per_kwh: Floats
    import_kwh: Floats
    export_kwh: Floats
    battery_kwh: float
    """The battery's usable energy, which says how far a plan can move those flows."""
    can_export: bool
    is_certain: bool
    """It is false where the flows are a forecast."""


def depends_on_totals(tariff: Tariff) -> bool:
    """Return whether tiers or net metering make a price depend on how many kWh or kW there are."""
    has_demand_tiers = any(len(charge.tiers) > 1 for charge in tariff.demand_charges)
    return bool(tariff.surcharges or tariff.net_metering or has_demand_tiers)


def nets_by_period(tariff: Tariff) -> bool:
    """Return whether each period has a balance of its own, which a battery can soon turn from debt to credit."""
    return tariff.net_metering is not None and len(np.unique(tariff.period)) > 1


@lru_cache(maxsize=4)
def plain_form(tariff: Tariff) -> ConvexTariff:
    """Return the form with the steps' own prices, and with one peak for each demand charge, at its dearest tier."""
    peaks = []
    for charge in tariff.demand_charges:
        steps = np.flatnonzero(np.isin(tariff.bucket, charge.buckets))
        peaks.append(PeakCharge(charge.per_kw, steps, np.ones(len(steps)), 0.0))
    return ConvexTariff(np.zeros(tariff.buckets), np.zeros(tariff.buckets), tuple(peaks))


def _bill_slopes(tariff: Tariff, kwh: Floats, prices: Floats, peak_kw: Floats, more: Floats, less: Floats) -> Floats:
    """Return what a kWh of import costs and a kWh of export earns in each bucket, by finite differences of the bill.

    `kwh`, `prices`, `more`, `less` and the result have a row for imports and a row for exports. Each of their cells is
    raised by `more` and lowered by `less` in turn, and all those variants are billed at once.
    """
    changes = np.array([more, -less]).reshape(2, -1, 1) * np.eye(kwh.size)
    bought, sold = np.split(kwh + changes.reshape(2, -1, *kwh.shape), 2, axis=2)
    readings = MeterReadings(bought, sold, np.broadcast_to(peak_kw, bought.shape), bought * prices[0], sold * prices[1])
    raised, lowered = bill(tariff, readings).energy_charge.sum(axis=(-2, -1)).reshape(2, *kwh.shape)
    return np.asarray((raised - lowered) / (more + less) * [[1], [-1]])


def _marginal_prices(tariff: Tariff, year: ExpectedYear, prices: Floats, peak_kw: Floats) -> tuple[Floats, Floats]:
    """Return the marginal prices of buying and of selling in each bucket, whose mean own prices are `prices`."""
    flows = (year.import_kwh, year.export_kwh)
    kwh = np.array([np.bincount(year.bucket, each, tariff.buckets) for each in flows], dtype=float)
    netting = tariff.net_metering
    # With one period, cycles cancel within a month's balance, and a battery can only carry one charge into the next.
    # A forecast of the balance is less sure than that, so it keeps the wider difference.
    cycles = 1 if netting and year.is_certain and not nets_by_period(tariff) else _CYCLES_A_MONTH
    movable_kwh = np.full_like(kwh, max(year.battery_kwh, 1e-3) * cycles)
    buy, sell = _bill_slopes(tariff, kwh, prices, peak_kw, movable_kwh, np.minimum(kwh, movable_kwh))
    if netting is None:
        return buy, sell

    # An export is a kWh less of import, and so has the same price.
    buy = np.where(kwh[0] >= kwh[1], buy, sell + netting.fee_per_kwh)
    sell = buy - netting.fee_per_kwh
    if year.is_certain or not nets_by_period(tariff) or not year.can_export:
        return buy, sell

    # A forecast cannot tell how far to move energy to a period that may end in credit. So a month with such a period
    # gets one price to buy and a lower one to sell, which makes the plan self-consume.
    further_exports = _bill_slopes(tariff, kwh, prices, peak_kw, movable_kwh, np.zeros_like(kwh))[1]
    may_end_in_credit = further_exports + netting.fee_per_kwh < 0.9 * np.maximum(buy, prices[0])
    is_unsure = np.isin(tariff.month, tariff.month[may_end_in_credit])
    surplus_price = netting.surplus_per_kwh - netting.fee_per_kwh
    return np.where(is_unsure, prices[0].mean(), buy), np.where(is_unsure, surplus_price, sell)


def tangent_form(tariff: Tariff, year: ExpectedYear) -> ConvexTariff:
    """Return the form with one price for each kWh and each peak: the slope of the true bill at the expected flows."""
    steps_in_bucket = np.maximum(np.bincount(year.bucket, minlength=tariff.buckets), 1)
    price_sums = [np.bincount(year.bucket, each, tariff.buckets) for each in (year.buy_per_kwh, year.sell_per_kwh)]
    mean_prices = np.array(price_sums) / steps_in_bucket
    peak_kw = np.zeros(tariff.buckets)
    np.maximum.at(peak_kw, year.bucket, year.import_kwh / tariff.step_hours)
    buy, sell = _marginal_prices(tariff, year, mean_prices, peak_kw)

    peaks = []
    for charge, peak in zip(tariff.demand_charges, plain_form(tariff).peaks, strict=True):
        if expected_kw := peak_kw[list(charge.buckets)].max():
            peak = peak._replace(per_kw=next(tier.price for tier in charge.tiers if expected_kw <= tier.up_to))
        peaks.append(peak)
    return ConvexTariff(buy - mean_prices[0], sell - mean_prices[1], tuple(peaks))
