"""Marquino's cases, in words and charts."""

import pandas as pd
import plotly.graph_objects as go

from sizing.examples.marquino_cases import CASES, MODELS
from sizing.report.charts.look import Chart, figure
from sizing.report.words.summary import Summary, battery_of
from sizing.studies.marquino import Marquino
from sizing.wording import amount

TITLE = "Marquino's ten cases"


def _range(values: "pd.Series[float]", unit: str = "") -> str:
    """Write the span of some values, or the one value where they all round to the same."""
    low = amount(values.min())
    high = amount(values.max())
    if low == "-":
        return low
    return f"{low if low == high else f'{low} to {high}'} {unit}".strip()


def summary(result: Marquino) -> Summary:
    """Give each case's battery, unserved energy and lives."""
    rows = [["Case", "Ah", "Unserved", *(f"Life {letter}" for letter in MODELS)]]
    for number, case in CASES.items():
        records = result.cases[result.cases["case"] == number]
        if len(records):
            lives = (records["battery_life_years"][records["letter"] == letter] for letter in MODELS)
            figures = [_range(records["capacity_ah"]), _range(records["unserved_fraction"] * 100, "%")]
            rows.append([f"{number}. {case.title}", *figures, *(_range(life) for life in lives)])
    published = "; ".join(f"case {number}, {case.published}" for number, case in CASES.items() if case.published)
    cap = battery_of(result).calendar_life_years
    letters = ", ".join(f"{letter} is {name}" for letter, name in MODELS.items())
    return Summary(
        [
            "The ten cases of Marquino (2016), on other weather and load, so that the totals are not comparable.",
            f"That work found: {published}.",
            f"Lives are in years, and cut off at {cap:g}. {letters}.",
        ],
        rows,
    )


def charts(result: Marquino) -> list[Chart]:
    """Draw the lives under each model, and the two cases that vary a size."""
    cases = result.cases
    single = cases[~cases["case"].isin([7, 10])]
    bars = [
        go.Bar(x=each["case"].astype(str), y=each["battery_life_years"], name=f"{letter}: {MODELS[str(letter)]}")
        for letter, each in single.groupby("letter")
    ]
    lives = figure(
        bars,
        "Case",
        "Battery life (years)",
        yaxis_type="log",
        yaxis_tickvals=[3, 10, 30, 100, 300],
        xaxis_type="category",
    )
    model_a = cases[cases["letter"] == "A"]
    years = result.scenario.project.years
    lines = [
        go.Scatter(x=each["capacity_ah"], y=each["generator_hours"] / years, name=f"{kw} kW generator")
        for kw, each in model_a[model_a["case"] == 7].groupby("generator_kw")
    ]
    windy = model_a[model_a["case"] == 10]
    turbines = [go.Scatter(x=windy["wind_count"], y=windy["unserved_fraction"] * 100)]
    return [
        Chart("Life under each model", "None of the four ages a battery at rest, hence the long lives.", lives),
        Chart(
            "Case 7: generator time",
            "Under model A.",
            figure(lines, "Battery (Ah)", "Running time (h a year)", height=300, yaxis_rangemode="tozero"),
        ),
        Chart(
            "Case 10: unserved energy",
            "Under model A.",
            figure(turbines, "Turbines", "Unserved (%)", height=300, yaxis_rangemode="tozero"),
        ),
    ]
