"""From designs on the grid to their records."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from dispatch.accounts import outlays, yearly_fuel_l
from dispatch.simulator import Simulator
from dispatch.system import Operation
from models.economics import Costs, lcoe, present_costs
from models.units import ROUNDING
from sizing.search.grid import Grid, Indices
from sizing.search.limits import Limits
from sizing.site.build import Site

Progress: TypeAlias = Callable[[int, int], None] | None
"""Called now and then with the work done and the work in all."""

_DESIGNS_A_BATCH = 2048


@dataclass(frozen=True)
class Evaluator:
    site: Site
    grid: Grid
    limits: Limits
    simulator: Simulator

    def records(self, indices: Indices, operation: Operation) -> pd.DataFrame:
        """A row for each design, with the fields of `sizing.results.Design`."""
        system, prices, designs = self.site.system, self.site.prices, self.grid.designs(indices)
        yearly, life_years = operation.yearly, operation.battery_life_years
        by_part = [present_costs(prices.finance, each) for each in outlays(system, prices, designs, operation).values()]
        costs = Costs(*np.sum(by_part, axis=0))
        unserved_kwh, fuel_l = (
            yearly.unserved_kwh.sum(axis=1),
            yearly_fuel_l(system, designs, operation).sum(axis=1),
        )
        served_kwh = system.yearly_load_kwh - yearly.unserved_kwh
        served_kwh[served_kwh < ROUNDING * system.yearly_load_kwh] = 0.0
        columns: dict[str, Any] = self.grid.sizes(indices)
        if self.site.scenario.battery is None:
            columns |= {"soc_min": np.nan, "soc_max": np.nan}
        columns |= {
            "wind_count": designs.wind_count.astype(int),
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
            "unserved_fraction": np.minimum(unserved_kwh / system.yearly_load_kwh.sum(), 1.0),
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
        }
        records = pd.DataFrame(columns)
        records["within_limits"] = self.limits.excess(records) == 0
        return records

    def evaluate(self, indices: Indices, progress: Progress = None, passing_only: bool = False) -> pd.DataFrame:
        """With `passing_only`, the figures of a design outside the limits mean nothing, and cost less."""
        allowed_kwh = self.limits.unserved_fraction * self.site.system.yearly_load_kwh.sum() * (1 + ROUNDING)
        columns: dict[str, Any] = {}
        for start in range(0, len(indices), _DESIGNS_A_BATCH):
            if progress:
                progress(start, len(indices))
            batch = indices[start : start + _DESIGNS_A_BATCH]
            operation = self.simulator.run(self.grid.designs(batch), False, allowed_kwh if passing_only else math.inf)
            for name, values in self.records(batch, operation).items():
                if not start:
                    columns[str(name)] = np.empty(len(indices), values.to_numpy().dtype)
                columns[str(name)][start : start + len(batch)] = values
        if progress:
            progress(len(indices), len(indices))
        return pd.DataFrame(columns, copy=False)
