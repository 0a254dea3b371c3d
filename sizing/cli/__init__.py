"""The `sizing` command: a thin shell over the functions of `import sizing`."""

import gc
import os
from importlib import import_module

from sizing.cli.root import app

# Importing a module registers its commands, and this is their order in the help.
for _group in ("sizing", "risk", "car", "calibrate", "weather", "data"):
    import_module(f"sizing.cli.{_group}_commands")


def main() -> None:
    # The libraries' imports make many objects that never die. Looking through them again and again, and
    # once more on the way out, would take a fifth of a short command's time.
    gc.set_threshold(100_000)
    # pyarrow's own allocator reserves a gigabyte of addresses, which counts against a cap on memory.
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")
    try:
        app(prog_name="sizing")
    finally:
        gc.freeze()
