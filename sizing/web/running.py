"""Long work on the page: it shows its progress, can be stopped, and its outcome is kept while its inputs stand."""

import gc
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import streamlit as st

from sizing.errors import InputError, InputProblem, NoDesignError
from sizing.work.progress import Progress

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Attempt(Generic[Answer]):
    """The answer of some work, or else its problems, with the inputs that it was for."""

    inputs: str
    found: Answer | None = None
    problems: tuple[InputProblem, ...] = ()


def attempt(inputs: str, work: Callable[[], Answer]) -> Attempt[Answer]:
    """Do some work, and catch what the user can mend."""
    try:
        return Attempt(inputs, work())
    except InputError as error:
        return Attempt(inputs, problems=error.problems)
    except NoDesignError as error:
        return Attempt(inputs, problems=(InputProblem(f"No design meets the limits. {error}", ["search"]),))


def _say_stopped() -> None:
    st.toast("Stopped.")


def with_progress(words: str, work: Callable[[Progress], Answer]) -> Answer:
    """Do some work under a progress bar.

    Pressing Stop draws the page anew, and Streamlit then ends this run at its next report of progress.
    """
    holder = st.empty()
    began = time.monotonic()
    with holder.container():
        bar = st.progress(0.0, words)
        st.button("Stop", on_click=_say_stopped)

    def report(done: int, total: int) -> None:
        bar.progress(min(done / max(total, 1), 1.0), f"Working for {time.monotonic() - began:.0f} s")

    try:
        return work(report)
    finally:
        holder.empty()


def outcome_of(
    page: str, inputs: str, study: Callable[[Progress], Answer], button: str = "Run", start: bool = False
) -> Attempt[Answer]:
    """Run a study when its button is pressed, or at once with `start`. Changed inputs hide its last outcome."""
    kept: Attempt[Answer] | None = st.session_state.get(f"{page} outcome")
    if kept and kept.inputs == inputs:
        return kept
    holder = st.empty()
    if not (start or holder.button(button, type="primary")):
        return Attempt(inputs)
    holder.empty()
    gc.collect()  # Earlier results go now, since the server does not collect after every click.
    words = "Getting ready. The first run of its kind takes some seconds longer."
    outcome = st.session_state[f"{page} outcome"] = attempt(inputs, lambda: with_progress(words, study))
    return outcome
