"""Why a design cannot carry the load's peak or the start of its largest motor, in words."""

from sizing.search.evaluation import SizingProblem
from sizing.search.space import Indices
from sizing.site.peak_requirement import PeakRequirement, Ratings


def _at_the_peak(
    requirement: PeakRequirement, ratings: Ratings, load: str, when: str, inverter: str, in_quiet: bool
) -> str:
    peak_kw = requirement.quiet_peak_kw if in_quiet else requirement.peak_kw
    drawn_by = requirement.quiet_peak_by if in_quiet else requirement.peak_by
    hours = " in quiet hours" if in_quiet else ""
    cause = f" ({drawn_by})" if drawn_by else ""
    peak = f"{load} peaks at {peak_kw:.4g} kW{hours}{when}{cause}"

    generator_kw = float(ratings.generator_kw[0])
    helped_kw = 0.0 if in_quiet else float(requirement.generated_kw(ratings)[0])
    beside = f" beside a {helped_kw:g} kW generator" if helped_kw else ""
    not_counted = ""
    if generator_kw and not (helped_kw or in_quiet):
        not_counted = (
            " The generator does not count, as it may be off at that moment. If it is sure to be running, set "
            "generator.helps_with_peaks = true."
        )
    if not ratings.capacity_kwh[0] and (requirement.is_brief or not ratings.inverter_kw[0]):
        if helped_kw:
            return f"The generator is too small: {peak}, and it gives {helped_kw:g} kW. It takes a larger one."
        return f"Nothing carries the peak: {peak}, and there is no battery. It takes a battery, or a running generator."
    if ratings.inverter_kw[0] < peak_kw - helped_kw:
        return (
            f"The inverter is too small: {peak}, and {inverter} is {ratings.inverter_kw[0]:g}{beside}. No battery can "
            f"make up for that. It takes an inverter of {peak_kw - helped_kw:.4g} kW or more.{not_counted}"
        )
    battery_kw = requirement.inverted_kw(ratings)[0]
    return (
        f"There is too little power: {peak}, and the battery gives {battery_kw:.4g} kW{beside}. "
        f"It takes a larger battery, or a higher battery.max_c_rate.{not_counted}"
    )


def _at_the_surge(requirement: PeakRequirement, ratings: Ratings, load: str, when: str) -> str:
    surge = f"{load} surges to {requirement.surge_kw:.4g} kW{when} when {requirement.surge_by or 'a motor'} starts"
    starting_kw = float(requirement.starting_kw(ratings)[0])
    if not ratings.capacity_kwh[0]:
        if starting_kw:
            return (
                f"The generator is too small: {surge}, and the design has only a {starting_kw:g} kW generator. "
                "It takes a larger one, or a soft starter for the motor."
            )
        return f"Nothing starts the motor: {surge}, and the design has neither a battery nor a generator."
    if ratings.inverter_surge_kw[0] < requirement.surge_kw:
        return (
            f"The inverter is too small: {surge}, and the inverter carries {ratings.inverter_surge_kw[0]:.4g} kW for a "
            "moment. It takes a larger inverter.surge_kw, or a soft starter for the motor."
        )
    return (
        f"The battery is too small: {surge}, and the battery gives {starting_kw:.4g} kW for a moment. It takes a "
        "larger battery, a higher battery.surge_c_rate, or a soft starter for the motor."
    )


def _words(problem: SizingProblem, index: Indices, whole: PeakRequirement) -> str:
    system = problem.site.system
    when = " in the project's last year" if system.load_growth_per_year > 0 and system.years > 1 else ""
    inverter = "the battery's own inverter" if problem.space.own_inverter_kw(index)[0] else "inverter.kw"
    for requirement, ratings in whole.checks(problem.evaluator.ratings(index)):
        lacks = requirement.shortfalls_kw(ratings)
        load = "AC load" if requirement is whole.ac_part else "load"
        load = f"the critical {load}" if system.grid else f"the {load}"
        if lacks.at_peak[0] or lacks.when_quiet[0]:
            in_quiet = bool(lacks.when_quiet[0] >= lacks.at_peak[0])
            return _at_the_peak(requirement, ratings, load, when, inverter, in_quiet)
        if lacks.at_surge[0]:
            return _at_the_surge(requirement, ratings, load, when)
    return ""


def overload_words(problem: SizingProblem, index: Indices) -> str:
    """Say why the design cannot carry the peak or the surge that the limits ask of it. It is empty if it can."""
    return _words(problem, index, problem.limits.requirement)


def backup_overload_words(problem: SizingProblem, index: Indices) -> str:
    """Say the same for a power cut, also on a grid whose scenario has none. It is empty off the grid."""
    grid = problem.site.system.grid
    return _words(problem, index, problem.site.requirement.for_share(grid.critical_share)) if grid else ""
