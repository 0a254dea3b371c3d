"""One design's run, in words and charts."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from sizing.report.words.battery import life_cell, life_sentences
from sizing.report.words.comparisons import in_a_sentence, strategies_summary, why_no_ranges
from sizing.report.words.decision import (
    against_the_baseline,
    has_or_adds,
    on_grid_sentences,
    outside_sentence,
    return_sentence,
    service_sentence,
    settings_sentences,
    unserved_share,
    with_costs,
)
from sizing.report.words.design import design_table, tightest_sentence
from sizing.report.words.equipment import kept_sentences
from sizing.report.words.life import range_of_lives
from sizing.report.words.summary import Summary, currency
from sizing.studies.simulate.simulation import Simulation
from sizing.wording import estimate, share

if TYPE_CHECKING:
    from sizing.report.charts.look import Chart

TITLE = "One design, year by year"


def _by_model(records: Mapping[str, Mapping[str, Any]], money: str) -> list[list[str]]:
    rows = [["", "Chemistry", "Life (years)", "Cost in all", "Unserved", "Outside tests"]]
    for name, each in records.items():
        life = life_cell(each) + (", capped" if each["battery_life_capped"] else "")
        outside = share(max(each["outside_tested_range"].values()))
        unserved = unserved_share(each["unserved_fraction"])
        rows.append([name, each["chemistry"], life, estimate(each["npc"], money), unserved, outside])
    return rows


def _decision(result: Simulation) -> list[str]:
    design = result.design
    has = f"It {has_or_adds(result)} {with_costs(result, design)}."
    if not design.within_limits:
        advice = "`sizing best` finds sizes that are enough, and the limits are set under [search]."
        return [outside_sentence(result, design), f"{has} {advice}"]
    if design.unserved_kwh:
        return [
            f"This design is within the limits. {has}",
            *against_the_baseline(result),
            *service_sentence(result, design),
        ]
    return [f"This design serves all of the load. {has}", *against_the_baseline(result)]


def summary(result: Simulation) -> Summary:
    """Say whether the design is enough, what it costs and how long its battery lasts."""
    design = result.design
    sentences = [
        *_decision(result),
        *kept_sentences(result, design),
        *on_grid_sentences(result),
        *life_sentences(result),
    ]
    table = design_table(result, {"This design": design})
    details = return_sentence(result) + settings_sentences(result, design)
    details += tightest_sentence(result)
    if design.capacity_kwh:
        details.append(
            f"The project starts with {estimate(design.stored_start_kwh, 'kWh')} stored and ends with "
            f"{estimate(design.stored_end_kwh, 'kWh', 2)}."
        )
    if result.models:
        sentences.append(range_of_lives({name: each["battery_life_years"] for name, each in result.models.items()}))
        table = _by_model(result.models, currency(result))
        details = why_no_ranges(result.models.values()) + details
    if result.strategies:
        compared = strategies_summary(result)
        sentences += compared.sentences
        if result.models:
            details += [in_a_sentence(compared.table[0], row) for row in compared.table[1:]]
        else:
            table = compared.table
    return Summary(sentences, table, details)


def charts(result: Simulation) -> list["Chart"]:
    """Draw the design's life, after any comparison of strategies or of ageing models."""
    from sizing.report.charts.ageing import life_bars
    from sizing.report.charts.design import design_charts, strategies_chart
    from sizing.report.charts.look import Chart

    drawn = design_charts(result, "this design")
    if result.models:
        bars = life_bars({name: record["battery_life_years"] for name, record in result.models.items()})
        drawn.insert(0, Chart("Life under each model", "The same design, with only the ageing model changed.", bars))
    if result.strategies:
        drawn.insert(0, strategies_chart(result))
    return drawn
