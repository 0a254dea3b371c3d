import platform
import sys
from importlib import import_module

from dispatch.simulator import available_cores

SPEED = (
    "speed",
    "waits",
    "retrofit",
    "skipping",
    "search",
    "scaling",
    "reading",
    "planning",
    "looking_ahead",
    "cluster",
)
NAMES = (*SPEED, "best", "bills", "cells", "checkups", "beside_sam", "weather_years", "rainflow_error", "calibrate")

if unknown := set(sys.argv[1:]) - set(NAMES):
    sys.exit(f"No benchmark {', '.join(unknown)}. Choose from: {', '.join(NAMES)}.")
print(f"Python {platform.python_version()} on {platform.machine()}, {available_cores()} cores")
for name in sys.argv[1:] or NAMES:
    module = import_module(f"benchmarks.{name}")
    print(f"\n## {name}: {module.__doc__}\n", flush=True)
    module.main()
