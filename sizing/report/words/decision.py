"""What to buy, what it costs, what it saves, and whether it is enough."""

from dataclasses import dataclass

from sizing.report.words.summary import (
    amount,
    currency,
    estimate,
    listed,
    percent,
    place_of,
    price,
    project_years,
    share,
)
from sizing.result import Result
from sizing.search.record import Design
from sizing.studies.design.on_grid import LONGEST_CUT_HOURS
from sizing.studies.design.simulation import Simulation
from sizing.wording import counted

BASELINES = {"grid": "the grid alone", "generator": "a generator alone"}


def shopping_list(result: Result, design: Design) -> list[str]:
    scenario = result.provenance["scenario"]
    kwp, kwh = amount(design.pv_kwp, "kWp", 4), amount(design.capacity_kwh, "kWh", 4)
    things = []
    if design.pv_panels:
        things.append(f"{counted(design.pv_panels, 'panel')} of {scenario['pv']['panel_w']:g} W ({kwp})")
    elif design.pv_kwp:
        things.append(f"{kwp} of solar panels")
    if design.wind_count:
        things.append(counted(design.wind_count, "wind turbine"))
    if design.battery_units:
        things.append(
            f"{counted(design.battery_units, 'battery unit')} of {scenario['battery']['unit_kwh']:g} kWh ({kwh})"
        )
    elif design.capacity_kwh:
        things.append(f"a battery of {kwh}")
    for part, name, kw in (
        ("inverter", design.inverter_name, design.inverter_kw),
        ("generator", design.generator_name, design.generator_kw),
    ):
        if kw:
            article = "an" if part == "inverter" else "a"
            things.append(
                f'the {part} "{name}" ({amount(kw, "kW", 4)})' if name else f"{article} {part} of {amount(kw, 'kW', 4)}"
            )
    return things


def lifetime_cost(result: Result, design: Design) -> str:
    net = " (after what it earns, and its worth at the end)" if design.npc < design.capital_cost else ""
    return f"{estimate(design.npc, currency(result))} in all over {counted(project_years(result), 'year')}{net}"


def with_costs(result: Result, design: Design) -> str:
    """The parts and what they cost, to follow a verb such as "Buy"."""
    things = listed(shopping_list(result, design)) or "no equipment"
    return f"{things}: {price(design.capital_cost, currency(result))} now, and {lifetime_cost(result, design)}"


def unserved_share(fraction: float) -> str:
    return "under 0.01 %" if 0 < fraction < 0.0001 else percent(fraction, 2)


def yearly_kwh(result: Result, total_kwh: float) -> str:
    kwh = total_kwh / project_years(result)
    return f"{'under 0.1 kWh' if kwh < 0.1 else estimate(kwh, 'kWh', 2)} a year"


def _unserved(result: Result, design: Design) -> str:
    hours = design.unserved_hours / project_years(result)
    time = "under an hour" if hours < 1 else f"about {counted(round(hours, min(place_of(hours, 2), 0)), 'hour')}"
    return f"leaves {unserved_share(design.unserved_fraction)} of the load unserved ({time} a year)"


def service_sentence(result: Result, design: Design) -> list[str]:
    """For a design that is within the limits, and still goes short."""
    return [f"It {_unserved(result, design)}, which the limits allow."] if design.unserved_kwh else []


def outside_sentence(result: Result, design: Design) -> str:
    """Why a design is outside the limits."""
    search, faults = result.provenance["scenario"]["search"], []
    if design.overload_kw:
        faults.append(f"is {amount(design.overload_kw, 'kW', 2)} too weak for the load's peak or surge")
    if design.unserved_fraction > (most := search["max_unserved_fraction"]):
        faults.append(f"{_unserved(result, design)}, where {percent(most) if most else 'none'} is allowed")
    hours, most = design.generator_hours / project_years(result), search["max_generator_hours_per_year"]
    if most is not None and hours > most:
        faults.append(f"runs its generator for {amount(hours, 'hours')} a year, where {amount(most)} are allowed")
    return f"This design is outside the limits, so do not buy it as it is. It {'. It '.join(faults)}."


