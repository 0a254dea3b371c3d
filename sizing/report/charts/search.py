"""Charts of many designs: the front, and unserved energy against battery size."""

from functools import partial

import pandas as pd
import plotly.graph_objects as go

from sizing.encoding import plain
from sizing.report.charts.look import BLUE, GREEN, GREY, ORANGE, PURPLE, RED, Chart, as_text, figure, mark_line
from sizing.report.words.battery import life_of
from sizing.report.words.decision import unserved_share
from sizing.report.words.design import LABELS, picks, sizes
from sizing.report.words.summary import currency
from sizing.search.record import Design
from sizing.studies.min_battery import MinBattery
from sizing.studies.pareto import Front
from sizing.wording import estimate

_MOST_POINTS = 3000
_MARKS = ((GREEN, "square"), (ORANGE, "diamond"), (PURPLE, "triangle-up"))


def _hover(design: Design, money: str) -> str:
    lines = [*sizes(design), f"Cost in all {estimate(design.npc, as_text(money))}"]
    lines += [f"Battery life {life_of(design)}"] if design.capacity_kwh else []
    lines.append(f"Unserved {unserved_share(design.unserved_fraction)}")
    return "<br>".join(lines)


def _thinned(table: pd.DataFrame) -> pd.DataFrame:
    return table.iloc[:: len(table) // _MOST_POINTS + 1]


def front_points(result: Front, trace: int) -> pd.DataFrame:
    """Return the records behind one trace of `front_chart`."""
    return pd.DataFrame([vars(list(picks(result).values())[trace - 1])]) if trace else _thinned(result.front)


def _points(table: pd.DataFrame, x: str, y: str, money: str, **style: object) -> go.Scatter:
    table = _thinned(table)
    text = [_hover(Design(**record), money) for record in plain(table)]
    return go.Scatter(x=table[x].tolist(), y=table[y].tolist(), hovertext=text, hoverinfo="text", **style)


def _axis_title(column: str, money: str) -> str:
    name, unit = LABELS[column]
    return f"{name} ({unit.format(currency=money or 'money')})"


def front_chart(result: Front) -> Chart:
    """Draw the front on its first two objectives, with the three picks marked."""
    money = currency(result)
    y, x = list(dict.fromkeys([*result.objectives, "npc", "battery_life_years"]))[:2]
    traces = [_points(result.front, x, y, money, name="Front", mode="markers", marker={"color": BLUE, "size": 7})]
    for (label, design), (colour, symbol) in zip(picks(result).items(), _MARKS, strict=True):
        marker = {"color": colour, "symbol": symbol, "size": 15, "line": {"color": "white", "width": 1.5}}
        traces.append(_points(pd.DataFrame([vars(design)]), x, y, money, name=label, mode="markers", marker=marker))
    for trace in traces:  # A design with no battery has no life, and is drawn at zero.
        trace.update({axis: [0 if pd.isna(value) else value for value in trace[axis]] for axis in "xy"})
    more = f" It shows two of the {len(result.objectives)} objectives." if len(result.objectives) > 2 else ""
    caption = f"Each point is a design within the limits that no other beats on every objective.{more}"
    if "battery_life_years" in (x, y):
        caption += " The lives are the ageing model's own, and the table gives their range."
    return Chart("The front", caption, figure(traces, _axis_title(x, money), _axis_title(y, money), height=440))


def _by_size(result: Front | MinBattery, curve: pd.DataFrame, y: str = "unserved_kwh") -> go.Figure:
    money = currency(result)
    years = result.scenario.project.years
    draw = partial(_points, x="capacity_ah", y=y, money=money)
    within = curve["within_limits"]
    traces = [
        draw(curve, mode="lines", line_color=GREY, showlegend=False),
        draw(curve[~within], name="Outside the limits", mode="markers", marker={"color": RED, "symbol": "x"}),
        draw(curve[within], name="Within the limits", mode="markers", marker_color=BLUE),
    ]
    name, unit = LABELS[y]
    return figure(traces, "Battery (Ah)", f"{name} in {years} years ({unit})", yaxis_rangemode="tozero", height=340)


def knee_by_size(result: Front, subject: str) -> list[Chart]:
    """Draw the knee's unserved energy against the size of its battery.

    Where a generator leaves nothing unserved, it is its time that a larger battery saves.
    """
    curve = result.knee_curve
    if curve is None or len(curve) < 2:
        return []
    return [
        Chart(
            f"{LABELS[y][0]} against battery size", f"The other parts stay as in {subject}.", _by_size(result, curve, y)
        )
        for y in ("unserved_kwh", "generator_hours")
        if curve[y].any()
    ][:1]


def smallest_chart(result: MinBattery, title: str) -> Chart:
    """Draw the unserved energy against the battery's size, with the smallest that is enough marked."""
    chart = _by_size(result, result.curve)
    mark_line(chart, result.design.capacity_ah, "Smallest", color=GREEN)
    if result.rule_of_thumb_ah <= 1.5 * result.curve["capacity_ah"].max():
        mark_line(chart, result.rule_of_thumb_ah, "Four-day rule of thumb", color=GREY, dash="dot")
    return Chart(title, "The other parts stay as in the answer.", chart)
