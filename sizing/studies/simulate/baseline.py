"""What a design is measured against: the site as it is today, run by the same simulator."""

import math
from dataclasses import dataclass, replace

import numpy as np

from dispatch.system import System
from models.economics import Price
from sizing.scenario.inverter import InverterSection
from sizing.search.axes import Axis, ProductSpecs, existing_product, plain_inverter, product_for
from sizing.search.evaluation import SizingProblem
from sizing.search.record import Design


@dataclass(frozen=True)
class Baseline:
    """The site as it is today. Costs are present values, and amounts are project totals."""

    kind: str
    """It is "existing" wherever the site has a part already, and otherwise "grid" or "generator"."""
    npc: float
    capital_cost: float
    generator_kw: float
    fuel_l: float
    unserved_kwh: float
    first_year_bill: float = 0.0


def _only(axis: Axis, value: float, product: ProductSpecs | None = None) -> Axis:
    return axis._replace(values=np.array([value]), automatic=False, products=(product,) if product else ())


def _as_today(axis: Axis, inverter: InverterSection) -> Axis:
    """Narrow an axis to what the site has. The levels of charge mean nothing without a battery, so any will do."""
    if axis.is_a_level:
        return _only(axis, axis.values[-1 if axis.column in ("soc_max", "setpoint_soc") else 0])
    if axis.column == "generator_kw":
        return _only(axis, axis.existing, existing_product(axis, ProductSpecs()))
    if axis.column == "inverter_kw" and axis.existing:
        return _only(axis, axis.existing, existing_product(axis, plain_inverter(inverter, axis.existing)))
    if axis.column == "inverter_kw":
        return _only(axis, axis.values[0], axis.products[0])
    return _only(axis, axis.existing)


def _running_whenever_needed(system: System) -> System:
    """Lift the generator's quiet hours and least run time. The rules stay switched on, so nothing is compiled anew."""
    has_rules = system.quiet is not None or system.min_run_steps > 1
    never_quiet = np.zeros(len(system.load_kw), dtype=bool) if has_rules else None
    return replace(system, generator=replace(system.generator, min_run_hours=0.0), quiet=never_quiet)


def _with_a_generator_for_the_peak(today: SizingProblem, on_offer: Axis) -> SizingProblem:
    """Give today's site a generator that carries the peak.

    The project's fixed costs and its grant belong to the new system, so this generator has neither.
    """
    site = today.site
    peak_kw = max(site.requirement.peak_kw, float(site.system.demand_kw.max()))
    kw, cost = product_for(site.system.on_the_ac_side(peak_kw) / site.system.generator.output_per_rated_kw, on_offer)
    generator = _only(on_offer, kw, ProductSpecs(cost=cost))
    axes = tuple(generator if axis.column == generator.column else axis for axis in today.space.every_axis)
    system = _running_whenever_needed(today.simulator.system)
    return replace(
        today,
        site=replace(site, system=system, prices=replace(site.prices, fixed=Price(), grant=0.0, grant_share=0.0)),
        space=replace(today.space, every_axis=axes),
        simulator=replace(today.simulator, system=system),
    )


def site_today(problem: SizingProblem) -> SizingProblem | None:
    """Return the same study with one design, which has the existing parts and buys nothing.

    A site off the grid with no generator of its own gets one that is sized for the peak, as the plain way to serve
    its load. Where it has nothing at all, and no generator to take prices from, there is no baseline.
    """
    scenario = problem.site.scenario
    existing = problem.site.system.existing
    axes = tuple(_as_today(axis, scenario.inverter or InverterSection()) for axis in problem.space.every_axis)
    # Whatever charger the scenario means to buy, a DC load is served today.
    charger_kw = math.inf if scenario.has_dc_load else 0.0
    today = replace(problem, space=replace(problem.space, every_axis=axes, lone_charger_kw=charger_kw))
    if scenario.on_grid or existing.generator.size:
        return today
    if scenario.generator:
        return _with_a_generator_for_the_peak(today, problem.space.axis("generator_kw"))
    return today if existing.is_anything else None


def baseline_of(system: System, today: Design, first_year_bill: float) -> Baseline:
    """Make the baseline from the record of today's site."""
    without_parts = "grid" if system.grid else "generator"
    return Baseline(
        kind="existing" if system.existing.is_anything else without_parts,
        npc=today.npc,
        capital_cost=today.capital_cost,
        generator_kw=today.generator_kw,
        fuel_l=today.fuel_l,
        unserved_kwh=today.unserved_kwh,
        first_year_bill=first_year_bill,
    )
