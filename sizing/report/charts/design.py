"""Charts of one design's life."""

from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from models.units import DAYS_PER_YEAR
from sizing.report.charts.grid import grid_charts
from sizing.report.charts.look import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, SKY, Chart, figure, mark_line
from sizing.report.charts.operation import by_month, hardest_week, soc_map
from sizing.report.words.battery import life_of
from sizing.report.words.cash_flow import paid_by_year
from sizing.report.words.decision import baseline_name, saving_of
from sizing.report.words.summary import currency
from sizing.studies.design.simulation import Simulation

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
}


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
    """Beside the baseline, the lines cross at the payback."""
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
    costs, money = result.costs[result.costs[list(_COSTS)].any(axis=1)], currency(result) or "money"
    by_part = _stacked(costs, costs["part"].map(_PARTS), "", f"Present cost ({money})")
    by_year = _stacked(result.cash_flow, result.cash_flow["year"], "Year", f"Paid ({money})")
    by_year.update_layout(height=250, xaxis_dtick=len(result.years) // 26 + 1)
    return [
        _spent_so_far(result, subject),
        Chart("Cash flow", "What is paid in each year, at today's prices.", by_year, "money"),
        Chart(f"Costs of {subject}", "Over the whole project, discounted to today.", by_part),
    ]


def design_charts(result: Simulation, subject: str) -> list[Chart]:
    money = _money(result, subject) if result.design.npc else []
    battery = (
        [_health(result, subject), _charge(result, subject), soc_map(result)] if result.design.capacity_kwh else []
    )
    return [*money, by_month(result), hardest_week(result), *grid_charts(result), *battery]
