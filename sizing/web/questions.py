"""Which keys a problem or a notice is about, and the answers that a reader's question can have."""

import re
from contextlib import suppress
from typing import Any, get_args

from pydantic import BaseModel

from sizing.errors import InputError, InputProblem
from sizing.notices import Notice
from sizing.readers import meter
from sizing.readers.table.files import locate
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.readers.table.workbook import is_workbook, sheet_names
from sizing.scenario.car import TripSection
from sizing.scenario.generation import WeatherSection
from sizing.scenario.grid import PricesSection
from sizing.scenario.load import LoadSection
from sizing.scenario.messages import literals_in
from sizing.scenario.sections import FileSection
from sizing.web.uploads import uploads_folder

QUESTIONS = {
    "sheet": "Which sheet holds the data?",
    "column": "Which series should be read?",
    "unit": "What is the file's unit?",
    "decimal": "Which mark stands before the decimals?",
    "date_order": "Does the day or the month come first in a date?",
    "timezone": "In which time zone are the file's times?",
    "stamps": "Does a time mark the start or the end of its interval?",
    "step_minutes": "How many minutes lie between two rows?",
    "cumulative": "Is it a meter's running total?",
    "fill": "What should fill the gaps: repeat the nearest days, or zero?",
}
"""Each question stands under the key beside `file` that holds its answer."""
_SCHEMAS: dict[str, type[BaseModel]] = {
    "weather": WeatherSection,
    "load": LoadSection,
    "prices": PricesSection,
    "trips.0": TripSection,
}


def keys_of(message: InputProblem | Notice) -> list[str]:
    """Return the keys that a problem or a notice is about, as a draft spells them."""
    given = message.keys if isinstance(message, InputProblem) else [message.key] if message.key else []
    # A flag stands for the argument of that name, and the pages edit only the first trip.
    keys = [key.removeprefix("--").replace("-", "_") for key in given]
    return [re.sub(r"^trips\.(1\.)?(?=[a-z])", "trips.0.", key) for key in keys]


def choices_of(schema: type[BaseModel], name: str) -> list[Any]:
    """Return all the values that a key takes. None are listed for a number or for free text."""
    if name not in schema.model_fields:
        return []
    kind = schema.model_fields[name].annotation
    return [True, False] if bool in (kind, *get_args(kind)) else literals_in(kind)


def takes(section: str, setting: str) -> bool:
    """Return whether a section has this key."""
    return setting in _SCHEMAS.get(section, FileSection).model_fields


def answers(section: str, setting: str, given: dict[str, Any]) -> list[Any]:
    """List the answers that `setting` can have beside a file, where the reader has offered none.

    `given` holds the file's name and the answers so far.
    """
    if setting not in ("sheet", "column"):
        return choices_of(_SCHEMAS.get(section, FileSection), setting)
    with suppress(InputError):
        source = File(locate(str(given["file"]), uploads_folder()), given["file"], given.get("sheet"))
        if setting == "sheet":
            return sheet_names(source.content, source.name) if is_workbook(source.content) else []
        if section == "load":
            options = Options("", decimal=given.get("decimal"), date_order=given.get("date_order"))
            return [
                channel.label for channel in meter.contents_of(source, options).channels
            ] or source.table.numeric_labels()
        return source.table.numeric_labels()
    return []
