"""Ripple aggressiveness, after Liu, Ivanco and Filipi (2015): the share of jerk's spectrum above a cutoff.

It depends heavily on the sampling step, so figures compare only at one step and one cutoff.
"""

from typing import Literal

import numpy as np

from models.units import Floats
from models.vehicle.power import Drive

STEP_S = 5.0
CUTOFF_HZ = 0.0437
"""What Carbacho (2020) derived. It is fixed, so that a trip's figure does not depend on its company."""
FEWEST_SAMPLES = 12
_STANDSTILL_M_PER_S = 1e-6
_TAPER = 0.1


def moving_speeds(drive: Drive, step_s: float) -> Floats:
    """Return the speeds resampled, without the standstills, and less their mean."""
    change = drive.acceleration_m_per_s2 * drive.seconds / 2
    at_edges = np.append(drive.speed_m_per_s - change, drive.speed_m_per_s[-1] + change[-1])
    edges = np.concatenate([[0], np.cumsum(drive.seconds)])
    speeds = np.interp(np.arange(0, edges[-1] + 1e-9, step_s), edges, at_edges)
    speeds = speeds[speeds > _STANDSTILL_M_PER_S]
    return np.asarray(speeds - speeds.mean() if len(speeds) else speeds)


def cutoff_hz(speeds: Floats, step_s: float, rule: Literal["amplitude", "variance"]) -> float:
    """Return the frequency below which lies 90 % of the speed's amplitude (Carbacho), or 99 % of its variance (Liu)."""
    exponent, share = (1, 0.9) if rule == "amplitude" else (2, 0.99)
    below = np.cumsum(np.abs(np.fft.rfft(speeds)) ** exponent)
    return float(np.fft.rfftfreq(len(speeds), step_s)[np.searchsorted(below, share * below[-1])])


def ripple_aggressiveness(speeds: Floats, step_s: float, cutoff: float) -> float:
    """Return the share of the jerk's amplitude spectrum that lies above the cutoff frequency."""
    jerk = np.diff(speeds, 2)
    # The ends are tapered, or the jump between them would pass for ripple.
    from_an_end = np.minimum(np.arange(len(jerk)), np.arange(len(jerk))[::-1]) + 0.5
    taper = np.sin(np.pi / 2 * np.minimum(from_an_end / (_TAPER * len(jerk)), 1)) ** 2
    amplitude = np.abs(np.fft.rfft(jerk * taper))
    total = amplitude.sum()
    return float(amplitude[np.fft.rfftfreq(len(jerk), step_s) > cutoff].sum() / total) if total > 1e-9 else 0.0
