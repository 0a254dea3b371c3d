"""The conversions between the battery, the bus and the AC side that several stages of a step use."""

from dispatch.bus import ac_needed
from dispatch.jit.overloads import inlined
from dispatch.kernel.records import Features, Flows, StepContext, on
from dispatch.parameters import Parameters
from models.elementwise import Value, minimum


@inlined
def can_absorb_up_to(uses: Features, step: StepContext, up_to: float) -> Value:
    """Return what the battery can take from the bus without passing the level `up_to`. Above that it is negative."""
    limit = step.limits.charge
    if on(uses.cold):
        limit *= step.conditions.may_charge
    return minimum((up_to - step.state.deliverable_kwh) * step.parameters.battery.inverse_round_trip, limit)


@inlined
def ac_needed_in(step: StepContext, load: float, bus_wants: float) -> Value:
    """Return what the generator or the grid must give in this step, as `dispatch.bus.ac_needed` defines it."""
    return ac_needed(step.parameters.inverter, step.limits, load, bus_wants)


@inlined
def energy_gain(parameters: Parameters, flows: Flows) -> float:
    """Return the change in the battery's deliverable energy.

    That is counted after the loss of discharging, so the whole round-trip loss falls on charging. The lesser of the two
    is thus right for either sign of the flow.
    """
    change: float = minimum(flows.battery * parameters.battery.round_trip, flows.battery)
    return change
