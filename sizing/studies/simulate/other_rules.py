"""Whether another way to run the battery would clearly earn more on the site's tariff.

The tariff's mean day suggests a timer's hours, and a demand charge suggests shaving. Each is then simulated over the
whole project, so that what is claimed for it has the wear in it.
"""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from dispatch.system import System
from models.equipment import Grid
from models.units import Floats
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.scenario.grid import RULE_KEYS, GridSection
from sizing.scenario.messages import shown
from sizing.search.evaluation import SizingProblem
from sizing.search.space import Indices
from sizing.site.build import Site
from sizing.site.grid import load_clock, timer_steps
from sizing.wording import estimate, listed

BETTER_STRATEGY = Code(
    "better-strategy",
    "Another way to run the battery would clearly earn more on this tariff.",
    rank=Rank(Severity.COSTLY, 0),
    for_clients=PlainWords("The battery would save more with other settings.", "Have those worked out before you buy."),
)
_CLEARLY = 0.02
"""A gain is clear if it is more than this share of the design's price, and of its cost over the project."""
_MOST_DESIGNS = 4
_NEAR_THE_BEST = 0.25
"""A timer's hours are those around the best price, as far as they stay within this share of the day's spread."""
_TIMER_LEVELS = (0.3, 0.45, 0.6, 0.8, 1.0)
_SHARES_OF_THE_PEAK = (0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9)


class _Strategy(NamedTuple):
    """One way to run the battery."""

    keys: dict[str, Any]
    """These are the keys of `[grid]` that state it."""
    system: System
    level: str | None = None
    levels: tuple[float, ...] = (0.0,)
    """The key `level`, which is also a field of a design, is tried at each of these."""


def _mean_day(site: Site, prices: Floats) -> Floats:
    """Return the mean price in each step of the local day."""
    clock = load_clock(site.files, site.timeline)
    step_of_day = np.asarray(clock.hour * 60 + clock.minute) // site.timeline.step_minutes
    return np.asarray(np.bincount(step_of_day, prices) / np.bincount(step_of_day)).round(9)


