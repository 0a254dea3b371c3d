"""Show a result as the report does."""

import os
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import streamlit as st

from sizing.readers.table.files import confined_to
from sizing.report import charts_of, summary_of
from sizing.report.charts.look import Chart
from sizing.report.folder import as_csv_text
from sizing.report.page import report_html, tables_html
from sizing.report.words.notices import ranked
from sizing.result import Result
from sizing.web.uploads import uploads_folder


def literal(text: str) -> str:
    """Escape a user's text, since Streamlit reads Markdown everywhere."""
    text = text.replace(f"{uploads_folder()}{os.sep}", "")
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", text).replace("\n", "  \n")


def complain(error: Exception | None) -> None:
    """Show an error, if there is one."""
    if error:
        st.error(literal(str(error)))


@contextmanager
def page(title: str, about: str) -> Iterator[None]:
    """Begin a page. Within it, a scenario can read nothing but this visitor's uploads."""
    st.title(title)
    st.caption(about)
    with confined_to(uploads_folder()):
        yield


def answer(result: Result, buttons: Callable[[], None] | None = None, reworded: Callable[[str], str] = str) -> None:
    """Show the decision, then what can be done with it, then the notices and the figures."""
    summary = summary_of(result)
    notices = ranked(result)
    st.info("\n\n".join([f"**{literal(summary.sentences[0])}**", *map(literal, summary.sentences[1:])]))
    if buttons:
        with st.container(horizontal=True):
            buttons()
    for notice in notices.first:
        st.warning(literal(reworded(notice)))
    if notices.rest:
        with st.expander(f"{len(notices.rest)} lesser warnings"):
            for notice in notices.rest:
                st.markdown(literal(reworded(notice)))
    st.html(tables_html(summary))
    for sentence in summary.details:
        st.caption(literal(sentence))
    table_buttons(result)


def draw(chart: Chart, key: str, **options: Any) -> Any:
    """Show a chart with its title and its caption."""
    st.subheader(literal(chart.title))
    st.caption(literal(chart.caption))
    figure = chart.figure.update_layout(paper_bgcolor="white", plot_bgcolor="white")
    return st.plotly_chart(
        figure, theme=None, key=key, height=figure.layout.height, config={"displayModeBar": False}, **options
    )


def charts(result: Result, key: str) -> None:
    """Show all of a result's charts."""
    for at, chart in enumerate(charts_of(result)):
        draw(chart, f"{key} {at}")


def report_button(result: Result, label: str = "Download the report", name: str = "report.html") -> None:
    """Draw the button that downloads a result's report."""
    help = "One file that needs no network. Open it, and print it from the browser."
    st.download_button(label, partial(report_html, result), name, help=help, on_click="ignore", type="primary")


def table_buttons(result: Result) -> None:
    """Draw a button for each of a result's tables. Each file is made when it is asked for."""
    tables = {name: table for name, table in result._tables().items() if name != "trajectory"}
    files: dict[str, Any] = {
        f"{name}.csv": partial(as_csv_text(table).to_csv, index=False) for name, table in tables.items()
    }
    with st.container(horizontal=True):
        for name, data in (files | result._texts()).items():
            st.download_button(name, data, name, on_click="ignore", key=f"{result.command} {name}", type="tertiary")
