"""A seeded generator of ordinary scenarios: homes, shops and farms, on and off the grid, with made-up prices.

Each mix of the kernel's features takes seconds to compile. So the first `USUAL` seeds keep to a few mixes, and to
ten years. Later ones also vary the ageing model and the generator's rules, and more often have timers, a meter or a DC
load.
"""

import numpy as np
import pandas as pd

from sizing.studies.init import EXAMPLES

USUAL = 24
_PLACES = [("builtin:greensboro", "America/New_York")] * 4 + [("builtin:sand-point", "America/Anchorage")]


class Dice:
    def __init__(self, seed, stream=25):
        self._rng = np.random.default_rng([stream, seed])
        self.is_wide = seed >= USUAL

    def chance(self, probability):
        return bool(self._rng.random() < probability)

    def between(self, low, high, decimals=0):
        return float(round(self._rng.uniform(low, high), decimals))

    def one_of(self, *choices):
        return choices[self._rng.integers(len(choices))]

    def some(self, **keys):
        """Each key is given as its probability and its value."""
        return {key: value for key, (probability, value) in keys.items() if self.chance(probability)}


def _load(dice, annual_kwh):
    kind = dice.one_of("profile", "profile", "bills", "appliances")
    growth = dice.some(growth_per_year=(0.3, 0.02))
    if kind == "appliances":
        scale = annual_kwh / 4000
        appliances = [
            {"name": "Lights", "watts": round(300 * scale), "between": "18:00-23:00"},
            {"name": "Fridge", "watts": round(150 * scale), "hours": 10, "surge_watts": 900 + round(150 * scale)},
            {"name": "Base", "watts": round(200 * scale), "hours": 24},
            {"name": "Kettle", "watts": 2000, "hours": 0.5, "between": "07:00-09:00"},
            {"name": "Pump", "watts": 1000, "hours": 2, "between": "10:00-16:00", "surge_watts": 4000},
        ]
        return {"appliances": appliances} | growth
    load = {"profile": dice.one_of("household", "household", "business", "farm")}
    if kind == "bills":
        load["monthly_kwh"] = [round(annual_kwh / 12 * dice.between(0.8, 1.2, 2)) for _ in range(12)]
    else:
        load["annual_kwh"] = annual_kwh
    return load | growth | dice.some(peak_kw=(0.6, round(2 + annual_kwh / 3000, 1)))


def _pv(dice, annual_kwh):
    pv = {"kwp": "auto", "cost_per_kwp": dice.between(700, 1800), "om_per_kwp_year": 10}
    pv |= dice.some(panel_w=(0.7, 450), coupling=(0.5, dice.one_of("ac", "dc")), converter_cost_per_kwp=(0.3, 150))
    if dice.chance(0.35):
        pv |= {"existing_kwp": round(annual_kwh / dice.between(1500, 4000), 1), "age_years": dice.between(0, 18)}
    return pv | dice.some(max_kwp=(0.4, round(annual_kwh / dice.between(500, 1200), 1)))


def _battery(dice):
    battery = {"capacity_kwh": "auto", "cost_per_kwh": dice.between(200, 600)}
    battery |= dice.some(unit_kwh=(0.7, dice.one_of(2.4, 5.12)), max_c_rate=(0.4, 0.5), soc_min=(0.3, 0.2))
    battery |= dice.some(calendar_life_years=(0.3, 15), self_discharge_per_month=(0.3, 0.02))
    return battery | dice.some(ageing=(0.2, "fixed-life")) if dice.is_wide else battery


def _inverter(dice, has_existing_panels):
    if dice.chance(0.7):
        sizes = (3, 5, 8, 12)
        inverter = {
            "options": [
                {"name": f"{kw} kW", "kw": kw, "standby_w": 15 + 3 * kw, "cost": 400 + 200 * kw} for kw in sizes
            ]
        }
    else:
        inverter = {"kw": [5, 10], "cost_per_kw": 280}
    if has_existing_panels and dice.chance(0.4):
        inverter |= {"existing_kw": 5, "age_years": dice.between(0, 12)}
    return inverter | {"standby_w": 25}


