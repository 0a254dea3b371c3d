"""The best designs with another battery than the answer's: each product, or a smaller one, a larger one and none."""

import numpy as np

from sizing.search.axes import Axis
from sizing.search.local_search import refine_with_battery
from sizing.search.optimiser import SearchResult
from sizing.search.space import Indices

_OF_THE_ANSWER = 0.2
_OF_THE_RANGE = 0.05
"""In an automatic range with no units, a size is another one only if it differs by both of these shares."""


def _groups(axis: Axis, answer: int) -> list[Indices]:
    """Return the places on the battery's axis that each runner-up is chosen from."""
    if axis.is_a_choice:
        return [np.array([at]) for at in range(len(axis.values))]
    sizes = axis.values
    own = sizes[answer]
    apart = max(_OF_THE_ANSWER * own, _OF_THE_RANGE * sizes[-1]) if axis.automatic and axis.unit is None else 0.0
    none = (sizes == 0) & (own > 0)
    smaller = (sizes > 0) & (sizes < own - apart)
    larger = sizes > own + apart
    return [np.flatnonzero(group) for group in (none, smaller, larger) if group.any()]


def _groups_of(found: SearchResult) -> list[Indices]:
    return _groups(found.problem.space.axes[0], found.indices[found.rows()["cheapest"], 0])


def with_other_batteries_polished(found: SearchResult) -> SearchResult:
    """Go on with a search for the cheapest design, so that each runner-up gets the other sizes that suit it."""
    if found.archive is None:
        return found
    answer = found.indices[found.rows()["cheapest"]]
    plans = found.problem.site.system.foresight is not None
    for batteries in _groups_of(found):
        refine_with_battery(found.archive, found.problem.space, answer, batteries, sparingly=plans)
    indices, records = found.archive.everything()
    return found._replace(indices=indices, records=records)


def runner_up_rows(found: SearchResult) -> list[int]:
    """Return the rows of the runners-up, by rising size of battery.

    Every product has one, even if it is the answer's or is outside the limits. Other sizes must be within them.
    """
    records = found.records
    is_outside = ~records["within_limits"].to_numpy()
    ranked = np.lexsort((records["npc"], found.problem.limits.excess(records), is_outside))
    answer = found.rows()["cheapest"]
    ranked = np.concatenate([[answer], ranked])  # Of designs that cost the same, the answer stands for its product.
    rows = []
    for batteries in _groups_of(found):
        rows += ranked[np.isin(found.indices[ranked, 0], batteries)][:1].tolist()
    return rows if found.problem.space.axes[0].is_a_choice else [row for row in rows if not is_outside[row]]
