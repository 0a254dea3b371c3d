"""What every study returns, and how its fields go into JSON and files. docs/commands.md describes them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar

import pandas as pd

from sizing.encoding import plain
from sizing.notices import Notice, by_rank
from sizing.scenario.car import CarScenario
from sizing.scenario.site import Scenario

NOT_IN_JSON = {"json": "left out"}
SPREAD_IN_JSON = {"json": "spread"}
"""The own keys of a field with this metadata stand beside the result's others."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Result:
    """The answer of a study. Its fields become the keys of its JSON, and its tables become CSV files."""

    command: ClassVar[str]
    advises_a_design: ClassVar[bool] = False
    """Such a result has its warnings in the order of their rank."""
    warnings: tuple[Notice, ...]
    provenance: Mapping[str, Any] = field(repr=False)
    """The versions, the scenario with every default, and a hash of each input."""

    def __post_init__(self) -> None:
        if self.advises_a_design:
            object.__setattr__(self, "warnings", tuple(by_rank(self.notices)))

    @property
    def notices(self) -> tuple[Notice, ...]:
        """The warnings in the same order, each with its `code`, `key` and `message`."""
        return tuple(each if isinstance(each, Notice) else Notice(each) for each in self.warnings)

    def _answer(self) -> dict[str, Any]:
        answer: dict[str, Any] = {}
        for each in fields(self):
            value = getattr(self, each.name)
            how = each.metadata.get("json")
            if how == "spread":
                answer |= value if isinstance(value, dict) else vars(value)
            elif how is None and each.name not in ("warnings", "provenance"):
                answer[each.name] = value
        return answer

    def _document(self) -> dict[str, Any]:
        """Return the JSON object, with its tables still as DataFrames."""
        head = {key: self.provenance[key] for key in ("tool", "version", "format_version")}
        return {
            **head,
            "command": self.command,
            **self._answer(),
            "warnings": [each.message for each in self.notices],
            "notices": [each.to_dict() for each in self.notices],
            **self.provenance,
        }

    def _tables(self) -> dict[str, pd.DataFrame]:
        """Return its own tables, and those of the results that it holds."""
        tables = {name: value for name, value in vars(self).items() if isinstance(value, pd.DataFrame)}
        for inner in (value for value in vars(self).values() if isinstance(value, Result)):
            tables |= {name: table for name, table in inner._tables().items() if name not in tables}
        return tables

    def _texts(self) -> dict[str, str]:
        """Return the other files to save, by name."""
        return {}

    def to_dict(self) -> dict[str, Any]:
        """Return what `--json` prints."""
        document: dict[str, Any] = plain(self._document())
        return document


@dataclass(frozen=True, eq=False, kw_only=True)
class SiteResult(Result):
    """The result of a study of one site."""

    advises_a_design = True
    scenario: Scenario = field(default_factory=Scenario, repr=False, metadata=NOT_IN_JSON)
    """The scenario that was run, with the defaults that follow from other keys and from the files filled in."""


@dataclass(frozen=True, eq=False, kw_only=True)
class CarResult(Result):
    """The result of a study of one car."""

    scenario: CarScenario = field(default_factory=CarScenario, repr=False, metadata=NOT_IN_JSON)
    """The scenario that was run, with all that the car's model gave filled in."""


def numbered(table: pd.DataFrame, column: str) -> pd.DataFrame:
    """Return the table with a first column that counts the rows from 1."""
    return table.set_axis(table.index + 1).rename_axis(column).reset_index()
