"""A pattern search that takes the genetic search's cheapest design to one that no nearby design beats.

The cheapest design lies against a limit, along which one size must rise as another falls, at a rate that is not known.
So sizes are moved two at a time, by short and long strides alike. A part that is there or not makes valleys of its own,
and the best design of each promising one is polished too.
"""

import math
from itertools import combinations, product

import numpy as np

from sizing.search.front import Archive
from sizing.search.space import Indices, Space
from sizing.work.progress import Progress, reporting, stages

_STRIDES = np.array([1, 2, 3, 5, 8, 13, 21, 34, 55, 89, 144, 233, 377, 610, 987])
_DIRECTIONS = np.array([each for each in product(range(-2, 3), repeat=2) if math.gcd(*each) == 1])
_FEW_VALUES = 8
_PROMISING = 0.3
"""A valley is polished if its best design so far costs no more than this share above the best of all."""
_MOST_VALLEYS = 5
_PART_AXES = 4
"""The first axes are those of the battery, the panels, the turbines and the generator."""


def _moves(space: Space) -> Indices:
    strides = [_STRIDES[: np.searchsorted(_STRIDES, max(count / 4, min(count, 4)))] for count in space.shape]
    offsets = [np.concatenate([-each, [0], each]) for each in strides]
    moves = [np.array(list(product(*([-1, 0, 1] if count > _FEW_VALUES else [0] for count in space.shape))))]
    for first, second in combinations(range(len(space.axes)), 2):
        plane = np.zeros((len(offsets[first]) * len(offsets[second]), len(space.axes)), dtype=np.intp)
        plane[:, [first, second]] = list(product(offsets[first], offsets[second]))
        moves.append(plane)
    return np.unique(np.concatenate(moves), axis=0)


def _narrowing_moves(space: Space) -> list[Indices]:
    """Return rounds of moves for designs that are dear to try: a few directions at a time, by strides that halve."""
    shape = np.array(space.shape)
    rounds = []
    for share in (1 / 16, 1 / 32, 1 / 64, 1 / 128, 0):
        strides = np.where(shape > 1, np.maximum(np.round(shape * share), 1), 0).astype(np.intp)
        moves = []
        for first, second in combinations(range(len(shape)), 2):
            plane = np.zeros((len(_DIRECTIONS), len(shape)), dtype=np.intp)
            plane[:, [first, second]] = _DIRECTIONS
            moves.append(plane * strides)
        rounds.append(np.unique(np.concatenate(moves), axis=0))
    return rounds


def _ranked(archive: Archive, indices: Indices) -> Indices:
    """Sort designs: first those within the limits, by cost, and then the others by how far off they are."""
    cost, excess = archive.verdicts(indices).T
    return indices[np.lexsort((cost, excess))]


def _descend(archive: Archive, space: Space, centre: Indices, moves: Indices) -> Indices:
    while True:
        near = np.clip(centre + moves, 0, np.array(space.shape) - 1)
        archive.add(archive.untried(near))
        best = _ranked(archive, np.vstack([centre, near]))[0]
        if np.array_equal(best, centre):
            return centre
        centre = best


def _valleys(archive: Archive, space: Space) -> list[tuple[int, Indices]]:
    """Return the best design with each other value of a short axis, and with or without the part of a long one."""
    ranked = _ranked(archive, archive.tried())
    cost, excess = archive.verdicts(ranked).T
    ranked = ranked[(excess == 0) & (cost <= cost[0] + _PROMISING * abs(cost[0]))]
    found = []
    for at, count in enumerate(space.shape):
        kinds = ranked[:, at] if count <= _FEW_VALUES else ranked[:, at] > 0
        found += [(int(row), at) for row in np.unique(kinds, return_index=True)[1] if row]
    return [(at, ranked[row]) for row, at in sorted(found)[:_MOST_VALLEYS]]


def _plainer_designs(space: Space, best: Indices, values_a_line: int) -> Indices:
    """Return designs that do without some of the parts, down to the one that buys nothing.

    A fixed cost, or the inverter that the first panel needs, cuts these off from their neighbours, so that no descent
    reaches them. They are `best` with each mix of its parts left out, and each part by itself over its whole range.
    """
    today = space.nearest_to_today(best)
    mixes = np.array(list(product(*({kept, left_out} for kept, left_out in zip(best, today, strict=True)))))
    lines = []
    for at, count in enumerate(space.shape[:_PART_AXES]):
        along = np.unique(np.linspace(0, count - 1, values_a_line).round().astype(np.intp))
        for start in (today, np.concatenate([today[:_PART_AXES], best[_PART_AXES:]])):
            line = np.tile(start, (len(along), 1))
            line[:, at] = along
            lines.append(line)
    return np.concatenate([mixes, *lines])


def refine_by_local_search(archive: Archive, space: Space, sparingly: bool = False, progress: Progress = None) -> None:
    """Descend from the best design, and from the best of each valley. The archive's one objective is the cost."""
    rounds = _narrowing_moves(space) if sparingly else [_moves(space)]

    first, *in_valleys, last = stages(progress, _MOST_VALLEYS / 2, *[1] * _MOST_VALLEYS, 1)

    def descend(centre: Indices, stage: Progress, held_axis: int | None = None) -> None:
        for moves in reporting(stage, rounds):
            centre = _descend(archive, space, centre, moves if held_axis is None else moves[moves[:, held_axis] == 0])

    descend(_ranked(archive, archive.tried())[0], first)
    plainer = _plainer_designs(space, _ranked(archive, archive.tried())[0], 6 if sparingly else 48)
    archive.add(archive.untried(plainer))
    for (at, centre), stage in zip(_valleys(archive, space), in_valleys, strict=False):
        stays = space.shape[at] <= _FEW_VALUES or not centre[at]
        descend(centre, stage, at if stays else None)
    descend(_ranked(archive, archive.tried())[0], last)


def refine_with_battery(archive: Archive, space: Space, answer: Indices, batteries: Indices, sparingly: bool) -> None:
    """Polish the other sizes of the best design that has one of these batteries.

    `batteries` are places on the battery's axis, and the `answer` lends its other sizes to the nearest of them.
    """
    like_the_answer = answer.copy()
    like_the_answer[0] = batteries[np.abs(batteries - answer[0]).argmin()]
    archive.add(archive.untried(like_the_answer[None]))
    tried = archive.tried()
    centre = _ranked(archive, tried[np.isin(tried[:, 0], batteries)])[0]
    rounds = _narrowing_moves(space)
    for moves in rounds[-1:] if sparingly else rounds:
        along_one_axis = np.count_nonzero(moves, axis=1) <= 1
        centre = _descend(archive, space, centre, moves[(moves[:, 0] == 0) & (along_one_axis | (not sparingly))])
