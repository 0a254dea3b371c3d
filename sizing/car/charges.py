"""A tariff's demand charges, tiers and net metering, as a plan prices them. Its costs come from the true bill."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from dispatch.v2g import rules
from dispatch.v2g.charges import Peak, Total
from dispatch.v2g.problem import Problem
from dispatch.v2g.schedule import grid_kw
from models.bill import at_the_margin
from models.tariff import MONTHS, DemandCharge, Ints, Tariff, Tiers
from models.units import Floats
from sizing.notices import Code, Notice
from sizing.scenario.grid import Prices

CHARGE_NOT_PLANNED = Code(
    "charge-not-planned", "A car's plan follows a charge only approximately. Its costs are still the true bill's."
)


def _rises(tiers: Tiers) -> bool:
    return all(before.price <= after.price for before, after in pairwise(tiers))


def _months(tariff: Tariff) -> Ints:
    """Of each step, counted from the first."""
    return tariff.calendar.year * MONTHS + (tariff.month[tariff.bucket] - tariff.calendar.first_month) % MONTHS


def _counted(tariff: Tariff, charge: DemandCharge, within: Floats) -> Floats:
    """The share of each step's import that the peak of `charge` is at least, with the earlier months of a ratchet."""
    if not (charge.whole_month and tariff.ratchet):
        return within
    months, ratchet = _months(tariff), tariff.ratchet
    back = months[within.argmax()] - months
    earlier = (back > 0) & (back <= ratchet.months_back) & np.array(ratchet.counted)[tariff.month[tariff.bucket]]
    return np.asarray(within + ratchet.share * earlier)


def _peaks(tariff: Tariff, usual_kw: Floats) -> Iterator[Peak]:
    """Each rise in price is a peak of its own. Where prices fall, that of the tier of the usual peak holds."""
    for year in range(tariff.calendar.years):
        for charge in tariff.demand_charges:
            within = np.isin(tariff.bucket, charge.buckets) & (tariff.calendar.year == year)
            if not within.any():
                continue
            weights, tiers = _counted(tariff, charge, 1.0 * within), charge.tiers
            if not _rises(tiers):
                tiers = (next(tier for tier in tiers if (weights * usual_kw).max() < tier.up_to),)
            steps, share = np.flatnonzero(weights), tariff.calendar.share[year, charge.month]
            rises = np.diff([tier.price for tier in tiers], prepend=0)
            for rise, from_kw in zip(rises, [0.0, *(tier.up_to for tier in tiers)], strict=False):
                if rise > 0:
                    yield Peak(rise * share, steps, weights[steps], from_kw)


def _tiers_are_convex(tariff: Tariff) -> bool:
    """They rise, have bounds that do not grow with demand, and add the same to all periods of a month."""
    for (month, _), tiers in tariff.surcharges.items():
        grows = any(min(tier.up_to_per_kw, tier.up_to_per_kw_day) < np.inf for tier in tiers)
        others = [tariff.surcharges.get((month, int(period)), ()) for period in tariff.period[tariff.month == month]]
        if grows or not _rises(tiers) or not all(_same(other, tiers) for other in others):
            return False
    return True


def _same(these: Tiers, those: Tiers) -> bool:
    return len(these) == len(those) and np.allclose(these, those)


def _dearer_tiers(tariff: Tariff) -> Iterator[Total]:
    months, by_month = _months(tariff), {month: tiers for (month, _), tiers in tariff.surcharges.items()}
    for number in np.unique(months):
        cell = number // MONTHS, (number + tariff.calendar.first_month) % MONTHS
        share, days, steps = tariff.calendar.share[cell], tariff.calendar.days[cell], np.flatnonzero(months == number)
        for tier, after in pairwise(by_month.get(cell[1], ())):
            free_kwh = np.array([min(tier.up_to * share, tier.up_to_per_day * days)])
            yield Total(after.price - tier.price, (steps,), free_kwh, 1.0, -1.0 if tariff.net_metering else 0.0)


def _surpluses(tariff: Tariff) -> Iterator[Total]:
    """A surplus is carried forward and never back, so what is left is the largest from any month to the year's end."""
    if tariff.net_metering is None:
        return
    months, periods, years = _months(tariff), tariff.period[tariff.bucket], tariff.calendar.year
    for year, period in np.unique([years, periods], axis=1).T:
        steps = np.flatnonzero((years == year) & (periods == period))
        runs = tuple(steps[months[steps] >= first] for first in np.unique(months[steps]))
        if (lost := tariff.buy_per_kwh[steps].mean() - tariff.net_metering.surplus_per_kwh) > 0:
            yield Total(float(lost), runs, np.zeros(len(runs)), -1.0, 1.0)


def _approximate(key: str, what: str) -> Notice:
    return CHARGE_NOT_PLANNED(
        f"The plan follows prices.{key} only roughly: it {what}. The costs shown are those of the true bill, "
        "but a better plan may exist.",
        f"prices.{key}",
    )


def _approximations(section: Prices, tariff: Tariff) -> Iterator[Notice]:
    if not all(_rises(charge.tiers) for charge in tariff.demand_charges):
        yield _approximate("urdb", "prices each demand charge at the tier that charging on arrival would reach")
    if not _tiers_are_convex(tariff):
        yield _approximate("urdb", "prices each month's energy at the tier that charging on arrival would reach")
    if tariff.net_metering:
        yield _approximate(
            "metering",
            "credits exports at the buying price until they outweigh the imports of the same period, and settles any "
            "surplus when it ends",
        )
    if tariff.minimum_per_month or tariff.minimum_per_year:
        yield _approximate(
            "minimum_per_month" if section.minimum_per_month else "urdb",
            "does not know of the minimum charge, and may wear the battery for a saving that the minimum takes back",
        )


def with_charges(problem: Problem, section: Prices, tariff: Tariff, warnings: list[Notice]) -> Problem:
    warnings += _approximations(section, tariff)
    if not (tariff.demand_charges or tariff.surcharges or tariff.net_metering):
        return problem
    usual_kw = np.maximum(grid_kw(problem, rules.charge_on_arrival(problem)), 0)
    convex = _tiers_are_convex(tariff)
    priced = tariff if convex else at_the_margin(tariff, usual_kw)
    return replace(
        problem,
        buy=priced.buy_per_kwh,
        sell=priced.sell_per_kwh,
        peaks=tuple(_peaks(tariff, usual_kw)),
        totals=(*(_dearer_tiers(tariff) if convex else ()), *_surpluses(priced)),
    )
