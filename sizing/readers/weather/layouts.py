"""Read the services whose weather is an ordinary table, with conventions of their own that it does not state.

pvlib has no file reader for most of these, and PVGIS and TMY3 come here only once altered. Its NSRDB reader refuses
half-hour time zones and the SAM files that share the layout. Its SolarAnywhere reader takes only a path, knows one of
that service's layouts, and leaves the stamps at the ends of the hours.
"""

import re
from dataclasses import replace
from datetime import UTC, tzinfo

import numpy as np

from sizing.errors import InputError
from sizing.notices import ASSUMED_TIMEZONE
from sizing.readers.globe import check_position, fixed_zone, zone_by_longitude
from sizing.readers.series.zones import standard_time
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.readers.weather.preamble import Preamble, number_after
from sizing.readers.weather.tables import as_instants, read_as_described, read_table
from sizing.readers.weather.weather import Weather


def _zone_assumed(weather: Weather, assumed: str, options: Options) -> Weather:
    if options.zone:
        return weather
    key = options.key("timezone")
    text = f"{weather.recording.name} has no header, and is read as {assumed}, set {key}."
    return replace(weather, recording=weather.recording.with_warnings(ASSUMED_TIMEZONE(text, key)))


def on_level_ground(weather: Weather) -> Weather:
    """Rename the irradiance on a plane that is horizontal as global and diffuse irradiance."""
    data = weather.recording.data.rename(columns={"poa_global": "ghi", "poa_sky": "dhi"})
    return replace(weather, recording=replace(weather.recording, data=data))


def pvgis(source: File, options: Options) -> Weather:
    """Read a PVGIS file that pvlib refuses, as after a spreadsheet has saved it."""
    table = source.table
    text = Preamble(source.table).text
    kwp = number_after(r"\(kWp\)\W+", text)
    outputs = {"pv_kw_per_kwp": (found[0], 1000 * kwp)} if kwp and (found := table.matching("^p$")) else {}
    format = "PVGIS TMY" if table.matching(r"^g\(h\)") else "PVGIS hourly"
    weather = as_instants(read_table(source, format, options, UTC, outputs))
    offset_h = number_after(r"offset \(h\)[:\s]+", text)
    return replace(
        on_level_ground(weather) if number_after(r"slope\W+", text) == 0 else weather,
        sun_minutes=weather.sun_minutes if offset_h is None else offset_h * 60,
        pv_kwp=kwp or 1.0,
    )


def _under_a_station(source: File, format: str, mark: str, options: Options) -> Weather:
    """Read a table under a row that describes its station.

    The station's row has its number, name and state, and then its zone, latitude, longitude and elevation.
    """
    for row in source.table.preamble:
        values = [number_after(r"^\+?(?=[-\d.,]+$)", cell) for cell in row]
        for hours, latitude, longitude, altitude in reversed(
            list(zip(*(values[at:] for at in range(4)), strict=False))
        ):
            if hours is not None and abs(hours) <= 14 and None not in (latitude, longitude, altitude):
                zone = fixed_zone(hours)
                weather = read_as_described(source, format, options, zone, mark)
                return replace(
                    weather, latitude_deg=latitude, longitude_deg=longitude, altitude_m=altitude, local_zone=zone
                )
    raise InputError(
        f"{source.name} looks like {format}, but lacks the first row, with its station's time zone and position. "
        "Download it again."
    )


def tmy3(source: File, options: Options) -> Weather:
    """Read a TMY3 file that pvlib refuses."""
    return _under_a_station(source, "TMY3", "end", options)


def solaranywhere(source: File, options: Options) -> Weather:
    """Read SolarAnywhere by its stamps in standard time, since a typical year's months do not join up in GMT."""
    table = source.table
    hidden = table.matching(r"\(gmt\)") if table.matching(r"\(lst\)") else []
    local = replace(table, kinds=["text" if at in hidden else kind for at, kind in enumerate(table.kinds)])
    options = replace(options, date_order=options.date_order or "month-first")
    return _under_a_station(source.narrowed(local), "SolarAnywhere", Preamble(table).stamps_mark() or "end", options)


