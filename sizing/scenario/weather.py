"""`[weather]`: the sun, the wind and the air."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from sizing.scenario.files import FileSection
from sizing.scenario.messages import Problem


class Weather(FileSection):
    """The site's weather.

    `file` is a [weather file](weather.md), such as one that `sizing weather` has downloaded. To try the program out, it
    may be "builtin:greensboro" or "builtin:sand-point".
    """

    column: str | list[str] | None = None
    """The columns to read if several hold the same quantity, such as wind at two heights."""
    latitude_deg: Annotated[float, Field(ge=-90, le=90)] | None = None
    """The site's latitude.

    South is negative. A file for a place more than 300 km away is refused. Unset: the file's latitude.
    """
    longitude_deg: Annotated[float, Field(ge=-180, le=180)] | None = None
    """The site's longitude. West is negative. Unset: the file's longitude."""

    def problems(self) -> Iterator[Problem]:
        if self.file is None:
            position = (self.latitude_deg, self.longitude_deg)
            place = "LATITUDE LONGITUDE" if None in position else f"{self.latitude_deg:g} {self.longitude_deg:g}"
            yield Problem(
                f"weather.file is missing. Download your site's weather with `sizing weather {place} --out "
                'site-weather.csv`, and under [weather] add file = "site-weather.csv".',
                ("weather.file",),
            )
