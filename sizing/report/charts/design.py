"""Charts of one design's life: its battery, its money, its bills and its backup."""

import calendar
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from models.units import DAYS_PER_YEAR
from sizing.report.charts.look import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, Chart, as_text, figure, mark_line
from sizing.report.charts.operation import by_month, hardest_week, soc_map
from sizing.report.words.battery import life_of
from sizing.report.words.comparisons import label
from sizing.report.words.decision import baseline_name, saving_of
from sizing.report.words.summary import currency
from sizing.studies.simulate.appraisal import paid_by_year
from sizing.studies.simulate.on_grid import LONGEST_CUT_HOURS
from sizing.studies.simulate.simulation import Simulation
from sizing.wording import estimate

_CHARGES = {"fixed_charge": ("Fixed", GREY), "demand_charge": ("Demand", ORANGE), "energy_charge": ("Energy", BLUE)}


_PARTS = {
    "battery": "Battery",
    "pv": "PV",
    "pv_converter": "PV converter",
    "wind": "Turbines",
    "generator": "Generator",
    "inverter": "Inverter",
    "fixed": "Installation",
    "grid": "Grid",
}
_COSTS = {
    "capital_cost": ("Purchase", BLUE, 1),
    "replacement_cost": ("Replacements", ORANGE, 1),
    "om_cost": ("Upkeep", PURPLE, 1),
    "fuel_cost": ("Fuel", RED, 1),
    "grid_cost": ("Bills", GREY, 1),
    "salvage_value": ("Worth at the end", GREEN, -1),
    "grant": ("Grant", SKY, -1),
}


def _bills(result: Simulation) -> Chart:
    bars = [
        go.Bar(
            x=list(calendar.month_abbr)[1:],
            y=result.months[column + suffix],
            name=f"{name}, {when}",
            offsetgroup=when,
            marker_color=colour,
            opacity=opacity,
        )
        for when, suffix, opacity in (("before", "_before", 0.4), ("after", "", 1.0))
        for column, (name, colour) in _CHARGES.items()
        if result.months[[column, f"{column}_before"]].to_numpy().any()
    ]
    chart = figure(bars, "", f"Bill ({currency(result) or 'money'} a month)", barmode="relative", height=300)
    caption = "The mean of all years. Pale bars are with nothing bought. Exports are taken off the energy charge."
    return Chart("The bill before and after", caption, chart, "money")


def _survival(backup: pd.DataFrame) -> Chart:
    longest = min(backup["hours_new"].max() * 1.1 + 1, LONGEST_CUT_HOURS)
    hours = np.linspace(0, longest, 200)
    lines = [
        go.Scatter(x=hours, y=[100 * (backup[column] >= each).mean() for each in hours], name=name, line_color=colour)
        for column, name, colour in (("hours_new", "When new", BLUE), ("hours_old", "When old", ORANGE))
    ]
    chart = figure(lines, "Length of the cut (hours)", "Cuts ridden through (%)", yaxis_range=[0, 102], height=300)
    return Chart(
        "How long it lasts in a cut",
        "What must stay on, in a cut that may start at any hour of the year.",
        chart,
        "energy",
    )


def grid_charts(result: Simulation) -> list[Chart]:
    """Draw the bills of a site on the grid, and how long it lasts in an outage."""
    bills = [_bills(result)] if result.months[["bill", "bill_before"]].to_numpy().any() else []
    return bills + ([] if result.backup is None else [_survival(result.backup)])


def _by_day(result: Simulation, column: str) -> np.ndarray:
    return result.trajectory[column].to_numpy().reshape(len(result.years) * DAYS_PER_YEAR, -1)


def _health(result: Simulation, subject: str) -> Chart:
    soh = _by_day(result, "soh")[:, 0] * 100
    years = np.arange(len(soh)) / DAYS_PER_YEAR
    line = go.Scatter(
        x=years.astype("f4"),
        y=soh.astype("f4"),
        name="Capacity left",
        line_color=BLUE,
        hovertemplate="Year %{x:.1f}: %{y:.0f} %",
    )
    chart = figure(
        [line],
        "Years from the start",
        "Capacity left (%)",
        yaxis_range=[min(soh.min() - 3, 75), 102],
        height=300,
    )
    for at in result.battery_replaced_at_years[:50]:
        mark_line(chart, at, "Replaced", color=GREY, dash="dot")
    return Chart(
        f"Battery health of {subject}",
        f"As the ageing model has it. The battery lasts {life_of(result.design)}.",
        chart,
    )


