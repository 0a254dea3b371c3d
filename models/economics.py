"""Work out the costs of a life and their present values.

Arrays hold one design in each row; yearly ones hold a year in each column.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.units import ROUNDING, Floats

_RATES_TRIED = np.geomspace(0.5, 101, 500) - 1
"""An internal rate of return is sought between -50 % and 10,000 % a year."""


@dataclass(frozen=True)
class Finance:
    """The project's length and its real discount rate."""

    years: int
    real_rate: float
    salvage: bool = True

    def discount(self, at_years: Floats | float) -> Floats:
        """Return the present value of 1 that is paid at these times."""
        return np.asarray((1 + self.real_rate) ** -np.asarray(at_years, dtype=float))

    def present_value(self, yearly: Floats) -> Floats:
        """Return the present value of yearly amounts.

        Yearly amounts fall at each year's end. A single column stands for every year.
        """
        return np.asarray((yearly * self.discount(np.arange(1.0, self.years + 1))).sum(axis=-1))


class Renewal(NamedTuple):
    """The times at which a part is replaced, and the life that the last one has left when the project ends."""

    at_years: Floats
    """It has one column for each replacement, and is padded with NaN."""
    life_left: Floats


class Price(NamedTuple):
    """The prices for each unit of a part's size, and the part's life."""

    capital: float = 0.0
    replacement: float = 0.0
    om: float = 0.0
    life: float = math.inf


class Outlay(NamedTuple):
    """The payments for one part, before discounting: `capital` at first and `replacement` each time after."""

    capital: Floats
    replacement: Floats
    renewal: Renewal
    yearly_om: Floats
    yearly_fuel: Floats
    yearly_bill: Floats
    grant: Floats | float = 0.0
    """This much of `capital` is paid back at once."""


class Costs(NamedTuple):
    """The present values of a part's costs. Salvage and the grant are credits, given as positive amounts."""

    capital: Floats
    replacement: Floats
    om: Floats
    fuel: Floats
    salvage: Floats
    grid: Floats
    grant: Floats

    @property
    def npc(self) -> Floats:
        return self.capital + self.replacement + self.om + self.fuel - self.salvage + self.grid - self.grant


def real_rate(nominal: float, inflation: float) -> float:
    """Return the real discount rate, by Fisher's equation."""
    return (nominal - inflation) / (1 + inflation)


def _time_of_use(use_so_far: Floats, use: Floats) -> Floats:
    """Return when each design's use reaches `use`, in years. It is infinite where that is never."""
    rows = np.arange(len(use))
    years = use_so_far.shape[1] - 1
    year = (use_so_far[:, 1:] < use[:, None] * (1 - ROUNDING)).sum(axis=1)
    year_within = np.minimum(year, years - 1)
    before = use_so_far[rows, year_within]
    in_the_year = use_so_far[rows, year_within + 1] - before
    share = np.divide(use - before, in_the_year, out=np.zeros(len(use)), where=in_the_year > 0)
    return np.where(year < years, year + np.maximum(share, 0.0), np.inf)


def _use_by(use_so_far: Floats, at_years: Floats) -> Floats:
    """Return each design's use up to its own time within the project."""
    rows = np.arange(len(at_years))
    year = np.minimum(at_years.astype(int), use_so_far.shape[1] - 2)
    before = use_so_far[rows, year]
    return np.asarray(before + (at_years - year) * (use_so_far[rows, year + 1] - before))


def renewal_by_use(
    yearly_use: Floats,
    life: float,
    life_years: float = math.inf,
    used: Floats | float = 0.0,
    age_years: Floats | float = 0.0,
) -> Renewal:
    """Replace a part after `life` units of use, or at the age of `life_years` if that comes first.

    The first one has been `used` already, and is `age_years` old. If that is beyond its life, it is replaced at once.
    Use is taken as even within each year. No replacement falls at the project's very end.
    """
    designs, years = yearly_use.shape
    use_so_far = np.pad(np.cumsum(yearly_use, axis=1), ((0, 0), (1, 0)))
    all_use = use_so_far[:, -1]
    installed_at = np.zeros(designs) - age_years
    use_at_installation = np.zeros(designs) - used
    at_years = np.zeros((designs, 0))
    while True:
        worn_out_use = use_at_installation + life
        # A part whose last use is the one that wears it out needs no successor.
        wears_out = (all_use - use_at_installation) / life > 1 + ROUNDING
        worn_out_at = np.where(wears_out, _time_of_use(use_so_far, np.where(wears_out, worn_out_use, 0.0)), np.inf)
        due_at = np.clip(np.minimum(worn_out_at, installed_at + life_years), 0.0, years)
        is_replaced = due_at < years * (1 - ROUNDING)
        if not is_replaced.any():
            break
        at_years = np.column_stack([at_years, np.where(is_replaced, due_at, np.nan)])
        installed_at = np.where(is_replaced, due_at, installed_at)
        use_at_installation = np.where(is_replaced, _use_by(use_so_far, due_at), use_at_installation)
    life_used = np.maximum((all_use - use_at_installation) / life, (years - installed_at) / life_years)
    return Renewal(at_years, np.maximum(1 - life_used, 0.0))


