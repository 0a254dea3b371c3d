"""A life with its range, rounded as the range warrants."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from models.ageing.spread import Spread
from sizing.wording import estimate

NO_RANGE = "no range known"
RANGE_MEANS = "A life's range should hold for eight batteries in ten."


def _known(value: float | None) -> bool:
    return value is not None and 0 < value < math.inf


def _rounded(value: float, width: float) -> str:
    """Round to the power of ten that is a third to a thirtieth of `width`, but to no coarser than a third of the
    value.
    """
    place = max(math.floor(math.log10(min(width or value, value) / 3)), math.floor(math.log10(value)) - 2)
    rounded = round(value, -place)
    if math.floor(math.log10(rounded or value)) > math.floor(math.log10(value)):
        place += 1  # 9.97 is "10", and not "10.0".
    return f"{rounded:,.{max(-place, 0)}f}"


class RoundedLife(NamedTuple):
    """A life as text, with the parts that a sentence, a cell or a tile is made from."""

    figure: str
    """The life with its unit, such as "10 years"."""
    ends: str
    """Its range, such as "6 to 27". It is empty where both ends round to the same, and where no range is known."""
    has_range: bool

    def with_ends(self) -> str:
        """Return it as "10 years (6 to 27)", or as "12 years (no range known)"."""
        if not self.has_range:
            return f"{self.figure} ({NO_RANGE})"
        return f"{self.figure} ({self.ends})" if self.ends else self.figure


def rounded_life(life: float | None, low: float | None, high: float | None, unit: str = "years") -> RoundedLife | None:
    """Round a life as its range warrants. Return None for a life that is None, NaN or infinite."""
    if life is None or not _known(life):
        return None
    if low is None or high is None or not (_known(low) and _known(high)):
        return RoundedLife(f"{_rounded(life, life * 0.3)} {unit}".strip(), "", has_range=False)
    middle, least, most = (_rounded(each, high - low) for each in (life, low, high))
    return RoundedLife(f"{middle} {unit}".strip(), "" if least == most else f"{least} to {most}", has_range=True)


def life_figures(life: float | None, low: float | None, high: float | None) -> str:
    """Write a life for a table's cell, such as "10 (6 to 27)". Where there is no life, it is a dash."""
    rounded = rounded_life(life, low, high, unit="")
    return rounded.with_ends() if rounded else "-"


def with_ends(life: float | None, spread: Spread | None) -> tuple[float | None, float | None, float | None]:
    """Return a life in any unit with its two ends, as the functions here take them."""
    return (life, None, None) if life is None or spread is None else (life, *spread.around(life))


def life_in_words(life: float | None, low: float | None, high: float | None, unit: str = "years") -> str:
    """Write a life for a sentence, such as "about 10 years (6 to 27)"."""
    rounded = rounded_life(life, low, high, unit)
    return f"about {rounded.with_ends()}" if rounded else "without end"


def range_of_lives(lives: Mapping[str, float | None]) -> str:
    """Say how far the lives under several ageing models lie apart."""
    known = {name: life for name, life in lives.items() if life is not None}
    if not known:
        return "This use does not wear the battery out."
    shortest = min(known, key=known.__getitem__)
    longest = max(known, key=known.__getitem__)
    if len(known) == 1:
        return f"Under {shortest} the battery lasts {estimate(known[shortest], 'years', 2)}."
    return (
        f"The battery lasts from {estimate(known[shortest], 'years', 2)} under {shortest} to "
        f"{estimate(known[longest], digits=2)} "
        f"under {longest}."
    )
