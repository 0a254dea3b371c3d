"""Find the front of a scenario's objectives, over ranges that widen where they must."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import pandas as pd

from sizing.notices import Notice
from sizing.scenario.loading import sizing_scenario
from sizing.scenario.search import Search
from sizing.search.automatic import FOR_A_FRONT, FOR_THE_CHEAPEST, at_the_top, last_panels_pay, thinned, widening
from sizing.search.diagnosis import diagnose, inverter_too_small
from sizing.search.evaluator import Evaluator
from sizing.search.front import front_of, picks_of
from sizing.search.futures import Prospects
from sizing.search.judge import Judge
from sizing.search.polish import polish
from sizing.search.record import Design, design_at
from sizing.search.safe import safe_front
from sizing.search.space import MAX_DESIGNS, Indices
from sizing.studies.trust.confidence import check_again
from sizing.work.progress import Progress, stages


class Found(NamedTuple):
    """What a search tried, and where there is a confidence, the design that the data's own years would give."""

    evaluator: Evaluator
    indices: Indices
    records: pd.DataFrame
    typical: Design | None = None
    evaluations_before: int = 0
    """The number of designs that a search for the cheapest tried first."""

    def rows(self) -> dict[str, int]:
        objectives = self.evaluator.site.scenario.search.objectives
        return picks_of(front_of(self.records, objectives), objectives)

    def cheapest(self) -> Design:
        return design_at(self.records, self.rows()["cheapest"])

    def checked_again(self, names: Mapping[str, str], progress: Progress) -> tuple[dict[str, Any] | None, list[Notice]]:
        """The result's `confidence` and its warnings. `names` gives each pick to check the name that it has there."""
        level = self.evaluator.site.scenario.search.confidence
        if level is None or self.typical is None:
            return None, []
        chosen = {names[pick]: self.indices[[row]] for pick, row in self.rows().items() if pick in names}
        return check_again(Prospects(self.evaluator), chosen, level, self.typical, progress)


def _sparing(evaluator: Evaluator) -> Search:
    """A design that looks ahead takes a hundred times as long, so fewer are bred, unless the user says how many."""
    search, axes = evaluator.site.scenario.search, max(len(evaluator.space.searched), 2)
    fewer = {"population": 16 * axes, "generations": 2 * axes if search.objectives == ["npc"] else 20}
    return search.model_copy(update={key: count for key, count in fewer.items() if key not in search.model_fields_set})


def _settings(evaluator: Evaluator) -> Search:
    return _sparing(evaluator) if evaluator.site.system.foresight else evaluator.site.scenario.search


def _is_run_whole(evaluator: Evaluator) -> bool:
    """About half of NSGA-II's offspring are new. A space no larger than that is quicker run whole."""
    search = _settings(evaluator)
    most = min(search.population * search.generations / 2, MAX_DESIGNS)
    return evaluator.space.size <= most or not evaluator.space.searched


def _search(evaluator: Evaluator, progress: Progress, also: Indices | None = None) -> Found:
    """`also` are designs to try, whether or not the search comes upon them."""
    if too_small := inverter_too_small(evaluator):
        raise too_small
    plans = evaluator.site.system.foresight is not None
    search = _settings(evaluator)
    polishes = search.objectives == ["npc"]
    searching, judging = stages(progress, 1, 0 if search.confidence is None else 3)
    if _is_run_whole(evaluator):
        indices = evaluator.space.every_design()
        records = evaluator.evaluate(indices, searching, passing_only=True)
    else:
        from sizing.search.nsga2 import evolve  # It loads pymoo.

        evolving, polishing = stages(searching, 1, 1 if polishes else 0)
        archive = evolve(evaluator, search, evolving, also)
        if polishes:
            polish(archive, evaluator.space, plans, polishing)
        indices, records = archive.everything()
    if not records["within_limits"].any():
        raise diagnose(evaluator)
    if search.confidence is None:
        return Found(evaluator, indices, records)
    typical = design_at(records, front_of(records, search.objectives).index[0])
    judge = Judge(Prospects(evaluator), search.confidence)
    return Found(evaluator, *safe_front(judge, indices, records, judging), typical)


def _too_narrow(evaluator: Evaluator, found: Found) -> set[str]:
    """Return the columns of the automatic ranges beyond which a cheaper design may lie."""
    columns = at_the_top(evaluator.space, found.cheapest())
    if "pv_kwp" not in columns and last_panels_pay(evaluator):
        columns.add("pv_kwp")
    return columns


def search_cheapest(evaluator: Evaluator, progress: Progress) -> Found:
    """Search for the least cost alone, over automatic ranges that widen until they hold the answer."""
    scenario = sizing_scenario(evaluator.site.scenario, {"search.objectives": ["npc"]})
    for_cost = replace(evaluator, site=replace(evaluator.site, scenario=scenario))
    return widening(for_cost, FOR_THE_CHEAPEST, _search, _too_narrow, progress)


def search_front(evaluator: Evaluator, progress: Progress) -> Found:
    """Search for the front of the scenario's objectives.

    The cheapest design is found first, just as `best` finds it, and it alone widens the automatic ranges. A longer
    life can always be had from a larger battery, so ranges that followed the other picks would never stop growing.
    """
    if evaluator.site.scenario.search.objectives == ["npc"]:
        return search_cheapest(evaluator, progress)
    if _is_run_whole(evaluator) and not any(axis.automatic for axis in evaluator.space.axes):
        return _search(evaluator, progress)
    for_cost, for_the_front = stages(progress, 1, 1)
    first = search_cheapest(evaluator, for_cost)
    fine = first.evaluator.space
    coarse = thinned(replace(evaluator, space=fine), FOR_A_FRONT, first.cheapest())
    cheapest = coarse.space.same_designs(first.indices[[first.rows()["cheapest"]]], fine)
    return _search(coarse, for_the_front, also=cheapest)._replace(evaluations_before=len(first.records))
