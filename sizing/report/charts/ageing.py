"""Charts of a battery's fade and life."""

from collections.abc import Mapping, Sequence
from itertools import product

import plotly.graph_objects as go

from sizing.report.charts.look import BLUE, COLOURS, GREY, ORANGE, figure
from sizing.report.words.life import life_figures
from sizing.wording import amount, percent

Ends = tuple[float | None, float | None]


def soh_lines(curves: Mapping[str, Sequence[float]]) -> go.Figure:
    """Draw the state of health by year, with a line for each name."""
    traces = [
        go.Scatter(
            x=list(range(len(soh) + 1)),
            y=[100, *(100 * each for each in soh)],
            name=name,
            mode="lines",
            line={"color": COLOURS[at % 7], "dash": ("solid", "dash")[at // 7 % 2]},
            hovertemplate="Year %{x}: %{y:.1f} %",
        )
        for at, (name, soh) in enumerate(curves.items())
    ]
    lowest = min(min(trace.y) for trace in traces)
    return figure(
        traces,
        "Years",
        "State of health (%)",
        yaxis_range=[min(max(lowest, 50), 78) - 2, 101],
        showlegend=True,
        height=440,
    )


def end_of_life_line(chart: go.Figure, soh: float) -> go.Figure:
    """Add a line at the state of health at which a life ends."""
    line = {"color": GREY, "dash": "dot"}
    return chart.add_hline(100 * soh, line=line, annotation_text="end of life", annotation_position="bottom left")


def whiskers(names: Sequence[str], ends: Sequence[Ends]) -> go.Scatter:
    """Draw a line over each named bar that has a range, from end to end."""
    points = [point for name, end in zip(names, ends, strict=True) for point in product([*end, None], [name])]
    x, y = zip(*points, strict=True) if points else ((), ())
    marker = {"symbol": "line-ns-open", "size": 8, "color": "#20242A"}
    return go.Scatter(x=x, y=y, mode="lines+markers", marker=marker, line_width=1.2, showlegend=False)


def life_bars(
    lives: Mapping[str, float | None],
    calendar_shares: Mapping[str, float | None] | None = None,
    ranges: Mapping[str, Ends] | None = None,
) -> go.Figure:
    """Draw a bar for each life, the longest first, with its range and its share of calendar ageing."""
    known = dict(sorted(((name, life) for name, life in lives.items() if life), key=lambda each: -each[1]))
    names = list(known)
    years = list(known.values())
    shares = [(calendar_shares or {}).get(name) for name in names]
    ends = [(ranges or {}).get(name, (None, None)) for name in names]
    labels = [
        f"  {life_figures(life, *end) if ranges else amount(life)}"
        + (f", {percent(share, 2)} calendar" if share else "")
        for life, end, share in zip(years, ends, shares, strict=True)
    ]
    reach = [high or life for life, (_, high) in zip(years, ends, strict=True)]
    colours = [ORANGE if share else BLUE for share in shares]
    traces = [
        go.Bar(y=names, x=years, orientation="h", marker_color=colours),
        whiskers(names, ends),
        go.Scatter(y=names, x=reach, text=labels, mode="text", textposition="middle right", cliponaxis=False),
    ]
    size = {"height": 110 + 28 * len(names), "xaxis_range": [0, 1.45 * max(reach, default=1)]}
    return figure(traces, "Battery life (years)", "", showlegend=False, hovermode=False, **size)
