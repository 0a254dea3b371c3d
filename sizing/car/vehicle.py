"""A car from the catalogue, a vehicle file or the scenario, with the standing of each figure."""

import tomllib
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

import tomli_w

from models.ageing.interface import AgeingModel
from models.ageing.spread import Spread
from models.vehicle.catalogue import CATALOGUE, Vehicle
from sizing.errors import InputError
from sizing.readers.table.files import locate
from sizing.readers.table.source import File
from sizing.scenario.ageing import DEFAULT_MODEL, ageing_model, life_spread
from sizing.scenario.car import CarScenario, VehicleSection
from sizing.scenario.loading import checked_section

_KEYS = [each.name for each in fields(Vehicle)]


@dataclass(frozen=True)
class ResolvedCar:
    """A car whose every figure is known, from the scenario, a vehicle file or the catalogue."""

    section: VehicleSection
    """The section, with all that its model gave filled in."""
    standing: dict[str, str]
    source: File | None

    @property
    def battery_kwh(self) -> float:
        assert self.section.battery_kwh is not None
        return self.section.battery_kwh

    @property
    def ageing(self) -> AgeingModel:
        return ageing_model(self.section.ageing_table)

    @property
    def life_spread(self) -> Spread | None:
        return life_spread(self.section.ageing_table)

    @property
    def vehicle(self) -> Vehicle:
        """The car as the model of driving takes it. Only that needs a motor and a mass."""
        if lacking := [f"vehicle.{key}" for key in ("motor_kw", "kerb_kg") if getattr(self.section, key) is None]:
            raise InputError(
                f"To work out a drive, set {' and '.join(lacking)}, or name a vehicle.model.",
                keys=[*lacking, "vehicle.model"],
            )
        return Vehicle(**{key: value for key in _KEYS if (value := getattr(self.section, key)) is not None})


def _stated(section: VehicleSection) -> dict[str, Any]:
    return {key: value for key, value in section if key in section.model_fields_set and value is not None}


def _from_file(name: str, folder: Path) -> tuple[dict[str, Any], File]:
    source = File(locate(name, folder), name)
    try:
        data = tomllib.loads(source.text)
    except ValueError as error:
        raise InputError(f"{name} is not valid TOML: {error}.") from None
    given = _stated(checked_section(VehicleSection, data.get("vehicle", data), f"{name}: "))
    if given.get("model", "") not in ("", *CATALOGUE):
        raise InputError(f"{name}: its model must be one of the catalogue's: {', '.join(CATALOGUE)}.")
    return given, source


def resolve(scenario: CarScenario) -> ResolvedCar:
    """Fill in the car's unset keys from its vehicle file, and then from the catalogue."""
    given = _stated(scenario.vehicle)
    source = None
    if (name := given.get("model")) and name not in CATALOGUE:
        in_file, source = _from_file(name, scenario.folder)
        given = in_file | {key: value for key, value in given.items() if key != "model"}
    entry = CATALOGUE.get(given.get("model", ""))
    base = vars(entry.vehicle()) if entry else {key: getattr(Vehicle, key, None) for key in _KEYS}
    values = {"ageing": entry.ageing if entry else DEFAULT_MODEL} | base | given
    section = checked_section(VehicleSection, values, "vehicle.")
    if section.battery_kwh is None:
        raise InputError(f"{name} gives no battery_kwh. Add it, or a model.")
    if section.ageing and section.ageing.get("usable_fraction") == 1:
        section = section.model_copy(update={"ageing": section.ageing | {"usable_fraction": section.usable_fraction}})
    unless_given = entry.standing() if entry else dict.fromkeys(_KEYS, "assumed")
    standing = {key: "given" if key in given else unless_given[key] for key in _KEYS if values[key] is not None}
    return ResolvedCar(section, standing, source)


def vehicle_file(car: ResolvedCar, vehicle: Vehicle, heading: str) -> str:
    """Write a vehicle as the text of a TOML file."""
    values = {
        key: round(value, 5) if isinstance(value, float) else value
        for key, value in vars(vehicle).items()
        if value is not None
    }
    return f"# {heading}\n\n" + tomli_w.dumps({"vehicle": values | {"ageing": car.section.ageing}})
