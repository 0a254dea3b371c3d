"""What to buy, what it costs, what it saves, and whether it is enough."""

from dataclasses import dataclass

from models.units import ROUNDING
from sizing.report.words.equipment import changes_something, existing_sizes, shopping_list
from sizing.report.words.summary import battery_of, currency, project_years
from sizing.result import SiteResult
from sizing.scenario.grid import GridSection
from sizing.scenario.site_notices import NO_PRICE
from sizing.search.record import Design
from sizing.site.grid import FREE_GRID
from sizing.studies.simulate.on_grid import LONGEST_CUT_HOURS
from sizing.studies.simulate.simulation import Simulation
from sizing.wording import amount, counted, estimate, listed, percent, place_of, price, share

_BASELINES = {"grid": "the grid alone", "generator": "a generator alone", "existing": "the site as it is"}
_MOST_DIGITS = 7
_NO_DIFFERENCE = 0.5
"""Two costs that are closer than this are the same."""


def _has_a_new_generator(result: Simulation) -> bool:
    """Return whether the baseline is given a generator that the site does not have."""
    return bool(result.baseline and result.baseline.generator_kw and not existing_sizes(result).generator_kw)


def baseline_name(result: Simulation) -> str:
    """Return the words for what the design is compared with."""
    assert result.baseline is not None
    if result.baseline.kind == "existing" and _has_a_new_generator(result):
        return "the site as it is with a generator"
    return _BASELINES[result.baseline.kind]


def digits_to_tell_apart(first: float, second: float) -> int:
    """Return the significant digits with which two sums show the first two digits of their difference."""
    gap = abs(first - second)
    if gap < _NO_DIFFERENCE:
        return 3
    more = min(place_of(gap, 2), 0) - place_of(max(abs(first), abs(second)), 3)
    return min(3 + max(more, 0), _MOST_DIGITS)


def cost_digits(result: SiteResult, design: Design) -> int:
    """Return the significant digits for a design's cost over the project, so that its saving shows."""
    if isinstance(result, Simulation) and result.baseline and design == result.design:
        return digits_to_tell_apart(design.npc, result.baseline.npc)
    return 3


def lifetime_cost(result: SiteResult, design: Design) -> str:
    """Write a design's cost over the project."""
    net = " (after what it earns, and its worth at the end)" if design.npc < design.capital_cost - design.grant else ""
    cost = estimate(design.npc, currency(result), cost_digits(result, design))
    return f"{cost} in all over {counted(project_years(result), 'year')}{net}"


def with_costs(result: SiteResult, design: Design) -> str:
    """Write the parts that are bought and what they cost, to follow a verb such as "Buy"."""
    nothing = "no new equipment" if any(existing_sizes(result)) else "no equipment"
    things = listed(shopping_list(result, design)) or nothing
    money = currency(result)
    grant = f", less a grant of {price(design.grant, money)}" if design.grant else ""
    return f"{things}: {price(design.capital_cost, money)} now{grant}, and {lifetime_cost(result, design)}"


def has_or_adds(result: SiteResult) -> str:
    """Return the verb that goes before `with_costs` in a description of a design."""
    return "adds" if any(existing_sizes(result)) else "has"


def unserved_share(fraction: float) -> str:
    """Write the share of the load that goes unserved."""
    return "under 0.01 %" if 0 < fraction < 0.0001 else percent(fraction, 2)


def yearly_kwh(result: SiteResult, total_kwh: float) -> str:
    """Write a project's total as kWh a year."""
    kwh = total_kwh / project_years(result)
    return f"{'under 0.1 kWh' if kwh < 0.1 else estimate(kwh, 'kWh', 2)} a year"


def _unserved(result: SiteResult, design: Design) -> str:
    hours = design.unserved_hours / project_years(result)
    time = "under an hour" if hours < 1 else f"about {counted(round(hours, min(place_of(hours, 2), 0)), 'hour')}"
    return f"leaves {unserved_share(design.unserved_fraction)} of the load unserved ({time} a year)"


def service_sentence(result: SiteResult, design: Design) -> list[str]:
    """Say how much a design that is within the limits still leaves unserved, if anything."""
    return [f"It {_unserved(result, design)}, which the limits allow."] if design.unserved_kwh else []


