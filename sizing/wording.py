"""How messages and reports write numbers and lists."""

import math

from models.units import ROUNDING

_LARGEST_SHOWN = 1e12


def figure(value: float, digits: int = 3) -> str:
    """Write a number with no exponent. It has about so many significant digits, but every digit before the point."""
    if not abs(value) < _LARGEST_SHOWN:
        return "more than a trillion" if value > 0 else "less than minus a trillion"
    whole = len(f"{abs(value):.0f}")
    rounded = round(value) if whole >= digits else float(f"{value:.{digits}g}")
    return f"{rounded:z,.6f}".rstrip("0").rstrip(".")  # Any further decimals are the noise of arithmetic.


def counted(count: float, noun: str) -> str:
    """Write a count with its noun, such as "1 row" or "1,200 rows"."""
    return f"{figure(count)} {noun}{'' if figure(count) == '1' else 's'}"


def place_of(value: float, digits: int = 3) -> int:
    """Return the decimals that `round` takes to keep so many significant digits."""
    return digits - 1 - math.floor(math.log10(abs(value))) if value else 0


def amount(value: float | None, unit: str = "", digits: int = 3) -> str:
    """Write a size, a count or a reading, with about so many significant digits, but every digit before the point."""
    if value is None or not math.isfinite(value):
        return "-"
    return f"{figure(value, digits)} {unit}".strip()


def estimate(value: float | None, unit: str = "", digits: int = 3) -> str:
    """Write what a simulation foretells, with no more than so many significant digits, as in 41,300."""
    if value is None or not math.isfinite(value):
        return "-"
    return amount(round(value, min(place_of(value, digits), digits)), unit, digits)


def price(value: float, money: str = "") -> str:
    """Write a sum of stated prices, which is known to the unit."""
    return amount(value, money, 2)


def percent(fraction: float | None, digits: int = 3) -> str:
    """Write a fraction in per cent."""
    return amount(None if fraction is None else fraction * 100, "%", digits)


def share(fraction: float | None) -> str:
    """Write a fraction in whole per cent, but never as 0 or 100 where it is only near them."""
    if fraction is None or not math.isfinite(fraction):
        return "-"
    if ROUNDING < fraction < 0.005:
        return "under 1 %"
    return "over 99 %" if 0.995 <= fraction < 1 - ROUNDING else f"{fraction * 100:z.0f} %"


def listed(things: list[str]) -> str:
    """Join things as "a, b and c"."""
    return " and ".join(filter(None, [", ".join(things[:-1]), *things[-1:]]))
