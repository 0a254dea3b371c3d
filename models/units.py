"""All models share these array types and constants."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]

DAYS_PER_YEAR = 365
HOURS_PER_YEAR = 24 * DAYS_PER_YEAR
GAS_CONSTANT_J_PER_MOL_K = 8.314
ZERO_CELSIUS_K = 273.15

# Relative differences below this are rounding, not physics.
ROUNDING = 1e-9
