"""One design over the whole project, in full detail."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from dispatch.accounts import outlays, yearly_fuel_l
from dispatch.simulator import Backend
from dispatch.system import Designs, Operation, Trace
from models.economics import present_costs
from sizing.errors import InputError
from sizing.results import Design, Moment, Simulation, design_at
from sizing.scenario.loading import Overrides, ScenarioLike, load_scenario
from sizing.search.evaluator import Evaluator
from sizing.search.grid import Indices, design_grid
from sizing.site.build import Site
from sizing.studies import cautions
from sizing.studies.provenance import provenance
from sizing.studies.setup import prepare


def _trajectory(site: Site, design: Design, trace: Trace) -> pd.DataFrame:
    system, grid = site.system, site.grid
    steps = np.arange(system.steps)
    soh = trace.soh if design.capacity_kwh else np.full(system.steps, np.nan)
    return pd.DataFrame(
        {
            "time": pd.date_range(grid.times[0], periods=system.steps, freq=f"{grid.step_minutes}min"),
            "year": steps // (system.steps // system.years) + 1,
            "input_time": grid.times[steps % len(grid.times)].tz_convert(grid.zone),
            "load_kw": system.over_project(system.load_kw),
            "pv_kw": system.pv_kw(design.pv_kwp),
            "wind_kw": design.wind_count * system.over_project(system.turbine_kw),
            **trace._asdict(),
            "soh": soh,
            "soc": np.clip(trace.stored_kwh / (soh * design.capacity_kwh), 0.0, 1.0),
            "temperature_c": system.over_project(system.battery_temperature_c),
        },
        copy=False,
    )


def _years(site: Site, designs: Designs, operation: Operation, trajectory: pd.DataFrame) -> pd.DataFrame:
    system = site.system
    columns = {name: values[0] for name, values in operation.yearly._asdict().items()}
    years = pd.DataFrame(
        {
            "year": np.arange(1, system.years + 1),
            **{f"{name}_kwh": system.by_year(trajectory[f"{name}_kw"].to_numpy()) for name in ("load", "pv", "wind")},
            **columns,
            "fuel_l": yearly_fuel_l(system, designs, operation)[0],
        }
    )
    years["soh"] = years["soh"].where(np.full(system.years, designs.capacity_kwh[0] > 0))
    return years.astype({"generator_starts": int})


def _costs(site: Site, designs: Designs, operation: Operation) -> pd.DataFrame:
    rows = []
    for part, outlay in outlays(site.system, site.prices, designs, operation).items():
        costs = present_costs(site.prices.finance, outlay)
        rows.append([part, *(float(value[0]) for value in (*costs, costs.npc))])
    columns = ["part", "capital_cost", "replacement_cost", "om_cost", "fuel_cost", "salvage_value", "npc"]
    return pd.DataFrame(rows, columns=columns)


def _tightest(design: Design, trajectory: pd.DataFrame) -> Moment | None:
    """The most unserved; failing that, the least in reserve; among equals, the most asked of the battery."""
    if not design.capacity_kwh or design.soc_min is None or design.soc_max is None:
        return None
    share = (trajectory["soc"] - design.soc_min).clip(lower=0).round(12)
    reserve_kwh = share * trajectory["soh"] * design.capacity_kwh
    net_load_kw = trajectory["load_kw"] - trajectory["pv_kw"] - trajectory["wind_kw"]
    at = int(np.lexsort((-net_load_kw, reserve_kwh, -trajectory["unserved_kw"]))[0])
    step = trajectory.iloc[at]
    # Where a new battery came in since the last full charge, the old one set how much was stored.
    last_full = np.flatnonzero(trajectory["soc"].to_numpy()[: at + 1] >= design.soc_max - 1e-9).max(initial=0)
    numbers = map(
        float,
        (trajectory["soh"].iloc[last_full : at + 1].min(), step["soc"], reserve_kwh.iloc[at], step["unserved_kw"]),
    )
    return Moment(int(step["year"]), f"{step['input_time']:%Y-%m-%d}", f"{step['input_time']:%H:%M}", *numbers)


def look_closely(evaluator: Evaluator, index: Indices, subject: str) -> Simulation:
    """Its warnings are those about this design alone, which they call `subject`."""
    site, designs = evaluator.site, evaluator.grid.designs(index)
    operation = evaluator.simulator.run(designs, trace=True)
    assert operation.trace is not None
    design = design_at(evaluator.records(index, operation), 0)
    trajectory = _trajectory(site, design, operation.trace)
    return Simulation(
        design=design,
        battery_replaced_at_years=tuple(operation.battery_renewal.at_years[0].tolist()),
        tightest=_tightest(design, trajectory),
        costs=_costs(site, designs, operation),
        years=_years(site, designs, operation, trajectory),
        trajectory=trajectory,
        warnings=(
            *cautions.outside_tested_range(evaluator),
            *cautions.calendar_cap(evaluator, design, subject),
            *cautions.initial_charge(evaluator, index, design, operation.trace, subject),
        ),
        provenance=provenance(evaluator),
    )


def _broken_limits(evaluator: Evaluator, design: Design) -> Iterator[str]:
    search = evaluator.site.scenario.search
    if search.max_unserved_fraction is not None and design.unserved_fraction > search.max_unserved_fraction:
        yield f"This design is outside search.max_unserved_fraction = {search.max_unserved_fraction:g}."
    if design.generator_hours > evaluator.limits.generator_hours:
        yield f"This design is outside search.max_generator_hours_per_year = {search.max_generator_hours_per_year:g}."


def simulate(scenario: ScenarioLike, overrides: Overrides = None, *, backend: Backend = "numba") -> Simulation:
    """Run one design through every step of the project. Each size must be one number."""
    checked = load_scenario(scenario, overrides)
    if searched := design_grid(checked).searched:
        settings = " ".join(f"--set {axis.key}={axis.values[len(axis.values) // 2]:g}" for axis in searched)
        raise InputError(
            f"simulate runs one design, but {', '.join(axis.key for axis in searched)} "
            f"{'have' if len(searched) > 1 else 'has'} several values. Use pareto or sweep, or fix the sizes: "
            f"{settings}"
        )
    evaluator = prepare(checked, 1, backend)
    result = look_closely(evaluator, evaluator.grid.most_generous, "this battery")
    warnings = (*evaluator.site.warnings, *result.warnings, *_broken_limits(evaluator, result.design))
    return replace(result, warnings=warnings)
