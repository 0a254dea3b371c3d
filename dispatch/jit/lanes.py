"""Named tuples of floats, kept for a block of designs in one flat array.

Slot ``s`` of lane ``i`` lies at ``s * LANES + i``. LLVM vectorises the loop over lanes only when it can see
that slots do not overlap, which takes one array and constant offsets. `load` and `store` hide those.
"""

from collections.abc import Iterator
from typing import Any

from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

LANES = 32


def _addresses(context: Any, builder: Any, signature: Any, args: Any) -> Iterator[Any]:
    """Yield pointers to one lane's slots, from the first one on."""
    memory, lane, slot = args[:3]
    data = context.make_array(signature.args[0])(context, builder, memory).data
    while True:
        offset = builder.add(builder.mul(slot, slot.type(LANES)), lane, flags=["nsw"])
        yield builder.gep(data, [offset], inbounds=True)
        slot = builder.add(slot, slot.type(1))


@intrinsic  # type: ignore[untyped-decorator]
def load(typing_context: Any, memory: Any, lane: Any, slot: Any, like: Any) -> Any:
    """Read a tuple of the class `like`, or one shaped like the tuple `like`, as ``load(memory, lane, slot, like)``."""
    result = like
    if isinstance(like, types.NamedTupleClass):
        result = types.NamedUniTuple(types.float64, len(like.instance_class._fields), like.instance_class)

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        addresses = _addresses(context, builder, signature, args)

        def read(kind: Any) -> Any:
            if isinstance(kind, types.BaseTuple):
                return context.make_tuple(builder, kind, [read(field) for field in kind])
            return builder.load(next(addresses))

        return read(result)

    return result(memory, types.intp, types.intp, like), generate


@intrinsic  # type: ignore[untyped-decorator]
def store(typing_context: Any, memory: Any, lane: Any, slot: Any, value: Any) -> Any:
    """Write a tuple's floats to consecutive slots, as ``store(memory, lane, slot, value)``."""

    def generate(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        addresses = _addresses(context, builder, signature, args)

        def write(kind: Any, item: Any) -> None:
            if isinstance(kind, types.BaseTuple):
                for field_kind, field in zip(kind, cgutils.unpack_tuple(builder, item), strict=True):
                    write(field_kind, field)
            else:
                builder.store(context.cast(builder, item, kind, types.float64), next(addresses))

        write(value, args[3])
        return context.get_dummy_value()

    return types.none(memory, types.intp, types.intp, value), generate
