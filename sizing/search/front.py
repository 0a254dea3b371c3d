"""Which designs no other beats, and which of those to point out."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from models.units import Floats

_WORST = 1e100
_COST_DECIMALS = 6


def scores(records: pd.DataFrame, objectives: Sequence[str]) -> Floats:
    """A column for each objective, in which less is better. No battery ranks last on life."""
    columns = [
        -records[name].fillna(0.0) if name == "battery_life_years" else records[name].fillna(_WORST)
        for name in objectives
    ]
    return np.column_stack(columns).astype(float)


def front_of(records: pd.DataFrame, objectives: Sequence[str]) -> pd.DataFrame:
    """The designs within the limits that no other beats, cheapest first. Of equals, the cheapest stays."""
    import moocore

    order = ["npc", "capacity_kwh", "pv_kwp", "wind_count", "generator_kw", "soc_min", "soc_max"]
    passing = records.loc[records["within_limits"], list({*order, *objectives})]
    # Costs that differ only in their last bits are equal, and the smaller design then comes first.
    passing = passing.round({"npc": _COST_DECIMALS}).sort_values(order)
    if passing.empty:
        return records.iloc[:0]
    distinct, first = np.unique(scores(passing, objectives), axis=0, return_index=True)
    best = moocore.is_nondominated(distinct) if len(objectives) > 1 else np.arange(len(first)) == 0
    return records.loc[passing.index[np.sort(first[best])]]


def picks_of(front: pd.DataFrame, objectives: Sequence[str]) -> dict[str, int]:
    """Labels of rows. With each objective scaled from 0 to 1 over the front, the knee has the least sum."""
    values = scores(front, objectives)
    scaled = (values - values.min(axis=0)) / np.maximum(np.ptp(values, axis=0), 1e-300)
    rows = {
        "cheapest": 0,
        "longest_lived": scores(front, ["battery_life_years"]).argmin(),
        "knee": scaled.sum(axis=1).argmin(),
    }
    return {name: int(front.index[int(row)]) for name, row in rows.items()}
