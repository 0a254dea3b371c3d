"""Warnings about data that can be read, but are hard to believe."""

from collections.abc import Iterator
from datetime import tzinfo

import numpy as np
import pandas as pd

from models.units import HOURS_PER_YEAR, Floats
from sizing.readers.zones import standard_time


def _hours_after_noon(output: Floats, hour_of_day: Floats) -> float:
    """Where the middle of the day's output lies."""
    return float(np.angle((output * np.exp(2j * np.pi * (hour_of_day - 12) / 24)).sum()) * 12 / np.pi)


def _hour_of_day(times: pd.DatetimeIndex) -> Floats:
    return np.asarray(times.hour + times.minute / 60)


def sun_out_of_place(
    name: str, output: Floats, times: pd.DatetimeIndex, longitude_deg: float | None, zone: tzinfo, key: str
) -> Iterator[str]:
    """`output` is irradiance or PV power at `times`. With no longitude, noon is taken from the zone."""
    if longitude_deg is None:
        late_h, limit_h = _hours_after_noon(output, _hour_of_day(times.tz_convert(standard_time(zone)))), 2.5
    else:
        late_h = _hours_after_noon(output, _hour_of_day(times.tz_convert("UTC")) + longitude_deg / 15)
        limit_h = 0.9
    if abs(late_h) > limit_h and output.any():
        night = ", with sun at night" if abs(late_h) > 1.5 else ""
        yield (
            f"{name}: the sun peaks {abs(late_h):.1f} h {'after' if late_h > 0 else 'before'} noon{night}. "
            f"The time zone is probably wrong: check {key}."
        )


def sun_at_night(name: str, ghi: Floats, elevation_deg: Floats) -> Iterator[str]:
    # Within 8 degrees of the horizon, the sun may be up for a part of the hour.
    share = ghi[elevation_deg < -8].sum() / max(ghi.sum(), 1e-9)
    if share > 0.002:
        yield f"{name} has sun at night: {share:.1%} of its irradiance. Check its time zone and its site."


def dim_sun(name: str, irradiance: Floats) -> Iterator[str]:
    if 0 <= irradiance.max(initial=0) < 20:
        yield (
            f"{name}: irradiance never passes {irradiance.max(initial=0):.3g}. If that is kW/m2, "
            "put it in the column's name."
        )


def steady_wind(name: str, speed_m_per_s: Floats) -> Iterator[str]:
    if len(speed_m_per_s) and np.ptp(speed_m_per_s) == 0:
        yield f"{name} has a constant wind speed of {speed_m_per_s[0]:g} m/s. It is no measurement to size turbines on."


def odd_load(name: str, load_kw: Floats, format: str, key: str) -> Iterator[str]:
    """With no system to set it beside, only the extremes stand out, and more so for a household's formats."""
    most_kw = 50_000 if format in ("table", "meter readings") else 100
    if len(load_kw) and not 0.003 < (mean_kw := float(load_kw.mean())) < most_kw:
        yield f"{name} comes to {mean_kw * HOURS_PER_YEAR:,.4g} kWh a year. If that is 1,000 times off, set {key}."


def odd_prices(name: str, per_kwh: Floats, key: str) -> Iterator[str]:
    if len(per_kwh) and (size := float(np.abs(per_kwh).mean())) and not 0.001 < size < 20:
        yield f"{name} has prices of about {size:.3g} a kWh. If that is 1,000 times off, set {key}."
