"""Count rainflow damage with no stack and no branch.

A tracker that follows SOC with a dead band of width w moves by (depth - w) in each half of every rainflow cycle deeper
than w, and not at all in a shallower one. So the weighted movement of a few trackers is a damage that is piecewise
linear in depth.

Where damage also grows as ``exp(growth x mean SOC)``, the trackers follow that exponential of SOC, with bands that are
ratios. The factor then comes out exactly.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from models.elementwise import Value, clip, exp, formula, scan
from models.units import Floats

TRACKERS = 10
_DEPTHS = np.concatenate([np.geomspace(1e-3, 0.05, 60, endpoint=False), np.linspace(0.05, 1, 191)])
_LEAST_GROWTH = 1e-3


class Band(NamedTuple):
    """One tracker's dead band around the level that it follows, and the damage for each unit that it moves."""

    below: float
    above: float
    weight: float


class Bands(NamedTuple):
    """The dead bands that approximate one curve of damage against depth."""

    growth: float
    bands: tuple[Band, ...]


def _movement(widths: Floats, growth: float) -> Floats:
    """Return each tracker's movement in a full cycle of each of `_DEPTHS` around SOC 0.5."""
    return np.asarray(4 * np.sinh(growth * np.maximum(_DEPTHS[:, None] - widths, 0) / 2))


def fit(damage: Callable[[Floats], Floats], growth: float = 0.0) -> Bands:
    """Choose widths and weights for the damage of one full cycle around SOC 0.5, by least relative error."""
    growth = max(growth, _LEAST_GROWTH) if growth else 0.0
    wanted = damage(_DEPTHS)
    # The shallowest cycles are held to an absolute error, since they do next to no damage.
    scale = wanted + damage(np.array([0.02]))

    def solve(widths: Floats) -> tuple[float, Floats]:
        movement = _movement(widths, growth) if growth else 2 * np.maximum(_DEPTHS[:, None] - widths, 0)
        weights = np.linalg.lstsq(movement / scale[:, None], wanted / scale)[0]
        return float((((movement @ weights - wanted) / scale) ** 4).sum()), weights

    widths = np.array([0, 0.01, 0.04, 0.1, 0.2, 0.35, 0.5, 0.65, 0.8, 0.9])
    for at in [*range(1, TRACKERS)] * 4:
        upper = widths[at + 1] if at + 1 < TRACKERS else 1.0
        trials = [
            np.where(np.arange(TRACKERS) == at, each, widths) for each in np.linspace(widths[at - 1], upper, 12)[1:-1]
        ]
        widths = min([widths, *trials], key=lambda trial: round(np.log(solve(trial)[0] + 1e-30), 6))
    edges = [np.exp(side * growth * widths / 2) if growth else side * widths / 2 for side in (-1, 1)]
    return Bands(growth, tuple(Band(*map(float, each)) for each in zip(*edges, solve(widths)[1], strict=True)))


@formula
def _by_difference(carry: tuple[Value, Value], tracker: Value, band: Band) -> tuple[tuple[Value, Value], Value]:
    level, damage = carry
    moved = clip(tracker, level + band.below, level + band.above)
    return (level, damage + band.weight * abs(moved - tracker)), moved


@formula
def _by_ratio(carry: tuple[Value, Value], tracker: Value, band: Band) -> tuple[tuple[Value, Value], Value]:
    level, damage = carry
    moved = clip(tracker, level * band.below, level * band.above)
    return (level, damage + band.weight * abs(moved - tracker)), moved


@formula
def at_rest(level: Value) -> tuple[Value, ...]:
    """Return `TRACKERS` trackers that all stand at this level."""
    return (level, level, level, level, level, level, level, level, level, level)


@formula
def follow_soc(bands: Bands, trackers: tuple[Value, ...], soc: Value) -> tuple[tuple[Value, ...], Value]:
    """Return the trackers after a move to `soc`, and the damage of that move. The bands must have no growth."""
    carry, moved = scan(_by_difference, (soc, 0.0), trackers, bands.bands)
    return moved, carry[1]


@formula
def level_of(bands: Bands, soc: Value) -> Value:
    """Return the exponential of SOC that the trackers of bands with growth follow."""
    return exp(bands.growth * (soc - 0.5))


@formula
def follow_level(bands: Bands, trackers: tuple[Value, ...], level: Value) -> tuple[tuple[Value, ...], Value]:
    """Do as `follow_soc` does, for bands with growth and the `level_of` an SOC."""
    carry, moved = scan(_by_ratio, (level, 0.0), trackers, bands.bands)
    return moved, carry[1]
