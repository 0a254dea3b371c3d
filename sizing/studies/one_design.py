"""One design over the whole project, in full detail."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from dispatch.accounts import outlays, yearly_fuel_l
from dispatch.simulator import Backend
from dispatch.system import Designs, Operation, System, Trace
from models.ageing import MODELS
from models.ageing.profile import Profile
from models.economics import cash_flow, present_costs
from sizing.errors import InputError
from sizing.results import Design, Moment, Simulation, design_at
from sizing.scenario.ageing import like
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.search.evaluator import Evaluator, Progress
from sizing.search.grid import Indices
from sizing.site.build import Site
from sizing.studies import cautions
from sizing.studies.provenance import provenance
from sizing.studies.setup import one_design_only, prepare, with_ageing
from sizing.studies.trust import judge

_COSTS = ["capital_cost", "replacement_cost", "om_cost", "fuel_cost", "salvage_value"]


def _trajectory(site: Site, design: Design, capacity_kwh: float, trace: Trace) -> pd.DataFrame:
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
            "soc": np.clip(trace.stored_kwh / (soh * capacity_kwh), 0.0, 1.0),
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
    return pd.DataFrame(rows, columns=["part", *_COSTS, "npc"])


def _cash_flow(site: Site, designs: Designs, operation: Operation) -> pd.DataFrame:
    flows = [
        cash_flow(site.prices.finance, each) for each in outlays(site.system, site.prices, designs, operation).values()
    ]
    return pd.DataFrame(np.sum(flows, axis=0).T, columns=_COSTS).rename_axis("year").reset_index()


def _tightest(design: Design, capacity_kwh: float, trajectory: pd.DataFrame) -> Moment | None:
    """The most unserved; failing that, the least in reserve; among equals, the most asked of the battery."""
    if not design.capacity_kwh or design.soc_min is None or design.soc_max is None:
        return None
    share = (trajectory["soc"] - design.soc_min).clip(lower=0).round(12)
    reserve_kwh = share * trajectory["soh"] * capacity_kwh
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


def use_of(system: System, designs: Designs, trace: Trace) -> Profile:
    """What the battery of the first design went through."""
    soc = np.concatenate([designs.soc_initial[:1], trace.stored_kwh / (trace.soh * designs.capacity_kwh[0])])
    return Profile(
        np.full(system.steps, system.step_hours), soc, system.over_project(system.battery_temperature_c), trace.soh
    )


def look_closely(evaluator: Evaluator, index: Indices, subject: str, with_doubts: bool = True) -> Simulation:
    """Its warnings are those about this design alone, which they call `subject`, and about the ageing model."""
    site, designs = evaluator.site, evaluator.grid.designs(index)
    operation = evaluator.simulator.run(designs, trace=True)
    assert operation.trace is not None
    design = design_at(evaluator.bench.records(index, operation), 0)
    trajectory = _trajectory(site, design, designs.capacity_kwh[0], operation.trace)
    shares, doubts = None, list[str]()
    if site.scenario.battery and design.capacity_kwh:
        use = use_of(site.system, designs, operation.trace)
        shares, doubts = judge(site.scenario.battery.ageing["model"], site.system.battery.ageing, use)
    return Simulation(
        outside_tested_range=shares,
        design=design,
        battery_replaced_at_years=tuple(operation.battery_renewal.at_years[0].tolist()),
        tightest=_tightest(design, designs.capacity_kwh[0], trajectory),
        costs=_costs(site, designs, operation),
        years=_years(site, designs, operation, trajectory),
        cash_flow=_cash_flow(site, designs, operation),
        trajectory=trajectory,
        warnings=(
            *(doubts if with_doubts else ()),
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


def _under_every_model(evaluator: Evaluator, progress: Progress) -> tuple[dict[str, dict[str, Any]], list[str]]:
    """The scenario's own model keeps its parameters. The others share its end of life."""
    battery = evaluator.site.scenario.battery
    if battery is None or not evaluator.grid.axes[0].values[0]:
        raise InputError("There is no battery, so there are no ageing models to compare.")
    records, warnings = {}, list[str]()
    for done, name in enumerate(MODELS):
        if progress:
            progress(done, len(MODELS))
        other = with_ageing(evaluator, like(battery.ageing, name))
        result, about = look_closely(other, other.grid.most_generous, name), other.site.system.battery.ageing.about()
        records[name] = {
            "chemistry": about.chemistry,
            **vars(result.design),
            "outside_tested_range": result.outside_tested_range,
        }
        warnings += [warning for warning in result.warnings if name not in warning]
    if capped := [name for name, record in records.items() if record["battery_life_capped"]]:
        warnings.append(
            f"battery.calendar_life_years = {battery.calendar_life_years:g} sets the life under {', '.join(capped)}."
        )
    return records, warnings


def simulate(
    scenario: ScenarioLike,
    overrides: Overrides = None,
    *,
    compare_ageing: bool = False,
    backend: Backend = "numba",
    progress: Progress = None,
) -> Simulation:
    """Run one design through every step of the project. Each size must be one number.

    With `compare_ageing`, the result's `models` holds the design's record under every ageing model.
    """
    checked = one_design_only(sizing_scenario(scenario, overrides), "simulate")
    evaluator = prepare(checked, 1, backend)
    result = look_closely(evaluator, evaluator.grid.most_generous, "this battery")
    warnings = (*evaluator.site.warnings, *result.warnings, *_broken_limits(evaluator, result.design))
    models, more = _under_every_model(evaluator, progress) if compare_ageing else (None, [])
    return replace(result, models=models, warnings=tuple(dict.fromkeys([*warnings, *more])))
