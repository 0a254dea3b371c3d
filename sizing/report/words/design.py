"""Designs in one small table, and the sentences that say how they were found."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from sizing.report.words.battery import life_cell
from sizing.report.words.decision import cost_digits, unserved_share
from sizing.report.words.summary import currency, project_years
from sizing.result import SiteResult
from sizing.search.record import Design
from sizing.studies.best import Best
from sizing.studies.min_battery import MinBattery
from sizing.studies.pareto import Front
from sizing.studies.simulate.simulation import Simulation
from sizing.wording import amount, counted, estimate, percent, price, share

PICK_LABELS = {"cheapest": "Cheapest", "knee": "Balanced", "longest_lived": "Longest-lived"}
LABELS = {
    "npc": ("Cost over the project", "{currency}"),
    "lcoe": ("Cost of energy", "{currency}/kWh"),
    "capital_cost": ("Price now", "{currency}"),
    "battery_life_years": ("Battery life", "years"),
    "unserved_kwh": ("Unserved energy", "kWh"),
    "unserved_fraction": ("Unserved energy", "share of load"),
    "generator_hours": ("Generator time", "h"),
    "co2_kg": ("CO2", "kg"),
}


def battery_size(design: Design) -> str:
    """Write a battery's size in Ah and in kWh."""
    return f"{amount(design.capacity_ah, 'Ah', 4)} ({amount(design.capacity_kwh, 'kWh', 4)})"


def sizes(design: Design) -> list[str]:
    """List a design's parts with their sizes."""
    parts = [
        design.capacity_kwh and f"{battery_size(design)} used from {window(design)}",
        design.pv_kwp and f"{amount(design.pv_kwp, 'kWp', 4)} of PV",
        design.wind_count and counted(design.wind_count, "turbine"),
        design.generator_kw and f"a {amount(design.generator_kw, 'kW', 4)} generator",
    ]
    return [part for part in parts if part] or ["no battery and no generation"]


def window(design: Design) -> str:
    """Write the levels between which the battery is used."""
    if design.soc_min is None or design.soc_max is None or not design.capacity_kwh:
        return "-"
    return f"{design.soc_min * 100:g} to {design.soc_max * 100:g} %"


def design_table(result: SiteResult, designs: Mapping[str, Design]) -> list[list[str]]:
    """Lay out a table with a column for each design. A row about a part is left out where no design has that part."""
    money = currency(result)
    years = project_years(result)
    on_grid = result.scenario.on_grid
    asks_autonomy = result.scenario.search.min_autonomy_hours

    def a_year(total: float, unit: str) -> str:
        return "none" if total / years < 0.0005 else estimate(total / years, unit)

    def column(name: str, design: Design) -> dict[str, tuple[object, str]]:
        battery = design.capacity_kwh
        generator = design.generator_kw
        short = design.unserved_kwh
        return {
            "": (True, name),
            "Within the limits": (not design.within_limits, "yes" if design.within_limits else "NO"),
            "Battery": (battery, design.battery_name or amount(design.capacity_ah, "Ah", 4)),
            "Battery energy": (battery, amount(design.capacity_kwh, "kWh", 4)),
            "Level of charge": (battery, window(design)),
            "Solar panels": (design.pv_kwp, amount(design.pv_kwp, "kWp", 4)),
            "Wind turbines": (design.wind_count, str(design.wind_count)),
            "Generator": (generator, amount(design.generator_kw, "kW", 4)),
            "Inverter": (design.inverter_kw, design.inverter_name or amount(design.inverter_kw, "kW", 4)),
            "Price now": (True, price(design.capital_cost, money)),
            "Grant": (design.grant, price(design.grant, money)),
            f"Cost over {counted(years, 'year')}": (True, estimate(design.npc, money, cost_digits(result, design))),
            "Cost of a kWh": (
                design.lcoe is not None or design.unserved_kwh,
                estimate(design.lcoe, money, 3 if (design.lcoe or 0) < 0.1 else 2),
            ),
            "Battery life in years": (battery, life_cell(vars(design))),
            "Battery replacements": (battery, str(design.battery_replacements)),
            "Autonomy when old": (battery and asks_autonomy, estimate(design.autonomy_hours, "h")),
            "Unserved energy": (True, unserved_share(design.unserved_fraction) if short else "none"),
            "Unserved time a year": (short, a_year(design.unserved_hours, "h")),
            "Generator time a year": (generator, a_year(design.generator_hours, "h")),
            "Fuel a year": (generator, a_year(design.fuel_l, "L")),
            "Bought a year": (on_grid, a_year(design.import_kwh, "kWh")),
            "Sold a year": (on_grid, a_year(design.export_kwh, "kWh")),
            "Unused energy a year": (True, a_year(design.spilled_kwh, "kWh")),
            "Renewable share": (
                design.renewable_fraction is not None or design.unserved_kwh,
                share(design.renewable_fraction),
            ),
        }

    columns = [column(name, design) for name, design in designs.items()]
    return [[row, *(each[row][1] for each in columns)] for row in columns[0] if any(each[row][0] for each in columns)]


def day_and_time(text: str) -> str:
    """Write a result's date such as "12-27 19:00" in words."""
    moment = pd.Timestamp(f"2000-{text}")
    return f"{moment.day} {moment.month_name()} at {moment:%H:%M}"


def tightest_sentence(result: Simulation) -> list[str]:
    """Say when the design comes closest to failing.

    Where a generator or the grid takes over from an empty battery, no one moment is the tightest.
    """
    moment = result.tightest
    if moment is None or ((result.on_grid or result.design.generator_hours) and not moment.unserved_kw):
        return []
    state = (
        f"{estimate(moment.unserved_kw, 'kW', 2)} is unserved"
        if moment.unserved_kw
        else f"{estimate(moment.reserve_kwh, 'kWh', 2)} is left to use"
    )
    return [
        f"The tightest moment is in year {moment.year}, on {day_and_time(f'{moment.date[5:]} {moment.time}')}. "
        f"The battery then has {share(moment.soh)} of its first capacity, and {state}."
    ]


def with_confidence(result: Best | MinBattery | Front, designs: dict[str, Design]) -> list[str]:
    """Say how the design fares in fresh futures, and add to `designs` the one that the data's own years would give."""
    if result.confidence is None:
        return []
    designs["Typical year"] = typical = result.confidence["typical_year"]
    name, check = next(iter(result.confidence["on_fresh_futures"].items()))
    return [
        f"It is sized to be enough in {percent(result.confidence['level'])} of possible futures. "
        f"Tried on {result.confidence['fresh_futures']:,} other futures, the {name} is enough in "
        f"{share(check['probability'])}. The data's own years alone would ask for a battery of "
        f"{battery_size(typical)}, at {estimate(typical.npc, currency(result))} in all."
    ]


def picks(result: Front) -> dict[str, Design]:
    """Return the front's three picks, by their labels."""
    return {label: design for name, label in PICK_LABELS.items() if (design := getattr(result, name))}


def ranges_sentence(ranges: Mapping[str, Mapping[str, Any]]) -> list[str]:
    """Say which automatic ranges were searched. The others are no news to the user."""
    spans = [
        f"{key} from {each['min']:g} to {amount(each['max'], digits=4)} in steps of {amount(each['step'], digits=4)}"
        for key, each in ranges.items()
        if each["automatic"]
    ]
    return [f"The automatic ranges were {'; '.join(spans)}."] if spans else []
