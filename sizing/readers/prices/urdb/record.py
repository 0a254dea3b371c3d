"""Read one URDB record's fields, from either of OpenEI's layouts, with the checks that all of them get."""

import json
import re
from typing import Any, NoReturn

import numpy as np

from models.tariff import MONTHS, Ints
from sizing.errors import InputError
from sizing.notices import Code, Notice
from sizing.readers.table.source import File
from sizing.wording import figure

MAX_BYTES = 5_000_000
MAX_DEPTH = 20

KEY = "prices.urdb"
_MOST_PERIODS = 300
_MOST_TIERS = 50
_API_ENDINGS = {
    "strux$": "structure",
    "sched$": "schedule",
    "keyvals$": "attrs",
    "(?<=flatdemand|demandrate)units$": "unit",
}
STRUCTURES = ("energyratestructure", "demandratestructure", "flatdemandstructure")

TARIFF_INTERPRETED = Code("tariff-interpreted", "A URDB record leaves something open, and the likeliest is taken.")


def _depth(text: str) -> int:
    brackets = re.sub(r'"(?:[^"\\]|\\.)*+"?|[^"\[\]{}]+', "", text, flags=re.DOTALL)
    opens = np.isin(np.frombuffer(brackets.encode(), dtype=np.uint8), list(b"[{"))
    return int(np.where(opens, 1, -1).cumsum().max(initial=0))


def _parsed(text: str, name: str) -> Any:
    if _depth(text) > MAX_DEPTH:
        raise InputError(
            f"{name} is nested more than {MAX_DEPTH} levels deep, so it is no URDB record. "
            "Download the tariff from OpenEI."
        )
    try:
        return json.loads(text, parse_int=float)
    except json.JSONDecodeError as error:
        raise InputError(
            f"{name}, line {error.lineno}, column {error.colno}: this is not JSON ({error.msg}). "
            f"{KEY} takes a tariff from OpenEI's Utility Rate Database, saved as JSON.",
            keys=[KEY],
        ) from None


def _as_in_the_api(key: str, value: Any) -> tuple[str, Any]:
    """Respell a field as OpenEI's API has it.

    OpenEI's download of the whole database spells its fields in another way, and wraps each period's tiers.
    """
    key = key.lower()
    for pattern, ending in _API_ENDINGS.items():
        key = re.sub(pattern, ending, key)
    if isinstance(value, list) and all(isinstance(each, dict) for each in value):
        if key.endswith("structure"):
            value = [next((each[name] for name in each if name.endswith("Tiers")), each or []) for each in value]
        elif key.endswith("attrs"):
            value = [{str(each["key"]): each.get("val")} if "key" in each else each for each in value]
    return key, value


def _only_record(source: File) -> dict[str, Any]:
    found = _parsed(source.text_within(MAX_BYTES, "Save only one tariff."), source.name)
    if isinstance(found, str):
        found = _parsed(found, source.name)
    if isinstance(found, dict):
        found = found.get("items", found)
    if isinstance(found, list) and len(found) != 1:
        raise InputError(f"{source.name} holds {len(found):,} items, where one tariff is needed. Save only yours.")
    record = found[0] if isinstance(found, list) else found
    fields = dict(_as_in_the_api(*field) for field in record.items()) if isinstance(record, dict) else {}
    if not any(fields.get(key) for key in STRUCTURES):
        raise InputError(
            f"{source.name} is no whole URDB record: it has no energyratestructure. "
            "Download the tariff from OpenEI's API with detail=full."
        )
    return {key: value for key, value in fields.items() if value not in (None, "", [])}


def has_amount(value: Any) -> bool:
    """Return whether a field holds any number but zero, or any text that quotes one."""
    if isinstance(value, dict):
        return any(has_amount(item) for key, item in value.items() if key not in ("max", "unit"))
    if isinstance(value, list):
        return any(map(has_amount, value))
    if isinstance(value, str):
        # A bare digit is the number of a period, which many records note among their remarks.
        return bool(re.search(r"[1-9]", value)) and not re.fullmatch(r"\s*\d\s*", value)
    return isinstance(value, float) and value != 0


class UrdbRecord:
    """One record's fields. Each method refuses what it cannot read, and notes what it has to assume."""

    def __init__(self, source: File) -> None:
        self.name = source.name
        self.fields = _only_record(source)
        self.notices: list[Notice] = []

    def refuse(self, problem: str) -> NoReturn:
        """Raise an error about the record."""
        raise InputError(f"{self.name}: {problem}. Correct the record from the utility's own tariff sheet.")

    def assume(self, what: str) -> None:
        """Note something that the record leaves open."""
        self.notices.append(
            TARIFF_INTERPRETED(f"{self.name}: {what}. Check that against the utility's tariff sheet.", KEY)
        )

    def number(self, value: Any, place: str, most: float = 1e9) -> float:
        """Return a value as a number no larger than `most`. `place` names it in an error."""
        if isinstance(value, str) and re.fullmatch(r"-?\d*\.?\d+", value.strip()):
            value = float(value)
        if not isinstance(value, float) or not abs(value) <= most:
            self.refuse(f"{place} is {json.dumps(value)[:40]}, which is not a number that it can take")
        return value

    def amount(self, key: str) -> float:
        """Return a field's number, or zero if the field is missing."""
        return self.number(self.fields.get(key, 0.0), key)

    def listed(self, value: Any, place: str, length: int, of: str) -> list[Any]:
        """Return a value that must be a list of this length."""
        if value is None:
            self.refuse(f"{place} is missing")
        if not isinstance(value, list) or len(value) != length:
            found = f", and has {len(value)}" if isinstance(value, list) else ""
            self.refuse(f"{place} needs a list of {length} {of}{found}")
        return value

    def structure(self, key: str) -> list[list[dict[str, Any]]]:
        """Return a rate structure, as the tiers of each period."""
        periods = self.fields[key]
        if not isinstance(periods, list) or len(periods) > _MOST_PERIODS:
            self.refuse(f"{key} needs a list of up to {_MOST_PERIODS} periods")
        for number, tiers in enumerate(periods):
            if not isinstance(tiers, list) or len(tiers) > _MOST_TIERS or not all(isinstance(t, dict) for t in tiers):
                self.refuse(f'{key}[{number}] needs a list of up to {_MOST_TIERS} tiers such as {{"rate": 0.1}}')
        return [[{k: v for k, v in tier.items() if v not in (None, "")} for tier in tiers] for tiers in periods]

    def periods(self, values: Any, place: str, length: int, of: str, structure: str) -> list[int]:
        """Return a list of periods' numbers, each of which `structure` must have."""
        count = len(self.fields[structure])
        numbers = [
            self.number(each, f"{place}[{at}]") for at, each in enumerate(self.listed(values, place, length, of))
        ]
        for at, number in enumerate(numbers):
            if number not in range(count):
                self.refuse(
                    f"{place}[{at}] names period {figure(number)}, but {structure} has only periods 0 to {count - 1}"
                )
        return [int(number) for number in numbers]

    def timetable(self, kind: str) -> Ints:
        """Return the "energy" or the "demand" period of each month, weekday and minute."""
        days = []
        for key in (f"{kind}weekdayschedule", f"{kind}weekendschedule"):
            months = enumerate(self.listed(self.fields.get(key), key, MONTHS, "months"))
            days.append([self.periods(row, f"{key}[{at}]", 24, "hours", f"{kind}ratestructure") for at, row in months])
        return np.stack([days[0]] * 5 + [days[1]] * 2, axis=1).repeat(60, axis=2)
