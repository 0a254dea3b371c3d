"""What every study of a site begins with: from a checked scenario to a `SizingProblem`."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, get_args

from dispatch.simulator import Backend, Simulator, available_cores
from sizing.errors import InputError, suggest
from sizing.notices import Code, Notice, Rank, Severity
from sizing.scenario.loading import sizing_scenario
from sizing.scenario.search import RiskSection
from sizing.scenario.sections import ignored
from sizing.scenario.site import Scenario
from sizing.search.automatic import FOR_EVERY_COMBINATION, with_ranges
from sizing.search.axes import Axis, existing_product, plain_inverter, unit_notices
from sizing.search.evaluation import SizingProblem
from sizing.search.limits import limits_of
from sizing.search.space import Space, search_space
from sizing.site import parts
from sizing.site.build import Site, build_site
from sizing.studies.provenance import fingerprint
from sizing.work.runner import CheckpointFolder, runner_for

ALTERNATIVES_NOT_RUN = Code(
    "alternatives-not-run",
    "The scenario has alternatives, which only `compare` runs.",
    rank=Rank(Severity.LESSER, 75),
)
_EVOLVE = ("best", "compare", "pareto")
_WITH_A_CONFIDENCE = (*_EVOLVE, "min-battery")


_MAX_THREADS = 1024


def unused_keys(command: str, site: Site) -> Iterator[Notice]:
    """Yield notices for the keys that are set, but that this command has no use for."""
    search = site.scenario.search
    risk = site.scenario.risk
    load = site.scenario.load
    chooses = search.confidence is not None and command in _WITH_A_CONFIDENCE
    draws = chooses or command == "risk"
    is_used = {
        "objectives": command in ("pareto", "sweep") or search.objectives == ["npc"],
        "confidence": command in _WITH_A_CONFIDENCE,
        "population": command in _EVOLVE,
        "generations": command in _EVOLVE,
        "seed": command in _EVOLVE or draws or bool(site.system.grid and site.system.grid.outage_rate),
    }
    why = f"{command} has no use for it"
    yield from ignored("search", search, [key for key, used in is_used.items() if not used], why)
    if site.scenario.alternatives and command != "compare":
        text = "The scenario's [[alternatives]] are not run here. `sizing compare` sets them side by side."
        yield ALTERNATIVES_NOT_RUN(text, "alternatives")
    if draws:
        yield from ignored("risk", risk, [] if chooses else ["futures_to_choose"], why)
        return
    why = f"{command} draws no futures here"
    yield from ignored("risk", risk, [key for key in RiskSection.model_fields if key != "load_growth_per_year"], why)
    advice = "" if load.growth_per_year else ". For a load that grows in every study, set load.growth_per_year"
    yield from ignored("risk", risk, ["load_growth_per_year"], why + advice)


def _space_of(site: Site) -> Space:
    scenario = site.scenario
    space = replace(search_space(scenario), is_metered=site.system.metered is not None)
    inverter = space.axis("inverter_kw")
    if not (space.is_metered and scenario.has_existing_dc_parts and scenario.inverter and inverter.existing):
        return space
    running_today = existing_product(inverter, plain_inverter(scenario.inverter, inverter.existing))
    return replace(space, metered_standby_kw=running_today.standby_kw)


def prepare(scenario: Scenario, threads: int | None, backend: Backend, command: str | None = None) -> SizingProblem:
    """Read a scenario's files, and set up its search space and its limits.

    With a `command`, the site's warnings also name the keys that it does not use.
    """
    if backend not in get_args(Backend):
        raise InputError(f'backend = "{backend}": not known. {suggest(backend, get_args(Backend))}')
    if threads is not None and not 1 <= threads <= _MAX_THREADS:
        raise InputError(f"threads = {threads}: must be 1 to {_MAX_THREADS}. Leave it out to use every core.")
    site = build_site(scenario)
    unused = unused_keys(command, site) if command else ()
    site = replace(site, warnings=(*site.warnings, *unit_notices(scenario), *unused))
    simulator = Simulator(site.system, backend, threads or available_cores())
    limits = limits_of(site, for_front=command in ("pareto", "sweep"))
    # Sizes that are left to the program get first ranges here. A search for the cheapest refines and widens them.
    return with_ranges(SizingProblem(site, _space_of(site), limits, simulator), FOR_EVERY_COMBINATION)


def with_ageing(problem: SizingProblem, table: dict[str, Any]) -> SizingProblem:
    """Return the same study under another ageing model, without reading the files again."""
    site = problem.site
    scenario = sizing_scenario(site.scenario, {"battery.ageing": table})
    assert scenario.battery is not None
    system = replace(site.system, battery=parts.battery(scenario.battery))
    return replace(
        problem,
        site=replace(site, scenario=scenario, system=system),
        simulator=replace(problem.simulator, system=system),
    )


def _fixing(axis: Axis) -> str:
    if axis.is_a_choice:
        return f"keep one of {axis.key}"
    return f"--set {axis.key}={'SIZE' if axis.automatic else format(axis.values[len(axis.values) // 2], 'g')}"


def one_design_only(scenario: Scenario, command: str) -> Scenario:
    """Return the scenario, or refuse it if any size has several values."""
    if searched := [axis for axis in search_space(scenario).axes if axis.automatic or len(axis.values) > 1]:
        searched.sort(key=lambda axis: axis.is_a_choice)
        raise InputError(
            f"{command} runs one design, but {', '.join(axis.key for axis in searched)} "
            f"{'have' if len(searched) > 1 else 'has'} several values. Use best or pareto, or fix the sizes: "
            + " ".join(
                f"and {_fixing(axis)}" if axis.is_a_choice and at else _fixing(axis) for at, axis in enumerate(searched)
            ),
            keys=[axis.key for axis in searched],
        )
    return scenario


@contextmanager
def study(
    command: str,
    scenario: Scenario,
    threads: int | None,
    backend: Backend,
    checkpoint: CheckpointFolder,
    scheduler: str | None,
) -> Iterator[SizingProblem]:
    """Prepare a problem whose work is checkpointed and distributed, where the user asked for that."""
    problem = prepare(scenario, threads, backend, command)
    with runner_for([command, fingerprint(scenario, problem.site.sources)], checkpoint, scheduler) as runner:
        yield replace(problem, runner=runner)
