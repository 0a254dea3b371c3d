"""A sensitivity study, in words and charts."""

import pandas as pd
import plotly.graph_objects as go

from sizing.report.charts.look import BLUE, GREY, ORANGE, Chart, as_text, figure
from sizing.report.words.comparisons import design_rows, why_no_ranges
from sizing.report.words.decision import with_costs
from sizing.report.words.summary import Summary, currency
from sizing.studies.sensitivity import Sensitivity
from sizing.wording import estimate, listed

TITLE = "What moves the best design"
_SIZES = ["capacity_kwh", "pv_kwp", "wind_count", "generator_kw", "inverter_kw"]


def _swings(result: Sensitivity) -> pd.DataFrame:
    """Return each key's cheapest and dearest run, with the widest swing first."""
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


def _value(value: object) -> str:
    return str(value).removesuffix(".0")


def _whether_it_holds(result: Sensitivity) -> list[str]:
    runs = result.runs
    base = vars(result.base)
    solved = runs[runs["status"] == "ok"]
    sentences = []
    moves = (solved[_SIZES].fillna(0) != pd.Series({key: base[key] or 0 for key in _SIZES})).any(axis=1)
    if moves.any():
        sentences.append(f"What to buy changes with {listed(list(solved['key'][moves].unique()))}, as the table shows.")
    elif len(solved):
        sentences.append("What to buy stays the same for every value that has a design.")
    if failed := [f"{key} = {_value(value)}" for key, value in runs.drop(solved.index)[["key", "value"]].to_numpy()]:
        sentences.append(f"There is no design for {listed(failed)}. The reasons are in runs.csv and the JSON.")
    return sentences


def summary(result: Sensitivity) -> Summary:
    """Say which keys change what to buy, and which moves the cost most."""
    money = currency(result)
    base = result.base.npc
    costs = [
        f"The cost moves most with {key}: from {estimate(base + down)} to {estimate(base + up, money)}."
        if up > down
        else "None of these values moves the cost."
        for key, down, up in _swings(result)[["key", "down", "up"]][:1].to_numpy()
    ]
    runs = [(f"{run['key']} = {_value(run['value'])}", run) for run in result.runs.to_dict("records")]
    table = design_rows([("As written", vars(result.base)), *runs])
    buy = f"As the scenario is written, buy {with_costs(result, result.base)}."
    return Summary(
        [buy, *_whether_it_holds(result), *costs],
        table,
        why_no_ranges([vars(result.base), *result.runs.to_dict("records")]),
    )


def charts(result: Sensitivity) -> list[Chart]:
    """Draw how far each key moves the cost, as a tornado chart."""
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
                as_text(_value(value)) if change else "" for value, change in swings[[f"{side}_at", side]].to_numpy()
            ],
            textposition="auto",
        )
        for side, name, colour in (("down", "Cheaper", BLUE), ("up", "Dearer", ORANGE))
    ]
    chart = figure(
        bars,
        f"Cost over the project ({currency(result) or 'money'})",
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
