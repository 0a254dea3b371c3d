"""A V2G plan, in words and charts."""

from collections.abc import Mapping
from typing import Any

import pandas as pd
import plotly.graph_objects as go

from sizing.report.charts.look import BLUE, GREEN, GREY, ORANGE, Chart, as_text, day_map, figure
from sizing.report.words.life import RANGE_MEANS, life_figures, life_in_words
from sizing.report.words.summary import Summary, currency
from sizing.scenario.values import zone
from sizing.studies.v2g import V2g
from sizing.wording import amount, counted

TITLE = "A plan for charging and V2G"

_NAMES = {
    "v2g": "V2G, wear paid for",
    "smart_charging": "Smart charging",
    "charge_on_arrival": "Charge on arrival",
    "fixed_export": "Export every day",
    "wear_ignored": "V2G, wear ignored",
}


def _verdict(result: V2g) -> list[str]:
    money = currency(result)
    gain = result.gain_per_year
    scenario = result.scenario
    gains = "gains nothing" if gain < 0.005 else f"gains {amount(gain, money)} a year"
    outcome = f"V2G {gains} over smart charging"
    if result.solver["gap"] is None:
        return [f"The time ran out before V2G was planned, so there is no verdict. With the best baseline, it {gains}."]
    span = counted(scenario.project.years, "year")
    most = result.break_even_extra_cost or 0.0
    limit = f"Over {span}, two ways are worth up to {amount(most, money)} more than one."
    if result.npv is None:
        advice = f"{limit} For the payback, set charger.extra_cost."
        never = "A two-way charger is not worth any extra cost."
        return [f"Once wear is paid, {outcome}.", advice if most >= 0.005 else never]
    payback = (
        "never pays back"
        if result.payback_years is None
        else f"pays back in {amount(result.payback_years, 'years', 2)}"
    )
    basis = f"Going by only {counted(result.period_days, 'day')}, a" if result.period_days < 7 else "A"
    return [
        f"{basis} two-way charger is {'' if result.npv >= 0.005 else 'not '}worth buying: once wear is paid, "
        f"{outcome}, so its extra {amount(scenario.charger.extra_cost, money)} {payback}, "
        f"and its net present value (NPV) over {span} is {amount(result.npv, money)}.",
        *([limit] if most >= 0.005 else []),
    ]


def _life(record: Mapping[Any, Any]) -> tuple[float | None, float | None, float | None]:
    return record["battery_life_years"], record["battery_life_years_low"], record["battery_life_years_high"]


def summary(result: V2g) -> Summary:
    """Say whether a two-way charger is worth buying, and set the plan beside its baselines."""
    money = currency(result)
    plans = {"v2g": result.plan, **result.baselines}
    perfect = result.scenario.plan.foresight == "perfect"
    sentences = [
        *_verdict(result),
        f"Discharging pays when the price rises {amount(result.break_even_spread_per_kwh, money, 2)} a kWh above that "
        "of charging.",
        f"The table is for {counted(result.period_days, 'day')}, with "
        + ("all prices known in advance." if perfect else "only published prices known.")
        + ("" if result.plan.battery_life_years_low is None else f" {RANGE_MEANS}"),
    ]
    rows = [["", "Energy", "Wear", "Total", "Exported", "Battery life (years)"]]
    for name, label in _NAMES.items():
        each = plans[name]
        costs = (amount(cost, money) for cost in (each.energy_cost, each.wear_cost, each.total_cost))
        rows.append([label, *costs, amount(each.export_kwh, "kWh"), life_figures(*_life(vars(each)))])
    return Summary(sentences, rows)


def _local(result: V2g) -> pd.DataFrame:
    local = zone(result.scenario.project.timezone or "UTC")
    return result.schedule.set_index("time").tz_convert(local).tz_localize(None)


