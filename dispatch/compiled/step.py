"""One step of one design, with no branch. All flows are energies over the step, in kWh.

The store is counted as `held`: what it would deliver to the bus, which is the stored energy times the discharge
efficiency. All of the loss then falls on charging, and two multiplications go.
"""

from typing import NamedTuple

from dispatch.compiled.jit import inlined
from models.elementwise import clip, maximum, minimum, where


class Shared(NamedTuple):
    """The same for all designs. Inverses are kept because division is slow."""

    step_hours: float
    negligible: float
    discharge_efficiency: float
    round_trip: float
    per_round_trip: float
    max_c_rate: float
    calendar_life_days: float
    inverter_limit: float
    inverter_efficiency: float
    per_inverter_efficiency: float
    charger_limit: float
    charger_efficiency: float
    per_charger_efficiency: float
    min_load: float


class Moment(NamedTuple):
    """One step of the series."""

    load_kwh: float
    bus_load_kwh: float
    """What the inverter would take to serve it all."""
    pv_kwh_per_kwp: float
    turbine_kwh: float
    temperature_c: float
    heat: float


class Today(NamedTuple):
    """One design's sizes and limits, which hold for a day. Levels of the store are in `held` kWh."""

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


class Supply(NamedTuple):
    """What the bus has to offer in a step."""

    renewable: float
    can_deliver: float


class Flows(NamedTuple):
    generator: float
    inverter: float
    charger: float
    battery: float
    """At the bus, and positive while charging."""
    unserved: float
    spilled: float
    runs: bool
    """Whether the generator is called on, even where the design has none."""
    falls_short: bool


@inlined
def supply_of(today: Today, moment: Moment, held: float) -> Supply:
    renewable = today.pv_kwp * moment.pv_kwh_per_kwp + today.wind_count * moment.turbine_kwh
    return Supply(renewable, clip(held - today.floor, 0.0, today.battery_limit))


@inlined
def needs_aid(shared: Shared, moment: Moment, supply: Supply) -> bool:
    return (moment.bus_load_kwh - supply.renewable > supply.can_deliver) | (moment.load_kwh > shared.inverter_limit)


@inlined
def _can_absorb(shared: Shared, today: Today, held: float) -> float:
    room: float = minimum((today.ceiling - held) * shared.per_round_trip, today.battery_limit)
    return room


@inlined
def dispatch_unaided(shared: Shared, today: Today, moment: Moment, supply: Supply, held: float) -> Flows:
    """`dispatch`, to the last bit, where no aid is needed and the generator did not just run."""
    surplus = supply.renewable - moment.bus_load_kwh
    taken = minimum(surplus, _can_absorb(shared, today, held))
    return Flows(0.0, moment.load_kwh, 0.0, taken, 0.0, surplus - taken, False, False)


@inlined
def dispatch(
    shared: Shared, today: Today, setpoint_soc: float | None, moment: Moment, supply: Supply, held: float, ran: bool
) -> Flows:
    """The test on `setpoint_soc` is settled when compiling, so load following does not pay for it."""
    load, renewable, can_absorb = moment.load_kwh, supply.renewable, _can_absorb(shared, today, held)
    surplus = renewable - moment.bus_load_kwh
    short = maximum((-surplus - supply.can_deliver) * shared.inverter_efficiency, load - shared.inverter_limit)
    runs = short > shared.negligible
    wanted = short
    if setpoint_soc is not None:
        bus_wants = clip((today.setpoint - held) * shared.per_round_trip, 0.0, today.battery_limit) - renewable
        through_charger = minimum(bus_wants * shared.per_charger_efficiency, shared.charger_limit)
        through_inverter = maximum(bus_wants * shared.inverter_efficiency, -shared.inverter_limit)
        wanted = load + where(bus_wants > 0.0, through_charger, through_inverter)
        runs |= ran & (held < today.nearly_setpoint) & (wanted > shared.negligible)
    generator = where(runs, clip(wanted, today.generator_min, today.generator_max), 0.0)
    falls_short = short - generator > shared.negligible
    unserved = where(falls_short, short - generator, 0.0)

    rest = load - generator - unserved
    inverter = maximum(rest, 0.0)
    excess = inverter - rest
    charger = minimum(excess, clip((can_absorb - renewable) * shared.per_charger_efficiency, 0.0, shared.charger_limit))

    surplus = surplus + (load - inverter) * shared.per_inverter_efficiency + charger * shared.charger_efficiency
    taken = minimum(surplus, can_absorb)
    spilled = (surplus - taken) + (excess - charger)
    battery = maximum(taken, -supply.can_deliver)
    return Flows(generator, inverter, charger, battery, unserved, spilled, runs, falls_short)


@inlined
def gain(shared: Shared, flows: Flows) -> float:
    """The change in what is held. The round trip is at most 1, so the lesser is the right one either way."""
    change: float = minimum(flows.battery * shared.round_trip, flows.battery)
    return change
