"""The mains: what its energy costs, and when it fails."""

from typing import Any

import streamlit as st

from sizing.scenario.grid import GridSection
from sizing.web.draft import parsed, parsed_list
from sizing.web.form import Field, Form
from sizing.web.questions import QUESTIONS, choices_of

_OFF = "No, it is off the grid"
_ON = "Yes, it is on the grid"
_SHEET = "A price sheet"
_MARKET = "A file of market prices"
_URDB = "A tariff from OpenEI"
_NEVER = "Never"
_DRAWN = "Now and then"
_ROTA = "On a rota"
_LISTED = "As listed in a file"
_HOURS = {"between": ("Between", parsed), "days": ("Days", parsed_list), "months": ("Months", parsed_list)}
_PERIODS = {"per_kwh": ("Price of a kWh", parsed), **_HOURS, "sell_per_kwh": ("Paid for an export", parsed)}
_HOW_TO_WRITE = "Write times like 17:00-21:00, days like weekdays or mon, thu, and months like 6, 7, 8."
_STRATEGIES = {
    "self-consumption": "Store spare solar energy, and keep a reserve for outages",
    "backup": "Keep it full for outages",
    "predictive": "Plan ahead, from the past days and the tariff",
    "perfect": "Plan with perfect foresight, which no real controller has",
}
_RESERVES = {"min": 0, "max": 1, "step": 0.1}


def _sheet(form: Form) -> str | None:
    """Draw the fields of a price sheet. The first period of a tariff is usually the one that covers all hours."""
    periods = form.draft.get("prices.tariff")
    periods = periods if isinstance(periods, list) else []
    has_base = bool(periods) and isinstance(periods[0], dict) and list(periods[0]) == ["per_kwh"]
    base = form.typed("base price", periods[0]["per_kwh"] if has_base else None, Field("Price of a kWh"))
    first = [] if base is None else [{"per_kwh": base}]
    others = periods[1:] if has_base else periods
    form.draft.set("prices.tariff", first + others or None)
    st.caption(f"Hours with prices of their own, if there are any. A later row wins. {_HOW_TO_WRITE}")
    periods = first + (form.rows("periods", others or None, _PERIODS) or [])
    form.draft.set("prices.tariff", periods or None)
    form.place_for("prices.tariff")
    return None if periods else "Give the price of a kWh."


def prices(form: Form) -> str | None:
    """Draw the fields for the price of energy, which a site and a car share. Return what is still to be given."""
    draft = form.draft
    found = _MARKET if draft.get("prices.file") else _URDB if draft.get("prices.urdb") else _SHEET
    keys = [f"prices.{key}" for key in ("tariff", "file", "urdb", *QUESTIONS)]
    way = form.one_of("The price of energy", {_SHEET: {}, _MARKET: {}, _URDB: {}}, keys, found)
    if way == _SHEET:
        return _sheet(form)
    key = "prices.file" if way == _MARKET else "prices.urdb"
    form.file(key, way, "ENTSO-E, SMARD, OMIE, Nord Pool, or a table" if way == _MARKET else "One record, as JSON")
    return None if draft.get(key) is not None else "Upload the prices."


def _outages(form: Form) -> str | None:
    given = form.draft.get("grid.outages")
    found = _NEVER if not given else _ROTA if isinstance(given, list) else _DRAWN
    found = _LISTED if form.draft.get("grid.outages.file") else found
    reserve = {"grid.reserve_soc": _RESERVES}
    ways: dict[str, dict[str, Any]] = {
        _NEVER: {},
        _DRAWN: {"grid.outages": {"per_year": 6, "mean_hours": 3}, **reserve},
        _ROTA: reserve,
        _LISTED: reserve,
    }
    way = form.one_of("Does the grid fail?", ways, ["grid.outages", *reserve], found)
    if way == _NEVER:
        return None
    if way == _DRAWN:
        form.fields({"grid.outages.per_year": "Cuts a year", "grid.outages.mean_hours": "Hours that a cut lasts"})
    elif way == _ROTA:
        st.caption(f"A row for each cut. {_HOW_TO_WRITE}")
        form.table("grid.outages", _HOURS)
    else:
        form.file("grid.outages.file", "A file of cuts", "A row for each cut, with its start and its end.")
    form.place_for("grid.outages")
    help = "The rest is switched off during a cut."
    form.fields({"load.critical_share": Field("Load that must stay on", help, unset="100", percent_up_to=100)})
    return None if form.draft.get("grid.outages") else "Say when the grid is cut."


def fields(form: Form) -> str | None:
    """Draw the fields of the grid, and return what is still to be given."""
    draft = form.draft
    found = _ON if {"grid", "prices"} & set(draft.data) else _OFF
    ways: dict[str, dict[str, Any]] = {_OFF: {}, _ON: {"grid": {}}}
    if form.one_of("Has the site a grid connection?", ways, ["grid", "prices", "load.critical_share"], found) == _OFF:
        return None
    to_do = prices(form)
    form.fields(
        {
            "prices.sell_per_kwh": Field("Paid for an exported kWh", unset="nothing"),
            "prices.fixed_per_month": Field("Fixed charge a month", unset="none"),
            "prices.escalation_per_year": Field("Price rise a year", "Above inflation.", unset="0", percent_up_to=50),
        }
    )
    to_do = _outages(form) or to_do
    with st.expander("More about the connection"):
        metering = {"net-metering": "Net metering: exports cancel imports"}
        form.choice("prices.metering", "Metering", metering, "Net billing: exports are sold as they flow")
        form.fields(
            {
                "prices.demand_per_kw": Field("Demand charge a kW", "On each month's highest import.", unset="none"),
                "grid.import_kw": Field("Import limit (kW)", unset="none"),
                "grid.export_kw": Field("Export limit (kW)", unset="none"),
            }
        )
        default, *others = choices_of(GridSection, "strategy")
        names = {name: _STRATEGIES.get(name, name) for name in others}
        form.choice("grid.strategy", "How the battery is run", names, _STRATEGIES[default])
    return to_do