def outside_sentence(result: SiteResult, design: Design) -> str:
    """Say why a design is outside the limits."""
    search = result.scenario.search
    faults = []
    if design.overload_kw:
        faults.append(f"is {amount(design.overload_kw, 'kW', 2)} too weak for the load's peak or surge")
    if design.unserved_fraction > (most := search.max_unserved_fraction or 0.0):
        faults.append(f"{_unserved(result, design)}, where {percent(most) if most else 'none'} is allowed")
    hours = design.generator_hours / project_years(result)
    most_hours = search.max_generator_hours_per_year
    if most_hours is not None and hours > most_hours:
        faults.append(f"runs its generator for {amount(hours, 'hours')} a year, where {amount(most_hours)} are allowed")
    least = search.min_autonomy_hours
    if least and design.autonomy_hours is not None and design.autonomy_hours < least:
        autonomy = amount(design.autonomy_hours, "hours")
        faults.append(f"carries the load for {autonomy} on its battery when old, where {amount(least)} are asked")
    return f"This design is outside the limits, so do not buy it as it is. It {'. It '.join(faults)}."


def _rule_sentences(grid: GridSection, design: Design) -> list[str]:
    rules = []
    if design.charge_to_soc is not None:
        rules.append(f"charge from the grid up to {percent(design.charge_to_soc)} in the hours {grid.charge_between}")
    if design.capacity_kwh and grid.follows_rules and grid.sell_between:
        rules.append(f"sell stored energy in the hours {grid.sell_between}")
    if design.shave_to_kw is not None:
        rules.append(f"hold imports to {amount(design.shave_to_kw, 'kW', 4)}")
    return [f"Set the inverter to {listed(rules)}."] if rules else []


def settings_sentences(result: SiteResult, design: Design) -> list[str]:
    """Say how to set the controller, so that the system runs as it was simulated."""
    ceiling = design.soc_max if design.capacity_kwh and design.soc_max != 1 else None
    reserve = design.reserve_soc if (design.reserve_soc or 0) > (design.soc_min or 0) else None
    levels = {
        "stop discharging at {}": design.soc_min if design.capacity_kwh and design.soc_min else None,
        "stop charging at {}": ceiling,
        "keep {} for power cuts": reserve,
        "start the generator at {}": design.start_soc,
        "stop the generator at {}": design.setpoint_soc,
    }
    settings = [what.format(percent(soc)) for what, soc in levels.items() if soc is not None]
    sentences = [f"Set the battery's levels of charge: {listed(settings)}."] if settings else []
    if ceiling is not None:
        model = battery_of(result).ageing["model"]
        sentences[0] += f" What is gained by not charging it fully rests on one ageing model, {model}."
    return sentences + _rule_sentences(result.scenario.grid or GridSection(), design)


@dataclass(frozen=True)
class Saving:
    """A design against its baseline. Nothing is rounded yet."""

    against: str
    baseline_npc: float
    amount: float
    """It is below zero where the design costs more."""


def saving_of(result: Simulation) -> Saving | None:
    """Return the saving, or None where there is nothing to compare with or the design does not do the job."""
    design = result.design
    baseline = result.baseline
    if baseline is None or result.saving is None or not (baseline.npc and design.within_limits):
        return None
    return Saving(baseline_name(result), baseline.npc, result.saving if abs(result.saving) >= _NO_DIFFERENCE else 0.0)


def payback_time(years: float) -> str:
    """Write a payback time."""
    return "under a year" if years < 1 else counted(round(years, place_of(years, 2)), "year")


def setback(first_years: float | None, years: float | None) -> list[str]:
    """Say so if a design earns its price back before its payback, and then falls behind again."""
    if not first_years or (years is not None and years <= first_years + ROUNDING):
        return []
    return [f"It first earns its price back in {payback_time(first_years)}, but replacements put it behind again."]


def lacks_prices(result: SiteResult) -> bool:
    """Return whether something is counted as free because it has no price."""
    return any(each.kind in (NO_PRICE, FREE_GRID) for each in result.notices)


