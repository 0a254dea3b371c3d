"""How long work tells its caller where it is."""

from collections.abc import Callable, Collection, Iterator
from itertools import accumulate
from typing import TypeAlias, TypeVar

Progress: TypeAlias = Callable[[int, int], None] | None
"""This is called now and then with the work done and the work in all. A study's never falls, and ends at its total."""
Item = TypeVar("Item")

_WHOLE = 10_000


def report(progress: Progress, done: int, total: int) -> None:
    """Tell the caller how much is done, if it asked to be told."""
    if progress:
        progress(done, total)


def finish(progress: Progress) -> None:
    """End work that was reported in `stages`."""
    report(progress, _WHOLE, _WHOLE)


def reporting(progress: Progress, items: Collection[Item]) -> Iterator[Item]:
    """Yield the items, each after a report of how many came before it. The last report follows the last item."""
    for done, item in enumerate(items):
        report(progress, done, len(items))
        yield item
    if len(items):
        report(progress, len(items), len(items))


def stages(progress: Progress, *weights: float) -> list[Progress]:
    """Return one progress for each stage of some work. A weight is about how long that stage takes.

    Each stage counts in its own units, and may count again from nothing or be left out. The whole never falls.
    """
    reached = 0
    whole = sum(weights)

    def stage(before: float, weight: float) -> Progress:
        def heard(done: int, total: int) -> None:
            nonlocal reached
            reached = max(reached, round(_WHOLE * (before + weight * done / total) / whole))
            report(progress, reached, _WHOLE)

        return heard if progress else None

    return [stage(before, weight) for before, weight in zip(accumulate(weights, initial=0.0), weights, strict=False)]
