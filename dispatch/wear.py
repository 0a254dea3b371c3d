"""The price of wear, for the plans of sites and of cars.

Wear costs the price of a new battery times the share of its life that is used. A planner needs that as convex prices,
which are found by probing the ageing model, whichever it is.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import isotonic_regression, nnls

from dispatch.replay import Stress, replay
from models.ageing.interface import AgeingModel
from models.ageing.profile import Profile
from models.units import HOURS_PER_YEAR, Floats

SOC_KNOTS = np.array([0.0, 0.5, 0.75])
FAST_FROM = 0.5
"""The share of the charger's power above which C-rate is priced."""

_PROBE_SHARE = 1e-3
_RESTING_SOC = np.linspace(0, 1, 11)
_LEAST_SCALE = 0.25
_MOST_SCALE = 4
"""The limits of the factor that matches the prices of cycling to the true wear."""


class BatteryRating(NamedTuple):
    """The figures of a battery that its wear depends on. Energies are in the cells."""

    capacity_kwh: float
    floor_kwh: float
    ceiling_kwh: float
    charge_kw: float
    temperature_c: float


class DutyCycle(NamedTuple):
    """The use of a battery over a run of equal steps."""

    battery: BatteryRating
    step_hours: float
    initial_kwh: float
    stored_kwh: Floats
    """The stored energy at each step's end."""
    power_kw: Floats
    """The charger's power, in either direction."""
    discharged_kwh: float
    """All that leaves the cells for the grid or the house."""

    @property
    def years(self) -> float:
        return len(self.stored_kwh) * self.step_hours / HOURS_PER_YEAR

    @property
    def changes_kwh(self) -> Floats:
        return np.diff(self.stored_kwh, prepend=self.initial_kwh)

    def profile(self) -> Profile:
        """Return the use as a profile that repeats. A last short step undoes any difference between its ends."""
        battery = self.battery
        stored_kwh = np.concatenate([[self.initial_kwh], self.stored_kwh, [self.initial_kwh]])
        soc = np.clip(stored_kwh / battery.capacity_kwh, 0, 1)
        closing_h = abs(soc[-1] - soc[-2]) * battery.capacity_kwh / battery.charge_kw
        hours = np.append(np.full(len(self.stored_kwh), self.step_hours), max(closing_h, 1e-9))
        return Profile(hours, soc, np.full(len(hours), battery.temperature_c), np.ones(len(hours)))


def fill_segments(stored_kwh: float, capacity_kwh: float, count: int) -> Floats:
    """Return what each of `count` equal depth segments holds, if the cheapest are the full ones."""
    size = capacity_kwh / max(count, 1)
    return np.clip(stored_kwh - size * np.arange(count), 0, size)


def follow_segments(segments_kwh: Floats, capacity_kwh: float, changes_kwh: Floats) -> tuple[Floats, Floats]:
    """Return the segments after these changes, and the energy that left each. The cheapest is always used first."""
    held = segments_kwh.tolist()
    out = [0.0] * len(segments_kwh)
    size = capacity_kwh / max(len(segments_kwh), 1)
    moves = changes_kwh[changes_kwh != 0]
    turns = np.flatnonzero(np.diff(np.sign(moves), prepend=0))  # Steps in one direction are as one move.
    for change in np.add.reduceat(moves, turns).tolist():
        for segment, energy in enumerate(held):
            moved = min(change, size - energy) if change > 0 else max(change, -energy)
            held[segment] += moved
            out[segment] -= min(moved, 0.0)
            change -= moved
            if not change:
                break
    return np.array(held), np.array(out)


class WearCost(NamedTuple):
    """The cost of wear, by its cause."""

    cycling: float
    time: float

    @property
    def total(self) -> float:
        return self.cycling + self.time


