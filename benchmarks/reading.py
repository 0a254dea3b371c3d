"""time and memory to read a load file of 15-minute rows, for one year and for ten."""

import tempfile
import tracemalloc
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd

import sizing
from benchmarks.measure import best_seconds, header, row


def _peak_mb(path: Path) -> float:
    tracemalloc.start()
    sizing.inspect(path, timezone="Europe/Madrid")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        paths = {name: Path(folder, f"{name}.csv") for name in ("1", "10")}
        for years, path in paths.items():
            times = pd.date_range("2010", str(2010 + int(years)), freq="15min", tz="Europe/Madrid", inclusive="left")
            load = pd.Series(np.random.default_rng(1).gamma(2, 0.1, len(times)).round(3), times, name="Consumo (kWh)")
            load.to_csv(path, sep=";", decimal=",", date_format="%d/%m/%Y %H:%M", index_label="Fecha")
        jobs = {years: partial(sizing.inspect, path, timezone="Europe/Madrid") for years, path in paths.items()}
        seconds = best_seconds(jobs, rounds=3)
        peaks = {years: _peak_mb(path) for years, path in paths.items()}
    header("Years", "Seconds", "Times one year", "Peak MB", "Times one year")
    for years in paths:
        time_ratio = seconds[years] / seconds["1"]
        memory_ratio = peaks[years] / peaks["1"]
        row(years, f"{seconds[years]:.2f}", f"{time_ratio:.1f}", f"{peaks[years]:.0f}", f"{memory_ratio:.1f}")
