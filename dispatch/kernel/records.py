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
    dc_load: Switch
    metered: Switch
    """The existing panels are known from the meter, which may run both ways within a step."""
    timers: Switch
    shaving: Switch
    own_sales: Switch
    """The battery may sell only what it stored from the site's own generation."""


@inlined
def on(switch: Switch) -> bool:
    """Return whether a feature is used. The compiler works this out, and drops the branch that is not taken."""
    return switch is not None


def features_of(system: System) -> Features:
    """Find the features that a system uses."""
    generator = system.generator
    grid = system.grid
    by_rule = None if system.foresight else grid
    used = {
        "cycle_charging": generator.cycle_charging,
        "run_rules": generator.starts_by_soc or system.min_run_steps > 1 or system.quiet is not None,
        "standby": system.inverter.has_standby,
        "cold": system.battery.has_temperature_limits,
        "ac_pv": system.pv_on_ac,
        "grid": system.grid is not None,
        "grid_plan": system.foresight and system.grid,
        "generator_plan": system.foresight and not system.grid,
        "dc_load": system.dc_share is not None,
        "metered": system.metered is not None,
        "timers": by_rule and by_rule.has_timers,
        "shaving": by_rule and by_rule.shaves,
        "own_sales": grid and grid.sells_only_own_energy,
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


class Timed(NamedTuple):
    """The inputs of a step that are the same in every future. Only some features need them. True is 1.0."""

    charge_timer: float
    sell_timer: float
    dc_share: float
    metered_pv_kwh: float
    counterflow_kwh: float
    stores_counterflow: float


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
    timer_level: float
    """The timer charges it up to this level."""
    shaved_import: float
    """Shaving holds a step's import to this."""
    inverse_capacity: float
    soh: float


class DispatchState(NamedTuple):
    """The state that one step hands to the next."""

    deliverable_kwh: float
    run_steps: float
    """The number of steps in a row in which the generator has been called on."""


class Origin(NamedTuple):
    """The part of the deliverable energy that came from the site's own generation, and so may be sold."""

    own_kwh: float


class Counterflow(NamedTuple):
    """What becomes of a metered export and import that fall within the same step. All is on the AC side."""

    stored: float
    served: float
    """The battery stores this much of the export, and serves this much of the import with it."""
    left: float
    """This much is still both imported and exported."""


class StepContext(NamedTuple):
    """The whole of what one design's step depends on."""

    parameters: Parameters
    limits: StepLimits
    today: Today
    inputs: Inputs
    """Its load is that of the AC side."""
    dc_load_kwh: float
    timed: Timed
    conditions: Conditions
    state: DispatchState
    origin: Origin
    setpoints: Setpoints
    counterflow: Counterflow
    """The power that it takes is already off the limits."""


class BusSupply(NamedTuple):
    """The energy that the DC bus has to offer in a step."""

    renewable: float
    """The inverter's standby draw and the DC load are already taken off, so it may be negative."""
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
    dc_lack: float
    """The DC load that the renewables on the bus and the battery cannot serve. It has to come through the charger."""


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
    """These two are the step's net flow. The meter also counts what is left of the counterflow."""
    counterflow: Counterflow
    standby_unmet: float
    """The inverter would have drawn this too, had any energy been left."""
    runs: bool
    """Whether the generator is called on, even where the design has none."""
    falls_short: bool
