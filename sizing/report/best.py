"""The cheapest design, in words and charts."""

from typing import TYPE_CHECKING

from sizing.report.words.battery import life_sentences
from sizing.report.words.decision import (
    against_the_baseline,
    lifetime_cost,
    on_grid_sentences,
    return_sentence,
    service_sentence,
    settings_sentences,
    with_costs,
)
from sizing.report.words.design import design_table, ranges_sentence, tightest_sentence, with_confidence
from sizing.report.words.equipment import changes_something, kept_sentences, shopping_list
from sizing.report.words.runners_up import choices_table, nearest_battery, payback_without_saving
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


def _unless_nothing_is_bought(result: Best) -> list[str]:
    """Say so if the best product costs more than buying nothing, which was not on offer."""
    baseline = result.baseline
    had_to_buy = result.design.battery_name and all(each["capacity_kwh"] for each in result.runners_up)
    serves_today = result.on_grid and baseline and baseline.unserved_kwh <= result.design.unserved_kwh
    if not (had_to_buy and serves_today and (result.saving or 0) < 0) or result.scenario.search.min_autonomy_hours:
        return []
    return [
        "It is only the best of the batteries on offer, and buying nothing costs less. To let the search say so, add "
        '{ name = "None", kwh = 0, cost = 0 } to battery.options.'
    ]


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
    elif not design.capacity_kwh and any(
        key.startswith(("battery.capacity", "battery.options")) for key in result.ranges
    ):
        sentences.append(f"No battery pays here. {nearest_battery(result, design.npc, result.runners_up)}".strip())
    sentences += _unless_nothing_is_bought(result)
    sentences += [*with_confidence(result, designs), *on_grid_sentences(result), *life_sentences(result)]
    details = [
        *payback_without_saving(result, result.runners_up),
        *return_sentence(result),
        *settings_sentences(result, design),
        *tightest_sentence(result),
        f"The search tried {counted(result.evaluations, 'design')}.",
        *ranges_sentence(result.ranges),
    ]
    return Summary(sentences, design_table(result, designs), details, choices_table(result))


def charts(result: Best) -> list["Chart"]:
    """Draw the life of the best design."""
    from sizing.report.charts.design import design_charts

    return design_charts(result, "this design")
