"""Charts of a site on the grid: its bills, and how long it lasts in a cut."""

import calendar

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from sizing.report.charts.look import BLUE, GREY, ORANGE, Chart, figure
from sizing.report.words.summary import currency
from sizing.studies.design.on_grid import LONGEST_CUT_HOURS
from sizing.studies.design.simulation import Simulation

_CHARGES = {"fixed_charge": ("Fixed", GREY), "demand_charge": ("Demand", ORANGE), "energy_charge": ("Energy", BLUE)}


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
    bills = [_bills(result)] if result.months[["bill", "bill_before"]].to_numpy().any() else []
    return bills + ([] if result.backup is None else [_survival(result.backup)])
