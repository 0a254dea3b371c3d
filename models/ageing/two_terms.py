"""A loss that is the sum of two powers, one of time and one of cycles."""

import numpy as np

from models.elementwise import Value

_NEXT_TO_NONE = 1e-100


def share_of_life(calendar: Value, time_exponent: Value, cycling: Value, cycle_exponent: Value, loss: Value) -> Value:
    """The age at which the two terms have these values, over the age at which the same use makes them `loss`."""
    calendar = np.maximum(calendar, _NEXT_TO_NONE)
    cycling = np.maximum(cycling, _NEXT_TO_NONE)
    # Newton's method on the logarithm of life over age, from where the larger term alone would end the life.
    x = np.minimum(np.log(loss / calendar) / time_exponent, np.log(loss / cycling) / cycle_exponent)
    for _ in range(10):
        by_time = calendar * np.exp(time_exponent * x)
        by_cycles = cycling * np.exp(cycle_exponent * x)
        x = x - (by_time + by_cycles - loss) / (time_exponent * by_time + cycle_exponent * by_cycles)
    return np.exp(-x)
