"""What the sections are built from: the base of those with checks or with a file, and the checks that many share."""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from sizing.errors import InputProblem
from sizing.notices import IGNORED_KEY, Notice
from sizing.scenario.values import Section, Source, ZoneName

ALTERNATIVES = {
    "battery": ("capacity_ah", "capacity_kwh", "options"),
    "prices": ("file", "tariff", "urdb"),
    "wind": ("turbine", "power_curve"),
    "generator": ("kw", "options"),
    "inverter": ("kw", "options"),
}
"""A section takes only one of these keys."""


class CheckedSection(Section):
    """A section with checks that the types of its keys cannot make."""

    def problems(self) -> Iterator[InputProblem]:
        """Yield what keeps the scenario from running."""
        yield from ()

    def notices(self) -> Iterator[Notice]:
        """Yield notices about settings that run, but may well not be what was meant."""
        yield from ()


def needs(name: str, section: Section, /, **examples: str) -> Iterator[InputProblem]:
    """Yield a problem unless the section has one of the keys in `examples`. Each comes with a value to show."""
    if all(getattr(section, key) is None for key in examples):
        dotted = [f"{name}.{key}" for key in examples]
        lines = " or ".join(f"{key} = {value}" for key, value in examples.items())
        yield InputProblem(f"{dotted[0]} is missing. Under [{name}], add {lines}.", dotted)


def ignored(name: str, section: Section, keys: list[str], why: str) -> Iterator[Notice]:
    """Yield a notice if any of these keys is set, since they do nothing for the reason `why`."""
    if given := [f"{name}.{key}" for key in keys if key in section.model_fields_set]:
        yield IGNORED_KEY(f"{', '.join(given)}: ignored, because {why}.", given[0])


class FileSection(CheckedSection):
    """A section that can name a file, with the keys that say how to read it."""

    file: Source = None
    """The file's path, which starts from the scenario's folder. In Python you may give pandas data in its place."""
    sheet: str | None = None
    """The sheet to read from an xlsx file. It is needed only if several sheets hold data."""
    timezone: ZoneName | None = None
    """The time zone of the file's time stamps, if the file does not say. Unset: `project.timezone`."""
    decimal: Literal[".", ","] | None = None
    """The file's decimal mark. It is needed only if the numbers can be read either way."""
    date_order: Literal["day-first", "month-first"] | None = None
    """Whether 03/04 is 3 April or 4 March. It is needed only if the dates can be read either way."""
    stamps: Literal["start", "end"] | None = None
    """Whether a time stamp marks the start or the end of its interval.

    Unset: the start, unless the file shows otherwise.
    """
    fill: Literal["repeat", "zero"] | None = None
    """How to fill long gaps, codes such as -999 and the rest of a short year: with the nearest like day, or with zeros.

    Unset: such a file is refused.
    """
    step_minutes: Annotated[float, Field(ge=0.01, le=60)] | None = None
    """The minutes from one row to the next, for a file with no times.

    Its rows start on 1 January. Unset: the rows are taken to cover one day or one year.
    """


def column_names(value: object) -> object:
    """Check the value of a key that names one or more columns."""
    names = value if isinstance(value, list) else [value]
    if names and all(type(name) in (str, int) for name in names):
        return value
    raise ValueError("must be a column's name in quotes, its place, or a list of these.")


class SeriesSection(FileSection):
    """A section whose file holds one series among its columns."""

    column: Annotated[str | int | list[str | int], PlainValidator(column_names)] | None = None
    """What to read from `file`, if there is a choice: a column's name, its place counted from 1, or a kind of row.

    For a load or for PV output, a list of these is added up.
    """

    def unused_without_a_file(self, name: str, still_used: tuple[str, ...] = ()) -> Iterator[Notice]:
        """Yield a notice if keys for reading a file are set where there is none."""
        if self.file is None:
            of_any_file = [key for key in FileSection.model_fields if key not in ("file", *still_used)]
            keys = ["column", "unit", "cumulative", "file_kwp", *of_any_file]
            yield from ignored(name, self, keys, f"there is no {name}.file")


def repeated_names(tables: Iterable[Any]) -> list[str]:
    """Return each `name` that several of these tables have, but for its case and the spaces around it."""
    names = [table.name for table in tables]
    folded = [name.strip().casefold() for name in names]
    return list(dict.fromkeys(name for at, name in enumerate(names) if folded[at] in folded[:at]))
