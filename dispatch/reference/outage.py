"""For how long a design carries the critical load, if the mains fails at any hour and stays away.

It runs the reference's own step, with the outages in the place of the designs.
"""

import numpy as np
from numpy.typing import NDArray

from dispatch.reference.batteries import Batteries
from dispatch.reference.step import dispatch, inputs_at
from dispatch.system import Designs, System
from models.units import Floats


def hours_survived(
    system: System, design: Designs, first_steps: NDArray[np.intp], soc: Floats, soh: Floats, most_hours: float
) -> Floats:
    """Return the hours survived in an outage from each of `first_steps`, which meets the battery at that `soc` and
    `soh`.
    """
    batteries = Batteries(system, design)
    hours = np.full(len(first_steps), float(most_hours))
    batteries.soh = soh
    batteries.stored_kwh = soc * soh * design.capacity_kwh
    going = np.arange(len(first_steps))
    run_steps = np.zeros(len(first_steps))
    for elapsed in range(round(most_hours / system.step_hours)):
        # A cut at the project's very end borrows its last days again.
        steps = first_steps[going] + elapsed
        steps = np.where(steps < system.steps, steps, steps - system.steps // system.years)
        inputs = inputs_at(system, design, steps, False)
        flows = dispatch(system, design, batteries, inputs, run_steps)
        batteries.exchange(flows.charge_kw, flows.discharge_kw)
        fails = flows.unserved_kw > 0
        served_share = 1 - flows.unserved_kw[fails] / inputs.load_kw[fails]
        # A step counts in part where the battery ran out within it, and not at all where the power was too little.
        ran_out = batteries.can_deliver_kw(inputs.usable_share)[fails] <= system.negligible_kw
        hours[going[fails]] = (elapsed + np.where(ran_out, served_share, 0.0)) * system.step_hours
        going = going[~fails]
        run_steps = np.where(flows.runs, run_steps + 1, 0)[~fails]
        batteries.soh = batteries.soh[~fails]
        batteries.stored_kwh = batteries.stored_kwh[~fails]
        if not len(going):
            break
    return hours
