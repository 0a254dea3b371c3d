"""The dispatch strategies side by side, in words."""

from sizing.report.words.summary import Summary, currency, estimate, percent
from sizing.studies.design.simulation import Simulation
from sizing.wording import counted


def label(strategy: str, is_bound: bool = False) -> str:
    return strategy.replace("-", " ").capitalize().replace("Self ", "Self-") + " (a bound)" * is_bound


def _costs(saving: float, money: str) -> str:
    return f"{estimate(abs(saving), money)} {'less' if saving > 0 else 'more'}" if abs(saving) >= 0.5 else "the same"


def strategies_summary(result: Simulation) -> Summary:
    assert result.strategies is not None
    records, money, years = result.strategies, currency(result), len(result.years)
    first, predictive = next(iter(records)), records["predictive"]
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
    """A row of the table, for an answer whose one table holds something else."""
    cells = [f"{name.lower()} {cell}" for name, cell in zip(header[1:], row[1:], strict=True) if cell != "-"]
    return f"{row[0]}: {', '.join(cells)}."
