"""When the mains is down."""

from typing import NamedTuple

import numpy as np

from models.units import HOURS_PER_YEAR, Flags


class OutageRate(NamedTuple):
    per_year: float
    mean_hours: float


def draw_outages(rate: OutageRate, steps: int, step_hours: float, generator: np.random.Generator) -> Flags:
    """True while the mains is down. It is up at the start.

    Cuts, and the times between them, last whole steps and have no memory (a geometric distribution). So the number of
    cuts and their mean length do not depend on the step, as long as it is no longer than either mean.
    """
    if not rate.per_year:
        return np.zeros(steps, dtype=bool)
    mean_hours = np.array([HOURS_PER_YEAR / rate.per_year - rate.mean_hours, rate.mean_hours])
    chance_to_end = step_hours / np.maximum(mean_hours, step_hours)
    batch = int(steps * step_hours / HOURS_PER_YEAR * rate.per_year) + 10
    lengths = np.zeros(0, dtype=np.int64)
    while lengths.sum() < steps:
        lengths = np.append(lengths, np.minimum(generator.geometric(chance_to_end, (batch, 2)), steps))
    within = np.diff(np.minimum(lengths.cumsum(), steps), prepend=0)
    return np.repeat(np.arange(len(lengths)) % 2 == 1, within)
