"""Why no design meets the limits."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dispatch.balance import beyond_inverter_kwh, generation_deficit_kwh
from models.battery import charge_ah
from models.units import DAYS_PER_YEAR
from sizing.errors import NoDesignError
from sizing.search.ascent import with_capacities
from sizing.search.evaluator import Evaluator
from sizing.search.space import Indices

_LONGEST_AUTONOMY_DAYS = 365
_PROBES = 64


def _probe_larger_batteries(evaluator: Evaluator) -> NoDesignError | None:
    space, system = evaluator.space, evaluator.site.system
    axis, daily_kwh = space.axes[0], system.yearly_load_kwh.mean() / DAYS_PER_YEAR
    unit, daily = ("Ah", charge_ah(daily_kwh, space.voltage_v)) if axis.column == "capacity_ah" else ("kWh", daily_kwh)
    largest = max(axis.values[-1], daily / 24)
    larger = np.geomspace(largest * 1.05, max(daily * _LONGEST_AUTONOMY_DAYS, largest * 2), _PROBES)
    wider = replace(evaluator, space=space.with_values(axis.column, larger))
    passes = wider.evaluate(with_capacities(space.most_generous, np.arange(_PROBES)), passing_only=True)[
        "within_limits"
    ]
    if not passes.any():
        return None
    enough = float(f"{larger[passes.argmax()] * 1.05:.2g}")
    return NoDesignError(
        "range-too-short",
        f"The range is too short: {axis.key} stops at {axis.values[-1]:g} {unit}, and with the largest of the "
        f"other parts it takes up to about {enough:,g} {unit}. Raise it, or add generation.",
    )


def overload_words(evaluator: Evaluator, index: Indices) -> str:
    """Why the design cannot carry the peak or the surge. Empty if it can."""
    need, system, design = evaluator.limits.need, evaluator.site.system, evaluator.space.designs(index)
    at_peak, when_quiet, at_surge = (float(each[0]) for each in evaluator.bench.shortfalls_kw(index))
    load = "the critical load" if system.grid else "the load"
    when = " in the project's last year" if system.load_growth_per_year > 0 and system.years > 1 else ""
    inverter_kw, generator_kw = design.inverter_kw[0], design.generator_kw[0]
    if at_peak or when_quiet:
        in_quiet = when_quiet >= at_peak
        peak_kw, by = (need.quiet_peak_kw, need.quiet_peak_by) if in_quiet else (need.peak_kw, need.peak_by)
        helped_kw = 0.0 if in_quiet else generator_kw
        beside = f" beside a {helped_kw:g} kW generator" if helped_kw else ""
        peak = f"{load} peaks at {peak_kw:.4g} kW{' in quiet hours' * in_quiet}{when}{f' ({by})' if by else ''}"
        if 0 < inverter_kw < peak_kw - helped_kw:
            return (
                f"The inverter is too small: {peak}, and inverter.kw is {inverter_kw:g}{beside}. No battery can make "
                f"up for that. It takes an inverter of {peak_kw - helped_kw:.4g} kW or more."
            )
        gives_kw = peak_kw - helped_kw - max(at_peak, when_quiet)
        return (
            f"There is too little power: {peak}, and the battery gives {max(gives_kw, 0):.4g} kW{beside}. "
            "It takes a larger battery or generator, or a higher battery.max_c_rate."
        )
    if at_surge:
        cause = f"when {need.surge_by} starts" if need.surge_by else "when a motor starts"
        if not inverter_kw:
            return (
                f"The generator is too small: {load} surges to {need.surge_kw:.4g} kW{when} {cause}, and the design "
                f"has only a {generator_kw:g} kW generator. It takes a larger one, or a soft starter for the motor."
            )
        return (
            f"The inverter is too small: {load} surges to {need.surge_kw:.4g} kW{when} {cause}, and the inverter "
            f"carries {need.surge_kw - at_surge:.4g} kW for a moment. It takes a larger inverter.surge_kw, or a soft "
            "starter for the motor."
        )
    return ""


def inverter_too_small(evaluator: Evaluator) -> NoDesignError | None:
    """It needs no simulation, so a search asks it first. Each inverter is judged with an endless battery."""
    space, system = evaluator.space, evaluator.site.system
    endless = replace(evaluator, space=space.with_values(space.axes[0].column, np.array([1e15])))
    columns, each_inverter = [axis.column for axis in space.axes], endless.space.most_generous
    if "inverter_kw" in columns:
        each_inverter = each_inverter.repeat(len(space.axis("inverter_kw").values), axis=0)
        each_inverter[:, columns.index("inverter_kw")] = np.arange(len(each_inverter))
    if endless.bench.overload_kw(each_inverter).all():
        return NoDesignError("inverter-too-small", overload_words(endless, each_inverter[-1:]))
    design = endless.space.designs(endless.space.most_generous)
    allowance = evaluator.limits.allowance(system.yearly_load_kwh.sum())
    if system.grid or beyond_inverter_kwh(system, design) <= allowance.unserved_kwh:
        return None
    return NoDesignError(
        "inverter-too-small",
        f"The inverter is too small: the load's own series reaches {system.demand_kw.max():.4g} kW, whatever "
        f"load.peak_kw says, and inverter.kw is {design.inverter_kw[0]:g}. Raise inverter.kw.",
    )


def _advice(evaluator: Evaluator) -> Iterator[str]:
    system = evaluator.site.system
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


def diagnose(evaluator: Evaluator) -> NoDesignError:
    """Judged on the largest of every part, so that what falls short is the thing that is named."""
    if too_small := inverter_too_small(evaluator):
        return too_small
    system, limits, generous = evaluator.site.system, evaluator.limits, evaluator.space.most_generous
    if overload := overload_words(evaluator, generous):
        return NoDesignError("range-too-short", f"Even the largest design falls short. {overload}")
    best = evaluator.evaluate(generous).iloc[0]
    load_kwh, years = system.yearly_load_kwh.sum(), system.years
    allowed_kwh = limits.unserved_fraction * load_kwh

    deficit_kwh = 0.0 if system.grid else generation_deficit_kwh(system, evaluator.space.designs(generous))
    if deficit_kwh > allowed_kwh:
        return NoDesignError(
            "too-little-generation",
            f"There is too little generation: even if every surplus were stored, {deficit_kwh / years:,.0f} of the "
            f"{load_kwh / years:,.0f} kWh a year would go unserved. Add PV, turbines or a generator.",
        )
    # An automatic range has already been widened as far as makes sense.
    if not evaluator.space.axes[0].automatic and (too_short := _probe_larger_batteries(evaluator)):
        return too_short
    if best["generator_hours"] > limits.generator_hours:
        return NoDesignError(
            "too-little-generation",
            f"There is too little generation besides the generator: it runs {best['generator_hours'] / years:,.0f} h "
            f"a year, and search.max_generator_hours_per_year is {limits.generator_hours / years:g}. "
            "Add PV or turbines.",
        )
    advice = " ".join(_advice(evaluator))
    return NoDesignError(
        "too-little-generation",
        f"There is too little generation when it is needed: {best['unserved_fraction']:.3%} of the load goes unserved, "
        f"and a far larger battery would not mend that. {advice}",
    )
