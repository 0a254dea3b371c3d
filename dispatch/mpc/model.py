"""The plant model that the planners optimise over. It is the kernel's step, cut down to what a plan has to know.

- The state is `energy`: what the battery could deliver to the DC bus, in kWh.
- The control can be stated in three ways, each in kWh for one step. Any one of them determines the other two.

                      supply                        flow                     gain
  grid or generator ---------> AC side <=> DC bus --------> battery's cells ------> the state
                                  |          ^
                                load     PV and wind

  `supply` is what the grid or the generator gives on the AC side, and is negative for an export. `flow` is what the
  battery takes from the bus, and is negative while it discharges. `gain` is the change of the state, which is the flow
  less the round-trip loss.
- The disturbances are the load, the sun, the wind and the prices, which are in the table of steps.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from dispatch.bus import ac_needed, bus_gain, forming_limit
from dispatch.jit.overloads import inlined
from dispatch.parameters import Parameters, StepLimits

STEP = np.dtype(
    [
        ("load", float),  # In kWh, before any of it is switched off in an outage.
        ("sun", float),  # In kWh for each kWp.
        ("wind", float),  # In kWh for each turbine.
        ("metered_pv", float),  # In kWh, from the existing panels that the meter shows.
        ("may_charge", float),  # It is 0 where the battery is too cold to charge, and otherwise 1.
        ("locked_share", float),  # The share of the SOC window that the cold locks away.
        ("buy", float),
        ("sell", float),
        # The next seven are statistics of the same time on earlier days, from which forecasts are made.
        ("usual_load", float),
        ("usual_sun", float),
        ("usual_wind", float),
        ("high_load", float),
        ("low_sun", float),
        ("usual_metered_pv", np.float32),
        ("low_metered_pv", np.float32),
        ("dc_share", np.float32),  # The share of the load that hangs on the DC bus.
        ("bucket", np.int32),  # The bucket of the tariff.
        ("published", np.int32),  # The number of steps, from this one on, whose prices are known.
        ("may_run", bool),  # It is false in the generator's quiet hours.
        ("mains_up", bool),
        ("begins_day", bool),  # A whole day's self-discharge is taken before this step.
    ],
    align=True,
)
"""The disturbances of one step."""

Step: TypeAlias = Any
"""One record of `STEP`."""
Steps: TypeAlias = Any
"""An array of such records: the table of steps."""


class OperatingCosts(NamedTuple):
    """The prices that a plan weighs against the tariff, in the money of the tariff's first year."""

    generator_per_step: float
    """The cost of a step in which the generator runs, before it gives anything."""
    generator_per_kwh: float
    full_load_per_kwh: float
    """The cost of a generated kWh at full load, with its share of the cost of running."""
    wear_per_kwh: float
    """The wear of each kWh that the battery gives."""
    holding_per_kwh: float
    """The calendar ageing that one more kWh in the battery adds in one step."""


class Plant(NamedTuple):
    """One design, as it is in the month that is being planned."""

    parameters: Parameters
    limits: StepLimits
    costs: OperatingCosts
    ac_pv_kwp: float
    dc_pv_kwp: float
    wind_count: float
    on_grid: bool
    renewables_need_forming: bool
    floor: float
    ceiling: float
    """The state stays between these two."""
    reserve: float
    """On the grid, this energy is kept for outages."""
    start_level: float
    """Off the grid, the generator starts when the energy is below this."""


class NetLoad(NamedTuple):
    """The energy that a step leaves to the battery, the generator and the grid to balance."""

    load: float
    """The AC load, less AC-coupled PV."""
    renewable: float
    """The PV and the wind on the bus, less the inverter's standby draw and the DC load."""


@inlined
def _switched_on_load(plant: Plant, step: Step) -> float:
    """Return the load of a step. In an outage, only the critical load is switched on."""
    load: float = step.load * (1.0 if step.mains_up else plant.parameters.grid.critical_share)
    return load


@inlined
def needs_forming(plant: Plant, step: Step) -> bool:
    """Return whether the renewables depend on a generator to form the grid, because neither mains nor battery does."""
    if step.mains_up or not plant.renewables_need_forming:
        return False
    load = _switched_on_load(plant, step)
    dc_load = load * step.dc_share
    battery_power = forming_limit(plant.parameters.inverter, plant.limits, dc_load)
    too_weak: bool = load - dc_load > battery_power + plant.parameters.negligible_kwh
    return too_weak


