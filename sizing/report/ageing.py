"""Ageing models side by side, in words and charts."""

from collections.abc import Mapping, Sequence

import plotly.graph_objects as go

from sizing.report.look import BLUE, COLOURS, GREY, ORANGE, Chart, draw_charts, figure
from sizing.report.summary import Summary, amount, percent, range_of_lives, summarise
from sizing.studies.profile_ageing import Ageing


@summarise.register
def _words(result: Ageing) -> Summary:
    years = len(next(iter(result.models.values())).soh_by_year)
    shown = sorted({1, min(10, years), years})
    rows = [["", "Life (years)", "Cycles", "Calendar share", *(f"SOH year {year}" for year in shown), "Outside tests"]]
    for name, fade in result.models.items():
        outside = percent(round(max(fade.outside_tested_range.values()), 2))
        figures = [amount(fade.life_years), amount(fade.cycles_to_end_of_life), percent(fade.calendar_share, 2)]
        rows.append([name, *figures, *(percent(fade.soh_by_year[year - 1]) for year in shown), outside])
        if anode := fade.unconfirmed_anode_soh_by_year:
            rows.append(["  anode, unconfirmed", "", "", "", *(percent(anode[year - 1]) for year in shown), ""])
    use = (
        f"The profile repeats every {amount(result.period_hours, 'h', 4)}: {amount(result.cycles_per_year)} cycles "
        f"and {amount(result.efc_per_year)} equivalent full cycles a year."
    )
    return Summary([range_of_lives({name: fade.life_years for name, fade in result.models.items()}), use], rows)


def soh_lines(curves: Mapping[str, Sequence[float]]) -> go.Figure:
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


def life_bars(
    lives: Mapping[str, float | None], calendar_shares: Mapping[str, float | None] | None = None
) -> go.Figure:
    known = dict(sorted(((name, life) for name, life in lives.items() if life), key=lambda each: -each[1]))
    names, years = list(known), list(known.values())
    labels = [
        amount(life) + (f" ({percent(share, 2)} calendar)" if (share := (calendar_shares or {}).get(name)) else "")
        for name, life in known.items()
    ]
    colours = [ORANGE if (calendar_shares or {}).get(name) else BLUE for name in names]
    bars = go.Bar(
        y=names,
        x=years,
        orientation="h",
        text=labels,
        textposition="outside",
        cliponaxis=False,
        marker_color=colours,
        hoverinfo="skip",
    )
    return figure(
        [bars], "Battery life (years)", "", height=110 + 28 * len(names), xaxis_range=[0, 1.35 * max(years, default=1)]
    )


@draw_charts.register
def _charts(result: Ageing) -> list[Chart]:
    soh = soh_lines({name: fade.soh_by_year for name, fade in result.models.items()})
    ends = {table.get("end_of_life_soh", 0.8) for table in result.provenance["scenario"].values()}
    for end in ends:
        soh.add_hline(
            100 * end,
            line={"color": GREY, "dash": "dot"},
            annotation_text="end of life",
            annotation_position="bottom left",
        )
    charts = [Chart("Capacity left", "Each model's own curve, which goes on past the end of life.", soh)]
    lives = {name: fade.life_years for name, fade in result.models.items()}
    if len(lives) > 1 and any(lives.values()):
        bars = life_bars(lives, {name: fade.calendar_share for name, fade in result.models.items()})
        charts.append(Chart("Life under each model", "Only the models in orange age a battery at rest.", bars))
    return charts
