"""What a design must meet."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from dispatch.system import Allowance
from models.units import ROUNDING, Floats
from sizing.site.build import Site
from sizing.site.need import Need

UNSERVED_OBJECTIVES = {"unserved_kwh", "unserved_fraction"}


@dataclass(frozen=True)
class Limits:
    unserved_fraction: float
    generator_hours: float
    """Over the project."""
    need: Need

    def allowance(self, load_kwh: Floats | float) -> Allowance:
        """A design that passes it is surely outside the limits. `load_kwh` is that of the project."""
        return Allowance(self.unserved_fraction * load_kwh * (1 + ROUNDING), self.generator_hours * (1 + ROUNDING))

    def excess(self, records: pd.DataFrame | Mapping[str, Floats]) -> Floats:
        """Zero for a design within the limits, and larger the further it is outside."""
        unserved = np.asarray(records["unserved_fraction"]) - self.unserved_fraction
        hours = np.asarray(records["generator_hours"])
        overload = np.asarray(records["overload_kw"]) / max(self.need.peak_kw, self.need.surge_kw, ROUNDING)
        return np.asarray(
            np.maximum(unserved, 0) + np.maximum(hours - self.generator_hours, 0) / (hours + 1) + overload
        )


def _need(site: Site) -> Need:
    grid, need = site.system.grid, site.need
    if grid is None:
        return need
    share = 0.0 if grid.down is None else grid.critical_share
    return replace(need, **{key: getattr(need, key) * share for key in ("peak_kw", "quiet_peak_kw", "surge_kw")})


def limits_of(site: Site, for_front: bool = False) -> Limits:
    search = site.scenario.search
    unserved, hours = search.max_unserved_fraction, search.max_generator_hours_per_year
    if unserved is None:
        unserved = 1.0 if for_front and UNSERVED_OBJECTIVES & set(search.objectives) else 0.0
    return Limits(unserved, math.inf if hours is None else hours * site.system.years, _need(site))
