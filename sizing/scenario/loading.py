"""Read a scenario, apply overrides, and report everything that is wrong with it at once."""

import os
from collections.abc import Mapping
from datetime import date, time
from pathlib import Path
from typing import Any, TypeAlias, TypeVar

import numpy as np
import tomli
from pydantic import BaseModel, ValidationError

from sizing.errors import InputError, InputProblem
from sizing.readers.table.text import read_text
from sizing.scenario.car import CarScenario
from sizing.scenario.document import Document
from sizing.scenario.messages import explain
from sizing.scenario.overrides import override
from sizing.scenario.site import Scenario

ScenarioLike: TypeAlias = str | os.PathLike[str] | Mapping[str, Any] | Document
Overrides: TypeAlias = Mapping[str, Any] | None

Checked = TypeVar("Checked", bound=BaseModel)

Whole = TypeVar("Whole", bound=Document)

_MAX_BYTES = 5_000_000


def read_toml(path: Path) -> dict[str, Any]:
    """Read a TOML file, or raise an `InputError` that shows the faulty line."""
    text = read_text(path, _MAX_BYTES)
    try:
        return tomli.loads(text)
    except RecursionError:
        raise InputError(f"{path} is not a scenario: its brackets nest without end.") from None
    except ValueError as error:
        # Unlike the tomllib of older Pythons, tomli says in which line it stopped.
        has_a_line = isinstance(error, tomli.TOMLDecodeError) and error.pos < len(error.doc)
        line = text.split("\n")[getattr(error, "lineno", 1) - 1].strip()[:80] if has_a_line else ""
        raise InputError(
            f"{path} is not valid TOML: {error}{': ' if line else ''}{line}. Text needs straight quotes, "
            "numbers a decimal point, and paths forward slashes."
        ) from None


def _plain(value: Any, keeps_none: bool = False) -> Any:
    """Return a copy in the types that TOML has, so that NumPy numbers, tuples and paths are welcome.

    A key whose value is None is left out. In an alternative's `set` it stays, since it removes a key there.
    """
    if isinstance(value, BaseModel):
        value = {key: item for key, item in value if key in value.model_fields_set}
    if isinstance(value, Mapping):
        given = {str(key): item for key, item in value.items() if item is not None or keeps_none}
        return {key: _plain(item, keeps_none=key == "set") for key, item in given.items()}
    if isinstance(value, np.generic | np.ndarray):
        return (value.ravel() if value.shape[1:] == (1,) else value).tolist()
    if isinstance(value, list | tuple | range):
        return [_plain(item) for item in value]
    if isinstance(value, date | time):
        return value.isoformat()
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _validate(schema: type[Whole], data: dict[str, Any], folder: Path) -> tuple[Whole, list[InputProblem]]:
    """Return the scenario without its faulty keys, and their faults.

    Those keys are deleted from `data`, so that the checks across keys can still run on the rest.
    """
    try:
        return schema.model_validate(data, context=folder), []
    except ValidationError as failure:
        faults = list(explain(schema, data, failure))
        for section, *keys in {tuple(map(str, error["loc"][:2])) for error in failure.errors()}:
            if keys and isinstance(data.get(section), dict):
                del data[section][keys[0]]
            else:
                data.pop(section, None)
        return schema.model_validate(data, context=folder), faults


def _follows_from(problem: InputProblem, faults: list[InputProblem]) -> bool:
    faulty = [f"{key}." for fault in faults for key in fault.keys]
    return any(a.startswith(f"{b}.") or f"{b}.".startswith(a) for a in faulty for b in problem.keys)


def checked_section(schema: type[Checked], data: dict[str, Any], prefix: str) -> Checked:
    """Check settings that come from flags or arguments, which messages name with `prefix`."""
    try:
        return schema.model_validate(_plain(data))
    except ValidationError as failure:
        raise InputError(*(fault.opened_by(prefix) for fault in explain(schema, data, failure))) from None


def _read(scenario: ScenarioLike, overrides: Overrides) -> tuple[dict[str, Any], Path]:
    if isinstance(scenario, Document | Mapping):
        data = _plain(scenario)
        folder = getattr(scenario, "_folder", Path())
    elif isinstance(scenario, str | os.PathLike):
        data = _plain(read_toml(Path(scenario)))
        folder = Path(scenario).parent
    else:
        raise InputError(f"A scenario is a path, a dictionary or a Scenario, not {type(scenario).__name__}.")
    override(data, {key: _plain(value) for key, value in (overrides or {}).items()})
    return data, folder.absolute()


def _check(schema: type[Whole], data: dict[str, Any], folder: Path) -> Whole:
    if ("vehicle" in data) != (schema is CarScenario):
        raise InputError(
            "This scenario has a [vehicle], so it is one for ev-life or v2g."
            if "vehicle" in data
            else 'This scenario has no [vehicle]. Add one, with model = "nissan-leaf-40" or battery_kwh = 40.'
        )
    checked, faults = _validate(schema, data, folder)
    checked._folder = folder
    faults += [problem for problem in checked._problems() if not _follows_from(problem, faults)]
    if faults:
        raise InputError(*faults)
    return checked


def sizing_scenario(scenario: ScenarioLike, overrides: Overrides = None) -> Scenario:
    """Do as `load_scenario`, but refuse a scenario that is not a site's."""
    return _check(Scenario, *_read(scenario, overrides))


def car_scenario(scenario: ScenarioLike, overrides: Overrides = None) -> CarScenario:
    """Do as `load_scenario`, but refuse a scenario that is not a car's."""
    return _check(CarScenario, *_read(scenario, overrides))


def load_scenario(scenario: ScenarioLike, overrides: Overrides = None) -> Scenario | CarScenario:
    """Check a TOML file, a dictionary of the same shape or a scenario, after applying `overrides`.

    `overrides` maps dotted keys to values, as in ``{"pv.kwp": 3.6, "load.file": series}``; None removes a
    key or a section. One with a ``[vehicle]`` is a `CarScenario`. Raises `InputError` with every problem found.
    """
    data, folder = _read(scenario, overrides)
    if "vehicle" in data:
        return _check(CarScenario, data, folder)
    return _check(Scenario, data, folder)
