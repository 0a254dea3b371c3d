"""The short answer that the terminal prints and the report opens with."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from models.units import ROUNDING
from sizing.result import Result
from sizing.wording import figure


@dataclass(frozen=True)
class Summary:
    sentences: list[str]
    """The first is the decision."""
    table: list[list[str]] = field(default_factory=list)
    """Its first row is the header, and its first column names the rows."""
    details: list[str] = field(default_factory=list)
    """How the answer was found, for an engineer. They follow the table."""


def place_of(value: float, digits: int = 3) -> int:
    """The decimals that `round` takes to keep so many significant digits."""
    return digits - 1 - math.floor(math.log10(abs(value))) if value else 0


def amount(value: float | None, unit: str = "", digits: int = 3) -> str:
    """For a size, a count or a reading: about so many significant digits, but every digit before the point."""
    if value is None or not math.isfinite(value):
        return "-"
    return f"{figure(value, digits)} {unit}".strip()


def estimate(value: float | None, unit: str = "", digits: int = 3) -> str:
    """For what a simulation foretells: no more than so many significant digits, as in 41,300."""
    if value is None or not math.isfinite(value):
        return "-"
    return amount(round(value, min(place_of(value, digits), digits)), unit, digits)


def price(value: float, money: str = "") -> str:
    """A sum of stated prices, which is known to the unit."""
    return amount(value, money, 2)


def percent(fraction: float | None, digits: int = 3) -> str:
    return amount(None if fraction is None else fraction * 100, "%", digits)


def share(fraction: float | None) -> str:
    """In whole per cent, but never 0 or 100 for what is only near them."""
    if fraction is None or not math.isfinite(fraction):
        return "-"
    if ROUNDING < fraction < 0.005:
        return "under 1 %"
    return "over 99 %" if 0.995 <= fraction < 1 - ROUNDING else f"{fraction * 100:z.0f} %"


def listed(things: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(things[:-1]), *things[-1:]]))


def range_of_lives(lives: Mapping[str, float | None]) -> str:
    known = {name: life for name, life in lives.items() if life is not None}
    if not known:
        return "This use does not wear the battery out."
    shortest, longest = min(known, key=known.__getitem__), max(known, key=known.__getitem__)
    if len(known) == 1:
        return f"Under {shortest} the battery lasts {estimate(known[shortest], 'years', 2)}."
    return (
        f"The battery lasts from {estimate(known[shortest], 'years', 2)} under {shortest} to "
        f"{estimate(known[longest], digits=2)} "
        f"under {longest}."
    )


def currency(result: Result) -> str:
    return str(result.provenance["scenario"]["project"]["currency"])


def project_years(result: Result) -> int:
    return int(result.provenance["scenario"]["project"]["years"])
