"""The `sizing` command: a thin shell over the functions of `import sizing`."""

import gc
import os
from importlib import import_module

from sizing.cli.root import app

# Importing a module registers its commands, and this is their order in the help.
for _group in ("sizing", "risk", "car", "data"):
    import_module(f"sizing.cli.{_group}_commands")


def _start_lean() -> None:
    """Change settings that suit only a process of the command's own. A program that imports `sizing` keeps its own."""
    # The libraries' imports make over a million objects that never die, so the first collection waits for those.
    gc.set_threshold(1_500_000)
    gc.callbacks.append(lambda phase, info: gc.set_threshold(100_000))
    # pyarrow's own allocator reserves a gigabyte of addresses, which counts against a cap on memory.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    # pydantic would read the metadata of every installed package, in search of plugins.
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")


def main() -> None:
    """Run the `sizing` command."""
    _start_lean()
    try:
        app(prog_name="sizing")
    finally:
        gc.freeze()  # Or all objects are looked through once more on the way out.
