"""Notices about a design that rests on an ideal part or a guessed peak, or that has a size out of all proportion."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models.units import HOURS_PER_YEAR
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.scenario.site import Scenario
from sizing.search.evaluation import SizingProblem
from sizing.search.overload import backup_overload_words
from sizing.search.record import Design
from sizing.search.space import Indices
from sizing.work.runner import Runner

NO_INVERTER = Code(
    "no-inverter",
    "The design needs an inverter, and is given an ideal one for free.",
    rank=Rank(Severity.GRAVE, 130),
    for_clients=PlainWords("The inverter is left out, so the price is too low.", "Choose one, and give its price."),
)
LOSSLESS_INVERTER = Code(
    "lossless-inverter",
    "A battery product includes its inverter, whose losses are not stated.",
    rank=Rank(Severity.COSTLY, 165),
    for_clients=PlainWords("The inverter's losses are left out.", "Take them from the datasheet."),
)
PROFILE_PEAK = Code(
    "profile-peak",
    "The peak is that of a smooth standard profile, and far below a real one.",
    rank=Rank(Severity.GRAVE, 160),
    for_clients=PlainWords("The load's peak is a guess, and probably too low.", "Add up all that may be on at once."),
)
PV_WITHOUT_BATTERY = Code(
    "pv-without-battery",
    "Panels or turbines serve the load off the grid with no battery.",
    rank=Rank(Severity.GRAVE, 180),
    for_clients=PlainWords("Few inverters run with no battery.", "Add one, or check the inverter's datasheet."),
)
NO_BACKUP = Code(
    "no-backup",
    "The design is too weak for the critical load, so no hours of backup are stated.",
    rank=Rank(Severity.GRAVE, 150),
    for_clients=PlainWords("The system is too weak to take over in a power cut.", "Choose stronger parts."),
)
AC_PV_ABOVE_INVERTER = Code(
    "ac-pv-above-inverter",
    "The inverter forms the grid for more AC-coupled PV than is usual.",
    rank=Rank(Severity.COSTLY, 80),
    for_clients=PlainWords("The panels may be too large for the inverter.", "Check the maker's limit."),
)
GENERATOR_NEVER_AGES = Code(
    "generator-never-ages",
    "A generator that seldom runs is never replaced, however old.",
    rank=Rank(Severity.COSTLY, 180),
    for_clients=PlainWords("The generator is taken never to grow old.", "Give its life in years."),
)
SIZE_OUT_OF_PROPORTION = Code(
    "size-out-of-proportion",
    "A chosen size is far beyond what the load would suggest.",
    rank=Rank(Severity.GRAVE, 200),
    for_clients=PlainWords("A part is very large for this load.", "Check the limit or price behind it."),
)

_LONGEST_GENERATOR_LIFE_YEARS = 30
_MOST_BATTERY_DAYS = 7
_MOST_GENERATION = 5
"""Yearly generation of more than this many times the load is out of proportion."""
_MOST_GENERATOR_PEAKS = 3


def _ideal_inverter(problem: SizingProblem, index: Indices, design: Design) -> Iterator[Notice]:
    scenario = problem.site.scenario
    is_ideal = np.isinf(problem.space.size_of(index, "inverter_kw")[0])
    is_unsized = scenario.inverter is None or not (scenario.inverter.total_kw or scenario.inverter.options)
    if scenario.inverter is None and problem.space.own_inverter_kw(index)[0]:
        yield LOSSLESS_INVERTER(
            f'There is no [inverter], so the one in "{design.battery_name}" is taken to have no loss, and the saving '
            "is too high. Add [inverter], with its efficiency and standby_w.",
            "inverter.efficiency",
        )
    if not (is_ideal and is_unsized and design.capital_cost):
        return
    if scenario.inverter is None:
        text = "There is no [inverter], so the design has a free one with no loss and no limit. Add [inverter], with"
    else:
        text = "inverter.kw is not set, so the design has a free inverter with no limit. Under [inverter], set"
    yield NO_INVERTER(f"{text} its kw and cost_per_kw. Until then the price is too low.", "inverter.kw")


def _guessed_peak(problem: SizingProblem, design: Design) -> Iterator[Notice]:
    site = problem.site
    load = site.scenario.load
    carries_the_load = site.system.grid is None or design.capacity_kwh or design.generator_kw
    if carries_the_load and load.peak_kw is None and site.loads.parts[0].stated.is_a_standard_profile:
        yield PROFILE_PEAK(
            f"The load's peak is taken as {site.system.load_kw.max():.3g} kW, from a standard profile. That is a mean "
            "of many customers, and one real site peaks far higher: a house at 4 to 9 kW. The inverter or the "
            "generator may be much too small to carry it. Set load.peak_kw to all that may be on at once.",
            "load.peak_kw",
        )


def _pv_without_battery(problem: SizingProblem, design: Design) -> Iterator[Notice]:
    system = problem.site.system
    pv_on_the_bus = design.pv_kwp and not system.pv_on_ac
    if system.grid is None and not design.capacity_kwh and (pv_on_the_bus or design.wind_count):
        converter = "inverter" if system.has_ac_load else "charge controller"
        yield PV_WITHOUT_BATTERY(
            f"The {'panels' if pv_on_the_bus else 'turbines'} are taken to serve the load through the {converter}, "
            f"with no battery. Most off-grid {converter}s cannot do that, and each cloud or lull would drop the load. "
            f"Give the design a battery, or check that the {converter} is made for this.",
            problem.space.axes[0].key,
        )


def _is_meant_as_a_backup(scenario: Scenario, design: Design) -> bool:
    grid = scenario.grid
    keeps_energy = grid is not None and (grid.strategy == "backup" or grid.reserve_soc is not None)
    plans_for_cuts = scenario.load.critical_share < 1
    return bool(design.generator_kw or (design.capacity_kwh and (keeps_energy or plans_for_cuts)))


def _no_backup(problem: SizingProblem, index: Indices, design: Design) -> Iterator[Notice]:
    """Warn of a design that is meant as a backup, but is too weak.

    Where the scenario has outages, such a design is outside the limits, and another notice says why.
    """
    claims_backup = _is_meant_as_a_backup(problem.site.scenario, design) and not design.overload_kw
    if claims_backup and (why := backup_overload_words(problem, index)):
        key = problem.space.inverter_key(index) if design.capacity_kwh else problem.space.axis("generator_kw").key
        yield NO_BACKUP(f"This design is no backup for a power cut. {why} Or lower load.critical_share.", key)


def _ac_pv_above_the_inverter(problem: SizingProblem, design: Design) -> Iterator[Notice]:
    system = problem.site.system
    runs_islanded = system.grid is None or problem.limits.requirement.peak_kw > 0
    if system.pv_on_ac and runs_islanded and design.capacity_kwh and design.pv_kwp > (design.inverter_kw or np.inf):
        yield AC_PV_ABOVE_INVERTER(
            f"With no mains, an inverter of {design.inverter_kw:g} kW forms the grid for {design.pv_kwp:g} kWp of "
            "panels on the AC side. Makers commonly allow no more kWp there than the inverter has kW. Check its "
            "limit, and choose a larger one or keep some of the panels off that side.",
            problem.space.axis("inverter_kw").key,
        )


def _ageless_generator(problem: SizingProblem, design: Design) -> Iterator[Notice]:
    section = problem.site.scenario.generator
    if not (section and design.generator_kw and design.capital_cost) or section.life_years:
        return
    yearly_hours = design.generator_hours / problem.site.system.years
    hours_left = section.life_hours - (section.hours_run if design.generator_kw == section.existing_kw else 0.0)
    if yearly_hours * _LONGEST_GENERATOR_LIFE_YEARS < hours_left:
        yield GENERATOR_NEVER_AGES(
            f"The generator runs {yearly_hours:,.0f} hours a year, and only its hours wear it out. So it is taken to "
            f"last more than {_LONGEST_GENERATOR_LIFE_YEARS} years, which makes it look cheap. "
            "Set generator.life_years.",
            "generator.life_years",
        )


def design_notices(problem: SizingProblem, index: Indices, design: Design) -> Iterator[Notice]:
    """Yield the notices about whether a design can be built as it was simulated."""
    yield from _ideal_inverter(problem, index, design)
    yield from _guessed_peak(problem, design)
    yield from _pv_without_battery(problem, design)
    yield from _no_backup(problem, index, design)
    yield from _ac_pv_above_the_inverter(problem, design)
    yield from _ageless_generator(problem, design)


def _oversized(problem: SizingProblem, design: Design) -> Iterator[tuple[str, str]]:
    """Yield the column of each size that is out of proportion, and what it amounts to."""
    site = problem.site
    system = site.system
    mean_kw = float(system.by_year(system.grown_load_kw).max()) / HOURS_PER_YEAR
    if (days := design.capacity_kwh / mean_kw / 24) > _MOST_BATTERY_DAYS:
        yield problem.space.axes[0].column, f"The battery holds {days:,.0f} days of the load"
    if (times := design.pv_kwp * system.pv_kw_per_kwp.mean() / mean_kw) > _MOST_GENERATION:
        yield "pv_kwp", f"The panels give {times:,.0f} times the energy that the site uses"
    if (times := design.wind_count * system.turbine_kw.mean() / mean_kw) > _MOST_GENERATION:
        yield "wind_count", f"The turbines give {times:,.0f} times the energy that the site uses"
    generator_kw = design.generator_kw * system.generator.output_per_rated_kw
    if (times := generator_kw / max(site.requirement.peak_kw, site.requirement.surge_kw)) > _MOST_GENERATOR_PEAKS:
        yield "generator_kw", f"The generator has {times:,.0f} times the power that the load needs"


def _why_so_large(problem: SizingProblem, index: Indices, design: Design, column: str) -> tuple[str, str]:
    """Find out what half of that size would do. Return the cause in words, and the key to change."""
    axis = problem.space.axis(column)
    halved = problem.space.with_values(column, axis.values / 2 + axis.existing / 2)
    half = replace(problem, space=halved, runner=Runner()).evaluate(index).iloc[0]
    limits = problem.limits
    if half["overload_kw"]:
        return "It takes that much for the load's peak or a motor's start. Check those figures.", "load.peak_kw"
    if limits.lacking_autonomy(np.array([half["autonomy_hours"]]))[0]:
        return "It takes that much for search.min_autonomy_hours.", "search.min_autonomy_hours"
    if half["generator_hours"] > limits.generator_hours:
        key = "search.max_generator_hours_per_year"
        return f"It takes that much to keep within {key}.", key
    if not half["within_limits"] or half["npc"] < design.npc:
        remedy = "A larger generator" if design.generator_kw else "A generator"
        key = "search.max_unserved_fraction"
        cause = "It takes that much to serve the load in the worst spell."
        return f"{cause} {remedy} may cost much less, and so may a higher {key}.", key
    if design.export_kwh and column in ("pv_kwp", "wind_count"):
        key = "pv.max_kwp" if column == "pv_kwp" else axis.key
        return f"At these prices, selling energy pays by itself. Limit it with {key} or grid.export_kw.", key
    return "At these prices, more of it lowers the cost. Check its price.", axis.key


def sizes_out_of_proportion(problem: SizingProblem, index: Indices, design: Design) -> Iterator[Notice]:
    """Warn of each size that a search chose, and that is far beyond the load.

    A size that is the least on offer was not chosen.
    """
    for column, size in _oversized(problem, design):
        if getattr(design, column) > problem.space.axis(column).values[0]:
            why, key = _why_so_large(problem, index, design, column)
            yield SIZE_OUT_OF_PROPORTION(f"{size}. {why}", key)
