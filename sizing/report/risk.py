"""One design in many futures, in words and charts."""

import math

import pandas as pd
import plotly.graph_objects as go

from sizing.report.charts.look import GREY, RED, Chart, figure
from sizing.report.words.battery import life_cell, no_range_sentence
from sizing.report.words.decision import has_or_adds, outside_sentence, with_costs
from sizing.report.words.design import day_and_time
from sizing.report.words.equipment import kept_sentences
from sizing.report.words.summary import Summary, currency
from sizing.studies.risk import Risk
from sizing.wording import counted, estimate, share

TITLE = "One design in many futures"


_LEVELS = {10: "Low (1 in 10)", 50: "Middle", 90: "High (1 in 10)"}


def _decision(result: Risk) -> str:
    """Say how likely the design is to be enough.

    A share that was counted on some futures is never given as a certainty.
    """
    passed = round(result.probability_within_limit * result.scenarios)
    futures = result.scenarios
    low = math.floor(result.probability_low * 100)
    high = math.ceil(result.probability_high * 100)
    count = "all" if passed == futures else "none" if not passed else f"{passed:,}"
    chance = f"at least {low} %" if high == 100 else f"at most {high} %" if low == 0 else f"{low} to {high} %"
    about = f" ({share(result.probability_within_limit)})" if 0 < passed < futures else ""
    return (
        f"This design is enough in {count} of the {counted(futures, 'future')} tried{about}. "
        f"The chance that it stays within the limits is very likely {chance}."
    )


def summary(result: Risk) -> Summary:
    """Say how often the design is enough, and how its cost and its battery's life vary."""
    design = result.design
    money = currency(result)
    outage = result.worst_outage
    sentences = [] if design.within_limits else [outside_sentence(result, design)]
    sentences += [
        _decision(result),
        f"It {has_or_adds(result)} {with_costs(result, design)}. In eight futures of ten, the cost in all lies between "
        f"{estimate(result.npc_p10)} and {estimate(result.npc_p90, money)}.",
        *kept_sentences(result, design),
    ]
    if outage:
        sentences.append(
            f"In the worst future, the worst outage lasts {counted(outage.hours, 'hour')} and leaves "
            f"{estimate(outage.unserved_kwh, 'kWh', 2)} unserved, "
            f"from {day_and_time(outage.date)} in year {outage.year}."
        )
    rows = [
        ["", "The data's own years", *_LEVELS.values()],
        [
            "Cost in all",
            *(estimate(npc, money) for npc in (design.npc, result.npc_p10, result.npc_p50, result.npc_p90)),
        ],
    ]
    if design.capacity_kwh:
        lives = (estimate(getattr(result, f"battery_life_years_p{level}"), digits=2) for level in _LEVELS)
        rows.append(["Battery life in years", life_cell(vars(design)), *lives])
    details = [
        "A future is one way that the weather, the load, the ageing and the prices may go. "
        f"The weather is {result.weather}.",
        '"Very likely" means the 95 % interval of a share that is counted on so many futures.',
        *no_range_sentence(design),
    ]
    return Summary(sentences, rows, details)


def charts(result: Risk) -> list[Chart]:
    """Draw how the time without power, the cost and the battery's life spread over the futures."""
    futures = result.futures
    hours = futures["unserved_hours"].sort_values(ascending=False).to_numpy("f4")
    shares = (pd.Series(range(1, len(hours) + 1)) / len(hours) * 100).to_numpy("f4")
    line = go.Scatter(
        x=shares[:: len(hours) // 5000 + 1],
        y=hours[:: len(hours) // 5000 + 1],
        mode="lines",
        line_color=RED,
        fill="tozeroy",
    )
    drawn = [
        Chart(
            "Time without power",
            "Over the whole project, worst future first.",
            figure([line], "Share of futures (%)", "Unserved time (h)", height=300, yaxis_rangemode="nonnegative"),
        )
    ]
    for column, title, unit in (
        ("npc", "Cost over the project", currency(result) or "money"),
        ("battery_life_years", "Battery life", "years"),
    ):
        if futures[column].notna().all():
            bars = [
                go.Histogram(x=each[column].to_numpy("f4"), name=name, bingroup="all", nbinsx=50)
                for name, each in futures.groupby("model", sort=False)
            ]
            chart = figure(bars, f"{title} ({unit})", "Futures", barmode="stack", height=320, showlegend=True)
            for level in _LEVELS:
                chart.add_vline(getattr(result, f"{column}_p{level}"), line={"color": GREY, "dash": "dot"})
            drawn.append(
                Chart(
                    title,
                    "By ageing model. The dotted lines mark the lowest tenth, the middle and the highest tenth.",
                    chart,
                )
            )
    return drawn
