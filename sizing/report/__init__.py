"""Results for people: sentences, charts, the HTML page and the results folder."""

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
    return str(_module(result).TITLE)


def summary_of(result: Result) -> Summary:
    summary: Summary = _module(result).summary(result)
    return summary


def charts_of(result: Result) -> list["Chart"]:
    return list(_module(result).charts(result))
