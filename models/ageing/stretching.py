"""Change each model's own parameters so that, on the same use, its life is some factor longer."""

from collections.abc import Callable
from typing import Any

Parameters = dict[str, Any]
Stretch = Callable[[Parameters, float], Parameters]
"""It takes all of a model's parameters and the factor, and returns those that change."""


def scaling(**powers: float | str) -> Stretch:
    """Return a stretch that multiplies each parameter by the factor to its power.

    A name stands for minus that parameter's value.
    """

    def stretch(given: Parameters, factor: float) -> Parameters:
        return {
            key: given[key] * factor ** (-given[power] if isinstance(power, str) else power)
            for key, power in powers.items()
        }

    return stretch


def datasheet(given: Parameters, factor: float) -> Parameters:
    """Stretch a datasheet's cycles and its float life."""
    rows = [[depth, cycles * factor] for depth, cycles in given["cycles_by_depth"]]
    return {"cycles_by_depth": rows, "float_life_years": given["float_life_years"] * factor}


def wikner(given: Parameters, factor: float) -> Parameters:
    """Stretch the rates of Wikner's law, and those of a user's own bands."""
    bands = [row | {key: row[key] / factor for key in ("b", "d") if key in row} for row in given["bands"]]
    return {"rates": [rate / factor for rate in given["rates"]], "bands": bands}


_TIME = "time_exponent"
_CYCLES = "cycle_exponent"
naumann = scaling(k_ref_per_sqrt_s=-0.5, c_slope=-0.5, c_offset=-0.5)
schmalstieg = scaling(alpha_slope=-0.75, alpha_offset=-0.75, beta_voltage=-0.5, beta_offset=-0.5, beta_depth=-0.5)
xu = scaling(k_time_per_s=-1, k_depth_1=1, k_depth_3=1)
groot_2014 = scaling(low=-1, high=-1, floor=-1)
gasper_lfp = scaling(k_calendar=_TIME, k_cycle=_CYCLES, k_depth=_CYCLES, k_c_rate=_CYCLES)
gasper_nmc = scaling(k_calendar=_TIME, k_cycle=_CYCLES)
calibrated = scaling(calendar_loss=_TIME, cycling_loss=_CYCLES)