@dataclass(frozen=True, eq=False)
class WearPrices:
    """The prices of wear, in money. All are convex, so a plan stays a linear programme."""

    depth: Floats
    """The rising price of a kWh out of each of the equal segments of Xu, Zhao, Zheng, Litvinov and Kirschen (2018)."""
    hour: float = 0.0
    soc: tuple[float, ...] = (0.0,) * len(SOC_KNOTS)
    """The price of an hour with a kWh above each of `SOC_KNOTS`."""
    fast: float = 0.0
    """The price of a kWh that is charged or discharged above `FAST_FROM`."""
    discharged: float = 0.0
    """The price of a kWh that leaves the cells for the grid or the house."""

    @property
    def bands(self) -> list[int]:
        """The places in `SOC_KNOTS` at which a band of SOC with a price of its own begins."""
        return [knot for knot, price in enumerate(self.soc) if price or not knot]

    @property
    def shallowest(self) -> float:
        """The price of a kWh out of the cheapest segment."""
        return float(self.depth[0]) if len(self.depth) else 0.0

    @property
    def least_per_kwh(self) -> float:
        """The price that every discharged kWh pays, however shallow and slow its cycle."""
        return self.discharged + self.shallowest

    def holding(self, stored_kwh: Floats, capacity_kwh: float) -> Floats:
        """Return how much more an hour with each of `stored_kwh` costs than an hour with none."""
        return np.asarray(np.maximum(stored_kwh[:, None] - SOC_KNOTS * capacity_kwh, 0) @ self.soc)

    def times(self, weight: float) -> "WearPrices":
        """Return these prices, all multiplied by `weight`."""
        soc = tuple(each * weight for each in self.soc)
        return WearPrices(self.depth * weight, self.hour * weight, soc, self.fast * weight, self.discharged * weight)

    def cost_of(self, use: DutyCycle, segments_kwh: Floats | None = None) -> WearCost:
        """Price a use.

        `segments_kwh` is what the segments hold at the start, where `use` carries on from an earlier one.
        """
        capacity_kwh = use.battery.capacity_kwh
        hours = use.step_hours
        if segments_kwh is None:
            segments_kwh = fill_segments(use.initial_kwh, capacity_kwh, len(self.depth))
        _, out_kwh = follow_segments(segments_kwh, capacity_kwh, use.changes_kwh)
        fast_kwh = np.maximum(use.power_kw - FAST_FROM * use.battery.charge_kw, 0).sum() * hours
        cycling = out_kwh @ self.depth + self.fast * fast_kwh + self.discharged * use.discharged_kwh
        time = (self.hour + self.holding(use.stored_kwh, capacity_kwh)).sum() * hours
        return WearCost(float(cycling), float(time))


def flat_prices(per_kwh: float) -> WearPrices:
    """Return prices that charge the same for each discharged kWh, and nothing else."""
    return WearPrices(np.zeros(0), discharged=per_kwh)


class TrueWear(NamedTuple):
    """The wear of a use under the ageing model itself."""

    cost: float
    life_years: float
    """The battery would last this long if the use were repeated."""


@dataclass(frozen=True)
class Wear:
    """The way in which wear is paid for: by the share of life that is used, or at a flat price."""

    model: AgeingModel
    replacement_cost: float
    segments: int = 1
    """The number of steps in which the price rises with a cycle's depth."""
    flat_per_kwh: float | None = None

    def true(self, use: DutyCycle) -> TrueWear:
        """Work out the wear of a use by replaying it through the ageing model."""
        life_years = replay(self.model, use.profile()).life_years
        if self.flat_per_kwh is not None:
            return TrueWear(self.flat_per_kwh * use.discharged_kwh, life_years)
        return TrueWear(self.replacement_cost * use.years / life_years, life_years)

    def prices_near(self, use: DutyCycle, match: bool = True) -> WearPrices:
        """Return the marginal prices at `use`. With `match`, they are scaled to give its true wear."""
        if self.flat_per_kwh is not None:
            return flat_prices(self.flat_per_kwh)
        prices = _Probe(self.model, use).prices(self.segments).times(self.replacement_cost)
        priced = prices.cost_of(use)
        if not match or priced.cycling <= 0:
            return prices
        scale = float(np.clip((self.true(use).cost - priced.time) / priced.cycling, _LEAST_SCALE, _MOST_SCALE))
        return replace(prices, depth=prices.depth * scale, fast=prices.fast * scale)


