"""Small plans for a car. Every schedule goes through `check`, which is written apart from the model."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import sizing
from sizing.studies.init import EXAMPLES

EXAMPLE = EXAMPLES["v2g"]
CARS = Path(__file__).parent / "data/cars"


def check(result):
    settings = result.provenance["scenario"]
    steps = result.schedule
    car = settings["vehicle"]
    charger = settings["charger"]
    grid = settings["grid"]
    hours = result.provenance["step_minutes"] / 60
    capacity = car["battery_kwh"]
    eta = charger["efficiency"]
    stored = car["soc_initial"] * capacity
    cost = 0.0
    assert (steps["time"].diff()[1:] == pd.Timedelta(hours=hours)).all()
    for step in steps.itertuples():
        assert 0 <= step.charge_kw <= charger["charge_kw"] * step.plugged + 1e-6
        assert 0 <= step.discharge_kw <= charger["discharge_kw"] * step.plugged + 1e-6
        assert min(step.charge_kw, step.discharge_kw) == 0
        power = step.charge_kw + step.discharge_kw
        assert power == 0 or power >= charger["min_kw"] - 1e-5
        standby_kw = charger["standby_w"] / 1000 * (power > 0)
        stored += (step.charge_kw * eta - step.discharge_kw / eta) * hours - step.drive_kwh
        assert step.soc * capacity == pytest.approx(stored, abs=1e-3)
        assert -1e-9 <= step.soc <= max(car["soc_max"], car["soc_initial"]) + 1e-9
        assert step.soc >= car["soc_min"] - 1e-6 or step.discharge_kw == 0
        if charger["taper_from_soc"] is not None:
            assert (
                step.charge_kw
                <= charger["charge_kw"] * np.interp(step.soc, [charger["taper_from_soc"], 1], [1, 0.1]) + 1e-5
            )
        curtailed = step.grid_kw - (
            getattr(step, "load_kw", 0) - getattr(step, "pv_kw", 0) + step.charge_kw - step.discharge_kw + standby_kw
        )
        assert -1e-6 <= curtailed <= getattr(step, "pv_kw", 0) + 1e-6
        assert -step.grid_kw <= (np.inf if grid["export_kw"] is None else grid["export_kw"]) + 1e-6
        assert step.grid_kw <= (np.inf if grid["import_kw"] is None else grid["import_kw"]) + 1e-6
        cost += step.grid_kw * hours * (step.buy_per_kwh if step.grid_kw > 0 else step.sell_per_kwh)
    if settings["prices"]["urdb"] is None and settings["prices"]["metering"] == "net-billing":
        other = result.plan.demand_charge + result.plan.fixed_charge
        assert result.plan.energy_cost == pytest.approx(cost + other, abs=1e-6)
    if not result.plan.shortfall_kwh and steps["plugged"].iloc[-8:].all():
        assert steps["soc"].iloc[-1] >= min(car["soc_initial"], car["soc_max"]) - 1e-6
    return result


def plan(prices, start="2025-01-06", minutes=60, zone="UTC", **changes):
    """A 10 kWh battery with a lossless 2 kW charger and free wear, unless changed."""
    index = pd.date_range(start, periods=len(prices), freq=f"{minutes}min", tz=zone)
    scenario = {
        "project": {"timezone": zone},
        "vehicle": {"battery_kwh": 10, "soc_min": 0, "soc_initial": 0.5, "wear_cost_per_kwh": 0},
        "charger": {"charge_kw": 2, "efficiency": 1},
        "prices": {"file": pd.Series(np.asarray(prices, dtype=float), index), "unit": "per_kwh"},
        "plan": {"wear_weights": []},
    }
    return check(sizing.v2g(scenario, {key.replace("__", "."): value for key, value in changes.items()}))


def trip(leave, back, energy_kwh, soc_at_leave=None):
    return [{"leave": leave, "back": back, "energy_kwh": energy_kwh, "soc_at_leave": soc_at_leave}]


def wavy(days, seed=0):
    return 0.1 + 0.08 * np.sin(np.arange(24 * days) * np.pi / 12) * np.random.default_rng(seed).uniform(
        0, 2, days
    ).repeat(24)
