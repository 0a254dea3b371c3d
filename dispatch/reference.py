"""The simulator in plain NumPy, written to be read beside docs/models.md. Each array holds all designs.

It shares no dispatch code with the compiled back end, so that each checks the other.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatch.system import Designs, Operation, System, Trace, Yearly, battery_renewal
from models.ageing.interface import Step
from models.ageing.states import flatten, unflatten
from models.units import DAYS_PER_YEAR, ROUNDING, Floats

Flags = NDArray[np.bool_]


class Flows(NamedTuple):
    generator_kw: Floats
    inverter_kw: Floats
    charger_kw: Floats
    charge_kw: Floats
    discharge_kw: Floats
    unserved_kw: Floats
    spilled_kw: Floats


class Batteries:
    """The battery of each design, as it is now."""

    def __init__(self, system: System, designs: Designs) -> None:
        self.system, self.designs, self.model = system, designs, system.battery.ageing
        self.present = designs.capacity_kwh > 0
        self.stored_kwh = designs.soc_initial * designs.capacity_kwh
        self.soh = np.ones(designs.size)
        self.wear = np.zeros(designs.size)
        self.installed_day = np.zeros(designs.size)
        self.first_life_days = np.full(designs.size, np.nan)
        self.replaced_at_days: list[list[float]] = [[] for _ in range(designs.size)]
        self.state = self.model.new(self.soc)

    @property
    def capacity_kwh(self) -> Floats:
        return self.soh * self.designs.capacity_kwh

    @property
    def soc(self) -> Floats:
        return self.stored_kwh / np.where(self.present, self.capacity_kwh, 1.0)

    def can_deliver_kw(self) -> Floats:
        above_floor_kwh = self.stored_kwh - self.designs.soc_min * self.capacity_kwh
        return self._limited(above_floor_kwh * self.system.battery.discharge_efficiency)

    def can_absorb_kw(self, up_to_soc: Floats) -> Floats:
        room_kwh = up_to_soc * self.capacity_kwh - self.stored_kwh
        return self._limited(room_kwh / self.system.battery.charge_efficiency)

    def _limited(self, bus_kwh: Floats) -> Floats:
        limit_kw = self.system.battery.max_c_rate * self.designs.capacity_kwh
        return np.minimum(np.maximum(bus_kwh / self.system.step_hours, 0.0), limit_kw)

    def shed_above_ceiling(self) -> Floats:
        """Lose, and return, the energy that no longer fits."""
        lost_kwh = np.maximum(self.stored_kwh - self.designs.soc_max * self.capacity_kwh, 0.0)
        self.stored_kwh = self.stored_kwh - lost_kwh
        return lost_kwh

    def run(self, flows: Flows, t: int) -> Floats:
        """Charge or discharge through step `t` of the series, and return the EFC that this took."""
        system, battery, soc_from = self.system, self.system.battery, self.soc
        gain_kw = battery.charge_efficiency * flows.charge_kw - flows.discharge_kw / battery.discharge_efficiency
        self.stored_kwh = self.stored_kwh + gain_kw * system.step_hours
        temperature_c, heat = system.battery_temperature_c[t], system.heat[t]
        step = Step(soc_from, self.soc, self.soh, system.step_hours, temperature_c, heat)
        self.state = self.model.advance(self.state, step)
        return np.abs(step.soc_to - soc_from) * self.soh / 2  # type: ignore[no-any-return]

    def review(self, day: int) -> Floats:
        """Update health after `day` whole days. Return when each life ended; infinity if it goes on."""
        self.state, soh, wear = self.model.review(self.state, np.floor(day - self.installed_day))
        share_of_day = (1 - self.wear) / np.maximum(wear - self.wear, ROUNDING)
        worn_out = np.where(wear >= 1 - ROUNDING, day - 1 + np.minimum(share_of_day, 1.0), np.inf)
        too_old = self.installed_day + self.system.battery.calendar_life_years * DAYS_PER_YEAR
        ended = np.minimum(worn_out, np.where(too_old <= day + ROUNDING, too_old, np.inf))
        self.soh, self.wear = np.where(self.present, soh, 1.0), np.where(self.present, wear, 0.0)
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


def dispatch(
    system: System, designs: Designs, batteries: Batteries, load_kw: float, renewable_kw: Floats, ran: Flags
) -> Flows:
    """One step. `ran` says whether each generator ran in the step before."""
    inverter, generator = system.inverter, system.generator
    can_deliver_kw = batteries.can_deliver_kw()
    can_absorb_kw = batteries.can_absorb_kw(designs.soc_max)

    # Renewables, then the battery, then the generator.
    short_kw = load_kw - np.minimum(inverter.efficiency * (renewable_kw + can_deliver_kw), inverter.kw)
    runs = short_kw > system.negligible_kw
    wanted_kw = short_kw
    if generator.setpoint_soc is not None:
        setpoint = np.minimum(generator.setpoint_soc, designs.soc_max)
        bus_wants_kw = batteries.can_absorb_kw(setpoint) - renewable_kw
        wanted_kw = np.where(
            bus_wants_kw > 0,
            load_kw + np.minimum(bus_wants_kw / inverter.charger_efficiency, inverter.charger_kw),
            load_kw - np.minimum(-bus_wants_kw * inverter.efficiency, inverter.kw),
        )
        below_setpoint = batteries.present & (batteries.soc < setpoint - ROUNDING)
        runs |= ran & below_setpoint & (wanted_kw > system.negligible_kw)
    generator_kw = np.where(
        runs, np.clip(wanted_kw, generator.min_load * designs.generator_kw, designs.generator_kw), 0.0
    )
    unserved_kw = np.where(short_kw - generator_kw > system.negligible_kw, short_kw - generator_kw, 0.0)

    # The generator's excess first displaces discharge, then charges, then spills.
    inverter_kw = np.maximum(load_kw - unserved_kw - generator_kw, 0.0)
    excess_kw = np.maximum(generator_kw - load_kw, 0.0)
    room_kw = np.maximum(can_absorb_kw - renewable_kw, 0.0) / inverter.charger_efficiency
    charger_kw = np.minimum(np.minimum(excess_kw, inverter.charger_kw), room_kw)

    surplus_kw = renewable_kw + charger_kw * inverter.charger_efficiency - inverter_kw / inverter.efficiency
    charge_kw = np.minimum(np.maximum(surplus_kw, 0.0), can_absorb_kw)
    discharge_kw = np.minimum(np.maximum(-surplus_kw, 0.0), can_deliver_kw)
    spilled_kw = np.maximum(surplus_kw - charge_kw, 0.0) + excess_kw - charger_kw
    return Flows(generator_kw, inverter_kw, charger_kw, charge_kw, discharge_kw, unserved_kw, spilled_kw)


def _add_step(yearly: Yearly, year: int, flows: Flows, ran: Flags, efc: Floats, hours: float) -> None:
    runs = flows.generator_kw > 0
    yearly.unserved_kwh[:, year] += flows.unserved_kw * hours
    yearly.unserved_hours[:, year] += (flows.unserved_kw > 0) * hours
    yearly.generator_kwh[:, year] += flows.generator_kw * hours
    yearly.generator_hours[:, year] += runs * hours
    yearly.generator_starts[:, year] += runs & ~ran
    yearly.spilled_kwh[:, year] += flows.spilled_kw * hours
    yearly.battery_efc[:, year] += efc


def simulate(system: System, designs: Designs, trace: bool = False) -> Operation:
    """Run all designs through the project, and on until each one's first battery is worn out."""
    batteries = Batteries(system, designs)
    yearly = Yearly(*np.zeros((len(Yearly._fields), designs.size, system.years)))
    rows = np.zeros((system.steps if trace else 0, len(Trace._fields)))
    ran = np.zeros(designs.size, dtype=bool)
    life_used = np.zeros(designs.size)

    for day, pv_health in enumerate(system.pv_health_by_day):
        year = day // DAYS_PER_YEAR
        fade_loss_kwh = batteries.shed_above_ceiling()
        for step in range(day * system.steps_per_day, (day + 1) * system.steps_per_day):
            t = step % len(system.load_kw)
            pv_kw = designs.pv_kwp * pv_health * system.pv_kw_per_kwp[t]
            wind_kw = designs.wind_count * system.turbine_kw[t]
            flows = dispatch(system, designs, batteries, system.load_kw[t], pv_kw + wind_kw, ran)
            efc = batteries.run(flows, t)
            if year < system.years:
                _add_step(yearly, year, flows, ran, efc, system.step_hours)
            if step < len(rows):
                rows[step] = [each[0] for each in (*flows, batteries.stored_kwh, batteries.soh, fade_loss_kwh)]
                fade_loss_kwh = np.zeros(designs.size)
            ran = flows.generator_kw > 0

        ended_day = batteries.review(day + 1)
        if year < system.years:
            yearly.soh[:, year], yearly.stored_kwh[:, year] = batteries.soh, batteries.stored_kwh
        batteries.replace(ended_day)
        if day + 1 == system.days:
            life_used = batteries.model.life_used(batteries.state)
        if day + 1 >= system.days and not np.isnan(batteries.first_life_days[batteries.present]).any():
            break

    renewal = battery_renewal(system, batteries.replaced_at_days, batteries.first_life_days, life_used)
    life_years = batteries.first_life_days / DAYS_PER_YEAR
    return Operation(yearly, life_years, renewal, Trace(*rows.T) if trace else None)
