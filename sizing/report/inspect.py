"""An inspected file, in words and charts."""

import pandas as pd
import plotly.graph_objects as go

from sizing.readers.series.unused import quoted
from sizing.report.charts.look import BLUE, SKY, Chart, day_map, figure
from sizing.report.words.summary import Summary
from sizing.studies.inspect import Inspection
from sizing.wording import amount, counted

TITLE = "A file, as it is read"

_FACTS = {
    "column": ("Column", ""),
    "unit": ("Unit", ""),
    "latitude_deg": ("Latitude", "degrees"),
    "longitude_deg": ("Longitude", "degrees"),
    "ghi_kwh_per_m2": ("Global horizontal", "kWh/m2"),
    "dni_kwh_per_m2": ("Direct normal", "kWh/m2"),
    "dhi_kwh_per_m2": ("Diffuse horizontal", "kWh/m2"),
    "poa_global_kwh_per_m2": ("On the array", "kWh/m2"),
    "pv_kwh_per_kwp": ("PV output", "kWh/kWp"),
    "energy_kwh": ("Energy", "kWh"),
    "import_kwh": ("Imports at the meter", "kWh"),
    "export_kwh": ("Exports at the meter", "kWh"),
    "annual_kwh": ("Energy in a year", "kWh"),
    "mean_temperature_c": ("Mean temperature", "C"),
    "mean_wind_m_per_s": ("Mean wind", "m/s"),
    "wind_height_m": ("Wind measured at", "m"),
    "trips": ("Trips", ""),
    "distance_km": ("Distance", "km"),
    "duration_s": ("Time", "s"),
    "top_km_per_h": ("Top speed", "km/h"),
    "mean_kw": ("Mean", "kW"),
    "peak_kw": ("Peak", "kW"),
    "together_kw": ("May be on together", "kW"),
    "mean_price_per_mwh": ("Mean price", "per MWh"),
    "min_price_per_mwh": ("Lowest price", "per MWh"),
    "max_price_per_mwh": ("Highest price", "per MWh"),
    "negative_steps": ("Negative prices", "steps"),
}
_COLUMNS = {
    "ghi": ("Global horizontal irradiance", "W/m2"),
    "poa_global": ("Irradiance on the array", "W/m2"),
    "pv_kw_per_kwp": ("PV output", "kW/kWp"),
    "turbine_kw": ("Turbine output", "kW"),
    "temp_air": ("Air temperature", "C"),
    "wind_speed": ("Wind speed", "m/s"),
    "load_kw": ("Load", "kW"),
    "generation_kw": ("Generation", "kW"),
    "price_per_kwh": ("Price", "per kWh"),
}


def summary(result: Inspection) -> Summary:
    """Say how the file was read, and give its totals."""
    gaps = f"{counted(result.missing, 'step')} without a value" if result.missing else "no gaps"
    rows = [
        ["Rows", f"{result.rows:,}"],
        ["Step", f"{result.step_minutes:.3g} min"],
        ["Time zone", result.timezone or "-"],
    ]
    rows += [
        [label, time[:16].replace("T", " ")] for label, time in (("From", result.start), ("To", result.end)) if time
    ]
    for key, (label, unit) in _FACTS.items():
        if (value := result.facts.get(key)) is not None:
            rows.append([label, value if isinstance(value, str) else amount(value, unit, 5)])
    sentences = [f"{result.file_name} is read as {result.kind} ({result.format}), with {gaps}."]
    sentences += [
        f"{label}: {quoted(names)}." for label, names in (("Used", result.used), ("Ignored", result.ignored)) if names
    ]
    return Summary(sentences, [["", "As read"], *rows])


def _over_time(values: "pd.Series[float]", title: str, unit: str) -> Chart:
    caption = "Each step. Gaps are left open."
    traces = [go.Scatter(x=values.index, y=values.to_numpy("f4"), line_color=BLUE)]
    if len(values) > 3500:
        days = values.resample("D").agg(["min", "mean", "max"]).astype("f4")
        caption = "Each day's mean and range. Gaps are left open."
        traces = [
            go.Bar(
                x=days.index,
                y=days["max"] - days["min"],
                base=days["min"],
                name="Range",
                marker={"color": SKY, "opacity": 0.45},
                hoverinfo="skip",
            ),
            go.Scatter(x=days.index, y=days["mean"], name="Mean", line={"color": BLUE, "width": 1.2}),
        ]
    return Chart(title, caption, figure(traces, "", f"{title} ({unit})", height=300, bargap=0))


def charts(result: Inspection) -> list[Chart]:
    """Draw the file's series over time, and by day and hour."""
    if result.kind == "trip":
        steps = result.data[:: len(result.data) // 5000 + 1]
        line = go.Scatter(x=steps["time_s"] / 60, y=steps["speed_km_per_h"], line_color=BLUE)
        return [
            Chart(
                "Speed", "Its trips end to end, with no pauses.", figure([line], "Minutes", "Speed (km/h)", height=300)
            )
        ]
    data = result.data.set_index("time").tz_localize(None)
    shown = [column for column in _COLUMNS if column in data and data[column].notna().any()]
    drawn = [_over_time(data[column], *_COLUMNS[column]) for column in shown]
    if shown and data.index[-1] - data.index[0] > pd.Timedelta(days=3):
        title, unit = _COLUMNS[shown[0]]
        caption = f"By day and hour, in {result.timezone}. A wrong zone or a missed clock change shows here."
        drawn.insert(1, Chart(f"{title} through the day", caption, day_map(data[shown[0]], unit)))
    return drawn
