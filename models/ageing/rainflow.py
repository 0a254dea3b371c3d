"""Count cycles exactly, by the rainflow method of ASTM E1049."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.units import ROUNDING, Floats

Places = NDArray[np.intp]


class Counted(NamedTuple):
    """One entry for each cycle or half cycle."""

    depth: Floats
    mean: Floats
    weight: Floats
    """1 or 0.5."""


def reversals(series: Floats) -> Places:
    """Return the places at which a series turns, with both ends, so that no half cycle is lost.

    A rest is no reversal.
    """
    moves = np.flatnonzero(np.abs(np.diff(series)) > ROUNDING)
    if not len(moves):
        return moves
    rising = series[moves + 1] > series[moves]
    return np.concatenate([moves[:1], moves[:-1][rising[1:] != rising[:-1]] + 1, moves[-1:] + 1])


def count(series: Floats) -> Counted:
    """Count the cycles and the half cycles of a series."""
    places = reversals(series)
    values = series[places].tolist()
    stack: list[int] = []
    found: list[tuple[int, int, int]] = []
    for newest, value in enumerate(values):
        while len(stack) > 1 and abs(value - values[stack[-1]]) >= abs(values[stack[-1]] - values[stack[-2]]):
            if len(stack) == 2:
                found.append((stack.pop(0), stack[0], 1))
            else:
                found.append((stack.pop(-2), stack.pop(), 2))
        stack.append(newest)
    found += [(first, second, 1) for first, second in pairwise(stack)]
    first, second, halves = np.array(found, dtype=np.intp).reshape(-1, 3).T
    start = series[places[first]]
    end = series[places[second]]
    return Counted(np.abs(end - start), (end + start) / 2, halves / 2)


def count_repeating(period: Floats) -> Counted:
    """Count one round of a series that repeats, whose last value is its first. No half cycle is left over."""
    top = int(period[:-1].argmax())
    return count(np.concatenate([period[top:-1], period[: top + 1]]))
