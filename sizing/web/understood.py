"""What a study will make of the steps so far, in a sentence and in charts."""

import calendar

import numpy as np
import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from models.units import HOURS_PER_YEAR, Floats
from sizing.readers.series.unused import quoted
from sizing.report.charts.look import BLUE, ORANGE, Chart, figure
from sizing.site.build import Site
from sizing.web.showing import draw, literal
from sizing.wording import amount

_HEIGHT = 260


def _by_month(site: Site, power_kw: Floats, unit: str, colour: str) -> go.Figure:
    energy = np.bincount(site.timeline.months(), power_kw) * HOURS_PER_YEAR / len(power_kw)
    bars = go.Bar(x=calendar.month_abbr[1:], y=energy, marker_color=colour, hovertemplate="%{y:,.0f}<extra></extra>")
    return figure([bars], "", unit, height=_HEIGHT)


def _by_hour(site: Site, power_kw: Floats, unit: str, colour: str) -> go.Figure:
    mean_kw = pd.Series(power_kw).groupby(site.timeline.clock.hour.to_numpy()).mean()
    bars = go.Bar(x=mean_kw.index + 0.5, y=mean_kw, marker_color=colour, hovertemplate="%{y:.3g}<extra></extra>")
    return figure([bars], "Hour of the day", unit, height=_HEIGHT, xaxis_tickvals=[0, 6, 12, 18, 24])


def _show(site: Site, power_kw: Floats, sentence: str, colour: str) -> None:
    st.success(literal(sentence))
    left, right = st.columns(2)
    with left:
        draw(Chart("By month", "The energy of a mean year.", _by_month(site, power_kw, "kWh", colour)), "months")
    with right:
        clock = f"On the clock of {site.timeline.zone}."
        draw(Chart("The mean day", clock, _by_hour(site, power_kw, "kW", colour)), "hours")


def sun(site: Site) -> None:
    """Show what 1 kWp of panels gives at the site."""
    if site.scenario.pv:
        output = site.system.pv_kw_per_kwp
        sentence = (
            f"Here 1 kWp of panels gives about {amount(round(output.mean() * HOURS_PER_YEAR, -1), 'kWh')} a year."
        )
        _show(site, output, sentence, ORANGE)


def load(site: Site) -> None:
    """Show the load as a study will take it."""
    load_kw = site.system.load_kw
    system = "Once it has grown, the system" if site.scenario.load.growth_per_year > 0 else "The system"
    sentence = (
        f"The load is {amount(load_kw.mean() * HOURS_PER_YEAR, 'kWh')} a year, or {amount(load_kw.mean() * 24, 'kWh')} "
        f"a day. {system} must carry a peak of {amount(site.requirement.peak_kw, 'kW', 2)}"
    )
    sentence += (
        f", and {amount(site.requirement.surge_kw, 'kW', 2)} for a moment at a start."
        if site.requirement.surge_kw
        else "."
    )
    if site.scenario.load.file is not None and (used := site.files.series["load"].recording.used):
        sentence += f" Read from the file: {quoted(used)}."
    _show(site, load_kw, sentence, BLUE)
