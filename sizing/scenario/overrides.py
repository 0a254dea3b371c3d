"""Change keys of a scenario from outside it, as `--set` does."""

import tomllib
from collections.abc import Iterable, Mapping
from typing import Any

from sizing.errors import InputError
from sizing.scenario.sections import ALTERNATIVES

_SHORT_FOR = {"ageing": "model", "monthly_kwh": "file"}
"""Keys whose plain value stands for a table with that one key."""


def parse_settings(settings: Iterable[str]) -> dict[str, Any]:
    """Read overrides from ``key=value`` texts. A value is TOML; a bare word is text, since shells swallow quotes."""
    overrides = {}
    for setting in settings:
        key, equals, text = (part.strip() for part in setting.partition("="))
        if not (key and equals and text):
            raise InputError(f"--set {setting}: write it as KEY=VALUE, such as --set pv.kwp=3.6.")
        try:
            overrides[key] = tomllib.loads(f"value = {text}")["value"]
        except tomllib.TOMLDecodeError:
            if text[0] in "[{":
                examples = """'pv.kwp=[2, 3]', 'pv.kwp={min=2, max=4, step=1}', 'search.objectives=["npc"]'"""
                raise InputError(f"--set {setting}: the value is not TOML. These are: {examples}.") from None
            overrides[key] = text
    return overrides


def override(data: dict[str, Any], overrides: Mapping[str, Any]) -> None:
    """Set each dotted key in `data`. None removes a key, and a key displaces its alternative."""
    for dotted, value in overrides.items():
        *parents, key = dotted.split(".")
        table = data
        for name in parents:
            inner = table.setdefault(name, {})
            if isinstance(inner, list) and all(isinstance(each, dict) for each in inner) and inner:
                _override_rows(inner, dotted.partition(f"{name}.")[2], value, dotted)
                break
            if not isinstance(inner, dict):
                table[name] = {_SHORT_FOR[name]: inner} if name in _SHORT_FOR else {}
            table = table[name]
        else:
            _set(table, parents, key, value, overrides)


def _displaced_in_load(table: dict[str, Any], key: str, overrides: Mapping[str, Any]) -> list[str]:
    """Return the keys of `[load]` that setting `key` removes.

    A file may be a whole load, or bills that a profile spreads.
    """
    if key == "profile":
        has_a_size = {"annual_kwh", "monthly_kwh"} & {*table, *(each.removeprefix("load.") for each in overrides)}
        return ["appliances", "file", "export_column"] if has_a_size else ["appliances"]
    if key in ("annual_kwh", "monthly_kwh"):
        return ["annual_kwh", "monthly_kwh"]
    if key not in ("file", "appliances"):
        return []
    # A profile's size would rescale the user's own load.
    return ["file", "profile", "appliances", *(["annual_kwh"] if "profile" in table else [])]


def _set(table: dict[str, Any], parents: list[str], key: str, value: Any, overrides: Mapping[str, Any]) -> None:
    section = ".".join(parents)
    rivals = ALTERNATIVES.get(section, ())
    displaced = list(rivals) if key in rivals and value is not None else []
    if section == "load" and value is not None:
        displaced += _displaced_in_load(table, key, overrides)
    for other in displaced:
        if f"{section}.{other}" not in overrides:
            table.pop(other, None)
    table.pop(key, None)
    if value is not None:
        table[key] = value


def _override_rows(rows: list[dict[str, Any]], rest: str, value: Any, dotted: str) -> None:
    """Set a key in a list of tables.

    ``trips.repeats`` is that of every trip, and ``trips.0.repeats`` that of the first.
    """
    first, _, key = rest.partition(".")
    if first.isdecimal() and (int(first) >= len(rows) or not key):
        raise InputError(f"{dotted}: write it like trips.0.repeats, with a number from 0 to {len(rows) - 1}.")
    for row in [rows[int(first)]] if first.isdecimal() else rows:
        override(row, {key if first.isdecimal() else rest: value})
