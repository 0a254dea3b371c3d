"""What the studies that size a system return."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from sizing.encoding import plain
from sizing.result import NOT_IN_JSON, SPREAD_IN_JSON, Result


@dataclass(frozen=True)
class Design:
    """One design's sizes, and how it fared. Costs are present values, and amounts are project totals."""

    capacity_ah: float
    capacity_kwh: float
    pv_kwp: float
    wind_count: int
    generator_kw: float
    soc_min: float | None
    soc_max: float | None
    npc: float
    lcoe: float | None
    capital_cost: float
    replacement_cost: float
    om_cost: float
    fuel_cost: float
    salvage_value: float
    battery_life_years: float | None
    battery_life_capped: bool
    battery_replacements: int
    unserved_fraction: float
    unserved_kwh: float
    unserved_hours: float
    generator_kwh: float
    generator_hours: float
    generator_starts: int
    fuel_l: float
    co2_kg: float
    spilled_kwh: float
    stored_start_kwh: float
    stored_end_kwh: float
    within_limits: bool


@dataclass(frozen=True)
class TightestMoment:
    """The step in which a design came closest to failing, or failed worst."""

    year: int
    date: str
    """Local, with the year of the input series."""
    time: str
    soh: float
    soc: float
    reserve_kwh: float
    unserved_kw: float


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

    def _tables(self) -> dict[str, pd.DataFrame]:
        records = [{"model": name, **record} for name, record in (self.models or {}).items()]
        return super()._tables() | ({"models": pd.json_normalize(records)} if records else {})


@dataclass(frozen=True, eq=False, kw_only=True)
class MinBattery(Result):
    command = "min-battery"
    design: Design = field(metadata=SPREAD_IN_JSON)
    safe_from_ah: float | None
    autonomy_days: float
    rule_of_thumb_ah: float
    rule_of_thumb_kwh: float
    confidence: dict[str, Any] | None
    tightest: TightestMoment | None
    outside_tested_range: dict[str, float] | None
    curve: pd.DataFrame = field(repr=False)
    combinations: pd.DataFrame = field(repr=False)
    simulation: Simulation = field(repr=False, metadata=NOT_IN_JSON)


@dataclass(frozen=True, eq=False, kw_only=True)
class Front(Result):
    command = "pareto"
    objectives: tuple[str, ...]
    evaluations: int
    confidence: dict[str, Any] | None = None
    cheapest: Design | None
    longest_lived: Design | None
    knee: Design | None
    outside_tested_range: dict[str, float] | None
    """For the knee."""
    front: pd.DataFrame = field(repr=False)
    knee_curve: pd.DataFrame | None = field(default=None, repr=False, metadata=NOT_IN_JSON)
    """The knee with other batteries."""
    simulation: Simulation | None = field(repr=False, metadata=NOT_IN_JSON)
    """Of the knee. It and the three picks are None only where a sweep finds nothing within the limits."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Sweep(Front):
    command = "sweep"
    designs: pd.DataFrame = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class Demo(Front):
    command = "demo"
    min_battery: MinBattery

    def _answer(self) -> dict[str, Any]:
        return {**super()._answer(), "min_battery": self.min_battery._answer()}


def design_at(records: pd.DataFrame, label: int) -> Design:
    return Design(**plain(records.loc[[label]])[0])
