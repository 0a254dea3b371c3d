"""One design's whole run, as a result."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from sizing.notices import Notice
from sizing.result import NOT_IN_JSON, SPREAD_IN_JSON, Result
from sizing.search.evaluator import Evaluator
from sizing.search.record import Design, design_at
from sizing.search.space import Indices
from sizing.studies.design import warnings as design_warnings
from sizing.studies.design.baseline import Baseline, baseline_of, baseline_run, payback_of, without_the_installation
from sizing.studies.design.life_range import LifeRange, life_range
from sizing.studies.design.materials import parts_table
from sizing.studies.design.on_grid import OnGrid, backup_table, bill_of, on_grid
from sizing.studies.design.peak import Peak, peak_of
from sizing.studies.design.tables import (
    cash_flow_table,
    costs_table,
    months_table,
    trajectory_table,
    use_of,
    years_table,
)
from sizing.studies.design.tightest import TightestMoment, tightest_moment
from sizing.studies.setup.provenance import provenance
from sizing.studies.trust.tested_range import judge, no_life_range


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation(Result):
    command = "simulate"
    design: Design = field(metadata=SPREAD_IN_JSON)
    battery_replaced_at_years: tuple[float, ...]
    tightest: TightestMoment | None
    outside_tested_range: dict[str, float] | None
    costs: pd.DataFrame = field(repr=False)
    cash_flow: pd.DataFrame = field(repr=False)
    years: pd.DataFrame = field(repr=False)
    trajectory: pd.DataFrame = field(repr=False, metadata=NOT_IN_JSON)
    models: dict[str, dict[str, Any]] | None = field(default=None, repr=False)
    strategies: dict[str, dict[str, Any]] | None = field(default=None, repr=False)
    life_range: LifeRange | None = None
    baseline: Baseline | None = None
    payback_years: float | None = None
    on_grid: OnGrid | None = None
    peak: Peak | None = None
    parts: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    months: pd.DataFrame = field(default_factory=pd.DataFrame, repr=False)
    baseline_cash_flow: pd.DataFrame | None = field(default=None, repr=False)
    backup: pd.DataFrame | None = field(default=None, repr=False, metadata=NOT_IN_JSON)

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = super()._tables()
        for name, column, records in (("models", "model", self.models), ("strategies", "strategy", self.strategies)):
            if records:
                tables[name] = pd.json_normalize([{column: key, **record} for key, record in records.items()])
        return tables


def look_closely(evaluator: Evaluator, index: Indices, subject: str) -> Simulation:
    """Its warnings are those about this design alone, which they call `subject`, and about the ageing model."""
    site, designs = evaluator.site, evaluator.space.designs(index)
    operation = evaluator.simulator.run(designs, trace=True)
    assert operation.trace is not None
    design = design_at(evaluator.bench.records(index, operation), 0)
    trajectory = trajectory_table(site, design, designs.capacity_kwh[0], operation.trace)
    shares, ageing_warnings = None, list[Notice]()
    if site.scenario.battery and design.capacity_kwh:
        use = use_of(site.system, designs, operation.trace)
        shares, ageing_warnings = judge(site.scenario.battery.ageing["model"], site.system.battery.ageing, use)
        ageing_warnings += no_life_range(site.scenario.battery.ageing, "battery.ageing")
    system, bare, alone = site.system, without_the_installation(site), baseline_run(evaluator)
    after = bill_of(system, operation)
    before = bill_of(system, alone[1]) if alone else after
    costs, cash_flow = costs_table(site, designs, operation), cash_flow_table(site, designs, operation)
    years, baseline_flow = (
        years_table(site, designs, operation, trajectory, after),
        alone and cash_flow_table(bare, *alone),
    )
    backs_up = system.grid and (design.capacity_kwh or design.generator_kw)
    backup = backup_table(evaluator.simulator, designs, operation.trace) if backs_up else None
    return Simulation(
        outside_tested_range=shares,
        design=design,
        battery_replaced_at_years=tuple(operation.battery_renewal.at_years[0].tolist()),
        tightest=tightest_moment(design, designs.capacity_kwh[0], trajectory),
        costs=costs,
        years=years,
        cash_flow=cash_flow,
        baseline=baseline_of(bare, *alone) if alone else None,
        baseline_cash_flow=baseline_flow,
        payback_years=None if baseline_flow is None else payback_of(cash_flow, baseline_flow),
        on_grid=on_grid(system, before, after, years, backup) if system.grid else None,
        peak=peak_of(evaluator.limits.need, designs) if backs_up or not system.grid else None,
        parts=parts_table(site.scenario, design, costs),
        months=months_table(site, trajectory, before, after),
        backup=backup,
        life_range=life_range(evaluator, index) if design.capacity_kwh else None,
        trajectory=trajectory,
        warnings=(*ageing_warnings, *design_warnings.of_design(evaluator, index, design, subject, operation.trace)),
        provenance=provenance(evaluator),
    )
