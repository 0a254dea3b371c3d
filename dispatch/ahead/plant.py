"""A design, as the planners see it."""

import math
from typing import Any

from dispatch.ahead.compiled.terms import Plant
from dispatch.ahead.compiled.worth import TIE
from dispatch.ahead.wear import SiteWear
from dispatch.system import System
from models.units import DAYS_PER_YEAR

_LEAST_WEAR = 10 * TIE
_LEAST_FUEL = 1e-4
"""Prices so low that they only settle ties: against cycling for nothing, and for less fuel where that is free."""


def plant_of(system: System, wear: SiteWear, design: Any, day: int, soh: float, later_soh: float) -> Plant:
    """`design` is a row of `Designs`. The window is one that the battery has all the way from `soh` to `later_soh`."""
    battery, inverter, generator, grid = system.battery, system.inverter, system.generator, system.grid
    hours, prices = system.step_hours, system.running_prices
    year = day // DAYS_PER_YEAR
    # The table of steps has the sun on panels that were bought at the start. Existing ones may give less.
    pv_kwp = design.pv_kwp - system.existing_pv_gap_by_day[day] / system.pv_health_by_day[day]
    battery_kw = min(design.capacity_kwh * battery.max_c_rate * inverter.efficiency, design.inverter_kw)
    needs_forming = grid is not None or (system.pv_on_ac and design.pv_kwp > 0)
    capacity = design.capacity_kwh * battery.discharge_efficiency
    floor = design.soc_min * capacity * soh
    ceiling = max(design.soc_max * capacity * later_soh, floor)
    # The tariff's prices stay those of the first year, and all others are scaled to match.
    money = (1 + grid.tariff.escalation_per_year) ** -year if grid else 1.0
    per_l = max(prices.fuel_per_l, _LEAST_FUEL) * (1 + prices.fuel_escalation_per_year) ** year * money
    running = prices.generator_per_kw_hour * design.generator_kw + design.generator_cost / prices.generator_life_hours
    an_hour = per_l * generator.fuel_intercept_l_per_kwh * design.generator_kw + running * money
    a_kwh = per_l * max(generator.fuel_slope_l_per_kwh, _LEAST_FUEL)
    plant = Plant(
        ac_pv_kwp=pv_kwp * system.pv_on_ac,
        dc_pv_kwp=pv_kwp * (not system.pv_on_ac),
        wind_count=design.wind_count,
        forming_limit=(battery_kw + system.negligible_kw) * hours if needs_forming else math.inf,
        on_grid=grid is not None,
        standby=design.standby_kw * hours,
        floor=floor,
        reserve=min((design.reserve_soc if grid else design.start_soc) * capacity * soh, ceiling),
        ceiling=ceiling,
        discharge_limit=design.capacity_kwh * battery.max_c_rate * hours,
        charge_limit=design.capacity_kwh * battery.charge_c_rate * hours,
        round_trip=battery.round_trip,
        kept_per_day=battery.kept_per_day,
        inverter_limit=design.inverter_kw * hours,
        inverter_efficiency=inverter.efficiency,
        charger_limit=design.charger_kw * hours,
        charger_efficiency=inverter.charger_efficiency,
        import_limit=grid.import_kw * hours if grid else 0,
        export_limit=grid.export_kw * hours if grid else 0,
        charge_from_grid=grid.charge_from_grid if grid else 0,
        export_from_battery=grid.export_from_battery if grid else 0,
        critical_share=grid.critical_share if grid else 1,
        generator_min=design.generator_kw * hours * generator.min_load,
        generator_max=design.generator_kw * hours,
        running_price=an_hour * hours,
        generator_price=a_kwh,
        full_load_price=a_kwh + an_hour / design.generator_kw if design.generator_kw else 0,
        wear_price=max(wear.discharged * money / battery.discharge_efficiency, _LEAST_WEAR),
        holding_price=wear.held_an_hour * hours * money / battery.discharge_efficiency,
        steps_per_day=system.steps_per_day,
        per_round_trip=1 / battery.round_trip,
        per_inverter_efficiency=1 / inverter.efficiency,
        per_charger_efficiency=1 / inverter.charger_efficiency,
    )
    return Plant(*map(float, plant))
