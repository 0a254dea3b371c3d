"""A battery's life under a given use, with its range, and how far the ageing model can be trusted there."""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from models.ageing import CALIBRATED, rainflow
from models.ageing.interface import AgeingModel, AgesAtRest, HasAnode
from models.ageing.profile import Outside, Profile, outside
from models.ageing.spread import MEASURED, Spread
from models.units import HOURS_PER_YEAR
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.scenario.ageing import ageing_model, changed_law, life_spread

# Below this share, the figure is in the result but makes no warning.
_WORTH_A_WARNING = 0.01


OUTSIDE_TESTED_RANGE = Code(
    "outside-tested-range",
    "The battery is used outside the conditions that its ageing model was tested in.",
    rank=Rank(Severity.COSTLY, 300),
    for_clients=PlainWords("The battery's life is estimated beyond what was tested.", "Compare it with the warranty."),
    advice="Compare it with the warranty.",
)


MODEL_CAVEAT = Code(
    "model-caveat",
    "The ageing model has a known weakness in this use.",
    rank=Rank(Severity.COSTLY, 290),
    for_clients=PlainWords("The battery's life is less sure in this use.", "Compare it with the warranty."),
    advice="Compare it with the warranty.",
)


NO_LIFE_RANGE = Code(
    "no-life-range",
    "No measured cells say how far a true life may lie from this model's.",
    rank=Rank(Severity.LESSER, 20),
)


_HARD_TO_BELIEVE_YEARS = 25


LIFE_TOO_LONG = Code("life-too-long", "A model gives a longer life than real batteries reach.")


def why_no_range(table: dict[str, Any]) -> str:
    """Say why this table's lives have no range."""
    name = table["model"]
    model = ageing_model(table)
    if name == CALIBRATED:
        return "the table has no life_factor_low and life_factor_high"
    if name in MEASURED:
        return f"we checked it against measured cells only with its default {', '.join(changed_law(table))}"
    if not isinstance(model, AgesAtRest):
        return "a model with no ageing at rest cannot be checked against cells that were stored"
    return f"we have no measured {model.about().chemistry} cells to check it against"


def no_life_ranges(tables: Iterable[dict[str, Any]], key: str | None = None) -> list[Notice]:
    """Return a notice for each reason why some of these `ageing` tables give lives with no range."""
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
    """Return a notice if this table's lives have no range."""
    return no_life_ranges([table], key)


def caveats(model: AgeingModel, profile: Profile) -> list[Notice]:
    """Return a notice for each known weakness of the model in this use."""
    return [MODEL_CAVEAT(text) for text in model.about().warnings(profile.usage())]


def _span(label: str, span: tuple[float, float] | None, unit: str) -> str | None:
    if span is None:
        return None
    low, high = span
    values = f"from {low:.3g}" if high == float("inf") else f"{low:.3g}" if low == high else f"{low:.3g} to {high:.3g}"
    return f"{label} {values}{unit}"


def tested_range(model: AgeingModel) -> str:
    """Describe the conditions in which the model's cells were tested."""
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


def check_tested_range(name: str, model: AgeingModel, profile: Profile) -> tuple[dict[str, float], list[Notice]]:
    """Return the shares outside the model's tested range, and the warnings that are due."""
    shares = outside(model.about().tested, profile)
    return shares._asdict(), list(_warnings(name, model, profile, shares))


def outside_columns(shares: Mapping[str, float] | None) -> dict[str, float]:
    """Return the shares of `check_tested_range` as a table's cells, which are empty where there was nothing to
    judge.
    """
    return {f"outside_{key}": shares[key] if shares else math.nan for key in Outside._fields}


@dataclass(frozen=True)
class ModelFade:
    """A battery's fade and life under one ageing model."""

    soh_by_year: tuple[float, ...]
    life_years: float | None
    cycles_to_end_of_life: float | None
    efc_to_end_of_life: float | None
    calendar_share: float | None
    cycle_share: float | None
    outside_tested_range: dict[str, float]
    unconfirmed_anode_soh_by_year: tuple[float, ...] | None
    life_years_low: float | None = None
    life_years_high: float | None = None
    """These two should hold eight batteries in ten. None where no range is known."""


def per_year(profile: Profile) -> tuple[float, float]:
    """Return the profile's counted cycles and its equivalent full cycles in a year."""
    rounds = HOURS_PER_YEAR / profile.hours.sum()
    return float(rainflow.count_repeating(profile.soc).weight.sum() * rounds), float(profile.moved.sum() / 2 * rounds)


def implausible_life(name: str, model: AgeingModel, life_years: float) -> Iterator[Notice]:
    """Yield a notice if a life is longer than real batteries reach."""
    if life_years <= _HARD_TO_BELIEVE_YEARS:
        return
    life = "an endless life" if life_years == np.inf else f"a life of about {life_years:,.0f} years"
    if isinstance(model, AgesAtRest):
        why = "Batteries also fail in ways that it leaves out."
    else:
        why = "It has no calendar term, so a battery at rest does not age in it."
    yield LIFE_TOO_LONG(
        f"{name} gives {life}, which is more than you can count on. {why} "
        "Plan with a shorter life, such as that of the warranty."
    )


def finite(years: float) -> float | None:
    """Return a time in years, or None if it never comes."""
    return float(years) if np.isfinite(years) else None


def life_range(spread: Spread | None, life: float | None) -> tuple[float | None, float | None]:
    """Return the low and the high end of a life, or None for each where no range is known."""
    return (None, None) if spread is None or life is None else spread.around(life)


def fade_under(
    name: str, model: AgeingModel, profile: Profile, years: int, spread: Spread | None = None
) -> tuple[ModelFade, list[Notice]]:
    """Replay a profile through one model, and return the fade with its notices."""
    from dispatch.replay import replay  # It loads numba.

    fade = replay(model, profile, years)
    shares, warnings = check_tested_range(name, model, profile)
    life = finite(fade.life_years)
    cycles_a_year, efc_a_year = per_year(profile)
    low, high = life_range(spread, life)
    anode = replay(model.anode(), profile, years) if isinstance(model, HasAnode) else None
    result = ModelFade(
        soh_by_year=tuple(fade.soh_by_year.tolist()),
        life_years=life,
        cycles_to_end_of_life=None if life is None else life * cycles_a_year,
        efc_to_end_of_life=None if life is None else life * efc_a_year,
        calendar_share=None if life is None else fade.calendar_share,
        cycle_share=None if life is None else 1 - fade.calendar_share,
        outside_tested_range=shares,
        unconfirmed_anode_soh_by_year=None if anode is None else tuple(anode.soh_by_year.tolist()),
        life_years_low=low,
        life_years_high=high,
    )
    return result, [*warnings, *implausible_life(name, model, fade.life_years)]
