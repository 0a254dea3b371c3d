"""Whether a file's weather is that of the place that the user has stated."""

from dataclasses import replace

import numpy as np

from sizing.errors import InputError
from sizing.notices import Code, PlainWords, Rank, Severity
from sizing.readers.globe import metres_between
from sizing.readers.table.options import Options
from sizing.readers.weather.weather import Weather

NEARBY_KM = 50
FAR_KM = 300

WEATHER_OF_ELSEWHERE = Code(
    "weather-of-elsewhere",
    "The weather file is for a place some way from the stated one.",
    rank=Rank(Severity.COSTLY, 190),
    for_clients=PlainWords("The weather is from some way off.", "Get the weather of the site."),
)


def distance_km(one: tuple[float, float], other: tuple[float, float]) -> float:
    """Along a great circle, between two pairs of latitude and longitude."""
    return float(metres_between(*np.array([one, other]).T)[0]) / 1000


def at_the_stated_place(weather: Weather, options: Options) -> Weather:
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
            f"{options.key('longitude_deg')}, or check their signs: south and west are negative."
        )
    return replace(placed, recording=weather.recording.with_warnings(WEATHER_OF_ELSEWHERE(text, "weather.file")))
