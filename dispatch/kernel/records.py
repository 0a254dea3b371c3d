"""The named tuples in which the kernel takes a step.

Every flow is the energy of one step, in kWh. The battery's content is counted as deliverable energy: the stored energy
times the discharge efficiency. The whole round-trip loss then falls on charging, which saves two multiplications.
"""

from typing import Literal, NamedTuple

from dispatch.jit.overloads import inlined
from dispatch.parameters import Parameters, StepLimits
from dispatch.system import Setpoints, System

Switch = Literal[True] | None
"""The two values differ in type, and so the compiler knows which it is."""


class Features(NamedTuple):
    """The optional features that a system uses. The kernel is compiled without the others, so they cost nothing."""

    cycle_charging: Switch
    run_rules: Switch
    """The generator has quiet hours, a starting SOC or a least run time."""
    standby: Switch
    cold: Switch
    ac_pv: Switch
    grid: Switch
    grid_plan: Switch
    generator_plan: Switch


@inlined
def on(switch: Switch) -> bool:
    """Return whether a feature is used. The compiler works this out, and drops the branch that is not taken."""
    return switch is not None


def features_of(system: System) -> Features:
    """Find the features that a system uses."""
    generator = system.generator
    used = {
        "cycle_charging": generator.cycle_charging,
        "run_rules": generator.starts_by_soc or system.min_run_steps > 1 or system.quiet is not None,
        "standby": system.inverter.has_standby,
        "cold": system.battery.has_temperature_limits,
        "ac_pv": system.pv_on_ac,
        "grid": system.grid is not None,
        "grid_plan": system.foresight and system.grid,
        "generator_plan": system.foresight and not system.grid,
    }
    return Features(**{name: True if is_used else None for name, is_used in used.items()})


class Inputs(NamedTuple):
    """The load and the weather of one step."""

    load_kwh: float
    bus_load_kwh: float
    """The inverter would take this from the bus to serve the whole load."""
    pv_kwh_per_kwp: float
    turbine_kwh: float
    temperature_c: float
    heat: float
    """The ageing model's own function of the temperature."""


class Conditions(NamedTuple):
    """The inputs of a step that only some features need. True is 1.0, and false is 0.0."""

    may_charge: float
    locked_share: float
    """The share of the SOC window that the cold locks away."""
    may_run: float
    """Whether the step lies outside the generator's quiet hours."""
    mains_up: float


class StepPrice(NamedTuple):
    """The prices of a step, and the bucket of the tariff that its flows are counted in."""

    buy_per_kwh: float
    sell_per_kwh: float
    bucket: int


class Today(NamedTuple):
    """The figures of one design that change from day to day, as it ages. Levels are in deliverable kWh."""

    pv_kwp: float
    wind_count: float
    floor: float
    ceiling: float
    """The battery stays between these two levels."""
    start: float
    """The generator starts below this level."""
    setpoint: float
    nearly_setpoint: float
    """Cycle charging aims at the first level, and stops at the second, which is a rounding error lower."""
    reserve: float
    """While the mains is up, the battery keeps this for outages."""
    inverse_capacity: float
    soh: float


class DispatchState(NamedTuple):
    """The state that one step hands to the next."""

    deliverable_kwh: float
    run_steps: float
    """The number of steps in a row in which the generator has been called on."""


class StepContext(NamedTuple):
    """The whole of what one design's step depends on."""

    parameters: Parameters
    limits: StepLimits
    today: Today
    inputs: Inputs
    conditions: Conditions
    state: DispatchState
    setpoints: Setpoints


class BusSupply(NamedTuple):
    """The energy that the DC bus has to offer in a step."""

    renewable: float
    """The inverter's standby draw is already taken off, so it may be negative."""
    can_deliver: float
    """The most that the battery can give."""


class Demand(NamedTuple):
    """The energy that the AC side asks for in a step."""

    load: float
    """AC-coupled PV is already taken off, so it may be negative."""
    surplus: float
    """The renewable energy that would be left on the bus if the inverter served all of that load."""
    shortfall: float
    """The load that the renewables, the battery and the grid cannot serve. It is negative where they could do more."""
    import_limit: float


class GridExchange(NamedTuple):
    """The use that a strategy makes of the grid in a step."""

    imported: float
    sold: float
    """The export while the battery discharges."""
    export_limit: float
    """The room that is left for exporting a surplus."""
    can_absorb: float
    """The most that the strategy lets the battery take."""
    renewable: float
    """The battery takes this from the bus before it takes anything from the charger."""


class Flows(NamedTuple):
    """The outcome of a step."""

    generator: float
    inverter: float
    charger: float
    battery: float
    """It is measured at the bus, and is positive while charging."""
    unserved: float
    spilled: float
    imported: float
    exported: float
    standby_unmet: float
    """The inverter would have drawn this too, had any energy been left."""
    runs: bool
    """Whether the generator is called on, even where the design has none."""
    falls_short: bool
