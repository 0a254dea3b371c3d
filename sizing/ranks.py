"""How much each notice matters, and what it means to someone who has not seen the scenario."""

from collections.abc import Iterable
from typing import NamedTuple

from sizing.notices import Notice

ANSWERS_WITH_A_DESIGN = ("best", "simulate", "min-battery", "pareto", "sweep", "demo", "risk", "sensitivity")
"""These commands give their notices in the order of rank."""


class Plainly(NamedTuple):
    """A code in words for someone who has not seen the scenario."""

    meaning: str
    advice: str


_SCALE = Plainly("An input is so large or so small that its unit may be wrong.", "Check it against a bill.")
_CLOCK = Plainly("The sun and the load may be hours out of step.", "Check the time zones.")

# Each table runs from the most costly to the least.
GRAVE = {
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
    "free-part": Plainly("A part counts as free, so the saving is too high.", "Say that the site has it already."),
    "no-inverter": Plainly("The inverter is left out, so the price is too low.", "Choose one, and give its price."),
    "negative-real-rate": Plainly("Later money counts for more than today's.", "Check the rate of interest."),
    "no-backup": Plainly("The system is too weak to take over in a power cut.", "Choose stronger parts."),
    "profile-peak": Plainly("The load's peak is a guess, and probably too low.", "Add up all that may be on at once."),
    "outage-load-guessed": Plainly("The load during power cuts is a guess.", "Check it against what must stay on."),
    "pv-without-battery": Plainly("Few inverters run with no battery.", "Add one, or check the inverter's datasheet."),
    "load-beside-panels": Plainly("The existing panels may be counted twice.", "Check that no load is missing."),
    "size-out-of-proportion": Plainly("A part is very large for this load.", "Check the limit or price behind it."),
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

COSTLY = {
    "one-draw-of-outages": Plainly(
        "Other power cuts than the simulated ones may outlast it.", "To be surer, size it for many series of cuts."
    ),
    "rule-costs-less": Plainly("A plainer controller would cost less.", "Set the inverter to self-consumption."),
    "plan-not-exact": Plainly("Another strategy may cost less than this plan.", "Compare the strategies."),
    "departure-short": Plainly("The car cannot be charged enough for a trip.", "Choose a stronger charger."),
    "trip-below-floor": Plainly("A trip takes the car below its lowest charge.", "Check the trip's energy."),
    "ends-lower": Plainly("The costs leave out some of the car's charging.", "End the plan after a stay at home."),
    "outages-in-load": Plainly("The load during power cuts is an estimate.", "Check it against what must stay on."),
    "ac-pv-above-inverter": Plainly("The panels may be too large for the inverter.", "Check the maker's limit."),
    "surge-below-peak": Plainly("A motor's start may not have been checked.", "Add what else is on at that moment."),
    "taken-for-existing": Plainly("The old part is taken to be as good as a new one.", "Check its own datasheet."),
    "existing-not-tried": Plainly("Keeping the existing part was not tried.", "Try that too."),
    "unstated-inverter": Plainly("The existing inverter is not described.", "Give its size."),
    "past-its-life": Plainly("An existing part is taken to be replaced at once.", "Check how long it will last."),
    "no-reserve": Plainly("No energy is kept for power cuts.", "Set a reserve."),
    "edge-of-range": Plainly("A size or setting that was not tried may cost less.", "Search a wider range."),
    "charge-not-billed": Plainly("The tariff has a charge that is left out.", "Compare with a real bill."),
    "no-standby": Plainly("The inverter's own use of power is left out.", "Take it from the datasheet."),
    "generator-never-ages": Plainly("The generator is taken never to grow old.", "Give its life in years."),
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

LESSER = {
    "life-capped": "If the maker promises another age, set that.",
    "no-life-range": "",
    "kinder-ageing-models": "To leave them out, set risk.ageing_models.",
    "whole-units": "",
    "below-existing": "",
    "above-the-roof": "",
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

ORDER = [*GRAVE, *COSTLY, None, *LESSER]


def by_rank(notices: Iterable[Notice]) -> list[Notice]:
    """Sort the notices, the most costly first. Those of one code keep their order."""
    return sorted(notices, key=lambda each: ORDER.index(each.code if each.code in ORDER else None))
