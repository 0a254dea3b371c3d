"""Trips, in words and charts."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from models.ageing.spread import Spread
from sizing.report.charts.ageing import whiskers
from sizing.report.charts.look import BLUE, COLOURS, GREEN, GREY, ORANGE, RED, Chart, as_text, figure
from sizing.report.words.life import NO_RANGE, RANGE_MEANS, life_figures, life_in_words, with_ends
from sizing.report.words.summary import Summary
from sizing.scenario.ageing import life_spread
from sizing.studies.trip import Trips
from sizing.wording import amount, counted, percent

TITLE = "Trips"

_CAUSES = ("air", "rolling", "slope", "inertia", "auxiliaries", "losses")
_RELATED = {
    "kwh_per_100km": ("consumption", "Consumption (kWh/100 km)"),
    "regen_kwh_per_km": ("regeneration", "Regeneration (kWh/km)"),
    "cycles_to_end_of_life": ("cycle life", "Cycles to end of life"),
}
_MOST_ROWS = 40
_MOST_POINTS = 3000
_MOST_TRACES = 6


def _spread(result: Trips) -> Spread | None:
    return life_spread(result.scenario.vehicle.ageing_table)


def _one_trip(trip: "pd.Series[float]", spread: Spread | None) -> list[list[str]]:
    rows = [
        ["Distance", amount(trip["distance_km"], "km", 4)],
        ["Energy", amount(trip["energy_kwh"], "kWh", 4)],
        *([f"  {cause}", amount(round(trip[f"{cause}_kwh"], 3) + 0.0, "kWh")] for cause in _CAUSES),
        ["Measured energy", amount(trip["measured_kwh"], "kWh", 4)],
        ["Range", amount(trip["range_km"], "km")],
        ["Range without the slopes", amount(trip["range_without_slopes_km"], "km")],
        ["Regenerated", amount(trip["regen_kwh"], "kWh")],
        ["  of the braking energy", percent(trip["regen_over_braking"])],
        ["SOC", f"{percent(trip['soc_start'])} to {percent(trip['soc_end'])}"],
        ["Mean error against logged SOC", percent(trip["soc_mean_error"], 2)],
        ["Ripple aggressiveness", amount(trip["ripple_aggressiveness"], digits=2)],
        ["Cycles to end of life", life_figures(*with_ends(trip["cycles_to_end_of_life"], spread))],
    ]
    return [["", "This trip"], *(row for row in rows if row[1] != "-")]


def _many_trips(result: Trips) -> list[list[str]]:
    means = result.by_length.assign(
        name=[f"Mean of {count} {name}" for name, count in result.by_length[["length_class", "count"]].to_numpy()]
    )
    columns = ["distance_km", "kwh_per_100km", "regen_kwh_per_km", "ripple_aggressiveness"]
    records = [*result.trips[:_MOST_ROWS].to_dict("records"), *means.to_dict("records")]
    header = ["", "km", "kWh/100 km", "Regen kWh/km", "Aggressiveness", "Cycles to end of life"]
    rows = [header]
    spread = _spread(result)
    for record in records:
        life = life_figures(*with_ends(record["cycles_to_end_of_life"], spread))
        rows.append([record["name"], *(amount(record[column]) for column in columns), life])
    return rows


def summary(result: Trips) -> Summary:
    """Say what energy the trips take, and how they were driven."""
    trips = result.trips
    car = result.scenario.vehicle
    km = trips["distance_km"].sum()
    kwh = trips["energy_kwh"].sum()
    subject = trips["name"][0] if len(trips) == 1 else counted(len(trips), "trip")
    sentences = [
        f"Over {subject}, {amount(km, 'km', 4)}, the car takes {amount(kwh, 'kWh', 4)}, "
        f"or {amount(kwh / km * 100, 'kWh/100 km', 4)}."
    ]
    if fit := result.calibration:
        sentences.append(
            f"Fitted to the first half's {fit.measured_by}: rolling {fit.rolling_coefficient:.3g}, "
            f"drag {fit.drag_coefficient:.3g}, "
            f"auxiliaries {fit.auxiliary_kw:.2f} kW. On the other {amount(fit.held_out_km, 'km')} the energy is off by "
            f"{fit.held_out_error:+.1%}, against {fit.held_out_error_before:+.1%} before."
        )
    for name, each in (result.correlations or {}).items():
        if each["r"] is not None:
            again = (
                each["r_without_outliers"] is not None
                and f", and {each['r_without_outliers']:.2f} without {', '.join(each['outliers'])}"
            )
            sentences.append(
                f"Aggressiveness against {_RELATED[name][0]}: "
                f"r = {each['r']:.2f} over {each['count']} trips{again or ''}."
            )
    if result.mix:
        sentences.append(
            "With one of these a day, at random, "
            "the battery lasts "
            f"{life_in_words(*with_ends(result.mix['cycles_to_end_of_life'], _spread(result)), 'cycles')}."
        )
    sentences.append(
        f"Vehicle {car.model or 'as given'}, ageing by {car.ageing_name}, "
        f'regeneration rule "{result.regeneration}". '
        f"Aggressiveness is at a step of {result.step_s:g} s and a cutoff of {result.cutoff_hz:.3g} Hz."
    )
    return Summary(sentences, _one_trip(trips.iloc[0], _spread(result)) if len(trips) == 1 else _many_trips(result))


def _along(result: Trips, column: str, scale: float = 1.0, **line: object) -> list[go.Scatter]:
    traces = []
    for at, name in enumerate(result.trips["name"][:_MOST_TRACES]):
        steps = result.steps[result.steps["trip"] == at + 1]
        steps = steps[:: len(steps) // _MOST_POINTS + 1]
        if steps[column].notna().any():
            label = as_text(name) + (", logged" if column == "logged_soc" else "")
            x = (steps["time_s"] / 60).to_numpy("f4")
            y = (steps[column] * scale).to_numpy("f4")
            traces.append(
                go.Scatter(x=x, y=y, name=label, mode="lines", line={"color": COLOURS[at], "width": 1.4, **line})
            )
    return traces


def _scatter(result: Trips, column: str) -> Chart:
    assert result.correlations is not None
    found = result.correlations[column]
    pairs = result.trips.dropna(subset=["ripple_aggressiveness", column])
    x = pairs["ripple_aggressiveness"]
    y = pairs[column].astype(float)
    far = pairs["name"].isin(found["outliers"])
    ends = [x.min(), x.max()]
    traces = [
        go.Scatter(x=ends, y=np.polyval(np.polyfit(x, y, 1), ends), mode="lines", name="Fitted line", line_color=GREY)
    ]
    for chosen, name, marker in (
        (~far, "Trips", {"color": BLUE}),
        (far, "Farthest from it", {"color": RED, "symbol": "x"}),
    ):
        names = pairs["name"][chosen].map(as_text).tolist()
        traces.append(
            go.Scatter(x=x[chosen], y=y[chosen], text=names, name=name, mode="markers", marker={"size": 9, **marker})
        )
    chart = figure(traces, "Ripple aggressiveness", _RELATED[column][1], height=320)
    return Chart(
        f"Aggressiveness and {_RELATED[column][0]}", f"r = {found['r']:.2f} over {found['count']} trips.", chart
    )


def _bars(
    names: list[str], series: dict[str, "pd.Series[float]"], title: str, colours: tuple[str, ...] = COLOURS
) -> go.Figure:
    labels = [
        as_text(f"{at}. {name[-28:]}" if len(set(names)) < len(names) else name[-30:])
        for at, name in enumerate(names, 1)
    ]
    traces = [
        go.Bar(y=labels, x=values, name=name, orientation="h", marker_color=colour)
        for (name, values), colour in zip(series.items(), colours, strict=False)
    ]
    return figure(traces, title, "", height=150 + 24 * len(names), yaxis_autorange="reversed", yaxis_type="category")


def charts(result: Trips) -> list[Chart]:
    """Draw the trips' speed, charge, energy and range."""
    trips = result.trips[:_MOST_ROWS]
    means = result.by_length
    names = trips["name"].tolist()
    some = f"The first {_MOST_TRACES} trips. " if len(result.trips) > _MOST_TRACES else ""
    causes = {cause.capitalize(): trips[f"{cause}_kwh"] / trips["distance_km"] * 100 for cause in _CAUSES}
    ranges = {"As driven": trips["range_km"], "Without the slopes": trips["range_without_slopes_km"]}
    soc = _along(result, "soc", 100) + _along(result, "logged_soc", 100, dash="dot")
    drawn = [
        Chart(
            "Speed",
            f"{some}Pauses in a log are left out.",
            figure(_along(result, "speed_km_per_h"), "Minutes", "Speed (km/h)", height=300),
        ),
        Chart(
            "State of charge",
            f"{some}Dotted where it was logged.",
            figure(soc, "Minutes", "State of charge (%)", height=300),
        ),
        Chart(
            "Energy by cause",
            "Slope and inertia are net. What braking does not recover is in the losses.",
            _bars(names, causes, "kWh/100 km").update_layout(barmode="relative"),
        ),
        Chart("Range", "On a full battery, driving like this.", _bars(names, ranges, "km")),
        Chart(
            "Regeneration",
            "What went back into the battery.",
            _bars(names, {"": trips["regen_kwh_per_km"] * 100}, "kWh/100 km", (GREEN,)),
        ),
    ]
    if len(result.trips) > 1:
        classes = [f"{name} ({count})" for name, count in means[["length_class", "count"]].to_numpy()]
        lives = pd.Series(
            [*trips["cycles_to_end_of_life"], *([result.mix["cycles_to_end_of_life"]] if result.mix else [])]
        )
        bars = _bars([*names, "a random mix"][: len(lives)], {"": lives}, "Cycles to end of life", (ORANGE,))
        if spread := _spread(result):
            bars.add_trace(whiskers(bars.data[0].y, [spread.around(life) for life in lives])).update_layout(
                showlegend=False
            )
        caption = (
            f"If that trip were each day's. {RANGE_MEANS}" if spread else f"If that trip were each day's; {NO_RANGE}."
        )
        drawn += [
            Chart("Cycle life", caption, bars),
            Chart(
                "By length",
                "Short is under 10 km, and long over 30.",
                _bars(classes, {"": means["kwh_per_100km"]}, "Mean kWh/100 km"),
            ),
        ]
    return drawn + [
        _scatter(result, name) for name, each in (result.correlations or {}).items() if each["r"] is not None
    ]
