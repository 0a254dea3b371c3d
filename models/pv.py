"""Work out the PV output for each kWp, with pvlib."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from models.units import DAYS_PER_YEAR, ROUNDING, Floats


@dataclass(frozen=True)
class PvArray:
    """The orientation and the losses of an array of panels."""

    tilt_deg: float
    azimuth_deg: float
    albedo: float
    power_change_per_c: float
    losses: Floats | float
    """This is one share, or one for each row of the weather."""


def sun_position(times: pd.DatetimeIndex, latitude_deg: float, longitude_deg: float) -> pd.DataFrame:
    """Return pvlib's position of the sun at each time."""
    from pvlib import solarposition

    position: pd.DataFrame = solarposition.get_solarposition(times, latitude_deg, longitude_deg)
    return position


def output_kw_per_kwp(array: PvArray, weather: pd.DataFrame, sun: pd.DataFrame) -> Floats:
    """Return the DC output of new panels: Hay-Davies sky, reflection off the glass, Faiman and PVWatts.

    `weather` has pvlib's columns ghi, dni, dhi, temp_air and wind_speed (at 10 m), and `sun` has the same rows.
    """
    from pvlib import iam, irradiance

    zenith = sun["apparent_zenith"].to_numpy()
    azimuth = sun["azimuth"].to_numpy()
    day_of_year = pd.DatetimeIndex(sun.index).day_of_year.to_numpy()
    plane = irradiance.get_total_irradiance(
        array.tilt_deg,
        array.azimuth_deg,
        zenith,
        azimuth,
        dni=weather["dni"].to_numpy(),
        ghi=weather["ghi"].to_numpy(),
        dhi=weather["dhi"].to_numpy(),
        dni_extra=irradiance.get_extra_radiation(day_of_year),
        albedo=array.albedo,
        model="haydavies",
    )
    transmitted = iam.physical(irradiance.aoi(array.tilt_deg, array.azimuth_deg, zenith, azimuth))
    absorbed = plane["poa_direct"] * transmitted + plane["poa_diffuse"]
    return plane_output_kw_per_kwp(array, weather, plane["poa_global"], absorbed)


def plane_output_kw_per_kwp(array: PvArray, weather: pd.DataFrame, incident: Floats, absorbed: Floats) -> Floats:
    """Return the DC output from the irradiance on the array, in W/m2, before and after reflection."""
    from pvlib import pvsystem, temperature

    cell_c = temperature.faiman(incident, weather["temp_air"].to_numpy(), weather["wind_speed"].to_numpy())
    dc_kw = pvsystem.pvwatts_dc(absorbed, cell_c, 1.0, array.power_change_per_c)
    return np.asarray(np.maximum(dc_kw, 0.0) * (1 - array.losses))


def health_by_day(days: int, degradation_per_year: float, life_years: float, first_age_years: float = 0.0) -> Floats:
    """Return the panels' output over that of new ones. It drops on each birthday, until they are replaced.

    Panels that are already past their life on the first day are replaced on that day.
    """
    years = np.arange(days) / DAYS_PER_YEAR + ROUNDING
    age_years = (years + min(first_age_years, life_years)) % life_years
    return np.asarray((1 - degradation_per_year) ** np.floor(age_years))
