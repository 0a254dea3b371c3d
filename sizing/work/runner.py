"""The one way through which long work goes: on threads or a cluster, with or without a checkpoint."""

import hashlib
import json
import os
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pandas as pd

from sizing.encoding import plain
from sizing.work.checkpoint import Checkpoint
from sizing.work.cluster import Cluster

CheckpointFolder: TypeAlias = str | os.PathLike[str] | None
Task: TypeAlias = Callable[[Any, Any], pd.DataFrame]

_QUEUED_A_THREAD = 4


def digest(*parts: Any) -> str:
    """Return a hash of some plain values and arrays."""

    def spelt(part: Any) -> bytes:
        return (
            part.astype("<f8").tobytes()
            if isinstance(part, np.ndarray)
            else json.dumps(plain(part), sort_keys=True).encode()
        )

    return hashlib.sha256(b"|".join(map(spelt, parts))).hexdigest()[:32]


def _on_threads(task: Task, context: Any, items: Sequence[Any], threads: int) -> Iterator[pd.DataFrame]:
    """Run the tasks on threads, and yield their results in order.

    Some wait in line, so that a slow task leaves no thread idle. They are dropped if the caller stops early.
    """
    pool = ThreadPoolExecutor(threads)
    queued: deque[Future[pd.DataFrame]] = deque()
    try:
        for item in items:
            queued.append(pool.submit(task, context, item))
            if len(queued) >= _QUEUED_A_THREAD * threads:
                yield queued.popleft().result()
        yield from (each.result() for each in queued)
    finally:
        pool.shutdown(cancel_futures=True)


@dataclass(frozen=True)
class Runner:
    """The place where tasks run, and where their results are kept."""

    checkpoint: Checkpoint | None = None
    cluster: Cluster | None = None

    def map(
        self, task: Task, context: Any, key: str, items: Sequence[tuple[Any, ...]], threads: int = 1
    ) -> Iterator[pd.DataFrame]:
        """Yield ``task(context, item)`` for each item, in order. `key` is the `identity_of` the context."""
        store = self.checkpoint
        keys = [digest(key, task.__name__, *item) if store else "" for item in items]
        kept = [bool(store and store.has(each)) for each in keys]
        to_do = [item for item, there in zip(items, kept, strict=True) if not there]
        if self.cluster:
            fresh = self.cluster.map(task, context, key, to_do)
        else:
            fresh = (
                _on_threads(task, context, to_do, threads) if threads > 1 else (task(context, item) for item in to_do)
            )
        for item, each, there in zip(items, keys, kept, strict=True):
            table = store.get(each) if store and there else None
            if table is None:
                table = task(context, item) if there else next(fresh)
                if store:
                    store.put(each, table)
            yield table


@contextmanager
def runner_for(inputs: Any, checkpoint: CheckpointFolder, scheduler: str | None) -> Iterator[Runner]:
    """Open the checkpoint and the cluster that the user asked for. `inputs` is all that the run depends on."""
    store = Checkpoint(Path(checkpoint), digest(inputs)) if checkpoint else None
    cluster = Cluster(scheduler) if scheduler else None
    try:
        yield Runner(store, cluster)
    finally:
        if cluster:
            cluster.close()
