"""A front, in words and charts."""

from typing import TYPE_CHECKING

from sizing.report.words.battery import life_of, no_range_sentence
from sizing.report.words.decision import service_sentence, settings_sentences, with_costs
from sizing.report.words.design import LABELS, design_table, picks, ranges_sentence, with_confidence
from sizing.report.words.equipment import kept_sentences
from sizing.report.words.summary import Summary, battery_of, currency
from sizing.search.record import Design
from sizing.studies.pareto import Front
from sizing.wording import counted, estimate, listed

if TYPE_CHECKING:
    from sizing.report.charts.look import Chart

TITLE = "The best trades"


def _buy(result: Front, design: Design, opening: str) -> str:
    life = [f"The battery lasts {life_of(design)}."] if design.capacity_kwh else []
    return " ".join([f"{opening} {with_costs(result, design)}.", *service_sentence(result, design), *life])


def _trades(result: Front, cheapest: Design, knee: Design, longest: Design) -> list[str]:
    """Say what the other two picks give for their money."""
    money = currency(result)
    sentences = []
    if knee != cheapest:
        sentences.append(_buy(result, knee, "For a balance between the aims (the knee), buy"))
    if longest.battery_life_years and longest not in (cheapest, knee):
        sentences.append(f"The longest battery life is {life_of(longest)}, at {estimate(longest.npc, money)} in all.")
    if len({each.battery_life_years for each in (cheapest, knee, longest)}) > 1 and longest.capacity_kwh:
        model = battery_of(result).ageing["model"]
        sentences.append(
            f"What a larger battery or a lower level of charge adds to the life rests on one ageing model, {model}."
        )
    return sentences


def summary(result: Front, beside: dict[str, Design] | None = None) -> Summary:
    """Describe the cheapest, the balanced and the longest-lived design. `beside` are more designs for its table."""
    cheapest = result.cheapest
    knee = result.knee
    longest = result.longest_lived
    if cheapest is None or knee is None or longest is None:
        return Summary([f"Buy none of these: no design of the {result.evaluations:,} tried is within the limits."])
    aims = listed([LABELS[name][0].lower().replace("co2", "CO2") for name in result.objectives])
    tried = f"The search tried {counted(result.evaluations, 'design')}."
    if result.evaluations_for_the_cheapest:
        tried = f"A search for the cheapest tried {counted(result.evaluations_for_the_cheapest, 'design')}. "
        tried += f"One for the front tried {result.evaluations:,}."
    if len(result.front) == 1:
        designs = {"Best": cheapest}
        sentences = [_buy(result, cheapest, "Buy")]
        details = [*settings_sentences(result, cheapest), f"{tried} This one is the best on {aims}."]
    else:
        designs = picks(result)
        sentences = [_buy(result, cheapest, "For the lowest cost, buy"), *_trades(result, cheapest, knee, longest)]
        details = [f"{tried} The front is the {len(result.front):,} of them that no other beats on {aims} at once."]
    sentences += kept_sentences(result, cheapest) + no_range_sentence(longest) + with_confidence(result, designs)
    return Summary(sentences, design_table(result, designs | (beside or {})), details + ranges_sentence(result.ranges))


def charts(result: Front, by_size: "Chart | None" = None) -> list["Chart"]:
    """Draw the front, and the life of its knee.

    `by_size` takes the place of the chart of the knee with other batteries.
    """
    from sizing.report.charts.design import design_charts
    from sizing.report.charts.search import front_chart, knee_by_size

    if result.simulation is None:
        return []
    subject = "the balanced design" if len(result.front) > 1 else "the best design"
    second = [by_size] if by_size else knee_by_size(result, subject)
    return [front_chart(result), *second, *design_charts(result.simulation, subject)]
