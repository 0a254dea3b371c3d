"""Describe a battery's check-ups, and find what can be seen in them before any law is fitted."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import median_filter

from models.ageing.calibrated import Calibrated, by_depth, by_soc, cycling_heat
from models.units import DAYS_PER_YEAR, ROUNDING, Floats

NEW_DAYS = 0.5
"""A reading up to this age is that of the new battery."""
_MOST_POINTS = 50


class Checkups(NamedTuple):
    """The check-ups of one battery, with a row for each, in order.

    Temperature and SOC are those since the row before.
    """

    days: Floats
    """They count from when the battery was new."""
    efc: Floats
    soh: Floats
    """It is NaN where it is to be predicted."""
    temperature_c: Floats
    soc_min: Floats
    soc_max: Floats
    relative: bool = False
    """If this is true, `soh` is only a share of the first reading, when the battery was no longer new."""

    def exposure(self, law: Calibrated, days: Floats) -> tuple[Floats, Floats]:
        """Return the law's years and thousands of EFC at these ages.

        After the last row the use goes on as it was on average, over the last year if the rows span two or more.
        """
        heat = law.heat(self.temperature_c)
        ages = np.append(0, self.days)
        years = np.diff(ages) / DAYS_PER_YEAR * heat * by_soc(law, self.soc_min, self.soc_max)
        cycles = np.diff(self.efc, prepend=0) / 1000 * cycling_heat(heat) * by_depth(law, self.soc_max - self.soc_min)
        last = ages[-1]
        since = last - DAYS_PER_YEAR if last >= 2 * DAYS_PER_YEAR else 0.0

        def at_days(added: Floats) -> Floats:
            total = np.append(0, np.cumsum(added))
            rate = (total[-1] - np.interp(since, ages, total)) / (last - since)
            return np.asarray(np.interp(days, ages, total) + rate * np.maximum(days - last, 0))

        return at_days(years), at_days(cycles)


def strays(soh: Floats) -> NDArray[np.bool_]:
    """Flag readings far from those on both sides of them. Among fewer than seven, none can be told."""
    if len(soh) < 7:
        return np.zeros(len(soh), dtype=bool)
    noise = np.median(np.abs(np.diff(soh, 2))) / (0.6745 * 6**0.5)
    return np.asarray(np.abs(soh - median_filter(soh, 5, mode="nearest")) > max(5 * noise, 0.04))


def step_of(soh: Floats) -> float:
    """Return the step in which a BMS reports, or 0 for readings that are not stepped."""
    changes = np.abs(np.diff(soh))
    moved = changes[changes > ROUNDING]
    if len(changes) < 3 or len(moved) > 0.7 * len(changes):
        return 0.0
    return float(min(moved.min(), 0.05)) if len(moved) else 0.01


def thinned(days: Floats, soh: Floats, stepped: bool) -> tuple[Floats, Floats, float]:
    """Return the means of a few dozen runs of readings, and how many are in each.

    A BMS that repeats its figure has told it once.
    """

    def means(firsts: NDArray[np.intp]) -> tuple[Floats, Floats]:
        counts = np.diff(firsts, append=len(days))
        return np.add.reduceat(days, firsts) / counts, np.add.reduceat(soh, firsts) / counts

    if stepped:
        days, soh = means(np.flatnonzero(np.abs(np.diff(soh, prepend=np.inf)) > ROUNDING))
    count = min(len(days), _MOST_POINTS)
    return *means(np.arange(count) * len(days) // count), len(days) / count


def _plunges(use: Floats, soh: Floats) -> bool:
    """Return whether a few readings that began with no rise end in two steep falls, far too large for noise."""
    before = max(1 - soh[-3], 0) / use[-3]
    beyond = -np.diff(soh[-3:]) - 2 * before * np.diff(use[-3:])
    return bool(soh.max() < 1.01 and beyond.min() > 0.01 and beyond.sum() > 0.05)


def knee(use: Floats, soh: Floats) -> int | None:
    """Return the reading after which loss with `use` is clearly more than twice as fast.

    A rise at the start is no knee.
    """
    if len(soh) < 6:
        return len(soh) - 3 if len(soh) >= 3 and _plunges(use, soh) else None
    peak = len(soh) - 1 - int(np.argmax(soh[::-1]))
    use = use[peak:]
    soh = soh[peak:]
    fits = []
    for at in range(2, len(soh) - 2 if len(soh) >= 6 else 0):
        lines = np.column_stack([np.ones(len(use)), -use, -np.maximum(use - use[at], 0)])
        inverse = np.linalg.pinv(lines)
        slopes = inverse @ soh
        _, before, added = slopes
        noise = np.sqrt(((lines @ slopes - soh) ** 2).sum() / (len(soh) - 3))
        clear = added > max(before, 4 * noise * np.linalg.norm(inverse[2])) and added * (use[-1] - use[at]) > 0.015
        fits.append((noise, peak + at if clear else None))
    return min(fits, key=lambda fit: fit[0])[1] if fits else None
