"""The plan as a Pyomo model: minimise purchases - sales + wear.

`build` gives the whole model, with its bounds and its objective. Powers are in kW on the grid's side of the charger,
and energies in kWh in the cells. Step t runs from edge t to edge t + 1.
A part that nothing prices or limits is left out.

No rule branches on its index, so `arrays.py` can evaluate the same rules for all steps at once.
"""

from typing import Any

import numpy as np

from dispatch.v2g.problem import Problem
from dispatch.wear import FAST_FROM, SOC_KNOTS, WearPrices, fill_segments
from models.units import Floats

_SAME_PRICE = 1e-7


def build(problem: Problem, prices: WearPrices, segments_kwh: Floats | None = None, pyo: Any = None) -> Any:
    """`segments_kwh` is what the depth segments hold at the start. `pyo` stands in for `pyomo.environ`."""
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


def _battery(pyo: Any, m: Any, p: Problem, prices: WearPrices) -> None:
    """Stored energy is the sum of its bands of SOC. The higher ones cost more to hold, so they fill last."""
    steps, edges, bands = range(p.steps), range(p.steps + 1), range(len(prices.bands))
    bottom = SOC_KNOTS[prices.bands] * p.capacity_kwh
    width = np.diff(bottom, append=np.inf)
    lowest, highest = np.append(p.initial_kwh, p.lowest_kwh), np.append(p.initial_kwh, p.highest_kwh)

    m.charge = pyo.Var(steps, bounds=lambda m, t: (0, p.most_charge_kw[t]))
    m.discharge = pyo.Var(steps, bounds=lambda m, t: (0, p.most_discharge_kw[t]))
    m.band = pyo.Var(
        edges,
        bands,
        bounds=lambda m, t, k: tuple(np.clip(kwh[t] - bottom[k], 0, width[k]) for kwh in (lowest, highest)),
    )
    m.stored = pyo.Expression(edges, rule=lambda m, t: sum(m.band[t, k] for k in bands))
    m.put_in = pyo.Expression(steps, rule=lambda m, t: m.charge[t] * (p.step_hours * p.efficiency))
    m.taken_out = pyo.Expression(steps, rule=lambda m, t: m.discharge[t] * (p.step_hours / p.efficiency))
    m.balance = pyo.Constraint(
        steps, rule=lambda m, t: m.stored[t + 1] == m.stored[t] + m.put_in[t] - m.taken_out[t] - p.driven_kwh[t]
    )
    if p.taper_from_soc is not None:
        a, b = p.taper
        m.taper = pyo.Constraint(_at(p.plugged), rule=lambda m, t: m.charge[t] + m.stored[t + 1] * b <= a)


def _at(chosen: Any) -> list[int]:
    return list(np.flatnonzero(chosen).tolist())


def _switches(pyo: Any, m: Any, p: Problem) -> None:
    """The charger is off, charging or discharging. Only the steps in which that can matter have these binaries."""
    if not (at := _at(p.switched)):
        return
    most_in, most_out = p.most_charge_kw, p.most_discharge_kw
    m.charging = pyo.Var(at, domain=pyo.Binary, bounds=lambda m, t: (0, 1.0 * (most_in[t] > 0)))
    m.discharging = pyo.Var(at, domain=pyo.Binary, bounds=lambda m, t: (0, 1.0 * (most_out[t] > 0)))
    at = _at(p.switched * p.plugged)
    m.one_way = pyo.Constraint(at, rule=lambda m, t: m.charging[t] + m.discharging[t] <= 1)
    m.most_in = pyo.Constraint(at, rule=lambda m, t: m.charge[t] <= m.charging[t] * most_in[t])
    m.most_out = pyo.Constraint(at, rule=lambda m, t: m.discharge[t] <= m.discharging[t] * most_out[t])
    if p.min_kw:
        m.least_in = pyo.Constraint(at, rule=lambda m, t: m.charge[t] >= m.charging[t] * p.min_kw)
        m.least_out = pyo.Constraint(at, rule=lambda m, t: m.discharge[t] >= m.discharging[t] * p.min_kw)


def _standby(m: Any, p: Problem, t: Any) -> Any:
    return (m.charging[t] + m.discharging[t]) * p.standby_kw if p.standby_kw else 0.0


