"""The cheapest design, in words and charts."""

from typing import TYPE_CHECKING

from sizing.report.words.battery import life_sentences
from sizing.report.words.decision import (
    against_the_baseline,
    lifetime_cost,
    on_grid_sentences,
    service_sentence,
    settings_sentences,
    with_costs,
)
from sizing.report.words.design import design_table, ranges_sentence, tightest_sentence, with_confidence
from sizing.report.words.equipment import changes_something, kept_sentences, shopping_list
from sizing.report.words.summary import Summary
from sizing.studies.best import Best
from sizing.wording import counted

if TYPE_CHECKING:
    from sizing.report.charts.look import Chart

TITLE = "The system that costs least"


def _verdict(result: Best) -> str:
    design = result.design
    if shopping_list(result, design):
        return f"Buy {with_costs(result, design)}."
    course = "retiring the generator" if changes_something(result, design) else "staying as you are"
    return f"Buy nothing: {course} costs least, at {lifetime_cost(result, design)}."


def summary(result: Best) -> Summary:
    """Say what to buy, what it costs and what it saves."""
    design = result.design
    designs = {"Best": result.design}
    sentences = [
        _verdict(result),
        *against_the_baseline(result),
        *kept_sentences(result, design),
        *service_sentence(result, design),
    ]
    if result.why_no_battery:
        sentences.append(f"No design with a battery is within the limits. {result.why_no_battery}")
    elif not design.capacity_kwh and any(key.startswith("battery.capacity") for key in result.ranges):
        sentences.append("No battery pays here.")
    sentences += [*with_confidence(result, designs), *on_grid_sentences(result), *life_sentences(result)]
    details = [
        *settings_sentences(result, design),
        *tightest_sentence(result),
        f"The search tried {counted(result.evaluations, 'design')}.",
        *ranges_sentence(result.ranges),
    ]
    return Summary(sentences, design_table(result, designs), details)


def charts(result: Best) -> list["Chart"]:
    """Draw the life of the best design."""
    from sizing.report.charts.design import design_charts

    return design_charts(result, "this design")
