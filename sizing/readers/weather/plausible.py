"""Warn of weather that can be read, but is hard to believe, or is that of another place."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import tzinfo

import numpy as np
import pandas as pd

from models.units import Floats
from sizing.errors import InputError
from sizing.notices import SUN_OUT_OF_STEP, UNIT_MAY_BE_WRONG, Code, Notice, PlainWords, Rank, Severity
from sizing.readers.globe import distance_km
from sizing.readers.series.zones import standard_time
from sizing.readers.table.options import Options
from sizing.readers.weather.weather import Weather
from sizing.wording import figure

SUN_OUT_OF_PLACE = Code(
    "sun-out-of-place",
    "The sun in a file does not peak near noon, so its time zone is probably wrong.",
    rank=Rank(Severity.GRAVE, 240),
    for_clients=SUN_OUT_OF_STEP,
)
SUN_AT_NIGHT = Code(
    "sun-at-night",
    "A weather file has irradiance while the sun is down.",
    rank=Rank(Severity.GRAVE, 250),
    for_clients=SUN_OUT_OF_STEP,
)
DIM_SUN = Code(
    "dim-sun",
    "The irradiance is so low that its unit is probably wrong.",
    rank=Rank(Severity.GRAVE, 90),
    for_clients=UNIT_MAY_BE_WRONG,
)
CONSTANT_WIND = Code(
    "constant-wind",
    "The wind speed never changes, so it cannot have been measured.",
    rank=Rank(Severity.GRAVE, 280),
    for_clients=PlainWords("The wind speed is no measurement.", "Get measured wind before buying a turbine."),
    advice="Get measured wind before buying a turbine.",
)


NEARBY_KM = 50
FAR_KM = 300

WEATHER_OF_ELSEWHERE = Code(
    "weather-of-elsewhere",
    "The weather file is for a place some way from the stated one.",
    rank=Rank(Severity.COSTLY, 190),
    for_clients=PlainWords("The weather is from some way off.", "Get the weather of the site."),
)


def _hours_after_noon(output: Floats, hour_of_day: Floats) -> float:
    """Return where the middle of the day's output lies."""
    return float(np.angle((output * np.exp(2j * np.pi * (hour_of_day - 12) / 24)).sum()) * 12 / np.pi)


def _hour_of_day(times: pd.DatetimeIndex) -> Floats:
    return np.asarray(times.hour + times.minute / 60)


def sun_out_of_place(
    name: str,
    output: Floats,
    times: pd.DatetimeIndex,
    longitude_deg: float | None,
    zone: tzinfo,
    key: str,
    stamps_key: str | None = None,
) -> Iterator[Notice]:
    """Warn if the sun does not peak near noon.

    `output` is irradiance or PV power at `times`. With no longitude, noon is taken from the zone.

    `stamps_key` is for a file whose format leaves open what its stamps mark.
    """
    if longitude_deg is None:
        late_h = _hours_after_noon(output, _hour_of_day(times.tz_convert(standard_time(zone))))
        limit_h = 2.5
    else:
        from pvlib.solarposition import equation_of_time_spencer71

        ahead_h = longitude_deg / 15 + equation_of_time_spencer71(times.day_of_year.to_numpy()) / 60
        # The root weighs dawn and dusk, which afternoon clouds do not move.
        daylight = np.maximum(output, 0) ** 0.25
        late_h = _hours_after_noon(daylight, _hour_of_day(times.tz_convert("UTC")) + ahead_h)
        limit_h = 0.7
    if abs(late_h) > limit_h and output.any():
        night = ", with sun at night" if abs(late_h) > 1.5 else ""
        ends = (
            f' Or its times mark the ends of hours: then set {stamps_key} to "end".'
            if stamps_key and 0 < late_h < 1.5
            else ""
        )
        yield (
            SUN_OUT_OF_PLACE(
                f"{name}: the sun peaks {abs(late_h):.1f} hours {'after' if late_h > 0 else 'before'} noon{night}. "
                f"The time zone is probably wrong: check {key}.{ends}",
                key.split()[0],
            )
        )


def sun_at_night(name: str, ghi: Floats, elevation_deg: Floats) -> Iterator[Notice]:
    """Warn of irradiance while the sun is down."""
    # Within 8 degrees of the horizon, the sun may be up for a part of the hour.
    share = ghi[elevation_deg < -8].sum() / max(ghi.sum(), 1e-9)
    if share > 0.002:
        yield SUN_AT_NIGHT(
            f"{name} has sun at night: {share * 100:.1f} % of its irradiance. Check its time zone and its site.",
            "weather.timezone",
        )


def dim_sun(name: str, irradiance: Floats) -> Iterator[Notice]:
    """Warn of irradiance so low that its unit is probably wrong."""
    if 0 <= irradiance.max(initial=0) < 20:
        yield (
            DIM_SUN(
                f"{name}: irradiance never passes {figure(irradiance.max(initial=0))}. If that is in kW/m2, "
                "put that unit in the column's name."
            )
        )


def steady_wind(name: str, speed_m_per_s: Floats) -> Iterator[Notice]:
    """Warn of a wind speed that never changes."""
    if len(speed_m_per_s) and np.ptp(speed_m_per_s) == 0:
        yield CONSTANT_WIND(
            f"{name} has a constant wind speed of {figure(speed_m_per_s[0])} m/s, which cannot have been measured. "
            "To size turbines, use a file with real wind speeds."
        )


def at_the_stated_place(weather: Weather, options: Options) -> Weather:
    """Give the weather the position that the user has stated. Warn or refuse if its own is far away."""
    latitude = weather.latitude_deg if options.latitude_deg is None else options.latitude_deg
    longitude = weather.longitude_deg if options.longitude_deg is None else options.longitude_deg
    placed = replace(weather, latitude_deg=latitude, longitude_deg=longitude)
    if weather.latitude_deg is None or weather.longitude_deg is None or latitude is None or longitude is None:
        return placed
    km = distance_km((weather.latitude_deg, weather.longitude_deg), (latitude, longitude))
    if km <= NEARBY_KM:
        return placed
    text = (
        f"{weather.recording.name} is the weather of {weather.latitude_deg:g}, {weather.longitude_deg:g}, which is "
        f"{km:,.0f} km from {latitude:g}, {longitude:g}. Get the weather of your own site with "
        f"`sizing weather {latitude:g} {longitude:g} --out site-weather.csv`, and give that as weather.file."
    )
    if km > FAR_KM:
        raise InputError(
            f"{text} If the file is the right one, leave out {options.key('latitude_deg')} and "
            f"{options.key('longitude_deg')}, or check their signs: south and west are negative.",
            keys=[options.key("latitude_deg"), options.key("longitude_deg")],
        )
    return replace(placed, recording=weather.recording.with_warnings(WEATHER_OF_ELSEWHERE(text, "weather.file")))
