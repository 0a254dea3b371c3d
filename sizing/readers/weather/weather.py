"""Every weather format is read into a `Weather`. The checks that all formats share are here too."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import tzinfo

import numpy as np
import pandas as pd

from sizing.errors import InputError
from sizing.readers.globe import check_position
from sizing.readers.series.recording import Recording, when
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.wording import figure

MAX_JSON_BYTES = 60_000_000
MAX_JSON_VALUES = 4_000_000

_MOST_SUN_MINUTES = 120

COLUMNS = {
    # name: (meaning, lowest and highest possible value)
    "ghi": ("global horizontal irradiance in W/m2", -50, 2000),
    "dni": ("direct normal irradiance in W/m2", -50, 2000),
    "dhi": ("diffuse horizontal irradiance in W/m2", -50, 2000),
    "poa_global": ("irradiance on the array in W/m2", -50, 2000),
    "pv_kw_per_kwp": ("PV output in kW for each kWp", -0.1, 1.6),
    "turbine_kw": ("turbine output in kW", -1e3, 1e9),
    "temp_air": ("air temperature in Celsius", -90, 70),
    "wind_speed": ("wind speed in m/s", 0, 100),
}


@dataclass(frozen=True)
class Weather:
    """The contents of a weather file, whatever its format."""

    recording: Recording
    """It has some of `COLUMNS`."""
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    local_zone: tzinfo | None = None
    """This is the site's standard time, where the file gives it."""
    sun_minutes: float | None = None
    """The irradiance belongs this far into each step. None is the middle."""
    wind_height_m: float = 10.0
    pv_kwp: float = 1.0
    """This is the size of the array whose output the file gave."""
    altitude_m: float | None = None

    def sun_times(self, starts: pd.DatetimeIndex) -> pd.DatetimeIndex:
        """Return the times at which the sun is placed, for the steps with these starts."""
        minutes = self.recording.step_minutes / 2 if self.sun_minutes is None else self.sun_minutes
        return starts + pd.Timedelta(seconds=round(minutes * 60))

    def where_is_it(self) -> str:
        """Ask for the position that the file does not give."""
        return f"{self.recording.name} does not say where it is. Set weather.latitude_deg and weather.longitude_deg."

    def site_altitude_m(self) -> float | None:
        """Return the file's altitude, or else that on pvlib's map, whose cells are about 9 km wide."""
        if self.altitude_m is not None and -450 <= self.altitude_m <= 8900:
            return self.altitude_m
        if self.latitude_deg is None or self.longitude_deg is None:
            return None
        from pvlib.location import lookup_altitude

        return float(lookup_altitude(self.latitude_deg, (self.longitude_deg + 180) % 360 - 180))

    def mean_temperature_c(self) -> float | None:
        """Return the mean air temperature, if the file has any."""
        values = np.asarray(self.recording.data.get("temp_air", []), dtype=float)
        return float(values[np.isfinite(values)].mean()) if np.isfinite(values).any() else None


Reader = Callable[[File, Options], Weather]


@contextmanager
def parsing(source: File, format: str) -> Iterator[None]:
    """Turn the failures of a parser that takes a format only as it was downloaded into one message."""
    try:
        yield
    except InputError:
        raise
    except (
        ValueError,
        LookupError,
        TypeError,
        AttributeError,
        StopIteration,
        ArithmeticError,
        RecursionError,
    ):
        raise InputError(
            f"{source.name} looks like {format}, but is cut short or altered. Download it again."
        ) from None


def json_text(source: File) -> str:
    """Return the text of a JSON file, within limits.

    Once parsed, a value can take a hundred times the bytes that it has in the file.
    """
    advice = "Download it as CSV."
    text = source.text_within(MAX_JSON_BYTES, advice)
    if sum(map(text.count, ",[{")) > MAX_JSON_VALUES:
        raise InputError(f"{source.name} passes the limit of {MAX_JSON_VALUES:,} values in JSON. {advice}")
    return text


def refuse_impossible(weather: Weather) -> None:
    """Refuse a position, a time offset or a value that weather cannot have."""
    name = weather.recording.name
    check_position(name, weather.latitude_deg, weather.longitude_deg)
    if not abs(weather.sun_minutes or 0) <= _MOST_SUN_MINUTES:
        raise InputError(f"{name} has an irradiance time offset of more than two hours. Download it again.")
    for column, values in weather.recording.data.items():
        meaning, lowest, highest = COLUMNS[str(column)]
        wrong = values[np.isfinite(values) & ~values.between(lowest, highest)]
        if len(wrong):
            raise InputError(
                f"{name} has {figure(wrong.iloc[0], 5)} at {when(wrong.index[0])}, which cannot be {meaning}. "
                "Put the unit in the column's name, or empty the cell if it is a fault."
            )
