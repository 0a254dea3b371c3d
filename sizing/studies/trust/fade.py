"""A battery's life under a profile that repeats, with its range and the doubts about it."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from models.ageing import rainflow
from models.ageing.interface import AgeingModel, AgesAtRest, HasAnode
from models.ageing.profile import Profile
from models.ageing.spread import Spread
from models.units import HOURS_PER_YEAR
from sizing.notices import Code, Notice
from sizing.studies.trust.tested_range import judge

_HARD_TO_BELIEVE_YEARS = 25


LIFE_TOO_LONG = Code("life-too-long", "A model gives a longer life than real batteries reach.")


@dataclass(frozen=True)
class ModelFade:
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
    """Counted cycles, and equivalent full cycles."""
    rounds = HOURS_PER_YEAR / profile.hours.sum()
    return float(rainflow.count_repeating(profile.soc).weight.sum() * rounds), float(profile.moved.sum() / 2 * rounds)


def too_good(name: str, model: AgeingModel, life_years: float) -> Iterator[Notice]:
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
    """None for a time that never comes."""
    return float(years) if np.isfinite(years) else None


def life_range(spread: Spread | None, life: float | None) -> tuple[float | None, float | None]:
    return (None, None) if spread is None or life is None else spread.around(life)


def fade_under(
    name: str, model: AgeingModel, profile: Profile, years: int, spread: Spread | None = None
) -> tuple[ModelFade, list[Notice]]:
    from dispatch.replay import replay  # It loads numba.

    fade = replay(model, profile, years)
    shares, warnings = judge(name, model, profile)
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
    return result, [*warnings, *too_good(name, model, fade.life_years)]
