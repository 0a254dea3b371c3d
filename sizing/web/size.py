"""The page that walks from a place to a proposal."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from typing import Any, NamedTuple

import streamlit as st

from sizing.errors import InputProblem
from sizing.notices import Notice
from sizing.scenario.loading import sizing_scenario
from sizing.site.build import Site, build_site
from sizing.web import understood
from sizing.web.draft import Draft
from sizing.web.form import Form
from sizing.web.project import as_text, form_of, save_buttons
from sizing.web.questions import keys_of
from sizing.web.running import Attempt, attempt
from sizing.web.showing import literal, page
from sizing.web.steps import answer, equipment, grid, load, place

_PAGE = "size"
_ANSWER = "Answer"
_EXAMPLES = ("lodge", "clinic", "grid", "backup", "house")
_FIRST = {
    "project": {"years": 20, "currency": "USD"},
    "load": {"profile": "household"},
    **{part: equipment.FRESH[part] for part in ("pv", "battery", "inverter")},
}
_TO_DO: dict[str, str | None] = {"Place": "Give the site's weather.", "Load": "Give the site's load."}


def _place_alone(draft: Draft) -> dict[str, Any]:
    """Return a scenario of the place alone, with a stand-in load and 1 kWp to show the sun by."""
    panels = {"pv": {"kwp": 1}} if "pv" in draft.data and draft.get("pv.file") is None else {}
    return draft.sections("project", "weather") | {"load": {"profile": "constant", "annual_kwh": 1}} | panels


def _load_alone(draft: Draft) -> dict[str, Any]:
    """Return a scenario of the load alone. The weather, once there is some, tells the clock and the seasons."""
    if draft.get("weather.file") is None:
        return draft.sections("project", "load")
    return draft.sections("project", "load", "weather")


class _FormStep(NamedTuple):
    fields: Callable[[Form], str | None]
    sections: tuple[str, ...]
    """The sections that it edits."""
    so_far: Callable[[Draft], dict[str, Any]]
    """The scenario by which it is checked."""
    show: Callable[[Site], None] | None = None


_STEPS = {
    "Place": _FormStep(place.fields, ("weather",), _place_alone, understood.sun),
    "Load": _FormStep(load.fields, ("load",), _load_alone, understood.load),
    "Grid": _FormStep(
        grid.fields, ("grid", "prices"), lambda draft: _load_alone(draft) | draft.sections("grid", "prices")
    ),
    "Equipment": _FormStep(equipment.fields, (*equipment.FRESH, "search", "risk"), lambda draft: draft.data),
}
_NAMES = [*_STEPS, _ANSWER]


def _read(scenario: dict[str, Any]) -> Attempt[Site]:
    kept: Attempt[Site] | None = st.session_state.get(f"{_PAGE} read")
    if kept is None or kept.inputs != repr(scenario):
        with st.spinner("Reading"):
            kept = attempt(repr(scenario), lambda: build_site(sizing_scenario(scenario)))
            st.session_state[f"{_PAGE} read"] = kept
    return kept


def _step_of(message: InputProblem | Notice) -> str | None:
    sections = [key.partition(".")[0] for key in keys_of(message)]
    return next((name for section in sections for name, step in _STEPS.items() if section in step.sections), None)


def _elsewhere(problems: Sequence[InputProblem], here: str, draft: Draft) -> str | None:
    """Show the problems that have no field on this step. Return the step to which the visitor then asks to go."""
    for problem in problems:
        st.error(literal(draft.reworded(problem)))
    others = [name for name in dict.fromkeys(map(_step_of, problems)) if name not in (None, here)]
    return next((name for name in others if st.button(f"Go to {name}")), None)


def _walk(name: str, form: Form) -> tuple[bool, str | None]:
    """Draw a step. Return whether it is complete, and another step if the visitor asks for one."""
    step = _STEPS[name]
    to_do = step.fields(form)
    form.draft.to_do[name] = to_do
    if name == "Equipment":
        to_do = as_text(form, _PAGE)
    if to_do:
        (st.error if st.session_state.get(f"next from {name}") else st.info)(to_do)
        return False, None
    read = _read(step.so_far(form.draft))
    wanted = _elsewhere(form.explain(read.problems, st.error), name, form.draft)
    if read.found:
        mine = [each for each in read.found.warnings if _step_of(each) == name or (name == "Load" and not each.key)]
        for notice in form.explain(mine, st.warning):
            st.warning(literal(form.draft.reworded(notice)))
        if step.show:
            step.show(read.found)
    return read.found is not None, wanted


def _unfinished(draft: Draft) -> str | None:
    """Say what the earlier steps still lack, in the page's own words."""
    wanted = None
    for name, to_do in draft.to_do.items():
        if to_do:
            st.error(f"{name}: {to_do}")
            wanted = name if st.button(f"Go to {name}") else wanted
    return wanted


def _scroll_to_top(name: str) -> None:
    """Scroll to the top of a new step. The script runs again whenever its text changes, which is with the step."""
    script = f"<script>document.querySelector('[data-testid=stMain]').scrollTo(0, 0); // {name}</script>"
    st.html(script, unsafe_allow_javascript=True)


def size_draft() -> Draft:
    """Return the draft of the page "Size a system"."""
    draft: Draft = st.session_state.setdefault(f"{_PAGE} draft", Draft(deepcopy(_FIRST), to_do=dict(_TO_DO)))
    return draft


def size() -> None:
    """Draw the page "Size a system"."""
    with page("Size a system", "From a place and a load to a proposal: what to buy, and what it costs."):
        form = form_of(_PAGE, size_draft(), _EXAMPLES)
        name = st.session_state.setdefault("step", _NAMES[0])
        at = _NAMES.index(name)
        wanted = None
        with st.container(horizontal=True):
            for number, each in enumerate(_NAMES, 1):
                if st.button(f"{number} {each}", type="primary" if each == name else "secondary", width="stretch"):
                    wanted = each
        _scroll_to_top(name)
        is_complete = False
        with st.container(key=f"step {at}"):
            if name != _ANSWER:
                is_complete, asked = _walk(name, form)
            elif any(form.draft.to_do.values()):
                asked = _unfinished(form.draft)
            else:
                asked = None if wanted else _elsewhere(answer.show(form.draft, _PAGE), name, form.draft)
        wanted = wanted or asked
        st.divider()
        with st.container(horizontal=True):
            if at and st.button("Back"):
                wanted = _NAMES[at - 1]
            if name != _ANSWER:
                label = "Find the system" if _NAMES[at + 1] == _ANSWER else "Next"
                if st.button(label, type="primary", key=f"next from {name}") and is_complete:
                    wanted = _NAMES[at + 1]
                    st.session_state[answer.START] = wanted == _ANSWER
                st.space("stretch")
                save_buttons(form.draft)
        if wanted:
            st.session_state["step"] = wanted
            st.rerun()
