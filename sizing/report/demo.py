"""The demo: a front, and beside it the smallest battery on PV alone."""

from typing import TYPE_CHECKING

from sizing.report import pareto
from sizing.report.min_battery import smallest_details, smallest_sentence
from sizing.report.words.summary import Summary
from sizing.studies.demo import Demo

if TYPE_CHECKING:
    from sizing.report.charts.look import Chart

TITLE = pareto.TITLE


def summary(result: Demo) -> Summary:
    """Describe the front, and the smallest battery on PV alone."""
    front = pareto.summary(result, {"PV alone": result.min_battery.design})
    alone = f"With no generator and no wind, the {smallest_sentence(result.min_battery)}"
    return Summary([*front.sentences, alone], front.table, [*front.details, *smallest_details(result.min_battery)])


def charts(result: Demo) -> list["Chart"]:
    """Draw the front, and the smallest battery on PV alone."""
    from sizing.report.charts.search import smallest_chart

    return pareto.charts(result, smallest_chart(result.min_battery, "The smallest battery on PV alone"))
