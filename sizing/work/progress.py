"""How long work tells its caller where it is."""

from collections.abc import Callable, Collection, Iterator
from typing import TypeAlias, TypeVar

Progress: TypeAlias = Callable[[int, int], None] | None
"""Called now and then with the work done and the work in all."""
Item = TypeVar("Item")


def report(progress: Progress, done: int, total: int) -> None:
    if progress:
        progress(done, total)


def reporting(progress: Progress, items: Collection[Item]) -> Iterator[Item]:
    """The items, each after a report of how many came before it."""
    for done, item in enumerate(items):
        report(progress, done, len(items))
        yield item
