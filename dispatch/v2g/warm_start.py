"""A good plan to start from where the model has binaries: dynamic programming over levels of stored energy.

Each level keeps the cheapest path that ends within it, with its exact energy and its depth segments. So every path is
feasible, and pays what the model would charge it. The best is not proven optimal.
"""

import time
from typing import NamedTuple

import numpy as np

from dispatch.v2g.highs import OutOfTimeError
from dispatch.v2g.model import depth_tiers
from dispatch.v2g.problem import ChargingProblem
from dispatch.v2g.schedule import SOME_KWH, Schedule, meter_range_kw, schedule_of, solar_after
from dispatch.wear import FAST_FROM, SOC_KNOTS, WearPrices
from models.tariff import Ints
from models.units import Floats

_LEVELS = 64


class Relaxation(NamedTuple):
    """The findings of the linear relaxation for each step, which guide the search."""

    stored_kwh: Floats
    marginal_value: Floats
    """The value of a stored kWh. It ranks the paths within one level."""
    buy: Floats
    """The prices include what tiers and net metering add at the margin."""
    sell: Floats
    demand_limit_kw: Floats
    """Importing more raises a peak."""


def _candidate_changes_kwh(problem: ChargingProblem, relaxation: Relaxation) -> Floats:
    """Return, for each step, the changes of stored energy at which its cost has a corner, and a few between."""
    house_kw = problem.load_kw - problem.pv_kw + problem.standby_kw
    none = np.zeros(problem.steps)
    # Where running has a cost of its own, the right amount decides how many steps run, so more amounts are tried.
    shares = np.linspace(0, 1, 9) if problem.min_kw or problem.standby_kw else (FAST_FROM, 1.0)
    into = [share * problem.most_charge_kw for share in shares]
    out = [share * problem.most_discharge_kw for share in shares]
    if problem.pv_kw.any():
        into.append(-house_kw)
    if problem.has_house:
        out.append(house_kw)
    if problem.peaks:
        into.append(relaxation.demand_limit_kw - house_kw)
        out.append(house_kw - relaxation.demand_limit_kw)
    gains = [np.clip(kw, problem.min_kw, problem.most_charge_kw) * problem.efficiency for kw in into]
    losses = [-np.clip(kw, problem.min_kw, problem.most_discharge_kw) / problem.efficiency for kw in out]
    return np.column_stack([none, *gains, *losses]) * problem.step_hours


def _step_cost(
    problem: ChargingProblem, prices: WearPrices, relaxation: Relaxation, step: int, into_kw: Floats, out_kw: Floats
) -> Floats:
    """Return the cost of energy, and of the wear that depends on this step alone."""
    standby_kw = np.where(into_kw + out_kw > 0, problem.standby_kw, 0.0)
    grid_kw, most_kw = meter_range_kw(problem, step, into_kw - out_kw + standby_kw)
    buy = relaxation.buy[step]
    sell = relaxation.sell[step]
    cost = np.where(grid_kw > 0, buy, sell) * grid_kw
    if min(buy, sell) < 0:
        for curtailed_kw in (
            np.clip(0.0, grid_kw, most_kw),
            np.clip(relaxation.demand_limit_kw[step], grid_kw, most_kw),
        ):
            cost = np.minimum(cost, np.where(curtailed_kw > 0, buy, sell) * curtailed_kw)
    cost += out_kw * (prices.least_per_kwh / problem.efficiency)
    if prices.fast:
        cost += prices.fast * np.maximum(into_kw + out_kw - FAST_FROM * problem.charge_kw, 0)
    if problem.peaks:
        cost += (
            max(peak.per_kw for peak in problem.peaks)
            / problem.step_hours
            * np.maximum(grid_kw - relaxation.demand_limit_kw[step], 0)
        )
    return np.asarray(cost * problem.step_hours)


def _reachable_kwh(problem: ChargingProblem, step: int, stored: Floats, wanted: Floats) -> Floats:
    """Return, for each of `stored`, the changes nearest to `wanted` that the charger and the window allow."""
    most = np.minimum(np.minimum(problem.tapered_kwh(stored), problem.top_kwh) - stored, problem.most_gain_kwh[step])
    least = np.maximum(
        problem.needed_kwh[step] - stored, -problem.most_discharge_kw[step] * problem.step_hours / problem.efficiency
    )
    change = np.minimum(np.maximum(wanted, least), np.maximum(most, 0))
    least_kwh = max(problem.min_kw * problem.step_hours - 1e-9, SOME_KWH)
    return np.asarray(
        change * ((change >= least_kwh * problem.efficiency) | (change <= -least_kwh / problem.efficiency))
    )


