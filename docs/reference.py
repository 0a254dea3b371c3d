"""Write docs/scenario.md from the schemas: `python docs/reference.py`. A test keeps the page current."""

import inspect
from pathlib import Path
from typing import Any, Literal, get_args, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from models.ageing import MODELS
from sizing.scenario.ageing import parameters
from sizing.scenario.car import CarScenario
from sizing.scenario.messages import sections, shown
from sizing.scenario.schema import FileSection, Scenario

PAGE = Path(__file__).with_name("scenario.md")
SCHEMAS: dict[str, type[BaseModel]] = {"Sizing": Scenario, "Cars": CarScenario}

OPENING = """# Scenario reference

<!-- Written by docs/reference.py from the schemas. -->

A scenario is a TOML file with the unit in each key's name. Unknown keys are refused.

- A number fixes a size. A list, or `{ min = 1, max = 5, step = 1 }`, is searched. The sizes are `capacity_ah` or
  `capacity_kwh`, `soc_min`, `soc_max`, `pv.kwp`, `wind.count` and `generator.kw`.
- A section that is left out is a part that the system lacks.
- SOC, SOH, rates and efficiencies are fractions.
- `--set pv.kwp=3.6` overrides any key, with a TOML value. Paths start from the scenario's folder, there too.
"""


def _choices(kind: Any) -> list[str]:
    if get_origin(kind) is Literal:
        return [f"`{shown(each)}`" for each in get_args(kind)]
    return [choice for inner in get_args(kind) for choice in _choices(inner)]


def _table(fields: dict[str, FieldInfo]) -> str:
    lines = ["| Key | Default | Meaning |", "|---|---|---|"]
    for key, field in fields.items():
        default = "" if field.is_required() or field.default in (None, "") else f"`{shown(field.default)}`"
        choices = _choices(field.annotation)
        listed = f" Choices: {', '.join(choices)}." if len(choices) > 1 else ""
        lines.append(f"| `{key}` | {default} | {' '.join((field.description or '').split())}{listed} |")
    return "\n".join(lines)


def page() -> str:
    shared = FileSection.model_fields
    parts = [OPENING, "## Keys beside any `file`", _table(shared)]
    for title, schema in SCHEMAS.items():
        parts.append(f"## {title}")
        for name, section in sections(schema).items():
            if schema is not Scenario and section in sections(Scenario).values():
                parts += [f"### `[{name}]`", "For `v2g`, the house's. The keys are as for sizing."]
                continue
            own = {
                key: field
                for key, field in section.model_fields.items()
                if not (issubclass(section, FileSection) and key in shared)
            }
            heading = f"[[{name}]]" if get_origin(schema.model_fields[name].annotation) is list else f"[{name}]"
            parts += [f"### `{heading}`", inspect.cleandoc(section.__doc__ or ""), _table(own)]
    parts += ["## Ageing parameters", "Each model's file in `models/ageing/` has the formula that these belong to."]
    rows = ["| Model | Parameters and their defaults |", "|---|---|"]
    for name in MODELS:
        defaults = parameters(name)().model_dump(exclude={"model"})
        rows.append(f"| `{name}` | " + ", ".join(f"`{key} = {shown(value)}`" for key, value in defaults.items()) + " |")
    return "\n\n".join(part.strip() for part in [*parts, "\n".join(rows)] if part) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
