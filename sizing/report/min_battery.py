"""The smallest battery, in words and charts."""

from typing import TYPE_CHECKING

from sizing.report.words.battery import life_sentences
from sizing.report.words.decision import (
    has_or_adds,
    on_grid_sentences,
    service_sentence,
    settings_sentences,
    with_costs,
)
from sizing.report.words.design import battery_size, design_table, ranges_sentence, tightest_sentence, with_confidence
from sizing.report.words.equipment import kept_sentences
from sizing.report.words.summary import Summary
from sizing.studies.min_battery import MinBattery
from sizing.wording import amount, counted, estimate

if TYPE_CHECKING:
    from sizing.report.charts.look import Chart

TITLE = "The smallest battery"


def _deciding_limit(result: MinBattery) -> str:
    """Name the limit that the next smaller battery breaks."""
    smaller = result.curve[result.curve["capacity_ah"] < result.design.capacity_ah][-1:]
    least_hours = result.scenario.search.min_autonomy_hours
    if least_hours and (smaller["autonomy_hours"] < least_hours).any():
        return f"gives {counted(least_hours, 'hour')} of autonomy when old"
    if smaller["overload_kw"].any() and not smaller["unserved_kwh"].any():
        return "has the power for the load's peak and surge"
    return "keeps within the unserved limit" if result.design.unserved_kwh else "leaves nothing unserved"


def smallest_sentence(result: MinBattery) -> str:
    """Name the smallest battery, in words that follow one such as "The"."""
    return f"smallest battery that {_deciding_limit(result)} is {battery_size(result.design)}."


def _at_each_end(result: MinBattery) -> list[str]:
    if not (ends := result.life_range):
        return []
    if all(end["capacity_ah"] == result.design.capacity_ah for end in ends.values()):
        if not result.simulation.holds_for_any_life:
            return []
        return ["The smallest battery is the same whether its life is short or long."]
    low, high = (
        "larger than any that was tried"
        if end["capacity_ah"] is None
        else f"{amount(end['capacity_ah'], 'Ah', 4)} ({amount(end['capacity_kwh'], 'kWh', 4)})"
        for end in (ends["low"], ends["high"])
    )
    return [f"With a short life the smallest battery is {low}, and with a long life it is {high}."]


def smallest_details(result: MinBattery) -> list[str]:
    """Set the smallest battery beside the rule of thumb, and say when it is pressed hardest."""
    sentences = []
    if result.simulation.load_is_whole:
        by_the_rule = f"{estimate(result.rule_of_thumb_ah, 'Ah')} ({estimate(result.rule_of_thumb_kwh, 'kWh')})"
        sentences.append(
            f"When new, the smallest battery holds {estimate(result.autonomy_days, 'days', 2)} of the load. "
            f"The four-day rule of thumb gives {by_the_rule}."
        )
    if len(result.combinations) > 1:
        least_ah = result.combinations["capacity_ah"].min()
        dearer = ""
        if least_ah < result.design.capacity_ah:
            dearer = f" A dearer one gets by with {amount(least_ah, 'Ah', 4)}."
        sentences.append(
            f"It is for the cheapest of {len(result.combinations):,} workable mixes of the other sizes.{dearer}"
        )
    return sentences + tightest_sentence(result.simulation)


def summary(result: MinBattery) -> Summary:
    """Say which battery is the smallest that is enough, and what the whole system costs."""
    design = result.design
    designs = {"Smallest battery": result.design}
    sentences = [
        f"The {smallest_sentence(result)}",
        f"The whole system {has_or_adds(result)} {with_costs(result, design)}.",
        *kept_sentences(result, design),
        *service_sentence(result, design),
        *with_confidence(result, designs),
        *on_grid_sentences(result.simulation),
        *life_sentences(result.simulation),
        *_at_each_end(result),
    ]
    details = [*settings_sentences(result, design), *smallest_details(result), *ranges_sentence(result.ranges)]
    return Summary(sentences, design_table(result, designs), details)


def charts(result: MinBattery) -> list["Chart"]:
    """Draw the unserved energy against the battery's size, and the life of the answer."""
    from sizing.report.charts.design import design_charts
    from sizing.report.charts.search import smallest_chart

    curve = smallest_chart(result, "Unserved energy against battery size")
    return [curve, *design_charts(result.simulation, "the smallest battery")]
