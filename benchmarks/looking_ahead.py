"""Dispatch that looks ahead, beside an LP, SAM and REopt: `python -m benchmarks.looking_ahead [PART ...]`.

The parts are shop, tariffs, village, reopt, search and speed. Only the last is timed. The cases are read from
the folder that SIZING_SHARED names.
"""

import os
import sys
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import sizing
from benchmarks.measure import as_flags, best_seconds, command_cost, header, row
from benchmarks.optimum import optimum
from benchmarks.systems import HOUSE
from dispatch.simulator import Simulator
from dispatch.system import Designs, Foresight, System
from models.bill import bill
from sizing.scenario.loading import sizing_scenario
from sizing.studies.setup import prepare

Settings = Mapping[str, Any]

_SAMPLES = "../samples/tariffs"
_ONE_YEAR = {"battery.calendar_life_years": 1, "pv.degradation_per_year": 0}
# Stored savings of SAM's peak shaving (PySAM 7.1.1): with the next day known, and with yesterday as its forecast.
_SHOP = {
    ("pge_e19", 0): (14_552, 7_339),
    ("pge_e19", 300): (20_744, 11_820),
    ("sce_gs2_tou_b", 0): (9_530, 5_111),
    ("sce_gs2_tou_b", 300): (14_348, 8_594),
}
_PEAK_KW = {"house_kw": 4, "commercial_kw": 270, "large_office_kw": 1700}
SHOP_SEARCH = {
    "project.years": 20,
    "pv.kwp": "auto",
    "pv.cost_per_kwp": 1500,
    "battery.capacity_kwh": "auto",
    "battery.cost_per_kwh": 400,
    "battery.ageing": '{model="naumann-lfp"}',
}


def _case(name: str) -> Path:
    return Path(os.environ["SIZING_SHARED"]).resolve() / "cases" / f"{name}.toml"


def _one_year(name: str, settings: Settings) -> tuple[System, Designs]:
    problem = prepare(sizing_scenario(_case(name), {**_ONE_YEAR, **settings}), 1, "numba")
    return problem.site.system, problem.space.designs(problem.space.most_generous)


def _shop(tariff: str, kwp: float, **more: Any) -> tuple[System, Designs]:
    return _one_year("shop", {"prices.urdb": f"{_SAMPLES}/{tariff}.json", "pv.kwp": kwp, **more})


def _bill(system: System, design: Designs, foresight: Foresight | None, fixed: bool = True) -> float:
    readings = Simulator(replace(system, foresight=foresight)).run(design).readings
    assert system.grid is not None
    assert readings is not None
    charges = bill(system.grid.tariff, readings)
    return float((charges.total if fixed else charges.total - charges.fixed_charge).sum())


def shop_savings(tariff: str, kwp: float) -> tuple[float, float, float]:
    """Over no battery: the LP's, perfect's and predictive's."""
    system, design = _shop(tariff, kwp)
    alone = _bill(system, design._replace(capacity_kwh=np.zeros(1)), None, fixed=False)
    perfect, predictive = (alone - _bill(system, design, each, fixed=False) for each in ("perfect", "predictive"))
    return alone - optimum(system, design).cost, perfect, predictive


def shop() -> None:
    header("Tariff", "PV, kWp", "LP", "Perfect", "Predictive", "SAM, next day known", "SAM, yesterday as forecast")
    for (tariff, kwp), sam in _SHOP.items():
        best, *ours = shop_savings(tariff, kwp)
        row(tariff, kwp, f"{best:,.0f}", *(f"{each:,.0f} ({100 * each / best:.4g} %)" for each in (*ours, *sam)))


def _sample_sites() -> Iterator[tuple[dict[Any, Any], System, Designs]]:
    """Each row of the stored bills, with batteries of about one and three hours of the peak load."""
    for each in pd.read_csv(_case("shop").parent / _SAMPLES / "bills.csv").to_dict("records"):
        sell = None if each["sell_rate"] == "tariff" else float(each["sell_rate"])
        more = {"load.column": each["load"], "prices.metering": each["metering"], "prices.sell_per_kwh": sell}
        system, design = _shop(Path(each["tariff"]).stem, each["pv_kwp"], **more)
        for hours in (0.9, 3.0):
            yield each, system, design._replace(capacity_kwh=np.array([hours * _PEAK_KW[each["load"]]]))