def _payback(result: Simulation, saving: Saving) -> str:
    if lacks_prices(result):
        return "But some things have no price, so that comparison is not complete."
    if result.payback_years is None:
        never = f"It does not pay for itself within {counted(project_years(result), 'year')}"
        if saving.amount > 0 and result.design.salvage_value > saving.amount:
            return f"{never}: the saving lies in what its parts are still worth then."
        return f"{never}."
    if not result.payback_years:
        return "It costs no more from the first day." if saving.amount > 0 else ""
    caveat = "" if saving.amount >= 0 else ", but only if interest is left out"
    return f"It pays for itself in {payback_time(result.payback_years)}{caveat}."


def against_the_baseline(result: Simulation) -> list[str]:
    """Say what the design saves against the baseline, and when it pays for itself."""
    saving = saving_of(result)
    baseline = result.baseline
    if saving is None or baseline is None or not changes_something(result, result.design):
        return []
    money = currency(result)
    gap = f"{estimate(abs(saving.amount), money)} {'less' if saving.amount > 0 else 'more'} than"
    theirs = estimate(saving.baseline_npc, money, cost_digits(result, result.design))
    is_darker = baseline.unserved_kwh > result.design.unserved_kwh * (1 + ROUNDING)
    dark = f", which leaves {yearly_kwh(result, baseline.unserved_kwh)} unserved" if is_darker else ""
    sentences = [f"That is {gap if saving.amount else 'about the same as'} {saving.against} ({theirs}){dark}."]
    sentences.append(_payback(result, saving))
    if not lacks_prices(result):
        sentences += setback(result.first_payback_years, result.payback_years)
    if _has_a_new_generator(result):
        kw = amount(baseline.generator_kw, "kW", 2)
        sentences.append(f"The comparison is with a new generator of {kw}, as the site is taken to have none today.")
    return [" ".join(filter(None, sentences))]


def return_sentence(result: Simulation) -> list[str]:
    """State the internal rate of return, where the design has one."""
    if result.irr is None or saving_of(result) is None or lacks_prices(result):
        return []
    rates = (percent(round(result.irr, 3)), percent(result.scenario.project.discount_rate))
    return ["The internal rate of return (IRR) is {} a year, against a discount rate of {}.".format(*rates)]


def _hours(hours: float) -> str:
    if hours >= LONGEST_CUT_HOURS:
        return "a week or more"
    return "under an hour" if hours < 1 else f"about {counted(round(hours), 'hour')}"


def _backup_sentence(hours: dict[str, dict[str, float]]) -> str:
    """Say for how long the critical load is carried in an outage.

    The median alone would hide that a battery may be nearly empty when the cut begins.
    """
    half, most, worst = (_hours(min(age[level] for age in hours.values())) for level in ("median", "p10", "least"))
    opening = "In a power cut, even when the system is old, what must stay on runs for"
    if half == worst:
        return f"{opening} {worst}, whenever the cut begins."
    cases = [] if half == most else [f"{half} in five cases of ten"]
    if most != worst:
        cases.append(f"{most} in nine cases of ten")
    cases.append(f"{worst} at worst")
    return f"{opening} {listed(cases)}. It depends on when the cut begins."


def _bill(total: float, money: str, digits: int) -> str:
    return f"a credit of {estimate(-total, money, digits)}" if total < 0 else estimate(total, money, digits)


def on_grid_sentences(result: Simulation) -> list[str]:
    """Say what the design does to the bill, and how long it lasts in an outage."""
    if (grid := result.on_grid) is None:
        return []
    money = currency(result)
    before = grid.bill_before["bill"]
    after = grid.bill_after["bill"]
    digits = digits_to_tell_apart(before, after)
    sentences = [f"The first year's bill is {_bill(after, money, digits)}."]
    if shopping_list(result, result.design):
        today = "today" if any(existing_sizes(result)) else "with the grid alone"
        sentences = [
            f"The first year's bill is {_bill(after, money, digits)}, against {_bill(before, money, digits)} {today}."
        ]
        if result.load_is_whole:
            sentences[0] += f" The site supplies {share(grid.self_sufficiency)} of its load itself."
    if grid.backup_hours:
        sentences.append(_backup_sentence(grid.backup_hours))
    elif result.load_is_whole and (result.design.capacity_kwh or result.design.generator_kw):
        sentences.append("It is no backup in a power cut: it is too weak for the peak of what must stay on.")
    return sentences
