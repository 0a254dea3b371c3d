"""The report of one design as a proposal: a first page that stands alone, and the pages that back it."""

from datetime import date
from typing import Any, NamedTuple

import pandas as pd

from sizing.report.diagram import diagram_of
from sizing.report.words.assumptions import assumed, left_out
from sizing.report.words.battery import life_sentences
from sizing.report.words.cash_flow import bill_of_materials, cash_flow_rows
from sizing.report.words.decision import (
    against_the_baseline,
    lacks_prices,
    lifetime_cost,
    on_grid_sentences,
    outside_sentence,
    payback_time,
    saving_of,
    service_sentence,
    settings_sentences,
    unserved_share,
)
from sizing.report.words.equipment import includes_its_inverter, kept_sentences, kept_sizes, shopping_list
from sizing.report.words.life import NO_RANGE, rounded_life
from sizing.report.words.notices import in_plain_words
from sizing.report.words.summary import battery_of, currency, panel_of, project_years
from sizing.search.record import Design
from sizing.studies.simulate.simulation import Simulation
from sizing.wording import amount, counted, estimate, price, share

_NOTICES_ON_THE_COVER = 2


class Tile(NamedTuple):
    """One figure on the first page, with its label and a note."""

    label: str
    figure: str
    note: str


def _with_existing(note: str, total: float, kept: float, unit: str = "") -> str:
    """Add to a tile's note how much of the part is there already."""
    if kept == total:
        return "already there"
    return ", ".join(filter(None, [note, f"{amount(kept, unit, 4)} already there" if kept else ""]))


def _part_tiles(result: Simulation) -> list[Tile]:
    design = result.design
    scenario = result.scenario
    kept = kept_sizes(result, design)
    tiles = []
    if design.pv_kwp:
        noun = "new panel" if kept.pv_kwp else "panel"
        panels = f"{counted(design.pv_panels, noun)} of {panel_of(result)}" if design.pv_panels else ""
        note = _with_existing(panels, design.pv_kwp, kept.pv_kwp, "kWp")
        tiles.append(Tile("Solar panels", amount(design.pv_kwp, "kWp", 4), note))
    if design.wind_count:
        note = _with_existing(
            (scenario.wind.turbine if scenario.wind else None) or "", design.wind_count, kept.wind_count
        )
        tiles.append(Tile("Wind", counted(design.wind_count, "turbine"), note))
    if design.capacity_kwh:
        battery = battery_of(result)
        units = design.battery_units and f"{counted(design.battery_units, 'unit')} of {battery.unit_kwh:g} kWh"
        in_ah = f"{amount(design.capacity_ah, 'Ah', 4)} at {battery.voltage_v:g} V"
        tiles.append(Tile("Battery", amount(design.capacity_kwh, "kWh", 4), design.battery_name or units or in_ah))
    if design.inverter_kw:
        name = "part of the battery" if includes_its_inverter(result, design) else design.inverter_name
        note = _with_existing(name or "", design.inverter_kw, kept.inverter_kw)
        tiles.append(Tile("Inverter", amount(design.inverter_kw, "kW", 4), note))
    if design.generator_kw:
        note = _with_existing(design.generator_name or "", design.generator_kw, kept.generator_kw)
        tiles.append(Tile("Generator", amount(design.generator_kw, "kW", 4), note))
    return tiles


def _money_tiles(result: Simulation) -> list[Tile]:
    design = result.design
    money = currency(result)
    years = counted(project_years(result), "year")
    if lacks_prices(result):
        return [Tile("Price", price(design.capital_cost, money), "not complete: some things have no price")]
    note = f"before a grant of {price(design.grant, money)}" if design.grant else "to pay at the start"
    tiles = [Tile("Price", price(design.capital_cost, money), note)]
    if (saving := saving_of(result)) is None or not shopping_list(result, design):
        return tiles
    label = "Extra cost" if saving.amount < 0 else "Saving"
    tiles.append(Tile(label, estimate(abs(saving.amount), money), f"over {years}, against {saving.against}"))
    if result.payback_years is None:
        return [*tiles, Tile("Payback", "Not reached", f"within {years}")]
    time = payback_time(result.payback_years).capitalize() if result.payback_years else "At once"
    return [*tiles, Tile("Payback", time, "with no interest counted")]