def _generator(dice, on_grid):
    generator = {"fuel_price_per_l": dice.between(1, 2, 2), "om_per_kw_hour": 0.04}
    if dice.chance(0.5):
        generator |= {"kw": "auto", "cost_per_kw": dice.between(350, 700)}
    else:
        generator["options"] = [{"name": f"G{kw}", "kw": kw, "cost": 550 * kw} for kw in (0, 3, 6, 10)]
    generator |= dice.some(life_years=(0.6, 15))
    if dice.chance(0.3):
        generator |= {"existing_kw": dice.one_of(5, 8, 10), "hours_run": dice.between(0, 12_000)}
    if on_grid:
        return generator
    generator |= dice.some(strategy=(0.5, "cycle-charging"), start_soc=(0.4, 0.3), quiet=(0.25, "22:00-06:00"))
    return generator if dice.is_wide and dice.chance(0.5) else generator | {"min_run_hours": 2}


def _prices(dice):
    per_kwh = dice.between(0.12, 0.4, 2)
    evening = {"per_kwh": round(1.8 * per_kwh, 2), "between": "17:00-21:00"}
    night = {"per_kwh": round(0.4 * per_kwh, 2), "between": "00:00-06:00"}
    prices = {"tariff": [{"per_kwh": per_kwh}, *dice.one_of([], [evening], [night], [evening, night])]}
    prices |= dice.some(fixed_per_month=(0.5, 12), escalation_per_year=(0.3, 0.02), demand_per_kw=(0.15, 12))
    if dice.chance(0.25):
        return prices | {"metering": "net-metering", "sell_per_kwh": dice.one_of(0, 0.03)}
    return prices | {"sell_per_kwh": round(per_kwh * dice.one_of(0, 0.2, 0.35), 3)}


def _grid(dice):
    outages = dice.one_of(
        None,
        None,
        {"per_year": 5, "mean_hours": 3},
        [{"between": "18:00-20:00"}],
        [{"between": "11:00-14:00", "days": "weekdays"}],
    )
    grid = dice.some(export_kw=(0.3, dice.one_of(0, 3.68)), import_kw=(0.2, 15))
    if outages is None:
        return grid
    return grid | {"outages": outages} | dice.one_of({"strategy": "backup"}, {"reserve_soc": [0.3, 0.6, 1.0]})


def _add_price_terms(dice, prices):
    prices |= dice.some(sell_escalation_per_year=(0.3, -0.02))
    prices |= dice.some(tiers=(0.2, [{"up_to_kwh": 300, "extra_per_kwh": 0}, {"extra_per_kwh": 0.05}]))
    if dice.chance(0.2):
        prices["tariff"].append({"per_kwh": prices["tariff"][0]["per_kwh"] / 2, "days": "weekends"})
        prices["holidays"] = "US"
    if "metering" in prices:
        prices |= dice.some(true_up_month=(0.6, dice.one_of(3, 9)))
    if "demand_per_kw" in prices:
        prices |= dice.some(min_demand_kw=(0.5, 1))


def _offer_quotes(dice, battery):
    per_kwh = battery.pop("cost_per_kwh")
    kw = dice.one_of({}, {"kw": 5})
    quotes = [{"name": f"Quote {kwh}", "kwh": kwh, "cost": 1000 + per_kwh * kwh} | kw for kwh in (5, 10, 20, 40)]
    battery["options"] = [{"name": "None", "kwh": 0, "cost": 0}, *quotes]
    del battery["capacity_kwh"]
    battery.pop("unit_kwh", None)


def _rules(dice, prices):
    rules = dice.one_of(
        {"charge_between": "00:00-06:00", "charge_to_soc": [0.3, 0.6, 1.0]},
        {"charge_between": "00:00-06:00", "sell_between": "17:00-19:00", "sell_grid_energy": dice.chance(0.5)},
        {"sell_between": "17:00-19:00"},
    )
    return {"shave_to_kw": [0.6, 1, 2]} if "demand_per_kw" in prices else rules


