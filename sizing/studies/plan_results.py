"""What `v2g` returns. It stands apart from the study so that reports need not load a solver."""

from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from sizing.result import NOT_IN_JSON, SPREAD_IN_JSON, Result


@dataclass(frozen=True)
class Outcome:
    """Of one schedule over the period. Wear and life are from replaying it through the ageing model."""

    energy_cost: float
    wear_cost: float
    total_cost: float
    export_kwh: float
    discharged_kwh: float
    shortfall_kwh: float
    battery_life_years: float | None
    planned_wear_cost: float | None


@dataclass(frozen=True, eq=False, kw_only=True)
class V2g(Result):
    command = "v2g"
    plan: Outcome = field(metadata=SPREAD_IN_JSON)
    gain_per_year: float
    break_even_spread_per_kwh: float
    period_days: float
    baselines: dict[str, Outcome]
    outside_tested_range: dict[str, float]
    solver: dict[str, Any]
    front: pd.DataFrame = field(repr=False)
    schedule: pd.DataFrame = field(repr=False, metadata=NOT_IN_JSON)

    def _tables(self) -> dict[str, pd.DataFrame]:
        rows = [{"plan": name, **vars(each)} for name, each in {"v2g": self.plan, **self.baselines}.items()]
        return super()._tables() | {"baselines": pd.DataFrame(rows)}
