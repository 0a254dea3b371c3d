"""The one look that all charts share."""

from dataclasses import dataclass
from html import escape
from typing import Any, Literal

import pandas as pd
import plotly.graph_objects as go

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#8A8F98"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, "#000000", GREY)

_AXIS = {
    "gridcolor": "#E8EAED",
    "zerolinecolor": "#C4C8CE",
    "automargin": True,
    "exponentformat": "none",
    "separatethousands": True,
    "ticklabelstandoff": 5,
    "title_font_size": 13,
}


@dataclass(frozen=True)
class Chart:
    """A figure with its title and its caption."""

    title: str
    caption: str
    figure: go.Figure
    topic: Literal["cover", "energy", "money", "detail"] = "detail"
    """Where a proposal shows it. The detail is in the appendix."""


def as_text(words: str) -> str:
    """Escape a user's words, since Plotly reads tags and %{...} in labels."""
    return escape(words, quote=False).replace("%{", "% {")


def figure(traces: list[Any], x_title: str, y_title: str, **layout: Any) -> go.Figure:
    """Make a figure in the shared look."""
    return go.Figure(
        traces,
        {
            "template": "none",
            "height": 380,
            "colorway": COLOURS,
            "font": {"family": "system-ui, sans-serif", "size": 12, "color": "#20242A"},
            "margin": {"l": 10, "r": 10, "t": 30, "b": 10},
            "legend": {"orientation": "h", "x": 0, "y": 1.02, "yanchor": "bottom", "traceorder": "normal"},
            "xaxis": {"title": {"text": as_text(x_title), "standoff": 10}, **_AXIS},
            "yaxis": {"title": {"text": as_text(y_title), "standoff": 10}, **_AXIS},
        },
    ).update_layout(**layout)


def mark_line(chart: go.Figure, x: float, name: str, **line: str) -> None:
    """Add an upright line.

    It is named in the legend, once for each name, where no label can cross a line or another.
    """
    is_new = all(shape.name != name for shape in chart.layout.shapes)
    chart.add_vline(x, name=name, showlegend=is_new, line={"width": 2, **line}, opacity=1)
    chart.update_layout(showlegend=True)


def day_map(values: "pd.Series[float]", unit: str, **style: Any) -> go.Figure:
    """Draw a heat map with days across and hours up. The index is the local clock."""
    clock = pd.DatetimeIndex(values.index)
    table = values.groupby([clock.hour, clock.normalize()]).mean().unstack()
    heat = go.Heatmap(
        x=table.columns,
        y=table.index + 0.5,
        z=table.to_numpy("f4"),
        colorscale="Viridis",
        colorbar={"title": {"text": as_text(unit)}, "thickness": 12, "outlinewidth": 0},
        hovertemplate="%{x|%d %b}, %{y} h: %{z:.3g}<extra></extra>",
        **style,
    )
    return figure([heat], "", "Hour of the day", height=300, yaxis_tickvals=[0, 6, 12, 18, 24])
