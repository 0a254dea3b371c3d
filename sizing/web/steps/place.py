"""Where the site is, and whose it is."""

import sys
from dataclasses import replace

import streamlit as st

import sizing
from sizing.readers import logo
from sizing.readers.table.files import BUILTIN_PREFIX
from sizing.readers.weather.services import SERVICES
from sizing.web.form import Field, Form, words
from sizing.web.running import attempt, with_progress
from sizing.web.showing import literal
from sizing.web.uploads import free_path

_FETCH = "From a map position"
_FILE = "From a file"
_SAMPLE = "A sample, to try things out"
_SAMPLES = {"builtin:greensboro": "Greensboro, North Carolina", "builtin:sand-point": "Sand Point, Alaska"}
_POSITION = {
    "weather.latitude_deg": Field("Latitude", "In decimal degrees. South is negative.", unset="such as -13.96"),
    "weather.longitude_deg": Field("Longitude", "In decimal degrees. West is negative.", unset="such as 33.79"),
}


def _fetch(form: Form) -> None:
    draft = form.draft
    url = next(iter(sys.argv[1:]), None)
    form.fields(_POSITION)
    position = [draft.get(key) for key in _POSITION]
    left, right = st.columns(2)
    source = left.selectbox("Weather service", list(SERVICES), format_func=lambda key: SERVICES[key].name)
    years = right.text_input("Real years", placeholder="a typical year", help="Such as 2014-2023.").strip()
    fetched_at = st.session_state.setdefault("position of each fetched file", {})
    if position != fetched_at.get(draft.get("weather.file")):
        draft.set("weather.file", None)  # It is the weather of another place.
    pressed = st.button("Fetch the weather", type="secondary" if draft.get("weather.file") else "primary")
    st.caption(literal(f"The button sends the position to {url or SERVICES[source].name}. Nothing else is sent."))
    if pressed and None in position:
        st.error("Give the latitude and the longitude first.")
    elif pressed:
        path = free_path(f"weather-{source}.csv")
        outcome = attempt(
            "",
            lambda: with_progress(
                "Fetching the weather",
                lambda _: sizing.weather(position[0], position[1], path, years=years or None, source=source, url=url),
            ),
        )
        for problem in outcome.problems:
            st.error(literal(problem.replace("--source ", "the service ").replace("--years", '"Real years"')))
        if got := outcome.found:
            place = {key: round(float(draft.get(f"weather.{key}")), 5) for key in ("latitude_deg", "longitude_deg")}
            draft.update({"weather": {"file": path.name, **place}, "project.timezone": got.site_timezone})
            fetched_at[path.name] = [draft.get(key) for key in _POSITION]
            st.session_state["fetched"] = got
            st.rerun()
    got = st.session_state.get("fetched")
    if got and (name := draft.get("weather.file")) and got.path.endswith(name):
        st.success(literal(f"The weather is fetched. Source: {got.credit}"))
        for notice in got.notices:
            st.warning(literal(notice.replace("add --years", 'set "Real years" to')))
    form.place_for("weather")


def fields(form: Form) -> str | None:
    """Draw the fields of the place, and return what is still to be given."""
    draft = form.draft
    file = draft.get("weather.file")
    found = _FETCH if file is None else _SAMPLE if str(file).startswith(BUILTIN_PREFIX) else _FILE
    ways = {_FETCH: {}, _FILE: {}, _SAMPLE: {"weather.file": next(iter(_SAMPLES))}}
    way = form.one_of("The weather", ways, ["weather", "project.timezone"], found)
    if way == _FETCH:
        _fetch(form)
    elif way == _FILE:
        form.file("weather.file", "A weather file", "PVGIS, EPW, TMY3, NSRDB, NASA POWER, Open-Meteo, or a table")
        form.fields({key: replace(field, unset="the file's") for key, field in _POSITION.items()})
    else:
        form.choice("weather.file", "Sample", _SAMPLES)
    form.fields(
        {
            "project.timezone": Field(
                "Time zone", "The site's clock, such as Africa/Nairobi.", words, "from the weather"
            ),
            "project.currency": Field("Currency", "A label for all prices. Nothing is converted.", words),
        }
    )
    st.subheader("For the proposal")
    form.fields(
        {
            "project.name": Field("Project", read=words, unset="optional"),
            "project.client": Field("Client", read=words, unset="optional"),
            "project.installer": Field("Installer", read=words, unset="optional"),
        }
    )
    most_mb = logo.MAX_BYTES // 1_000_000
    form.file("project.logo", "Logo (optional)", "A picture for the top of the proposal.", most_mb=most_mb)
    if draft.get("weather.file") is not None:
        return None
    if not any(part in draft.data and draft.get(f"{part}.file") is None for part in ("pv", "wind")):
        return None
    return "Give a position and fetch its weather." if way == _FETCH else "Upload a weather file."
