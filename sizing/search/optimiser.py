"""Find the front of a scenario's objectives, over ranges that widen where they must."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from sizing.notices import Notice
from sizing.scenario.loading import sizing_scenario
from sizing.scenario.search import SearchSection
from sizing.search.automatic import FOR_A_FRONT, FOR_THE_CHEAPEST, at_the_top, last_panels_pay, thinned, widening
from sizing.search.chance_constraint import ChanceConstraint, chance_constrained_front
from sizing.search.confidence import check_out_of_sample
from sizing.search.diagnosis import diagnose, inverter_too_small
from sizing.search.evaluation import SizingProblem
from sizing.search.front import Archive, front_of, picks_of
from sizing.search.local_search import refine_by_local_search
from sizing.search.monte_carlo import MonteCarlo
from sizing.search.record import Design, design_at
from sizing.search.space import MAX_DESIGNS, Indices
from sizing.work.progress import Progress, stages


class SearchResult(NamedTuple):
    """The designs that a search tried. With a confidence, `typical` is the one that the data's own years would give."""

    problem: SizingProblem
    indices: Indices
    records: pd.DataFrame
    typical: Design | None = None
    evaluations_before: int = 0
    """The number of designs that a search for the cheapest tried first."""
    archive: Archive | None = None
    """It is there where more designs can still be tried: the search left some out, and has no confidence to meet."""

    def rows(self) -> dict[str, int]:
        """Return the row of each of the front's picks."""
        objectives = self.problem.site.scenario.search.objectives
        return picks_of(front_of(self.records, objectives), objectives)

    def cheapest(self) -> Design:
        """Return the cheapest design within the limits."""
        return design_at(self.records, self.rows()["cheapest"])

    def checked_out_of_sample(
        self, names: Mapping[str, str], progress: Progress
    ) -> tuple[dict[str, Any] | None, list[Notice]]:
        """Run some picks on fresh futures, and return the result's `confidence` and its warnings.

        `names` maps each pick to check to its key in `confidence`, as in `{"cheapest": "answer"}`.
        """
        level = self.problem.site.scenario.search.confidence
        if level is None or self.typical is None:
            return None, []
        chosen = {names[pick]: self.indices[[row]] for pick, row in self.rows().items() if pick in names}
        return check_out_of_sample(MonteCarlo(self.problem), chosen, level, self.typical, progress)


def _smaller_search(problem: SizingProblem) -> SearchSection:
    """Return the settings for a strategy that plans.

    A design that looks ahead takes a hundred times as long, so fewer are bred, unless the user says how many.
    """
    search = problem.site.scenario.search
    axes = max(len(problem.space.searched), 2)
    fewer = {"population": 16 * axes, "generations": 2 * axes if search.objectives == ["npc"] else 20}
    return search.model_copy(update={key: count for key, count in fewer.items() if key not in search.model_fields_set})


def _settings(problem: SizingProblem) -> SearchSection:
    return _smaller_search(problem) if problem.site.system.foresight else problem.site.scenario.search


def _is_exhaustive(problem: SizingProblem) -> bool:
    """Return whether to simulate every design.

    About half of NSGA-II's offspring are new. A space no larger than that is quicker run whole.
    """
    search = _settings(problem)
    most = min(search.population * search.generations / 2, MAX_DESIGNS)
    return problem.space.size <= most or not problem.space.searched


def _search(problem: SizingProblem, progress: Progress, also: Indices | None = None) -> SearchResult:
    """Search the space as it is, with no range widened.

    `also` are designs to try, whether or not the search comes upon them.
    """
    if too_small := inverter_too_small(problem):
        raise too_small
    plans = problem.site.system.foresight is not None
    search = _settings(problem)
    has_local_search = search.objectives == ["npc"]
    search_progress, monte_carlo_progress = stages(progress, 1, 0 if search.confidence is None else 3)
    archive = None
    if _is_exhaustive(problem):
        indices = problem.space.every_design()
        records = problem.evaluate(indices, search_progress, passing_only=True)
    else:
        from sizing.search.nsga2 import evolve  # It loads pymoo.

        nsga2_progress, local_progress = stages(search_progress, 1, 1 if has_local_search else 0)
        archive = evolve(problem, search, nsga2_progress, also)
        if has_local_search:
            refine_by_local_search(archive, problem.space, plans, local_progress)
        indices, records = archive.everything()
    if not records["within_limits"].any():
        raise diagnose(problem)
    if search.confidence is None:
        return SearchResult(problem, indices, records, archive=archive)
    typical = design_at(records, front_of(records, search.objectives).index[0])
    constraint = ChanceConstraint(MonteCarlo(problem), search.confidence)
    return SearchResult(problem, *chance_constrained_front(constraint, indices, records, monte_carlo_progress), typical)


def _too_narrow(problem: SizingProblem, found: SearchResult) -> set[str]:
    """Return the columns of the automatic ranges beyond which a cheaper design may lie."""
    columns = at_the_top(problem.space, found.cheapest())
    if "pv_kwp" not in columns and last_panels_pay(problem):
        columns.add("pv_kwp")
    return columns


def search_cheapest(problem: SizingProblem, progress: Progress) -> SearchResult:
    """Search for the least cost alone, over automatic ranges that widen until they hold the answer."""
    scenario = sizing_scenario(problem.site.scenario, {"search.objectives": ["npc"]})
    for_cost = replace(problem, site=replace(problem.site, scenario=scenario))
    return widening(for_cost, FOR_THE_CHEAPEST, _search, _too_narrow, progress)


def search_front(problem: SizingProblem, progress: Progress) -> SearchResult:
    """Search for the front of the scenario's objectives.

    The cheapest design is found first, just as `best` finds it, and it alone widens the automatic ranges. A longer
    life can always be had from a larger battery, so ranges that followed the other picks would never stop growing.
    """
    if problem.site.scenario.search.objectives == ["npc"]:
        return search_cheapest(problem, progress)
    if _is_exhaustive(problem) and not any(axis.automatic for axis in problem.space.axes):
        return _search(problem, progress)
    for_cost, for_the_front = stages(progress, 1, 1)
    first = search_cheapest(problem, for_cost)
    fine = first.problem.space
    coarse = thinned(replace(problem, space=fine), FOR_A_FRONT, first.cheapest())
    cheapest = coarse.space.same_designs(first.indices[[first.rows()["cheapest"]]], fine)
    return _search(coarse, for_the_front, also=cheapest)._replace(evaluations_before=len(first.records))
