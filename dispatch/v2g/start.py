"""A good plan to start from where the model has binaries: dynamic programming over levels of stored energy.

Each level keeps the cheapest path that ends within it, with its exact energy and its depth segments. So every path is
feasible, and pays what the model would charge it. The best is not proven optimal.
"""

import time
from typing import NamedTuple

import numpy as np

from dispatch.v2g.highs import OutOfTimeError
from dispatch.v2g.model import depth_tiers
from dispatch.v2g.problem import Problem
from dispatch.v2g.schedule import SOME_KWH, Schedule, meter_range_kw, schedule_of, solar_after
from dispatch.wear import FAST_FROM, SOC_KNOTS, WearPrices
from models.tariff import Ints
from models.units import Floats

_LEVELS = 64


class Hints(NamedTuple):
    """What the model without whole binaries says of each step."""

    stored_kwh: Floats
    worth: Floats
    """Of a stored kWh. It ranks the paths within one level."""
    buy: Floats
    """With what tiers and net metering add at the margin."""
    sell: Floats
    ceiling_kw: Floats
    """Importing more raises a peak."""


def _moves_kwh(p: Problem, hints: Hints) -> Floats:
    """For each step, the changes of stored energy at which its cost has a corner, and a few between."""
    house_kw, none = p.load_kw - p.pv_kw + p.standby_kw, np.zeros(p.steps)
    # Where running has a cost of its own, the right amount decides how many steps run, so more amounts are tried.
    shares = np.linspace(0, 1, 9) if p.min_kw or p.standby_kw else (FAST_FROM, 1.0)
    into = [share * p.most_charge_kw for share in shares]
    out = [share * p.most_discharge_kw for share in shares]
    if p.pv_kw.any():
        into.append(-house_kw)
    if p.has_house:
        out.append(house_kw)
    if p.peaks:
        into.append(hints.ceiling_kw - house_kw)
        out.append(house_kw - hints.ceiling_kw)
    gains = [np.clip(kw, p.min_kw, p.most_charge_kw) * p.efficiency for kw in into]
    losses = [-np.clip(kw, p.min_kw, p.most_discharge_kw) / p.efficiency for kw in out]
    return np.column_stack([none, *gains, *losses]) * p.step_hours


def _step_cost(p: Problem, prices: WearPrices, hints: Hints, step: int, into_kw: Floats, out_kw: Floats) -> Floats:
    """Of energy, and of the wear that depends on this step alone."""
    grid_kw, most_kw = meter_range_kw(p, step, into_kw - out_kw + p.standby_kw * (into_kw + out_kw > 0))
    buy, sell = hints.buy[step], hints.sell[step]
    cost = np.where(grid_kw > 0, buy, sell) * grid_kw
    if min(buy, sell) < 0:
        for curtailed_kw in (np.clip(0.0, grid_kw, most_kw), np.clip(hints.ceiling_kw[step], grid_kw, most_kw)):
            cost = np.minimum(cost, np.where(curtailed_kw > 0, buy, sell) * curtailed_kw)
    cost += out_kw * (prices.least_per_kwh / p.efficiency)
    if prices.fast:
        cost += prices.fast * np.maximum(into_kw + out_kw - FAST_FROM * p.charge_kw, 0)
    if p.peaks:
        cost += max(peak.per_kw for peak in p.peaks) / p.step_hours * np.maximum(grid_kw - hints.ceiling_kw[step], 0)
    return np.asarray(cost * p.step_hours)


def _reachable_kwh(p: Problem, step: int, stored: Floats, wanted: Floats) -> Floats:
    """For each of `stored`, the changes nearest to `wanted` that the charger and the window allow."""
    most = np.minimum(np.minimum(p.tapered_kwh(stored), p.top_kwh) - stored, p.most_gain_kwh[step])
    least = np.maximum(p.needed_kwh[step] - stored, -p.most_discharge_kw[step] * p.step_hours / p.efficiency)
    change = np.minimum(np.maximum(wanted, least), np.maximum(most, 0))
    least_kwh = max(p.min_kw * p.step_hours - 1e-9, SOME_KWH)
    return np.asarray(change * ((change >= least_kwh * p.efficiency) | (change <= -least_kwh / p.efficiency)))


