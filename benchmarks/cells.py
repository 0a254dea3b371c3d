"""Every ageing model against measured cells, and the range of lives that follows. docs/cells.md holds the output.

    SIZING_SHARED=FOLDER python -m benchmarks.cells

It reads FOLDER/samples/ageing/checkups.csv, with a row for each check-up of each cell.
The cells are not ours to pass on.
"""

import os
from collections.abc import Iterable
from pathlib import Path
from statistics import NormalDist
from typing import Any

import numpy as np
import pandas as pd

from dispatch.replay import Stress
from models.ageing import MODELS
from models.ageing.interface import AgeingModel, AgesAtRest
from models.ageing.profile import Profile
from models.ageing.spread import ENDS, Spread
from models.units import DAYS_PER_YEAR

TOO_HOT = "geisbauer2022"
"""Stored at 60 C, where no battery is kept. It is scored, but is no part of a range."""
_AGES = np.geomspace(1e-3, 1e4, 1500)


def read_cells(folder: Path | None = None) -> pd.DataFrame:
    return pd.read_csv(Path(folder or os.environ["SIZING_SHARED"], "samples/ageing/checkups.csv"))


def use_of(cell: Any) -> Profile:
    """One cycle at the cell's own rates, and the rest that gives it its own cycles a day, half at either end."""
    low = cell.soc_min
    high = cell.soc_max
    hours = np.array([24.0])
    soc = np.array([low, low])
    if cell.efc:
        period = 24 * cell.days * (high - low) / cell.efc
        moving = np.nan_to_num((high - low) / np.array([cell.charge_c, cell.discharge_c]), nan=period / 2)
        moving *= min(period / moving.sum(), 1 - 1e-9)
        rest = (period - moving.sum()) / 2
        hours = np.array([moving[0], rest, moving[1], rest])
        soc = np.array([low, high, high, low, low])
    return Profile(hours, soc, np.full(len(hours), cell.temperature_c), np.ones(len(hours)))


def predicted_over_measured(model: AgeingModel, cell: Any) -> float:
    """Of the time to the SOH of the last check-up. Infinity where the model never gets there."""
    stress = Stress(model, use_of(cell))
    loss = 1 - np.minimum.accumulate(model.review(stress.state(stress.at(_AGES)), _AGES * DAYS_PER_YEAR).soh)
    return float(np.interp(1 - cell.soh, loss, _AGES, right=np.inf) * DAYS_PER_YEAR / cell.days)


def scores(cells: pd.DataFrame, names: Iterable[str] = MODELS) -> pd.DataFrame:
    """A row for each model and each cell of its chemistry that has lost capacity. A model with no fade has none."""
    last = cells.groupby(["dataset", "cell"], sort=False).tail(1).query("soh < 1")
    # The default datasheet is an LFP battery's. No LMO cell is at hand, and NMC is the nearest.
    others = {"datasheet": ["LFP"], "xu-lmo": ["NMC"], "perez-2017": ["LFP", "NMC", "NCA"]}
    tables = []
    for name in names:
        model = MODELS[name]()
        own = last[last["chemistry"].isin(others.get(name, [model.about().chemistry]))]
        tables.append(own.assign(model=name, ratio=[predicted_over_measured(model, cell) for cell in own.itertuples()]))
    return pd.concat(tables, ignore_index=True)


def evidence(scored: pd.DataFrame) -> dict[Any, pd.DataFrame]:
    """The rows from which ranges come, by model: those of its own chemistry, if it ages at rest."""
    kept = [name for name, make in MODELS.items() if isinstance(make(), AgesAtRest) and name != "xu-lmo"]
    return dict(list(scored[scored["model"].isin(kept) & (scored["dataset"] != TOO_HOT)].groupby("model", sort=False)))


def spread_of(rows: pd.DataFrame) -> Spread:
    """A log-normal for a cell of a new data set, with the data sets weighted alike.

    Its variance is that within a data set, plus that between their means with the doubt about their own mean. The
    range is widened where need be to hold the model's own life, which was right for the cell that it was fitted to.
    """
    sets: Any = (-rows["ratio"].apply(np.log)).groupby(rows["dataset"])
    means = sets.mean()
    count = sets.ngroups
    between = means.var() * (1 + 1 / count) if count > 1 else 0.0
    half = NormalDist().inv_cdf(ENDS[1]) * np.sqrt(sets.var().mean() + between)
    return Spread(*np.exp([min(means.mean() - half, 0), means.mean(), max(means.mean() + half, 0)]).tolist())


def held(spread: Spread, rows: pd.DataFrame) -> float:
    return float((1 / rows["ratio"]).between(spread.low, spread.high).mean())


def coverage_left_out(rows: pd.DataFrame) -> dict[Any, float]:
    """For each data set, the share of its cells within the range that the other data sets give."""
    return {name: held(spread_of(rows[rows["dataset"] != name]), own) for name, own in rows.groupby("dataset")}


def main() -> None:
    if "SIZING_SHARED" not in os.environ:
        print("Skipped: SIZING_SHARED is not set.")
        return
    scored = scores(read_cells())
    scored["use"] = np.where(scored["efc"] > 0, "cycled", "stored")
    for _, rows in scored.groupby("chemistry"):
        groups: Any = rows.groupby(["model", "chemistry", "dataset", "use"], sort=False)["ratio"]
        print(
            groups.median().unstack([1, 2, 3]).round(2).to_string(),
            groups.size().droplevel(0).groupby(level=[1, 2]).first().to_string(),
            sep="\n",
            end="\n\n",
        )
    for name, rows in evidence(scored).items():
        spread = spread_of(rows)
        left_out = coverage_left_out(rows)
        by_set = ", ".join(f"{dataset} {share:.0%}" for dataset, share in left_out.items())
        print(f"{name}: {spread.low:.2f}, {spread.median:.2f}, {spread.high:.2f} from {len(rows)} cells.")
        print(f"  It holds {held(spread, rows):.0%} of them. Left out: {np.mean([*left_out.values()]):.0%} ({by_set}).")


if __name__ == "__main__":
    main()
