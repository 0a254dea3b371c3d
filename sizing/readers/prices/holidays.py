"""Public holidays, from a country's code or from a list of dates."""

import re
from collections.abc import Iterable
from datetime import date

_LEAP_YEAR = 2024


def _of_a_country(code: str, years: list[int]) -> set[date]:
    """Return the public holidays of "US" or of "DE-BY", as the package `holidays` lists them."""
    import holidays

    country, _, region = code.upper().partition("-")
    try:
        return set(holidays.country_holidays(country, subdiv=region or None, years=years))
    except NotImplementedError:
        regions = holidays.list_supported_countries().get(country)
        if regions:
            raise ValueError(f'{country} has no region "{region}". Choose from: {", ".join(regions)}.') from None
        raise ValueError(
            f'"{code}" is not known. Write a country\'s code such as "US" or "DE-BY", or a date such as "12-25".'
        ) from None


def _date(text: str) -> date:
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError('write a date like "2025-04-18", or like "12-25" for every year.') from None


def holidays_in(stated: str | list[str], years: Iterable[int]) -> set[tuple[int, int, int]]:
    """Return the year, month and day of each holiday in these years, or raise a ValueError.

    A year for which no dates are listed takes those of the nearest year that has some.
    """
    years = list(years)
    days: set[date] = set()
    dated: list[date] = []
    yearly: list[date] = []
    for entry in map(str.strip, [stated] if isinstance(stated, str) else stated):
        if re.fullmatch(r"\d\d-\d\d", entry):
            yearly.append(_date(f"{_LEAP_YEAR}-{entry}"))
        elif entry[:1].isdigit():
            dated.append(_date(entry))
        else:
            days |= _of_a_country(entry, years)
    found = {(day.year, day.month, day.day) for day in days}
    for year in years:
        nearest = min((day.year for day in dated), key=lambda listed: abs(listed - year), default=None)
        found |= {(year, day.month, day.day) for day in [*yearly, *(day for day in dated if day.year == nearest)]}
    return found
