"""Warn of loads and prices that can be read, but are hard to believe."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from models.units import HOURS_PER_YEAR, Floats
from sizing.notices import UNIT_MAY_BE_WRONG, Code, Notice, Rank, Severity
from sizing.readers.series.recording import when
from sizing.wording import figure

ODD_LOAD = Code(
    "odd-load",
    "The load is so large or so small that its unit is probably wrong.",
    rank=Rank(Severity.GRAVE, 60),
    for_clients=UNIT_MAY_BE_WRONG,
)
ODD_PRICES = Code(
    "odd-prices",
    "The prices are so high or so low that their unit is probably wrong.",
    rank=Rank(Severity.GRAVE, 70),
    for_clients=UNIT_MAY_BE_WRONG,
)


def odd_load(name: str, load_kw: Floats, format: str, key: str) -> Iterator[Notice]:
    """Warn of a load whose unit is probably wrong.

    With no system to set it beside, only the extremes stand out, and more so for a household's formats.
    """
    most_kw = 100 if format in ("appliance list", "typical day", "Home Assistant", "Spanish smart meter") else 50_000
    if len(load_kw) and not 0.003 < (mean_kw := float(load_kw.mean())) < most_kw:
        yield ODD_LOAD(
            f"{name} comes to {figure(mean_kw * HOURS_PER_YEAR)} kWh a year. If that is 1,000 times off, "
            f"the unit is wrong: set {key}.",
            key,
        )


def negative_load(name: str, load_kw: "pd.Series[float]") -> str | None:
    """Say why a load cannot be sized for, if it falls below zero."""
    negative = load_kw[load_kw < 0]
    if negative.empty:
        return None
    return (
        f"{name} is negative at times, first with a load of {figure(negative.iloc[0])} kW at "
        f"{when(negative.index[0])}. "
        "Give what is consumed, without what is generated or exported. If this is the meter of a site with solar "
        "panels, set pv.existing_kwp, and its negative values are read as exports."
    )


def odd_prices(name: str, per_kwh: Floats, key: str) -> Iterator[Notice]:
    """Warn of prices whose unit is probably wrong."""
    if len(per_kwh) and (size := float(np.abs(per_kwh).mean())) and not 0.001 < size < 20:
        yield ODD_PRICES(
            f"{name} has prices of about {figure(size)} a kWh. "
            f"If that is 1,000 times off, the unit is wrong: set {key}.",
            key,
        )
