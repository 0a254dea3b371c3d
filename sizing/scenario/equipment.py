"""What the sections of the parts share: products to choose among, and the checks on what a site already has."""

from collections.abc import Iterator, Sequence
from typing import Annotated, Any, Self

from pydantic import Field, model_validator

from sizing.errors import InputProblem
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.scenario.messages import shown
from sizing.scenario.values import AUTO, Amount, Positive, Section, values_of

POWER_FACTOR = 0.8
"""Generators and inverter-chargers that are rated in kVA are usually rated at this."""


Age = Annotated[float, Field(ge=0, le=100)]

PAST_ITS_LIFE = Code(
    "past-its-life",
    "An existing part is past its life, and is replaced at the start.",
    rank=Rank(Severity.COSTLY, 130),
    for_clients=PlainWords("An existing part is taken to be replaced at once.", "Check how long it will last."),
)
BELOW_EXISTING = Code(
    "below-existing", "Some of the sizes to try are less than the site already has.", rank=Rank(Severity.LESSER, 50)
)
EXISTING_NOT_TRIED = Code(
    "existing-not-tried",
    "The existing generator's or inverter's size is not among those to try.",
    rank=Rank(Severity.COSTLY, 110),
    for_clients=PlainWords("Keeping the existing part was not tried.", "Try that too."),
)
TAKEN_FOR_EXISTING = Code(
    "taken-for-existing",
    "A product has the existing part's size, and lends it its figures.",
    rank=Rank(Severity.COSTLY, 100),
    for_clients=PlainWords("The old part is taken to be as good as a new one.", "Check its own datasheet."),
)


class Product(Section):
    """A generator or an inverter that is on offer."""

    name: Annotated[str, Field(min_length=1, max_length=200)]
    kw: Amount | None = None
    kva: Amount | None = None
    cost: Amount

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if (self.kw is None) == (self.kva is None):
            raise ValueError("give the product one size, either kw or kva.")
        return self

    @property
    def rated_kw(self) -> float:
        return round(POWER_FACTOR * (self.kva or 0.0), 9) if self.kw is None else self.kw


class InverterProduct(Product):
    """An inverter that is on offer, which may have figures of its own."""

    standby_w: Amount | None = None
    surge_kw: Positive | None = None


def age_without_a_part(name: str, section: Section, existing_key: str, *age_keys: str) -> Iterator[InputProblem]:
    """Yield a problem for each age that is given for a part that the site does not have."""
    for key in age_keys:
        if getattr(section, key) and not getattr(section, existing_key):
            yield InputProblem(
                f"{name}.{key} = {getattr(section, key):g}: that is for a part that the site already has, and "
                f"{name}.{existing_key} is not set. Set it, or remove {name}.{key}.",
                (f"{name}.{key}", f"{name}.{existing_key}"),
            )


def existing_above_the_total(total_key: str, total: Any, existing_key: str, existing: float) -> Iterator[InputProblem]:
    """Yield a problem if the total of panels or turbines is less than what is there. They are only added to."""
    if total is not None and total != AUTO and values_of(total)[-1] < existing:
        yield InputProblem(
            f"{existing_key} = {existing:g}: that is more than {total_key} = {shown(total)}, which is the total and "
            f"includes what the site has. Raise {total_key}, or leave it out to add nothing.",
            (existing_key, total_key),
        )


def sizes_below_existing(total_key: str, total: Any, existing_key: str, existing: float) -> Iterator[Notice]:
    """Yield a notice if some of the totals to try are less than what is there."""
    if total is not None and total != AUTO and values_of(total)[0] < existing:
        yield BELOW_EXISTING(
            f"{total_key} is the total, and includes {existing_key} = {existing:g}. Its smaller values are taken as "
            f"{existing:g}, which adds nothing.",
            total_key,
        )


def past_its_life(name: str, section: Section, age_key: str, life_key: str) -> Iterator[Notice]:
    """Yield a notice if an existing part has reached the end of its life."""
    age = getattr(section, age_key)
    life = getattr(section, life_key)
    if life is not None and age >= life:
        yield PAST_ITS_LIFE(
            f"{name}.{age_key} = {age:g} has reached {name}.{life_key} = {life:g}, so the existing part is replaced "
            f"at the start wherever it is kept, also in the comparison. "
            f"If it will last longer, raise {name}.{life_key}.",
            f"{name}.{life_key}",
        )


def keeping_notices(name: str, kw: Any, options: Sequence[Product] | None, existing_kw: float) -> Iterator[Notice]:
    """Yield the notices about an existing generator or inverter, which is kept wherever a design has one of its
    size.
    """
    if not existing_kw:
        return
    sizes = [] if kw is None else values_of(kw)
    if len(sizes) > 1 and existing_kw not in sizes:
        yield EXISTING_NOT_TRIED(
            f"{name}.kw does not list {name}.existing_kw = {existing_kw:g}, so no design keeps the existing {name}. "
            f"To try that too, add {existing_kw:g} to it.",
            f"{name}.kw",
        )
    for product in options or []:
        if product.rated_kw == existing_kw:
            yield TAKEN_FOR_EXISTING(
                f'"{product.name}" has the size of the existing {name}, and so stands for it: it is not bought now, '
                f"and the old one has its figures. To offer it as a new one, give {name}.existing_kw a slightly "
                "different size.",
                f"{name}.existing_kw",
            )
