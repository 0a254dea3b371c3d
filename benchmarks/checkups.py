"""How well a fit to the first third of a cell's check-ups foretells its last. docs/cells.md holds the output.

    SIZING_SHARED=FOLDER python -m benchmarks.checkups

The exponents of the LFP prior are also chosen anew with each data set left out, and then scored on that data set.
"""

import os
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from benchmarks.cells import TOO_HOT, read_cells
from models.ageing.checkups import Checkups
from models.ageing.fitting import Fit
from models.ageing.priors import PRIORS, Prior

SHAPES = list(product((0.5, 0.6, 0.7), (0.8, 0.9, 1.0)))
"""The exponents of time and of cycles that are tried for LFP."""


def foretold(cell: pd.DataFrame, prior: Prior) -> dict[str, float]:
    seen = max(round(len(cell) / 3), 2)
    columns: dict[str, Any] = {name: cell[name].to_numpy() for name in Checkups._fields if name in cell}
    fit = Fit(Checkups(**columns)._replace(soh=np.where(np.arange(len(cell)) < seen, cell["soh"], np.nan)), prior)
    (soh,), (low,), (high,) = fit.at(columns["days"][-1:])
    true = columns["soh"][-1]
    # The interval score of Gneiting and Raftery: the band's width, and ten times any miss.
    score = high - low + 10 * max(low - true, true - high, 0)
    return {"error": 100 * abs(soh - true), "held": low <= true <= high, "score": score}


def trial(cells: pd.DataFrame, shape: tuple[float, float] | None = None) -> pd.DataFrame:
    """A row for each cell with four check-ups or more."""
    rows = []
    for (dataset, _), cell in cells.groupby(["dataset", "cell"], sort=False):
        prior = PRIORS[cell["chemistry"].iloc[0]]
        if shape:
            prior = prior._replace(law=prior.law._replace(time_exponent=shape[0], cycle_exponent=shape[1]))
        if len(cell) >= 4:
            rows.append({"dataset": dataset, **foretold(cell, prior)})
    return pd.DataFrame(rows)


def line(name: object, rows: pd.DataFrame) -> str:
    median, worst = rows["error"].quantile([0.5, 0.9])
    return f"| {name} | {len(rows)} | {median:.1f} | {worst:.1f} | {rows['held'].mean():.0%} |"


def main() -> None:
    if "SIZING_SHARED" not in os.environ:
        print("Skipped: SIZING_SHARED is not set.")
        return
    cells = read_cells()
    own = trial(cells)
    print("| Data set | Cells | Median error | 90th percentile | In the band |")
    print(*(line(*each) for each in own.groupby("dataset")), line("All", own), sep="\n")
    print(line("All but the cells at 60 C", own[own["dataset"] != TOO_HOT]))
    cells = cells[(cells["dataset"] != TOO_HOT) & (cells["chemistry"] == "LFP")]
    trials = {shape: trial(cells, shape) for shape in SHAPES}
    left_out = []
    scores = pd.DataFrame({shape: rows.groupby("dataset")["score"].mean() for shape, rows in trials.items()})
    for dataset in scores.index:
        best: Any = scores.drop(dataset).mean().idxmin()
        left_out.append(trials[best].query("dataset == @dataset"))
        print(line(f"{dataset} left out, which chooses {best[0]:g} and {best[1]:g}", left_out[-1]))
    print(line("All, each left out", pd.concat(left_out)))
    print(scores.T.assign(mean=scores.mean()).round(3).to_string())


if __name__ == "__main__":
    main()
