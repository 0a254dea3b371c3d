"""The two pages about how a battery ages."""

import shlex
from functools import partial
from itertools import chain
from pathlib import Path

import streamlit as st

import sizing
from models.ageing import MODELS
from models.ageing.priors import PRIORS
from sizing.errors import InputProblem
from sizing.scenario.overrides import parse_settings
from sizing.web.draft import Draft
from sizing.web.form import Field, Form
from sizing.web.project import answer_to
from sizing.web.showing import answer, charts, page, report_button
from sizing.web.size import size_draft
from sizing.web.uploads import keep

_SOLAR_DAY = Path(__file__).parents[1] / "examples/solar-day.csv"


def compare() -> None:
    """Draw the page that compares ageing models on a profile."""
    about = "The example is a solar battery's day. A profile has the columns time, soc and temperature_c."
    with page("Compare ageing models", about):
        form = Form(st.session_state.setdefault("ageing draft", Draft({})))
        form.file("profile", "Your own profile", "A table of time, state of charge and temperature.")
        example = form.draft.get("profile") is None
        name = keep(_SOLAR_DAY.name, _SOLAR_DAY.read_bytes()) if example else form.draft.get("profile")
        models = st.multiselect("Models", list(MODELS), ["naumann-lfp", "xu-lmo", "datasheet", "wang-2011"])
        years = st.number_input("Years", value=25, step=1)
        lines = st.text_area("Parameters, one a line", placeholder="end_of_life_soh = 0.7").splitlines()
        settings = [line for line in lines if line.strip()]
        flags = [*(("--model", model) for model in models), *(("--set", line) for line in settings)]
        command = shlex.join(["sizing", "ageing", name, "--years", str(years), *chain(*flags)])
        form.draft.set("command", command)
        result = answer_to(
            form,
            "ageing",
            lambda _, progress: sizing.ageing(name, models, years, parse_settings(settings), progress=progress),
        )
        if result:
            answer(result, partial(report_button, result))
            st.code(command, "shell", wrap_lines=True)
            if example:
                st.download_button(name, _SOLAR_DAY.read_bytes(), name, on_click="ignore", type="tertiary")
            charts(result, "ageing")


def calibrate() -> None:
    """Draw the page that fits ageing to a battery's check-ups."""
    with page("Calibrate", "Fit ageing to a battery's own check-ups, and see how long it will last."):
        form = Form(st.session_state.setdefault("calibrate draft", Draft({})))
        st.markdown(
            "The file has a row for each check-up, with its `days` or `time`, its `soh` or capacity, and `efc`, the "
            "full cycles so far. It may also have `temperature_c`, `soc_min` and `soc_max`."
        )
        form.file("file", "Check-ups", "CSV or xlsx. A row with no reading is predicted.")
        form.choice("chemistry", "Chemistry", list(PRIORS), "As the file says, or else LFP")
        form.fields(
            {
                "nominal": Field("Capacity when new", "In the unit of the file.", unset="from the file"),
                "end_of_life_soh": Field("Worn out at", "Of the capacity when new.", unset="80", percent_up_to=99),
            }
        )
        if form.draft.get("file") is None:
            return
        if not isinstance(form.draft.get("nominal") or 0, int | float):
            problem = InputProblem("--nominal must be a number, with a decimal point and no unit.", ["--nominal"])
            form.explain([problem], st.error)
        elif result := answer_to(form, "calibrate", lambda given, _: sizing.calibrate(**given)):

            def buttons() -> None:
                report_button(result)
                if st.button("Size systems with this battery"):
                    size_draft().set("battery.ageing", result.ageing)
                    st.toast('"Size a system" now ages its battery by this fit.')

            answer(result, buttons)
            charts(result, "calibrate")
