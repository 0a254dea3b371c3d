"""How far an ageing model can be trusted on a given use."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from models.ageing import CALIBRATED
from models.ageing.interface import AgeingModel, AgesAtRest
from models.ageing.profile import Outside, Profile, outside
from models.ageing.spread import MEASURED
from sizing.notices import Code, Notice
from sizing.scenario.ageing import ageing_model, changed_law, life_spread

# Below this share, the figure is in the result but makes no warning.
_WORTH_A_WARNING = 0.01


OUTSIDE_TESTED_RANGE = Code(
    "outside-tested-range", "The battery is used outside the conditions that its ageing model was tested in."
)


MODEL_CAVEAT = Code("model-caveat", "The ageing model has a known weakness in this use.")


NO_LIFE_RANGE = Code("no-life-range", "No measured cells say how far a true life may lie from this model's.")


def why_no_range(table: dict[str, Any]) -> str:
    name, model = table["model"], ageing_model(table)
    if name == CALIBRATED:
        return "the table has no life_factor_low and life_factor_high"
    if name in MEASURED:
        return f"we checked it against measured cells only with its default {', '.join(changed_law(table))}"
    if not isinstance(model, AgesAtRest):
        return "a model with no ageing at rest cannot be checked against cells that were stored"
    return f"we have no measured {model.about().chemistry} cells to check it against"


def no_life_ranges(tables: Iterable[dict[str, Any]], key: str | None = None) -> list[Notice]:
    """That these `ageing` tables give lives with no range: a notice for each reason."""
    names = defaultdict(list)
    for table in tables:
        if not life_spread(table):
            names[why_no_range(table)].append(table["model"])
    advice = "To get a range, fit a model to the battery's own capacity readings with `sizing calibrate`."
    return [
        NO_LIFE_RANGE(f"The battery's life under {', '.join(those)} has no known range: {why}. {advice}", key)
        for why, those in names.items()
    ]


def no_life_range(table: dict[str, Any], key: str | None = None) -> list[Notice]:
    """Empty where the table's lives have a range."""
    return no_life_ranges([table], key)


def caveats(model: AgeingModel, profile: Profile) -> list[Notice]:
    return [MODEL_CAVEAT(text) for text in model.about().warnings(profile.usage())]


def _span(label: str, span: tuple[float, float] | None, unit: str) -> str | None:
    if span is None:
        return None
    low, high = span
    values = f"from {low:.3g}" if high == float("inf") else f"{low:.3g}" if low == high else f"{low:.3g} to {high:.3g}"
    return f"{label} {values}{unit}"


def tested_range(model: AgeingModel) -> str:
    tested = model.about().tested
    spans = (
        _span("stored", tested.storage_c, " C"),
        _span("cycled", tested.cycling_c, " C"),
        _span("C-rate", tested.c_rate, ""),
        _span("depth", tested.depth, ""),
    )
    return ", ".join(span for span in spans if span) or "none stated"


def _warnings(name: str, model: AgeingModel, profile: Profile, shares: Outside) -> Iterator[Notice]:
    if max(shares) > _WORTH_A_WARNING:
        named = ((shares.time_fraction, "the time"), (shares.throughput_fraction, "its charging and discharging"))
        parts = " and ".join(f"{share:.0%} of {whole}" for share, whole in named if share >= 0.005)
        yield OUTSIDE_TESTED_RANGE(
            f"Outside the tested range of the ageing model {name} ({tested_range(model)}), a life is less sure. "
            f"The battery is outside it for {parts}."
        )
    yield from caveats(model, profile)


def judge(name: str, model: AgeingModel, profile: Profile) -> tuple[dict[str, float], list[Notice]]:
    """The shares outside the model's tested range, and the warnings that are due."""
    shares = outside(model.about().tested, profile)
    return shares._asdict(), list(_warnings(name, model, profile, shares))


def outside_columns(shares: Mapping[str, float] | None) -> dict[str, float]:
    """The shares of `judge` as a table's cells, which are empty where there was nothing to judge."""
    return {f"outside_{key}": shares[key] if shares else math.nan for key in Outside._fields}
