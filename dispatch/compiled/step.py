"""One step of one design, with no branch. All flows are energies over the step, in kWh."""

from typing import NamedTuple

from dispatch.compiled.jit import inlined
from models.elementwise import maximum, minimum, where


class Shared(NamedTuple):
    """The same for all designs. Inverses are kept because division is slow."""

    step_hours: float
    negligible: float
    charge_efficiency: float
    per_charge_efficiency: float
    discharge_efficiency: float
    per_discharge_efficiency: float
    max_c_rate: float
    calendar_life_days: float
    inverter_limit: float
    inverter_efficiency: float
    per_inverter_efficiency: float
    charger_limit: float
    charger_efficiency: float
    per_charger_efficiency: float
    min_load: float


class Today(NamedTuple):
    """One design's sizes and limits, which hold for a day."""

    pv_kwp: float
    wind_count: float
    generator_min: float
    generator_max: float
    battery_limit: float
    floor: float
    ceiling: float
    setpoint: float
    nearly_setpoint: float
    per_capacity: float
    soh: float


class Flows(NamedTuple):
    generator: float
    inverter: float
    charger: float
    charge: float
    discharge: float
    unserved: float
    spilled: float


@inlined
def dispatch(
    shared: Shared,
    today: Today,
    setpoint_soc: float | None,
    load: float,
    renewable: float,
    stored: float,
    ran: bool,
) -> Flows:
    """The test on `setpoint_soc` is settled when compiling, so load following does not pay for it."""
    can_deliver = minimum(maximum(stored - today.floor, 0.0) * shared.discharge_efficiency, today.battery_limit)
    can_absorb = minimum(maximum(today.ceiling - stored, 0.0) * shared.per_charge_efficiency, today.battery_limit)

    short = load - minimum((renewable + can_deliver) * shared.inverter_efficiency, shared.inverter_limit)
    runs = short > shared.negligible
    wanted = short
    if setpoint_soc is not None:
        to_setpoint = maximum(today.setpoint - stored, 0.0) * shared.per_charge_efficiency
        bus_wants = minimum(to_setpoint, today.battery_limit) - renewable
        through_charger = minimum(bus_wants * shared.per_charger_efficiency, shared.charger_limit)
        through_inverter = maximum(bus_wants * shared.inverter_efficiency, -shared.inverter_limit)
        wanted = load + where(bus_wants > 0.0, through_charger, through_inverter)
        runs |= ran & (stored < today.nearly_setpoint) & (wanted > shared.negligible)
    generator = where(runs, minimum(maximum(wanted, today.generator_min), today.generator_max), 0.0)
    unserved = where(short - generator > shared.negligible, short - generator, 0.0)

    inverter = maximum(load - generator - unserved, 0.0)
    excess = maximum(generator - load, 0.0)
    room = maximum(can_absorb - renewable, 0.0) * shared.per_charger_efficiency
    charger = minimum(excess, minimum(room, shared.charger_limit))

    surplus = renewable + charger * shared.charger_efficiency - inverter * shared.per_inverter_efficiency
    offered = maximum(surplus, 0.0)
    charge = minimum(offered, can_absorb)
    discharge = minimum(offered - surplus, can_deliver)
    spilled = (offered - charge) + (excess - charger)
    return Flows(generator, inverter, charger, charge, discharge, unserved, spilled)


@inlined
def gain(shared: Shared, flows: Flows) -> float:
    """The change in stored energy."""
    return flows.charge * shared.charge_efficiency - flows.discharge * shared.per_discharge_efficiency