def _hours_around_the_lowest(day: Floats) -> str:
    """Return the span of the day around its lowest value, such as "00:30-05:30". The day must not be flat."""
    lowest = int(day.argmin())
    is_low = np.roll(day <= day.min() + _NEAR_THE_BEST * np.ptp(day), -lowest)
    edges = np.array([lowest - is_low[::-1].argmin(), lowest + is_low.argmin()]) % len(day) * (1440 // len(day))
    return "-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in edges)


def _timers(site: Site, plain: Grid) -> Iterator[_Strategy]:
    """Yield the timers whose spread of prices outweighs the losses: for charging, for selling, and for both."""
    system = site.system
    buy = _mean_day(site, plain.tariff.buy_per_kwh)
    sell = _mean_day(site, plain.tariff.sell_per_kwh)
    charging = None
    if plain.charge_from_grid and np.ptp(buy) and buy.max() * system.ac_round_trip > buy.min():
        hours = _hours_around_the_lowest(buy)
        grid = replace(plain, charge_timer=timer_steps(hours, site.files, site.timeline))
        charging = _Strategy({"charge_between": hours}, replace(system, grid=grid), "charge_to_soc", _TIMER_LEVELS)
        yield charging
    may_sell = plain.export_kw and (site.scenario.grid or GridSection()).export_from_battery is not False
    if not (may_sell and np.ptp(sell) and sell.max() * system.ac_round_trip > min(sell.min(), buy.min())):
        return
    hours = _hours_around_the_lowest(-sell)
    sells = timer_steps(hours, site.files, site.timeline)
    selling = replace(plain, sell_timer=sells, export_from_battery=True)
    yield _Strategy({"sell_between": hours}, replace(system, grid=selling))
    if charging and not np.logical_and(np.asarray(grid.charge_timer), np.asarray(sells)).any():
        both = replace(system, grid=replace(selling, charge_timer=grid.charge_timer))
        yield charging._replace(keys=charging.keys | {"sell_between": hours}, system=both)


def _strategies(site: Site, grid: Grid) -> Iterator[_Strategy]:
    """Yield the strategies that are worth a try. A flat tariff with no timer has none."""
    system = site.system
    plain = replace(grid, charge_timer=None, sell_timer=None, shaves=False, export_from_battery=False)
    if grid.has_timers or grid.shaves:
        yield _Strategy({}, replace(system, grid=plain))
    yield from _timers(site, plain)
    if grid.tariff.demand_charges:
        peak_kw = (system.load_kw - (system.metered.output_kw if system.metered else 0.0)).max()
        levels = tuple(float(f"{share * peak_kw:.2g}") for share in _SHARES_OF_THE_PEAK)
        yield _Strategy({}, replace(system, grid=replace(plain, shaves=True)), "shave_to_kw", levels)
    if grid.published_steps is not None:  # Market prices differ from day to day, which no timer can follow.
        planned = replace(plain, export_from_battery=grid.export_from_battery)
        yield _Strategy({"strategy": "predictive"}, replace(system, grid=planned, foresight="predictive"))


class _Gain(NamedTuple):
    npc: float
    amount: float
    design: dict[str, Any]
    keys: dict[str, Any]


def _gains(
    problem: SizingProblem, indices: Indices, records: list[dict[str, Any]], strategy: _Strategy
) -> Iterator[_Gain]:
    """Run the designs under a strategy, and yield each case in which it clearly gains and serves no less."""
    tried = indices.repeat(len(strategy.levels), axis=0)
    levels = np.tile(strategy.levels, len(indices))
    designs = problem.space.designs(tried)
    if strategy.level:
        designs = designs._replace(**{strategy.level: levels})
    outcomes = problem.evaluator.outcomes(tried, replace(problem.simulator, system=strategy.system).run(designs))
    for row, (npc, unserved_kwh) in enumerate(outcomes[["npc", "unserved_kwh"]].to_numpy()):
        own = records[row // len(strategy.levels)]
        gain = own["npc"] - npc
        if gain > _CLEARLY * max(abs(own["npc"]), own["capital_cost"]) and unserved_kwh <= own["unserved_kwh"] + 1e-6:
            level = {strategy.level: float(levels[row])} if strategy.level else {}
            yield _Gain(npc, gain, own, strategy.keys | level)


def _notice(site: Site, gain: _Gain, answer_npc: float) -> Notice:
    section = site.scenario.grid or GridSection()
    dropped = [f"grid.{key}" for key in RULE_KEYS if getattr(section, key) is not None and key not in gain.keys]
    changes = [f"grid.{key} = {shown(value)}" for key, value in gain.keys.items()] + [f"no {key}" for key in dropped]
    name = gain.design["battery_name"]
    subject = f'"{name}"' if name else f"a battery of {gain.design['capacity_kwh']:.4g} kWh"
    amount = estimate(gain.amount, site.scenario.project.currency, 2)
    leave = ", if the supplier allows stored energy to be sold" if "sell_between" in gain.keys else ""
    advice = f"Change that and run again{leave}."
    if gain.design["npc"] > answer_npc:
        beats = gain.npc < answer_npc
        advice = f"That beats this answer. {advice}" if beats else "It then still costs more than this answer."
    return BETTER_STRATEGY(
        f"With {listed(changes)}, {subject} saves about {amount} more over the project. {advice}",
        next((f"grid.{key}" for key in gain.keys), dropped[0] if dropped else None),
    )


def better_strategy(problem: SizingProblem, indices: Indices, records: list[dict[str, Any]]) -> Iterator[Notice]:
    """Yield a notice if any of these designs would clearly cost less under another strategy than self-consumption.

    The first design is the answer. The others count too, since a battery may pay only under the right strategy.
    """
    site = problem.site
    grid = site.system.grid
    if grid is None or not (site.scenario.grid or GridSection()).follows_rules:
        return
    rows = [
        row for row, record in enumerate(records) if record["capacity_kwh"] and (record["within_limits"] or not row)
    ]
    rows = sorted(rows, key=lambda row: records[row]["npc"])[:_MOST_DESIGNS]
    if not rows:
        return
    gains: list[_Gain] = []
    for strategy in _strategies(site, grid):
        tried = rows[:1] if strategy.system.foresight else rows
        gains += _gains(problem, indices[tried], [records[row] for row in tried], strategy)
    if gains:
        yield _notice(site, min(gains, key=lambda gain: gain.npc), records[0]["npc"])
