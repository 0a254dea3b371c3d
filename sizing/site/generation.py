"""The output of 1 kWp of PV and of one turbine, on the steps of the recording that each comes from."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from models import pv, wind
from models.units import HOURS_PER_YEAR, Floats
from sizing.errors import InputError
from sizing.notices import IGNORED_KEY, UNIT_MAY_BE_WRONG, Code, Notice, PlainWords, Rank, Severity
from sizing.readers.series.recording import VALUE, Recording
from sizing.readers.series.unused import ignored_notice
from sizing.readers.weather import plausible
from sizing.readers.weather.components import whole_sky
from sizing.readers.weather.names import height_in
from sizing.readers.weather.weather import COLUMNS, Weather
from sizing.scenario.generation import PvArray, PvSection, WindSection
from sizing.scenario.sections import ignored
from sizing.site.files import SiteFiles

_STAND_INS = {"temp_air": 20.0, "wind_speed": 1.0}
_STAND_IN_UNITS = {"temp_air": "C", "wind_speed": "m/s"}
_PV_INVERTER_EFFICIENCY = 0.96
"""This is the default of NREL's PVWatts."""
_TIME_KEYS = "weather.timezone and weather.longitude_deg"

ASSUMED_COOLING = Code(
    "assumed-cooling",
    "The weather lacks temperature or wind, and a usual value cools the panels.",
    rank=Rank(Severity.LESSER, 120),
)
FACES_THE_POLE = Code(
    "faces-the-pole",
    "The panels face away from the equator.",
    rank=Rank(Severity.GRAVE, 270),
    for_clients=PlainWords("The panels face away from the sun.", "Check which way they face."),
)
ODD_PV = Code(
    "odd-pv",
    "A file's PV output is so low that its unit is probably wrong.",
    rank=Rank(Severity.GRAVE, 80),
    for_clients=UNIT_MAY_BE_WRONG,
)
ARRAY_OF_THE_FILE = Code("array-of-the-file", "The weather file is for a tilted array, so its own orientation applies.")
WIND_BEYOND_CURVE = Code("wind-beyond-curve", "The wind is often stronger than the power curve's last point.")
ASSUMED_AIR_DENSITY = Code("assumed-air-density", "The site's altitude is not known, so turbines get sea-level air.")


def orientation(section: PvSection, latitude_deg: float) -> tuple[float, float]:
    """Return the tilt and azimuth, with their defaults."""
    tilt = abs(latitude_deg) if section.tilt_deg is None else section.tilt_deg
    to_the_equator = 180.0 if latitude_deg >= 0 else 0.0
    return tilt, to_the_equator if section.azimuth_deg is None else section.azimuth_deg


def _array(section: PvSection, latitude_deg: float, local_times: pd.DatetimeIndex) -> pv.PvArray:
    losses = np.array(section.losses)[local_times.month - 1] if isinstance(section.losses, list) else section.losses
    return pv.PvArray(*orientation(section, latitude_deg), section.albedo, section.power_change_per_c, losses)


def _arrays(section: PvSection, latitude_deg: float, local_times: pd.DatetimeIndex) -> list[tuple[float, pv.PvArray]]:
    """Return each array of panels with its share of the kWp."""
    arrays = section.arrays or [PvArray(share=1)]
    whole = _array(section, latitude_deg, local_times)
    total = sum(each.share for each in arrays)
    return [
        (each.share / total, replace(whole, **each.model_dump(exclude={"share"}, exclude_none=True))) for each in arrays
    ]


def _for_panels(weather: Weather, year: Recording, warnings: list[Notice]) -> pd.DataFrame:
    """Return the weather with the wind at 10 m, no negative irradiance, and usual values for what is lacking."""
    lacking = {column: value for column, value in _STAND_INS.items() if column not in year.data}
    for name, value in lacking.items():
        text = (
            f"{year.name} has no {COLUMNS[name][0]}, so {value:g} {_STAND_IN_UNITS[name]} is assumed for the cooling "
            "of the panels. For a closer figure, use weather that has it."
        )
        warnings.append(ASSUMED_COOLING(text, "weather.file"))
    data = year.data.assign(**lacking)
    if "wind_speed" not in lacking:
        measured = data["wind_speed"].to_numpy()
        data["wind_speed"] = wind.speed_at_height(
            measured, weather.wind_height_m, wind.STANDARD_HEIGHT_M, wind.OPEN_LAND_SHEAR
        )
    irradiance = data.columns.difference(list(_STAND_INS))
    return data.assign(**{column: data[column].clip(lower=0) for column in irradiance})


