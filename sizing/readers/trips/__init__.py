"""A trip is one drive. It is a built-in driving cycle, or is read from a log by `formats` and `splitting`."""

import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from models.units import Floats
from models.vehicle.power import Drive, from_speeds
from sizing.errors import InputError
from sizing.notices import Notice as Notice
from sizing.readers.table.units import UNITS

# Each one's unit, and as checksums its samples and the sum of its speeds.
CYCLES = {
    "wltc-3b": ("km/h", 1801, 83758.6),
    "udds": ("mph", 1370, 26821.4),
    "hwfet": ("mph", 766, 36924.1),
    "us06": ("mph", 601, 28828.7),
}


class Trip(NamedTuple):
    """One drive, with what its log says of the battery."""

    name: str
    drive: Drive
    logged_soc: Floats | None = None
    """This is the SOC at the start, and after each step."""
    logged_kwh: Floats | None = None
    """This is the energy out of the battery in each step."""


def cycle_named(name: str) -> str | None:
    """Return the built-in cycle that a name stands for, if there is one."""
    plain = re.sub(r"^builtin:|[-_ ]", "", name.lower())
    return next((cycle for cycle in CYCLES if plain in (cycle.replace("-", ""), cycle.split("-")[0])), None)


def cycle(name: str) -> Trip:
    """Read a built-in driving cycle, and check that it is whole."""
    unit, samples, total = CYCLES[name]
    lines = (Path(__file__).parents[2] / "examples/cycles" / f"{name}.txt").read_text(encoding="utf-8").splitlines()
    speeds = np.array([float(word) for line in lines if not line.startswith("#") for word in line.split()])
    if (len(speeds), round(speeds.sum(), 1)) != (samples, total):
        raise InputError(f"The built-in cycle {name} is damaged. Install battery-sizing again.")
    return Trip(name, from_speeds(np.arange(samples, dtype=float), speeds * UNITS[unit].factor))
