"""List the weather services that need no key: what to ask each for, and whom to credit.

pvlib has clients for PVGIS and NASA POWER, and its addresses are used here. The clients themselves are not, because
they return a parsed table and drop the reply, which is what is to be saved. That for NASA POWER has no time limit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple
from urllib.parse import urlsplit

Years = tuple[int, int]
"""These are the first year and the last."""


class Request(NamedTuple):
    """The address and the query of one download."""

    url: str
    query: dict[str, str | int]


@dataclass(frozen=True)
class Service:
    """A weather service, and how to ask it."""

    name: str
    credit: str
    first_year: int
    has_typical_year: bool
    request: Callable[[str, str, Years | None, str | None], Request]
    """It builds the request from the latitude, the longitude, the years and the user's own address."""
    repeat_on: tuple[int, ...] = ()
    """Its documentation says to ask again after these statuses."""


def _endpoint(url: str | None, usual: str) -> str:
    """Return the address to ask. An address that names only a server gets the service's usual path."""
    if url is None:
        return usual
    return url if urlsplit(url).path.strip("/") else url.rstrip("/") + urlsplit(usual).path


def _pvgis(latitude: str, longitude: str, years: Years | None, url: str | None) -> Request:
    from pvlib.iotools.pvgis import URL

    tool = "tmy" if years is None else "seriescalc"
    query: dict[str, str | int] = {"lat": latitude, "lon": longitude, "outputformat": "csv"}
    if years is not None:
        # Direct and diffuse light on a level plane, so that a scenario can turn the panels any way.
        query |= {"startyear": years[0], "endyear": years[1], "angle": 0, "aspect": 0, "components": 1}
    return Request(f"{(url or URL).rstrip('/').removesuffix('/' + tool)}/{tool}", query)


def _nasa_power(latitude: str, longitude: str, years: Years | None, url: str | None) -> Request:
    from pvlib.iotools.nasa_power import URL

    assert years is not None
    query: dict[str, str | int] = {
        "latitude": latitude,
        "longitude": longitude,
        "start": f"{years[0]}0101",
        "end": f"{years[1]}1231",
        "parameters": "ALLSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DIFF,T2M,WS10M",
        "community": "re",
        "time-standard": "utc",
        "format": "csv",
    }
    return Request(_endpoint(url, URL), query)


def _open_meteo(latitude: str, longitude: str, years: Years | None, url: str | None) -> Request:
    assert years is not None
    query: dict[str, str | int] = {
        "latitude": latitude,
        "longitude": longitude,
        "start_date": f"{years[0]}-01-01",
        "end_date": f"{years[1]}-12-31",
        "hourly": "shortwave_radiation,direct_normal_irradiance,diffuse_radiation,temperature_2m,wind_speed_10m",
        "wind_speed_unit": "ms",
        "timezone": "GMT",
        "format": "csv",
    }
    return Request(_endpoint(url, "https://archive-api.open-meteo.com/v1/archive"), query)


SERVICES = {
    "pvgis": Service(
        "PVGIS", "PVGIS, (c) European Union, Joint Research Centre.", 2005, True, _pvgis, repeat_on=(529,)
    ),
    "nasa-power": Service(
        "NASA POWER", "The POWER project of NASA's Langley Research Center.", 2001, False, _nasa_power
    ),
    "open-meteo": Service(
        "Open-Meteo",
        "Open-Meteo.com, under CC BY 4.0. Its free service is for non-commercial use.",
        1940,
        False,
        _open_meteo,
    ),
}
