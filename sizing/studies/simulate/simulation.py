"""One design's whole run, as a result."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from dispatch.accounts import outlays, replacement_times
from dispatch.system import Designs, Trace
from models.units import HOURS_PER_YEAR
from sizing.notices import Notice
from sizing.result import NOT_IN_JSON, SPREAD_IN_JSON, SiteResult
from sizing.search.evaluation import SizingProblem
from sizing.search.overload import backup_overload_words
from sizing.search.record import Design, design_at
from sizing.search.space import Indices
from sizing.site.build import Site
from sizing.studies.battery_life import check_tested_range, no_life_range
from sizing.studies.provenance import basis_of
from sizing.studies.simulate import notices as design_warnings
from sizing.studies.simulate.appraisal import BaselineRun, returns_of, run_today, spending_of
from sizing.studies.simulate.baseline import Baseline
from sizing.studies.simulate.life_range import LifeRange, holds_for_any_life, life_range
from sizing.studies.simulate.margins import Peak, TightestMoment, peak_of, tightest_moment
from sizing.studies.simulate.on_grid import OnGrid, backup_table, on_grid
from sizing.studies.simulate.tables import (
    ageing_profile_of,
    costs_table,
    months_table,
    parts_table,
    trajectory_table,
    years_table,
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Simulation(SiteResult):
    """The result of `simulate`: one design's whole life, beside the site as it is today."""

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
    saving: float | None = None
    """The baseline's net present cost less the design's."""
    holds_for_any_life: bool | None = None
    """Whether the design is within the limits for every life that was tried in the battery's range."""
    replaced_at_years: dict[str, list[float]] = field(default_factory=dict, repr=False)
    """By part, the times at which a replacement is paid for."""
    first_payback_years: float | None = None
    """When the price is first earned back. It is before `payback_years` if a replacement puts the design behind."""
    irr: float | None = None
    """The internal rate of return against the baseline. It is nominal, as the discount rate is."""
    panels_are_metered: bool = field(default=False, repr=False, metadata=NOT_IN_JSON)
    load_is_whole: bool = field(default=True, repr=False, metadata=NOT_IN_JSON)
    """It is false where only the meter tells of the site. The trajectory then has the load and the PV that it sees."""

    @property
    def step_hours(self) -> float:
        """The length of a row of `trajectory`."""
        return HOURS_PER_YEAR * len(self.years) / len(self.trajectory)

    def _tables(self) -> dict[str, pd.DataFrame]:
        tables = super()._tables()
        for name, column, records in (("models", "model", self.models), ("strategies", "strategy", self.strategies)):
            if records:
                tables[name] = pd.json_normalize([{column: key, **record} for key, record in records.items()])
        return tables


def _ageing_checks(site: Site, designs: Designs, trace: Trace) -> tuple[dict[str, float] | None, list[Notice]]:
    """Return the shares of the battery's use that lie outside the model's tests, and the notices about the model."""
    if not (site.scenario.battery and designs.capacity_kwh[0]):
        return None, []
    ageing = site.scenario.battery.ageing
    shares, notices = check_tested_range(
        ageing["model"], site.system.battery.ageing, ageing_profile_of(site.system, designs, trace)
    )
    return shares, [*notices, *no_life_range(ageing, "battery.ageing")]


def simulate_in_detail(
    problem: SizingProblem, index: Indices, subject: str, today: BaselineRun | None = None
) -> Simulation:
    """Run one design in full detail, beside the site as it is today.

    The result's warnings are those about this design alone, and about the ageing model. `subject` is how they name the
    design's battery, such as "this battery". `today` spares running the baseline again.
    """
    site = problem.site
    system = site.system
    designs = problem.space.designs(index)
    operation = problem.simulator.run(designs, trace=True)
    trace = operation.trace
    assert trace is not None
    design = design_at(problem.evaluator.records(index, operation), 0)
    trajectory = trajectory_table(site, design, designs.capacity_kwh[0], trace)
    shares, ageing_warnings = _ageing_checks(site, designs, trace)

    today = today or run_today(problem)
    spending = spending_of(site, designs, operation)
    after = spending.bill
    before = today.spending.bill if today else after
    costs = costs_table(site, designs, operation)
    years = years_table(site, designs, operation, trajectory, after)
    paid = outlays(system, site.prices, designs, operation)

    backs_up = system.grid and (design.capacity_kwh or design.generator_kw)
    carries_the_critical_peak = backs_up and not backup_overload_words(problem, index)
    backup = (
        backup_table(problem.simulator, designs, trace) if carries_the_critical_peak and system.load_is_whole else None
    )
    ends = life_range(problem, index) if design.capacity_kwh else None
    return Simulation(
        outside_tested_range=shares,
        design=design,
        battery_replaced_at_years=tuple(operation.battery_renewal.at_years[0].tolist()),
        replaced_at_years={part: times for part, each in paid.items() if (times := replacement_times(each))},
        tightest=tightest_moment(design, designs.capacity_kwh[0], trajectory),
        costs=costs,
        years=years,
        cash_flow=spending.cash_flow,
        baseline=today.baseline if today else None,
        baseline_cash_flow=today.spending.cash_flow if today else None,
        **returns_of(site, design.npc, spending, today)._asdict(),
        panels_are_metered=system.metered is not None,
        load_is_whole=system.load_is_whole,
        on_grid=on_grid(system, before, after, years, backup) if system.grid else None,
        peak=peak_of(problem.limits.requirement, problem.evaluator.ratings(index))
        if backs_up or not system.grid
        else None,
        parts=parts_table(site.scenario, system.existing, design, designs, costs),
        months=months_table(site, trajectory, before, after),
        backup=backup,
        life_range=ends,
        holds_for_any_life=holds_for_any_life(problem, index, design, ends) if ends else None,
        trajectory=trajectory,
        warnings=(*ageing_warnings, *design_warnings.of_design(problem, index, design, subject, trace)),
        **basis_of(problem),
    )
