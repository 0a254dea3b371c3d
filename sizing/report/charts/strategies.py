"""The dispatch strategies side by side."""

import plotly.graph_objects as go

from sizing.report.charts.look import BLUE, GREY, Chart, as_text, figure
from sizing.report.words.strategies import label
from sizing.report.words.summary import currency, estimate
from sizing.studies.design.simulation import Simulation


def strategies_chart(result: Simulation) -> Chart:
    assert result.strategies is not None
    (first, _), *others = result.strategies.items()
    money = currency(result)
    bars = go.Bar(
        x=[record["saving"] for _, record in others],
        y=[label(name, record["bound"]) for name, record in others],
        text=[as_text(estimate(record["saving"], money)) for _, record in others],
        orientation="h",
        marker_color=[GREY if name == "perfect" else BLUE for name, _ in others],
        hoverinfo="skip",
    )
    title = f"Saving over the project ({money or 'money'} today)"
    chart = figure([bars], title, "", height=120 + 50 * len(others), yaxis_autorange="reversed")
    ends = [0.0, *(record["saving"] for _, record in others)]
    room = 0.2 * (max(ends) - min(ends) or 1.0)  # For a label beside a short bar.
    chart.update_xaxes(range=[min(ends) - room * (min(ends) < 0), max(ends) + room])
    caption = (
        f"The same equipment, against {label(first).lower()}. The battery's replacements are counted. "
        "No real controller knows the future, as the grey bar does."
    )
    return Chart("What a better controller is worth", caption, chart)
