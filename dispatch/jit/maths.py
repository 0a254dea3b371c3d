"""exp, log and a root in plain arithmetic, good to about 1e-15. A call to the C library would stop vectorisation."""

import math
from typing import Any

from numba import types
from numba.extending import intrinsic

_EXP_TERMS = tuple(1 / math.factorial(n) for n in range(12))
_LOG_TERMS = tuple(2 / n for n in range(1, 19, 2))
_LN2 = math.log(2)
# Added to a float, it leaves the nearest whole number in the lowest bits.
_SHIFTER = 1.5 * 2**52
_ONE = 0x3FF0 << 48
_SQRT_HALF = 0x3FE6A09E667F3BCD
_TWO_TO_52 = 0x4330 << 48
_MANTISSA = (1 << 52) - 1
_THIRD_OF_2_TO_32 = 0x55555555
_FOUR_THIRDS_OF_ONE = 0x553EF << 44
"""These are the bits of a little less than that, which centres the error of the first guess."""


def _bit_cast(source: Any, target: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.bitcast(args[0], context.get_value_type(target))

    return intrinsic(lambda typing_context, value: (target(source), generate))


_bits = _bit_cast(types.float64, types.int64)
_from_bits = _bit_cast(types.int64, types.float64)


def exp(x: float) -> float:
    """Return e^x as 2^n e^r, with r within half of ln 2 of zero, and a Taylor series for e^r."""
    x = -700.0 if x < -700.0 else x
    x = 700.0 if x > 700.0 else x
    shifted = x * (1 / _LN2) + _SHIFTER
    r = x - (shifted - _SHIFTER) * _LN2
    c = _EXP_TERMS
    r2 = r * r
    low = (c[0] + c[1] * r) + r2 * (c[2] + c[3] * r)
    middle = (c[4] + c[5] * r) + r2 * (c[6] + c[7] * r)
    high = (c[8] + c[9] * r) + r2 * (c[10] + c[11] * r)
    return float((low + r2 * r2 * (middle + r2 * r2 * high)) * _from_bits((_bits(shifted) + 1023) << 52))


def log(x: float) -> float:
    """Return ln x as n ln 2 + ln m, with m within a factor of root 2 of one. `x` must be positive."""
    bits = _bits(x) + (_ONE - _SQRT_HALF)
    n = _from_bits(((bits >> 52) & 0x7FF) | _TWO_TO_52) - (2.0**52 + 1023)
    m = _from_bits((bits & _MANTISSA) + _SQRT_HALF)
    s = (m - 1.0) / (m + 1.0)
    c = _LOG_TERMS
    s2 = s * s
    s4 = s2 * s2
    low = (c[0] + c[1] * s2) + s4 * (c[2] + c[3] * s2)
    high = (c[4] + c[5] * s2) + s4 * (c[6] + c[7] * s2 + c[8] * s4)
    return float(n * _LN2 + s * (low + s4 * s4 * high))


def inverse_cube_root(x: float) -> float:
    """Return x^(-1/3).

    A float's bits are nearly its logarithm, which gives a guess within 4 %. Two rounds of a series mend it.
    """
    y = _from_bits(_FOUR_THIRDS_OF_ONE - ((_bits(x) >> 32) & 0x7FFFFFFF) * _THIRD_OF_2_TO_32)
    for _ in range(2):
        e = 1.0 - (x * y) * (y * y)
        y = y + (y * e) * ((1 / 3 + 2 / 9 * e) + (e * e) * (14 / 81 + 35 / 243 * e))
    return float(y)
