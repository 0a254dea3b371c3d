"""Many sites, in words and charts."""

import plotly.graph_objects as go

from sizing.report.charts.look import BLUE, Chart, as_text, figure
from sizing.report.words.comparisons import design_rows, why_no_ranges
from sizing.report.words.summary import Summary
from sizing.studies.sites import Sites
from sizing.wording import amount, counted

TITLE = "Sites compared"


def summary(result: Sites) -> Summary:
    """Say what to buy for each site."""
    solved = result.sites[result.sites["status"] == "ok"]
    count = len(result.sites)
    if solved.empty:
        sentences = [f"Buy nothing yet: there is no design within the limits for the {counted(count, 'site')}."]
    else:
        least, most = (amount(each, digits=4) for each in solved["capacity_kwh"].agg(["min", "max"]))
        which = "every site" if len(solved) == count else f"{len(solved):,} of the {count:,} sites"
        batteries = f"The battery is {most} kWh." if least == most else f"The batteries run from {least} to {most} kWh."
        sentences = [
            f"The table shows what to buy for {which}. "
            f"{batteries if solved['capacity_kwh'].any() else 'No battery pays.'}"
        ]
    if warned := int((solved["message"] != "").sum()):
        sentences.append(
            f'There are warnings for {counted(warned, "site")}, in sites.csv and the JSON under "message".'
        )
    table = design_rows([(site["site"], site) for site in result.sites.to_dict("records")])
    return Summary(
        sentences, table, ["Costs are in each site's own money.", *why_no_ranges(result.sites.to_dict("records"))]
    )


def charts(result: Sites) -> list[Chart]:
    """Draw each site's cost and battery."""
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
            ("npc", "Cost by site", "Cost over the project (each site's money)", "Of each site's best design."),
            ("capacity_kwh", "Battery by site", "Battery (kWh)", "In that design."),
        )
    ]
