"""From designs in the search space to their records, in batches, on threads or on a cluster."""

from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from dispatch.accounts import PartPrices, all_outlays, total_present_costs, yearly_fuel_l
from dispatch.simulator import Simulator
from dispatch.system import Operation
from models.ageing.spread import Spread
from models.economics import lcoe
from models.units import ROUNDING, Flags, Floats
from sizing.scenario.ageing import life_spread
from sizing.search.axes import Axis, units_in
from sizing.search.limits import Limits
from sizing.search.record import Design
from sizing.search.space import Indices, Space
from sizing.site.build import Site
from sizing.site.peak_requirement import Ratings
from sizing.work.checkpoint import identity_of
from sizing.work.progress import Progress, report
from sizing.work.runner import Runner

_DESIGNS_PER_BATCH = 1024
_PLANNED_PER_BATCH = 128
"""A design that looks ahead takes far longer, and progress is shown batch by batch."""


@dataclass(frozen=True)
class DesignEvaluator:
    """The simulator with its prices and limits. It holds no more than a worker on another machine needs."""

    simulator: Simulator
    prices: PartPrices
    space: Space
    limits: Limits
    life_spread: Spread | None

    def ratings(self, indices: Indices) -> Ratings:
        """Return the ratings with which each design carries a peak."""
        space = self.space
        return Ratings(
            capacity_kwh=space.size_of(indices, "capacity_kwh") * space.initial_soh,
            inverter_kw=space.size_of(indices, "inverter_kw"),
            inverter_surge_kw=space.of_product(indices, "inverter_kw", "surge_kw"),
            generator_kw=space.size_of(indices, "generator_kw") * self.simulator.system.generator.output_per_rated_kw,
        )

    def overload_kw(self, indices: Indices) -> Floats:
        """Return by how much each design fails to carry the peak or the surge.

        On a grid, a design with no backup claims to carry nothing. Its outages simply count as unserved.
        """
        backup = self.space.size_of(indices, "capacity_kwh") + self.space.size_of(indices, "generator_kw")
        claims = (backup > 0) | (not self.space.on_grid)
        return np.where(claims, np.max(self.limits.requirement.shortfalls_kw(self.ratings(indices)), axis=0), 0.0)

    def autonomy_hours(self, indices: Indices) -> Floats:
        """Return for how long each design's full battery carries the mean critical load, at the end of its life."""
        system = self.simulator.system
        designs = self.space.designs(indices)
        usable_kwh = designs.capacity_kwh * system.battery.end_of_life_soh * (designs.soc_max - designs.soc_min)
        delivered_kwh = usable_kwh * system.battery.discharge_efficiency * system.efficiency_to_load
        drawn_kw = system.mean_critical_kw + designs.standby_kw
        with_no_load = np.where(delivered_kwh > 0, np.inf, 0.0)
        return np.asarray(np.divide(delivered_kwh, drawn_kw, out=with_no_load, where=drawn_kw > 0))

    def fails_unsimulated(self, indices: Indices) -> Flags:
        """Return whether each design breaks a limit that its sizes alone decide."""
        return (self.overload_kw(indices) > 0) | (self.limits.lacking_autonomy(self.autonomy_hours(indices)) > 0)

    def are_within_limits(self, indices: Indices, operation: Operation, yearly_load_kwh: Floats) -> Flags:
        """Return whether each design is within the limits, without the work of the records' other fields."""
        figures = {
            "unserved_fraction": _unserved_fraction(operation, yearly_load_kwh),
            "generator_hours": operation.yearly.generator_hours.sum(axis=1),
            "overload_kw": self.overload_kw(indices),
            "autonomy_hours": self.autonomy_hours(indices),
        }
        return np.asarray(self.limits.excess(figures) == 0)

    def records(self, indices: Indices, operation: Operation, yearly_load_kwh: Floats | None = None) -> pd.DataFrame:
        """Return a row for each design, with the fields of `sizing.Design`."""
        return self.completed(indices, self.outcomes(indices, operation, yearly_load_kwh))

    def outcomes(self, indices: Indices, operation: Operation, yearly_load_kwh: Floats | None = None) -> pd.DataFrame:
        """Return the part of the records that takes a simulation. It is what a checkpoint keeps."""
        system = self.simulator.system
        prices = self.prices
        designs = self.space.designs(indices)
        load_kwh = system.yearly_load_kwh if yearly_load_kwh is None else yearly_load_kwh
        yearly = operation.yearly
        life_years = operation.battery_life_years
        costs = total_present_costs(prices.finance, all_outlays(system, prices, designs, operation))
        unserved_kwh = yearly.unserved_kwh.sum(axis=1)
        fuel_l = yearly_fuel_l(system, designs, operation).sum(axis=1)
        served_kwh = load_kwh - yearly.unserved_kwh
        served_kwh[served_kwh < ROUNDING * load_kwh] = 0.0
        columns: dict[str, Any] = {
            "npc": costs.npc,
            "lcoe": lcoe(prices.finance, costs.npc, served_kwh),
            "capital_cost": costs.capital,
            "replacement_cost": costs.replacement,
            "om_cost": costs.om,
            "fuel_cost": costs.fuel,
            "salvage_value": costs.salvage,
            "battery_life_years": life_years,
            "battery_life_capped": life_years >= system.battery.calendar_life_years * (1 - ROUNDING),
            "battery_replacements": np.isfinite(operation.battery_renewal.at_years).sum(axis=1),
            "unserved_fraction": _unserved_fraction(operation, load_kwh),
            "unserved_kwh": unserved_kwh,
            "unserved_hours": yearly.unserved_hours.sum(axis=1),
            "generator_kwh": yearly.generator_kwh.sum(axis=1),
            "generator_hours": yearly.generator_hours.sum(axis=1),
            "generator_starts": yearly.generator_starts.sum(axis=1).astype(int),
            "fuel_l": fuel_l,
            "co2_kg": fuel_l * system.generator.co2_kg_per_l,
            "spilled_kwh": yearly.spilled_kwh.sum(axis=1),
            "stored_start_kwh": designs.soc_initial * designs.capacity_kwh,
            "stored_end_kwh": yearly.stored_kwh[:, -1],
            "grant": costs.grant,
        }
        if operation.readings:
            columns["grid_cost"] = costs.grid
            columns["import_kwh"] = operation.readings.import_kwh.sum(axis=(1, 2))
            columns["export_kwh"] = operation.readings.export_kwh.sum(axis=(1, 2))
        return pd.DataFrame(columns)

    def _life_range(self, life_years: Floats) -> dict[str, Floats]:
        spread = self.life_spread
        cap = self.simulator.system.battery.calendar_life_years
        factors = {"low": spread.low, "high": spread.high} if spread else {"low": np.nan, "high": np.nan}
        return {f"battery_life_years_{end}": np.minimum(life_years * factor, cap) for end, factor in factors.items()}

    def completed(self, indices: Indices, outcomes: pd.DataFrame) -> pd.DataFrame:
        """Add all that follows from the sizes and the outcomes."""
        space = self.space
        sizes = self.space.sizes(indices)
        columns: dict[str, Any] = dict.fromkeys(("grid_cost", "import_kwh", "export_kwh"), 0.0)
        columns |= {str(name): values.to_numpy() for name, values in outcomes.items()} | sizes
        served_kwh = self.simulator.system.yearly_load_kwh.sum() * (1 - columns["unserved_fraction"])
        bought_kwh = columns["generator_kwh"] + columns["import_kwh"]
        stores = sizes["capacity_kwh"] > 0
        runs = sizes["generator_kw"] > 0
        columns |= {
            "wind_count": sizes["wind_count"].astype(int),
            "inverter_kw": np.where(np.isfinite(sizes["inverter_kw"]), sizes["inverter_kw"], np.nan),
            "inverter_name": pd.Series(space.of_product(indices, "inverter_kw", "name"), dtype=object),
            "generator_name": pd.Series(space.of_product(indices, "generator_kw", "name"), dtype=object),
            "battery_name": pd.Series(space.battery_names(indices), dtype=object),
            "battery_units": _counted(space.axes[0], sizes),
            "pv_panels": _counted(space.axis("pv_kwp"), sizes),
            "start_soc": np.where(stores & runs, sizes["start_soc"], np.nan),
            "setpoint_soc": np.where(stores & runs, sizes["setpoint_soc"], np.nan),
            "reserve_soc": np.where(stores, sizes["reserve_soc"], np.nan),
            "charge_to_soc": np.where(stores, np.minimum(sizes["charge_to_soc"], sizes["soc_max"]), np.nan),
            "shave_to_kw": np.where(stores, sizes["shave_to_kw"], np.nan),
            "renewable_fraction": np.maximum(served_kwh - bought_kwh, 0.0) / np.where(served_kwh, served_kwh, np.nan),
            **self._life_range(columns["battery_life_years"]),
            "overload_kw": self.overload_kw(indices),
            "autonomy_hours": self.autonomy_hours(indices),
            "within_limits": False,
            **{axis.column: np.nan for axis in space.every_axis if not axis.applies},
        }
        if not self.simulator.system.load_is_whole:
            columns |= dict.fromkeys(("lcoe", "renewable_fraction", "autonomy_hours"), np.nan)
        records = pd.DataFrame({each.name: columns[each.name] for each in fields(Design)}, copy=False)
        records["within_limits"] = self.limits.excess(records) == 0
        return records


