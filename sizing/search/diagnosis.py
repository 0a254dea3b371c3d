"""Why no design meets the limits."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatch.bus import beyond_inverter_kwh, generation_deficit_kwh
from models.equipment import charge_ah
from models.units import DAYS_PER_YEAR
from sizing.errors import NoDesignError
from sizing.search.evaluation import SizingProblem
from sizing.search.min_battery import with_capacities
from sizing.search.overload import overload_words

_LONGEST_AUTONOMY_DAYS = 365
_PROBES = 64


def _probe_larger_batteries(problem: SizingProblem) -> NoDesignError | None:
    space = problem.space
    system = problem.site.system
    axis = space.axes[0]
    daily_kwh = system.yearly_load_kwh.mean() / DAYS_PER_YEAR
    unit, daily = ("Ah", charge_ah(daily_kwh, space.voltage_v)) if axis.column == "capacity_ah" else ("kWh", daily_kwh)
    largest = max(axis.values[-1], daily / 24)
    larger = np.geomspace(largest * 1.05, max(daily * _LONGEST_AUTONOMY_DAYS, largest * 2), _PROBES)
    wider = replace(problem, space=space.with_values(axis.column, larger))
    passes = wider.evaluate(with_capacities(space.most_generous, np.arange(_PROBES)), passing_only=True)[
        "within_limits"
    ]
    if not passes.any():
        return None
    enough = float(f"{larger[passes.argmax()] * 1.05:.2g}")
    grid = problem.site.system.grid
    advice = "Raise it, or add generation."
    if grid and grid.down is not None and space.axis("reserve_soc").values[-1] < space.axis("soc_max").values[-1]:
        advice = "But a cut may find the battery low, so first try a higher grid.reserve_soc, such as [0.3, 0.6, 1]."
    return NoDesignError(
        "range-too-short",
        f"The range is too short: {axis.key} stops at {axis.values[-1]:g} {unit}, and with the largest of the "
        f"other parts it takes up to about {enough:,g} {unit}. {advice}",
    )


def _carries_without_a_battery(problem: SizingProblem) -> bool:
    """Return whether the search may leave the battery out, and the largest generator then carries the peak and the
    surge.
    """
    no_battery = with_capacities(problem.space.most_generous, np.zeros(1, dtype=np.intp))
    ratings = problem.evaluator.ratings(no_battery)
    claims_nothing = problem.space.on_grid and problem.limits.unserved_fraction > 0
    if ratings.capacity_kwh[0] or not (ratings.generator_kw[0] or claims_nothing):
        return False
    return not problem.evaluator.overload_kw(no_battery)[0]


def inverter_too_small(problem: SizingProblem) -> NoDesignError | None:
    """Return the error if no inverter on offer is large enough.

    It needs no simulation, so a search asks it first. Each inverter is judged with an endless battery.
    """
    space = problem.space
    system = problem.site.system
    if space.axes[0].is_a_choice:  # Products cannot grow, and may each bring an inverter of their own.
        return None
    endless = replace(problem, space=space.with_values(space.axes[0].column, np.array([1e15])))
    columns = [axis.column for axis in space.axes]
    each_inverter = endless.space.most_generous
    if "inverter_kw" in columns:
        each_inverter = each_inverter.repeat(len(space.axis("inverter_kw").values), axis=0)
        each_inverter[:, columns.index("inverter_kw")] = np.arange(len(each_inverter))
    if not space.axes[0].values[-1]:
        return None
    if endless.evaluator.overload_kw(each_inverter).all() and not _carries_without_a_battery(problem):
        return NoDesignError("inverter-too-small", overload_words(endless, each_inverter[-1:]))
    design = endless.space.designs(endless.space.most_generous)
    allowance = problem.limits.allowance(system.yearly_load_kwh.sum())
    if system.grid or beyond_inverter_kwh(system, design) <= allowance.unserved_kwh:
        return None
    return NoDesignError(
        "inverter-too-small",
        f"The inverter is too small: the load's own series reaches {system.demand_kw.max():.4g} kW, whatever "
        f"load.peak_kw says, and inverter.kw is {design.inverter_kw[0]:g}. Raise inverter.kw.",
    )


def _more_generation(problem: SizingProblem) -> str:
    pv = problem.space.axis("pv_kwp")
    if pv.fills_the_room:
        return f"The panels already fill pv.max_kwp = {pv.most:g}, so add turbines or a generator."
    return "Add PV, turbines or a generator."


def _advice(problem: SizingProblem) -> Iterator[str]:
    system = problem.site.system
    if system.dc_share is not None:
        yield "The generator and the grid reach a DC load only through the charger, so check inverter.charger_kw."
    if problem.space.own_inverter_kw(problem.space.most_generous)[0]:
        yield "The largest of battery.options may also have too little power."
    if system.grid and not system.grid.charge_from_grid:
        yield "The battery may not charge from the grid. Set grid.charge_from_grid = true, or add PV."
    elif system.grid:
        yield "Raise grid.reserve_soc, grid.import_kw or inverter.charger_kw, or lower load.critical_share."
    elif system.quiet is not None:
        yield 'The battery must last through generator.quiet: set strategy = "cycle-charging", with a high start_soc.'
    else:
        yield 'Add generation, raise battery.soc_initial, or let the generator charge (strategy = "cycle-charging").'
    if not system.battery.may_charge(system.battery_temperature_c).all():
        yield "The battery takes no charge below battery.min_charge_temperature_c, so a warmer place may help."


def diagnose(problem: SizingProblem) -> NoDesignError:
    """Find out why no design is within the limits.

    The largest of every part is judged, so that what falls short is named.
    """
    if too_small := inverter_too_small(problem):
        return too_small
    system = problem.site.system
    limits = problem.limits
    generous = problem.space.most_generous
    if overload := overload_words(problem, generous):
        has_no_inverter = system.has_ac_load and not problem.space.size_of(generous, "inverter_kw")[0]
        lacks_a_source = has_no_inverter or (system.grid and not problem.space.axes[0].values[-1])
        reason = "too-little-generation" if lacks_a_source else "range-too-short"
        return NoDesignError(reason, f"Even the largest design falls short. {overload}")
    best = problem.evaluate(generous).iloc[0]
    if limits.lacking_autonomy(np.array([best["autonomy_hours"]]))[0]:
        return NoDesignError(
            "range-too-short",
            f"The largest battery carries the load for {best['autonomy_hours']:.3g} hours when it is old, and "
            f"search.min_autonomy_hours is {limits.autonomy_hours:g}. Allow a larger {problem.space.axes[0].key}.",
        )
    load_kwh = system.yearly_load_kwh.sum()
    years = system.years
    allowed_kwh = limits.unserved_fraction * load_kwh

    deficit_kwh = 0.0 if system.grid else generation_deficit_kwh(system, problem.space.designs(generous))
    if deficit_kwh > allowed_kwh:
        short_kwh = min(deficit_kwh, load_kwh)  # The deficit includes the inverter's standby.
        return NoDesignError(
            "too-little-generation",
            f"There is too little generation: even if every surplus were stored, {short_kwh / years:,.0f} of the "
            f"{load_kwh / years:,.0f} kWh a year would go unserved. {_more_generation(problem)}",
        )
    # An automatic range has already been widened as far as makes sense.
    if not problem.space.axes[0].automatic and (too_short := _probe_larger_batteries(problem)):
        return too_short
    if best["generator_hours"] > limits.generator_hours:
        return NoDesignError(
            "too-little-generation",
            f"There is too little generation besides the generator: it runs {best['generator_hours'] / years:,.0f} h "
            f"a year, and search.max_generator_hours_per_year is {limits.generator_hours / years:g}. "
            "Add PV or turbines.",
        )
    advice = " ".join(_advice(problem))
    return NoDesignError(
        "too-little-generation",
        f"There is too little generation when it is needed: {best['unserved_fraction']:.3%} of the load goes unserved, "
        f"and a far larger battery would not mend that. {advice}",
    )
