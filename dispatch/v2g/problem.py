"""The inputs of a car's plan, and the bounds on what any plan can reach."""

import math
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from dispatch.prices import ExcessCharge, PeakCharge
from models.units import HOURS_PER_YEAR, Flags, Floats

TAPER_DROP = 0.9
"""The share of the charging power that is gone at full."""


@dataclass(frozen=True, eq=False)
class ChargingProblem:
    """The car, the charger, the house and the prices over a period.

    Arrays have an entry for each step. Powers are on the grid's side, and energies in the cells.
    """

    step_hours: float
    capacity_kwh: float
    floor_kwh: float
    ceiling_kwh: float
    initial_kwh: float
    final_kwh: float
    """The plan must end with at least this."""
    charge_kw: float
    discharge_kw: float
    efficiency: float
    taper_from_soc: float | None
    import_kw: float
    export_kw: float
    temperature_c: float
    buy: Floats
    sell: Floats
    load_kw: Floats
    pv_kw: Floats
    plugged: Floats
    """It is 1 while the car is at home, and otherwise 0."""
    drive_kwh: Floats
    target_kwh: Floats
    """The energy that is wanted at the end of the step before a departure. It is 0 in other steps."""
    min_kw: float = 0.0
    """A step's power, either way, is 0 or at least this."""
    standby_kw: float = 0.0
    """This is drawn on the grid's side in each step in which the charger runs."""
    may_curtail: bool = True
    """Whether PV is curtailed where that pays, and not only at the export limit."""
    sells: Literal["any", "solar", "none"] = "any"
    """Which stored energy may go to the grid."""
    solar_kwh: float = 0.0
    """The part of `initial_kwh` that came from the house's PV."""
    peaks: tuple[PeakCharge, ...] = ()
    excesses: tuple[ExcessCharge, ...] = ()

    @property
    def steps(self) -> int:
        return len(self.buy)

    @property
    def years(self) -> float:
        return self.steps * self.step_hours / HOURS_PER_YEAR

    @property
    def has_house(self) -> bool:
        return bool(self.load_kw.any() or self.pv_kw.any())

    @property
    def is_metered(self) -> bool:
        """Whether the meter sees more than the charger's own power, or bills more than each step's price."""
        return bool(self.has_house or self.standby_kw or self.peaks or self.excesses)

    def part(self, start: int, stop: int, initial_kwh: float, final_kwh: float) -> "ChargingProblem":
        """Return the problem of some of the steps, without the charges that span many. `with_charges_of` adds those."""
        arrays: dict[str, Any] = {
            each.name: values[start:stop]
            for each in fields(self)
            if isinstance(values := getattr(self, each.name), np.ndarray)
        }
        return replace(self, **arrays, initial_kwh=initial_kwh, final_kwh=final_kwh, peaks=(), excesses=())

    def with_charges_of(self, whole: "ChargingProblem", start: int, past_kw: Floats) -> "ChargingProblem":
        """Add the charges of `whole` to its part from `start`, after the flows `past_kw` at the meter.

        Later steps are taken to have the lowest peak that the car could give them, and the house's own energy.
        """
        stop = start + self.steps
        house_kw = (whole.load_kw - whole.pv_kw)[start:]
        lowest_kw = np.append(past_kw, house_kw - whole.most_discharge_kw[start:])
        usual_kwh = np.append(past_kw, np.maximum(house_kw, -whole.export_kw)) * whole.step_hours
        peaks = [peak.part(start, stop, lowest_kw) for peak in whole.peaks]
        excesses = [excess.part(start, stop, usual_kwh) for excess in whole.excesses]
        return replace(
            self,
            peaks=tuple(peak for peak in peaks if len(peak.steps)),
            excesses=tuple(excess for excess in excesses if excess.runs),
        )

    @cached_property
    def deficit_kw(self) -> Floats:
        return np.maximum(self.load_kw - self.pv_kw, 0)

    @cached_property
    def spare_sun_kw(self) -> Floats:
        """The PV that charging can use. There is none where it pays to curtail it and buy."""
        spare_kw = np.maximum(self.pv_kw - self.load_kw - self.standby_kw, 0)
        return np.where(self.buy < 0, 0.0, spare_kw) if self.may_curtail else spare_kw

    @cached_property
    def most_house_kw(self) -> Floats:
        """The load less the PV, with as much curtailed as may be."""
        return self.load_kw if self.may_curtail else np.maximum(self.load_kw - self.pv_kw, -self.export_kw)

    def _usable(self, room_kw: Floats, rated_kw: float) -> Floats:
        most_kw = self.plugged * np.clip(room_kw, 0, rated_kw)
        return np.where(most_kw < self.min_kw, 0.0, most_kw)

    @cached_property
    def most_charge_kw(self) -> Floats:
        return self._usable(self.import_kw + self.pv_kw - self.load_kw - self.standby_kw, self.charge_kw)

    @cached_property
    def most_discharge_kw(self) -> Floats:
        room_kw = self.deficit_kw if self.sells == "none" else self.export_kw + self.most_house_kw
        return self._usable(np.where(room_kw > 0, room_kw + self.standby_kw, 0.0), self.discharge_kw)

    @cached_property
    def needs_binaries(self) -> Flags:
        """Whether flowing both ways at once would pay in each step, as where a price is negative or selling beats
        buying.
        """
        if self.is_metered:
            return (np.minimum(self.buy, self.sell) < 0) | (self.sell > self.buy)
        return (self.buy < self.efficiency**2 * self.sell) & (self.plugged > 0)

    @cached_property
    def has_binaries(self) -> Flags:
        """The steps whose cost is not convex in the charger's power."""
        return self.needs_binaries | bool(self.min_kw or self.standby_kw)

    @property
    def taper(self) -> tuple[float, float]:
        """The intercept and the slope of the limit on charging, in the energy at the step's end.

        That errs on the slow side.
        """
        if self.taper_from_soc is None:
            return self.charge_kw, 0.0
        slope = TAPER_DROP * self.charge_kw / (1 - self.taper_from_soc)
        return self.charge_kw + slope * self.taper_from_soc, slope / self.capacity_kwh

    @cached_property
    def top_kwh(self) -> float:
        """The level at which charging stops: the ceiling, or where the taper falls below the least power."""
        intercept_kw, kw_per_kwh = self.taper
        return (
            min(self.ceiling_kwh, (intercept_kw - self.min_kw) / kw_per_kwh)
            if kw_per_kwh and self.min_kw
            else self.ceiling_kwh
        )

    @property
    def least_gain_kwh(self) -> float:
        return self.min_kw * self.efficiency * self.step_hours

    @cached_property
    def most_gain_kwh(self) -> Floats:
        return self.efficiency * self.step_hours * self.most_charge_kw

    def tapered_kwh(self, stored_kwh: Any) -> Any:
        """Return the most that the taper lets the battery hold after one step of charging from `stored_kwh`."""
        intercept_kw, kw_per_kwh = self.taper
        gain = self.efficiency * self.step_hours
        return (stored_kwh + gain * intercept_kw) / (1 + gain * kw_per_kwh)

    def charged(self, stored_kwh: float, step: int) -> float:
        """Return the energy after a step of charging flat out, which leaves the least power's worth for each step still
        needed.
        """
        least = self.least_gain_kwh
        room = self.top_kwh - stored_kwh
        most = min(self.most_gain_kwh[step], self.tapered_kwh(stored_kwh) - stored_kwh, room)
        if most <= 0 or most < least - 1e-9:
            return stored_kwh
        if least:
            later = math.ceil(room / most - 1e-9) - 1
            if (later + 1) * least <= room and np.count_nonzero(self.most_charge_kw[step + 1 :][:later]) == later:
                most = min(most, room - later * least)
        return float(stored_kwh + most)

    @cached_property
    def fullest_kwh(self) -> Floats:
        """The energy at each step's end if the car always charges flat out."""
        stored = self.initial_kwh
        path = np.empty(self.steps)
        for step, drive_kwh in enumerate(self.drive_kwh.tolist()):
            stored = path[step] = max(self.charged(stored, step) - drive_kwh, 0.0)
        return path

    @cached_property
    def highest_kwh(self) -> Floats:
        """The most that any plan holds. With a least power, one that waits can end up fuller than one that does not."""
        return np.maximum(self.fullest_kwh, self.top_kwh) if self.min_kw else self.fullest_kwh

    @cached_property
    def driven_kwh(self) -> Floats:
        """The trips, as far as the battery can carry them."""
        return np.asarray(np.minimum(self.drive_kwh, np.append(self.initial_kwh, self.fullest_kwh[:-1])))

    @cached_property
    def lowest_kwh(self) -> Floats:
        """The floor and the targets, as far as they can be met.

        So no problem is infeasible, and one that falls short charges flat out.
        """
        wanted = np.maximum(self.target_kwh, self.floor_kwh)
        wanted[-1] = max(wanted[-1], self.final_kwh)
        return np.asarray(np.minimum(wanted, self.fullest_kwh))

    @cached_property
    def needed_kwh(self) -> Floats:
        """The least from which charging flat out still meets all that follows."""
        intercept_kw, kw_per_kwh = self.taper
        gain = self.efficiency * self.step_hours
        path = self.lowest_kwh.copy()
        for step in range(self.steps - 1, 0, -1):
            most_kw = max(min(self.most_charge_kw[step], intercept_kw - kw_per_kwh * path[step]), 0.0)
            path[step - 1] = max(path[step - 1], path[step] + self.driven_kwh[step] - gain * most_kw)
        return np.minimum(path, self.fullest_kwh)
