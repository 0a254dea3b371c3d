"""How long a design's battery lasts, and what each end of that range does."""

from collections.abc import Mapping
from typing import Any

from sizing.report.words.decision import cost_digits, saving_of, yearly_kwh
from sizing.report.words.life import life_figures, life_in_words
from sizing.report.words.summary import currency
from sizing.search.record import Design
from sizing.studies.simulate.simulation import Simulation
from sizing.wording import estimate

WHY_NO_RANGE = "A range is given only where the ageing model, as it is set, was checked against measured cells."
LIFE_KEYS = ("battery_life_years", "battery_life_years_low", "battery_life_years_high")


def life_of(design: Design) -> str:
    """Write the life of a design's battery for a sentence."""
    return life_in_words(design.battery_life_years, design.battery_life_years_low, design.battery_life_years_high)


def life_cell(record: Mapping[Any, Any]) -> str:
    """Write the life in a design's record for a table's cell, in years."""
    return life_figures(*(record[key] for key in LIFE_KEYS))


def no_range_sentence(design: Design) -> list[str]:
    """Say why a battery's life has no range, if it has none. The notice `no-life-range` says more."""
    return [WHY_NO_RANGE] if design.capacity_kwh and design.battery_life_years_low is None else []


def _ends(result: Simulation) -> list[str]:
    if not (ends := result.life_range):
        return []
    money = currency(result)
    low, high = (estimate(ends[end]["npc"], money, cost_digits(result, result.design)) for end in ("low", "high"))
    sentences = [
        f"The cost in all is {low} at either end of that range."
        if low == high
        else f"The cost in all is {low} if its life is short, and {high} if it is long."
    ]
    if not result.design.within_limits:
        return sentences
    saving = saving_of(result)
    for end, word in (("low", "short"), ("high", "long")):
        if saving and saving.amount > 0 and ends[end]["npc"] > saving.baseline_npc:
            sentences.append(f"With a {word} life it costs more than {saving.against}.")
        if not ends[end]["within_limits"]:
            more_kwh = ends[end]["unserved_kwh"] > result.design.unserved_kwh
            how = f", and leaves {yearly_kwh(result, ends[end]['unserved_kwh'])} unserved" if more_kwh else ""
            sentences.append(f"With a {word} life the system is outside the limits{how}.")
    if result.holds_for_any_life:
        sentences.append("Either way the system is large enough.")
    elif all(end["within_limits"] for end in ends.values()):
        sentences.append("The system is large enough at both ends, but may fall short for a life between them.")
    return sentences


def life_sentences(result: Simulation) -> list[str]:
    """Say in one paragraph how long the battery lasts, and what each end of that range does."""
    design = result.design
    if not design.capacity_kwh:
        return []
    capped = ", which is the greatest age allowed for it" if design.battery_life_capped else ""
    return [" ".join([f"The battery lasts {life_of(design)}{capped}.", *no_range_sentence(design), *_ends(result)])]
