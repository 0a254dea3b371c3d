"""The readers are told what the user has said about a file through `Options`."""

from dataclasses import dataclass
from datetime import UTC, tzinfo


@dataclass(frozen=True)
class Options:
    """The settings with which one file is read. None leaves a setting to the reader."""

    prefix: str
    """Messages put this before a setting's name: "load." in a scenario, "--" on the command line."""
    column: str | None = None
    unit: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    stamps: str | None = None
    fill: str | None = None
    cumulative: bool | None = None
    latitude_deg: float | None = None
    longitude_deg: float | None = None
    zone: tzinfo | None = None
    """The user has stated it for this file. It beats what the file's header or format says."""
    local_zone: tzinfo = UTC
    """This is the site's clock, for stamps of which nothing else is known."""
    follows_clock: bool = False
    """Days that all have 24 hours are read on the clock if it is true, and else in standard time."""
    more_columns: tuple[str, ...] = ()
    """These are named after `column`, to be added to it."""
    step_minutes: float | None = None
    """This is the step of rows that have no times."""
    dc_volts: float | None = None
    """A list of appliances that gives amps, and no volts, is read at this voltage."""

    @property
    def columns(self) -> tuple[str, ...]:
        """The columns that the user has named."""
        return () if self.column is None else (self.column, *self.more_columns)

    def key(self, setting: str) -> str:
        """Return a setting's name as the user writes it, such as "load.date_order" or "--date-order"."""
        return self.prefix + (setting.replace("_", "-") if self.prefix == "--" else setting)
