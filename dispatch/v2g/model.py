"""The plan as a Pyomo model: minimise purchases - sales + wear.

`build` gives the whole model, with its bounds and its objective. Powers are in kW on the grid's side of the charger,
and energies in kWh in the cells. Step t runs from edge t to edge t + 1.
A part that nothing prices or limits is left out.

No rule branches on its index, so `arrays.py` can evaluate the same rules for all steps at once.
"""

from typing import Any

import numpy as np

from dispatch.v2g.problem import ChargingProblem
from dispatch.wear import FAST_FROM, SOC_KNOTS, WearPrices, fill_segments
from models.units import Floats

_SAME_PRICE = 1e-7


def build(problem: ChargingProblem, prices: WearPrices, segments_kwh: Floats | None = None, pyo: Any = None) -> Any:
    """Build the model.

    `segments_kwh` is what the depth segments hold at the start. `pyo` stands in for `pyomo.environ`.
    """
    if pyo is None:
        import pyomo.environ

        pyo = pyomo.environ
    m = pyo.ConcreteModel()
    _battery(pyo, m, problem, prices)
    _switches(pyo, m, problem)
    costs = [*_bill(pyo, m, problem), *_wear(pyo, m, problem, prices), *_depth(pyo, m, problem, prices, segments_kwh)]
    if problem.sells == "solar":
        _solar_account(pyo, m, problem)
    m.objective = pyo.Objective(expr=pyo.quicksum(term for cost in costs for term in cost.values()))
    return m


def _not_negative(*_: Any) -> tuple[float, float]:
    return 0.0, np.inf


def _battery(pyo: Any, m: Any, problem: ChargingProblem, prices: WearPrices) -> None:
    """Add the battery.

    Its stored energy is the sum of its bands of SOC, and the higher ones cost more to hold, so they fill last.
    """
    steps = range(problem.steps)
    edges = range(problem.steps + 1)
    bands = range(len(prices.bands))
    bottom = SOC_KNOTS[prices.bands] * problem.capacity_kwh
    width = np.diff(bottom, append=np.inf)
    lowest = np.append(problem.initial_kwh, problem.lowest_kwh)
    highest = np.append(problem.initial_kwh, problem.highest_kwh)

    m.charge = pyo.Var(steps, bounds=lambda m, t: (0, problem.most_charge_kw[t]))
    m.discharge = pyo.Var(steps, bounds=lambda m, t: (0, problem.most_discharge_kw[t]))
    m.band = pyo.Var(
        edges,
        bands,
        bounds=lambda m, t, k: tuple(np.clip(kwh[t] - bottom[k], 0, width[k]) for kwh in (lowest, highest)),
    )
    m.stored = pyo.Expression(edges, rule=lambda m, t: sum(m.band[t, k] for k in bands))
    m.put_in = pyo.Expression(steps, rule=lambda m, t: m.charge[t] * (problem.step_hours * problem.efficiency))
    m.taken_out = pyo.Expression(steps, rule=lambda m, t: m.discharge[t] * (problem.step_hours / problem.efficiency))
    m.balance = pyo.Constraint(
        steps, rule=lambda m, t: m.stored[t + 1] == m.stored[t] + m.put_in[t] - m.taken_out[t] - problem.driven_kwh[t]
    )
    if problem.taper_from_soc is not None:
        intercept_kw, kw_per_kwh = problem.taper
        m.taper = pyo.Constraint(
            _steps_where(problem.plugged), rule=lambda m, t: m.charge[t] + m.stored[t + 1] * kw_per_kwh <= intercept_kw
        )


def _either(condition: Any, if_true: Any, if_false: Any) -> Any:
    """Choose without a branch: a number for Pyomo's one index, or an array for all the indices at once."""
    return np.where(condition, if_true, if_false)[()]


def _steps_where(chosen: Any) -> list[int]:
    return list(np.flatnonzero(chosen).tolist())


