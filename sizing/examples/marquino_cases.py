"""The ten cases of Marquino (2016), as changes to marquino.toml."""

from typing import Any, NamedTuple

MODELS = {"A": "wang-2011", "B": "groot-2014-hourly", "C": "groot-2014-yearly", "D": "groot-2015"}

_AH = "battery.capacity_ah"
_ANY_SIZE = {"min": 10, "max": 2000, "step": 10}
_GENERATOR = {"strategy": "cycle-charging", "setpoint_soc": 1, "cost_per_kw": 0, "fuel_price_per_l": 0}
_WINDY = {"pv": None, "weather.file": "builtin:sand-point", "project.timezone": "America/Anchorage"}
_AIR_X = {"turbine": "air-x", "cost_each": 0}


class Case(NamedTuple):
    """One of the ten cases, as changes to the common scenario."""

    title: str
    changes: dict[str, Any]
    command: str = "simulate"
    published: str = ""


CASES = {
    1: Case("10 Ah", {_AH: 10}, published="32.4 % unserved"),
    2: Case("10 Ah with a 1 kW generator", {_AH: 10, "generator": {"kw": 1, **_GENERATOR}}),
    3: Case("500 Ah", {_AH: 500}),
    4: Case("four days of autonomy", {_AH: 320}),
    5: Case("the smallest battery with nothing unserved", {_AH: _ANY_SIZE}, "min-battery", "240 Ah"),
    6: Case("that battery under a random load", {"load.random_seed": 1}),
    7: Case(
        "small batteries with a generator",
        {_AH: {"min": 10, "max": 150, "step": 20}, "generator": {"kw": [0.3, 0.5], **_GENERATOR}},
        "sweep",
    ),
    8: Case("case 5 with minimum SOC 20 %", {_AH: _ANY_SIZE, "battery.soc_min": 0.2}, "min-battery"),
    9: Case("one turbine and no PV", {**_WINDY, "wind": {"count": 1, **_AIR_X}}),
    10: Case(
        "1 to 8 turbines",
        {**_WINDY, "wind": {"count": {"min": 1, "max": 8, "step": 1}, **_AIR_X}},
        "sweep",
        "56 % unserved, falling to 1.3 %",
    ),
}
