"""The terms of a plan. As in the kernel, flows are kWh over a step, and the store is counted as `held`."""

from typing import Any, NamedTuple, TypeAlias

import numpy as np

from dispatch.compiled.jit import inlined

STEP = np.dtype(
    [
        *((name, float) for name in ("load", "sun", "wind", "may_charge", "out_of_reach", "buy", "sell")),
        # What the days before this step lead one to expect, and to fear.
        *((name, float) for name in ("usual_load", "usual_sun", "usual_wind", "high_load", "low_sun")),
        ("bucket", np.int32),
        ("published", np.int32),  # For how many steps from this one on the prices are known.
        *((name, bool) for name in ("may_run", "mains_up", "begins_day")),
    ],
    align=True,
)
Step: TypeAlias = Any
Steps: TypeAlias = Any
"""A record of `STEP`, and an array of them. Sun is for a kWp, and wind for a turbine."""


class Plant(NamedTuple):
    """One design as it is now. Prices are in the first year's money."""

    ac_pv_kwp: float
    dc_pv_kwp: float
    wind_count: float
    forming_limit: float
    """The most load for which the battery forms the grid. It is infinite where the renewables need no forming."""
    on_grid: float
    """It is 1 or 0."""
    standby: float
    floor: float
    reserve: float
    """Off the grid, it is the level at which the generator starts."""
    ceiling: float
    discharge_limit: float
    charge_limit: float
    round_trip: float
    kept_per_day: float
    inverter_limit: float
    inverter_efficiency: float
    charger_limit: float
    charger_efficiency: float
    import_limit: float
    export_limit: float
    charge_from_grid: float
    export_from_battery: float
    """Both are 1 or 0."""
    critical_share: float
    generator_min: float
    generator_max: float
    running_price: float
    """Of a step in which the generator runs, before it gives anything."""
    generator_price: float
    full_load_price: float
    """Of a kWh at full load, with its share of the running price."""
    wear_price: float
    """Of a kWh that the battery gives."""
    holding_price: float
    """Of keeping a kWh in it for a step."""
    steps_per_day: float
    per_round_trip: float
    per_inverter_efficiency: float
    per_charger_efficiency: float
    """Inverses are kept because division is slow."""


class Net(NamedTuple):
    """What a step leaves to the battery, the generator and the grid."""

    load: float
    """Less PV on the AC side."""
    renewable: float
    """On the bus, less standby."""


@inlined
def _load_of(plant: Plant, step: Step) -> float:
    load: float = step.load * (1.0 if step.mains_up else plant.critical_share)
    return load


@inlined
def needs_forming(plant: Plant, step: Step) -> bool:
    """Whether the renewables depend on a generator to form the grid, because neither mains nor battery does."""
    return not step.mains_up and _load_of(plant, step) > plant.forming_limit


@inlined
def net_of(plant: Plant, step: Step) -> Net:
    sun, wind = step.sun, step.wind
    if needs_forming(plant, step) and not (plant.generator_max > 0.0 and step.may_run):
        sun = 0.0
        wind = 0.0 if plant.on_grid else wind
    load = _load_of(plant, step) - plant.ac_pv_kwp * sun
    return Net(load, plant.dc_pv_kwp * sun + plant.wind_count * wind - plant.standby)


@inlined
def floor_of(plant: Plant, step: Step) -> float:
    """Below it the battery gives nothing, unless the load would go short."""
    floor: float = plant.floor + step.out_of_reach * (plant.ceiling - plant.floor)
    return max(floor, plant.reserve) if step.mains_up else floor


@inlined
def flow_at(plant: Plant, net: Net, supplied: float) -> float:
    """What is left for the battery if the grid or the generator gives so much. It minds no limit."""
    spare = supplied - net.load
    return net.renewable + (spare * plant.charger_efficiency if spare > 0.0 else spare * plant.per_inverter_efficiency)


@inlined
def supply_for(plant: Plant, net: Net, flow: float) -> float:
    """What the grid or the generator must give, for the battery to take `flow`."""
    wants = flow - net.renewable
    if wants > 0.0:
        return net.load + min(wants * plant.per_charger_efficiency, plant.charger_limit)
    return net.load + max(wants * plant.inverter_efficiency, -plant.inverter_limit)


@inlined
def least_flow(plant: Plant, net: Net) -> float:
    """Below it the inverter could pass no more, or the battery could give no more."""
    return max(net.renewable - plant.inverter_limit * plant.per_inverter_efficiency, -plant.discharge_limit)


@inlined
def most_flow(plant: Plant, step: Step, net: Net) -> float:
    limit: float = plant.charge_limit * step.may_charge
    return min(net.renewable + plant.charger_limit * plant.charger_efficiency, limit)


@inlined
def gain_of(plant: Plant, flow: float) -> float:
    return min(flow * plant.round_trip, flow)


@inlined
def flow_for(plant: Plant, gain: float) -> float:
    return max(gain * plant.per_round_trip, gain)


@inlined
def gain_at(plant: Plant, step: Step, net: Net, supplied: float) -> float:
    """The change in what is held, if the battery is neither full nor empty and balances the bus."""
    return gain_of(plant, min(max(flow_at(plant, net, supplied), least_flow(plant, net)), most_flow(plant, step, net)))


@inlined
def held_at_start(plant: Plant, step: Step, held: float) -> float:
    return held * plant.kept_per_day if step.begins_day else held
