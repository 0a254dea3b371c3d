"""The section `[inverter]`."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from sizing.errors import InputProblem
from sizing.notices import Notice
from sizing.scenario.equipment import Age, InverterProduct, age_without_a_part, keeping_notices, past_its_life
from sizing.scenario.sections import CheckedSection, ignored, needs
from sizing.scenario.values import Amount, Efficiency, Life, Positive, Searched, values_of


class InverterSection(CheckedSection):
    """The inverter-charger. Without this section, power passes between DC and AC with no loss and no limit."""

    kw: Searched[Positive] | None = None
    """The highest AC power that it gives continuously. Unset: `existing_kw`, or else no limit."""
    existing_kw: Amount = 0.0
    """The rated power of the inverter-charger that the site already has.

    A design with an inverter of this size keeps it, and pays nothing for it now. One of another size is bought whole.
    Leave it out for an inverter that serves only the panels, and cannot take a battery.
    """
    age_years: Age = 0.0
    """The age of the existing inverter. It is replaced that much sooner."""
    options: Annotated[list[InverterProduct], Field(min_length=1, max_length=200)] | None = None
    """Products to choose among, in place of `kw`.

    Each is like `{ name = "5 kVA", kw = 4, cost = 1500 }`, and may have `kva` in place of `kw`. A kVA counts as 0.8 kW.
    Each product may have its own `standby_w` and `surge_kw`.
    """
    surge_kw: Positive | None = None
    """The highest power that it gives for a few seconds, while a motor starts. Unset: twice `kw`."""
    standby_w: Amount = 0.0
    """The DC power that it draws for itself, day and night. This comes on top of the loss by `efficiency`."""
    efficiency: Efficiency = 0.95
    """The efficiency from DC to AC."""
    charger_kw: Amount | None = None
    """The highest AC power that it takes in to charge the battery, from the generator, the grid or AC-coupled PV.

    Unset: `kw`.
    """
    charger_efficiency: Efficiency | None = None
    """The efficiency from AC to DC. Unset: `efficiency`."""
    cost_per_kw: Amount = 0.0
    """The purchase price of each kW."""
    replacement_cost_per_kw: Amount | None = None
    """The price of replacing each kW. Unset: `cost_per_kw`."""
    om_per_kw_year: Amount = 0.0
    """The yearly upkeep of each kW."""
    life_years: Life = 15.0
    """The age at which the inverter is replaced."""

    @property
    def total_kw(self) -> Searched[Positive] | None:
        """The size or sizes to try.

        It is None where the inverter has no limit, and where it is chosen among products.
        """
        return self.existing_kw if self.kw is None and self.existing_kw and not self.options else self.kw

    def problems(self) -> Iterator[InputProblem]:
        if self.cost_per_kw and not (self.options or self.existing_kw):
            yield from needs("inverter", self, kw="3")
        yield from age_without_a_part("inverter", self, "existing_kw", "age_years")
        for product in self.options or []:
            subject = f'inverter.options: "{product.name}"'
            if not product.rated_kw:
                yield InputProblem(f"{subject} has no power. Give it a size above 0.", ("inverter.options",))
            elif (product.surge_kw or self.surge_kw or product.rated_kw) < product.rated_kw:
                yield InputProblem(f"{subject} has a surge_kw below its own power. Raise it.", ("inverter.options",))
        kw = self.total_kw
        if kw is not None and self.surge_kw is not None and self.surge_kw < values_of(kw)[-1]:
            text = f"inverter.surge_kw = {self.surge_kw:g}: must be at least inverter.kw."
            yield InputProblem(f"{text} For inverters that differ, use inverter.options.", ("inverter.surge_kw",))

    def notices(self) -> Iterator[Notice]:
        yield from keeping_notices("inverter", self.kw, self.options, self.existing_kw)
        yield from past_its_life("inverter", self, "age_years", "life_years")
        if self.options:
            yield from ignored(
                "inverter", self, ["cost_per_kw", "replacement_cost_per_kw"], "each product has its cost"
            )

    @property
    def states_standby(self) -> bool:
        """Whether every inverter that this section describes has a figure for its standby power."""
        by_product = self.options and all(product.standby_w is not None for product in self.options)
        return "standby_w" in self.model_fields_set or bool(by_product)
