"""Say how far true lives lie from a model's, by measured cells that the model was not fitted to."""

from statistics import NormalDist
from typing import NamedTuple

ENDS = (0.1, 0.9)
"""The quantiles of a range, which so holds for eight cells in ten."""


class Spread(NamedTuple):
    """The factors on a predicted life that give the true one. Each side of the median is log-normal."""

    low: float
    median: float
    high: float

    def factor(self, quantile: float) -> float:
        """Return the factor that this share of batteries falls short of. It must lie between 0 and 1, ends excluded."""
        distance = NormalDist().inv_cdf(quantile) / NormalDist().inv_cdf(ENDS[1])
        return float(self.median * ((self.high if distance > 0 else self.low) / self.median) ** abs(distance))

    def around(self, life: float) -> tuple[float, float]:
        """Return the range of true lives around a predicted one."""
        return life * self.low, life * self.high


# Derived by benchmarks/cells.py; docs/cells.md has the method and credits the cells.
MEASURED = {
    "naumann-lfp": Spread(0.59, 1.43, 3.44),
    "schmalstieg-nmc": Spread(0.05, 0.47, 4.43),
    "datasheet": Spread(0.32, 0.77, 1.84),
    "gasper-lfp": Spread(0.11, 0.58, 3.18),
    "gasper-nmc": Spread(0.07, 0.15, 1.00),
}