class _Paths(NamedTuple):
    """Where each stands. The first is always that of charging flat out, so at least one reaches the end."""

    stored_kwh: Floats
    cost: Floats
    shallow_kwh: Floats
    """(tiers, paths), as `shallow` in the model."""
    solar_kwh: Floats


def good_schedule(
    p: Problem, prices: WearPrices, segments_kwh: Floats | None, hints: Hints, deadline: float
) -> Schedule:
    size, held, rise = depth_tiers(p, prices, segments_kwh)
    moves, knots = _moves_kwh(p, hints), np.append(SOC_KNOTS, 2) * p.capacity_kwh
    aims = np.column_stack([p.fullest_kwh, hints.stored_kwh, np.full(p.steps, p.top_kwh - p.least_gain_kwh)])
    holding = prices.holding(knots, p.capacity_kwh) * p.step_hours

    def worn(paths: _Paths, change: Floats) -> _Paths:
        """After a change for each move and path, with the wear of depth and of high SOC."""
        stored, shallow = paths.stored_kwh + change, paths.shallow_kwh[:, None] + change
        cost = paths.cost + np.interp(stored, knots, holding) - _weighted(rise, np.minimum(shallow, 0))
        shallow = np.minimum(np.maximum(shallow, 0), size[:, None, None])
        return _Paths(stored, cost, shallow, np.minimum(paths.solar_kwh, stored))

    def best_moves(paths: _Paths, step: int) -> tuple[_Paths, Ints]:
        to_corners = moves[step][:, None] + np.zeros_like(paths.cost)
        wanted = [aims[step][:, None] - paths.stored_kwh, to_corners, -paths.shallow_kwh[:1]]
        if p.sells == "solar":
            wanted.append(-paths.solar_kwh[None] - (p.deficit_kw[step] + p.standby_kw) * p.step_hours / p.efficiency)
        change = _reachable_kwh(p, step, paths.stored_kwh, np.concatenate(wanted))
        into_kw = np.maximum(change, 0) / (p.efficiency * p.step_hours)
        out_kw = np.minimum(change, 0) * (-p.efficiency / p.step_hours)
        stored, cost, shallow, solar = worn(paths, change)
        cost += _step_cost(p, prices, hints, step, into_kw, out_kw)
        allowed = stored >= p.needed_kwh[step] - SOME_KWH / 10
        if p.sells == "solar":
            solar = solar_after(p, step, paths.solar_kwh, into_kw, out_kw, stored)
            allowed &= solar >= -SOME_KWH / 10
        # What the cheap segments hold saves a later rise about half of the time.
        later = hints.worth[step] * stored + _weighted(rise / 2, shallow) if step < p.steps - 1 else 0.0
        levels = (stored * (_LEVELS / p.capacity_kwh)).astype(int)
        at = np.divmod(_best_in_each(levels.ravel(), np.where(allowed, cost - later, np.inf).ravel()), len(paths.cost))
        return _Paths(stored[at], cost[at], shallow[:, at[0], at[1]], solar[at]), at[1]

    paths, history = _Paths(np.array([p.initial_kwh]), np.zeros(1), held[:, None], np.array([p.solar_kwh])), []
    for step in range(p.steps):
        if time.monotonic() > deadline:
            raise OutOfTimeError
        if p.plugged[step]:
            paths, parents = best_moves(paths, step)
        else:
            driven = worn(paths, np.full((1, len(paths.cost)), -p.driven_kwh[step]))
            paths, parents = _Paths(*(each[..., 0, :] for each in driven)), np.arange(len(paths.cost))
        history.append((parents, paths.stored_kwh))
    path, place = np.empty(p.steps), int(paths.cost.argmin())
    for step, (parents, ends) in reversed(list(enumerate(history))):
        path[step], place = ends[place], parents[place]
    return schedule_of(p, path)


def _weighted(prices: Floats, by_tier: Floats) -> Floats:
    return np.asarray(np.einsum("j,jmp->mp", prices, by_tier))


def _best_in_each(level: Ints, score: Floats) -> Ints:
    """The first place, and for each level that is reached, the place of its lowest finite score."""
    lowest, place = np.full(_LEVELS + 1, np.finfo(float).max), np.zeros(_LEVELS + 1, dtype=np.int64)
    np.minimum.at(lowest, level, score)
    (best,) = (score == lowest[level]).nonzero()
    place[level[best]] = best
    return np.concatenate([[0], place[place > 0]])
