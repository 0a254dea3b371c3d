"""Teach numba the elementwise formulas and the ageing interface, and cache what it compiles."""

import hashlib
import inspect
import sys
from collections.abc import Callable
from functools import cache, wraps
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba import types
from numba.extending import overload, overload_method, register_jitable

import models
from dispatch.compiled import maths
from models import elementwise
from models.ageing.interface import AgeingModel
from models.ageing.states import flatten
from models.elementwise import Function

# Fused multiply-add is the only liberty taken with floating point. Nothing here allocates, so reference
# counting is off; with it, and with division checks, the lanes would not vectorise.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract"}, "_nrt": False}
_INLINED = {**_OPTIONS, "forceinline": True, "no_cfunc_wrapper": True}


@cache
def _register(function: Callable[..., Any]) -> None:
    register_jitable(**_INLINED)(function)


def inlined(function: Function) -> Function:
    """Let the kernel call `function`, at no cost."""
    _register(function)
    return function


def _implement(function: Callable[..., Any], scalar: Callable[..., Any]) -> None:
    # numba reads the parameters from the function that picks the implementation, hence `wraps`.
    overload(function, jit_options=_INLINED, strict=False)(wraps(scalar)(lambda *args: scalar))


_implement(elementwise.where, lambda condition, if_true, if_false: if_true if condition else if_false)
_implement(elementwise.minimum, lambda a, b: a if a < b else b)
_implement(elementwise.maximum, lambda a, b: a if a > b else b)
_implement(elementwise.exp, maths.exp)
_implement(elementwise.log, maths.log)


@overload(elementwise.scan, jit_options=_INLINED, strict=False)  # type: ignore[untyped-decorator]
def _unrolled_scan(function: Any, carry: Any, these: Any, those: Any) -> Any:
    """The tuples' length is part of their type, so the loop can be written out for it."""
    steps = range(len(these))
    lines = [f"    carry, result_{at} = function(carry, these[{at}], those[{at}])" for at in steps]
    results = "".join(f"result_{at}, " for at in steps)
    scope: dict[str, Any] = {"__name__": __name__}
    exec("\n".join(["def scan(function, carry, these, those):", *lines, f"    return carry, ({results})"]), scope)
    return scope["scan"]


def _expose(method: Callable[..., Any]) -> None:
    """Let the kernel call this method of the interface on whichever model it is given."""

    @wraps(method)
    def pick(model: Any, *args: Any) -> Any:
        return getattr(model.instance_class, method.__name__, None)

    overload_method(types.BaseNamedTuple, method.__name__, jit_options=_INLINED, strict=False)(pick)


_expose(AgeingModel.new)
_expose(AgeingModel.advance)
_expose(AgeingModel.review)


@cache
def _source_digest(model_class: type) -> str:
    folders = (Path(__file__).parent, Path(models.__file__).parent)
    files = [file for folder in folders for file in sorted(folder.rglob("*.py"))]
    files += [
        *(Path(__file__).parents[1] / name for name in ("system.py", "futures.py")),
        Path(inspect.getfile(sys.modules[model_class.__module__])),
    ]
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]


def compile_for(kernel: Callable[..., Any], model: AgeingModel, *switches: bool) -> Any:
    """`kernel`, to be compiled on its first call for this kind of model, and cached on disk.

    `switches` tell apart the other ways in which its arguments' types differ. Each way gets files of its own,
    since two processes that add to one numba index at once can leave it pointing at the other's code.
    """
    return _dispatcher(kernel, type(model), (len(flatten(model)), *map(int, switches)))


@cache
def _dispatcher(kernel: Callable[..., Any], model_class: type, variant: tuple[int, ...]) -> Any:
    for function in elementwise.FORMULAS:
        _register(function)
    # numba notices edits to the kernel's own file alone. The cache is therefore named after all the source that
    # goes into it, or a corrected model would go on giving its old results.
    named = FunctionType(kernel.__code__, kernel.__globals__)
    named.__qualname__ = "_".join(
        [kernel.__name__, model_class.__name__, *map(str, variant), _source_digest(model_class)]
    )
    try:
        return numba.njit(named, cache=True, nogil=True, **_OPTIONS)
    except RuntimeError:  # There is no folder that the cache could be written to.
        return numba.njit(named, nogil=True, **_OPTIONS)