def _meter(pyo: Any, m: Any, p: Problem) -> None:
    """`house` is the load less the PV that is not curtailed."""
    steps, least, most = range(p.steps), p.load_kw - p.pv_kw, p.most_house_kw
    running_kw = p.standby_kw * p.plugged
    most_bought = np.clip(most + p.most_charge_kw + running_kw, 0, np.maximum(p.import_kw, least))
    most_sold = np.clip(p.most_discharge_kw - least, 0, p.export_kw)
    m.house = pyo.Var(steps, bounds=lambda m, t: (least[t], most[t]))
    m.bought = pyo.Var(steps, bounds=lambda m, t: (0, most_bought[t]))
    m.sold = pyo.Var(steps, bounds=lambda m, t: (0, most_sold[t]))
    m.meter = pyo.Constraint(
        steps,
        rule=lambda m, t: m.bought[t] - m.sold[t] == m.house[t] + m.charge[t] - m.discharge[t] + _standby(m, p, t),
    )
    if at := _at(p.sell > p.buy):  # Elsewhere, buying and selling at once gains nothing.
        m.selling = pyo.Var(at, domain=pyo.Binary, bounds=lambda m, t: (0, 1))
        m.only_buy = pyo.Constraint(at, rule=lambda m, t: m.bought[t] <= (1 - m.selling[t]) * most_bought[t])
        m.only_sell = pyo.Constraint(at, rule=lambda m, t: m.sold[t] <= m.selling[t] * most_sold[t])
        m.sold_from = pyo.Constraint(at, rule=lambda m, t: m.sold[t] <= m.discharge[t] - m.selling[t] * least[t])
    if at := _at(p.plugged * (p.min_kw + p.standby_kw)):
        # With whole binaries the meter implies these two. They keep a charger that is on for a share of a step from
        # serving the house, or using its sun, for all of that step, and so they tighten the bound.
        m.beyond_load = pyo.Constraint(
            at, rule=lambda m, t: m.sold[t] >= m.discharge[t] - m.discharging[t] * (most[t] + p.standby_kw)
        )
        m.beyond_sun = pyo.Constraint(
            at,
            rule=lambda m, t: (
                m.bought[t]
                >= m.charge[t]
                + m.charging[t] * (least[t] + p.standby_kw)
                + (1 - m.charging[t] - m.discharging[t]) * p.deficit_kw[t]
            ),
        )


def _bill(pyo: Any, m: Any, p: Problem) -> list[Any]:
    """With nothing else behind the meter, the charger is the meter."""
    if p.is_metered:
        _meter(pyo, m, p)
    bought, sold = (m.bought, m.sold) if p.is_metered else (m.charge, m.discharge)
    m.energy_cost = pyo.Expression(
        range(p.steps), rule=lambda m, t: (bought[t] * p.buy[t] - sold[t] * p.sell[t]) * p.step_hours
    )
    return [m.energy_cost, *_peaks(pyo, m, p), *_totals(pyo, m, p)]


def _peaks(pyo: Any, m: Any, p: Problem) -> list[Any]:
    if not p.peaks:
        return []
    peaks = range(len(p.peaks))
    price = np.array([peak.per_kw for peak in p.peaks])
    free = np.array([peak.free_kw for peak in p.peaks])
    # There is a row for each step of each peak.
    step = np.hstack([peak.steps for peak in p.peaks])
    weight = np.hstack([peak.weights for peak in p.peaks])
    owner = np.repeat(peaks, [len(peak.steps) for peak in p.peaks])
    m.peak = pyo.Var(peaks, bounds=lambda m, k: (free[k], np.inf))
    m.under_peak = pyo.Constraint(range(len(step)), rule=lambda m, n: m.bought[step[n]] * weight[n] <= m.peak[owner[n]])
    m.demand_cost = pyo.Expression(peaks, rule=lambda m, k: (m.peak[k] - free[k]) * price[k])
    return [m.demand_cost]


def _totals(pyo: Any, m: Any, p: Problem) -> list[Any]:
    """The energy in a dearer tier, or the surplus that net metering does not credit."""
    if not p.totals:
        return []
    totals, price = range(len(p.totals)), np.array([total.per_kwh for total in p.totals])
    m.excess = pyo.Var(totals, bounds=_not_negative)
    for k, total in enumerate(p.totals):
        for n, run in enumerate(total.runs):
            counted_kw = pyo.quicksum(m.bought[t] * total.bought + m.sold[t] * total.sold for t in run.tolist())
            within = counted_kw * p.step_hours - m.excess[k] <= total.free_kwh[n]
            m.add_component(total_row(k, n), pyo.Constraint(expr=within))
    m.excess_cost = pyo.Expression(totals, rule=lambda m, k: m.excess[k] * price[k])
    return [m.excess_cost]


def total_row(total: int, run: int) -> str:
    return f"total_{total}_{run}"