def _switches(pyo: Any, m: Any, problem: ChargingProblem) -> None:
    """Add the binaries that say whether the charger is off, charging or discharging, in the steps where that can
    matter.
    """
    if not (at := _steps_where(problem.has_binaries)):
        return
    most_in = problem.most_charge_kw
    most_out = problem.most_discharge_kw
    m.charging = pyo.Var(at, domain=pyo.Binary, bounds=lambda m, t: (0, _either(most_in[t] > 0, 1.0, 0.0)))
    m.discharging = pyo.Var(at, domain=pyo.Binary, bounds=lambda m, t: (0, _either(most_out[t] > 0, 1.0, 0.0)))
    at = _steps_where(problem.has_binaries * problem.plugged)
    m.one_way = pyo.Constraint(at, rule=lambda m, t: m.charging[t] + m.discharging[t] <= 1)
    m.most_in = pyo.Constraint(at, rule=lambda m, t: m.charge[t] <= m.charging[t] * most_in[t])
    m.most_out = pyo.Constraint(at, rule=lambda m, t: m.discharge[t] <= m.discharging[t] * most_out[t])
    if problem.min_kw:
        m.least_in = pyo.Constraint(at, rule=lambda m, t: m.charge[t] >= m.charging[t] * problem.min_kw)
        m.least_out = pyo.Constraint(at, rule=lambda m, t: m.discharge[t] >= m.discharging[t] * problem.min_kw)


def _standby(m: Any, problem: ChargingProblem, t: Any) -> Any:
    return (m.charging[t] + m.discharging[t]) * problem.standby_kw if problem.standby_kw else 0.0


def _meter(pyo: Any, m: Any, problem: ChargingProblem) -> None:
    """Add the flows at the meter. `house` is the load less the PV that is not curtailed."""
    steps = range(problem.steps)
    least = problem.load_kw - problem.pv_kw
    most = problem.most_house_kw
    running_kw = problem.standby_kw * problem.plugged
    most_bought = np.clip(most + problem.most_charge_kw + running_kw, 0, np.maximum(problem.import_kw, least))
    most_sold = np.clip(problem.most_discharge_kw - least, 0, problem.export_kw)
    m.house = pyo.Var(steps, bounds=lambda m, t: (least[t], most[t]))
    m.bought = pyo.Var(steps, bounds=lambda m, t: (0, most_bought[t]))
    m.sold = pyo.Var(steps, bounds=lambda m, t: (0, most_sold[t]))
    m.meter = pyo.Constraint(
        steps,
        rule=lambda m, t: (
            m.bought[t] - m.sold[t] == m.house[t] + m.charge[t] - m.discharge[t] + _standby(m, problem, t)
        ),
    )
    if at := _steps_where(problem.sell > problem.buy):  # Elsewhere, buying and selling at once gains nothing.
        m.selling = pyo.Var(at, domain=pyo.Binary, bounds=lambda m, t: (0, 1))
        m.only_buy = pyo.Constraint(at, rule=lambda m, t: m.bought[t] <= (1 - m.selling[t]) * most_bought[t])
        m.only_sell = pyo.Constraint(at, rule=lambda m, t: m.sold[t] <= m.selling[t] * most_sold[t])
        m.sold_from = pyo.Constraint(at, rule=lambda m, t: m.sold[t] <= m.discharge[t] - m.selling[t] * least[t])
    if at := _steps_where(problem.plugged * (problem.min_kw + problem.standby_kw)):
        # With whole binaries the meter implies these two. They keep a charger that is on for a share of a step from
        # serving the house, or using its sun, for all of that step, and so they tighten the bound.
        m.beyond_load = pyo.Constraint(
            at, rule=lambda m, t: m.sold[t] >= m.discharge[t] - m.discharging[t] * (most[t] + problem.standby_kw)
        )
        m.beyond_sun = pyo.Constraint(
            at,
            rule=lambda m, t: (
                m.bought[t]
                >= m.charge[t]
                + m.charging[t] * (least[t] + problem.standby_kw)
                + (1 - m.charging[t] - m.discharging[t]) * problem.deficit_kw[t]
            ),
        )


