"""These building blocks are for formulas that run both on NumPy arrays and inside the compiled kernel.

Such a formula uses arithmetic, ``abs``, NumPy's ufuncs and the functions here, and has no ``if`` on a value. Under
NumPy a value is an array with one entry a design; in the kernel it is one float.
"""

from collections.abc import Callable
from typing import Any, TypeAlias, TypeVar

import numpy as np

Value: TypeAlias = Any
"""A float, or an array of them."""

Function = TypeVar("Function", bound=Callable[..., Any])

FORMULAS: list[Callable[..., Any]] = []


def formula(function: Function) -> Function:
    """Mark a helper that an ageing model calls, so that the kernel compiles it too."""
    FORMULAS.append(function)
    return function


def where(condition: Value, if_true: Value, if_false: Value) -> Value:
    """Choose between two values without a branch."""
    return np.where(condition, if_true, if_false)


def minimum(a: Value, b: Value) -> Value:
    """Return the smaller of two values."""
    return np.minimum(a, b)


def maximum(a: Value, b: Value) -> Value:
    """Return the larger of two values."""
    return np.maximum(a, b)


def exp(x: Value) -> Value:
    """Return the exponential."""
    return np.exp(x)


def log(x: Value) -> Value:
    """Return the natural logarithm."""
    return np.log(x)


def inverse_cube_root(x: Value) -> Value:
    """Return one over the cube root of a positive `x`. It is quicker than `power`."""
    return 1 / np.cbrt(x)


def scan(function: Callable[..., Any], carry: Any, these: Any, those: Any) -> tuple[Any, Any]:
    """Run ``carry, result = function(carry, this, that)`` along two tuples. Returns the last carry and the results.

    The kernel unrolls it, where a ``for`` loop would keep the lanes from vectorising.
    """
    results = []
    for this, that in zip(these, those, strict=True):
        carry, result = function(carry, this, that)
        results.append(result)
    return carry, tuple(results)


@formula
def clip(x: Value, lowest: Value, highest: Value) -> Value:
    """Hold a value between two bounds."""
    return minimum(maximum(x, lowest), highest)


@formula
def power(x: Value, exponent: Value) -> Value:
    """Raise `x` to a power. The result is next to zero for an `x` of zero or less."""
    return exp(exponent * log(maximum(x, 1e-100)))
