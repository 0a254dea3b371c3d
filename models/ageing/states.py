"""An ageing state is a tuple of values, or of such tuples. These turn it into a flat row, and back."""

from collections.abc import Iterable
from typing import Any

from models.elementwise import Value


def flatten(state: Any) -> list[Value]:
    return [value for field in state for value in flatten(field)] if isinstance(state, tuple) else [state]


def unflatten(values: Iterable[Value], like: Any) -> Any:
    values = iter(values)
    if not isinstance(like, tuple):
        return next(values)
    return getattr(like, "_make", tuple)([unflatten(values, field) for field in like])
