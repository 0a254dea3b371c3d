"""Results for people: sentences, charts, the HTML page and the results folder.

Each command has a module here with its name, which has `TITLE`, `summary` and `charts`. Those of the quick commands
import plotly only within `charts`, so that the terminal does not wait for it.
"""

from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from sizing.report.words.summary import Summary
from sizing.result import Result

if TYPE_CHECKING:
    from sizing.report.charts.look import Chart


def _module(result: Result) -> ModuleType:
    command = "pareto" if result.command == "sweep" else result.command  # A sweep is shown as its front.
    return import_module(f"sizing.report.{command.replace('-', '_')}")


def title_of(result: Result) -> str:
    """Return the title of a result's report."""
    return str(_module(result).TITLE)


def summary_of(result: Result) -> Summary:
    """Return a result's short answer."""
    summary: Summary = _module(result).summary(result)
    return summary


def charts_of(result: Result) -> list["Chart"]:
    """Return a result's charts."""
    return list(_module(result).charts(result))
