"""The `ageing` key: a model's name, or a table that also overrides its parameters."""

from functools import cache
from typing import Annotated, Any, Literal, get_type_hints

from pydantic import BaseModel, ConfigDict, PlainValidator, create_model

from models.ageing import MODELS
from models.ageing.interface import AgeingModel
from sizing.scenario.values import Section

DEFAULT_MODEL = "naumann-lfp"


@cache
def parameters(name: str) -> type[Section]:
    """The schema of one model's table, taken from the model's own fields and bounds."""
    model: Any = MODELS[name]
    kinds = get_type_hints(model, include_extras=True)
    fields: dict[str, Any] = {key: (kind, model._field_defaults[key]) for key, kind in kinds.items()}
    return create_model(name, __base__=Section, model=(str, name), **fields)


def _named() -> type[BaseModel]:
    names: Any = Literal[tuple(MODELS)]
    return create_model("Named", __config__=ConfigDict(extra="allow"), model=(names, DEFAULT_MODEL))


def _complete(value: object) -> dict[str, Any]:
    table = value if isinstance(value, dict) else {"model": value}
    name = _named().model_validate(table).model_dump()["model"]
    return parameters(name).model_validate(table).model_dump()


Ageing = Annotated[dict[str, Any], PlainValidator(_complete)]
"""Once checked, always the whole table."""


def ageing_model(table: dict[str, Any]) -> AgeingModel:
    return MODELS[table["model"]](**{key: value for key, value in table.items() if key != "model"})
