"""These priors say what is believed of a battery of each chemistry before its own check-ups are seen.

The losses are round figures, set by eye between the measured cells of docs/cells.md and the published models, and their
scatter covers both. The exponents of LFP, whose law is the default `Calibrated`, are the best of those that
benchmarks/checkups.py tries. Those of NMC and NCA lie near the published models'. No cell of another chemistry was at
hand, so "other" is only wide.
"""

from typing import NamedTuple

from models.ageing.calibrated import Calibrated


class Prior(NamedTuple):
    """The median battery of a chemistry, and how far others lie from it."""

    law: Calibrated
    """The median battery. Its factors for temperature, SOC and depth are taken as they are."""
    calendar_scatter: float
    cycling_scatter: float
    """These two are standard deviations of the losses' logarithms."""
    time_exponent_scatter: float = 0.15
    cycle_exponent_scatter: float = 0.2
    wander: float = 0.025
    """No battery follows the law exactly. It strays from it by this times the root of the loss, as a random walk."""
    drift: float = 0.25
    """Nor does it go on as it began. This is the scatter of the logarithm of all loss that is still to come."""


_NMC = Calibrated(
    calendar_loss=0.04, time_exponent=0.7, cycling_loss=0.08, cycle_exponent=0.6, full_over_half=2.5, shallow_share=0.2
)
PRIORS = {
    "LFP": Prior(Calibrated(), 0.5, 0.7),
    "NMC": Prior(_NMC, 0.8, 1.0),
    "NCA": Prior(_NMC._replace(cycling_loss=0.12, full_over_half=2.0), 0.7, 1.0),
    "other": Prior(
        Calibrated(time_exponent=0.7, cycling_loss=0.06, full_over_half=1.0, shallow_share=0.5),
        1.0, 1.3, 0.25, 0.3, drift=0.4,
    ),
}  # fmt: skip
