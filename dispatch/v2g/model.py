"""The plan as a Pyomo model: minimise purchases - sales + wear.

Only its structure is fixed here. All that differs from solve to solve is a variable's bound or its cost, so one
model serves the plan, its baselines, the front, and every window of a rolling plan.
"""

from typing import Any, NamedTuple

import numpy as np

from dispatch.v2g.problem import Problem
from dispatch.v2g.wear import FAST_FROM, SOC_KNOTS, WearPrices
from models.units import Floats

# Between equal plans, the one that exports less wins, and then the emptier one. A share of the typical price.
_TIE_BREAK = 1e-6


class Terms(NamedTuple):
    """Of one family of variables. Each is a number, or an array by step and then by store or knot."""

    low: Floats | float = 0.0
    high: Floats | float = np.inf
    cost: Floats | float = 0.0


class Shape(NamedTuple):
    """Parts that nothing prices are left out."""

    steps: int
    stores: int
    soc_priced: bool
    fast_priced: bool
    tempted: bool
    """Whether flowing both ways at once could ever pay."""
    either_or: tuple[int, ...] = ()
    """The steps with binaries."""


def build(problem: Problem, shape: Shape) -> Any:
    import pyomo.environ as pyo

    m = pyo.ConcreteModel()
    steps, edges, stores = range(shape.steps), range(shape.steps + 1), range(shape.stores)
    hours, eta = problem.step_hours, problem.efficiency

    m.charge, m.discharge, m.drive, m.stored = pyo.Var(steps), pyo.Var(steps), pyo.Var(steps), pyo.Var(edges)
    m.balance = pyo.Constraint(
        steps,
        rule=lambda m, t: (
            m.stored[t + 1] == m.stored[t] + hours * eta * m.charge[t] - hours / eta * m.discharge[t] - m.drive[t]
        ),
    )
    if problem.taper_from_soc is not None:
        a, b = problem.taper
        m.taper = pyo.Constraint(steps, rule=lambda m, t: m.charge[t] + b * m.stored[t + 1] <= a)
    if problem.has_house:
        m.bought, m.sold, m.house = pyo.Var(steps), pyo.Var(steps), pyo.Var(steps)
        m.meter = pyo.Constraint(
            steps, rule=lambda m, t: m.bought[t] - m.sold[t] == m.house[t] + m.charge[t] - m.discharge[t]
        )

    if shape.stores:  # They remember depth. They are no SOC bands, so there is no order on them.
        m.store, m.out = pyo.Var(edges, stores), pyo.Var(steps, stores)
        m.split = pyo.Constraint(steps, rule=lambda m, t: sum(m.store[t + 1, j] for j in stores) == m.stored[t + 1])
        m.leaving = pyo.Constraint(
            steps, stores, rule=lambda m, t, j: m.out[t, j] + m.store[t + 1, j] - m.store[t, j] >= 0
        )
    if shape.stores and shape.tempted:  # Flowing both ways then pays for its wear, so that it seldom takes a binary.
        m.worn = pyo.Constraint(
            steps, rule=lambda m, t: sum(m.out[t, j] for j in stores) >= hours / eta * m.discharge[t]
        )
    if shape.soc_priced:
        knots = SOC_KNOTS[1:] * problem.capacity_kwh
        m.above = pyo.Var(steps, range(len(knots)))
        m.high_soc = pyo.Constraint(
            steps, range(len(knots)), rule=lambda m, t, k: m.stored[t + 1] - m.above[t, k] <= knots[k]
        )
    if shape.fast_priced:
        m.fast = pyo.Var(steps)
        m.high_rate = pyo.Constraint(
            steps, rule=lambda m, t: m.charge[t] + m.discharge[t] - m.fast[t] <= FAST_FROM * problem.charge_kw
        )

    if shape.either_or:
        at = list(shape.either_or)
        m.charging = pyo.Var(at, domain=pyo.Binary)
        m.only_in = pyo.Constraint(at, rule=lambda m, t: m.charge[t] <= problem.charge_kw * m.charging[t])
        m.only_out = pyo.Constraint(at, rule=lambda m, t: m.discharge[t] <= problem.discharge_kw * (1 - m.charging[t]))
        if problem.has_house:
            most_in, most_out = problem.charge_kw + problem.load_kw.max(), problem.discharge_kw + problem.pv_kw.max()
            m.buying = pyo.Var(at, domain=pyo.Binary)
            m.only_buy = pyo.Constraint(at, rule=lambda m, t: m.bought[t] <= most_in * m.buying[t])
            m.only_sell = pyo.Constraint(at, rule=lambda m, t: m.sold[t] <= most_out * (1 - m.buying[t]))
    return m


def terms(
    problem: Problem, prices: WearPrices, stores_kwh: Floats, with_house: bool, may_export: bool
) -> dict[str, Terms]:
    """The bounds and the objective, by the name of the variable."""
    p, hours = problem, problem.step_hours
    tie_break = _TIE_BREAK * (np.abs(p.buy).mean() or 1.0)
    first = np.array([p.initial_kwh])
    store_size = np.full((p.steps, len(stores_kwh)), p.capacity_kwh / max(len(stores_kwh), 1))
    # With a house, money changes hands at the meter. Without one, the charger is the meter.
    buy, sell = (0.0, 0.0) if with_house else (p.buy, p.sell)
    most_in = np.minimum(p.load_kw + p.most_charge_kw, np.maximum(p.import_kw, p.load_kw - p.pv_kw))
    return {
        "charge": Terms(high=p.most_charge_kw, cost=hours * buy),
        "discharge": Terms(
            high=p.most_discharge_kw * may_export,
            cost=hours * (prices.discharged / p.efficiency - sell + 200 * tie_break),
        ),
        "drive": Terms(p.driven_kwh, p.driven_kwh),
        "stored": Terms(
            np.append(first, p.lowest_kwh), np.append(first, p.fullest_kwh), hours * (prices.soc[0] + tie_break)
        ),
        "bought": Terms(high=most_in, cost=hours * p.buy),
        "sold": Terms(high=np.minimum(p.pv_kw + p.most_discharge_kw, p.export_kw), cost=-hours * p.sell),
        "house": Terms(p.load_kw - p.pv_kw, p.load_kw),
        "store": Terms(np.vstack([stores_kwh, 0 * store_size]), np.vstack([stores_kwh, store_size])),
        "out": Terms(cost=np.tile(prices.depth, (p.steps, 1))),
        "above": Terms(cost=np.tile(prices.soc[1:], (p.steps, 1)) * hours),
        "fast": Terms(cost=hours * prices.fast),
        "charging": Terms(high=1.0),
        "buying": Terms(high=1.0),
    }