@inlined
def net_load_of(plant: Plant, step: Step) -> NetLoad:
    """Take the renewables off a step's load. They give nothing while nothing forms the grid."""
    sun = step.sun
    wind = step.wind
    metered_pv = step.metered_pv
    if needs_forming(plant, step) and not (plant.limits.generator_max > 0.0 and step.may_run):
        sun = 0.0
        metered_pv = 0.0
        if plant.on_grid:
            wind = 0.0
    load = _switched_on_load(plant, step)
    dc_load = load * step.dc_share
    on_the_bus = plant.dc_pv_kwp * sun + plant.wind_count * wind - plant.limits.standby
    return NetLoad(load - dc_load - plant.ac_pv_kwp * sun - metered_pv, on_the_bus - dc_load)


@inlined
def cold_floor(plant: Plant, step: Step) -> float:
    """Return the level below which the battery can give nothing in this step, which the cold raises."""
    floor: float = plant.floor + step.locked_share * (plant.ceiling - plant.floor)
    return floor


@inlined
def usable_floor(plant: Plant, step: Step) -> float:
    """Return the level down to which a plan may discharge. While the mains is up, that leaves the reserve."""
    floor = cold_floor(plant, step)
    return max(floor, plant.reserve) if step.mains_up else floor


@inlined
def flow_for_supply(plant: Plant, net: NetLoad, supply: float) -> float:
    """Return the flow that is left for the battery if the grid or the generator gives `supply`, with no limits."""
    flow: float = net.renewable + bus_gain(plant.parameters.inverter, supply - net.load)
    return flow


@inlined
def supply_for_flow(plant: Plant, net: NetLoad, flow: float) -> float:
    """Return what the grid or the generator must give for the battery to take `flow`."""
    supply: float = ac_needed(plant.parameters.inverter, plant.limits, net.load, flow - net.renewable)
    return supply


@inlined
def min_flow(plant: Plant, net: NetLoad) -> float:
    """Return the lowest flow, below which the inverter could pass no more or the battery could give no more."""
    inverter_input = plant.limits.inverter * plant.parameters.inverter.inverse_efficiency
    flow: float = max(net.renewable - inverter_input, -plant.limits.discharge)
    return flow


@inlined
def max_flow(plant: Plant, step: Step, net: NetLoad) -> float:
    """Return the highest flow, above which the charger could pass no more or the battery could take no more."""
    charger_output = plant.limits.charger * plant.parameters.inverter.charger_efficiency
    flow: float = min(net.renewable + charger_output, plant.limits.charge * step.may_charge)
    return flow


@inlined
def gain_for_flow(plant: Plant, flow: float) -> float:
    """Return the change of the state that a flow makes. The whole round-trip loss falls on charging."""
    return min(flow * plant.parameters.battery.round_trip, flow)


@inlined
def flow_for_gain(plant: Plant, gain: float) -> float:
    """Return the flow that changes the state by `gain`."""
    return max(gain * plant.parameters.battery.inverse_round_trip, gain)


@inlined
def gain_for_supply(plant: Plant, step: Step, net: NetLoad, supply: float) -> float:
    """Return the change of the state if the battery balances the bus within its power, and is not full or empty."""
    flow = flow_for_supply(plant, net, supply)
    return gain_for_flow(plant, min(max(flow, min_flow(plant, net)), max_flow(plant, step, net)))


@inlined
def retention(plant: Plant, step: Step) -> float:
    """Return the share of the energy that self-discharge leaves at the start of a step."""
    return plant.parameters.battery.kept_per_day if step.begins_day else 1.0


@inlined
def min_energy_before(plant: Plant, step: Step, supply: float, min_energy_after: float) -> float:
    """Return the least energy with which a step can start, serve its load on `supply`, and leave `min_energy_after`.

    Run backward over a horizon, this gives the lower edge of the states from which the load can still be carried.
    """
    gain = gain_for_supply(plant, step, net_load_of(plant, step), supply)
    if gain < 0.0:
        min_energy_after = max(min_energy_after, usable_floor(plant, step))
    return min(max((min_energy_after - gain) / retention(plant, step), 0.0), plant.ceiling)
