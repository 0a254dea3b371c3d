"""The scenario that a visitor is editing, and how its values are spelt in a field."""

import re
import tomllib
from copy import deepcopy
from dataclasses import dataclass, field
from typing import Any

import tomli_w

from sizing.scenario.messages import shown

_DOTTED_KEY = re.compile(r"\b[a-z_]+(?:\.\w+)+")
_WHOLE = 100_000


def spelt(value: Any) -> str:
    """Write a value as it stands in a field."""
    return "" if value is None else value if isinstance(value, str) else shown(value, _WHOLE)


def parsed(text: str) -> Any:
    """Read a number, or whatever else TOML can spell. The rest stays text, for the scenario's checks to judge."""
    text = text.strip()
    try:
        value = tomllib.loads(f"value = {re.sub(r'^(-?)[.](?=[0-9])', lambda sign: sign[1] + '0.', text)}")["value"]
    except (tomllib.TOMLDecodeError, RecursionError):
        return text or None
    return value if isinstance(value, int | float | str | list | dict) and not set("#\n") & set(text) else text


def parsed_list(text: str) -> Any:
    """Read a list such as "6, 7, 8" or "mon, thu". One word, such as "weekdays", is no list."""
    if text.lstrip().startswith("["):
        return parsed(text)
    items = [item for part in text.split(",") if (item := parsed(part)) is not None]
    return items[0] if len(items) == 1 and isinstance(items[0], str) else items or None


@dataclass
class Draft:
    """A scenario that is being edited, and that may still be incomplete or wrong."""

    data: dict[str, Any]
    ways: dict[str, str] = field(default_factory=dict)
    """The way that was chosen, wherever there are several ways to give something."""
    aside: dict[tuple[str, str], dict[str, Any]] = field(default_factory=dict)
    """The values of the ways that were left, in case the visitor comes back."""
    to_do: dict[str, str | None] = field(default_factory=dict)
    """What each step still lacked when it was last seen."""
    called: dict[str, str] = field(default_factory=dict)
    """The name that the page has given each key."""
    offered: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """The choices that a reader has offered with its question, by the key that takes the answer."""

    def reworded(self, message: str) -> str:
        """Return a message with the page's names in place of the keys."""
        text = _DOTTED_KEY.sub(lambda key: self.called.get(key[0], key[0]), message)
        return f"T{text[1:]}" if text.startswith("the ") else text

    @property
    def text(self) -> str:
        return tomli_w.dumps(self.data)

    def sections(self, *names: str) -> dict[str, Any]:
        """Return copies of those of these sections that the draft has."""
        return {name: deepcopy(self.data[name]) for name in names if name in self.data}

    def get(self, key: str) -> Any:
        """Return a copy of a dotted key's value, or None. In a list of trips, 0 is the first."""
        value: Any = self.data
        for name in key.split("."):
            if isinstance(value, list):
                value = value[0] if value and name == "0" else None
            else:
                value = value.get(name) if isinstance(value, dict) else None
        return deepcopy(value)

    def set(self, key: str, value: Any) -> None:
        """Set a dotted key. None removes the key. Unlike with `--set`, no other key gives way."""
        parent, _, name = key.rpartition(".")
        table: Any = self.get(parent) if parent else self.data
        if type(table) is not (list if name == "0" else dict):
            if value is None:
                return
            table = [] if name == "0" else {}
        if name == "0":
            table[:1] = [value]
        elif value is None:
            table.pop(name, None)
        else:
            table[name] = deepcopy(value)
        if parent:
            self.set(parent, table)

    def update(self, values: dict[str, Any]) -> None:
        """Set several dotted keys."""
        for key, value in values.items():
            self.set(key, value)
