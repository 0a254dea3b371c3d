"""What must hold of the advice for any scenario. Each check uses only what `import sizing` gives a user."""

import re

import pytest

import sizing
from sizing.report import summary_of

_NUMBER = r"(-?\d[\d,]*(?:\.\d+)?)"


def _inverter_today(scenario):
    """One inverter from the scenario's choice, and the existing one where there is one."""
    inverter = scenario["inverter"]
    if "options" in inverter:
        return {"inverter.options": [each for each in inverter["options"] if each["kw"] == 5]}
    return {"inverter.kw": 5}


def _generator_of(scenario, kw):
    section = scenario["generator"]
    if "options" not in section:
        return {"generator.kw": kw}
    cost = min(each["cost"] for each in section["options"] if each["kw"] >= kw)
    return {"generator.options": [{"name": "One", "kw": kw, "cost": cost}]}


def one_design(scenario, pv_kwp, battery_kwh, generator_kw):
    """Return the overrides that narrow a scenario to one design."""
    sizes = {"pv.kwp": pv_kwp, "battery.capacity_kwh": battery_kwh, "wind.count": 0}
    overrides = {key: size for key, size in sizes.items() if key.partition(".")[0] in scenario}
    if "options" in scenario.get("battery", {}):
        del overrides["battery.capacity_kwh"]
        overrides["battery.options"] = [each for each in scenario["battery"]["options"] if each["kwh"] == battery_kwh]
    for level in {"reserve_soc", "charge_to_soc", "shave_to_kw"} & set(scenario.get("grid", {})):
        overrides[f"grid.{level}"] = 0.6
    if "generator" in scenario:
        overrides |= _generator_of(scenario, generator_kw)
    return overrides | _inverter_today(scenario)


def as_today(scenario):
    pv_kwp = scenario.get("pv", {}).get("existing_kwp", 0)
    return one_design(scenario, pv_kwp, 0, scenario.get("generator", {}).get("existing_kw", 0))


def check_against_the_baseline(scenario, best):
    """The baseline is the design that buys nothing, and the answer is no dearer wherever that one would do."""
    if "prices" not in scenario and "existing_kw" not in scenario.get("generator", {}):
        return
    today = sizing.simulate(scenario, as_today(scenario))
    assert today.design.capital_cost == 0
    assert today.saving == pytest.approx(0, abs=1e-6)
    if today.design.within_limits:
        assert best is not None
        assert best.design.npc <= today.design.npc + 1e-6
    if best:
        assert best.baseline.npc == pytest.approx(today.design.npc, rel=1e-9)


def check_the_runners_up(best):
    """None that is within the limits beats the answer, and each saving is measured as the answer's is."""
    for other in best.runners_up:
        assert not other["within_limits"] or other["npc"] >= best.design.npc - 1e-6 * abs(best.design.npc)
        if best.baseline:
            assert other["saving"] == pytest.approx(best.baseline.npc - other["npc"])


def best_or_none(scenario, overrides=None):
    try:
        return sizing.best(scenario, overrides, threads=1)
    except sizing.NoDesignError:
        return None


def check_looser_limits(scenario, best):
    unserved = scenario["search"].get("max_unserved_fraction", 0) + 0.005
    looser = best_or_none(scenario, {"search": {"max_unserved_fraction": unserved}})
    if best:
        assert looser.design.npc <= best.design.npc + 1e-6 * abs(best.design.npc)


def _strategies(scenario):
    if "prices" in scenario:
        return "grid.strategy", ("self-consumption", "backup", "predictive", "perfect")
    return "generator.strategy", ("load-following", "cycle-charging", "predictive", "perfect")


def _some_pv_kwp(scenario):
    pv = scenario.get("pv", {})
    return min(pv.get("existing_kwp", 0) + 2, pv.get("max_kwp", 99))


def check_strategies_without_a_battery(scenario):
    if "prices" not in scenario and "generator" not in scenario:
        return
    key, names = _strategies(scenario)
    overrides = one_design(scenario, _some_pv_kwp(scenario), 0, 6) | {"project.years": 2}
    designs = [sizing.simulate(scenario, overrides | {key: name}).design for name in names]
    figures = [(each.npc, each.unserved_kwh, each.fuel_l) for each in designs]
    assert figures[1:] == [pytest.approx(figures[0], rel=1e-9, abs=1e-6)] * 3


