"""Write the made-up meter file of the example `retrofit`: `python docs/sample_meter.py`.

A year of a house with 6 kWp is worked out minute by minute, and then summed into half hours as a meter does. So a row
may have both imports and exports.
"""

import numpy as np
import pandas as pd

import sizing
from models.units import Floats
from sizing.studies.init import EXAMPLES

ZONE = "America/New_York"
STEADY_HOUSE = {
    "project": {"years": 1, "timezone": ZONE},
    "weather": {"file": "builtin:greensboro"},
    "load": {"profile": "household", "annual_kwh": 4000},
    "pv": {"kwp": 6, "tilt_deg": 30, "coupling": "ac"},
    "prices": {"tariff": [{"per_kwh": 0}]},
}
# Each has its kW, its minutes, its runs a day, and the first and last hour at which it starts.
APPLIANCES = {
    "kettle": (2.0, 4, 4, 6, 22),
    "oven": (2.4, 45, 0.8, 17, 20),
    "washing machine": (2.0, 25, 0.6, 8, 20),
    "dryer": (2.5, 60, 0.3, 10, 21),
    "dishwasher": (1.8, 35, 0.8, 19, 23),
}


def appliances_kw(rng: np.random.Generator, minutes: int) -> Floats:
    """Switch each appliance on at random times."""
    power_kw = np.zeros(minutes)
    for kw, lasts, runs_a_day, first_hour, last_hour in APPLIANCES.values():
        runs = round(365 * runs_a_day)
        for start in 1440 * rng.integers(365, size=runs) + rng.integers(60 * first_hour, 60 * last_hour, runs):
            power_kw[start : start + lasts] += kw
    return power_kw


def meter_readings() -> pd.DataFrame:
    """Return the kWh of each half hour, stamped with the local time and its offset."""
    hourly = sizing.simulate(STEADY_HOUSE).trajectory
    minutes = pd.date_range("2025", periods=365 * 1440, freq="min", tz=ZONE)
    steady_kw = np.interp(np.arange(len(minutes)), 60 * np.arange(8760) + 30, hourly["load_kw"] - hourly["pv_kw"])
    net_kw = steady_kw + appliances_kw(np.random.default_rng(1), len(minutes))
    by_minute_kwh = pd.DataFrame({"Import (kWh)": net_kw / 60, "Export (kWh)": -net_kw / 60}, minutes).clip(lower=0)
    return by_minute_kwh.resample("30min").sum().rename(lambda time: time.isoformat(" ", "minutes"))


if __name__ == "__main__":
    path = EXAMPLES["retrofit"].with_name("sample-meter.csv")
    (meter_readings().round(3) + 0).to_csv(path, index_label="Time", float_format="%g")
