"""What a result rests on: versions, every setting with its default filled in, and a hash of each input."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd

from sizing import __version__
from sizing.car.vehicle import ResolvedCar
from sizing.readers.table.source import File
from sizing.scenario.car import CarScenario
from sizing.scenario.values import Range, Section
from sizing.search.evaluator import Evaluator
from sizing.site import generation
from sizing.site.build import Site

TOOL = "battery-sizing"
FORMAT_VERSION = 1


def head() -> dict[str, Any]:
    return {"tool": TOOL, "version": __version__, "format_version": FORMAT_VERSION}


def settings(section: Section, only_stated: bool = False) -> dict[str, Any]:
    def written(value: Any) -> Any:
        if isinstance(value, Section | Range):
            return settings(value, only_stated)
        if isinstance(value, list):
            return [written(item) for item in value]
        return f"<pandas {type(value).__name__}>" if isinstance(value, pd.Series | pd.DataFrame) else value

    return {key: written(value) for key, value in section if not only_stated or key in section.model_fields_set}


def fingerprint(scenario: Section, about: Mapping[str, Any] | None = None) -> list[Any]:
    """What the user gave. It leaves out defaults and the version, so that a later release takes the checkpoint up."""
    return [settings(scenario, only_stated=True), about and [each["sha256"] for each in about["inputs"].values()]]


def _derived_defaults(site: Site, max_unserved_fraction: float) -> dict[str, dict[str, Any]]:
    """The defaults that follow from other keys, or from the files."""
    scenario, files, weather, inverter = site.scenario, site.files, site.files.weather, site.system.inverter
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
    return derived


def provenance(evaluator: Evaluator) -> dict[str, Any]:
    site = evaluator.site
    scenario = settings(site.scenario)
    for name, defaults in _derived_defaults(site, evaluator.limits.unserved_fraction).items():
        if section := scenario[name]:
            section |= {key: value for key, value in defaults.items() if section[key] is None}
    if site.scenario.pv:
        scenario["pv"]["coupling"] = "ac" if site.scenario.pv_on_ac else "dc"
    if site.scenario.wind and "count" not in site.scenario.wind.model_fields_set:
        scenario["wind"]["count"] = site.scenario.wind.total_count
    return {
        **head(),
        "scenario": scenario,
        "inputs": hashes(site.sources),
        "step_minutes": site.timeline.step_minutes,
    }


def hashes(sources: Mapping[str, File]) -> dict[str, dict[str, str]]:
    return {name: {"file": file.name, "sha256": file.sha256} for name, file in sources.items()}


def car_provenance(
    scenario: CarScenario, car: ResolvedCar, sources: Mapping[str, File], sections: Iterable[str]
) -> dict[str, Any]:
    """With only the `sections` that the study uses."""
    every = settings(scenario) | {"vehicle": settings(car.section)}
    inputs = hashes({**sources, **({"vehicle": car.source} if car.source else {})})
    return {**head(), "scenario": {name: every[name] for name in sections}, "inputs": inputs}