def check_perfect_against_an_idle_battery(scenario):
    """The idle battery rests at its floor, where it ages least. There are no outages, which it could not serve."""
    if "prices" not in scenario or "battery" not in scenario:
        return
    floor = scenario["battery"].get("soc_min", 0.1)
    overrides = one_design(scenario, _some_pv_kwp(scenario), 10, 0)
    overrides |= {"grid.outages": None, "grid.reserve_soc": None, "battery.soc_initial": floor, "project.years": 3}
    idle = sizing.simulate(scenario, overrides | {"grid.strategy": "self-consumption", "battery.soc_max": floor + 1e-9})
    perfect = sizing.simulate(scenario, overrides | {"grid.strategy": "perfect"})
    assert perfect.design.npc <= idle.design.npc + 1e-6 * abs(idle.design.npc)


def check_sizes(best):
    """A size is absurd at ten days of storage, eight times the load's energy, or four times its peak."""
    answer = best.to_dict()
    yearly_kwh = max(year["load_kwh"] for year in answer["years"])
    peak_kw = max(best.trajectory["load_kw"].max(), *(filter(None, (answer["peak"] or {}).values())), 0)
    bought_generator_kw = answer["generator_kw"] if "generator" in list(best.parts["part"]) else 0
    is_absurd = (
        answer["capacity_kwh"] > 10 * yearly_kwh / 365
        or answer["years"][0]["pv_kwh"] > 8 * yearly_kwh
        or bought_generator_kw > max(4 * peak_kw, 3)
    )
    assert not is_absurd or "size-out-of-proportion" in [each.code for each in best.notices]
    assert answer["pv_kwp"] <= ((answer["scenario"]["pv"] or {}).get("max_kwp") or answer["pv_kwp"])
    assert answer["autonomy_hours"] >= (answer["scenario"]["search"]["min_autonomy_hours"] or 0) - 1e-6


def _is_rounded_from(printed, value):
    """Whether a printed figure is `value`, rounded at its own last digit."""
    whole, _, decimals = printed.replace(",", "").partition(".")
    place = -len(decimals) if decimals else len(whole) - len(whole.rstrip("0"))
    return abs(float(printed.replace(",", "")) - value) <= 0.5001 * min(10.0**place, max(0.1 * abs(value), 1.0))


def _figures(answer):
    """Yield each pattern of the summary, with the figure of the JSON that it must show."""
    yield f"{_NUMBER} now", answer["capital_cost"]
    yield f"{_NUMBER} in all over", answer["npc"]
    yield f"pays for itself in {_NUMBER} year", answer["payback_years"]
    yield f"The battery lasts about {_NUMBER} year", answer["battery_life_years"]
    if answer["baseline"]:
        yield f"That is {_NUMBER} less", answer["baseline"]["npc"] - answer["npc"]
        yield f"That is {_NUMBER} more", answer["npc"] - answer["baseline"]["npc"]
        yield f"That is [^(]*\\({_NUMBER}\\)", answer["baseline"]["npc"]
    if answer["on_grid"]:
        yield f"bill is {_NUMBER}", answer["on_grid"]["bill_after"]["bill"]
        yield f"bill is a credit of {_NUMBER}", -answer["on_grid"]["bill_after"]["bill"]
        yield f", against {_NUMBER}", answer["baseline"]["first_year_bill"]


def check_the_summary(best):
    answer = best.to_dict()
    text = " ".join(summary_of(best).sentences)
    shown = [(found[1], value) for pattern, value in _figures(answer) if (found := re.search(pattern, text))]
    assert shown
    assert [(printed, value) for printed, value in shown if not _is_rounded_from(printed, value)] == []

    buys = answer["capital_cost"] > 0
    is_compared = answer["baseline"] is not None and (buys or answer["saving"] > 1e-6)
    has_backup_hours = bool(answer["on_grid"] and answer["on_grid"]["backup_hours"])
    verdicts = {
        "Buy nothing": not buys,
        "does not pay for itself": is_compared and answer["payback_years"] is None,
        "only if interest is left out": is_compared and bool(answer["payback_years"]) and answer["saving"] < 0,
        "which the limits allow": answer["unserved_kwh"] > 0,
        "what must stay on runs for": has_backup_hours,
        "Either way": bool(answer["holds_for_any_life"]),
    }
    assert {words: words in text for words in verdicts} == verdicts
    assert answer["within_limits"]
    assert best.parts["cost"].sum() == pytest.approx(answer["capital_cost"])
    assert best.costs["npc"].sum() == pytest.approx(answer["npc"])