def week_chart(result: V2g) -> Chart:
    """Draw the plan in the week with the median amount of export, among those that have any."""
    steps = _local(result)
    weeks = [week for _, week in steps.groupby(pd.DatetimeIndex(steps.index).to_period("W"))]
    whole = [week for week in weeks if len(week) > 0.9 * max(map(len, weeks))]
    active = sorted(
        [week for week in whole if week["discharge_kw"].any()] or whole, key=lambda week: week["discharge_kw"].sum()
    )
    week = steps if result.period_days <= 8 else active[len(active) // 2]
    step = pd.Timedelta(minutes=result.step_minutes)
    bars = {"x": pd.DatetimeIndex(week.index) + step / 2, "yaxis": "y2", "width": step.total_seconds() * 1000}
    traces = [
        go.Scatter(
            x=week.index, y=week["price_per_kwh"], name="Price", line={"color": GREY, "shape": "hv"}, yaxis="y3"
        ),
        go.Bar(y=week["charge_kw"], name="Charging", marker_color=BLUE, **bars),
        go.Bar(y=-week["discharge_kw"], name="Discharging", marker_color=ORANGE, **bars),
        go.Scatter(
            x=pd.DatetimeIndex(week.index) + step,
            y=week["soc"] * 100,
            name="State of charge",
            line_color=GREEN,
            mode="lines",
        ),
    ]
    chart = figure(traces, "", "SOC (%)", height=480, barmode="overlay", yaxis={"domain": [0, 0.3], "range": [0, 104]})
    for axis, title, domain in (
        ("yaxis2", "Power (kW)", [0.35, 0.65]),
        ("yaxis3", f"{currency(result) or 'Price'} a kWh", [0.7, 1]),
    ):
        chart.update_layout(
            {
                axis: chart.layout.yaxis.to_plotly_json()
                | {"title": {"text": as_text(title), "standoff": 10}, "domain": domain, "range": None}
            }
        )
    away = week.index[~week["plugged"]]
    for _, times in pd.Series(away).groupby((pd.Series(away).diff() > step).cumsum()):
        chart.add_shape(
            type="rect",
            x0=times.iloc[0],
            x1=times.iloc[-1] + step,
            y0=0,
            y1=1,
            yref="paper",
            fillcolor=GREY,
            opacity=0.13,
            line_width=0,
        )
    return Chart(
        "The plan" if result.period_days <= 8 else "A typical week", "The car is away in the shaded hours.", chart
    )


def charts(result: V2g) -> list[Chart]:
    """Draw a week of the plan, what each way of charging costs, and the gain against the battery's life."""
    money = currency(result) or "money"
    plans = {"v2g": result.plan, **result.baselines}
    front = result.front
    labels = list(_NAMES.values())
    costs = [
        go.Bar(
            y=labels, x=[plans[name].energy_cost for name in _NAMES], name="Energy", orientation="h", marker_color=BLUE
        ),
        go.Bar(
            y=labels, x=[plans[name].wear_cost for name in _NAMES], name="Wear", orientation="h", marker_color=ORANGE
        ),
        go.Scatter(
            y=labels,
            x=[plans[name].total_cost for name in _NAMES],
            name="Total",
            mode="markers",
            marker={"color": "black", "symbol": "diamond", "size": 11},
        ),
    ]
    texts = [f"{weight:g} x" for weight in front["wear_weight"]]
    points = go.Scatter(
        x=front["battery_life_years"],
        y=front["gain_per_year"],
        text=texts,
        mode="lines+markers+text",
        textposition="top center",
        line_color=BLUE,
        cliponaxis=False,
        hovertext=[life_in_words(*_life(row)) for row in front.to_dict("records")],
        hovertemplate="%{y:,.4~r} a year, and a life of %{hovertext}<extra></extra>",
    )
    drawn = [
        week_chart(result),
        Chart(
            "What each way costs",
            "Over the period. Sales make the energy's cost negative.",
            figure(costs, f"Cost ({money})", "", barmode="relative", height=300, yaxis_autorange="reversed"),
        ),
        Chart(
            "Gain against battery life",
            "Each point is planned with wear priced at so many times its cost, and then pays the true cost. "
            "The axis shows "
            "the model's own figure. With the plan itself, "
            f"the battery lasts {life_in_words(*_life(vars(result.plan)))}.",
            figure([points], "Battery life (years)", f"Gain over smart charging ({money} a year)", height=360),
        ),
    ]
    if result.period_days > 8:
        drawn.append(
            Chart("State of charge", "By day and hour.", day_map(_local(result)["soc"] * 100, "%", zmin=0, zmax=100))
        )
    return drawn
