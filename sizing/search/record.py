"""The record of one design."""

from dataclasses import dataclass

import pandas as pd

from sizing.encoding import plain


@dataclass(frozen=True)
class Design:
    """One design's sizes, and how it fared. Costs are present values, and amounts are project totals."""

    capacity_ah: float
    capacity_kwh: float
    pv_kwp: float
    wind_count: int
    generator_kw: float
    soc_min: float | None
    soc_max: float | None
    npc: float
    lcoe: float | None
    capital_cost: float
    replacement_cost: float
    om_cost: float
    fuel_cost: float
    salvage_value: float
    battery_life_years: float | None
    battery_life_capped: bool
    battery_replacements: int
    unserved_fraction: float
    unserved_kwh: float
    unserved_hours: float
    generator_kwh: float
    generator_hours: float
    generator_starts: int
    fuel_l: float
    co2_kg: float
    spilled_kwh: float
    stored_start_kwh: float
    stored_end_kwh: float
    within_limits: bool
    battery_life_years_low: float | None = None
    battery_life_years_high: float | None = None
    """Eight batteries in ten should last between the two. None where the ageing model has no such evidence."""
    inverter_kw: float | None = None
    inverter_name: str | None = None
    generator_name: str | None = None
    battery_units: int | None = None
    pv_panels: int | None = None
    """Those that are bought. The existing ones may be of another size."""
    start_soc: float | None = None
    setpoint_soc: float | None = None
    reserve_soc: float | None = None
    overload_kw: float = 0.0
    """The power by which it fails to carry the peak or the surge."""
    renewable_fraction: float | None = None
    grid_cost: float = 0.0
    import_kwh: float = 0.0
    export_kwh: float = 0.0
    autonomy_hours: float | None = None
    """For how long the full battery carries the mean critical load at the end of its life. None if there is no load."""
    battery_name: str | None = None
    charge_to_soc: float | None = None
    shave_to_kw: float | None = None
    grant: float = 0.0
    """It is taken off `npc`, but not off `capital_cost`."""


def design_at(records: pd.DataFrame, label: int) -> Design:
    """Return one row of a table of records as a `Design`."""
    return Design(**plain(records.loc[[label]])[0])