def settings_sentences(result: Result, design: Design) -> list[str]:
    """How to set the controller, so that the system runs as it was simulated."""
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
        model = result.provenance["scenario"]["battery"]["ageing"]["model"]
        sentences[0] += f" What is gained by not charging it fully rests on one ageing model, {model}."
    return sentences


@dataclass(frozen=True)
class Saving:
    """A design against its baseline, in figures that agree with each other once they are rounded."""

    against: str
    baseline_npc: float
    amount: float
    """Below zero where the design costs more."""


def saving_of(result: Simulation) -> Saving | None:
    """None where there is nothing to compare with, or where the design does not do the job."""
    design, baseline = result.design, result.baseline
    if baseline is None or not baseline.npc or not design.within_limits:
        return None
    place = place_of(max(abs(baseline.npc), abs(design.npc)))
    saved = round(round(baseline.npc, place_of(baseline.npc)) - round(design.npc, place_of(design.npc)), place)
    return Saving(BASELINES[baseline.kind], baseline.npc, saved)


def payback_time(years: float) -> str:
    return "under a year" if years < 1 else counted(round(years, place_of(years, 2)), "year")


def lacks_prices(result: Result) -> bool:
    return any(each.code in ("no-price", "free-grid") for each in result.notices)


def _payback(result: Simulation, saving: Saving) -> str:
    if lacks_prices(result):
        return "But some things have no price, so that comparison is not complete."
    if result.payback_years is None:
        return f"It does not pay for itself within {counted(project_years(result), 'year')}."
    if not result.payback_years:
        return "It costs no more from the first day." if saving.amount > 0 else ""
    caveat = "" if saving.amount > 0 else ", but only if interest is left out"
    return f"It pays for itself in {payback_time(result.payback_years)}{caveat}."


def against_the_baseline(result: Simulation) -> list[str]:
    saving, money = saving_of(result), currency(result)
    if saving is None or result.baseline is None or not shopping_list(result, result.design):
        return []
    gap = f"{estimate(abs(saving.amount), money)} {'less' if saving.amount > 0 else 'more'} than"
    dark_kwh = result.baseline.unserved_kwh
    dark = f", which leaves {yearly_kwh(result, dark_kwh)} unserved" if dark_kwh > result.design.unserved_kwh else ""
    return [
        f"That is {gap if saving.amount else 'about the same as'} {saving.against} "
        f"({estimate(saving.baseline_npc, money)}){dark}. {_payback(result, saving)}".strip()
    ]


def _hours(hours: float) -> str:
    if hours >= LONGEST_CUT_HOURS:
        return "a week or more"
    return "under an hour" if hours < 1 else f"about {counted(round(hours), 'hour')}"


def _backup_sentence(hours: dict[str, dict[str, float]]) -> str:
    """The median alone would hide that a battery may be nearly empty when the cut begins."""
    half, most, worst = (_hours(min(age[level] for age in hours.values())) for level in ("median", "p10", "least"))
    opening = "In a power cut, even when the system is old, what must stay on runs for"
    if half == worst:
        return f"{opening} {worst}, whenever the cut begins."
    cases = [] if half == most else [f"{half} in five cases of ten"]
    if most != worst:
        cases.append(f"{most} in nine cases of ten")
    cases.append(f"{worst} at worst")
    return f"{opening} {listed(cases)}. It depends on when the cut begins."


def on_grid_sentences(result: Simulation) -> list[str]:
    if (grid := result.on_grid) is None:
        return []
    money, before, after = currency(result), grid.bill_before["bill"], grid.bill_after["bill"]
    bill = f"a credit of {estimate(-after, money)}" if after < 0 else estimate(after, money)
    sentences = [f"The first year's bill is {bill}."]
    if shopping_list(result, result.design):
        sentences = [
            f"The first year's bill is {bill}, against {estimate(before, money)} with the grid alone. "
            f"The site supplies {share(grid.self_sufficiency)} of its load itself."
        ]
    if grid.backup_hours:
        sentences.append(_backup_sentence(grid.backup_hours))
    return sentences