def renewal_by_age(life_years: float, years: int, age_years: Floats | float = 0.0) -> Renewal:
    """Replace a part at the age of `life_years`. The first one is `age_years` old at the start."""
    no_use = np.zeros((np.size(age_years), years))
    return renewal_by_use(no_use, math.inf, life_years, age_years=age_years)


def _salvage(finance: Finance, outlay: Outlay) -> Floats:
    """Return what the last part is worth at the project's end, before discounting.

    That is the share of its life that is left, at the price of a replacement. Once discounted, it is never more than
    was paid for that part, or a part could be bought just to be sold. So a part that cost nothing earns nothing.
    """
    at_years = outlay.renewal.at_years
    bought_at = np.nanmax(at_years, axis=1, initial=0.0)
    paid = np.where(np.isfinite(at_years).any(axis=1), outlay.replacement, outlay.capital - outlay.grant)
    most = paid * finance.discount(bought_at - finance.years)
    return np.asarray(np.minimum(outlay.replacement * outlay.renewal.life_left, most) * finance.salvage)


def present_costs(finance: Finance, outlay: Outlay) -> Costs:
    """Discount the payments for one part."""
    # Summed column by column, so that a design's total does not depend on the padding of its batch.
    discounts = sum(np.nan_to_num(finance.discount(outlay.renewal.at_years)).T, start=np.zeros(1))
    return Costs(
        capital=outlay.capital,
        replacement=outlay.replacement * discounts,
        om=finance.present_value(outlay.yearly_om),
        fuel=finance.present_value(outlay.yearly_fuel),
        salvage=_salvage(finance, outlay) * finance.discount(finance.years),
        grid=finance.present_value(outlay.yearly_bill),
        grant=outlay.grant + np.zeros_like(outlay.capital),
    )


def lcoe(finance: Finance, npc: Floats, yearly_served_kwh: Floats) -> Floats:
    """Return the levelised cost of energy: the NPC over the discounted served energy. It is NaN if none is served."""
    served_kwh = finance.present_value(yearly_served_kwh)
    return np.asarray(np.divide(npc, served_kwh, out=np.full_like(npc, np.nan), where=served_kwh > 0))


def cash_flow(finance: Finance, outlay: Outlay) -> Costs:
    """Return the first design's payments at the start and in each year, in today's money and not discounted."""
    flows = np.zeros((len(Costs._fields), finance.years + 1))
    capital, replacement, om, fuel, salvage, grid, grant = flows
    at_years = outlay.renewal.at_years[0]
    np.add.at(replacement, np.ceil(at_years[np.isfinite(at_years)] - ROUNDING).astype(int), outlay.replacement[0])
    capital[0] = outlay.capital[0]
    grant[0] = np.ravel(outlay.grant)[0]
    om[1:] = outlay.yearly_om[0]
    fuel[1:] = outlay.yearly_fuel[0]
    salvage[-1] = _salvage(finance, outlay)[0]
    grid[1:] = outlay.yearly_bill[0]
    return Costs(*flows)


def payback_years(saved: Floats) -> float | None:
    """Return the simple payback time, from what is saved at the start and in each year.

    That is when the sum so far rises to zero, and stays there. Nothing is discounted, and each year's saving comes
    evenly through it. It is None if the project ends first.
    """
    so_far = np.cumsum(saved)
    behind = np.flatnonzero(so_far < -ROUNDING * np.abs(saved).max())
    if not len(behind):
        return 0.0
    last = int(behind[-1])
    if last + 1 == len(saved):
        return None
    return last - float(so_far[last] / saved[last + 1])


class Payments(NamedTuple):
    """Amounts in today's money, each with the time at which it is paid. A credit is negative."""

    at_years: Floats
    amounts: Floats


def payments(finance: Finance, outlay: Outlay) -> Payments:
    """List the first design's payments for one part. Their present value is its net present cost."""
    flow = cash_flow(finance, outlay)
    replaced_at = outlay.renewal.at_years[0]
    replaced_at = replaced_at[np.isfinite(replaced_at)]
    return Payments(
        at_years=np.concatenate([np.arange(finance.years + 1), replaced_at]),
        amounts=np.concatenate([flow.npc - flow.replacement, np.full(len(replaced_at), outlay.replacement[0])]),
    )


def internal_rate_of_return(gains: Payments) -> float | None:
    """Return the real rate at which the present value of these gains is zero: the internal rate of return (IRR).

    It is None unless the gains stop paying at just one rate. A late payment can also make them negative at rates far
    below zero, and that second root is passed over.
    """
    at_years, place = np.unique(gains.at_years, return_inverse=True)
    amounts = np.bincount(place, gains.amounts)

    def worth(rates: Floats) -> Floats:
        return np.asarray((1 + rates[:, None]) ** -at_years @ amounts)

    rates = _RATES_TRIED
    pays = worth(rates) > 0
    stops_paying = pays[:-1] & ~pays[1:]
    starts_paying = ~pays[:-1] & pays[1:]
    if stops_paying.sum() != 1 or starts_paying[rates[1:] > 0].any():
        return None
    # Each round narrows the bracket a hundredfold. SciPy's root finders would take longer to load than a study runs.
    for _ in range(5):
        last_to_pay = int(np.flatnonzero(worth(rates[:-1]) > 0).max(initial=0))
        rates = np.linspace(rates[last_to_pay], rates[last_to_pay + 1], 101)
    return float(rates[50])
