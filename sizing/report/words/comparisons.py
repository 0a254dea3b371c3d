"""Several designs or strategies side by side, in words and tables."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from sizing.report.words.battery import LIFE_KEYS, WHY_NO_RANGE, life_cell
from sizing.report.words.life import rounded_life
from sizing.report.words.summary import Summary, currency
from sizing.studies.simulate.simulation import Simulation
from sizing.wording import amount, counted, estimate, percent, price

_SIZES = {
    "capacity_kwh": "Battery (kWh)",
    "pv_kwp": "PV (kWp)",
    "wind_count": "Turbines",
    "generator_kw": "Generator (kW)",
}


def label(strategy: str, is_bound: bool = False) -> str:
    """Return a strategy's name as a heading."""
    name = "Self-consumption" if strategy == "self-consumption" else strategy.replace("-", " ").capitalize()
    return f"{name} (a bound)" if is_bound else name


def _costs(saving: float, money: str) -> str:
    return f"{estimate(abs(saving), money)} {'less' if saving > 0 else 'more'}" if abs(saving) >= 0.5 else "the same"


def strategies_summary(result: Simulation) -> Summary:
    """Say what a better controller is worth, with a row for each strategy."""
    assert result.strategies is not None
    records = result.strategies
    money = currency(result)
    years = len(result.years)
    first = next(iter(records))
    predictive = records["predictive"]
    sentences = [
        f"Against {label(first).lower()}, a controller that plans on forecasts costs "
        f"{_costs(predictive['saving'], money)} over {counted(years, 'year')}. "
        f"One that knew the future would cost {_costs(records['perfect']['saving'], money)}."
    ]
    if len({round(record["unserved_fraction"], 5) for record in records.values()}) > 1:
        sentences.append("The strategies leave different amounts of the load unserved, which the costs do not count.")
    on_grid = "first_year_bill" in predictive
    running = "First year's bill" if on_grid else "Fuel a year"
    rows = [["", running, "Battery life", "Unserved", "Net present cost", "Saving"]]
    for name, each in records.items():
        rows.append(
            [
                label(name, each["bound"]),
                estimate(each["first_year_bill"], money) if on_grid else estimate(each["fuel_l"] / years, "L"),
                estimate(each["battery_life_years"], "years", 2),
                percent(each["unserved_fraction"]),
                estimate(each["npc"], money, 4),
                "-" if name == first else estimate(each["saving"], money),
            ]
        )
    return Summary(sentences, rows)


def in_a_sentence(header: list[str], row: list[str]) -> str:
    """Write a row of the table, for an answer whose one table holds something else."""
    cells = [f"{name.lower()} {cell}" for name, cell in zip(header[1:], row[1:], strict=True) if cell != "-"]
    return f"{row[0]}: {', '.join(cells)}."


def design_rows(records: Sequence[tuple[str, Mapping[Any, Any]]]) -> list[list[str]]:
    """Lay out a table with a row for each labelled design record. A size that no design has is left out."""
    sizes = {key: name for key, name in _SIZES.items() if any(record[key] > 0 for _, record in records)}
    rows = [["", *sizes.values(), "Battery life (years)", "Price now", "Cost in all"]]
    for label, record in records:
        if record.get("status", "ok") == "ok":
            figures = [life_cell(record), price(record["capital_cost"]), estimate(record["npc"])]
            rows.append([label, *(amount(record[key], digits=4) for key in sizes), *figures])
        else:
            rows.append([label, *["-"] * (len(sizes) + 2), record["status"].replace("-", " ")])
    return rows


def why_no_ranges(records: Iterable[Mapping[Any, Any]]) -> list[str]:
    """Explain a missing range, if the battery of any of these design records has a life but no range."""
    lives = (rounded_life(*(record[key] for key in LIFE_KEYS)) for record in records)
    return [WHY_NO_RANGE] if any(life and not life.has_range for life in lives) else []
