"""The kinds of value that scenario keys take."""

import ast
import inspect
import re
import sys
from collections.abc import Callable
from datetime import datetime, timedelta, timezone, tzinfo
from decimal import Decimal
from functools import cache
from itertools import pairwise
from typing import Annotated, Any, Final, Generic, Literal, Self, TypeVar
from zoneinfo import ZoneInfo, available_timezones

import pandas as pd
from pydantic import AfterValidator, BaseModel, ConfigDict, Discriminator, Field, PlainValidator, Tag, model_validator

from sizing.errors import closest
from sizing.readers.table.calendar import hour_of, minutes_of, weekdays_of

MAX_VALUES = 100_000


Rate = Annotated[float, Field(gt=-0.5, lt=1)]
Celsius = Annotated[float, Field(ge=-60, le=80)]


Money = Annotated[float, Field(ge=-1e6, le=1e6)]
Kw = Annotated[float, Field(ge=0, le=1e6)]


@cache
def _key_docstrings(module: str) -> dict[tuple[str, str], str]:
    """Return the docstrings under the fields in a module's source, by the names of the class and the field."""
    try:
        source = inspect.getsource(sys.modules[module])
    except (KeyError, OSError, TypeError):  # The source is not at hand, as in a frozen program.
        return {}
    found = {}
    for section in (each for each in ast.parse(source).body if isinstance(each, ast.ClassDef)):
        for pair in pairwise(section.body):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(value=ast.Constant(value=str(text))):
                    found[section.name, key] = inspect.cleandoc(text)
    return found


class Section(BaseModel):
    """A table of a scenario. It is frozen, converts no types, and refuses a key that it does not know."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)

    @classmethod
    def __pydantic_init_subclass__(cls, **keywords: Any) -> None:
        """Make each key's docstring its description.

        pydantic can do that too, but it parses a file anew for each class, which slows the start of every command.
        """
        super().__pydantic_init_subclass__(**keywords)
        if cls.__module__.startswith("sizing.scenario."):
            docstrings = _key_docstrings(cls.__module__)
            for key, field in cls.model_fields.items():
                field.description = docstrings.get((cls.__name__, key), field.description)


Amount = Annotated[float, Field(ge=0, le=1e15)]
Positive = Annotated[float, Field(gt=0, le=1e15)]
Count = Annotated[int, Field(ge=0, le=1_000_000)]
Fraction = Annotated[float, Field(ge=0, le=1)]
Efficiency = Annotated[float, Field(ge=0.1, le=1)]
Life = Annotated[float, Field(ge=0.1, le=100)]

Number = TypeVar("Number")


class Range(Section, Generic[Number]):
    """The values from `min` in steps of `step`, up to `max` where a step lands on it."""

    min: Number
    max: Number
    step: Number

    def _decimals(self) -> tuple[Decimal, Decimal, int]:
        # Decimal arithmetic makes 0.8 + 2 x 0.2 exactly the 1.2 that the user would write.
        first, last, step = (Decimal(repr(number)) for number in (self.min, self.max, self.step))
        if step <= 0 or last < first:
            raise ValueError("max must be at least min, and step above 0.")
        return first, step, int((last - first) / step + Decimal("1e-9")) + 1

    @model_validator(mode="after")
    def _is_not_endless(self) -> Self:
        if self._decimals()[2] > MAX_VALUES:
            raise ValueError(f"that is more than {MAX_VALUES:,} values. Take a larger step.")
        return self

    def values(self) -> list[float]:
        """Return all of its values."""
        first, step, count = self._decimals()
        return [float(first + index * step) for index in range(count)]


def _form(value: object) -> str:
    return "<range>" if isinstance(value, dict | Range) else "<list>" if isinstance(value, list) else "<one>"


Searched = Annotated[
    Annotated[Number, Tag("<one>")]
    | Annotated[list[Number], Field(min_length=1, max_length=MAX_VALUES), Tag("<list>")]
    | Annotated[Range[Number], Tag("<range>")],
    Discriminator(_form),
]
"""A number fixes a size. A list or a range is searched."""

AUTO: Final = "auto"
Sized = Annotated[
    Annotated[Literal["auto"], Tag("<auto>")] | Annotated[Searched[Amount], Tag("<given>")],
    Discriminator(lambda value: "<auto>" if isinstance(value, str) else "<given>"),
]
"""A size whose range may also be left to the search."""


def values_of(size: float | list[Any] | Range[Any] | Literal["auto"]) -> list[float]:
    """Return the values of a size in rising order, each once. An automatic size has none until the site is known."""
    if isinstance(size, str):
        return []
    if isinstance(size, Range):
        return size.values()
    return sorted({float(value) for value in (size if isinstance(size, list) else [size])})


def _source(value: object) -> object:
    if isinstance(value, pd.Series | pd.DataFrame) or (isinstance(value, str) and value.strip()):
        return value
    if isinstance(value, list) and len(value) >= 12 and all(type(each) in (int, float) for each in value):
        return pd.Series(value, dtype=float)
    raise ValueError("must be a file name in quotes.")


Source = Annotated[Any, PlainValidator(_source)]
"""A file's name, or pandas data or an array in its place."""


def zone(name: str) -> tzinfo:
    """Read an IANA zone, or a fixed offset such as UTC+05:30."""
    if fixed := re.fullmatch(r"(?:UTC|GMT)?([+-])(0?\d|1[0-4])(?::?([0-5][05]))?", name):
        offset = timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return timezone(-offset if fixed[1] == "-" else offset)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        meant = closest(name, sorted(available_timezones()))
        hint = f'Did you mean "{meant}"?' if meant else 'Write it like "Europe/Madrid" or "UTC+05:30".'
        raise ValueError(f"no such time zone. {hint}") from None


def _date(text: str) -> None:
    try:
        datetime.fromisoformat(text)
    except ValueError:
        raise ValueError('write a date like "2025-03-01", or with a time like "2025-03-01 18:00".') from None


def readable_by(parse: Callable[[Any], object]) -> Callable[[Any], Any]:
    """Make a check that a value can be parsed. The value stays as it was written, so that results can echo it."""

    def check(value: Any) -> Any:
        parse(value)
        return value

    return check


ZoneName = Annotated[str, AfterValidator(readable_by(zone))]
Clock = Annotated[str, AfterValidator(readable_by(hour_of))]
Times = Annotated[str, AfterValidator(readable_by(minutes_of))]
Date = Annotated[str, AfterValidator(readable_by(_date))]
Days = Annotated[str | list[str], PlainValidator(readable_by(weekdays_of))]
