"""Wind turbines: speed at the hub, then a power curve."""

from collections.abc import Sequence

import numpy as np

from models.units import Floats

PowerCurve = Sequence[tuple[float, float]]
"""Points of (m/s, W), by rising speed."""

TURBINES: dict[str, PowerCurve] = {
    # Southwest Windpower AIR X, as tabulated by Marquino (2016). The table stops at 15 m/s.
    "air-x": ((4.5, -25), (6.8, 25), (9, 100), (11.3, 250), (13.5, 450), (15, 500)),
}


def speed_at_hub(speed_m_per_s: Floats, measured_at_m: float, hub_m: float, shear_exponent: float) -> Floats:
    """The power law of wind shear."""
    return speed_m_per_s * float((hub_m / measured_at_m) ** shear_exponent)


def output_kw(speed_m_per_s: Floats, curve: PowerCurve, cut_out_m_per_s: float) -> Floats:
    """Linear between points and never negative. The last point's power holds up to the cut-out."""
    speeds, watts = np.array(curve, dtype=float).T
    power_kw = np.maximum(np.interp(speed_m_per_s, speeds, watts, left=0.0), 0.0) / 1000
    return np.where(speed_m_per_s > cut_out_m_per_s, 0.0, power_kw)