def _unserved_fraction(operation: Operation, yearly_load_kwh: Floats) -> Floats:
    return np.asarray(np.minimum(operation.yearly.unserved_kwh.sum(axis=1) / yearly_load_kwh.sum(axis=-1), 1.0))


def _counted(axis: Axis, sizes: dict[str, Floats]) -> "pd.Series[Any] | None":
    """Count the panels or the battery units that each design buys. A count is None where it is not whole."""
    if axis.unit is None:
        return None
    counts = units_in(sizes[axis.column] - axis.existing, axis.unit)
    return pd.Series(np.nan_to_num(counts).astype(int), dtype=object).where(np.isfinite(counts), None)


def run_designs(evaluator: DesignEvaluator, item: tuple[Indices, bool]) -> pd.DataFrame:
    """Simulate one batch of designs, and return their outcomes. This is the task that a runner is given."""
    indices, passing_only = item
    allowance = None
    if passing_only:
        allowance = evaluator.limits.allowance(evaluator.simulator.system.yearly_load_kwh.sum())
        # A design whose sizes already break a limit is beyond a negative allowance at once.
        unserved_kwh = np.where(evaluator.fails_unsimulated(indices), -1.0, allowance.unserved_kwh)
        allowance = allowance._replace(unserved_kwh=unserved_kwh)
    return evaluator.outcomes(indices, evaluator.simulator.run(evaluator.space.designs(indices), allowance=allowance))


