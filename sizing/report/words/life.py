"""A life with its range, rounded as the range warrants."""

import math

from models.ageing.spread import Spread

NO_RANGE = "no range known"
RANGE_MEANS = "A life's range should hold for eight batteries in ten."


def _known(value: float | None) -> bool:
    return value is not None and 0 < value < math.inf


def _rounded(value: float, width: float) -> str:
    """To the power of ten that is a third to a thirtieth of `width`, but to no coarser than a third of the value."""
    place = max(math.floor(math.log10(min(width or value, value) / 3)), math.floor(math.log10(value)) - 2)
    rounded = round(value, -place)
    if math.floor(math.log10(rounded or value)) > math.floor(math.log10(value)):
        place += 1  # 9.97 is "10", and not "10.0".
    return f"{rounded:,.{max(-place, 0)}f}"


def life_figures(life: float | None, low: float | None, high: float | None) -> str:
    """For a table's cell, such as "10 (6 to 27)". Where there is no life, it is a dash."""
    return life_in_words(life, low, high, "").removeprefix("about ") if _known(life) else "-"


def with_ends(life: float | None, spread: Spread | None) -> tuple[float | None, float | None, float | None]:
    """A life in any unit with its two ends, as the functions here take them."""
    return (life, None, None) if life is None or spread is None else (life, *spread.around(life))


def life_in_words(life: float | None, low: float | None, high: float | None, unit: str = "years") -> str:
    """Such as "about 10 years (6 to 27)" or "about 12 years (no range known)". None, NaN and infinity are unknown."""
    if life is None or not _known(life):
        return "without end"
    if low is None or high is None or not (_known(low) and _known(high)):
        return f"about {_rounded(life, life * 0.3)} {unit}".strip() + f" ({NO_RANGE})"
    middle, least, most = (_rounded(each, high - low) for each in (life, low, high))
    return f"about {middle} {unit}".strip() + ("" if least == most else f" ({least} to {most})")
