"""Small sites that the tests of the advice share."""

from helpers import daily

GREENSBORO = {"file": "builtin:greensboro"}
NOON_SUN = daily([0] * 10 + [1] * 4 + [0] * 10)
"""Each kWp gives 1 kW from 10:00 to 14:00."""


def household(**sections):
    """A house on the grid that pays 1,500 a year for 6,000 kWh."""
    return {
        "project": {"years": 20, "currency": "USD", "timezone": "America/New_York"},
        "weather": GREENSBORO,
        "load": {"profile": "household", "annual_kwh": 6000},
        "prices": {"tariff": [{"per_kwh": 0.25}]},
    } | sections


def steady(**sections):
    """One year of a load of 1 kW."""
    return {"project": {"years": 1, "timezone": "UTC"}, "load": {"profile": "constant", "annual_kwh": 8760}} | sections


def noon_panels(kwp, **keys):
    return {"file": NOON_SUN, "unit": "kW/kWp", "kwp": kwp, **keys}