@dataclass(frozen=True)
class SizingProblem:
    """The inputs of a search: the site, the designs on offer, the limits, and the means to run them."""

    site: Site
    space: Space
    limits: Limits
    simulator: Simulator
    runner: Runner = field(default_factory=Runner)

    @cached_property
    def evaluator(self) -> DesignEvaluator:
        # On a cluster the tasks are what runs side by side.
        simulator = replace(self.simulator, threads=1) if self.runner.cluster else self.simulator
        scenario = self.site.scenario
        spread = life_spread(scenario.battery.ageing) if scenario.battery else None
        return DesignEvaluator(simulator, self.site.prices, self.space, self.limits, spread)

    @cached_property
    def key(self) -> str:
        return identity_of(self.evaluator)

    def evaluate(self, indices: Indices, progress: Progress = None, passing_only: bool = False) -> pd.DataFrame:
        """Simulate these designs, and return a record for each.

        With `passing_only`, a design is given up once it breaks a limit.

        Its figures then only show how far off it is.
        """
        batch_size = _PLANNED_PER_BATCH if self.simulator.system.foresight else _DESIGNS_PER_BATCH
        starts = range(0, len(indices), batch_size)
        items = [(indices[start : start + batch_size], passing_only) for start in starts]
        columns: dict[str, Any] = {}
        for start, records in zip(starts, self.runner.map(run_designs, self.evaluator, self.key, items), strict=True):
            for name, values in records.items():
                if not start:
                    columns[str(name)] = np.empty(len(indices), values.to_numpy().dtype)
                columns[str(name)][start : start + len(records)] = values
            report(progress, start + len(records), len(indices))
        return self.evaluator.completed(indices, pd.DataFrame(columns, copy=False))
