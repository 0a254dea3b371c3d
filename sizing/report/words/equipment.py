"""What a design buys, and what it keeps of the site's own equipment."""

from typing import NamedTuple

from sizing.report.words.summary import battery_of, currency, panel_of
from sizing.result import SiteResult
from sizing.search.record import Design
from sizing.studies.simulate.simulation import Simulation
from sizing.wording import amount, counted, listed, price


class Sizes(NamedTuple):
    """The sizes of the parts that a site can have already."""

    pv_kwp: float
    wind_count: float
    inverter_kw: float
    generator_kw: float


def existing_sizes(result: SiteResult) -> Sizes:
    """Return the sizes of the parts that the site has today."""
    scenario = result.scenario
    return Sizes(
        pv_kwp=scenario.pv.existing_kwp if scenario.pv else 0,
        wind_count=scenario.wind.existing_count if scenario.wind else 0,
        inverter_kw=scenario.inverter.existing_kw if scenario.inverter else 0,
        generator_kw=scenario.generator.existing_kw if scenario.generator else 0,
    )


def includes_its_inverter(result: SiteResult, design: Design) -> bool:
    """Return whether the design's battery is a product that comes with an inverter."""
    products = (result.scenario.battery and result.scenario.battery.options) or []
    return any(product.kw for product in products if product.name == design.battery_name)


def kept_sizes(result: SiteResult, design: Design) -> Sizes:
    """Return the existing parts that a design keeps.

    Panels and turbines always stay. An inverter or a generator stays where the design has one of its size.
    """
    existing = existing_sizes(result)
    keeps_inverter = design.inverter_kw == existing.inverter_kw and not includes_its_inverter(result, design)
    return existing._replace(
        inverter_kw=existing.inverter_kw if keeps_inverter else 0,
        generator_kw=existing.generator_kw if design.generator_kw == existing.generator_kw else 0,
    )


def dropped_sizes(result: SiteResult, design: Design) -> Sizes:
    """Return what the design takes out of use. An inverter with nothing behind it is out of use today as well."""
    existing = existing_sizes(result)
    kept = kept_sizes(result, design)
    inverter_kw = existing.inverter_kw - kept.inverter_kw if design.inverter_kw else 0
    return Sizes(0, 0, inverter_kw, existing.generator_kw - kept.generator_kw)


def changes_something(result: SiteResult, design: Design) -> bool:
    """Return whether the design buys anything, or takes anything out of use."""
    return bool(shopping_list(result, design)) or any(dropped_sizes(result, design))


def _rated(part: str, name: str | None, kw: float) -> str:
    article = "an" if part == "inverter" else "a"
    return f'the {part} "{name}" ({amount(kw, "kW", 4)})' if name else f"{article} {part} of {amount(kw, 'kW', 4)}"


def shopping_list(result: SiteResult, design: Design) -> list[str]:
    """List what the design buys. What the site has already is left out."""
    kept = kept_sizes(result, design)
    more = " more" if kept.pv_kwp else ""
    kwp = amount(design.pv_kwp - kept.pv_kwp, "kWp", 4)
    kwh = amount(design.capacity_kwh, "kWh", 4)
    things = []
    if design.pv_panels:
        panels = counted(design.pv_panels, "more panel" if kept.pv_kwp else "panel")
        things.append(f"{panels} of {panel_of(result)} ({kwp})")
    elif design.pv_kwp > kept.pv_kwp:
        things.append(f"{kwp}{more} of solar panels")
    if turbines := design.wind_count - kept.wind_count:
        things.append(counted(turbines, "more wind turbine" if kept.wind_count else "wind turbine"))
    is_one_product = includes_its_inverter(result, design)
    if design.capacity_kwh and design.battery_name:
        power = f", {amount(design.inverter_kw, 'kW', 4)}" if is_one_product else ""
        things.append(f'the battery "{design.battery_name}" ({kwh}{power})')
    elif design.battery_units:
        unit_kwh = battery_of(result).unit_kwh
        things.append(f"{counted(design.battery_units, 'battery unit')} of {unit_kwh:g} kWh ({kwh})")
    elif design.capacity_kwh:
        things.append(f"a battery of {kwh}")
    if design.inverter_kw and not (kept.inverter_kw or is_one_product):
        things.append(_rated("inverter", design.inverter_name, design.inverter_kw))
    if design.generator_kw and not kept.generator_kw:
        things.append(_rated("generator", design.generator_name, design.generator_kw))
    return things


def _named(sizes: Sizes) -> list[str]:
    names = [
        f"{amount(sizes.pv_kwp, 'kWp', 4)} of solar panels",
        counted(sizes.wind_count, "wind turbine"),
        f"{amount(sizes.inverter_kw, 'kW', 4)} inverter",
        f"{amount(sizes.generator_kw, 'kW', 4)} generator",
    ]
    return [name for name, size in zip(names, sizes, strict=True) if size]


def kept_sentences(result: SiteResult, design: Design) -> list[str]:
    """Say what becomes of the existing equipment, as one paragraph."""
    kept = kept_sizes(result, design)
    dropped = dropped_sizes(result, design)
    sentences = []
    if any(kept):
        sentences.append(f"The site keeps its {listed(_named(kept))}.")
    if isinstance(result, Simulation) and (renewal := result.cash_flow["replacement_cost"][0]):
        cost = price(renewal, currency(result))
        sentences.append(f"Replacing what is past its life costs {cost} at the start, on top of the price.")
    if any(dropped):
        sentences.append(f"The site no longer uses its {listed(_named(dropped))}.")
    return [" ".join(sentences)] if sentences else []