def _two_way_meter(kwp):
    readings = pd.read_csv(EXAMPLES["retrofit"].with_name("sample-meter.csv"), index_col="Time")
    readings.index = pd.date_range("2025", periods=len(readings), freq="30min", tz="Etc/GMT+5")
    return {"file": readings.resample("h").sum() * kwp / 6}


def _add_what_buyers_meet(dice, scenario, with_more_kernels):
    """Give some scenarios a grant, quotes, added loads and further prices, and a few a timer, a meter or a DC load."""
    grid = scenario.get("grid")
    load = scenario["load"]
    scenario["project"] |= dice.some(grant=(0.15, 1000), grant_share=(0.15, 0.3))
    if "prices" in scenario:
        _add_price_terms(dice, scenario["prices"])
    if "battery" in scenario and dice.chance(0.25):
        _offer_quotes(dice, scenario["battery"])
    heat_pump = {"profile": "heat-pump", "annual_kwh": 2000}
    car = {"appliances": [{"watts": 2300, "between": "22:00-24:00"}]}
    load |= dice.some(add=(0.2, [dice.one_of(heat_pump, car)]))
    if not with_more_kernels:
        return
    if grid is not None and "strategy" not in grid and "battery" in scenario and dice.chance(0.6):
        rules = _rules(dice, scenario["prices"])
        grid |= {} if "sell_between" in rules and grid.get("export_kw") == 0 else rules
    existing_kwp = scenario.get("pv", {}).get("existing_kwp")
    if grid is not None and existing_kwp and dice.chance(0.7):
        kept = {key: load[key] for key in ("add", "critical_share", "growth_per_year", "peak_kw") if key in load}
        scenario["load"] = kept | _two_way_meter(existing_kwp)
    elif dice.chance(0.15):
        load["coupling"] = "dc"
    elif dice.chance(0.15):
        load["add"] = [{"appliances": [{"watts": 100, "hours": 24}], "coupling": "dc"}]


def ordinary_scenario(seed):
    """Return a scenario for `best`. Every size may be left at what the site has today."""
    scenario = _plain_scenario(Dice(seed))
    if seed < USUAL:
        scenario["project"]["years"] = 10
    _add_what_buyers_meet(Dice(seed, stream=26), scenario, with_more_kernels=seed >= USUAL or seed in (0, 4, 16))
    return scenario


def _plain_scenario(dice):
    on_grid = dice.chance(0.6)
    annual_kwh = dice.between(2000, 12_000, -2)
    weather, zone = dice.one_of(*_PLACES)
    project = {"years": dice.one_of(10, 15, 20), "discount_rate": dice.one_of(0.03, 0.05, 0.08), "timezone": zone}
    project |= dice.some(fixed_cost=(0.5, dice.between(500, 6000)), inflation_rate=(0.3, 0.02), salvage=(0.2, False))
    scenario = {"project": project, "weather": {"file": weather}, "load": _load(dice, annual_kwh), "search": {}}
    if not on_grid or dice.chance(0.85):
        scenario["pv"] = _pv(dice, annual_kwh)
    if not on_grid or dice.chance(0.85):
        scenario["battery"] = _battery(dice)
        scenario["search"] |= dice.some(min_autonomy_hours=(0.15, dice.one_of(4, 12, 24)))
    scenario["inverter"] = _inverter(dice, "existing_kwp" in scenario.get("pv", {}))
    if not on_grid and dice.chance(0.2):
        curve = [[3, 0], [7, 400], [12, 1500], [25, 1500]]
        scenario["wind"] = {"power_curve": curve, "count": [0, 1, 2], "cost_each": 4000, "hub_height_m": 15}
    if on_grid:
        scenario |= {"prices": _prices(dice), "grid": _grid(dice)}
    has_outages = "outages" in scenario.get("grid", {})
    if has_outages:
        scenario["load"] |= dice.some(critical_share=(0.6, 0.5))
    if (not on_grid and dice.chance(0.85)) or (has_outages and ("battery" not in scenario or dice.chance(0.4))):
        scenario["generator"] = _generator(dice, on_grid)
        scenario["search"] |= dice.some(max_generator_hours_per_year=(0.1, 1500))
    scenario["search"] |= dice.some(max_unserved_fraction=(0.25, 0.005))
    return scenario
