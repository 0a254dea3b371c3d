"""Each design's battery: what it can take and give, and how it ages."""

import numpy as np

from dispatch.system import Designs, System
from models.ageing.interface import Step, flatten, unflatten
from models.elementwise import Value
from models.units import ROUNDING, Floats


class Batteries:
    """The battery of each design, as it is now."""

    def __init__(self, system: System, designs: Designs) -> None:
        self.system = system
        self.designs = designs
        self.model = system.battery.ageing
        self.present = designs.capacity_kwh > 0
        self.stored_kwh = designs.soc_initial * designs.capacity_kwh
        self.soh = np.ones(designs.size)
        self.wear = np.zeros(designs.size)
        self.installed_day = np.zeros(designs.size)
        self.first_life_days = np.full(designs.size, np.nan)
        self.replaced_at_days: list[list[float]] = [[] for _ in range(designs.size)]
        self.state = self.model.new(self.soc)
        self.own_kw = np.zeros(designs.size)
        """The power that each battery could give for one step, from what it stored of the site's own generation."""
        self.passing_in_kw: Value = 0.0
        self.passing_out_kw: Value = 0.0
        """In this step, a meter's counterflow takes this much of the battery's power."""

    @property
    def capacity_kwh(self) -> Floats:
        return self.soh * self.designs.capacity_kwh

    @property
    def soc(self) -> Floats:
        return self.stored_kwh / np.where(self.present, self.capacity_kwh, 1.0)

    def can_deliver_kw(self, usable_share: Value, down_to_soc: Value = 0.0) -> Floats:
        """Return the power that each battery can give the bus for a step, without going below `down_to_soc`."""
        battery = self.system.battery
        designs = self.designs
        floor = designs.soc_min + (1 - usable_share) * (designs.soc_max - designs.soc_min)
        above_floor_kwh = self.stored_kwh - np.maximum(floor, down_to_soc) * self.capacity_kwh
        return self._limited(above_floor_kwh * battery.discharge_efficiency, battery.max_c_rate, self.passing_out_kw)

    def can_absorb_kw(self, may_charge: Value, up_to_soc: Value = 1.0) -> Floats:
        """Return the power that each battery can take from the bus for a step, without going above `up_to_soc`."""
        battery = self.system.battery
        room_kwh = np.minimum(up_to_soc, self.designs.soc_max) * self.capacity_kwh - self.stored_kwh
        c_rate = battery.charge_c_rate * may_charge
        return self._limited(room_kwh / battery.charge_efficiency, c_rate, self.passing_in_kw)

    @property
    def deliverable_kwh(self) -> Floats:
        """The energy that each battery could deliver, were it emptied."""
        return np.asarray(self.stored_kwh * self.system.battery.discharge_efficiency)

    def flow_to_kw(self, deliverable_kwh: Value) -> Floats:
        """Return the charging power, or the negative discharging power, that reaches this level in one step."""
        gap_kw = (deliverable_kwh - self.deliverable_kwh) / self.system.step_hours
        return np.asarray(np.where(gap_kw > 0, gap_kw / self.system.battery.round_trip, gap_kw))

    def _limited(self, bus_kwh: Floats, c_rate: Value, in_use_kw: Value) -> Floats:
        limit_kw = c_rate * self.designs.capacity_kwh - in_use_kw
        return np.asarray(np.minimum(np.maximum(bus_kwh / self.system.step_hours, 0.0), limit_kw))

    def shed_above_ceiling(self) -> Floats:
        """Lose, and return, the energy that no longer fits."""
        lost_kwh = np.maximum(self.stored_kwh - self.designs.soc_max * self.capacity_kwh, 0.0)
        self.stored_kwh = self.stored_kwh - lost_kwh
        return lost_kwh

    def self_discharge(self) -> Floats:
        """Lose, and return, a day's share."""
        lost_kwh = self.stored_kwh * (1 - self.system.battery.kept_per_day)
        self.stored_kwh = self.stored_kwh - lost_kwh
        return lost_kwh

    def exchange(self, charge_kw: Floats, discharge_kw: Floats) -> None:
        """Charge or discharge for one step, with no ageing."""
        battery = self.system.battery
        gain_kw = battery.charge_efficiency * charge_kw - discharge_kw / battery.discharge_efficiency
        self.stored_kwh = self.stored_kwh + gain_kw * self.system.step_hours

    def count_own_energy(self, gain_kw: Value) -> None:
        """Count the site's own energy after a step. The load takes the grid's first, so only a lack of room cuts it."""
        above_floor_kwh = self.stored_kwh - self.designs.soc_min * self.capacity_kwh
        usable_kw = above_floor_kwh * self.system.battery.discharge_efficiency / self.system.step_hours
        self.own_kw = np.maximum(np.minimum(self.own_kw + gain_kw, usable_kw), 0.0)

    def run(self, charge_kw: Floats, discharge_kw: Floats, t: int) -> Floats:
        """Charge or discharge through step `t` of the series, and return the EFC that this took."""
        system = self.system
        soc_from = self.soc
        self.exchange(charge_kw, discharge_kw)
        temperature_c = system.battery_temperature_c[t]
        heat = system.heat[t]
        step = Step(soc_from, self.soc, self.soh, system.step_hours, temperature_c, heat)
        self.state = self.model.advance(self.state, step)
        return np.abs(step.soc_to - soc_from) * self.soh / 2  # type: ignore[no-any-return]

    def review(self, day: int) -> Floats:
        """Update health after `day` whole days. Return when each life ended; infinity if it goes on."""
        self.state, soh, wear = self.model.review(self.state, np.floor(day - self.installed_day))
        share_of_day = (1 - self.wear) / np.maximum(wear - self.wear, ROUNDING)
        worn_out = np.where(wear >= 1 - ROUNDING, day - 1 + np.minimum(share_of_day, 1.0), np.inf)
        too_old = self.installed_day + self.system.battery.calendar_life_days
        ended = np.minimum(worn_out, np.where(too_old <= day + ROUNDING, too_old, np.inf))
        self.soh = np.where(self.present, soh, 1.0)
        self.wear = np.where(self.present, wear, 0.0)
        return np.where(self.present, ended, np.inf)

    def replace(self, ended_day: Floats) -> None:
        """Put in new batteries, with the same stored energy, where a life has ended."""
        ended = np.isfinite(ended_day)
        self.first_life_days = np.where(ended, np.fmin(self.first_life_days, ended_day), self.first_life_days)
        in_project = ended_day < self.system.last_replacement_day
        for design in np.flatnonzero(in_project):
            self.replaced_at_days[design].append(float(ended_day[design]))
        self.installed_day = np.where(in_project, ended_day, self.installed_day)
        # A battery that dies later is not replaced, and its design has nothing more to tell.
        self.soh = np.where(ended, 1.0, self.soh)
        self.wear = np.where(ended, 0.0, self.wear)
        states = zip(flatten(self.model.new(self.soc)), flatten(self.state), strict=True)
        self.state = unflatten([np.where(in_project, new, old) for new, old in states], self.state)
