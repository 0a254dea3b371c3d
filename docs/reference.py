"""Write the reference pages from the source: `python docs/reference.py`. A test keeps them current."""

import inspect
import pkgutil
from importlib import import_module
from pathlib import Path
from typing import Any, get_origin

from pydantic import BaseModel
from pydantic.fields import FieldInfo

import sizing
from models.ageing import MAKERS
from sizing.notices import Code
from sizing.scenario.ageing import parameters
from sizing.scenario.car import CarScenario
from sizing.scenario.messages import literals_in, sections, shown
from sizing.scenario.sections import FileSection
from sizing.scenario.site import Scenario

SCHEMAS: dict[str, type[BaseModel]] = {"Sizing": Scenario, "Cars": CarScenario}

OPENING = """# Scenario reference

<!-- Written by docs/reference.py from the schemas. -->

A scenario is a TOML file with the unit in each key's name. Unknown keys are refused.

- A number fixes a size. A list, or `{ min = 1, max = 5, step = 1 }`, is searched. The sizes are `capacity_ah` or
  `capacity_kwh`, `soc_min`, `soc_max`, `pv.kwp`, `wind.count`, `generator.kw`, `start_soc`, `setpoint_soc`,
  `inverter.kw`, `reserve_soc`, `charge_to_soc` and `shave_to_kw`. Battery, PV and generator sizes may also be `"auto"`.
- A section that is left out is a part that the system lacks.
- SOC, SOH, rates and efficiencies are fractions.
- `--set pv.kwp=3.6` overrides any key, with a TOML value. Paths start from the scenario's folder, there too.
"""

NOTICES_OPENING = """# Notices

<!-- Written by docs/reference.py from the source. -->

Every result has `warnings`, a list of sentences, and `notices`, a record for each of them in the same order. A record
holds the `message`, the scenario `key` to change (or null), and one of the codes below. A program should pick notices
by their code, which never changes, and not by their words, which may.

| Code | Meaning |
|---|---|
"""


def _choices(kind: Any) -> list[str]:
    return [f"`{shown(each)}`" for each in literals_in(kind)]


def _table(fields: dict[str, FieldInfo]) -> str:
    lines = ["| Key | Default | Meaning |", "|---|---|---|"]
    for key, field in fields.items():
        default = "" if field.is_required() or field.default in (None, "") else f"`{shown(field.default)}`"
        choices = _choices(field.annotation)
        listed = f" Choices: {', '.join(choices)}." if len(choices) > 1 else ""
        lines.append(f"| `{key}` | {default} | {' '.join((field.description or '').split())}{listed} |")
    return "\n".join(lines)


def scenario_page() -> str:
    shared = FileSection.model_fields
    parts = [OPENING, "## Keys beside any `file`", _table(shared)]
    for title, schema in SCHEMAS.items():
        parts.append(f"## {title}")
        for name, section in sections(schema).items():
            if schema is not Scenario and section in sections(Scenario).values():
                parts += [f"### `[{name}]`", "For `v2g`. The keys are as for sizing."]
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
    for name in MAKERS:
        defaults = parameters(name)().model_dump(exclude={"model"})
        rows.append(f"| `{name}` | " + ", ".join(f"`{key} = {shown(value)}`" for key, value in defaults.items()) + " |")
    return "\n\n".join(part.strip() for part in [*parts, "\n".join(rows)] if part) + "\n"


def codes() -> list[Code]:
    """Every one that a module declares. The two modules that run when imported declare none."""
    names = [each.name for each in pkgutil.walk_packages(sizing.__path__, "sizing.")]
    modules = [import_module(name) for name in names if name not in ("sizing.__main__", "sizing.web.main")]
    found = {each for module in modules for each in vars(module).values() if isinstance(each, Code)}
    return sorted(found, key=lambda code: code.name)


def notices_page() -> str:
    return NOTICES_OPENING + "".join(f"| `{code.name}` | {code.meaning} |\n" for code in codes())


PAGES = {"scenario.md": scenario_page, "notices.md": notices_page}

if __name__ == "__main__":
    for file_name, write in PAGES.items():
        Path(__file__).with_name(file_name).write_text(write(), encoding="utf-8")
