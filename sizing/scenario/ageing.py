"""The `ageing` key: a model's name, or a table that also overrides its parameters."""

import json
from functools import cache, lru_cache
from inspect import signature
from typing import Annotated, Any, Literal, get_type_hints

from pydantic import AfterValidator, BaseModel, ConfigDict, PlainValidator, create_model

from models.ageing import CALIBRATED, MAKERS, MODELS
from models.ageing.interface import AgeingModel
from models.ageing.spread import MEASURED, Spread
from sizing.errors import suggest
from sizing.scenario.values import Section

DEFAULT_MODEL = "naumann-lfp"


@cache
def parameters(name: str) -> type[Section]:
    """Return the schema of one model's table, taken from the model's own fields and bounds."""
    declared = MAKERS[name].parameters
    kinds = get_type_hints(declared, include_extras=True)
    fields: dict[str, Any] = {key: (kinds[key], each.default) for key, each in signature(declared).parameters.items()}
    return create_model(name, __base__=Section, model=(str, name), **fields)


def _named() -> type[BaseModel]:
    names: Any = Literal[tuple(MAKERS)]
    return create_model("Named", __config__=ConfigDict(extra="allow"), model=(names, DEFAULT_MODEL))


def _complete(value: object) -> dict[str, Any]:
    table = value if isinstance(value, dict) else {"model": value}
    name = _named().model_validate(table).model_dump()["model"]
    table = parameters(name).model_validate(table).model_dump()
    ageing_model(table)  # It checks what the bounds cannot.
    return table


Ageing = Annotated[dict[str, Any], PlainValidator(_complete)]
"""Once it is checked, this is always the whole table."""


def ageing_model(table: dict[str, Any]) -> AgeingModel:
    """Make the model that a checked table describes."""
    return _made(json.dumps(table))


@lru_cache(maxsize=32)
def _made(table_json: str) -> AgeingModel:
    """Make a model once for each table, since some fit their dead bands when they are made."""
    table = json.loads(table_json)
    return MAKERS[table.pop("model")](**table)


def like(table: dict[str, Any], name: str) -> dict[str, Any]:
    """Return the table of the model `name`, with the same end of life. For the same model, `table` itself."""
    shared = {key: table[key] for key in ("end_of_life_soh",) if key in table and key in parameters(name).model_fields}
    return table if name == table["model"] else {"model": name, **shared}


def _with_defaults(table: dict[str, Any]) -> dict[str, Any]:
    return parameters(table["model"])().model_dump() | table


def changed_law(table: dict[str, Any]) -> list[str]:
    """Return the parameters that make it another law than the model's own.

    A datasheet's end of life is part of its law.
    """
    name = table["model"]
    free = () if name == "datasheet" else ("end_of_life_soh",)
    return [
        key for key, own in _with_defaults({"model": name}).items() if key not in free and table.get(key, own) != own
    ]


def life_spread(table: dict[str, Any]) -> Spread | None:
    """Return the factors from this table's life to a true one, or None where nothing measured says what they are."""
    if table["model"] != CALIBRATED:
        return None if changed_law(table) else MEASURED.get(table["model"])
    whole = _with_defaults(table)
    low = whole["life_factor_low"]
    high = whole["life_factor_high"]
    return Spread(low, 1.0, high) if low < high else None


def with_life_factor(table: dict[str, Any], factor: float) -> dict[str, Any]:
    """Return the same model, ageing so that on the same use it lasts `factor` times as long.

    Only values change, so the same compiled kernel runs it. Ask `life_spread` of `table`, not of the result.
    """
    whole = _with_defaults(table)
    return whole | MAKERS[table["model"]].stretch(whole, factor)


def _known(name: str) -> str:
    if name not in MODELS:
        raise ValueError(f"not known. {suggest(name, MODELS)}")
    return name


ModelName = Annotated[str, AfterValidator(_known)]