def _bill(pyo: Any, m: Any, problem: ChargingProblem) -> list[Any]:
    """Add the bill, and return its costs. With nothing else behind the meter, the charger is the meter."""
    if problem.is_metered:
        _meter(pyo, m, problem)
    bought, sold = (m.bought, m.sold) if problem.is_metered else (m.charge, m.discharge)
    m.energy_cost = pyo.Expression(
        range(problem.steps),
        rule=lambda m, t: (bought[t] * problem.buy[t] - sold[t] * problem.sell[t]) * problem.step_hours,
    )
    return [m.energy_cost, *_peak_charges(pyo, m, problem), *_excess_charges(pyo, m, problem)]


def _peak_charges(pyo: Any, m: Any, problem: ChargingProblem) -> list[Any]:
    if not problem.peaks:
        return []
    peaks = range(len(problem.peaks))
    price = np.array([peak.per_kw for peak in problem.peaks])
    free = np.array([peak.free_kw for peak in problem.peaks])
    # There is a row for each step of each peak.
    step = np.hstack([peak.steps for peak in problem.peaks])
    weight = np.hstack([peak.weights for peak in problem.peaks])
    owner = np.repeat(peaks, [len(peak.steps) for peak in problem.peaks])
    m.peak = pyo.Var(peaks, bounds=lambda m, k: (free[k], np.inf))
    m.under_peak = pyo.Constraint(range(len(step)), rule=lambda m, n: m.bought[step[n]] * weight[n] <= m.peak[owner[n]])
    m.demand_cost = pyo.Expression(peaks, rule=lambda m, k: (m.peak[k] - free[k]) * price[k])
    return [m.demand_cost]


def _excess_charges(pyo: Any, m: Any, problem: ChargingProblem) -> list[Any]:
    """Add the charges on the energy in a dearer tier, and on the surplus that net metering does not credit."""
    if not problem.excesses:
        return []
    excesses = range(len(problem.excesses))
    price = np.array([excess.per_kwh for excess in problem.excesses])
    m.excess = pyo.Var(excesses, bounds=_not_negative)
    for k, excess in enumerate(problem.excesses):
        for n, run in enumerate(excess.runs):
            counted_kw = pyo.quicksum(m.bought[t] * excess.bought + m.sold[t] * excess.sold for t in run.tolist())
            within = counted_kw * problem.step_hours - m.excess[k] <= excess.free_kwh[n]
            m.add_component(excess_row(k, n), pyo.Constraint(expr=within))
    m.excess_cost = pyo.Expression(excesses, rule=lambda m, k: m.excess[k] * price[k])
    return [m.excess_cost]


def excess_row(excess: int, run: int) -> str:
    """Return the name of the constraint for one run of steps of an excess charge."""
    return f"total_{excess}_{run}"


def _wear(pyo: Any, m: Any, problem: ChargingProblem, prices: WearPrices) -> list[Any]:
    """Add the wear of time, of time at a high SOC, of each kWh that leaves the cells, and of fast flows."""
    steps = range(problem.steps)
    by_band = np.cumsum(prices.soc)[prices.bands]
    m.time_cost = pyo.Expression(
        steps,
        rule=lambda m, t: (
            (sum(m.band[t + 1, k] * each for k, each in enumerate(by_band)) + prices.hour) * problem.step_hours
        ),
    )
    m.cycling_cost = pyo.Expression(
        steps, rule=lambda m, t: m.taken_out[t] * prices.least_per_kwh + problem.driven_kwh[t] * prices.shallowest
    )
    if not prices.fast or not (at := _steps_where(problem.plugged)):
        return [m.time_cost, m.cycling_cost]
    m.fast = pyo.Var(at, bounds=_not_negative)
    m.high_rate = pyo.Constraint(
        at, rule=lambda m, t: m.charge[t] + m.discharge[t] - m.fast[t] <= FAST_FROM * problem.charge_kw
    )
    m.rate_cost = pyo.Expression(at, rule=lambda m, t: m.fast[t] * (prices.fast * problem.step_hours))
    return [m.time_cost, m.cycling_cost, m.rate_cost]