def _life_tile(design: Design) -> Tile:
    life = rounded_life(design.battery_life_years, design.battery_life_years_low, design.battery_life_years_high)
    if life and not life.has_range:
        return Tile("Battery life", life.figure, NO_RANGE)
    note = f"likely range: {life.ends} years" if life and life.ends else "at either end of its range"
    return Tile("Battery life", life.figure if life else "without end", note)


def _figure_tiles(result: Simulation) -> list[Tile]:
    """Return the figures that a client looks for. A design outside the limits shows what it lacks, and no saving."""
    design = result.design
    tiles = _money_tiles(result)
    if design.unserved_kwh and not design.within_limits:
        tiles.append(Tile("Unserved", unserved_share(design.unserved_fraction), "of the energy that is needed"))
    if design.renewable_fraction is not None:
        tiles.append(Tile("Renewable", share(design.renewable_fraction), "of the energy that is supplied"))
    if design.capacity_kwh:
        tiles.append(_life_tile(design))
    return tiles


def _lead(result: Simulation) -> str:
    design = result.design
    if not design.within_limits:
        return outside_sentence(result, design)
    if not shopping_list(result, design):
        return "We propose no new equipment."
    # With no generator, a winter that is darker than the data's leaves nothing to fall back on.
    subject = "It" if design.generator_kw else "In the weather that we assumed, it"
    service = f"{subject} serves all of the load for {counted(project_years(result), 'year')}."
    if result.on_grid:
        cuts = result.on_grid.outage_hours_per_year
        service = "It keeps what matters running through the power cuts that are expected." if cuts else ""
    may_fall_short = result.holds_for_any_life is False
    doubt = "It may fall short if the battery's life is not as expected." if may_fall_short else ""
    return " ".join(filter(None, ["We propose this system.", *(service_sentence(result, design) or [service]), doubt]))


def _paragraphs(result: Simulation) -> list[str]:
    design = result.design
    years = project_years(result)
    service = []
    if design.generator_hours:
        service.append(
            f"The generator runs for about {estimate(design.generator_hours / years, 'hours', 2)} a year, and burns "
            f"{estimate(design.fuel_l / years, 'litres', 2)}."
        )
    cost = f"It costs {lifetime_cost(result, design)}, counting later payments at their worth today."
    paragraphs = [
        [cost, *against_the_baseline(result), *kept_sentences(result, design)],
        service + on_grid_sentences(result),
        life_sentences(result),
    ]
    return [" ".join(each) for each in paragraphs if each]


def proposal_of(result: Simulation) -> dict[str, Any]:
    """Return what the proposal's template shows, besides what every report has."""
    project = result.scenario.project
    today = pd.Timestamp(date.today())
    return {
        "title": project.name or ("Power system on the grid" if result.on_grid else "Off-grid power system"),
        "client": project.client,
        "installer": project.installer,
        "logo": getattr(project.logo, "data_uri", ""),
        "date": f"{today.day} {today.month_name()} {today.year}",
        "sound": result.design.within_limits,
        "lead": _lead(result),
        "system": _part_tiles(result),
        "key_figures": _figure_tiles(result),
        "paragraphs": _paragraphs(result),
        "cautions": in_plain_words(result, _NOTICES_ON_THE_COVER),
        "materials": bill_of_materials(result),
        "diagram": diagram_of(result),
        "levels": settings_sentences(result, result.design),
        "cash_flow": cash_flow_rows(result),
        "money": currency(result),
        "assumed": list(assumed(result)),
        "left_out": left_out(result),
    }