def _wear(pyo: Any, m: Any, p: Problem, prices: WearPrices) -> list[Any]:
    """Of time, of time at high SOC, of each kWh that leaves the cells, and of fast flows."""
    steps, by_band = range(p.steps), np.cumsum(prices.soc)[prices.bands]
    m.time_cost = pyo.Expression(
        steps,
        rule=lambda m, t: (sum(m.band[t + 1, k] * each for k, each in enumerate(by_band)) + prices.hour) * p.step_hours,
    )
    m.cycling_cost = pyo.Expression(
        steps, rule=lambda m, t: m.taken_out[t] * prices.least_per_kwh + p.driven_kwh[t] * prices.shallowest
    )
    if not prices.fast or not (at := _at(p.plugged)):
        return [m.time_cost, m.cycling_cost]
    m.fast = pyo.Var(at, bounds=_not_negative)
    m.high_rate = pyo.Constraint(
        at, rule=lambda m, t: m.charge[t] + m.discharge[t] - m.fast[t] <= FAST_FROM * p.charge_kw
    )
    m.rate_cost = pyo.Expression(at, rule=lambda m, t: m.fast[t] * (prices.fast * p.step_hours))
    return [m.time_cost, m.cycling_cost, m.rate_cost]


def depth_tiers(p: Problem, prices: WearPrices, segments_kwh: Floats | None) -> tuple[Floats, Floats, Floats]:
    """For each rise in the price of depth: the size of all cheaper segments together, what they hold, and the rise."""
    count = len(prices.depth)
    if segments_kwh is None:
        segments_kwh = fill_segments(p.initial_kwh, p.capacity_kwh, count)
    rises = np.diff(prices.depth)
    at = np.flatnonzero(rises > _SAME_PRICE * prices.depth[1:])
    return (at + 1) * p.capacity_kwh / max(count, 1), np.cumsum(segments_kwh)[at], rises[at]


def _depth(pyo: Any, m: Any, p: Problem, prices: WearPrices, segments_kwh: Floats | None) -> list[Any]:
    """The segments of Xu, Zhao, Zheng, Litvinov and Kirschen (2018), added up from the cheapest.

    `shallow[n, j]` is what the segments up to the j-th rise in price hold. What they cannot give is `deep`, and pays
    that rise. They remember depth, and are no bands of SOC. A trip only drains them, so all its steps are one move.
    """
    size, held, rise = depth_tiers(p, prices, segments_kwh)
    if not len(rise):
        return []
    first = np.flatnonzero(p.plugged + np.append(1, p.plugged[:-1]))
    moves, tiers, driven = range(len(first)), range(len(rise)), np.add.reduceat(p.driven_kwh, first)
    m.shallow = pyo.Var(
        range(len(first) + 1),
        tiers,
        bounds=lambda m, n, j: (held[j] * (n == 0), size[j] * (n > 0) + held[j] * (n == 0)),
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
    if at := _at((p.tempting * p.plugged)[first]):
        # Whole binaries imply it. It keeps a step from drawing on what it puts in itself, and so tightens the bound.
        m.drawn_first = pyo.Constraint(
            at, tiers[:1], rule=lambda m, n, j: m.taken_out[first[n]] <= m.shallow[n, j] + m.deep[n, j]
        )
    m.depth_cost = pyo.Expression(moves, tiers, rule=lambda m, n, j: m.deep[n, j] * rise[j])
    return [m.depth_cost]


def _solar_account(pyo: Any, m: Any, p: Problem) -> None:
    """`solar` is the stored energy that came from the house's own PV. Only that may be sold."""
    steps, hours = range(p.steps), p.step_hours
    m.solar = pyo.Var(range(p.steps + 1), bounds=lambda m, t: (0, p.solar_kwh * (t == 0) + p.capacity_kwh * (t > 0)))
    m.solar_in = pyo.Var(steps, bounds=lambda m, t: (0, p.spare_sun_kw[t]))
    m.solar_out = pyo.Var(steps, bounds=_not_negative)
    m.sun_charged = pyo.Constraint(steps, rule=lambda m, t: m.solar_in[t] <= m.charge[t])
    m.sun_sold = pyo.Constraint(
        steps, rule=lambda m, t: m.discharge[t] - m.solar_out[t] <= p.deficit_kw[t] + p.standby_kw
    )
    m.sun_balance = pyo.Constraint(
        steps,
        rule=lambda m, t: (
            m.solar[t + 1] <= m.solar[t] + (m.solar_in[t] * p.efficiency - m.solar_out[t] * (1 / p.efficiency)) * hours
        ),
    )
    m.sun_stored = pyo.Constraint(steps, rule=lambda m, t: m.solar[t + 1] <= m.stored[t + 1])
