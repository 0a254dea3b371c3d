"""A result's notices as a reader should meet them: the most costly first, each with what to do."""

from dataclasses import dataclass
from typing import NamedTuple

from sizing.notices import Notice
from sizing.result import Result

_FEW = 4
_ANSWERS_WITH_A_DESIGN = ("best", "simulate", "min-battery", "pareto", "sweep", "demo", "risk", "sensitivity")


class Plainly(NamedTuple):
    """A code in words for someone who has not seen the scenario."""

    meaning: str
    advice: str


_SCALE = Plainly("An input is so large or so small that its unit may be wrong.", "Check it against a bill.")
_CLOCK = Plainly("The sun and the load may be hours out of step.", "Check the time zones.")

# Each table runs from the most costly to the least.
_GRAVE = {
    "no-design": Plainly("No design is within the limits.", "Allow larger sizes."),
    "overload": Plainly("The system is too weak for the load's peak.", "Choose a larger inverter or generator."),
    "outside-limits": Plainly("The design breaks a limit.", "Choose larger parts, or relax the limit."),
    "site-failed": Plainly("A site has no answer.", "Mend its input, and run again."),
    "load-out-of-proportion": _SCALE,
    "odd-load": _SCALE,
    "odd-prices": _SCALE,
    "odd-pv": _SCALE,
    "dim-sun": _SCALE,
    "like-generation": Plainly("The load looks like solar output.", "Check that the right column is read."),
    "rising-totals": Plainly("The bills look like a meter's running readings.", "Give each month's own use."),
    "perfect-foresight": Plainly("No real controller does this well.", "Simulate the strategy that will be used."),
    "no-price": Plainly("Some things have no price, so the costs are too low.", "Give each its price."),
    "free-grid": Plainly("Energy from the grid is counted as free.", "Give the tariff."),
    "sun-out-of-place": _CLOCK,
    "sun-at-night": _CLOCK,
    "timezone-far-from-site": _CLOCK,
    "faces-the-pole": Plainly("The panels face away from the sun.", "Check which way they face."),
    "constant-wind": Plainly("The wind speed is no measurement.", "Get measured wind before buying a turbine."),
    "initial-charge": Plainly("The result rests on the battery starting full.", "Try it with a lower first charge."),
    "below-confidence": Plainly("It fails in more bad years than was asked.", "Check it against more possible years."),
}
"""The answer is probably wrong, or the system fails. These are always shown."""

_COSTLY = {
    "one-draw-of-outages": Plainly(
        "Other power cuts than the simulated ones may outlast it.", "To be surer, size it for many series of cuts."
    ),
    "plan-not-exact": Plainly("Another strategy may cost less than this plan.", "Compare the strategies."),
    "departure-short": Plainly("The car cannot be charged enough for a trip.", "Choose a stronger charger."),
    "trip-below-floor": Plainly("A trip takes the car below its lowest charge.", "Check the trip's energy."),
    "ends-lower": Plainly("The costs leave out some of the car's charging.", "End the plan after a stay at home."),
    "no-reserve": Plainly("No energy is kept for power cuts.", "Set a reserve."),
    "edge-of-range": Plainly("A size or setting that was not tried may cost less.", "Search a wider range."),
    "charge-not-billed": Plainly("The tariff has a charge that is left out.", "Compare with a real bill."),
    "no-standby": Plainly("The inverter's own use of power is left out.", "Take it from the datasheet."),
    "weather-of-elsewhere": Plainly("The weather is from some way off.", "Get the weather of the site."),
    "data-ignored": Plainly("Part of an input file is not used.", "Check that it holds none of the load."),
    "appliance-total-differs": Plainly("The appliance list disagrees with its own totals.", "Check its rows."),
    "assumed-unit": Plainly("A file does not state its unit, and the likeliest is taken.", "Check the yearly total."),
    "assumed-sell-price": Plainly("The price for energy that is sold is a guess.", "Ask the supplier for it."),
    "assumed-metering": Plainly("Exports may be paid under another rule.", "Ask the supplier which applies."),
    "demand-window": Plainly("The real charge for peak demand may differ.", "Use the meter's own readings."),
    "larger-battery-fails": Plainly("Some larger batteries do not suffice.", "Simulate the size that you buy."),
    "used-battery": Plainly("A used battery may wear faster than shown.", "Have its capacity measured."),
    "one-weather-year": Plainly("One year of weather hides the bad years.", "Use several years."),
    "model-caveat": Plainly("The battery's life is less sure in this use.", "Compare it with the warranty."),
    "outside-tested-range": Plainly(
        "The battery's life is estimated beyond what was tested.", "Compare it with the warranty."
    ),
    "assumed-shape": Plainly("The load follows a standard daily pattern.", "Check the real peak at the site."),
    "typical-day": Plainly("One day of use stands for the whole year.", "Check that it is a day of the hard season."),
    "gaps-filled": Plainly("Gaps in the data are filled in.", "Check that they are not in the hard season."),
}
"""The answer may be off by enough to matter."""

