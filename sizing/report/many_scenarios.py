"""Sensitivities and sites, in words and charts."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from sizing.report.look import BLUE, GREY, ORANGE, Chart, as_text, draw_charts, figure
from sizing.report.summary import Summary, amount, counted, currency, summarise
from sizing.studies.many_sites import Sites
from sizing.studies.varied_keys import Sensitivity

_HEADER = ["Battery (kWh)", "PV (kWp)", "Turbines", "Generator (kW)", "Life (years)", "Net present cost"]
_COLUMNS = ["capacity_kwh", "pv_kwp", "wind_count", "generator_kw", "battery_life_years", "npc"]


def _row(label: str, record: Mapping[Any, Any]) -> list[str]:
    if record.get("status", "ok") != "ok":
        return [label, *[""] * (len(_COLUMNS) - 1), record["status"]]
    return [label, *(amount(record[column]) for column in _COLUMNS)]


def _swings(result: Sensitivity) -> pd.DataFrame:
    """For each key, its cheapest and its dearest run; the widest swing first."""
    rows = []
    for key, runs in result.runs.dropna(subset="npc").groupby("key", sort=False):
        low, high = (runs.sort_values("npc").iloc[at] for at in (0, -1))
        rows.append(
            [
                key,
                min(low["npc"] - result.base.npc, 0),
                low["value"],
                max(high["npc"] - result.base.npc, 0),
                high["value"],
            ]
        )
    swings = pd.DataFrame(rows, columns=["key", "down", "down_at", "up", "up_at"])
    return swings.iloc[(swings["down"] - swings["up"]).argsort()]


@summarise.register
def _sensitivity_words(result: Sensitivity) -> Summary:
    money, base = currency(result), result.base.npc
    sentences = [
        f"The cost moves most with {key}: from {amount(base + down)} to {amount(base + up, money)}, "
        f"around {amount(base)}."
        for key, down, up in _swings(result)[["key", "down", "up"]][:1].to_numpy()
    ]
    runs = (_row(f"{run['key']} = {run['value']}", run) for run in result.runs.to_dict("records"))
    return Summary(
        sentences or ["No value has a design within the limits."],
        [["", *_HEADER], _row("As written", vars(result.base)), *runs],
    )


@draw_charts.register
def _sensitivity_charts(result: Sensitivity) -> list[Chart]:
    swings = _swings(result)
    bars = [
        go.Bar(
            y=swings["key"].map(as_text),
            x=swings[side],
            base=result.base.npc,
            orientation="h",
            name=name,
            marker_color=colour,
            text=[
                as_text(str(value).removesuffix(".0")) if change else ""
                for value, change in swings[[f"{side}_at", side]].to_numpy()
            ],
            textposition="auto",
        )
        for side, name, colour in (("down", "Cheaper", BLUE), ("up", "Dearer", ORANGE))
    ]
    chart = figure(
        bars,
        f"Net present cost ({currency(result) or 'money'})",
        "",
        barmode="overlay",
        height=150 + 45 * len(swings),
        yaxis_autorange="reversed",
    )
    return [
        Chart(
            "What moves the cost",
            "The best design is searched anew for each value, which is written on its bar.",
            chart.add_vline(result.base.npc, line_color=GREY),
        )
    ]


@summarise.register
def _sites_words(result: Sites) -> Summary:
    solved = int((result.sites["status"] == "ok").sum())
    rows = (_row(site["site"], site) for site in result.sites.to_dict("records"))
    return Summary(
        [
            f"{solved:,} of {counted(len(result.sites), 'site')} have a design. "
            "Each one's warnings are in sites.csv and the JSON."
        ],
        [["", *_HEADER], *rows],
    )


@draw_charts.register
def _sites_charts(result: Sites) -> list[Chart]:
    solved = result.sites.dropna(subset="npc")[:100]
    layout = {"height": 120 + 26 * len(solved), "yaxis_autorange": "reversed", "yaxis_type": "category"}
    return [
        Chart(
            title,
            caption,
            figure(
                [go.Bar(y=solved["site"].map(as_text), x=solved[column], orientation="h", marker_color=BLUE)],
                axis,
                "",
                **layout,
            ),
        )
        for column, title, axis, caption in (
            ("npc", "Cost by site", "Net present cost (each site's money)", "Of each site's best design."),
            ("capacity_kwh", "Battery by site", "Battery (kWh)", "In that design."),
        )
    ]