def _charge(result: Simulation, subject: str) -> Chart:
    soc = _by_day(result, "soc") * 100
    weeks = soc[: len(soc) // 7 * 7].reshape(len(soc) // 7, -1) if len(result.years) > 3 else soc
    period = "week" if len(weeks) < len(soc) else "day"
    years = ((np.arange(len(weeks)) + 0.5) * len(result.years) / len(weeks)).astype("f4")
    hover = "Year %{x:.2f}: %{y:.0f} %"
    traces = [
        go.Scatter(
            x=years,
            y=weeks.max(axis=1).astype("f4"),
            name="Highest",
            line={"color": SKY, "width": 1},
            hovertemplate=hover,
        ),
        go.Scatter(
            x=years,
            y=weeks.min(axis=1).astype("f4"),
            name="Lowest",
            line={"color": BLUE, "width": 1},
            hovertemplate=hover,
            fill="tonexty",
            fillcolor="rgba(86,180,233,0.3)",
        ),
    ]
    chart = figure(traces, "Years from the start", "State of charge (%)", yaxis_range=[0, 102], height=300)
    return Chart(
        f"State of charge of {subject}",
        f"The range of each {period}, as a share of the capacity that is left.",
        chart,
    )


def _stacked(costs: pd.DataFrame, x: "pd.Series[Any]", x_title: str, y_title: str) -> go.Figure:
    traces = [
        go.Bar(x=x, y=sign * costs[column], name=name, marker_color=colour, hovertemplate="%{y:,.3r}")
        for column, (name, colour, sign) in _COSTS.items()
        if costs[column].any()
    ]
    return figure(traces, x_title, y_title, barmode="relative", showlegend=True, height=320)


def _spent_so_far(result: Simulation, subject: str) -> Chart:
    """Draw the money that has been spent by each year. Beside the baseline, the lines cross at the payback."""
    flows = {subject.capitalize(): (result.cash_flow, BLUE)}
    if saving_of(result) and result.baseline and result.baseline_cash_flow is not None:
        flows[baseline_name(result).capitalize()] = (result.baseline_cash_flow, GREY)
    lines = [
        go.Scatter(
            x=flow["year"],
            y=paid_by_year(flow).cumsum(),
            name=name,
            mode="lines",
            line={"color": colour, "width": 3},
            hovertemplate="Year %{x}: %{y:,.3r}",
        )
        for name, (flow, colour) in flows.items()
    ]
    chart = figure(lines, "Year", currency(result), height=230, showlegend=True, yaxis_rangemode="tozero")
    chart.update_xaxes(dtick=len(result.years) // 11 + 1, tick0=0)
    return Chart("Money spent so far", "At today's prices. Here later payments count in full.", chart, "cover")


def _money(result: Simulation, subject: str) -> list[Chart]:
    costs = result.costs[result.costs[list(_COSTS)].any(axis=1)]
    money = currency(result) or "money"
    by_part = _stacked(costs, costs["part"].map(_PARTS), "", f"Present cost ({money})")
    by_year = _stacked(result.cash_flow, result.cash_flow["year"], "Year", f"Paid ({money})")
    by_year.update_layout(height=250, xaxis_dtick=len(result.years) // 26 + 1)
    return [
        _spent_so_far(result, subject),
        Chart("Cash flow", "What is paid in each year, at today's prices.", by_year, "money"),
        Chart(f"Costs of {subject}", "Over the whole project, discounted to today.", by_part),
    ]


def design_charts(result: Simulation, subject: str) -> list[Chart]:
    """Draw all the charts of one design, which their titles call `subject`."""
    money = _money(result, subject) if result.design.npc else []
    battery = (
        [_health(result, subject), _charge(result, subject), soc_map(result)] if result.design.capacity_kwh else []
    )
    return [*money, by_month(result), hardest_week(result), *grid_charts(result), *battery]


def strategies_chart(result: Simulation) -> Chart:
    """Draw what each dispatch strategy saves against the first."""
    assert result.strategies is not None
    (first, _), *others = result.strategies.items()
    money = currency(result)
    bars = go.Bar(
        x=[record["saving"] for _, record in others],
        y=[label(name, record["bound"]) for name, record in others],
        text=[as_text(estimate(record["saving"], money)) for _, record in others],
        orientation="h",
        marker_color=[GREY if name == "perfect" else BLUE for name, _ in others],
        hoverinfo="skip",
    )
    title = f"Saving over the project ({money or 'money'} today)"
    chart = figure([bars], title, "", height=120 + 50 * len(others), yaxis_autorange="reversed")
    ends = [0.0, *(record["saving"] for _, record in others)]
    room = 0.2 * (max(ends) - min(ends) or 1.0)  # For a label beside a short bar.
    lowest = min(ends) - room if min(ends) < 0 else 0.0
    chart.update_xaxes(range=[lowest, max(ends) + room])
    caption = (
        f"The same equipment, against {label(first).lower()}. The battery's replacements are counted. "
        "No real controller knows the future, as the grey bar does."
    )
    return Chart("What a better controller is worth", caption, chart)
