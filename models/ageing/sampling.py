"""Draw from a posterior whose prior is standard normal, by sequential Monte Carlo.

Two readings leave a fit far from normal, so the intervals of a least-squares fit would not do.
"""

from collections.abc import Callable

import numpy as np
from scipy.optimize import brentq

from models.units import Floats

DRAWS = 3000
_MOVES = 6


def _weights(log_likelihood: Floats, step: float) -> Floats:
    weights = np.exp(step * (log_likelihood - log_likelihood.max()))
    return np.asarray(weights / weights.sum())


def _next_step(log_likelihood: Floats, left: float) -> float:
    """Return as much more of the likelihood as leaves half of the draws effective."""

    def spare(log_step: float) -> float:
        return float(1 / (_weights(log_likelihood, np.exp(log_step)) ** 2).sum() - DRAWS / 2)

    return left if spare(np.log(left)) >= 0 else float(np.exp(brentq(spare, -200, np.log(left), xtol=1e-3)))


def posterior(log_likelihood: Callable[[Floats], Floats], size: int, rng: np.random.Generator) -> Floats:
    """Return a row for each draw of `size` numbers. `log_likelihood` takes such rows."""
    draws = rng.standard_normal((DRAWS, size))
    fit = log_likelihood(draws)
    left = 1.0
    stride = 0.6
    while left > 0:
        step = _next_step(fit, left)
        left -= step
        kept = np.searchsorted(np.cumsum(_weights(fit, step)), (np.arange(DRAWS) + 0.5) / DRAWS)
        draws = draws[kept]
        fit = fit[kept]
        for _ in range(_MOVES):
            # The difference of two other draws is a move of the posterior's own shape.
            tried = draws + stride * (rng.permutation(draws) - rng.permutation(draws))
            tried_fit = log_likelihood(tried)
            gain = (1 - left) * (tried_fit - fit) - 0.5 * (tried**2 - draws**2).sum(axis=1)
            taken = np.log(rng.random(DRAWS)) < gain
            draws[taken] = tried[taken]
            fit[taken] = tried_fit[taken]
            stride *= np.exp(taken.mean() - 0.3)
    return draws
