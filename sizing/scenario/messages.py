"""Say what pydantic found wrong in the scenario's own terms: the key, the value, and what to do."""

import json
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from models.ageing import MAKERS
from sizing.errors import InputProblem, closest, suggest
from sizing.scenario.ageing import DEFAULT_MODEL, parameters

_RULES = {
    "greater_than": "must be above {gt:g}.",
    "greater_than_equal": "must be at least {ge:g}.",
    "less_than": "must be below {lt:g}.",
    "less_than_equal": "must be at most {le:g}.",
    "finite_number": "must be a finite number.",
    "float_type": "must be a number, with no quotes and no unit.",
    "int_type": "must be a whole number, with no quotes and no decimals.",
    "bool_type": "must be true or false, with no quotes.",
    "string_type": "must be text in quotes.",
    "list_type": "must be a list in square brackets.",
    "model_type": "must be a section, with its keys under its name in square brackets.",
    "too_short": "must hold at least {min_length}.",
    "too_long": "must hold at most {max_length}.",
    "value_error": "{error}",
}


def shown(value: object, width: int = 80) -> str:
    """Write a value much as TOML spells it."""
    if isinstance(value, BaseModel):
        value = value.model_dump()
    if isinstance(value, dict):
        text = (
            "{ " + ", ".join(f"{key} = {shown(item, width)}" for key, item in value.items() if item is not None) + " }"
        )
    elif isinstance(value, list):
        text = "[" + ", ".join(shown(item, width) for item in value[:width]) + "]"
    elif isinstance(value, float):
        text = f"{value:.12g}"
    else:
        text = json.dumps(value, ensure_ascii=False, default=lambda other: f"<{type(other).__name__}>")
    return text if len(text) <= width else text[: width - 3] + "..."


def _sections_in(kind: Any) -> list[type[BaseModel]]:
    """Return the sections within an annotation, however they are wrapped in lists and unions."""
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return [kind]
    return [section for inner in get_args(kind) for section in _sections_in(inner)]


def sections(schema: type[BaseModel]) -> dict[str, type[BaseModel]]:
    """Return the class of each section of a scenario, by its name."""
    return {name: found[0] for name, field in schema.model_fields.items() if (found := _sections_in(field.annotation))}


def literals_in(kind: Any) -> list[Any]:
    """Return the named values that an annotation allows, such as the strategies of a generator."""
    if get_origin(kind) is Literal:
        return list(get_args(kind))
    return [value for inner in get_args(kind) for value in literals_in(inner)]


def _tables_at(schema: type[BaseModel], data: dict[str, Any], parents: list[str]) -> list[type[BaseModel]]:
    """Return each form that the table under the keys `parents` may take."""
    tables = [schema]
    if "ageing" in parents:
        tables = [parameters(data[parents[0]]["ageing"].get("model", DEFAULT_MODEL))]
        parents = parents[parents.index("ageing") + 1 :]
    for name in parents:
        kinds = [table.model_fields[name].annotation for table in tables if name in table.model_fields]
        tables = [section for kind in kinds for section in _sections_in(kind)] or tables
    return tables


def _choices_at(schema: type[BaseModel], data: dict[str, Any], path: list[str]) -> list[str]:
    """Return the names that the key at `path` takes."""
    *parents, key = path
    if path[-2:] == ["ageing", "model"]:
        return list(MAKERS)
    kinds = [
        table.model_fields[key].annotation for table in _tables_at(schema, data, parents) if key in table.model_fields
    ]
    return list(dict.fromkeys(name for kind in kinds for name in literals_in(kind)))


def _unknown_key(schema: type[BaseModel], data: dict[str, Any], path: list[str], found: object) -> InputProblem:
    *parents, key = path
    known = sections(schema)
    choices = list(_tables_at(schema, data, parents)[0].model_fields)
    homes = [f"[{name}]" for name, section in known.items() if key in section.model_fields]
    meant = closest(key, choices)
    advice = suggest(key, choices)
    if homes and len(parents) < 2 and not (meant and meant.startswith(key)):
        advice = f"It belongs under {' or '.join(homes)}." + (f" {advice}" if meant else "")
    dotted = ".".join(path)
    subject = f"[{dotted}]: no such section" if isinstance(found, dict) and not parents else ""
    subject = subject or f"{dotted} = {shown(found)}: no such key"
    return InputProblem(f"{subject}. {advice}", (dotted, ".".join([*parents, meant or key])))


def _rule(error: ErrorDetails, key: str, choices: list[str]) -> str:
    context = error.get("ctx", {})
    found = error["input"]
    if error["type"] == "literal_error":
        if len(choices) == 1 and not closest(found, choices):
            return f'not known. The only name it takes is "{choices[0]}", and a number has no quotes.'
        return f"not known. {suggest(found, choices)}"
    rule = _RULES.get(error["type"], "").format(**context) or f"{error['msg']}."
    ceiling = context.get("le", context.get("lt", 2))
    if 0 < ceiling <= 1 and 0 < found / 100 <= ceiling and not key.endswith("_s"):
        rule += f" It is a fraction: for {found:g} %, write {found / 100:g}."
    elif "ge" in context or "gt" in context:
        rule += " Check its sign and its unit."
    elif "le" in context or "lt" in context:
        rule += " Check its unit."
    return rule


def explain(schema: type[BaseModel], data: dict[str, Any], failure: ValidationError) -> Iterator[InputProblem]:
    """Yield a problem for each error that pydantic found."""
    for error in failure.errors():
        # A location also holds the tags of union members, which are no keys.
        unknown = error["type"] == "extra_forbidden"
        path = [part for part in error["loc"][: -1 if unknown else None] if str(part).isidentifier()]
        if unknown:
            yield _unknown_key(schema, data, [*map(str, path), str(error["loc"][-1])], error["input"])
            continue
        key = ".".join(map(str, path))
        if error["type"] == "missing":
            hint = "Write a range like { min = 1, max = 5, step = 1 }." if "<range>" in error["loc"] else "Add it."
            yield InputProblem(f"{key} is missing. {hint}", (key,))
        else:
            choices = _choices_at(schema, data, list(map(str, path))) if error["type"] == "literal_error" else []
            yield InputProblem(f"{key} = {shown(error['input'])}: {_rule(error, key, choices)}", (key,), choices)
