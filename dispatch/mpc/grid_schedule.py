"""The two loops that schedule a battery on the grid: with perfect foresight, and with a receding horizon."""

import numpy as np
from numpy.typing import NDArray

from dispatch.jit.overloads import inlined
from dispatch.mpc.demand_limits import CuttingPlanes, Precision, optimise_demand_limits
from dispatch.mpc.forecast import CAUTIOUS, EXPECTED, REPLAN_HOURS, WORST_CASE, make_forecast
from dispatch.mpc.model import Plant, Steps, min_energy_before, net_load_of, retention, supply_for_flow
from dispatch.mpc.stage_cost import KWH, PRICE, TariffState, grid_prices_of
from dispatch.mpc.value_function import ValueFunction, set_terminal_value, take_step
from models.units import Floats

_ON_A_FORECAST = Precision(first_radius=1.0, tolerance=5e-3)


def schedule_with_foresight(
    plant: Plant,
    steps: Steps,
    tariff: TariffState,
    value: ValueFunction,
    search: CuttingPlanes,
    terminal: Floats,
    energy: float,
    charges: tuple[int, int],
    precision: Precision,
    setpoints: Floats,
) -> None:
    """Solve the problem over `steps`, which are all known, and write the optimal `setpoints` from the state `energy`.

    `terminal` has the segments of the value at the end. With no rows in `setpoints`, only `value` is filled.
    """
    set_terminal_value(plant, steps, value, terminal)
    optimise_demand_limits(plant, steps, tariff, value, search, energy, charges, precision)
    for at in range(len(setpoints)):
        energy *= retention(plant, steps[at])
        energy = take_step(plant, steps[at], tariff, value, at + 1, energy, 0.0, setpoints[at])


@inlined
def _set_terminal_value_of_forecast(plant: Plant, forecast: Steps, tariff: TariffState, value: ValueFunction) -> None:
    """Value what is left at the horizon by the cheapest price within it.

    That energy will serve the load some time, so it is not thrown away. But it is never worth buying for that.
    """
    cheapest = np.inf
    for at in range(len(forecast)):
        cheapest = min(cheapest, grid_prices_of(plant, forecast[at], tariff).buy)
    terminal = value.cost_segments[:1]
    terminal[0, PRICE] = max(cheapest * plant.parameters.inverter.efficiency - plant.costs.wear_per_kwh, 0.0)
    terminal[0, KWH] = 1.0
    set_terminal_value(plant, forecast, value, terminal)


@inlined
def _find_min_energy(plant: Plant, worst_case: Steps, tariff: TariffState, min_energy: Floats) -> None:
    """Find the least energy at each step's end that holds even the worst case to the demand and import limits.

    The import that the battery has to hold is max(demand limit, the horizon's mean import). So it covers the peaks, but
    does not try to hold a limit below the mean. For that it would have to stay full, and the sun that it then could not
    store would cost more than the peak.
    """
    mean_import = 0.0
    for at in range(len(worst_case)):
        mean_import += max(supply_for_flow(plant, net_load_of(plant, worst_case[at]), 0.0), 0.0) / len(worst_case)
    min_energy[len(worst_case) - 1] = 0.0
    for at in range(len(worst_case) - 1, 0, -1):
        demand_limit = tariff.demand_limits[grid_prices_of(plant, worst_case[at], tariff).tighter_demand_charge]
        most_import = min(max(demand_limit, mean_import), plant.parameters.import_limit_kwh)
        if most_import < np.inf:
            min_energy[at - 1] = min_energy_before(plant, worst_case[at], most_import, min_energy[at])
        else:
            min_energy[at - 1] = 0.0


@inlined
def _reset_demand_limits(tariff: TariffState, first_charge: int, stop_charge: int) -> None:
    """Set this month's limits to its peaks so far. Next month's peaks are taken to be like the highest of those."""
    highest = 0.0
    for charge in range(first_charge, stop_charge):
        highest = max(highest, tariff.peaks_so_far[charge])
    for charge in range(len(tariff.peaks_so_far) - 1):
        is_this_month = first_charge <= charge < stop_charge
        tariff.demand_limits[charge] = tariff.peaks_so_far[charge] if is_this_month else highest


def schedule_on_forecasts(
    plant: Plant,
    steps: Steps,
    tariff: TariffState,
    value: ValueFunction,
    search: CuttingPlanes,
    forecast: Steps,
    min_energy: Floats,
    monthly_charges: NDArray[np.intp],
    first_step: int,
    energy: float,
    setpoints: Floats,
) -> None:
    """Run model predictive control from `first_step` on, and write a row of `setpoints` for each step.

    Each plan solves the problem on a forecast. Until the next plan, each real step is decided by that value function.
    `forecast` and `min_energy` are scratch arrays as long as the horizon. For each bucket, `monthly_charges` has the
    range of its month's demand charges.
    """
    steps_per_hour = max(int(plant.parameters.steps_per_day) // 24, 1)
    replan_steps = max(int(plant.parameters.steps_per_day) * REPLAN_HOURS // 24, 1)
    has_demand_charges = len(tariff.demand_prices) > 1
    planned_at = first_step
    for now in range(first_step, first_step + len(setpoints)):
        step = steps[now]
        energy *= retention(plant, step)
        first_charge = monthly_charges[step.bucket, 0]
        stop_charge = monthly_charges[step.bucket, 1]

        is_due = (now - first_step) % replan_steps == 0
        has_new_prices = step.published > steps[now - 1].published
        is_new_month = first_charge != monthly_charges[steps[now - 1].bucket, 0]
        demand_limit = tariff.demand_limits[grid_prices_of(plant, step, tariff).tighter_demand_charge]
        is_shaving = supply_for_flow(plant, net_load_of(plant, step), 0.0) > demand_limit
        if is_due or has_new_prices or is_new_month or (is_shaving and now - planned_at >= steps_per_hour):
            planned_at = now
            _reset_demand_limits(tariff, first_charge, stop_charge)
            make_forecast(plant, steps, now, CAUTIOUS if has_demand_charges else EXPECTED, forecast)
            forecast[0].begins_day = False  # This step's self-discharge is already taken.
            _set_terminal_value_of_forecast(plant, forecast, tariff, value)
            charges = (first_charge, stop_charge)
            optimise_demand_limits(plant, forecast, tariff, value, search, energy, charges, _ON_A_FORECAST)
            if has_demand_charges or plant.parameters.import_limit_kwh < np.inf:
                make_forecast(plant, steps, now, WORST_CASE, forecast)
                _find_min_energy(plant, forecast, tariff, min_energy)

        ahead = now - planned_at
        row = setpoints[now - first_step]
        energy = take_step(plant, step, tariff, value, ahead + 1, energy, min_energy[ahead], row)