def _faces_the_pole(
    array: pv.PvArray, latitude_deg: float, data: pd.DataFrame, sun: pd.DataFrame, key: str
) -> Iterator[Notice]:
    """Warn of panels that face the pole. That is judged by its cost, which near the equator may be much or nothing."""
    if np.cos(np.radians(array.azimuth_deg)) * latitude_deg <= 0.5 * abs(latitude_deg):
        return
    turned = replace(array, azimuth_deg=(180 - array.azimuth_deg) % 360)
    now, then = (pv.output_kw_per_kwp(each, data, sun).mean() * HOURS_PER_YEAR for each in (array, turned))
    if now < 0.95 * then:
        yield FACES_THE_POLE(
            f"{key}: an azimuth of {array.azimuth_deg:g} faces away from the equator, since 0 is north and 180 is "
            f"south. Those panels give {now:,.0f} kWh a year for each kWp, and would give {then:,.0f} at "
            f"{turned.azimuth_deg:g}. Check which way they face.",
            key,
        )


def _pv_from_sky(
    section: PvSection, weather: Weather, year: Recording, files: SiteFiles, warnings: list[Notice]
) -> Floats:
    latitude = weather.latitude_deg
    longitude = weather.longitude_deg
    if latitude is None or longitude is None:
        raise InputError(weather.where_is_it(), keys=["weather.latitude_deg"])
    data = _for_panels(weather, year, warnings)
    times = weather.sun_times(year.times)
    arrays = _arrays(section, latitude, year.times.tz_convert(files.zone))
    stamps_key = "weather.stamps" if year.format == "table" else None
    sun = pv.sun_position(times, latitude, longitude)
    ghi = data["ghi"].to_numpy()
    warnings += [
        *plausible.sun_out_of_place(year.name, ghi, times, longitude, files.zone, _TIME_KEYS, stamps_key),
        *plausible.sun_at_night(year.name, ghi, sun["elevation"].to_numpy()),
        *plausible.dim_sun(year.name, ghi),
    ]
    patchy = [name for name in ("dni", "dhi") if name in weather.recording.data and name not in data]
    warnings += ignored_notice(
        year.name, patchy, "Too many values are missing, so an estimate stands in.", "weather.file"
    )
    data = whole_sky(year.name, data, sun, warnings)
    for _, array in arrays:
        warnings += _faces_the_pole(array, latitude, data, sun, "pv.arrays" if section.arrays else "pv.azimuth_deg")
    return np.asarray(np.sum([share * pv.output_kw_per_kwp(array, data, sun) for share, array in arrays], axis=0))


def _pv_from_file(section: PvSection, files: SiteFiles, warnings: list[Notice]) -> Floats:
    year = files.years["pv"]
    output = year.data[VALUE].to_numpy() / (1.0 if files.series["pv"].unit.per_kwp else section.file_kwp)
    _, lowest, highest = COLUMNS["pv_kw_per_kwp"]
    if output.max() > highest or output.min() < lowest:
        raise InputError(
            f"{year.name} gives {output.min():z,.2f} to {output.max():z,.2f} kW for each kWp, where PV gives 0 to "
            "about 1. Check pv.unit and pv.column, or set pv.file_kwp to the size of the array.",
            keys=["pv.unit", "pv.column", "pv.file_kwp"],
        )
    if output.max() < 0.05:
        text = f"{year.name} never passes {output.max() * 1000:z.1f} W for each kWp, which is very low. Check pv.unit."
        warnings.append(ODD_PV(text, "pv.unit"))
    middles = year.times + pd.Timedelta(minutes=year.step_minutes / 2)
    warnings += plausible.sun_out_of_place(
        year.name, output, middles, None, files.zone, "pv.timezone and project.timezone"
    )
    return np.maximum(output, 0.0)


def _array_of_the_file(year: Recording, gives: str, settings: str) -> Notice:
    return ARRAY_OF_THE_FILE(
        f"{year.name} gives {gives}, so its own {settings} apply, not those under [pv]. "
        "To use yours, get weather with the irradiance on level ground (GHI).",
        "weather.file",
    )


def _gives_only_output(weather: Recording) -> bool:
    return "pv_kw_per_kwp" in weather.data and "ghi" not in weather.data


def _unclipped_pv(section: PvSection, files: SiteFiles, warnings: list[Notice]) -> tuple[Floats, Recording]:
    if section.file is not None:
        return _pv_from_file(section, files, warnings), files.years["pv"]
    assert files.weather is not None
    year = files.years["weather"]
    if "ghi" in year.data:
        return _pv_from_sky(section, files.weather, year, files, warnings), year
    if _gives_only_output(year):
        warnings.append(_array_of_the_file(year, "PV output", "tilt, azimuth and losses"))
        return np.maximum(year.data["pv_kw_per_kwp"].to_numpy(), 0.0), year
    warnings.append(_array_of_the_file(year, "irradiance on a plane", "tilt and azimuth"))
    data = _for_panels(files.weather, year, warnings)
    plane = data["poa_global"].to_numpy()
    array = _array(section, 0.0, year.times.tz_convert(files.zone))
    return pv.plane_output_kw_per_kwp(array, data, plane, plane), year


