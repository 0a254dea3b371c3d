"""What a result rests on: versions, every setting with its default filled in, and a hash of each input."""

from collections.abc import Iterable, Mapping
from typing import Any, TypedDict

import pandas as pd

from sizing import __version__
from sizing.car.vehicle import ResolvedCar
from sizing.readers.table.source import File
from sizing.scenario.car import CarScenario
from sizing.scenario.loading import Whole
from sizing.scenario.site import Scenario
from sizing.scenario.values import Range, Section
from sizing.search.evaluation import SizingProblem
from sizing.site import generation
from sizing.site.build import Site
from sizing.site.files import EXPORTS

TOOL = "battery-sizing"
FORMAT_VERSION = 1


def head() -> dict[str, Any]:
    """Return the name and the versions with which every result's JSON begins."""
    return {"tool": TOOL, "version": __version__, "format_version": FORMAT_VERSION}


def settings(section: Section, only_stated: bool = False) -> dict[str, Any]:
    """Write a section or a scenario as plain data. With `only_stated`, the defaults are left out."""

    def written(value: Any) -> Any:
        if isinstance(value, Section | Range):
            return settings(value, only_stated)
        if isinstance(value, list):
            return [written(item) for item in value]
        return f"<pandas {type(value).__name__}>" if isinstance(value, pd.Series | pd.DataFrame) else value

    return {key: written(value) for key, value in section if not only_stated or key in section.model_fields_set}


def fingerprint(scenario: Section, sources: Mapping[str, File] | None = None) -> list[Any]:
    """Return what the user gave. It has no defaults and no version, so that a later release takes a checkpoint up."""
    return [
        settings(scenario, only_stated=True),
        None if sources is None else [each.sha256 for each in sources.values()],
    ]


def _derived_defaults(site: Site, max_unserved_fraction: float) -> dict[str, dict[str, Any]]:
    """Return the defaults that follow from other keys, or from the files."""
    scenario = site.scenario
    files = site.files
    weather = site.files.weather
    inverter = site.system.inverter
    derived: dict[str, dict[str, Any]] = {
        "project": {"timezone": str(files.zone)},
        "weather": {key: getattr(weather, key, None) for key in ("latitude_deg", "longitude_deg")},
        "pv": {"replacement_cost_per_kwp": site.prices.pv.replacement},
        "wind": {"replacement_cost_each": site.prices.wind.replacement},
        "battery": {"replacement_cost_per_kwh": scenario.battery and scenario.battery.cost_per_kwh},
        "generator": {"replacement_cost_per_kw": site.prices.generator.replacement},
        "inverter": {
            "replacement_cost_per_kw": site.prices.inverter.replacement,
            "charger_kw": scenario.inverter.kw
            if scenario.inverter and isinstance(scenario.inverter.kw, float)
            else None,
            "charger_efficiency": inverter.charger_efficiency,
        },
        "search": {"max_unserved_fraction": max_unserved_fraction},
    }
    if (
        scenario.pv
        and scenario.pv.file is None
        and not scenario.pv.arrays
        and weather
        and weather.latitude_deg is not None
    ):
        tilt, azimuth = generation.orientation(scenario.pv, weather.latitude_deg)
        derived["pv"] |= {"tilt_deg": tilt, "azimuth_deg": azimuth}
    if scenario.pv:
        derived["pv"]["kwp"] = scenario.pv.existing_kwp
    if scenario.pv and (scenario.pv.file is not None or weather):
        derived["pv"]["converter_efficiency"] = generation.converter_efficiency(scenario.pv, scenario.pv_on_ac, files)
    if scenario.generator and not scenario.generator.options:
        derived["generator"]["kw"] = scenario.generator.existing_kw
    if scenario.inverter:
        derived["inverter"]["kw"] = scenario.inverter.total_kw
    if scenario.wind and (curve := generation.power_curve(scenario.wind)):
        height_m = generation.measured_height_m(scenario.wind, files)
        derived["wind"] |= {"cut_out_m_per_s": curve[-1][0], "measured_height_m": height_m}
    for name, series in files.series.items():
        if name in files.sources and name in type(scenario).model_fields:
            derived.setdefault(name, {}).update(column=series.column, unit=series.unit.name)
    if EXPORTS in files.series:
        derived["load"]["export_column"] = files.series[EXPORTS].column
    return derived


def with_keys(scenario: Whole, changes: Mapping[str, Mapping[str, Any]]) -> Whole:
    """Return the scenario with these keys changed in each of these sections that it has. Nothing is checked again."""
    sections = {name: getattr(scenario, name) for name in changes}
    changed = {name: section.model_copy(update=changes[name]) for name, section in sections.items() if section}
    return scenario.model_copy(update=changed)


def _as_run(problem: SizingProblem) -> Scenario:
    """Return the scenario with the defaults that follow from other keys, or from the files, filled in."""
    scenario = problem.site.scenario
    changes = {}
    for name, defaults in _derived_defaults(problem.site, problem.limits.unserved_fraction).items():
        if section := getattr(scenario, name):
            changes[name] = {key: value for key, value in defaults.items() if getattr(section, key) is None}
    if scenario.pv:
        changes["pv"]["coupling"] = "ac" if scenario.pv_on_ac else "dc"
    if scenario.wind:
        changes["wind"]["count"] = scenario.wind.total_count
    return with_keys(scenario, changes)


class SiteBasis(TypedDict):
    """The fields of a `SiteResult` that say what it rests on."""

    scenario: Scenario
    provenance: dict[str, Any]


def basis_of(problem: SizingProblem) -> SiteBasis:
    """Return the scenario as it was run, and the provenance that is written from it."""
    scenario = _as_run(problem)
    provenance = {
        **head(),
        "scenario": settings(scenario),
        "inputs": hashes(problem.site.sources),
        "step_minutes": problem.site.timeline.step_minutes,
    }
    return SiteBasis(scenario=scenario, provenance=provenance)


def hashes(sources: Mapping[str, File]) -> dict[str, dict[str, str]]:
    """Return the name and the SHA-256 of each input file."""
    return {name: {"file": file.name, "sha256": file.sha256} for name, file in sources.items()}


def with_resolved_car(scenario: CarScenario, car: ResolvedCar) -> CarScenario:
    """Return the scenario with all that the car's model gave filled in."""
    return scenario.model_copy(update={"vehicle": car.section})


def car_provenance(
    scenario: CarScenario, car: ResolvedCar, sources: Mapping[str, File], sections: Iterable[str]
) -> dict[str, Any]:
    """Write the provenance of a car's study, with only the `sections` that the study uses."""
    every = settings(scenario)
    inputs = hashes({**sources, "vehicle": car.source} if car.source else sources)
    return {**head(), "scenario": {name: every[name] for name in sections}, "inputs": inputs}
