"""The section `[project]`: the names on the proposal, the span, the money and the clock."""

from pathlib import Path
from typing import Annotated

from pydantic import Field, PlainValidator, ValidationInfo

from sizing.errors import InputError
from sizing.readers.logo import Logo, read_logo
from sizing.scenario.values import Amount, Fraction, Rate, Section, ZoneName


def _logo(file: object, info: ValidationInfo) -> Logo:
    """Read the logo as the scenario is checked, so that no study runs in vain. The context is the scenario's folder."""
    if isinstance(file, Logo):
        return file
    if not isinstance(file, str) or not file.strip():
        raise ValueError("must be a file name in quotes.")
    try:
        return read_logo(file, info.context or Path())
    except InputError as error:
        raise ValueError(str(error)) from None


class ProjectSection(Section):
    """The names on the proposal, the span of the project, its money and its clock."""

    name: str = ""
    """The report's title."""
    client: Annotated[str, Field(max_length=200)] = ""
    """Whom the proposal is for. It may have several lines, such as a name and an address."""
    installer: Annotated[str, Field(max_length=200)] = ""
    """Whom the proposal is from. It may have several lines."""
    logo: Annotated[str, PlainValidator(_logo)] | None = None
    """A PNG, JPEG or SVG file of at most 2 MB, for the head of the proposal."""
    years: Annotated[int, Field(ge=1, le=100)] = 25
    """The number of years that are simulated and costed."""
    discount_rate: Rate = 0.05
    """The yearly rate by which later money counts for less. It is the nominal rate, which includes inflation."""
    inflation_rate: Rate = 0.0
    """The yearly rate of inflation. Give all prices at today's level, whatever this is."""
    salvage: bool = True
    """Whether the life that is left in each part at the project's end is credited against the cost."""
    fixed_cost: Amount = 0.0
    """A cost at the start that does not depend on any size, such as the installation.

    A design that buys nothing does not pay it.
    """
    fixed_om_per_year: Amount = 0.0
    """The yearly upkeep that does not depend on any size. A design that buys nothing does not pay it."""
    grant: Amount = 0.0
    """A sum that is paid at the start to a design that buys something. It is never more than the design's price."""
    grant_share: Fraction = 0.0
    """A share of the price that is paid back at the start, on top of `grant`. Replacements get neither."""
    currency: Annotated[str, Field(max_length=20)] = ""
    """The label that is shown beside amounts of money, such as "EUR". Nothing is converted."""
    timezone: ZoneName | None = None
    """The site's time zone, such as "Europe/Madrid".

    The load follows its clock. Unset: the weather file's zone, or else UTC.
    """
