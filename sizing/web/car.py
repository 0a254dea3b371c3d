"""The two pages about a car."""

from functools import partial
from typing import Any

import streamlit as st

import sizing
from models.ageing import MODELS
from models.vehicle.catalogue import CATALOGUE
from sizing.readers.trips import CYCLES
from sizing.result import Result
from sizing.studies.init import example_scenario
from sizing.web.draft import Draft
from sizing.web.form import Field, Form, words
from sizing.web.project import answer_to, as_text, form_of, save_buttons
from sizing.web.showing import answer, charts, page, report_button
from sizing.web.steps.grid import prices
from sizing.work.progress import Progress

_FROM_THE_MODEL = "the car's own"
_DRIVES = [f"trips.0.{key}" for key in ("cycle", "file", "distance_km", "energy_kwh", "kwh_per_100km", "unit")]
_CYCLE = "A driving cycle"
_LOG = "Your own log"
_DISTANCE = "A distance"


def _car(form: Form) -> None:
    form.choice("vehicle.model", "Car", list(CATALOGUE), "Another")
    form.choice("vehicle.ageing", "Ageing model", list(MODELS), _FROM_THE_MODEL.capitalize())


def _show(result: Result, draft: Draft) -> None:
    def buttons() -> None:
        report_button(result)
        save_buttons(draft)

    answer(result, buttons, draft.reworded)
    charts(result, result.command)


def _drive(form: Form) -> None:
    draft = form.draft
    found = _CYCLE if draft.get("trips.0.cycle") else _LOG if draft.get("trips.0.file") else _DISTANCE
    ways: dict[str, dict[str, Any]] = {_CYCLE: {"trips.0.cycle": "wltc-3b"}, _LOG: {}, _DISTANCE: {}}
    way = form.one_of("The drive", ways, _DRIVES, found)
    if way == _CYCLE:
        form.choice("trips.0.cycle", "Driving cycle", list(CYCLES))
    elif way == _LOG:
        form.file("trips.0.file", "A log of the drive", "GPX, LeafSpy, or a table of time and speed")
    else:
        form.fields({"trips.0.distance_km": "Distance (km)", "trips.0.energy_kwh": "Or its energy (kWh)"})


def _life_and_drive(scenario: dict[str, Any], progress: Progress) -> tuple[sizing.EvLife, sizing.Trips | None]:
    life = sizing.ev_life(scenario)
    first = (scenario.get("trips") or [{}])[0]
    car = dict(scenario["vehicle"])
    drive = first.get("cycle") or first.get("file")
    model = car.pop("model", None)
    return life, sizing.trip(drive, model, car, unit=first.get("unit"), progress=progress) if drive and model else None


def vehicle() -> None:
    """Draw the page about a drive and the battery's life."""
    with page("Vehicle", "What a drive takes, and how long the battery lasts if it is each day's."):
        example = example_scenario("commuter")
        form = form_of("vehicle", Draft(example_scenario("commuter")))
        _car(form)
        form.fields(
            {
                "vehicle.battery_kwh": Field("Battery (kWh)", unset=_FROM_THE_MODEL),
                "vehicle.payload_kg": Field("Payload (kg)", unset=_FROM_THE_MODEL),
                "vehicle.auxiliary_kw": Field("Heating or cooling (kW)", unset="none"),
                "vehicle.drag_coefficient": Field("Drag coefficient", unset=_FROM_THE_MODEL),
            }
        )
        _drive(form)
        form.fields(
            {
                "trips.0.repeats": Field("Times a day", unset="1"),
                "charger.charge_kw": Field("Charger (kW)", unset="7.4"),
                "vehicle.soc_max": Field("Charge to", unset="100", percent_up_to=100),
                "project.years": Field("Years", unset="15"),
            }
        )
        if form.part("export", "Export to the grid", example["export"]):
            form.fields({"export.kw": "Export (kW)", "export.down_to_soc": Field("Down to", percent_up_to=100)})
        form.part("second_life", "A second life at home", example["second_life"])
        as_text(form, "vehicle")
        if found := answer_to(form, "vehicle", _life_and_drive):
            life, trips = found
            _show(life, form.draft)
            if trips:
                st.header("The drive")
                answer(trips, partial(report_button, trips, "Download the drive's report"))
                charts(trips, "trip")


def v2g() -> None:
    """Draw the page about a two-way charger."""
    about = "When should a car charge and sell (V2G), and does that pay for the charger once wear is counted?"
    with page("Is a two-way charger worth it?", f"{about} The prices that the page starts with are made up."):
        form = form_of("v2g", Draft(example_scenario("v2g")))
        st.subheader("The car and its day")
        _car(form)
        form.fields(
            {
                "vehicle.battery_kwh": Field("Battery (kWh)", unset=_FROM_THE_MODEL),
                "vehicle.replacement_cost": Field("Price of a new battery", "Wear costs its share of this."),
            }
        )
        form.fields(
            {
                "trips.0.leave": Field("Leave at", read=words),
                "trips.0.back": Field("Back at", read=words),
                "trips.0.distance_km": "Distance (km)",
                "trips.0.soc_at_leave": Field("Charge to leave with", unset="enough", percent_up_to=100),
            }
        )
        st.subheader("The charger")
        form.fields(
            {
                "charger.extra_cost": Field("Extra price of two ways", "Over a charger that only charges."),
                "charger.charge_kw": Field("Charge (kW)", unset="7.4"),
                "charger.discharge_kw": Field("Discharge (kW)", unset="the same"),
                "charger.standby_w": Field("Own draw (W)", "While it is active.", unset="0"),
            }
        )
        st.subheader("The prices")
        prices(form)
        form.fields(
            {
                "prices.sell_per_kwh": Field("Paid for an exported kWh", "Unless a row above has its own."),
                "prices.import_fee_per_kwh": Field("Fee on a kWh bought", unset="0"),
                "project.timezone": Field("Time zone", read=words, unset="the price file's, or UTC"),
                "plan.days": Field("Days to plan", unset="28, or the file's"),
            }
        )
        foresight = {"perfect": "All prices, which gives the most that can be gained", "day-ahead": "Published prices"}
        form.choice("plan.foresight", "What the plan knows", foresight)
        as_text(form, "v2g")
        if result := answer_to(form, "v2g", lambda scenario, progress: sizing.v2g(scenario, progress=progress)):
            _show(result, form.draft)
