"""The totals and the warnings that `inspect` gives for each kind of file, over its rows as they are."""

from datetime import UTC
from typing import Any

import numpy as np
import pandas as pd

from models import pv
from models.units import HOURS_PER_YEAR
from sizing.errors import InputError
from sizing.notices import Code, Notice
from sizing.readers.load import read_load
from sizing.readers.load.appliances import peaks_of
from sizing.readers.load.two_way import read_two_way
from sizing.readers.meter import EXISTING_PANELS, read_pv
from sizing.readers.meter.bills import ASSUMED_SHAPE
from sizing.readers.prices import read_prices
from sizing.readers.series.column import FileSeries
from sizing.readers.series.plausible import negative_load, odd_load, odd_prices
from sizing.readers.series.recording import VALUE, Recording
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.readers.weather import plausible, read_weather
from sizing.readers.weather.components import COMPONENTS, whole_sky
from sizing.readers.weather.weather import COLUMNS

Reading = tuple[Recording, dict[str, Any], list[Notice]]
"""A recording whose first column is its main one, with its facts and warnings."""


NO_POSITION = Code("no-position", "A weather file does not say where it is.")
NO_IRRADIANCE = Code("no-irradiance", "A weather file has no irradiance, so it cannot drive PV.")


NOT_READY_FOR_SIZING = Code("not-ready-for-sizing", "A file can be read, but a sizing study would refuse it.")


def values_as_read(recording: Recording) -> pd.DataFrame:
    """Return a recording's values as the file has them, with NaN for each that is missing."""
    data = recording.data if recording.as_read is None else recording.as_read
    return data.where(np.isfinite(data))


def total_of(recording: Recording, column: str) -> float | None:
    """Return a column's sum over time, such as the kWh of a column in kW, or None if there is no such column."""
    if recording.total is not None and list(recording.data) == [column] == [VALUE]:
        return recording.total
    data = values_as_read(recording)
    return float(data[column].sum() * recording.step_minutes / 60) if column in data else None


def weather_facts(source: File, options: Options) -> Reading:
    """Read a weather file, and return its totals, its means and its warnings."""
    weather = read_weather(source, options)
    recording = weather.recording
    name = source.name
    data = values_as_read(recording)
    warnings: list[Notice] = []
    facts = {
        f"{key}_kwh_per_m2": (total := total_of(recording, key)) and total / 1000
        for key in ("ghi", "dni", "dhi", "poa_global")
    }
    facts |= {
        "pv_kwh_per_kwp": total_of(recording, "pv_kw_per_kwp"),
        "energy_kwh": total_of(recording, "turbine_kw")
        or ((total := total_of(recording, "pv_kw_per_kwp")) and total * weather.pv_kwp),
        "mean_temperature_c": data["temp_air"].mean() if "temp_air" in data else None,
        "mean_wind_m_per_s": data["wind_speed"].mean() if "wind_speed" in data else None,
        "wind_height_m": weather.wind_height_m if "wind_speed" in data else None,
        "latitude_deg": weather.latitude_deg,
        "longitude_deg": weather.longitude_deg,
    }
    if "ghi" not in data and {"dni", "dhi"} <= set(data):
        warnings.append(NO_POSITION(weather.where_is_it(), "weather.latitude_deg"))
    elif "ghi" in data:
        ghi = data["ghi"].fillna(0).to_numpy()
        times = weather.sun_times(recording.times)
        warnings += plausible.dim_sun(name, ghi)
        if weather.latitude_deg is None or weather.longitude_deg is None:
            warnings.append(NO_POSITION(weather.where_is_it(), "weather.latitude_deg"))
        else:
            stamps_key = "--stamps" if recording.format == "table" else None
            sun = pv.sun_position(times, weather.latitude_deg, weather.longitude_deg)
            warnings += plausible.sun_out_of_place(
                name, ghi, times, weather.longitude_deg, UTC, "--timezone", stamps_key
            )
            warnings += plausible.sun_at_night(name, ghi, sun["elevation"].to_numpy())
            light = data[[key for key in COMPONENTS if key in data and data[key].notna().any()]]
            if (whole := light.notna().all(axis=1).to_numpy()).any() and "ghi" in light:
                whole_sky(name, light[whole], sun[whole], warnings)
    elif not {"poa_global", "pv_kw_per_kwp", "turbine_kw"} & set(data):
        warnings.append(
            NO_IRRADIANCE(f"{name} has no irradiance (GHI), so it cannot drive PV. Download it with that column.")
        )
    if "wind_speed" in data:
        warnings += plausible.steady_wind(name, data["wind_speed"].dropna().to_numpy())
    return recording.showing({key: key for key in COLUMNS if key in data}), facts, warnings


