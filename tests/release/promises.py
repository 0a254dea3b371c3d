"""What a release offers and writes. To record one, run this file in a checkout of it, with a new folder as argument."""

import dataclasses
import inspect
import json
import shutil
import sys
from pathlib import Path
from typing import get_args

import typer.main
from pydantic import BaseModel

import sizing
from sizing.cli import app

ONE_DESIGN = {"pv.kwp": 2.4, "wind.count": 0, "battery.capacity_ah": 200, "battery.soc_max": 1, "generator.kw": 1}
SHORT = ONE_DESIGN | {"project.years": 2, "battery.calendar_life_years": 2}
FEW = SHORT | {"battery.capacity_ah": [100, 200, 400], "risk.futures": 32, "risk.ageing_models": []}
SURE = FEW | {"search.confidence": 0.8, "risk.futures_to_choose": 32}
EVOLVED = SHORT | {
    "battery.capacity_ah": {"min": 20, "max": 600, "step": 20},
    "pv.kwp": [1.6, 2.4, 3.2],
    "search.population": 8,
    "search.generations": 4,
}
ON_THE_GRID = {"project.years": 1, "battery.calendar_life_years": 1, "pv.kwp": 4.5, "battery.capacity_kwh": 10.24}
CHECKPOINTS = {
    "pareto": ("pareto", EVOLVED),
    "pareto-with-confidence": ("pareto", SURE),
    "min-battery-with-confidence": ("min_battery", SURE),
    "best": ("best", EVOLVED),
}
DESIGN = ["capacity_ah", "pv_kwp", "wind_count", "generator_kw", "soc_max", "npc", "battery_life_years", "fuel_l"]
HEADLINES = {
    "house": ("pareto", [f"{pick}.{key}" for pick in ("cheapest", "knee", "longest_lived") for key in DESIGN]),
    "windy": ("pareto", [f"cheapest.{key}" for key in DESIGN]),
    "lfp": ("pareto", [f"cheapest.{key}" for key in DESIGN]),
    "lead-acid": ("pareto", [f"cheapest.{key}" for key in DESIGN]),
    **{name: ("best", [*DESIGN, "inverter_kw", "baseline.npc"]) for name in ("lodge", "clinic", "grid", "backup")},
    "marquino-1": ("simulate", [*DESIGN, "unserved_kwh"]),
    "marquino-5": ("min_battery", DESIGN),
    "commuter": ("ev_life", ["soc_after_driving", "export_kwh_per_day", "life_years", "without_export.life_years"]),
    "v2g": ("v2g", ["total_cost", "gain_per_year", "battery_life_years"]),
}


def arguments_of(function):
    """Each argument's name, how it is passed, and its default."""
    return [
        [name, each.kind.name, "required" if each.default is each.empty else repr(each.default)]
        for name, each in inspect.signature(function).parameters.items()
    ]


def _models_in(kind):
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return [kind]
    return [model for inner in get_args(kind) for model in _models_in(inner)]


def scenario_keys(model, prefix=""):
    keys = set()
    for name, field in model.model_fields.items():
        keys.add(prefix + name)
        for inner in _models_in(field.annotation):
            keys |= scenario_keys(inner, f"{prefix}{name}.")
    return keys


def names():
    found = {}
    for name in sizing.__all__:
        thing = getattr(sizing, name)
        if isinstance(thing, type) and issubclass(thing, BaseModel):
            found[name] = {"arguments": [], "fields": sorted(scenario_keys(thing))}
        else:
            fields = [each.name for each in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
            found[name] = {"arguments": arguments_of(thing), "fields": fields}
    return found


def commands():
    """For each command, its arguments and flags, and whether each must be given."""
    return {
        name: {flag: each.required for each in command.params for flag in each.opts}
        for name, command in typer.main.get_command(app).commands.items()
    }


def keys_of(value, prefix=""):
    if isinstance(value, dict):
        return {key for name, inner in value.items() for key in (prefix + name, *keys_of(inner, f"{prefix}{name}."))}
    return keys_of(value[0], prefix) if isinstance(value, list) and value else set()


def small_runs(examples):
    """A quick run of every command, by name."""
    house = examples / "house.toml"
    return {
        "simulate": lambda: sizing.simulate(house, SHORT),
        "best": lambda: sizing.best(house, SURE),
        "best-on-the-grid": lambda: sizing.best(examples / "backup.toml", ON_THE_GRID),
        "min-battery": lambda: sizing.min_battery(house, SURE),
        "pareto": lambda: sizing.pareto(house, SURE),
        "sweep": lambda: sizing.sweep(house, FEW),
        "demo": lambda: sizing.demo(FEW | {"pv.kwp": 4.4, "battery.capacity_ah": [400, 1200]}),
        "risk": lambda: sizing.risk(house, FEW | {"battery.capacity_ah": 100, "generator.kw": 0}),
        "sensitivity": lambda: sizing.sensitivity(house, {"battery.cost_per_kwh": [200]}, FEW),
        "sites": lambda: sizing.sites(house, examples / "sites.csv", FEW),
        "inspect": lambda: sizing.inspect("builtin:greensboro"),
        "trip": lambda: sizing.trip(["udds", "hwfet"]),
        "ageing": lambda: sizing.ageing(examples / "solar-day.csv", "xu-lmo"),
        "ev-life": lambda: sizing.ev_life(examples / "commuter.toml"),
        "v2g": lambda: sizing.v2g(examples / "v2g.toml", {"plan.days": 1}),
        "marquino": lambda: sizing.marquino({"project.years": 1, "battery.calendar_life_years": 1}),
    }


def headline(examples, name, overrides=None):
    function, keys = HEADLINES[name]
    answer = getattr(sizing, function)(examples / f"{name}.toml", overrides).to_dict()
    figures = {}
    for key in keys:
        *parent, last = key.split(".")
        figures[key] = (answer[parent[0]] if parent else answer)[last]
    return figures


def record(folder):
    examples = folder / "examples"
    shutil.copytree(Path(sizing.__file__).with_name("examples"), examples, ignore=shutil.ignore_patterns("*.py", "_*"))
    shutil.rmtree(examples / "cycles")
    for number in range(1, 11):
        sizing.init(f"marquino-{number}", examples)
    (examples / "sites.csv").write_text("name,pv.kwp\ncabin,2.4\n")
    sizing.save(sizing.simulate(examples / "house.toml", SHORT), folder / "out")
    (folder / "out/report.html").unlink()  # It holds the whole of plotly.js.
    answers = {}
    for name, (function, overrides) in CHECKPOINTS.items():
        result = getattr(sizing, function)(examples / "house.toml", overrides, checkpoint=folder / "checkpoints" / name)
        answers[name] = vars(result.knee if function == "pareto" else result.design)
    runs = small_runs(examples)
    for name, content in {
        "names": names(),
        "commands": commands(),
        "json_keys": {command: " ".join(sorted(keys_of(run().to_dict()))) for command, run in runs.items()},
        "headlines": {name: headline(examples, name) for name in HEADLINES},
        "checkpoint_answers": answers,
    }.items():
        lines = [f" {json.dumps(key)}: {json.dumps(value)}" for key, value in content.items()]
        (folder / f"{name}.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
