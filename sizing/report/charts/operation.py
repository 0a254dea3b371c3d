"""Charts of how one design runs: by month, by day and hour, and in its hardest week."""

import calendar
from typing import NamedTuple

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from models.units import DAYS_PER_YEAR
from sizing.report.charts.look import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY, Chart, day_map, figure
from sizing.studies.simulate.simulation import Simulation

_SOURCES = {
    "pv_kw": ("Solar", ORANGE),
    "wind_kw": ("Wind", SKY),
    "generator_kw": ("Generator", PURPLE),
    "import_kw": ("Grid", GREY),
    "unserved_kw": ("Unserved", "#8F1D0B"),
}


_NEEDS = {
    "unserved_kw": "the most load goes unserved",
    "generator_kw": "the generator is needed most",
    "import_kw": "the most is bought from the grid",
}


class HardestYear(NamedTuple):
    """The year in which a design is pressed hardest, and the words that say why."""

    steps: pd.DataFrame
    """Its steps, indexed by the local clock of the input series."""
    need: str | None
    """The first of `_NEEDS` that the project has any of."""
    words: str


def hardest_year(result: Simulation) -> HardestYear:
    """Find the year with most of the gravest need, or with the least energy left in the battery.

    Of equals, the last.
    """
    steps = result.trajectory
    need = next((column for column in _NEEDS if steps[column].any()), None)
    if need:
        scores = steps[need].groupby(steps["year"]).sum()
        why = _NEEDS[need]
    else:
        left = ((steps["soc"] - (result.design.soc_min or 0)) * steps["soh"]).fillna(0)
        scores = -left.groupby(steps["year"]).min()
        why = "the battery comes closest to empty"
    equals = scores.index[np.isclose(scores, scores.max(), rtol=1e-6, atol=1e-9)]
    if len(scores) == 1:
        words = "The project has one year."
    elif len(equals) == len(scores):
        words = f"No year is harder than another, and this is year {equals[-1]}."
    elif len(equals) > 1:
        words = f"Year {equals[-1]} is one of {len(equals)} equally hard years, in which {why}."
    else:
        words = f"Year {equals[-1]} is the hardest: {why}."
    return HardestYear(steps[steps["year"] == equals[-1]].set_index("input_time").tz_localize(None), need, words)


def by_month(result: Simulation) -> Chart:
    """Draw where each month's energy comes from."""
    months = result.months
    names = list(calendar.month_abbr)[1:]
    traces = [
        go.Bar(x=names, y=months[f"{column}h"], name=name, marker_color=colour)
        for column, (name, colour) in _SOURCES.items()
        if months[f"{column}h"].any()
    ]
    if result.load_is_whole:
        traces.append(go.Scatter(x=names, y=months["load_kwh"], name="Load", line_color="black"))
    for column, name, colour in (("spilled_kwh", "Unused", BLUE), ("export_kwh", "Sold", GREEN)):
        if months[column].round(6).any():
            traces.append(go.Scatter(x=names, y=months[column], name=name, line={"color": colour, "dash": "dot"}))
    chart = figure(traces, "", "Energy (kWh a month)", barmode="stack", height=320, yaxis_hoverformat=",.3r")
    if not result.load_is_whole:
        caption = "The mean of all years, as the meter will count it. It does not see what the panels give to the load."
        return Chart("Energy by month", caption, chart.update_layout(showlegend=True), "energy")
    caption = "The mean of all years. What the bars hold above the load is lost in the battery and the inverter, "
    return Chart("Energy by month", caption + ("sold or unused." if result.on_grid else "or unused."), chart, "energy")


def soc_map(result: Simulation) -> Chart:
    """Draw the state of charge through the hardest year, by day and hour."""
    year = hardest_year(result)
    chart = day_map(year.steps["soc"] * 100, "%", zmin=0, zmax=100).update_xaxes(tickformat="%b")
    return Chart("State of charge by day and hour", year.words, chart)


def _week_of(year: HardestYear) -> pd.DataFrame:
    """Return the seven days with most of the need, or else those that lead to the lowest charge."""
    steps = year.steps
    steps_per_week = len(year.steps) * 7 // DAYS_PER_YEAR
    if year.need:
        sums = steps[year.need].rolling(steps_per_week).sum().to_numpy()[steps_per_week - 1 :]
        equals = np.flatnonzero(np.isclose(sums, sums.max()))
        first_run = equals[equals - np.arange(len(equals)) == equals[0]]
        start = int(first_run[len(first_run) // 2])  # A short need then stands in the middle of its week.
    else:
        start = min(max(int(steps["soc"].fillna(0).argmin()) - steps_per_week * 5 // 7, 0), len(steps) - steps_per_week)
    return steps.iloc[start : start + steps_per_week]


def hardest_week(result: Simulation) -> Chart:
    """Draw the supply, the load and the state of charge in the hardest week."""
    year = hardest_year(result)
    has_battery = bool(result.design.capacity_kwh)
    week = _week_of(year)
    sources = _SOURCES if result.load_is_whole else _SOURCES | {"pv_kw": ("Spare solar", ORANGE)}
    traces = [
        go.Scatter(
            x=week.index,
            y=week[column],
            name=name,
            stackgroup="supply",
            line={"color": colour, "width": 0, "shape": "hv"},
            fillcolor=colour,
        )
        for column, (name, colour) in {**sources, "discharge_kw": ("Battery", BLUE)}.items()
        if week[column].any()
    ]
    traces.append(
        go.Scatter(
            x=week.index,
            y=week["load_kw"],
            name="Load" if result.load_is_whole else "Load beyond the panels",
            mode="lines",
            line={"color": "black", "width": 1.2, "shape": "hv"},
        )
    )
    chart = figure(traces, "", "Power (kW)", height=400 if has_battery else 300, xaxis_tickformat="%d %b")
    if has_battery:
        chart.add_scatter(
            x=week.index, y=week["soc"] * 100, name="Battery's charge", line_color=GREEN, mode="lines", yaxis="y2"
        )
        below = chart.layout.yaxis.to_plotly_json() | {
            "title": {"text": "Charge (%)", "standoff": 10},
            "domain": [0, 0.3],
            "range": [0, 104],
        }
        chart.update_layout(yaxis_domain=[0.36, 1], yaxis2=below, xaxis_anchor="y2")
    caption = f"{year.words} Supply above the load's line charges the battery, or is left over."
    return Chart("The hardest week", caption if has_battery else year.words, chart, "energy")
