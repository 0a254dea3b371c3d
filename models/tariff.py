"""A tariff laid on a run of equal steps. docs/tariffs.md has the rules that `models.bill` applies to it."""

from dataclasses import dataclass, field
from math import inf
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.elementwise import Value
from models.units import Floats

Ints = NDArray[np.int64]

MONTHS = 12
DAYS_IN_MONTH = (31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31)


class Tier(NamedTuple):
    """A price for a kWh or a kW, which holds until the month's total reaches the lowest of the bounds."""

    price: float
    up_to: float = inf
    up_to_per_day: float = inf
    up_to_per_kw: float = inf
    """This is for each kW of billing demand."""
    up_to_per_kw_day: float = inf


Tiers = tuple[Tier, ...]
"""The last has no bound."""


class DemandCharge(NamedTuple):
    """A charge on the highest import in some buckets of one month."""

    month: int
    buckets: tuple[int, ...]
    tiers: Tiers
    whole_month: bool = False
    """It is on the month's billing demand, which a ratchet can raise."""

    @property
    def per_kw(self) -> float:
        """The price of the dearest tier, which is what a planner takes."""
        return max(tier.price for tier in self.tiers)


class Ratchet(NamedTuple):
    """A rule that billing demand is at least `share` of the highest peak in the `months_back` months before."""

    share: float
    months_back: int
    counted: tuple[bool, ...] = (True,) * MONTHS
    """The calendar months whose peaks count."""


class NetMetering(NamedTuple):
    """The rules by which exports cancel imports."""

    carry_to: Ints
    """A surplus that is carried into each month can be spent in this period. Its shape is (12, periods)."""
    surplus_per_kwh: float = 0.0
    """This is paid for what is left when the surplus is settled."""
    fee_per_kwh: float = 0.0
    """This is charged on all exports."""
    true_up_month: int | None = None
    """The surplus is settled at the end of this month. January is 0. None is the last month of each billing year."""


@dataclass(frozen=True, eq=False)
class Calendar:
    """The billing years that the steps fall in. They repeat over a longer project."""

    year: Ints
    """This is the year of each step, from 0."""
    first_month: int
    """Each year begins with this month. January is 0."""
    days: Floats
    """This many days of each calendar month are billed. Its shape is (years, 12)."""
    share: Floats
    """These are the same days, as a share of the month."""

    @property
    def years(self) -> int:
        return len(self.days)

    @property
    def order(self) -> list[int]:
        """The calendar months as they follow each other in a billing year."""
        return [(self.first_month + later) % MONTHS for later in range(MONTHS)]


def whole_years_calendar(steps: int, steps_per_year: int, first_month: int = 0) -> Calendar:
    """Return years of 365 days, each with twelve whole months."""
    days = np.tile(np.array(DAYS_IN_MONTH, dtype=float), (steps // steps_per_year, 1))
    return Calendar(np.arange(steps) // steps_per_year, first_month, days, np.ones_like(days))


@dataclass(frozen=True, eq=False, kw_only=True)
class Tariff:
    """A tariff that is laid on a run of equal steps.

    Steps that the bill need not tell apart share a bucket, and a meter keeps only sums and peaks for each.
    """

    step_hours: float
    calendar: Calendar
    buy_per_kwh: Floats
    """This is each step's price, with fees and tax. Of tiers it is the first, unless `bill.at_the_margin` chose."""
    sell_per_kwh: Floats
    """This is what an export earns in each step, less fees.

    Under net metering it is the price of the import that an export cancels.
    """
    bucket: Ints
    """This is the bucket of each step."""
    month: Ints
    """This is the month of each bucket. January is 0."""
    period: Ints
    """The energy period of each bucket. Only tiers and net metering need more than one."""
    surcharges: dict[tuple[int, int], Tiers] = field(default_factory=dict)
    """For each month and energy period that has tiers, what they add to `buy_per_kwh`."""
    demand_charges: tuple[DemandCharge, ...] = ()
    ratchet: Ratchet | None = None
    net_metering: NetMetering | None = None
    fixed_per_month: float = 0.0
    minimum_per_month: float = 0.0
    minimum_per_year: float = 0.0
    escalation_per_year: float = 0.0
    sell_escalation_per_year: float | None = None
    """If it is None, what exports earn rises as all else does."""
    min_demand_kw: float = 0.0
    """A month's billing demand is at least this."""

    def sell_drift(self, year: Value) -> Value:
        """Return the factor by which selling prices have moved against the others, so many years after the first."""
        own = self.escalation_per_year if self.sell_escalation_per_year is None else self.sell_escalation_per_year
        return ((1 + own) / (1 + self.escalation_per_year)) ** year

    @property
    def buckets(self) -> int:
        return len(self.month)
