"""The terms in which the kernel takes a step. All flows are energies over the step, in kWh.

The store is counted as `held`: what it would deliver to the bus, which is the stored energy times the discharge
efficiency. All of the loss then falls on charging, and two multiplications go.
"""

from typing import NamedTuple

from dispatch.system import Order


class Shared(NamedTuple):
    """The same for all designs. Inverses are kept because division is slow."""

    step_hours: float
    negligible: float
    discharge_efficiency: float
    round_trip: float
    per_round_trip: float
    max_c_rate: float
    charge_c_rate: float
    kept_per_day: float
    calendar_life_days: float
    inverter_efficiency: float
    per_inverter_efficiency: float
    charger_efficiency: float
    per_charger_efficiency: float
    min_load: float
    min_run_steps: float
    import_limit: float
    export_limit: float
    charge_from_grid: float
    export_from_battery: float
    """Both are 1 or 0."""
    critical_share: float


class Moment(NamedTuple):
    """One step of the series."""

    load_kwh: float
    bus_load_kwh: float
    """What the inverter would take to serve it all."""
    pv_kwh_per_kwp: float
    turbine_kwh: float
    temperature_c: float
    heat: float


class Conditions(NamedTuple):
    """The rest of a step, which only some features need. What is either so or not is 1 or 0."""

    may_charge: float
    out_of_reach: float
    """The share of the SOC window that the cold locks away."""
    may_run: float
    mains_up: float


class Rate(NamedTuple):
    """A step's part in the tariff."""

    buy_per_kwh: float
    sell_per_kwh: float
    bucket: int


class Today(NamedTuple):
    """One design's sizes and limits, which hold for a day. Levels of the store are in `held` kWh."""

    pv_kwp: float
    wind_count: float
    generator_min: float
    generator_max: float
    discharge_limit: float
    charge_limit: float
    inverter_limit: float
    charger_limit: float
    standby: float
    floor: float
    ceiling: float
    start: float
    setpoint: float
    nearly_setpoint: float
    reserve: float
    per_capacity: float
    soh: float


class Now(NamedTuple):
    held_kwh: float
    run_steps: float
    """For how many steps in a row the generator has been called on."""


class Supply(NamedTuple):
    """What the bus has to offer in a step."""

    renewable: float
    """Less the inverter's standby draw, so it may be negative."""
    can_deliver: float


class Demand(NamedTuple):
    """What the AC side asks for in a step."""

    load: float
    """Less the PV on that side, so it may be negative."""
    surplus: float
    """On the bus, were it to serve all of that load."""
    short: float
    import_limit: float


class Situation(NamedTuple):
    """All that one design's step depends on."""

    shared: Shared
    today: Today
    moment: Moment
    conditions: Conditions
    now: Now
    order: Order


class Trade(NamedTuple):
    """What a strategy makes of the grid in a step."""

    imported: float
    sold: float
    """While the battery discharges."""
    export_limit: float
    """For what is left over."""
    can_absorb: float
    renewable: float
    """What the battery takes from the bus before it takes from the charger."""


class Flows(NamedTuple):
    generator: float
    inverter: float
    charger: float
    battery: float
    """At the bus, and positive while charging."""
    unserved: float
    spilled: float
    imported: float
    exported: float
    standby_unmet: float
    """What the inverter would have drawn, had anything been left."""
    runs: bool
    """Whether the generator is called on, even where the design has none."""
    falls_short: bool
