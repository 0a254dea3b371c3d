"""Size a battery, and the system around it, by simulating every step of its life.

Only the names in `__all__` are public. Each is imported when first used, so that `sizing --help` is quick.
"""

from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

__version__ = "0.1.0"

if TYPE_CHECKING:
    from sizing.errors import InputError, NoDesignError
    from sizing.report.folder import save
    from sizing.scenario.car import CarScenario
    from sizing.scenario.loading import load_scenario
    from sizing.scenario.schema import Scenario
    from sizing.studies.car_life import EvLife, ev_life
    from sizing.studies.car_plan import V2g, v2g
    from sizing.studies.example_house import demo
    from sizing.studies.examples import init
    from sizing.studies.fronts import pareto, sweep
    from sizing.studies.inspection import Inspection, inspect
    from sizing.studies.many_futures import Risk, risk
    from sizing.studies.many_sites import Sites, sites
    from sizing.studies.marquino_runs import Marquino, marquino
    from sizing.studies.one_design import simulate
    from sizing.studies.profile_ageing import Ageing, ageing, ageing_models
    from sizing.studies.sizing_results import Demo, Design, Front, MinBattery, Simulation, Sweep
    from sizing.studies.smallest import min_battery
    from sizing.studies.trips import Trips, trip, vehicles
    from sizing.studies.varied_keys import Sensitivity, sensitivity
    from sizing.web.launch import app

__all__ = [
    "Ageing",
    "CarScenario",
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
    "ageing",
    "ageing_models",
    "app",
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
]

_HOMES = {
    "errors": ("InputError", "NoDesignError"),
    "report.folder": ("save",),
    "studies.sizing_results": ("Demo", "Design", "Front", "MinBattery", "Simulation", "Sweep"),
    "scenario.loading": ("load_scenario",),
    "scenario.schema": ("Scenario",),
    "studies.examples": ("init",),
    "studies.example_house": ("demo",),
    "studies.fronts": ("pareto", "sweep"),
    "studies.inspection": ("Inspection", "inspect"),
    "studies.marquino_runs": ("Marquino", "marquino"),
    "studies.profile_ageing": ("Ageing", "ageing", "ageing_models"),
    "scenario.car": ("CarScenario",),
    "studies.car_life": ("EvLife", "ev_life"),
    "studies.trips": ("Trips", "trip", "vehicles"),
    "studies.car_plan": ("V2g", "v2g"),
    "studies.many_futures": ("Risk", "risk"),
    "studies.many_sites": ("Sites", "sites"),
    "studies.varied_keys": ("Sensitivity", "sensitivity"),
    "web.launch": ("app",),
    "studies.one_design": ("simulate",),
    "studies.smallest": ("min_battery",),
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
