"""Teach numba the elementwise formulas and the ageing interface."""

from collections.abc import Callable
from functools import cache, wraps
from typing import Any

from numba import types
from numba.extending import overload, overload_method, register_jitable

from dispatch.jit import maths
from models import elementwise
from models.ageing.half_cycles import may_end_half_cycle, turns
from models.ageing.interface import AgeingModel
from models.elementwise import Function

# Fused multiply-add is the only liberty taken with floating point. Nothing here allocates, so reference
# counting is off; with it, and with division checks, the lanes would not vectorise.
OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
_INLINED = {**OPTIONS, "forceinline": True, "no_cfunc_wrapper": True}


@cache
def _register(function: Callable[..., Any]) -> None:
    register_jitable(**_INLINED)(function)


def inlined(function: Function) -> Function:
    """Let the kernel call `function`, at no cost."""
    _register(function)
    return function


def called(function: Function) -> Function:
    """Let compiled code call a long `function`, which is not worth copying into each caller."""
    register_jitable(**OPTIONS, no_cfunc_wrapper=True)(function)
    return function


def _implement(function: Callable[..., Any], scalar: Callable[..., Any]) -> None:
    # numba reads the parameters from the function that picks the implementation, hence `wraps`.
    overload(function, jit_options=_INLINED, strict=False)(wraps(scalar)(lambda *args: scalar))


_implement(elementwise.where, lambda condition, if_true, if_false: if_true if condition else if_false)
_implement(elementwise.minimum, lambda a, b: a if a < b else b)
_implement(elementwise.maximum, lambda a, b: a if a > b else b)
_implement(elementwise.exp, maths.exp)
_implement(elementwise.log, maths.log)
_implement(elementwise.inverse_cube_root, maths.inverse_cube_root)


@overload(elementwise.scan, jit_options=_INLINED, strict=False)  # type: ignore[untyped-decorator]
def _unrolled_scan(function: Any, carry: Any, these: Any, those: Any) -> Any:
    """Compile `scan` with its loop written out, which is possible as the tuples' length is part of their type."""
    steps = range(len(these))
    lines = [f"    carry, result_{at} = function(carry, these[{at}], those[{at}])" for at in steps]
    results = "".join(f"result_{at}, " for at in steps)
    scope: dict[str, Any] = {"__name__": __name__}
    exec("\n".join(["def scan(function, carry, these, those):", *lines, f"    return carry, ({results})"]), scope)
    return scope["scan"]


@overload(may_end_half_cycle, jit_options=_INLINED, strict=False)  # type: ignore[untyped-decorator]
def _by_kind_of_state(state: Any, step: Any) -> Any:
    """Compile the test as a constant for a model with no half cycles, so that its step is not copied twice."""
    if "half_cycle" in getattr(state, "fields", ()):
        return lambda state, step: turns(state.half_cycle, step)
    return lambda state, step: True


def _expose(method: Callable[..., Any]) -> None:
    """Let the kernel call this method of the interface on whichever model it is given."""

    @wraps(method)
    def pick(model: Any, *args: Any) -> Any:
        return getattr(model.instance_class, method.__name__, None)

    overload_method(types.BaseNamedTuple, method.__name__, jit_options=_INLINED, strict=False)(pick)


_expose(AgeingModel.new)
_expose(AgeingModel.advance)
_expose(AgeingModel.review)


def register_formulas() -> None:
    """Let numba call all the formulas that are marked by now, which includes those of a model that was defined late."""
    for function in elementwise.FORMULAS:
        _register(function)
