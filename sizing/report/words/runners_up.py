"""The designs that a search did not choose, in a table and in a sentence."""

from collections.abc import Mapping, Sequence
from typing import Any

from sizing.report.words.decision import payback_time, setback
from sizing.report.words.summary import currency, project_years
from sizing.result import SiteResult
from sizing.studies.best import Best
from sizing.wording import amount, counted, estimate, percent, price

Record = Mapping[str, Any]
_OTHER_SIZES = {
    "pv_kwp": "PV (kWp)",
    "wind_count": "Turbines",
    "generator_kw": "Generator (kW)",
    "inverter_kw": "Inverter (kW)",
}


def battery_in_words(record: Record) -> str:
    """Name a design's battery by its product, or else by its size."""
    if record["battery_name"]:
        return str(record["battery_name"])
    return amount(record["capacity_kwh"], "kWh", 4) if record["capacity_kwh"] else "No battery"


def payback_cell(record: Record) -> str:
    """Write a design's payback for a table. One that buys nothing has none."""
    if not record["capital_cost"]:
        return "-"
    if setback(record["first_payback_years"], record["payback_years"]):
        return f"{payback_time(record['first_payback_years'])}, until replaced"
    if record["payback_years"] is None:
        return "not reached"
    return payback_time(record["payback_years"]) if record["payback_years"] else "at once"


def whole_money(value: float | None, money: str = "") -> str:
    """Write a sum that a simulation foretells, with no cents."""
    has_cents = value is not None and abs(value) < 100
    return estimate(round(value) if value and has_cents else value, money)


def in_money(header: str, result: SiteResult) -> str:
    """Add the currency to a column's header."""
    return f"{header} ({currency(result)})" if currency(result) else header


def choices_table(result: Best) -> list[list[str]]:
    """Lay out the answer among its runners-up, by rising size of battery."""
    design = result.design
    baseline = result.baseline
    records: list[Record] = [*result.runners_up]
    if design.battery_name is None:
        own_bill = result.on_grid.bill_after["bill"] if result.on_grid else 0.0
        figures = {key: getattr(result, key) for key in ("saving", "payback_years", "first_payback_years")}
        figures["first_year_bill"] = own_bill
        records = sorted([*records, vars(design) | figures], key=lambda record: record["capacity_kwh"])
    if len(records) < 2:
        return []
    years = counted(project_years(result), "year")
    columns = {"Battery": [battery_in_words(record) for record in records]}
    if design.battery_name is not None:
        columns["kWh"] = [amount(record["capacity_kwh"], digits=4) for record in records]
    for key, header in _OTHER_SIZES.items():
        if len({record[key] or 0 for record in records}) > 1:
            columns[header] = [amount(record[key], digits=4) for record in records]
    columns[in_money("Price now", result)] = [price(record["capital_cost"]) for record in records]
    if baseline is None:
        columns[f"Cost over {years}"] = [whole_money(record["npc"]) for record in records]
    else:
        if result.on_grid:
            saved = [baseline.first_year_bill - record["first_year_bill"] for record in records]
            columns["Off the first year's bill"] = list(map(whole_money, saved))
        columns[f"Saving over {years}"] = [whole_money(record["saving"]) for record in records]
        columns["Payback"] = list(map(payback_cell, records))
    if not all(record["within_limits"] for record in records):
        columns["Within the limits"] = ["yes" if record["within_limits"] else "NO" for record in records]
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def payback_without_saving(result: SiteResult, records: Sequence[Record]) -> list[str]:
    """Explain a table in which some design has a payback, although it saves nothing."""
    if not any(record["payback_years"] and record["saving"] < 0 for record in records):
        return []
    rate = percent(result.scenario.project.discount_rate)
    return [f"The payback counts no interest, and the saving counts {rate} a year. Go by the saving."]


def nearest_battery(result: SiteResult, npc: float, runners_up: Sequence[Record]) -> str:
    """Say which battery comes closest to an answer that has none and costs `npc`. It is empty if there is none."""
    batteries = [record for record in runners_up if record["capacity_kwh"] and record["within_limits"]]
    if not batteries:
        return ""
    nearest = min(batteries, key=lambda record: record["npc"])
    name = f'"{nearest["battery_name"]}"' if nearest["battery_name"] else f"one of {battery_in_words(nearest)}"
    extra = whole_money(nearest["npc"] - npc, currency(result))
    return f"The nearest is {name}, which costs {extra} more over {counted(project_years(result), 'year')}."
