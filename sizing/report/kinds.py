"""Each kind of result's title, words and charts. Their modules are imported only when that kind is shown."""

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from sizing.report.summary import Summary, summarise
from sizing.result import Result

if TYPE_CHECKING:
    from sizing.report.look import Chart


class Kind(NamedTuple):
    title: str
    words: str
    """The module that registers it with `summarise`."""
    charts: str | None = None
    """The module that registers it with `draw_charts`, where that is another."""


_FRONT = Kind("The best trades", "sizing_words", "search_charts")
KINDS = {
    "ageing": Kind("Ageing models compared", "ageing"),
    "demo": _FRONT,
    "ev-life": Kind("A car battery's life", "car_life"),
    "inspect": Kind("A file, as it is read", "inspection"),
    "marquino": Kind("Marquino's ten cases", "marquino"),
    "min-battery": Kind("The smallest battery", "sizing_words", "search_charts"),
    "pareto": _FRONT,
    "risk": Kind("One design in many futures", "risk"),
    "sensitivity": Kind("What moves the best design", "many_scenarios"),
    "simulate": Kind("One design, year by year", "sizing_words", "design_charts"),
    "sites": Kind("Sites compared", "many_scenarios"),
    "sweep": _FRONT,
    "trip": Kind("Trips", "trips"),
    "v2g": Kind("A plan for charging and V2G", "car_plan"),
}


def summary_of(result: Result) -> Summary:
    import_module(f"sizing.report.{KINDS[result.command].words}")
    return summarise(result)


def charts_of(result: Result) -> list["Chart"]:
    from sizing.report.look import draw_charts

    kind = KINDS[result.command]
    import_module(f"sizing.report.{kind.charts or kind.words}")
    return draw_charts(result)