def _power_facts(series: FileSeries, name: str) -> tuple[Recording, dict[str, Any]]:
    """Return the facts of a series of power. A typical day or week also has the energy of its year."""
    recording = series.recording
    power_kw = values_as_read(recording)[VALUE].dropna()
    highest_kw = power_kw if recording.highest is None else recording.highest
    facts = {"column": series.column, "unit": series.unit.name, "energy_kwh": total_of(recording, VALUE)}
    facts |= {"mean_kw": power_kw.mean(), "peak_kw": highest_kw.max()}
    if recording.as_read is not None:
        facts["annual_kwh"] = recording.data[VALUE].mean() * HOURS_PER_YEAR
    if series.appliances:
        facts["together_kw"] = peaks_of(series.appliances, np.ones(12)).by_minute_kw.max()
    return recording.showing({VALUE: name}), facts


def _export_facts(source: File, options: Options, load: FileSeries) -> dict[str, Any]:
    """Return both of a meter's totals as a site with panels would read them, if the file plainly has exports."""
    is_negative_at_times = (load.recording.data[VALUE] < 0).any()
    if not (is_negative_at_times or any(notice.key == EXISTING_PANELS for notice in load.recording.warnings)):
        return {}
    try:
        meter = read_two_way(source, options, [], also_gives_pv=True)
    except InputError:  # The load itself can be read, and a study that needs the exports says what is wrong.
        return {}
    if meter.exports is None:
        return {}
    return {
        "import_kwh": total_of(meter.imports.recording, VALUE),
        "export_kwh": total_of(meter.exports.recording, VALUE),
    }


def load_facts(source: File, options: Options) -> Reading:
    """Read a load, and return its energy, its peak and its warnings."""
    series = read_load(source, options)
    recording, facts = _power_facts(series, "load_kw")
    facts |= _export_facts(source, options, series)
    load_kw = values_as_read(recording)["load_kw"].dropna()
    warnings = list(odd_load(source.name, load_kw.to_numpy(), recording.format, "--unit"))
    if negative := negative_load(source.name, load_kw):
        warnings.append(NOT_READY_FOR_SIZING(f"Not ready for sizing: {negative}"))
    if series.periods is not None:
        warnings.append(
            ASSUMED_SHAPE(
                f"{source.name} has totals only, shown as even power. A study spreads them by load.profile, "
                'which is "household" unless you set it.'
            )
        )
    return recording, facts, warnings


def generation_facts(source: File, options: Options) -> Reading:
    """Read the output of panels, and return its energy and its peak."""
    return *_power_facts(read_pv(source, options), "generation_kw"), []


def price_facts(source: File, options: Options) -> Reading:
    """Read prices, and return their mean, their range and their warnings."""
    series = read_prices(source, options)
    per_mwh = values_as_read(series.recording)[VALUE].dropna() * 1000
    facts = {"column": series.column, "unit": series.unit, "negative_steps": int((per_mwh < 0).sum())}
    facts |= {f"{name}_price_per_mwh": per_mwh.agg(name) for name in ("mean", "min", "max")}
    warnings = list(odd_prices(source.name, per_mwh.to_numpy() / 1000, "--unit"))
    return series.recording.showing({VALUE: "price_per_kwh"}), facts, warnings
