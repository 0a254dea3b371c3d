"""Work out a wind turbine's output: the speed at the hub, the density of the air, and then a power curve."""

from collections.abc import Sequence

import numpy as np

from models.units import ZERO_CELSIUS_K, Floats

PowerCurve = Sequence[tuple[float, float]]
"""A curve is points of (m/s, W), by rising speed."""

TURBINES: dict[str, PowerCurve] = {
    # Southwest Windpower AIR X, as tabulated by Marquino (2016). The table stops at 15 m/s.
    "air-x": ((4.5, -25), (6.8, 25), (9, 100), (11.3, 250), (13.5, 450), (15, 500)),
}

STANDARD_HEIGHT_M = 10.0
"""Weather stations measure the wind at this height."""
OPEN_LAND_SHEAR = 1 / 7
STANDARD_DENSITY_KG_PER_M3 = 1.225
"""This holds at sea level and 15 C. Power curves are stated for it."""

_DRY_AIR_J_PER_KG_K = 287.05
_LAPSE_C_PER_M = 0.0065


def speed_at_height(speed_m_per_s: Floats, measured_at_m: float, height_m: float, shear_exponent: float) -> Floats:
    """Return the wind's speed at another height, by the power law of wind shear."""
    return speed_m_per_s * float((height_m / measured_at_m) ** shear_exponent)


def air_density_kg_per_m3(altitude_m: float, temperature_c: Floats | float | None) -> Floats:
    """Return the density of dry air at the standard atmosphere's pressure, and its temperature if none is given."""
    from pvlib import atmosphere

    celsius = 15 - _LAPSE_C_PER_M * altitude_m if temperature_c is None else temperature_c
    return np.asarray(atmosphere.alt2pres(altitude_m) / (_DRY_AIR_J_PER_KG_K * (celsius + ZERO_CELSIUS_K)))


def output_kw(
    speed_m_per_s: Floats, curve: PowerCurve, cut_out_m_per_s: float, density_kg_per_m3: Floats | float
) -> Floats:
    """Return the power, which is linear between the curve's points and never negative.

    The last point's power holds up to the cut-out.

    The curve is read at the speed at which standard air carries the same power, as IEC 61400-12-1 does for turbines
    that limit their own power. So dense air never gives more than the curve's top.
    """
    speeds, watts = np.array(curve, dtype=float).T
    equivalent = speed_m_per_s * np.cbrt(density_kg_per_m3 / STANDARD_DENSITY_KG_PER_M3)
    power_kw = np.maximum(np.interp(equivalent, speeds, watts, left=0.0), 0.0) / 1000
    return np.where(speed_m_per_s > cut_out_m_per_s, 0.0, power_kw)
