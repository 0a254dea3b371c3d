"""What a design must meet."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from dispatch.system import Allowance
from models.units import ROUNDING, Floats
from sizing.site.build import Site
from sizing.site.peak_requirement import PeakRequirement

UNSERVED_OBJECTIVES = {"unserved_kwh", "unserved_fraction"}


@dataclass(frozen=True)
class Limits:
    """The constraints of a search."""

    unserved_fraction: float
    generator_hours: float
    """The most hours over the whole project."""
    requirement: PeakRequirement
    autonomy_hours: float = 0.0

    def allowance(self, load_kwh: Floats | float) -> Allowance:
        """Return the totals at which the simulator may give a design up.

        A design that passes it is surely outside the limits. `load_kwh` is that of the project.
        """
        return Allowance(self.unserved_fraction * load_kwh * (1 + ROUNDING), self.generator_hours * (1 + ROUNDING))

    def excess(self, records: pd.DataFrame | Mapping[str, Floats]) -> Floats:
        """Return each design's constraint violation: zero within the limits, and larger the further it is outside."""
        unserved = np.asarray(records["unserved_fraction"]) - self.unserved_fraction
        hours = np.asarray(records["generator_hours"])
        overload = np.asarray(records["overload_kw"]) / max(
            self.requirement.peak_kw, self.requirement.surge_kw, ROUNDING
        )
        return np.asarray(
            np.maximum(unserved, 0)
            + np.maximum(hours - self.generator_hours, 0) / (hours + 1)
            + overload
            + self.lacking_autonomy(np.asarray(records["autonomy_hours"]))
        )

    def lacking_autonomy(self, autonomy_hours: Floats) -> Floats:
        """Return the share of the least autonomy that each design lacks."""
        lacking = 1 - autonomy_hours / self.autonomy_hours if self.autonomy_hours else np.zeros(len(autonomy_hours))
        return np.where(lacking > ROUNDING, lacking, 0.0)


def _peak_requirement(site: Site) -> PeakRequirement:
    grid = site.system.grid
    if grid is None:
        return site.requirement
    must_back_up = grid.down is not None or site.scenario.search.min_autonomy_hours
    return site.requirement.for_share(grid.critical_share if must_back_up else 0.0)


def limits_of(site: Site, for_front: bool = False) -> Limits:
    """Read the limits from the scenario. A front that trades unserved energy has no limit on it, unless one is set."""
    search = site.scenario.search
    unserved = search.max_unserved_fraction
    hours = search.max_generator_hours_per_year
    if unserved is None:
        unserved = 1.0 if for_front and UNSERVED_OBJECTIVES & set(search.objectives) else 0.0
    generator_hours = math.inf if hours is None else hours * site.system.years
    return Limits(unserved, generator_hours, _peak_requirement(site), search.min_autonomy_hours or 0.0)
