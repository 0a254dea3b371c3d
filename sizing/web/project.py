"""Open, save and edit a page's whole scenario."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from functools import partial
from typing import Any

import streamlit as st

from sizing.errors import InputError
from sizing.scenario.loading import read_toml
from sizing.studies.init import example_scenario
from sizing.web.draft import Draft
from sizing.web.form import Form
from sizing.web.running import Answer, outcome_of
from sizing.web.showing import complain, literal
from sizing.web.uploads import open_project, packed_project, uploads_folder
from sizing.work.progress import Progress


def _start(page: str, scenario: dict[str, Any]) -> None:
    st.session_state[f"{page} draft"] = Draft(scenario)
    st.session_state.pop(f"{page} outcome", None)
    st.session_state.pop(f"{page} read", None)


def _open(page: str) -> None:
    st.session_state.pop(f"{page} not opened", None)
    try:
        if uploads := st.session_state[f"{page} project"]:
            _start(page, open_project(uploads))
    except InputError as error:
        st.session_state[f"{page} not opened"] = error


def form_of(page: str, first: Draft, examples: Sequence[str] = ()) -> Form:
    """Return a form for the page's draft, which starts as `first`, under the controls that open another."""
    st.session_state.setdefault(f"{page} draft", first)
    with st.expander("Open a saved project" + (" or an example" if examples else "")):
        label = "A saved project (.zip), or a scenario (.toml) with the files that it names"
        if st.file_uploader(label, accept_multiple_files=True, key=f"{page} project", on_change=_open, args=(page,)):
            complain(st.session_state.get(f"{page} not opened"))
        with st.container(horizontal=True):
            for example in examples:
                if st.button(f"Example: {example}"):
                    _start(page, example_scenario(example))
    return Form(st.session_state[f"{page} draft"])


def as_text(form: Form, page: str) -> str | None:
    """Draw the whole scenario as text, for the keys that have no field. Return what is still to do."""
    with st.expander("Every setting, as text"):
        label = "The scenario. It takes any key of the scenario reference."
        before = form.draft.text
        text = form.edited(f"{page} text", before, lambda first, key: st.text_area(label, first, 400, key=key))
        st.session_state["widgets"][f"{page} text"].last = before  # A text with a mistake stays, to be mended.
        if text != before:
            (path := uploads_folder() / "the text").write_text(text, encoding="utf-8")
            try:
                _start(page, read_toml(path))
            except InputError as error:
                complain(error)
                return 'Mend the mistake under "Every setting, as text".'
            del st.session_state["widgets"][f"{page} text"]
            st.rerun()
    return None


def save_buttons(draft: Draft) -> None:
    """Draw the buttons that save the project and the scenario."""
    help = "The scenario with its weather and other files. This page opens it again."
    st.download_button("Save the project", packed_project(draft.data), "project.zip", help=help, on_click="ignore")
    st.download_button("scenario.toml", draft.text, "scenario.toml", on_click="ignore")


def answer_to(form: Form, page: str, study: Callable[[dict[str, Any], Progress], Answer]) -> Answer | None:
    """Run a study of the draft. Its problems go beside their fields."""
    scenario = deepcopy(form.draft.data)
    outcome = outcome_of(page, form.draft.text, partial(study, scenario))
    homeless = form.explain(outcome.problems, st.error)
    for problem in homeless:
        st.error(literal(problem))
    if len(homeless) < len(outcome.problems):
        st.error("Something above needs a change. Its message stands beside it.")
    return outcome.found