def depth_tiers(
    problem: ChargingProblem, prices: WearPrices, segments_kwh: Floats | None
) -> tuple[Floats, Floats, Floats]:
    """Return, for each rise in the price of depth, the size of all cheaper segments, what they hold, and the rise."""
    count = len(prices.depth)
    if segments_kwh is None:
        segments_kwh = fill_segments(problem.initial_kwh, problem.capacity_kwh, count)
    rises = np.diff(prices.depth)
    at = np.flatnonzero(rises > _SAME_PRICE * prices.depth[1:])
    return (at + 1) * problem.capacity_kwh / max(count, 1), np.cumsum(segments_kwh)[at], rises[at]


def _depth(pyo: Any, m: Any, problem: ChargingProblem, prices: WearPrices, segments_kwh: Floats | None) -> list[Any]:
    """Add the depth segments of Xu, Zhao, Zheng, Litvinov and Kirschen (2018), summed from the cheapest.

    `shallow[n, j]` is what the segments up to the j-th rise in price hold. What they cannot give is `deep`, and pays
    that rise. They remember depth, and are no bands of SOC. A trip only drains them, so all its steps are one move.
    """
    size, held, rise = depth_tiers(problem, prices, segments_kwh)
    if not len(rise):
        return []
    first = np.flatnonzero(problem.plugged + np.append(1, problem.plugged[:-1]))
    moves = range(len(first))
    tiers = range(len(rise))
    driven = np.add.reduceat(problem.driven_kwh, first)
    m.shallow = pyo.Var(
        range(len(first) + 1),
        tiers,
        bounds=lambda m, n, j: (_either(n == 0, held[j], 0.0), _either(n == 0, held[j], size[j])),
    )
    m.deep = pyo.Var(moves, tiers, bounds=_not_negative)
    m.drawn = pyo.Constraint(
        moves,
        tiers,
        rule=lambda m, n, j: (
            m.shallow[n + 1, j]
            <= m.shallow[n, j] + m.put_in[first[n]] - m.taken_out[first[n]] - driven[n] + m.deep[n, j]
        ),
    )
    if at := _steps_where((problem.needs_binaries * problem.plugged)[first]):
        # Whole binaries imply it. It keeps a step from drawing on what it puts in itself, and so tightens the bound.
        m.drawn_first = pyo.Constraint(
            at, tiers[:1], rule=lambda m, n, j: m.taken_out[first[n]] <= m.shallow[n, j] + m.deep[n, j]
        )
    m.depth_cost = pyo.Expression(moves, tiers, rule=lambda m, n, j: m.deep[n, j] * rise[j])
    return [m.depth_cost]


def _solar_account(pyo: Any, m: Any, problem: ChargingProblem) -> None:
    """Add an account, `solar`, of the stored energy that came from the house's own PV. Only that may be sold."""
    steps = range(problem.steps)
    hours = problem.step_hours
    m.solar = pyo.Var(
        range(problem.steps + 1), bounds=lambda m, t: (0, _either(t == 0, problem.solar_kwh, problem.capacity_kwh))
    )
    m.solar_in = pyo.Var(steps, bounds=lambda m, t: (0, problem.spare_sun_kw[t]))
    m.solar_out = pyo.Var(steps, bounds=_not_negative)
    m.sun_charged = pyo.Constraint(steps, rule=lambda m, t: m.solar_in[t] <= m.charge[t])
    m.sun_sold = pyo.Constraint(
        steps, rule=lambda m, t: m.discharge[t] - m.solar_out[t] <= problem.deficit_kw[t] + problem.standby_kw
    )
    m.sun_balance = pyo.Constraint(
        steps,
        rule=lambda m, t: (
            m.solar[t + 1]
            <= m.solar[t] + (m.solar_in[t] * problem.efficiency - m.solar_out[t] * (1 / problem.efficiency)) * hours
        ),
    )
    m.sun_stored = pyo.Constraint(steps, rule=lambda m, t: m.solar[t + 1] <= m.stored[t + 1])
