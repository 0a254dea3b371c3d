"""The one-line diagram: what hangs on the DC side, what on the AC side, and the inverter between them."""

from typing import NamedTuple

from sizing.report.charts.look import BLUE, GREEN, GREY, ORANGE, PURPLE, SKY
from sizing.report.words.summary import battery_of
from sizing.studies.simulate.simulation import Simulation
from sizing.wording import amount, estimate

_INK = "#20242A"


class Box(NamedTuple):
    """One part in the diagram, and whether it gives or takes energy."""

    name: str
    size: str
    colour: str
    gives: bool = True
    takes: bool = False


class Diagram(NamedTuple):
    """The parts on each side of the inverter."""

    dc: list[Box]
    inverter: Box
    """It is drawn only where something is on each side."""
    ac: list[Box]


def diagram_of(result: Simulation) -> Diagram:
    """Lay out the one-line diagram of a design."""
    design = result.design
    scenario = result.scenario
    dc = []
    ac = []
    if design.pv_kwp and scenario.pv_on_ac:
        ac.append(Box("Panels, own inverter", amount(design.pv_kwp, "kWp", 4), ORANGE))
    elif design.pv_kwp:
        dc.append(Box("Panels, controller", amount(design.pv_kwp, "kWp", 4), ORANGE))
    if design.wind_count:
        dc.append(Box("Wind turbines", amount(design.wind_count), SKY))
    if design.capacity_kwh:
        size = f"{amount(design.capacity_kwh, 'kWh', 4)}, {amount(battery_of(result).voltage_v, 'V')}"
        dc.append(Box("Battery", size, BLUE, takes=True))
    if result.on_grid:
        sells = design.export_kwh > 0
        ac.append(Box("Grid and meter", "buying and selling" if sells else "buying", GREY, takes=sells))
    if design.generator_kw:
        ac.append(Box("Generator", amount(design.generator_kw, "kW", 4), PURPLE))
    charges = bool(ac) and (bool(design.capacity_kwh) or scenario.has_dc_load)
    yearly_kwh = result.months["load_kwh"].sum()
    both_sides = scenario.has_ac_load and scenario.has_dc_load
    size = estimate(yearly_kwh, "kWh a year") if result.load_is_whole and not both_sides else ""
    load = Box("Load, on average" if size else "Load", size, GREEN, gives=False, takes=True)
    if scenario.has_dc_load:
        dc.append(load)
    if scenario.has_ac_load:
        ac.append(load)
    return Diagram(dc, _converter(result, charges), ac)


def _converter(result: Simulation, charges: bool) -> Box:
    """Return the box between the two sides. With no inverter, it is the charger of a DC load."""
    kw = result.design.inverter_kw
    if kw == 0:
        charger_kw = result.scenario.inverter.charger_kw if result.scenario.inverter else None
        return Box(
            "Charger", amount(charger_kw, "kW", 4) if charger_kw else "size not set", _INK, gives=False, takes=True
        )
    size = amount(kw, "kW", 4) if kw else "size not set"
    return Box("Inverter-charger" if charges else "Inverter", size, _INK, takes=charges)
