"""The short answer that the terminal prints and the report opens with."""

from dataclasses import dataclass, field

from sizing.result import CarResult, SiteResult
from sizing.scenario.battery import BatterySection


@dataclass(frozen=True)
class Summary:
    """The short answer of a study."""

    sentences: list[str]
    """The first is the decision."""
    table: list[list[str]] = field(default_factory=list)
    """Its first row is the header, and its first column names the rows."""
    details: list[str] = field(default_factory=list)
    """How the answer was found, for an engineer. They follow the table."""
    choices: list[list[str]] = field(default_factory=list)
    """This table sets the answer beside what else could be bought, and comes before the other."""

    @property
    def tables(self) -> list[list[list[str]]]:
        """The tables that it has, in the order in which they are shown."""
        return [table for table in (self.choices, self.table) if table]


def currency(result: SiteResult | CarResult) -> str:
    """Return the label of the result's money, which may be empty."""
    return result.scenario.project.currency


def project_years(result: SiteResult) -> int:
    """Return the number of years that the result's costs and amounts are for."""
    return result.scenario.project.years


def battery_of(result: SiteResult) -> BatterySection:
    """Return the settings of the battery, for a result that is known to have one."""
    assert result.scenario.battery is not None
    return result.scenario.battery


def panel_of(result: SiteResult) -> str:
    """Return the size of one panel in words, for a result whose design buys whole panels."""
    assert result.scenario.pv is not None
    return f"{result.scenario.pv.panel_w:g} W"
