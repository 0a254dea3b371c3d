"""The highest power that a design was checked for."""

from dataclasses import dataclass

import numpy as np

from dispatch.system import Designs
from sizing.site.need import Need


@dataclass(frozen=True)
class Peak:
    """In the year of the largest load. On a grid it is that of the critical load in an outage."""

    kw: float
    surge_kw: float | None
    """With the largest start. None where no start is known."""
    needs_generator: bool
    """Whether the battery and the inverter carry it only with the generator's help."""


def peak_of(need: Need, design: Designs) -> Peak | None:
    """None where nothing is asked of the design, as on a grid that never fails."""
    if not need.peak_kw:
        return None
    lacks_kw, *_ = need.shortfalls_kw(design.inverter_kw, np.full(1, np.inf), np.zeros(1), design.capacity_kwh)
    return Peak(need.peak_kw, need.surge_kw or None, bool(design.generator_kw[0] and lacks_kw[0]))
