"""A battery's fitted ageing, in words and a chart."""

from datetime import date
from typing import TYPE_CHECKING

import numpy as np

from models.units import DAYS_PER_YEAR
from sizing.report.words.life import RANGE_MEANS, life_in_words
from sizing.report.words.summary import Summary
from sizing.studies.calibrate import Calibration
from sizing.wording import amount, counted, percent

if TYPE_CHECKING:
    from sizing.report.charts.look import Chart

TITLE = "Ageing fitted to check-ups"
_MOST_ROWS = 20


def _when_to_replace(result: Calibration) -> str:
    lives = (result.life_years, result.life_years_low, result.life_years_high)
    if result.life_years <= result.age_years:
        return f"At {amount(result.age_years, 'years', 2)} old, it has reached that end."
    if result.new_on is None:
        left, low, high = (life - result.age_years for life in lives)
        if low <= 0:
            return f"That leaves about {amount(left, 'years', 2)} after the last reading, and it may be there already."
        return f"That leaves {life_in_words(left, low, high)} after the last reading."
    new = date.fromisoformat(result.new_on).toordinal()
    form = "%B %Y" if result.life_years_high - result.life_years_low < 2 else "%Y"
    due, first, last = (date.fromordinal(new + round(min(life, 1000) * DAYS_PER_YEAR)).strftime(form) for life in lives)
    return f"Plan to replace it in {due}" + ("." if first == last else f" ({first} to {last}).")


def summary(result: Calibration) -> Summary:
    """Say how long the battery lasts by its own readings, and when to replace it."""
    rows = result.checkups
    end = percent(result.ageing["end_of_life_soh"])
    life = life_in_words(result.life_years, result.life_years_low, result.life_years_high)
    full = f" An SOH of 100 % is a capacity of {amount(result.new_capacity, digits=4)}." if result.new_capacity else ""
    sentences = [
        f"Used as so far, the battery lasts {life} from new to an SOH of {end}. {_when_to_replace(result)}",
        f"This is fitted to {counted(rows['fitted'].sum(), 'reading')}, starting from what is usual for "
        f"{result.chemistry} cells.{full} {RANGE_MEANS}",
        "To size with it, put the table in ageing.toml in place of a scenario's ageing key.",
    ]
    shown = rows.iloc[np.unique(np.linspace(0, len(rows) - 1, _MOST_ROWS).round().astype(int))]
    table = [
        [f"{days:,.0f}", f"{efc:,.0f}", percent(soh), percent(fit), f"{amount(100 * low)} to {percent(high)}"]
        for days, efc, soh, fit, low, high in shown[["days", "efc", "soh", "predicted_soh", "low", "high"]].to_numpy()
    ]
    return Summary(sentences, [["Day", "Full cycles", "SOH read", "SOH fitted", "Band"], *table])


def charts(result: Calibration) -> list["Chart"]:
    """Draw the readings, with the fit and its band."""
    import plotly.graph_objects as go

    from sizing.report.charts.ageing import end_of_life_line
    from sizing.report.charts.look import BLUE, ORANGE, RED, Chart, figure

    curve = result.curve
    rows = result.checkups.dropna()
    end = result.ageing["end_of_life_soh"]
    years = curve["days"] / DAYS_PER_YEAR
    edge = {"mode": "lines", "line_width": 0, "hoverinfo": "skip"}
    traces = [
        go.Scatter(x=years, y=100 * curve["high"], showlegend=False, **edge),
        go.Scatter(
            x=years, y=100 * curve["low"], name="Band", fill="tonexty", fillcolor="rgba(0,114,178,0.18)", **edge
        ),
        go.Scatter(x=years, y=100 * curve["predicted_soh"], name="Fit", mode="lines", line_color=BLUE),
    ]
    for fitted, each in list(rows.groupby("fitted"))[::-1]:
        name, marker = ("Readings", {"color": ORANGE}) if fitted else ("Left out", {"color": RED, "symbol": "x"})
        x = each["days"] / DAYS_PER_YEAR
        y = 100 * each["soh"]
        traces.append(go.Scatter(x=x, y=y, name=name, mode="markers", marker={"size": 8, **marker}))
    span = [100 * min(end, rows["soh"].min()) - 5, 100 * max(curve["high"].max(), rows["soh"].max()) + 1]
    chart = figure(traces, "Years since new", "State of health (%)", yaxis_range=span, height=440)
    caption = "The band should hold eight readings in ten, if the use stays the same. It cannot foresee a knee."
    return [Chart("Capacity left", caption, end_of_life_line(chart, end))]