def tariffs() -> None:
    found = pd.DataFrame(
        {"metering": each["metering"], "tariff": each["tariff"]}
        | {str(name): _bill(system, design, name) for name in (None, "predictive", "perfect")}
        for each, system, design in _sample_sites()
    )
    header("Metering", "Tariffs", "Cases", "Predictive above self-consumption, at most", "Perfect is not the lowest")
    for metering, group in found.groupby("metering"):
        above = ((group["predictive"] - group["None"]) / group["None"].abs()).max()
        beaten = group["perfect"] - group[["None", "predictive"]].min(axis=1) > 1e-4 * group["None"].abs()
        row(metering, group["tariff"].nunique(), len(group), f"{above:.2%}", beaten.sum())


def village() -> None:
    other = {"load.profile": "farm", "load.annual_kwh": 50_000, "pv.kwp": 20, "battery.capacity_kwh": 90}
    rules = {"generator.quiet": "22:00-07:00", "generator.min_run_hours": 3}
    header("Litres (kWh unserved)", "Load following", "Cycle charging, best setpoint", "Predictive", "Perfect")
    for name, settings in {"Village": {}, "With quiet nights, 3 h runs": rules, "A farm": other}.items():

        def burnt(strategy: str, setpoint_soc: float = 0.8, settings: Settings = settings) -> tuple[float, float]:
            changes = {**_ONE_YEAR, **settings, "generator.strategy": strategy, "generator.setpoint_soc": setpoint_soc}
            design = sizing.simulate(_case("village"), changes).design
            return round(design.unserved_kwh, 1), design.fuel_l

        charging = min(burnt("cycle-charging", at / 10) for at in range(1, 11))
        found = (burnt("load-following"), charging, burnt("predictive"), burnt("perfect"))
        row(name, *(f"{litres:,.0f} ({unserved:g})" for unserved, litres in found))


def hospital(**battery: Any) -> dict[str, Any]:
    """REopt's saved run. Its 25 years are one here, and the prices of the parts are divided by its annuity factor."""
    folder = _case("shop").parent / _SAMPLES
    annuity = 9.58216
    series = {"file": str(folder / "hospital.csv")}
    return {
        "project": {"years": 1, "timezone": "UTC", "discount_rate": 0, "inflation_rate": 0, "salvage": False},
        "load": {**series, "column": "load_kw"},
        "pv": {**series, "column": "pv_kw_per_kwp", "unit": "kW/kWp", "kwp": 1000, "coupling": "ac"}
        | {"degradation_per_year": 0},
        "battery": {
            **{"capacity_kwh": 537.6, "cost_per_kwh": 385.85 / annuity, "replacement_cost_per_kwh": 0},
            **{"ageing": {"model": "fixed-life", "cycle_life": 1e6}, "calendar_life_years": 1, "max_c_rate": 10},
            **{"charge_efficiency": 0.947924, "discharge_efficiency": 0.947924, "soc_min": 0.2, "soc_initial": 0.5},
            **battery,
        },
        "inverter": {"kw": 151.6, "efficiency": 1, "cost_per_kw": 775.03 / annuity},
        "grid": {"strategy": "perfect"},
        "prices": {"urdb": str(folder / "hospital_tariff.json"), "metering": "net-billing", "sell_per_kwh": 0},
    }


HOSPITAL_SIZES = {
    "battery.capacity_kwh": {"min": 0, "max": 1500, "step": 5},
    "inverter.kw": {"min": 2, "max": 400, "step": 2},
}


