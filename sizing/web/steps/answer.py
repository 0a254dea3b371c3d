"""The search, and what it found."""

from collections.abc import Callable
from copy import deepcopy
from functools import partial
from typing import Any

import streamlit as st

import sizing
from sizing.errors import InputProblem
from sizing.report.charts.design import design_charts
from sizing.report.charts.search import front_chart, front_points
from sizing.result import Result
from sizing.search.record import Design, design_at
from sizing.studies.pareto import Front
from sizing.web.draft import Draft
from sizing.web.project import save_buttons
from sizing.web.running import attempt, outcome_of
from sizing.web.showing import answer, charts, draw, literal, report_button
from sizing.web.steps.equipment import made_up_prices
from sizing.wording import listed

START = "start the search"
"""While this is set in the session, the visitor is spared a second button."""
_BEST = "The system that costs least"
_STUDIES = {_BEST: "best", "Cost against battery life": "pareto", "The smallest battery": "min_battery"}


def _sizes_of(design: Design, scenario: dict[str, Any]) -> dict[str, Any]:
    """Return the overrides that fix whatever the scenario searches at this design's value."""
    draft = Draft(scenario)
    columns = {f"battery.{key}": key for key in ("capacity_kwh", "capacity_ah", "soc_min", "soc_max")}
    columns |= {"pv.kwp": "pv_kwp", "wind.count": "wind_count", "generator.kw": "generator_kw"}
    columns |= {"generator.start_soc": "start_soc", "generator.setpoint_soc": "setpoint_soc"}
    columns |= {"inverter.kw": "inverter_kw", "grid.reserve_soc": "reserve_soc"}
    columns |= {"grid.charge_to_soc": "charge_to_soc", "grid.shave_to_kw": "shave_to_kw"}
    sizes = {
        key: getattr(design, name) for key, name in columns.items() if isinstance(draft.get(key), str | list | dict)
    }
    for part in ("battery", "inverter", "generator"):
        if products := draft.get(f"{part}.options"):
            chosen = getattr(design, f"{part}_name")
            sizes[f"{part}.options"] = [each for each in products if each.get("name") == chosen][:1]
    return sizes


def _front_and_its_pick(result: Front, scenario: dict[str, Any]) -> None:
    st.caption("Click a point to see that design.")
    chart = draw(front_chart(result), f"front {id(result)}", on_select="rerun", selection_mode="points")
    simulation = result.simulation
    subject = "the knee"
    if picked := chart.selection.points:
        points = front_points(result, picked[0]["curve_number"]).reset_index(drop=True)
        sizes = _sizes_of(design_at(points, picked[0]["point_index"]), scenario)
        outcome = attempt("", lambda: sizing.simulate(scenario, sizes))
        if outcome.found is None:
            st.error(literal("\n".join(outcome.problems)))
            return
        simulation = outcome.found
        subject = "the picked design"
        answer(simulation, partial(report_button, simulation, "Download this design's proposal", "proposal.html"))
    assert simulation is not None
    for at, each in enumerate(design_charts(simulation, subject)):
        draw(each, f"design {at}")


def show(draft: Draft, page: str) -> tuple[InputProblem, ...]:
    """Run the chosen study, and show its answer. Return the problems that kept it from one."""
    question = st.radio("Question", list(_STUDIES), horizontal=True)
    scenario = deepcopy(draft.data)
    study: Callable[..., Result] = getattr(sizing, _STUDIES[question])
    outcome = outcome_of(
        page,
        question + draft.text,
        lambda progress: study(scenario, progress=progress),
        "Find the system",
        st.session_state.pop(START, False),
    )
    if (result := outcome.found) is None:
        return outcome.problems

    def buttons() -> None:
        report_button(result, *(("Download the proposal", "proposal.html") if question == _BEST else ()))
        save_buttons(draft)

    if made_up := made_up_prices(draft):
        st.warning(f"The prices of {listed(made_up)} are as the page made them up. Check them in step 4.")
    answer(result, buttons, draft.reworded)
    if isinstance(result, Front):
        _front_and_its_pick(result, scenario)
    else:
        charts(result, "answer")
    return ()
