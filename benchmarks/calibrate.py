"""the fits behind the defaults that are called calibrated, to the table of Arismendi et al."""

from pathlib import Path

import numpy as np
import pandas as pd
from scipy.optimize import brentq, least_squares

from benchmarks.measure import header, row
from models.ageing.wikner_2018 import LEAST_RATE
from models.units import DAYS_PER_YEAR, Floats
from models.vehicle.catalogue import CATALOGUE
from models.vehicle.power import energy
from sizing.readers.trips import cycle

TABLE = pd.read_csv(Path(__file__).parents[1] / "tests/data/arismendi_ev_life.csv")
YEARS = np.array([5, 7, 9])
USABLE = 0.9


def _soh_errors(rates: Floats, rows: pd.DataFrame) -> Floats:
    """In points. Each row is one cycle a day from full, down to 10 % where it exports."""
    depth = USABLE * np.where(rows["use"] == "v2g", 0.9, 1 - rows["soc_after_use_pct"] / 100)
    slice_efc = np.clip(depth[:, None] - np.arange(10) / 10, 0, 0.1) * DAYS_PER_YEAR
    stress = slice_efc[:, None, :] * YEARS[:, None] * rates[np.minimum(np.arange(10), len(rates) - 1)]
    soh = 1 - (1 - np.exp(-stress)).sum(axis=2)
    return np.asarray(100 * soh - rows[[f"soh_{year}y_pct" for year in YEARS]].to_numpy()).ravel()


def fit_rates(rows: pd.DataFrame = TABLE) -> Floats:
    """Six rates. Errors are squared twice over, since it is the worst that counts."""
    fit = least_squares(lambda x: _soh_errors(x * 1e-4, rows) ** 2, np.full(6, 2.0), bounds=(LEAST_RATE * 1e4, 100))
    return np.asarray(fit.x * 1e-4)


def fit_road_load(name: str) -> float:
    """The one factor on drag and rolling that gives the car's two-cycle row."""
    entry = CATALOGUE[name]
    drive = cycle("wltc-3b").drive
    soc = TABLE.query(f"vehicle == '{name}' and wltc_cycles_per_day == 2")["soc_after_use_pct"].iloc[0] / 100

    def error(factor: float) -> float:
        vehicle = entry._replace(road_load=factor).vehicle()
        return float(2 * energy(vehicle, drive).battery_kwh.sum() / vehicle.battery_kwh - (1 - soc))

    return float(brentq(error, 0.2, 3))


def main() -> None:
    rates = fit_rates()
    held_out = [np.abs(_soh_errors(fit_rates(TABLE.drop(at)), TABLE.loc[[at]])).max() for at in TABLE.index]
    header("wikner-2018 rates", "Worst error on the fitted rows", "Each row left out: median", "worst")
    errors = (np.abs(_soh_errors(rates, TABLE)).max(), np.median(held_out), max(held_out))
    row(", ".join(f"{rate:.3g}" for rate in rates), *(f"{error:.2f} points" for error in errors))
    print()
    header("Vehicle", "Factor on the Leaf's drag and rolling")
    for name in TABLE["vehicle"].unique():
        row(name, f"{fit_road_load(name):.3f}")
