"""Calendar and cycle fade of an NMC cell, after Schmalstieg et al. (2014).

    loss  = alpha days^0.75 + beta sqrt(Ah)                Ah counts both directions
    alpha = (alpha_slope V - alpha_offset) 1e6 exp(-activation_k / T)
    beta  = beta_voltage (Vmean - best_voltage_v)^2 + beta_offset + beta_depth depth

Depth and Vmean are those of each half cycle, from one reversal to the next. The cell was stored at 35 to 50 C,
and cycled at 35 C and 1C.
"""

from typing import Annotated, NamedTuple

import numpy as np
from annotated_types import Ge, Le

from models.ageing.half_cycles import OpenHalfCycle, counted_move, follow
from models.ageing.interface import About, EndOfLife, Health, Step, Tested
from models.elementwise import Value, formula, inverse_cube_root, maximum, scan, where
from models.units import ROUNDING, ZERO_CELSIUS_K, Floats

CELL_AH = 2.05
_VOLTS = (3.331, 3.491, 3.581, 3.627, 3.655, 3.697, 3.775, 3.869, 3.965, 4.073, 4.162)
_KNOTS = tuple(tenth / 10 for tenth in range(10))
_BENDS = tuple(np.diff(np.diff(_VOLTS) * 10, prepend=0.0).tolist())
_GAUSS = 0.6**0.5 / 2
Beta = Annotated[float, Ge(0), Le(1)]


class State(NamedTuple):
    """The calendar stress and the cycling stress so far, and the open half cycle."""

    calendar: Value
    """This is the calendar loss to the power of 4/3."""
    cycling_squared: Value
    half_cycle: OpenHalfCycle
    swept_volts: Value
    """Volts times SOC movement, in the open half cycle."""


@formula
def _bend(carry: tuple[Value, Value, Value], knot: float, bend: float) -> tuple[tuple[Value, Value, Value], float]:
    """Add one bend of the voltage curve. Two sums take turns, so that each term need not wait for the one before."""
    soc, this, other = carry
    return (soc, other, this + bend * maximum(soc - knot, 0.0)), 0.0


@formula
def volts(soc: Value) -> Value:
    """Return the cell's open-circuit voltage at an SOC."""
    _, one, other = scan(_bend, (soc, _VOLTS[0], 0.0), _KNOTS, _BENDS)[0]
    return one + other


class SchmalstiegNmc(NamedTuple):
    """The ageing model of Schmalstieg's NMC cell."""

    end_of_life_soh: EndOfLife = 0.8
    alpha_slope: Annotated[float, Ge(0), Le(100)] = 7.543
    alpha_offset: Annotated[float, Ge(-400), Le(400)] = 23.75
    activation_k: Annotated[float, Ge(5000), Le(20_000)] = 6976.0
    beta_voltage: Beta = 7.348e-3
    best_voltage_v: Annotated[float, Ge(2), Le(5)] = 3.667
    beta_offset: Beta = 7.6e-4
    beta_depth: Beta = 4.081e-3

    def about(self) -> About:
        return About("NMC", "Sanyo UR18650E, 2.05 Ah", "Schmalstieg et al. (2014)", Tested((35, 50), (35, 35), (1, 1)))

    def heat(self, temperature_c: Floats) -> Floats:
        """Return the temperature's factor on the calendar stress of an hour."""
        return np.asarray((1e6 * np.exp(-self.activation_k / (temperature_c + ZERO_CELSIUS_K))) ** (4 / 3) / 24)

    def new(self, soc: Value) -> State:
        return State(0.0, 0.0, OpenHalfCycle(0.0, 0.0), 0.0)

    def advance(self, state: State, step: Step) -> State:
        # The step's mean voltage by Gauss's three points; its spread corrects the mean of the 4/3 power.
        middle = 0.5 * (step.soc_from + step.soc_to)
        move = step.soc_to - step.soc_from
        early = volts(middle - _GAUSS * move)
        late = volts(middle + _GAUSS * move)
        mean_v = 5 / 18 * (early + late) + 4 / 9 * volts(middle)
        x = maximum(self.alpha_slope * mean_v - self.alpha_offset, 0.01)
        variance = 5 / 36 * (self.alpha_slope * (late - early)) ** 2
        calendar = step.heat * step.hours * inverse_cube_root(x) ** 2 * (x * x + 2 / 9 * variance)

        still_open, ended = follow(state.half_cycle, step)
        off_best = state.swept_volts / maximum(ended.depth, ROUNDING) - self.best_voltage_v
        beta = self.beta_voltage * off_best * off_best + self.beta_offset + self.beta_depth * ended.depth
        cycling = where(ended.is_over, beta * beta * (2.0 * CELL_AH) * ended.efc, 0.0)
        swept = where(ended.is_over, 0.0, state.swept_volts) + mean_v * abs(counted_move(step))
        return State(state.calendar + calendar, state.cycling_squared + cycling, still_open, swept)

    def review(self, state: State, age_days: Value) -> Health:
        root = np.sqrt(state.calendar)
        loss = root * np.sqrt(root) + np.sqrt(state.cycling_squared)
        return Health(state, 1.0 - loss, loss / (1.0 - self.end_of_life_soh))

    def life_used(self, state: State) -> Value:
        """Solve for the life by Newton's method.

        With y the fourth root of life over age, calendar y^3 + cycling y^2 is the loss at end of life.
        """
        calendar = state.calendar**0.75
        cycling = np.maximum(np.sqrt(state.cycling_squared), ROUNDING)
        loss = 1 - self.end_of_life_soh
        y = np.minimum(np.sqrt(loss / cycling), np.cbrt(loss / np.maximum(calendar, ROUNDING**2)))
        for _ in range(8):
            y = y - (calendar * y**3 + cycling * y**2 - loss) / (3 * calendar * y**2 + 2 * cycling * y)
        return y**-4

    def calendar_share(self, state: State) -> Value:
        return state.calendar**0.75 / (1 - self.review(state, 0.0).soh)