def converter_efficiency(section: PvSection, on_ac: bool, files: SiteFiles) -> float:
    """Return the efficiency of the panels' own converter.

    Measured output already has this loss in it, and on the DC side it is among `pv.losses`.
    """
    if section.converter_efficiency is not None:
        return section.converter_efficiency
    from_irradiance = section.file is None and not _gives_only_output(files.years["weather"])
    return _PV_INVERTER_EFFICIENCY if on_ac and from_irradiance else 1.0


def pv_output(section: PvSection, on_ac: bool, files: SiteFiles, warnings: list[Notice]) -> tuple[Floats, Recording]:
    """Return what 1 kWp gives after its converter, and the recording on whose steps that is."""
    output, year = _unclipped_pv(section, files, warnings)
    converted = output * converter_efficiency(section, on_ac, files)
    return np.minimum(converted, section.max_kw_per_kwp or np.inf), year


def power_curve(section: WindSection) -> wind.PowerCurve:
    """Return the turbine's power curve. It is empty where the scenario gives none."""
    return wind.TURBINES[section.turbine] if section.turbine else [(a, b) for a, b in section.power_curve or []]


def measured_height_m(section: WindSection, files: SiteFiles) -> float:
    """Return the height at which the wind was measured."""
    if series := files.series.get("wind"):
        return section.measured_height_m or height_in(series.column or "") or series.wind_height_m
    return section.measured_height_m or (files.weather.wind_height_m if files.weather else wind.STANDARD_HEIGHT_M)


def _air_density(section: WindSection, files: SiteFiles, year: Recording, warnings: list[Notice]) -> Floats | float:
    if section.air_density_kg_per_m3 is not None:
        return section.air_density_kg_per_m3
    altitude_m = section.altitude_m
    if altitude_m is None and files.weather:
        altitude_m = files.weather.site_altitude_m()
    if altitude_m is None:
        text = (
            "The site's altitude is not known, so the turbine is taken to be at sea level. At 1,000 m the wind carries "
            "about 10 % less power. Set wind.altitude_m."
        )
        warnings.append(ASSUMED_AIR_DENSITY(text, "wind.altitude_m"))
    if "temp_air" in year.data:
        return wind.air_density_kg_per_m3(altitude_m or 0.0, year.data["temp_air"].to_numpy())
    mean_c = files.weather.mean_temperature_c() if files.weather else None
    if altitude_m is None and mean_c is None:
        return wind.STANDARD_DENSITY_KG_PER_M3
    return wind.air_density_kg_per_m3(altitude_m or 0.0, mean_c)


def turbine_output(section: WindSection, files: SiteFiles, warnings: list[Notice]) -> tuple[Floats, Recording]:
    """Return what one turbine gives, and the recording on whose steps that is."""
    year = files.years["weather" if section.file is None else "wind"]
    values = year.data["wind_speed" if section.file is None else VALUE].to_numpy()
    curve = power_curve(section)
    if section.file is not None and not files.series["wind"].unit.is_speed:
        why = "wind.file gives the turbine's output"
        if curve:
            warnings.append(IGNORED_KEY(f"The power curve is ignored, because {why}.", "wind.power_curve"))
        of_the_air = [key for key in ("air_density_kg_per_m3", "altitude_m") if getattr(section, key)]
        warnings += ignored("wind", section, of_the_air, why)
        return np.maximum(values, 0.0), year
    if not curve:
        raise InputError(f'{year.name} gives wind speeds. Under [wind], add turbine = "air-x" or a power_curve.')
    warnings += plausible.steady_wind(year.name, values)
    at_hub = wind.speed_at_height(
        values, measured_height_m(section, files), section.hub_height_m, section.shear_exponent
    )
    cut_out = section.cut_out_m_per_s or curve[-1][0]
    if section.cut_out_m_per_s is None and (share := (at_hub > cut_out).mean()) > 0.005:
        warnings.append(
            WIND_BEYOND_CURVE(
                f"The power curve ends at {cut_out:g} m/s. The wind is stronger {share * 100:.1f} % of the time, and "
                "the turbine is then taken to stand still. If it runs on, set wind.cut_out_m_per_s.",
                "wind.cut_out_m_per_s",
            )
        )
    return wind.output_kw(at_hub, curve, cut_out, _air_density(section, files, year, warnings)), year