def sam(source: File, options: Options) -> Weather:
    """Read SAM CSV, which NSRDB and the WIND Toolkit use too. With a Minute column, the sun is at that minute."""
    table = source.table
    preamble = Preamble(source.table)
    hours = preamble.labelled("time zone", "timezone", "tz", "data timezone")
    local_hours = preamble.labelled("local time zone", "site timezone")
    if hours is None or abs(hours) > 14 or abs(local_hours or 0) > 14:
        raise InputError(
            f"{source.name} looks like a SAM or NSRDB file, but its first two rows give no time zone. "
            "Download it again."
        )
    weather = read_table(source, "NSRDB or SAM CSV", options, fixed_zone(hours))
    return replace(
        as_instants(weather) if table.matching("^minute$") else weather,
        local_zone=fixed_zone(hours if local_hours is None else local_hours),
        wind_height_m=2.0 if re.search(r"\bNSRDB\b", preamble.text) else weather.wind_height_m,
    )


def nasa_power(source: File, options: Options) -> Weather:
    """Read NASA POWER's hourly table. Its "local solar time" is UTC plus the nearest whole hour for the longitude."""
    preamble = Preamble(source.table)
    latitude, longitude = preamble.position()
    check_position(source.name, latitude, longitude)
    known = options.longitude_deg if longitude is None else longitude
    zone: tzinfo = standard_time(options.local_zone) if known is None else zone_by_longitude(known)
    weather = read_table(source, "NASA POWER", options, UTC if re.search(r"\bin UTC\b", preamble.text) else zone)
    return weather if preamble.text else _zone_assumed(weather, "local solar time. If it is UTC", options)


def open_meteo(source: File, options: Options) -> Weather:
    """Read Open-Meteo's table.

    Radiation is the mean of the step before the stamp, and one offset holds for the whole file.
    """
    table = source.table
    seconds = Preamble(table).labelled("utc offset seconds")
    radiation = table.matching("radiation|irradiance")
    instant = bool(radiation) and radiation == table.matching("instant", radiation)
    options = replace(options, stamps=options.stamps or ("start" if instant else "end"))
    weather = read_table(source, "Open-Meteo", options, fixed_zone(np.clip((seconds or 0) / 3600, -14, 14)))
    weather = as_instants(weather) if instant else weather
    return _zone_assumed(weather, "UTC. If it is not", options) if seconds is None else weather


def era5(source: File, options: Options) -> Weather:
    """Read ERA5, as the Climate Data Store's time series. Its radiation is the total of the hour before the stamp."""
    return read_table(source, "ERA5", replace(options, stamps=options.stamps or "end"), UTC, legend={"ssrd": "(J/m2)"})


def ninja(source: File, options: Options) -> Weather:
    """Read Renewables.ninja, which gives the output of the array or the turbine that was ordered, in kW."""
    table = source.table
    text = Preamble(source.table).text
    outputs = {}
    capacity_kw = number_after(r"capacity\W+", text)
    for at in table.matching("^electricity"):
        if re.search(r"wind power|\bturbine\b", text, re.IGNORECASE) or table.matching("^wind speed"):
            outputs["turbine_kw"] = at, 1.0
        elif capacity_kw:
            outputs["pv_kw_per_kwp"] = at, capacity_kw
        else:
            raise InputError(f"{source.name} lacks the header that gives its capacity. Download it with the header.")
    weather = read_table(source, "Renewables.ninja", options, UTC, outputs)
    return replace(
        weather,
        pv_kwp=capacity_kw or 1.0,
        latitude_deg=number_after(r"\blat\W+?", text),
        longitude_deg=number_after(r"\blon\W+?", text),
        wind_height_m=number_after(r"\bheight\W+", text) or weather.wind_height_m,
    )
