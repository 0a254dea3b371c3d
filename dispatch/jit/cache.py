"""Compile a kernel for just the model and the options in use, and keep it on disk."""

import hashlib
import inspect
import os
import stat
import sys
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any

import numba
from numba.core.caching import FunctionCache
from numba.core.runtime import rtsys

import models
from dispatch.jit.overloads import OPTIONS, register_formulas
from models.ageing.interface import AgeingModel, flatten


@cache
def _source_digest() -> str:
    """Return a hash of all the source that compiled code could call."""
    packages = (Path(__file__).parents[1], Path(models.__file__).parent)
    return _digest([file for package in packages for file in sorted(package.rglob("*.py"))])


def _digest(files: list[Path]) -> str:
    return hashlib.sha256(b"".join(file.read_bytes() for file in files)).hexdigest()[:16]


def compile_for(kernel: Callable[..., Any], model: AgeingModel, *switches: bool) -> Any:
    """Return `kernel`, to be compiled on its first call for this kind of model, and cached on disk.

    `switches` tell apart the other ways in which its arguments' types differ. Each way gets files of its own, since two
    processes that add to one numba index at once can leave it pointing at the other's code.
    """
    return _dispatcher(kernel, type(model), (len(flatten(model)), *map(int, switches)))


@cache
def _dispatcher(kernel: Callable[..., Any], model_class: type, variant: tuple[int, ...]) -> Any:
    register_formulas()
    own_source = _digest([Path(inspect.getfile(sys.modules[model_class.__module__]))])
    return _cached(kernel, _source_digest(), model_class.__name__, *map(str, variant), own_source)


@cache
def compile_planner(function: Callable[..., Any]) -> Any:
    """Return `function`, to be compiled on its first call and cached on disk. It knows no ageing model."""
    register_formulas()
    return _cached(function, _source_digest())


class _Forgiving(FunctionCache):  # type: ignore[misc]
    """A cache in which a damaged file, or no room to write one, only costs a compile."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        # numba would first import all that it can compile. Code that is already compiled needs only its runtime.
        rtsys.initialize(context)
        try:
            return self._load_overload(signature, context)
        except Exception:  # Unpickling a damaged file can raise anything.
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):  # A damaged index that could not be emptied is read here again.
            super().save_overload(signature, compiled)


def _disk_cache(function: Callable[..., Any]) -> Any:
    """Return the cache for a function, or None where no folder can be written."""
    with suppress(RuntimeError):  # numba tries NUMBA_CACHE_DIR, the package's folder, and the user's cache folder.
        return _Forgiving(function)
    usual = numba.config.CACHE_DIR
    try:
        numba.config.CACHE_DIR = _private_temporary_folder()
        return _Forgiving(function)
    except (OSError, RuntimeError):
        return None
    finally:
        numba.config.CACHE_DIR = usual


def _clear_older(folder: Path, kernel: Callable[..., Any], digest: str) -> None:
    """Remove what was compiled from other source than today's."""
    with suppress(OSError):
        for path in folder.glob(f"{Path(inspect.getfile(kernel)).stem}.{kernel.__name__}_*.nb[ci]"):
            if digest not in path.name:
                path.unlink(missing_ok=True)


def _cached(kernel: Callable[..., Any], digest: str, *names: str) -> Any:
    # numba notices edits to the kernel's own file alone. The cache is therefore named after all the source that
    # goes into it, or a corrected model would go on giving its old results.
    named = FunctionType(kernel.__code__, kernel.__globals__)
    named.__qualname__ = "_".join([kernel.__name__, digest, *names])
    dispatcher: Any = numba.njit(named, nogil=True, **OPTIONS)
    if (on_disk := _disk_cache(named)) is not None:
        dispatcher._cache = on_disk  # As `cache=True` does, which has no way to name the class.
        _clear_older(Path(on_disk.cache_path), kernel, digest)
    return dispatcher


def _private_temporary_folder() -> str:
    """Return a temporary folder that nobody else can write to, since what is cached there gets run."""
    if not hasattr(os, "getuid"):
        raise OSError("The owner of a folder cannot be checked here.")
    folder = Path(tempfile.gettempdir(), f"battery-sizing-cache-{os.getuid()}")
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if not stat.S_ISDIR(found.st_mode) or found.st_uid != os.getuid() or found.st_mode & 0o077:
        raise PermissionError(folder)
    return str(folder)
