"""The two tables of money in a proposal: the bill of materials, and what is paid in each year."""

import math

import pandas as pd

from models.units import ROUNDING
from sizing.report.words.decision import baseline_name, saving_of
from sizing.report.words.summary import currency
from sizing.studies.simulate.appraisal import paid_by_year
from sizing.studies.simulate.simulation import Simulation
from sizing.wording import amount, place_of

_RUNNING = {"om_cost": "Upkeep", "fuel_cost": "Fuel", "grid_cost": "Bills"}
_BOUGHT = ["capital_cost", "replacement_cost"]
_NAMES = {
    "pv": "panels",
    "pv_converter": "PV converter",
    "battery": "battery",
    "inverter": "inverter",
    "generator": "generator",
    "wind": "turbines",
}


def bill_of_materials(result: Simulation) -> list[list[str]]:
    """Lay out the table of what is bought.

    Its last row is the total. It is the sum of the printed rows, and the capital cost but for their rounding.
    """
    parts = result.parts
    money = currency(result)
    decimals = 2 if (parts[["cost_each", "cost"]].astype(float).round(2) % 1).to_numpy().any() else 0

    def priced(cost: float) -> str:
        return f"{cost:,.{decimals}f}" if cost else "no price"

    unit = f" ({money})" if money else ""
    rows = [["Item", "Size in all", "Quantity", f"Each{unit}", f"Price{unit}"]]
    for part in parts.to_dict("records"):
        size = amount(part["size"], part["unit"], 4) if part["part"] not in ("wind", "fixed") else ""
        kind = part["part"].capitalize()
        is_bare = part["part"] in ("battery", "inverter", "generator") and kind.lower() not in part["name"].lower()
        name = f"{kind}, {part['name']}" if is_bare else part["name"]
        rows.append([name, size, amount(part["quantity"]), priced(part["cost_each"]), priced(part["cost"])])
    total = sum(round(cost, decimals) for cost in parts["cost"])
    return [*rows, ["Total", "", "", "", priced(total) if len(parts) else "0"]]


def replaced_by_year(result: Simulation) -> dict[int, list[str]]:
    """Return the names of the parts that are replaced in each year."""
    replaced: dict[int, list[str]] = {}
    for part, name in _NAMES.items():
        for year in sorted({math.ceil(at - ROUNDING) for at in result.replaced_at_years.get(part, [])}):
            replaced.setdefault(year, []).append(name)
    return replaced


def cash_flow_rows(result: Simulation) -> list[list[str]]:
    """Lay out the table of what is paid in each year.

    The yearly figures are rounded to one place, so that each row adds up.
    """
    flow = result.cash_flow
    replaced = replaced_by_year(result)
    place = min(place_of(float(flow[list(_RUNNING)].abs().to_numpy().max()) or 100.0), 1)
    table = pd.DataFrame({"Equipment": flow[_BOUGHT].sum(axis=1).round(max(place, 0))})
    if flow["grant"].any():
        table["Grant"] = -flow["grant"].round(max(place, 0))
    for column, name in _RUNNING.items():
        if flow[column].any():
            table[name] = flow[column].round(place)
    table["Total"] = table.sum(axis=1)
    if saving_of(result) and result.baseline and result.baseline_cash_flow is not None:
        theirs = paid_by_year(result.baseline_cash_flow)
        saved = (theirs - paid_by_year(flow)).cumsum()
        table[baseline_name(result).capitalize()] = theirs.round(min(place_of(theirs.abs().max()), 1))
        table["Saved so far"] = saved.round(min(place_of(saved.abs().max()), 1))
    rows = [["Year", "Bought", *table.columns]]
    for year, figures in enumerate(table.to_numpy()):
        bought = "New " + ", ".join(replaced[year]) if year in replaced else ""
        if year == 0 and result.design.capital_cost:
            bought = ". ".join(filter(None, ["The system", bought]))
        rows.append([str(year or "Start"), bought, *(amount(each) if each else "-" for each in figures)])
    return rows
