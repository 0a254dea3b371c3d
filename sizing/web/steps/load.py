"""What the site uses."""

import calendar

import streamlit as st

from sizing.web.draft import Draft, parsed, parsed_list
from sizing.web.form import Field, Form, words
from sizing.web.questions import QUESTIONS

_BILLS = "Twelve bills"
_APPLIANCES = "A list of appliances"
_FILE = "A file"
_YEAR = "A year's total"
_KEYS = [f"load.{key}" for key in ("file", "appliances", "monthly_kwh", "annual_kwh", "profile", *QUESTIONS)]
_SHAPES = {
    "household": "A home: most in the evening",
    "business": "A business: most on working days",
    "farm": "A farm: morning and evening",
    "constant": "The same day and night",
}
_SHAPE = "When is the energy used?"
_COLUMNS = {
    "name": ("Appliance", words),
    "count": ("How many", parsed),
    "watts": ("Watts each", parsed),
    "hours": ("Hours a day", parsed),
    "between": ("Between", parsed),
    "days_per_week": ("Days a week", parsed),
    "surge_watts": ("Watts at start", parsed),
    "days": ("Which days", parsed_list),
    "months": ("Months", parsed_list),
}


def _found(draft: Draft) -> str:
    if draft.get("load.file") is not None:
        return _FILE
    if draft.get("load.appliances") is not None:
        return _APPLIANCES
    return _BILLS if draft.get("load.annual_kwh") is None else _YEAR


def _bills(form: Form) -> str | None:
    given = form.draft.get("load.monthly_kwh")
    if given is not None and not (isinstance(given, list) and len(given) == 12):
        form.fields({"load.monthly_kwh": "Bills"})
        return None
    st.caption("The energy on each month's bill, in kWh.")
    months = calendar.month_name[1:]
    totals = list(given or [""] * 12)
    for first in (0, 6):
        for at, column in enumerate(st.columns(6), first):
            with column:
                totals[at] = form.typed(months[at], totals[at], Field(months[at], read=_total))
                form.draft.set("load.monthly_kwh", totals)
    form.place_for("load.monthly_kwh", called="the bills")
    missing = [month for month, total in zip(months, totals, strict=True) if total == ""]
    return f"Give the energy of {'each month' if len(missing) == 12 else ', '.join(missing)}." if missing else None


def _total(text: str) -> object:
    """Read a month's total. An empty one stays empty text, since a list has no place for None."""
    return parsed(text) if text.strip() else ""


def _appliances(form: Form) -> str | None:
    st.caption(
        "Type a row for each appliance, or paste rows from a spreadsheet. Give its hours a day, the times between "
        "which it runs (such as 18:00-23:00), or both. The columns after those are optional."
    )
    form.table("load.appliances", _COLUMNS)
    return None if form.draft.get("load.appliances") else "Put at least one appliance into the table."


def _file(form: Form) -> str | None:
    help = "A meter's export, a table of bills, a typical day or a list of appliances, as CSV, xlsx or XML."
    form.file("load.file", "A load file", help)
    return None if form.draft.get("load.file") is not None else "Upload a load file."


def _year(form: Form) -> str | None:
    form.fields({"load.annual_kwh": "Energy in a year (kWh)"})
    return None if form.draft.get("load.annual_kwh") is not None else "Give the energy of a year."


def fields(form: Form) -> str | None:
    """Draw the fields of the load, and return what is still to be given."""
    draft = form.draft
    home = {"load.profile": "household"}
    way = form.one_of(
        "What do you have?", {_BILLS: home, _APPLIANCES: {}, _FILE: {}, _YEAR: home}, _KEYS, _found(draft)
    )
    to_do = {_BILLS: _bills, _APPLIANCES: _appliances, _FILE: _file, _YEAR: _year}[way](form)
    if way in (_BILLS, _YEAR):
        form.choice("load.profile", _SHAPE, _SHAPES)
    elif way == _FILE and not to_do:
        form.choice("load.profile", f"If the file holds bills: {_SHAPE.lower()}", _SHAPES, "Not stated")
    if way in (_APPLIANCES, _FILE):  # An opened scenario may scale them.
        for key in ("load.annual_kwh", "load.monthly_kwh"):
            if draft.get(key) is not None:
                form.fields({key: "Scaled to (kWh)"})
    form.fields(
        {
            "load.peak_kw": Field(
                "Highest power (kW)",
                "All that may be on at one moment. Bills and hourly readings hide it, so give it if you know it.",
                unset="from the load",
            ),
            "load.growth_per_year": Field("Growth a year", unset="0", percent_up_to=20),
        }
    )
    return to_do