def reopt() -> None:
    def show(name: str, result: sizing.Simulation, against: sizing.Simulation) -> None:
        design = result.design
        year = result.years.iloc[0]
        charges = (f"{year[column]:,.0f}" for column in ("energy_charge", "demand_charge"))
        cost = f"{design.npc / against.design.npc - 1:+.3%}"
        row(name, design.inverter_kw, design.capacity_kwh, *charges, f"{design.battery_life_years:.3g}", cost)

    header("Design", "kW", "kWh", "Energy charge", "Demand charge", "Battery life", "Cost against REopt's sizes")
    row("REopt's saved run", 151.6, 537.6, "718,426", "462,116", "-", "-")
    theirs = sizing.simulate(hospital())
    show("Its sizes, run here", theirs, theirs)
    show("Our best", sizing.best(hospital(), HOSPITAL_SIZES), theirs)
    # Over 25 years, at the rate that gives REopt's annuity factor. Its whole-life prices are paid at the start.
    years = {"project.years": 25, "project.discount_rate": 0.093083, "inverter.cost_per_kw": 775.03}
    years |= {"inverter.life_years": 25}
    # REopt's price includes one replacement, so the cells are renewed for free at 12.5 years, or when worn out.
    aged = hospital(cost_per_kwh=385.85, ageing={"model": "naumann-lfp"}, calendar_life_years=12.5)
    theirs = sizing.simulate(aged, years)
    show("Its sizes, ageing as LFP", theirs, theirs)
    show("Our best, ageing as LFP", sizing.best(aged, years | HOSPITAL_SIZES), theirs)


def search() -> None:
    """The sparing search, against every design of the same space."""
    short = {"project.years": 2, "battery.calendar_life_years": 2, "battery.ageing": {"model": "naumann-lfp"}}
    sizes = {"pv.kwp": {"min": 0, "max": 400, "step": 16}, "battery.capacity_kwh": {"min": 0, "max": 800, "step": 25}}
    small = {"pv.kwp": {"min": 0, "max": 125, "step": 5}, "battery.capacity_kwh": {"min": 0, "max": 320, "step": 10}}
    cases = {
        "shop": {**sizes, "pv.cost_per_kwp": 350, "battery.cost_per_kwh": 90},
        "village": {**small, "pv.cost_per_kwp": 250, "battery.cost_per_kwh": 60, "generator.strategy": "perfect"},
    }
    header("Case", "Designs", "Tried by best", "Its cost above the least")
    for name, settings in cases.items():
        scenario = sizing_scenario(_case(name), {**short, "project.salvage": False, **settings})
        found = sizing.best(scenario)
        every = sizing.sweep(scenario).designs
        least = every.query("within_limits")["npc"].min()
        row(name, len(every), found.evaluations, f"{found.design.npc / least - 1:.4%}")


def speed() -> None:
    system, design = _shop("pge_e19", 300)
    assert system.grid is not None
    no_peaks = replace(system, grid=replace(system.grid, tariff=replace(system.grid.tariff, demand_charges=())))
    count = 32
    designs = Designs(*np.repeat(design, count, axis=1))
    header("A design-year of perfect dispatch", "Ours, ms", "HiGHS alone, ms", "Ratio")
    for name, each in {"Energy prices": no_peaks, "With demand charges": system}.items():
        ours = best_seconds({"ours": partial(Simulator(each).run, designs)}, 3)["ours"] / count
        theirs = min(optimum(each, design).solver_seconds for _ in range(3))
        row(name, f"{1000 * ours:.2f}", f"{1000 * theirs:.0f}", f"{theirs / ours:.0f}")

    print()
    header("Command", "Seconds", "MB", "Against pareto on the house")
    commands = {
        "pareto on the house": ("pareto", HOUSE),
        "best on the shop, 20 years": ("best", _case("shop"), *as_flags(SHOP_SEARCH)),
    }
    costs = {name: min(command_cost(*command) for _ in range(2)) for name, command in commands.items()}
    for name, (seconds, megabytes) in costs.items():
        row(name, f"{seconds:.1f}", f"{megabytes:.0f}", f"{seconds / costs['pareto on the house'][0]:.1f}")


def main(*parts: str) -> None:
    if "SIZING_SHARED" not in os.environ:
        print("Looking ahead: skipped, because SIZING_SHARED names no folder of samples.")
        return
    for part in (shop, tariffs, village, reopt, search, speed):
        if part.__name__ in parts or not parts:
            part()
            print()


if __name__ == "__main__":
    main(*sys.argv[1:])
