"""Download the weather of a place."""

import os
import re
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from numbers import Real
from pathlib import Path
from urllib.parse import urlsplit

import numpy as np
import tomli_w

from models.units import DAYS_PER_YEAR
from sizing.errors import InputError, suggest
from sizing.notices import Code, Notice
from sizing.readers.globe import distance_km
from sizing.readers.series.recording import MAX_YEARS
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.readers.weather import read_weather
from sizing.readers.weather.download import fetch
from sizing.readers.weather.plausible import FAR_KM
from sizing.readers.weather.services import SERVICES, Service, Years
from sizing.readers.weather.weather import Weather
from sizing.studies.inspect import Inspection, inspect

ONE_REAL_YEAR = Code("one-real-year", "The service has no typical year, so the last whole year is taken.")
OTHER_YEARS = Code("other-years", "The service sent other years than those asked for.")
PLACE_AT_SEA = Code("place-at-sea", "The position is on the open sea, so a sign may be wrong.")


@dataclass(frozen=True, eq=False, kw_only=True)
class WeatherDownload(Inspection):
    """The result of `weather`: the saved file as it is read, and how to use it."""

    command = "weather"
    path: str
    source: str
    credit: str
    site_timezone: str
    """The place's own clock. `timezone` is that of the file's stamps."""
    scenario_lines: str
    """The TOML that makes a scenario use the file."""


def _service(source: str | None) -> str:
    key = re.sub("[ _]", "-", (source or "pvgis").lower())
    key = {"nasa": "nasa-power", "power": "nasa-power", "openmeteo": "open-meteo"}.get(key, key)
    if key not in SERVICES:
        raise InputError(f'--source "{source}": not known. {suggest(key, SERVICES)}')
    return key


def _check_request(latitude_deg: float, longitude_deg: float, url: str | None) -> None:
    for name, value, most in (("latitude", latitude_deg, 90), ("longitude", longitude_deg, 180)):
        if not isinstance(value, Real) or not abs(float(value)) <= most:
            raise InputError(
                f"The {name} is {value}, and must be a number from -{most} to {most}. Give the latitude first, "
                "in decimal degrees, with south and west negative."
            )
    try:
        usable = url is None or (urlsplit(url).scheme in ("http", "https") and bool(urlsplit(url).hostname))
    except ValueError:
        usable = False
    if not usable:
        raise InputError(f'--url "{url}": give an address that begins with http:// or https://.')


def _years(years: str | int | tuple[int, int], service: Service) -> Years:
    text = "-".join(map(str, years)) if isinstance(years, tuple | list) else str(years)
    found = re.fullmatch(r"(\d{4})(?: ?[-\u2013:] ?(\d{4}))?", text.strip())
    if found is None or int(found[1]) > int(found[2] or found[1]):
        raise InputError(f'--years "{text}": write one year, or the first and the last, such as 2014-2023.')
    first = int(found[1])
    last = int(found[2] or found[1])
    latest = date.today().year - 1
    if first < service.first_year or last > latest:
        raise InputError(
            f"--years {text} is out of range: {service.name}'s years begin in {service.first_year}, and the last "
            f"whole year is {latest}."
        )
    if last - first >= MAX_YEARS:
        raise InputError(f"--years {text}: the limit is {MAX_YEARS} years.")
    return first, last


def _as_weather(reply: bytes, name: str) -> Weather:
    with tempfile.TemporaryDirectory() as folder:
        (aside := Path(folder) / "reply").write_bytes(reply)
        try:
            return read_weather(File(aside, name), Options("--"))
        except InputError as error:
            raise InputError(f"{name} cannot be used, and is not saved. {error}") from None


def _check_reply(got: Weather, position: tuple[float, float], years: Years | None) -> Iterator[Notice]:
    recording = got.recording
    name = got.recording.name
    times = recording.times
    data = recording.data
    if not any(np.isfinite(data[key]).any() for key in ("ghi", "poa_global", "pv_kw_per_kwp") if key in data):
        raise InputError(f"{name} has no irradiance, and is not saved. Try other years, or another --source.")
    if got.latitude_deg is not None and got.longitude_deg is not None:
        km = distance_km(position, (got.latitude_deg, got.longitude_deg))
        if km > FAR_KM:
            raise InputError(
                f"{name} is the weather of {got.latitude_deg:g}, {got.longitude_deg:g}, {km:,.0f} km away, and is "
                "not saved. Check --url."
            )
    days = DAYS_PER_YEAR
    first_year = times[min(24, len(times) - 1)].year
    if years and first_year == years[0]:
        days = (date(years[1] + 1, 1, 1) - date(years[0], 1, 1)).days
    elif years:
        yield OTHER_YEARS(f"{name} begins in {first_year}, though {years[0]} was asked for.")
    if (hours := min(recording.rows, len(data)) * recording.step_minutes // 60) < days * 24:
        raise InputError(f"{name} was cut short at {hours:,} of {days * 24:,} hours, and is not saved. Try again.")


def _taken(path: Path) -> InputError:
    return InputError(f"{path} exists, and is kept. Move it, or give --out another name.")


def _save(path: Path, reply: bytes) -> None:
    """Write the reply into a new file, which goes again unless it is whole."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        file = path.open("xb")
        try:
            with file:
                file.write(reply)
        except BaseException:
            path.unlink()
            raise
    except OSError as error:
        raise _taken(path) if os.path.lexists(path) else InputError(f"Cannot write {path}: {error.strerror}.") from None


def weather(
    latitude_deg: float,
    longitude_deg: float,
    path: str | os.PathLike[str],
    *,
    years: str | int | tuple[int, int] | None = None,
    source: str | None = "pvgis",
    url: str | None = None,
) -> WeatherDownload:
    """Save a typical year for a place, or its real `years` such as "2014-2023", in a new file, and inspect that.

    `source` is "pvgis", "nasa-power" or "open-meteo", and `url` replaces that service's address.
    """
    from tzfpy import get_tz

    key = _service(source)
    file = Path(path).expanduser()
    notices = []
    service = SERVICES[key]
    _check_request(latitude_deg, longitude_deg, url)
    if years is None and not service.has_typical_year:
        years = date.today().year - 1
        text = f"{service.name} has no typical year, so this is {years}, which may have been sunnier or duller."
        notices.append(ONE_REAL_YEAR(f"{text} Ten years are safer: add --years {years - 9}-{years}."))
    span = None if years is None else _years(years, service)
    if os.path.lexists(file):
        raise _taken(file)

    place = {"latitude_deg": round(float(latitude_deg), 5), "longitude_deg": round(float(longitude_deg), 5)}
    north, east = place.values()
    latitude, longitude = (np.format_float_positional(angle, trim="-") for angle in (north, east))
    request = service.request(latitude, longitude, span, url)
    reply = fetch(service, request, span[1] - span[0] + 1 if span else 1)
    notices += _check_reply(_as_weather(reply, f"{service.name}'s reply"), (north, east), span)
    _save(file, reply)

    zone = get_tz(east, north) or "UTC"
    if zone.startswith("Etc/"):
        notices.append(
            PLACE_AT_SEA(f"{north:g}, {east:g} is at sea. The latitude comes first, and south and west are negative.")
        )
    found = inspect(file, kind="weather", latitude_deg=north, longitude_deg=east)
    return WeatherDownload(
        **vars(replace(found, warnings=(*notices, *found.warnings))),
        path=str(file),
        source=key,
        credit=service.credit,
        site_timezone=zone,
        scenario_lines=tomli_w.dumps({"project": {"timezone": zone}, "weather": {"file": file.as_posix(), **place}}),
    )
