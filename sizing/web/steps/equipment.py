"""What may be bought, and its prices."""

from typing import Any

import streamlit as st

from models.ageing import MODELS
from sizing.web.draft import Draft, parsed, parsed_list
from sizing.web.form import Field, Form, words

FRESH: dict[str, dict[str, Any]] = {
    "pv": {"kwp": "auto", "panel_w": 450, "cost_per_kwp": 800, "om_per_kwp_year": 10},
    "battery": {"capacity_kwh": "auto", "unit_kwh": 5.12, "self_discharge_per_month": 0.02, "cost_per_kwh": 300},
    "inverter": {
        "options": [
            {"name": f"Example {kw} kW", "kw": kw, "standby_w": standby_w, "cost": cost}
            for kw, standby_w, cost in ((3, 25, 900), (5, 30, 1400), (8, 45, 2200), (15, 80, 4000), (30, 150, 7500))
        ]
    },
    "generator": {"kw": "auto", "cost_per_kw": 600, "fuel_price_per_l": 1.3, "om_per_kw_hour": 0.05, "life_years": 15},
    "wind": {"turbine": "air-x", "count": [0, 1, 2, 3], "cost_each": 1100, "om_each_year": 25},
}
"""Each part as it starts, with round prices that are made up."""
_PRICES = {
    ("pv", "cost_per_kwp"): "the panels",
    ("battery", "cost_per_kwh"): "the battery",
    ("inverter", "options"): "the inverters",
    ("generator", "cost_per_kw"): "the generator",
    ("generator", "fuel_price_per_l"): "fuel",
    ("wind", "cost_each"): "the turbines",
}
_PRODUCTS = {"name": ("Product", words), "kw": ("kW", parsed), "cost": ("Price", parsed)}
_INVERTERS = _PRODUCTS | {"surge_kw": ("Surge (kW)", parsed), "standby_w": ("Standby (W)", parsed)}


def _pv(form: Form) -> None:
    form.fields(
        {
            "pv.panel_w": Field("One panel (W)", unset="any size"),
            "pv.cost_per_kwp": Field("Price a kWp", "Of panels, mounting and charge controller."),
            "pv.om_per_kwp_year": Field("Upkeep a kWp and year", unset="0"),
        }
    )
    if form.draft.get("pv.arrays") is None:
        form.fields(
            {
                "pv.tilt_deg": Field("Tilt (degrees)", "0 is flat.", unset="the latitude"),
                "pv.azimuth_deg": Field("Facing (degrees)", "0 is north, and 180 south.", unset="the equator"),
            }
        )
    else:
        angles = {"tilt_deg": ("Tilt (degrees)", parsed), "azimuth_deg": ("Facing (degrees)", parsed)}
        form.table("pv.arrays", {"share": ("Share of the panels", parsed), **angles})


def _battery(form: Form) -> None:
    form.fields(
        {
            "battery.unit_kwh": Field("One battery unit (kWh)", unset="any size"),
            "battery.cost_per_kwh": "Price a kWh",
            "battery.temperature_c": Field(
                "Its temperature (C)", "Or the word weather, if it is outdoors.", unset="25"
            ),
        }
    )
    form.choice("battery.ageing", "Ageing model", list(MODELS), "naumann-lfp, for lithium iron phosphate (LFP)")


def _inverter(form: Form) -> None:
    if form.draft.get("inverter.kw") is None:
        st.caption("The products to choose among. The one that suits the load is taken.")
        form.table("inverter.options", _INVERTERS)
    else:
        form.fields({"inverter.kw": Field("Inverter (kW)", read=_size), "inverter.cost_per_kw": "Price a kW"})


def _generator(form: Form) -> None:
    has_products = form.draft.get("generator.options") is not None
    if has_products:
        form.table("generator.options", _PRODUCTS)
    form.fields(
        ({} if has_products else {"generator.cost_per_kw": Field("Generator's price a kW")})
        | {
            "generator.fuel_price_per_l": Field("Fuel a litre"),
            "generator.quiet": Field("Quiet hours", "It never runs then. Such as 22:00-07:00.", words, "none"),
        }
    )
    charging = {"cycle-charging": "It also charges the battery"}
    form.choice("generator.strategy", "While it runs", charging, "It gives only what the load lacks")


def _wind(form: Form) -> None:
    st.caption("Unless the scenario gives another power curve, a turbine is an Air-X of 400 W.")
    form.fields({"wind.cost_each": "Price of a turbine", "wind.hub_height_m": Field("Hub height (m)", unset="10")})


def _size(text: str) -> Any:
    """Read one size, or several to try, as in "3, 4.5". Without its blank, "4,5" may be a decimal, and is refused."""
    return parsed_list(text) if ", " in text and not text.lstrip().startswith("{") else parsed(text)


def _size_or_automatic(text: str) -> Any:
    return _size(text) if text.strip() else "auto"


def _sizes(form: Form) -> None:
    draft = form.draft
    capacity = ("capacity_kwh", "kWh") if draft.get("battery.capacity_ah") is None else ("capacity_ah", "Ah")
    sizes = {
        "pv.kwp": Field("Panels (kWp)", read=_size_or_automatic),
        f"battery.{capacity[0]}": Field(f"Battery ({capacity[1]})", read=_size_or_automatic),
        "generator.kw": Field("Generator (kW)", read=_size_or_automatic),
        "wind.count": Field("Turbines", read=_size),
    }
    sizes = {key: field for key, field in sizes.items() if draft.get(key) is not None}
    with st.expander("Set sizes yourself", expanded=any(draft.get(key) != "auto" for key in sizes)):
        st.caption('With "auto" the search chooses. One number fixes a size, and "3, 4.5, 6" tries each of those.')
        form.fields(sizes)
        if "battery" in draft.data:
            window = {
                "battery.soc_min": Field("Lowest state of charge", read=_size, unset="10", percent_up_to=100),
                "battery.soc_max": Field("Highest state of charge", read=_size, unset="100", percent_up_to=100),
            }
            form.fields(window)


def made_up_prices(draft: Draft) -> list[str]:
    """Return the names of the prices that are still as the page began them."""
    return [name for (part, key), name in _PRICES.items() if draft.get(f"{part}.{key}") == FRESH[part][key]]


def fields(form: Form) -> None:
    """Draw the fields of the equipment."""
    st.info("The prices that this step starts with are made up. Put in your own. Sizes are found for you.")
    for section, label, draw in (
        ("pv", "Solar panels", _pv),
        ("battery", "A battery", _battery),
        ("inverter", "An inverter", _inverter),
        ("generator", "A generator", _generator),
        ("wind", "Wind turbines", _wind),
    ):
        with st.container(border=True):
            if form.part(section, f"**{label}**", FRESH[section]):
                draw(form)
            elif section == "generator" and not {"grid", "prices"} & set(form.draft.data):
                st.caption("One that runs on a few dull days often spares much battery. It is bought only if it pays.")
    form.fields(
        {
            "project.fixed_cost": Field("Installation", "What it costs whatever the sizes are.", unset="0"),
            "project.years": Field("Years", "Over which the costs are counted.", unset="25"),
            "project.discount_rate": Field("Discount rate", "What money costs a year.", unset="5", percent_up_to=50),
            "search.max_unserved_fraction": Field("Load that may go unserved", unset="0", percent_up_to=99),
        }
    )
    _sizes(form)