class _Probe:
    """A finite difference of an ageing model.

    It adds a little of some simple uses to a year of the usual one, and answers in shares of life.
    """

    def __init__(self, model: AgeingModel, usual: DutyCycle) -> None:
        profile = usual.profile()
        self._model = model
        self._battery = usual.battery
        self._stress = Stress(model, profile)
        self._year = self._stress.at(np.zeros(1))[0] + self._stress.per_year
        self._used = self._life_used(self._year)
        self._usual_soc = np.average(profile.soc[1:] + profile.soc[:-1], weights=profile.moved + 1e-12) / 2
        self._resting = np.array([self._life_per_hour(soc, soc, 1.0) for soc in _RESTING_SOC])

    def _life_used(self, row: Floats) -> float:
        return float(self._model.life_used(self._model.review(self._stress.state(row), 1.0).state))

    def _life_per_hour(self, low: float, high: float, half_cycle_h: float) -> float:
        """Return the share of life that an hour of cycling between two states of charge uses."""
        temperature_c = np.full(2, self._battery.temperature_c)
        cycle = Profile(np.full(2, half_cycle_h), np.array([high, low, high]), temperature_c, np.ones(2))
        added = self._life_used(self._year + _PROBE_SHARE * Stress(self._model, cycle).per_year) - self._used
        return added / (_PROBE_SHARE * HOURS_PER_YEAR)

    def _life_per_cycle(self, depth: float, kw: float) -> float:
        """Return the share that a cycle around the usual SOC uses, less what resting for as long would use."""
        low = float(np.clip(self._usual_soc - depth / 2, 0, 1 - depth))
        half_cycle_h = depth * self._battery.capacity_kwh / kw
        resting = np.interp(np.linspace(low, low + depth, 21), _RESTING_SOC, self._resting).mean()
        return float(2 * half_cycle_h * (self._life_per_hour(low, low + depth, half_cycle_h) - resting))

    def _time_prices(self) -> tuple[float, tuple[float, ...]]:
        """Fit a convex line through the wear at rest, mainly within the battery's window."""
        battery = self._battery
        nearest = np.clip(
            _RESTING_SOC, battery.floor_kwh / battery.capacity_kwh, battery.ceiling_kwh / battery.capacity_kwh
        )
        weights = 0.02 + (np.abs(_RESTING_SOC - nearest) < 0.06)
        basis = np.column_stack([np.ones(len(_RESTING_SOC)), np.maximum(_RESTING_SOC[:, None] - SOC_KNOTS, 0)])
        hour, *by_soc = nnls(basis * weights[:, None], self._resting * weights)[0]
        negligible = 1e-4 * self._resting.max()
        return float(hour), tuple(float(each) / battery.capacity_kwh if each > negligible else 0.0 for each in by_soc)

    def _depth_prices(self, segments: int) -> Floats:
        slow_kw = FAST_FROM * self._battery.charge_kw
        cycles = [0.0, *(self._life_per_cycle(count / segments, slow_kw) for count in range(1, segments + 1))]
        rising = np.maximum(isotonic_regression(np.diff(cycles)).x, 0)
        return np.asarray(rising * segments / self._battery.capacity_kwh)

    def _c_rate_price(self) -> float:
        slow, fast = (self._life_per_cycle(0.5, share * self._battery.charge_kw) for share in (FAST_FROM, 1.0))
        if fast - slow <= 0.02 * abs(slow):
            return 0.0
        return (fast - slow) / (self._battery.capacity_kwh * (1 - FAST_FROM))

    def prices(self, segments: int) -> WearPrices:
        hour, soc = self._time_prices()
        return WearPrices(self._depth_prices(segments), hour, soc, self._c_rate_price())
