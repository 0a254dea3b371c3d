"""Size a battery, and the system around it, by simulating every step of its life.

Only the names in `__all__` are public. Each is imported when first used, so that `sizing --help` is quick.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "0.2.0"

if TYPE_CHECKING:
    from sizing.errors import InputError, NoDesignError
    from sizing.report.folder import save
    from sizing.scenario.car import CarScenario
    from sizing.scenario.loading import load_scenario
    from sizing.scenario.site import Scenario
    from sizing.search.record import Design
    from sizing.studies.ageing import Ageing, ageing, ageing_models
    from sizing.studies.best import Best, best
    from sizing.studies.calibrate import Calibration, calibrate
    from sizing.studies.compare import Comparison, compare
    from sizing.studies.demo import Demo, demo
    from sizing.studies.ev_life import EvLife, ev_life
    from sizing.studies.init import init
    from sizing.studies.inspect import Inspection, inspect
    from sizing.studies.marquino import Marquino, marquino
    from sizing.studies.min_battery import MinBattery, min_battery
    from sizing.studies.pareto import Front, pareto
    from sizing.studies.risk import Risk, risk
    from sizing.studies.sensitivity import Sensitivity, sensitivity
    from sizing.studies.simulate import simulate
    from sizing.studies.simulate.simulation import Simulation
    from sizing.studies.sites import Sites, sites
    from sizing.studies.sweep import Sweep, sweep
    from sizing.studies.trip import Trips, trip, vehicles
    from sizing.studies.v2g import V2g, v2g
    from sizing.studies.weather import WeatherDownload, weather
    from sizing.web.launch import app

__all__ = [
    "Ageing",
    "Best",
    "Calibration",
    "CarScenario",
    "Comparison",
    "Demo",
    "Design",
    "EvLife",
    "Front",
    "InputError",
    "Inspection",
    "Marquino",
    "MinBattery",
    "NoDesignError",
    "Risk",
    "Scenario",
    "Sensitivity",
    "Simulation",
    "Sites",
    "Sweep",
    "Trips",
    "V2g",
    "WeatherDownload",
    "ageing",
    "ageing_models",
    "app",
    "best",
    "calibrate",
    "compare",
    "demo",
    "ev_life",
    "init",
    "inspect",
    "load_scenario",
    "marquino",
    "min_battery",
    "pareto",
    "risk",
    "save",
    "sensitivity",
    "simulate",
    "sites",
    "sweep",
    "trip",
    "v2g",
    "vehicles",
    "weather",
]

_HOMES = {
    "errors": ("InputError", "NoDesignError"),
    "report.folder": ("save",),
    "scenario.car": ("CarScenario",),
    "scenario.loading": ("load_scenario",),
    "scenario.site": ("Scenario",),
    "studies.ageing": ("Ageing", "ageing", "ageing_models"),
    "studies.best": ("Best", "best"),
    "studies.compare": ("Comparison", "compare"),
    "studies.demo": ("Demo", "demo"),
    "search.record": ("Design",),
    "studies.simulate.simulation": ("Simulation",),
    "studies.calibrate": ("Calibration", "calibrate"),
    "studies.ev_life": ("EvLife", "ev_life"),
    "studies.init": ("init",),
    "studies.inspect": ("Inspection", "inspect"),
    "studies.marquino": ("Marquino", "marquino"),
    "studies.min_battery": ("MinBattery", "min_battery"),
    "studies.pareto": ("Front", "pareto"),
    "studies.risk": ("Risk", "risk"),
    "studies.sensitivity": ("Sensitivity", "sensitivity"),
    "studies.simulate": ("simulate",),
    "studies.sites": ("Sites", "sites"),
    "studies.sweep": ("Sweep", "sweep"),
    "studies.trip": ("Trips", "trip", "vehicles"),
    "studies.v2g": ("V2g", "v2g"),
    "studies.weather": ("WeatherDownload", "weather"),
    "web.launch": ("app",),
}


def __getattr__(name: str) -> Any:
    for module, names in _HOMES.items():
        if name in names:
            return getattr(import_module(f"sizing.{module}"), name)
    raise AttributeError(f"module 'sizing' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]


def _refuse_shadows() -> None:
    for name in ("models", "dispatch"):
        spec = find_spec(name)
        if spec and spec.origin and Path(spec.origin).resolve().parent != Path(__file__).resolve().parents[1] / name:
            raise ImportError(f"{spec.origin} hides battery-sizing's own '{name}' package: rename or move it.")


_refuse_shadows()
