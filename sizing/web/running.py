"""Long work on the page: it shows its progress, can be stopped, and its outcome is kept while its inputs stand."""

import gc
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Generic, TypeVar

import streamlit as st

from sizing.errors import InputError, NoDesignError
from sizing.work.progress import Progress

Found = TypeVar("Found")


@dataclass(frozen=True)
class Outcome(Generic[Found]):
    inputs: str
    found: Found | None = None
    problems: tuple[str, ...] = ()


def attempt(inputs: str, work: Callable[[], Found]) -> Outcome[Found]:
    try:
        return Outcome(inputs, work())
    except InputError as error:
        return Outcome(inputs, problems=error.problems)
    except NoDesignError as error:
        return Outcome(inputs, problems=(f"No design meets the limits. {error}",))


def _say_stopped() -> None:
    st.toast("Stopped.")


def with_progress(words: str, work: Callable[[Progress], Found]) -> Found:
    """Pressing Stop draws the page anew, and Streamlit then ends this run at its next report of progress."""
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
    page: str, inputs: str, study: Callable[[Progress], Found], button: str = "Run", start: bool = False
) -> Outcome[Found]:
    """The study runs when its button is pressed, or at once with `start`. Changed inputs hide its last outcome."""
    kept: Outcome[Found] | None = st.session_state.get(f"{page} outcome")
    if kept and kept.inputs == inputs:
        return kept
    holder = st.empty()
    if not (start or holder.button(button, type="primary")):
        return Outcome(inputs)
    holder.empty()
    gc.collect()  # Earlier results go now, since the server does not collect after every click.
    words = "Getting ready. The first run of its kind takes some seconds longer."
    outcome = st.session_state[f"{page} outcome"] = attempt(inputs, lambda: with_progress(words, study))
    return outcome