_LESSER = {
    "life-capped": "If the maker promises another age, set that.",
    "no-life-range": "",
    "kinder-ageing-models": "To leave them out, set risk.ageing_models.",
    "whole-units": "",
    "ignored-key": "Remove it, or check that it is the key that you meant.",
    "assumed-voltage": "If the battery has another voltage, set it.",
    "appliances-spread": "If you have measured the peak, set load.peak_kw.",
    "rows-averaged": "If you have measured the peak, set load.peak_kw.",
    "assumed-days": "",
    "assumed-cooling": "",
    "part-year-unused": "",
    "rows-left-out": "",
    "rows-sorted": "",
    "step-changes": "",
    "leap-day-stands-in": "",
    "times-rounded": "",
}
"""What was assumed, with advice where the message has none. A code that is in no table comes before these."""

_PLAINLY = _GRAVE | _COSTLY
_ORDER = [*_PLAINLY, None, *_LESSER]
_WITHOUT_ADVICE = (
    "outside-limits", "no-price", "free-grid", "constant-wind", "charge-not-billed", "demand-window",
    "larger-battery-fails", "used-battery", "model-caveat", "outside-tested-range", "typical-day", "gaps-filled",
)  # fmt: skip
"""Codes whose own message does not say what to do."""


@dataclass(frozen=True)
class Ranked:
    first: list[Notice]
    """The few to show with the answer."""
    rest: list[Notice]
    """None, or at least two. Say where they are."""


def _with_advice(notice: Notice) -> Notice:
    advice = _PLAINLY[notice.code].advice if notice.code in _WITHOUT_ADVICE else _LESSER.get(notice.code, "")
    if notice.code == "edge-of-range":
        advice = f"Try more values of {notice.key}."
    elif not advice and notice.key and notice.key not in notice and notice.code not in _ORDER:
        advice = f"The setting for this is {notice.key}."
    return Notice(f"{notice} {advice}".strip(), notice.code, notice.key)


def ranked(result: Result) -> Ranked:
    """All of the result's notices, the most costly first. Only an answer with a design holds any back."""
    notices = sorted(result.notices, key=lambda each: _ORDER.index(each.code if each.code in _ORDER else None))
    if result.command not in _ANSWERS_WITH_A_DESIGN:
        return Ranked(notices, [])
    advised = [_with_advice(each) for each in notices]
    few = max(_FEW, sum(each.code in _GRAVE for each in notices))
    return Ranked(advised[:few], advised[few:]) if len(advised) > few + 1 else Ranked(advised, [])


def _of_other_strategies(result: Result) -> set[str]:
    """The codes that, in a comparison of strategies, are not about the one that the scenario has."""
    scenario = result.provenance["scenario"]
    own = {(scenario.get(name) or {}).get("strategy") for name in ("grid", "generator")}
    if "perfect" in own:
        return set()
    return {"perfect-foresight", "plan-not-exact"} | (set() if "predictive" in own else {"no-reserve"})


def in_plain_words(result: Result, few: int) -> list[Plainly]:
    """The grave notices, and then the costly ones while there are fewer than `few`. Each meaning comes once."""
    codes = {each.code for each in result.notices} - _of_other_strategies(result)
    grave, costly = ([*dict.fromkeys(table[code] for code in table if code in codes)] for table in (_GRAVE, _COSTLY))
    return grave + costly[: max(few - len(grave), 0)]
