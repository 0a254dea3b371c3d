"""The name under which a task's context is kept. It differs wherever the task's results could.

The name covers every field of every object in the context, so a new field is covered as soon as it exists. A dataclass
field that cannot change a result, such as a number of threads, opts out with ``compare=False``.
"""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass

import numpy as np

PHYSICS_VERSION = 2
"""Raise it whenever the same inputs come to give other results. Checkpoints then do their work again."""


def _fields_of(value: object) -> Mapping[str, object] | None:
    """Return the named parts of a record or a mapping, or None for anything else."""
    if is_dataclass(value):
        return {each.name: getattr(value, each.name) for each in fields(value) if each.compare}
    if isinstance(value, tuple) and hasattr(value, "_fields"):
        return dict(zip(value._fields, value, strict=True))
    return value if isinstance(value, Mapping) else None


def _spelling(value: object) -> Iterator[bytes]:
    """Spell a value out, so that two values have the same spelling only if they are the same."""
    if isinstance(value, np.generic):
        value = value.item()
    if value is None or isinstance(value, bool | int | float | str):
        yield f"{value!r};".encode()
    elif isinstance(value, np.ndarray):
        yield f"array{value.shape}".encode()
        yield value.astype("<f8").tobytes()
    elif (named := _fields_of(value)) is not None:
        yield f"{type(value).__name__}({len(named)})".encode()
        for name in sorted(named):
            yield from _spelling(name)
            yield from _spelling(named[name])
    elif isinstance(value, list | tuple):
        yield f"list({len(value)})".encode()
        for item in value:
            yield from _spelling(item)
    else:
        raise TypeError(f"A {type(value).__name__} cannot be part of a task's context.")


def identity_of(context: object) -> str:
    """Return a hash of the whole context and of the version of the physics."""
    hashed = hashlib.sha256()
    for piece in _spelling([PHYSICS_VERSION, context]):
        hashed.update(piece)
    return hashed.hexdigest()[:32]
