"""How messages and reports write numbers."""

_LARGEST_SHOWN = 1e12


def figure(value: float, digits: int = 3) -> str:
    """With no exponent: about so many significant digits, but every digit before the point."""
    if not abs(value) < _LARGEST_SHOWN:
        return "more than a trillion" if value > 0 else "less than minus a trillion"
    whole = len(f"{abs(value):.0f}")
    rounded = round(value) if whole >= digits else float(f"{value:.{digits}g}")
    return f"{rounded:z,.6f}".rstrip("0").rstrip(".")  # Any further decimals are the noise of arithmetic.


def counted(count: float, noun: str) -> str:
    """Such as "1 row" or "1,200 rows"."""
    return f"{figure(count)} {noun}{'' if figure(count) == '1' else 's'}"
