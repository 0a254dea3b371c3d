"""Tasks on a dask.distributed cluster."""

import time
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from sizing import __version__
from sizing.errors import InputError

_CONNECT_S = 4
_NO_WORKERS_S = 20


def _held(context: Any) -> Any:
    return context


def _version() -> str:
    return __version__


class Cluster:
    """A connection to a Dask scheduler whose workers have this version of the package."""

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('--scheduler needs the cluster extra: pip install "battery-sizing[cluster]".') from None
        self._address = address
        self._sent: dict[str, Any] = {}
        try:
            self._client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TimeoutError) as error:
            raise InputError(
                f"No scheduler answers at {address} ({str(error)[:80]}). Start one with `dask scheduler`."
            ) from None
        try:
            if (theirs := self._result(self._client.submit(_version, pure=False))) != __version__:
                raise InputError(f"The workers at {address} have battery-sizing {theirs}, and this is {__version__}.")
        except BaseException:
            self.close()
            raise

    def _result(self, future: Any) -> Any:
        staffed = time.monotonic()
        while True:
            try:
                return future.result(timeout=1)
            except TimeoutError:
                staffed = time.monotonic() if self._client.status == "running" and self._client.nthreads() else staffed
                if time.monotonic() - staffed > _NO_WORKERS_S:
                    raise InputError(
                        f"{self._address} has no workers. Start some with `dask worker {self._address}`."
                    ) from None
            except Exception as error:  # Whatever a lost scheduler, or a worker without this package, raises.
                raise InputError(
                    f"The cluster at {self._address} failed ({type(error).__name__}: {str(error)[:200]})."
                ) from None

    def map(self, task: Callable[[Any, Any], Any], context: Any, key: str, items: Sequence[Any]) -> Iterator[Any]:
        """Run a task for each item, and yield the results in order.

        The context is sent once. It goes as a task, not as scattered data, so that it outlives any worker.
        """
        if key not in self._sent:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # It is large for a task, and meant to be.
                self._sent = {key: self._client.submit(_held, context, pure=False)}
        futures = [
            self._client.submit(task, self._sent[key], item, pure=False, retries=2, priority=-at)
            for at, item in enumerate(items)
        ]
        futures.reverse()
        while futures:
            yield self._result(futures.pop())

    def close(self) -> None:
        """Close the connection."""
        self._client.close()
