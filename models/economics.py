"""Present costs. Arrays hold one design in each row; yearly ones hold a year in each column."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.units import ROUNDING, Floats


@dataclass(frozen=True)
class Finance:
    years: int
    real_rate: float
    salvage: bool = True

    def discount(self, at_years: Floats | float) -> Floats:
        return np.asarray((1 + self.real_rate) ** -np.asarray(at_years, dtype=float))

    def present_value(self, yearly: Floats) -> Floats:
        """Yearly amounts fall at each year's end. A single column stands for every year."""
        return np.asarray((yearly * self.discount(np.arange(1.0, self.years + 1))).sum(axis=-1))


class Renewal(NamedTuple):
    """When a part is replaced, and how much life the last one has left when the project ends."""

    at_years: Floats
    """One column for each replacement, padded with NaN."""
    life_left: Floats


class Price(NamedTuple):
    """For each unit of a part's size."""

    capital: float = 0.0
    replacement: float = 0.0
    om: float = 0.0
    life: float = math.inf


class Outlay(NamedTuple):
    """What is paid for one part, before discounting: `capital` at first and `replacement` each time after."""

    capital: Floats
    replacement: Floats
    renewal: Renewal
    yearly_om: Floats
    yearly_fuel: Floats
    yearly_bill: Floats


class Costs(NamedTuple):
    """Present values. Salvage is a credit, given as a positive amount."""

    capital: Floats
    replacement: Floats
    om: Floats
    fuel: Floats
    salvage: Floats
    grid: Floats

    @property
    def npc(self) -> Floats:
        return self.capital + self.replacement + self.om + self.fuel - self.salvage + self.grid


def real_rate(nominal: float, inflation: float) -> float:
    return (nominal - inflation) / (1 + inflation)


def renewal_by_use(yearly_use: Floats, life: float) -> Renewal:
    """A part that lasts for `life` units of use, taken as even within each year.

    No replacement falls at the project's very end.
    """
    lives_used = np.cumsum(yearly_use, axis=1) / life
    count = np.maximum(np.ceil(lives_used[:, -1] - ROUNDING) - 1, 0).astype(int)
    at_years = np.full((len(count), count.max(initial=0)), np.nan)
    for column in range(at_years.shape[1]):
        rows = np.flatnonzero(count > column)
        year = (lives_used[rows] < column + 1 - ROUNDING).sum(axis=1)
        overshoot = (lives_used[rows, year] - (column + 1)) * life
        at_years[rows, column] = year + 1 - overshoot / yearly_use[rows, year]
    return Renewal(at_years, np.maximum(count + 1 - lives_used[:, -1], 0.0))


def renewal_by_age(life_years: float, years: int) -> Renewal:
    return renewal_by_use(np.ones((1, years)), life_years)


def present_costs(finance: Finance, outlay: Outlay) -> Costs:
    renewal, replacement = outlay.renewal, outlay.replacement
    # Summed column by column, so that a design's total does not depend on the padding of its batch.
    discounts = sum(np.nan_to_num(finance.discount(renewal.at_years)).T, start=np.zeros(1))
    return Costs(
        capital=outlay.capital,
        replacement=replacement * discounts,
        om=finance.present_value(outlay.yearly_om),
        fuel=finance.present_value(outlay.yearly_fuel),
        salvage=replacement * renewal.life_left * finance.discount(finance.years) * finance.salvage,
        grid=finance.present_value(outlay.yearly_bill),
    )


def lcoe(finance: Finance, npc: Floats, yearly_served_kwh: Floats) -> Floats:
    """NPC over discounted served energy; NaN where nothing is served."""
    served_kwh = finance.present_value(yearly_served_kwh)
    return np.asarray(np.divide(npc, served_kwh, out=np.full_like(npc, np.nan), where=served_kwh > 0))


def cash_flow(finance: Finance, outlay: Outlay) -> Costs:
    """Of the first design, in today's money and not discounted: an entry for the start, and one for each year."""
    capital, replacement, om, fuel, salvage, grid = flows = np.zeros((len(Costs._fields), finance.years + 1))
    at_years = outlay.renewal.at_years[0]
    np.add.at(replacement, np.ceil(at_years[np.isfinite(at_years)] - ROUNDING).astype(int), outlay.replacement[0])
    capital[0], om[1:], fuel[1:] = outlay.capital[0], outlay.yearly_om[0], outlay.yearly_fuel[0]
    salvage[-1] = outlay.replacement[0] * outlay.renewal.life_left[0] * finance.salvage
    grid[1:] = outlay.yearly_bill[0]
    return Costs(*flows)


def payback_years(saved: Floats) -> float | None:
    """From what is saved at the start and in each year: when the sum so far rises to zero, and stays there.

    Nothing is discounted, and each year's saving comes evenly through it. None if the project ends first.
    """
    so_far = np.cumsum(saved)
    behind = np.flatnonzero(so_far < -ROUNDING * np.abs(saved).max())
    if not len(behind):
        return 0.0
    last = int(behind[-1])
    if last + 1 == len(saved):
        return None
    return last - float(so_far[last] / saved[last + 1])
