"""Find the front of a scenario's objectives, over ranges that widen where they must."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import pandas as pd

from sizing.notices import Notice
from sizing.scenario.search import Search
from sizing.search.automatic import FOR_A_FRONT, FOR_THE_CHEAPEST, widening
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

    def rows(self) -> dict[str, int]:
        objectives = self.evaluator.site.scenario.search.objectives
        return picks_of(front_of(self.records, objectives), objectives)

    def picks(self) -> list[Design]:
        return [design_at(self.records, row) for row in self.rows().values()]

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


def _search(evaluator: Evaluator, progress: Progress) -> Found:
    if too_small := inverter_too_small(evaluator):
        raise too_small
    plans = evaluator.site.system.foresight is not None
    search = _sparing(evaluator) if plans else evaluator.site.scenario.search
    polishes = search.objectives == ["npc"]
    searching, judging = stages(progress, 1, 0 if search.confidence is None else 3)
    # About half of NSGA-II's offspring are new. A space no larger than that is quicker run whole.
    if (
        evaluator.space.size <= min(search.population * search.generations / 2, MAX_DESIGNS)
        or not evaluator.space.searched
    ):
        indices = evaluator.space.every_design()
        records = evaluator.evaluate(indices, searching, passing_only=True)
    else:
        from sizing.search.nsga2 import evolve  # It loads pymoo.

        evolving, polishing = stages(searching, 1, 1 if polishes else 0)
        archive = evolve(evaluator, search, evolving)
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


def search_front(evaluator: Evaluator, progress: Progress) -> Found:
    fineness = FOR_THE_CHEAPEST if evaluator.site.scenario.search.objectives == ["npc"] else FOR_A_FRONT
    return widening(evaluator, fineness, _search, Found.picks, progress)