class _Paths(NamedTuple):
    """The ends of the paths so far. The first is always that of charging flat out, so at least one reaches the end."""

    stored_kwh: Floats
    cost: Floats
    shallow_kwh: Floats
    """It is indexed by tier and path, and means what `shallow` does in the model."""
    solar_kwh: Floats


def heuristic_schedule(
    problem: ChargingProblem, prices: WearPrices, segments_kwh: Floats | None, relaxation: Relaxation, deadline: float
) -> Schedule:
    """Find a good schedule by forward dynamic programming."""
    size, held, rise = depth_tiers(problem, prices, segments_kwh)
    candidates = _candidate_changes_kwh(problem, relaxation)
    knots = np.append(SOC_KNOTS, 2) * problem.capacity_kwh
    aims = np.column_stack(
        [problem.fullest_kwh, relaxation.stored_kwh, np.full(problem.steps, problem.top_kwh - problem.least_gain_kwh)]
    )
    holding = prices.holding(knots, problem.capacity_kwh) * problem.step_hours

    def after_wear(paths: _Paths, change: Floats) -> _Paths:
        """Apply a change for each candidate and path, and add the wear of depth and of high SOC."""
        stored = paths.stored_kwh + change
        shallow = paths.shallow_kwh[:, None] + change
        cost = paths.cost + np.interp(stored, knots, holding) - _weighted(rise, np.minimum(shallow, 0))
        shallow = np.minimum(np.maximum(shallow, 0), size[:, None, None])
        return _Paths(stored, cost, shallow, np.minimum(paths.solar_kwh, stored))

    def extend_paths(paths: _Paths, step: int) -> tuple[_Paths, Ints]:
        """Take all paths one step on, and return the best in each level with the path that it came from."""
        to_corners = candidates[step][:, None] + np.zeros_like(paths.cost)
        wanted = [aims[step][:, None] - paths.stored_kwh, to_corners, -paths.shallow_kwh[:1]]
        if problem.sells == "solar":
            wanted.append(
                -paths.solar_kwh[None]
                - (problem.deficit_kw[step] + problem.standby_kw) * problem.step_hours / problem.efficiency
            )
        change = _reachable_kwh(problem, step, paths.stored_kwh, np.concatenate(wanted))
        into_kw = np.maximum(change, 0) / (problem.efficiency * problem.step_hours)
        out_kw = np.minimum(change, 0) * (-problem.efficiency / problem.step_hours)
        stored, cost, shallow, solar = after_wear(paths, change)
        cost += _step_cost(problem, prices, relaxation, step, into_kw, out_kw)
        allowed = stored >= problem.needed_kwh[step] - SOME_KWH / 10
        if problem.sells == "solar":
            solar = solar_after(problem, step, paths.solar_kwh, into_kw, out_kw, stored)
            allowed &= solar >= -SOME_KWH / 10
        # What the cheap segments hold saves a later rise about half of the time.
        later = (
            relaxation.marginal_value[step] * stored + _weighted(rise / 2, shallow) if step < problem.steps - 1 else 0.0
        )
        levels = (stored * (_LEVELS / problem.capacity_kwh)).astype(int)
        at = np.divmod(_best_in_each(levels.ravel(), np.where(allowed, cost - later, np.inf).ravel()), len(paths.cost))
        return _Paths(stored[at], cost[at], shallow[:, at[0], at[1]], solar[at]), at[1]

    paths = _Paths(np.array([problem.initial_kwh]), np.zeros(1), held[:, None], np.array([problem.solar_kwh]))
    history = []
    for step in range(problem.steps):
        if time.monotonic() > deadline:
            raise OutOfTimeError
        if problem.plugged[step]:
            paths, parents = extend_paths(paths, step)
        else:
            driven = after_wear(paths, np.full((1, len(paths.cost)), -problem.driven_kwh[step]))
            parents = np.arange(len(paths.cost))
            paths = _Paths(*(each[..., 0, :] for each in driven))
        history.append((parents, paths.stored_kwh))
    path = np.empty(problem.steps)
    place = int(paths.cost.argmin())
    for step, (parents, ends) in reversed(list(enumerate(history))):
        path[step] = ends[place]
        place = parents[place]
    return schedule_of(problem, path)


def _weighted(prices: Floats, by_tier: Floats) -> Floats:
    return np.asarray(np.einsum("j,jmp->mp", prices, by_tier))


def _best_in_each(level: Ints, score: Floats) -> Ints:
    """Return the first place, and for each level that is reached, the place of its lowest finite score."""
    lowest = np.full(_LEVELS + 1, np.finfo(float).max)
    place = np.zeros(_LEVELS + 1, dtype=np.int64)
    np.minimum.at(lowest, level, score)
    (best,) = (score == lowest[level]).nonzero()
    place[level[best]] = best
    return np.concatenate([[0], place[place > 0]])
