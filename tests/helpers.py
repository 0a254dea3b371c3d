"""Small systems and files whose right answers can be worked out on paper."""

from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.testing import assert_allclose
from typer.testing import CliRunner

import sizing
from benchmarks.measure import as_flags
from dispatch.simulator import Simulator
from dispatch.system import Designs, MeteredPanels, System
from models.ageing.naumann_lfp import NaumannLfp
from models.equipment import Battery, Generator, Grid, Inverter, OutageRate
from models.tariff import Tariff, whole_years_calendar
from sizing.cli import app

HOUSE = Path(__file__).parent / "data/69d60b7/examples/house.toml"
"""As it was released, with ideal hardware."""
ONE_DESIGN = {"pv.kwp": 2.4, "wind.count": 0, "battery.capacity_ah": 200, "battery.soc_max": 1, "generator.kw": 0.5}
HOURS = pd.date_range("2023", periods=8760, freq="h", tz="UTC")
NO_FADE = {"model": "fixed-life", "cycle_life": 1e6}
LOSSLESS = {"charge_efficiency": 1, "discharge_efficiency": 1, "soc_min": 0, "max_c_rate": 100}
CHEAP_NIGHTS = {"tariff": [{"per_kwh": 0.3}, {"per_kwh": 0.1, "between": "00:00-06:00"}], "sell_per_kwh": 0.05}


def daily(values, index=HOURS):
    """A day's hourly values, on every day."""
    return pd.Series(np.asarray(values, dtype=float)[index.hour], index)


SUN = daily([0] * 6 + [1] * 12 + [0] * 6)


def square_system(years=2, **sections):
    """1 kW of load, and 3 kW of PV from 06:00 to 18:00. A night takes 12 kWh."""
    scenario = {
        "project": {"years": years, "timezone": "UTC"},
        "load": {"file": daily([1] * 24)},
        "pv": {"kwp": 3, "file": SUN, "degradation_per_year": 0},
        "battery": {"capacity_kwh": 20, "ageing": NO_FADE, **LOSSLESS},
    }
    for name, section in sections.items():
        scenario[name] = None if section is None else scenario.get(name, {}) | section
    return scenario


def simulate_square(years=2, **sections):
    return sizing.simulate(square_system(years, **sections))


def day_of(result, column, day=1):
    """One day of an hourly trajectory. The second is the first that does not depend on the initial charge."""
    return result.trajectory[column].to_numpy()[24 * day : 24 * (day + 1)]


FEATURES = ("losses", "run_rules", "ac_pv", "grid")


def _random_grid(rng, steps, steps_per_day):
    month = np.arange(steps) * 12 // steps
    tariff = Tariff(
        step_hours=24 / steps_per_day,
        calendar=whole_years_calendar(steps, steps),
        buy_per_kwh=rng.uniform(0.1, 0.4, steps),
        sell_per_kwh=rng.uniform(-0.02, 0.1, steps),
        bucket=2 * month + (np.arange(steps) % steps_per_day > 1),
        month=np.arange(24) // 2,
        period=np.zeros(24, dtype=int),
    )
    limits = rng.uniform(0.5, 2.5), rng.uniform(0, 2)
    return Grid(tariff, *limits, rng.random() > 0.3, rng.random(2 * steps) < 0.3, 0.6, OutageRate(100, 24))


def with_features(system, designs, seed, features):
    rng = np.random.default_rng([seed, 1])
    steps = len(system.load_kw)
    count = designs.size
    if "losses" in features:
        cold = {"min_charge_temperature_c": 22, "capacity_by_temperature": ((15, 0.6), (40, 1))}
        battery = replace(system.battery, self_discharge_per_month=0.1, max_charge_c_rate=0.04, **cold)
        inverter = replace(system.inverter, has_standby=True)
        system = replace(system, battery=battery, inverter=inverter, load_growth_per_year=0.05)
        designs = designs._replace(standby_kw=rng.uniform(0.01, 0.2, count))
    if "run_rules" in features:
        generator = replace(system.generator, starts_by_soc=True, min_run_hours=3 * system.step_hours)
        system = replace(system, generator=generator, quiet=rng.random(steps) < 0.2)
        highest = np.minimum(designs.soc_max, designs.setpoint_soc)
        designs = designs._replace(start_soc=highest * rng.random(count))
    if "grid" in features:
        system = replace(system, grid=_random_grid(rng, steps, system.steps_per_day))
        designs = designs._replace(reserve_soc=rng.random(count))
    if "dc_load" in features:
        system = replace(system, dc_share=np.clip(rng.uniform(-0.2, 1.2, steps), 0, 1))
    if "metered" in features:
        output_kw = 2 * np.roll(system.pv_kw_per_kwp, system.steps_per_day)
        counterflow_kw = np.minimum(output_kw, system.load_kw) * rng.uniform(0, 0.4, steps)
        system = replace(system, metered=MeteredPanels(output_kw, counterflow_kw, load_is_whole=True))
    if "timers" in features:
        turn = rng.integers(4, size=steps)
        grid = replace(system.grid, charge_timer=turn == 0, sell_timer=turn == 1, export_from_battery=True)
        system = replace(system, grid=grid)
        designs = designs._replace(charge_to_soc=rng.random(count))
    if "shaving" in features:
        system = replace(system, grid=replace(system.grid, shaves=True))
        designs = designs._replace(shave_to_kw=rng.uniform(0, 1.5, count))
    if "own_sales" in features:
        system = replace(system, grid=replace(system.grid, export_from_battery=True, sell_grid_energy=False))
    return replace(system, pv_on_ac="ac_pv" in features), designs


def random_system(seed, ageing=None, steps_per_day=4, years=3):
    """With lives so short that batteries are replaced, and designs that lack each part."""
    rng = np.random.default_rng(seed)
    steps = 365 * steps_per_day
    count = 35
    sun = np.maximum(np.sin(np.arange(steps) * 2 * np.pi / steps_per_day - 1), 0) * rng.random(steps)
    system = System(
        years,
        steps_per_day,
        load_kw=rng.gamma(2, 0.4, steps) * (rng.random(steps) > 0.05),
        pv_kw_per_kwp=sun,
        turbine_kw=rng.weibull(1, steps) * 0.2,
        battery_temperature_c=rng.uniform(15, 55, steps),
        battery=Battery(
            ageing or NaumannLfp(end_of_life_soh=rng.uniform(0.85, 0.93)),
            *rng.uniform(0.8, 1, 2),
            max_c_rate=rng.uniform(0.05, 0.5),
            calendar_life_years=rng.uniform(1.5, 4),
        ),
        inverter=Inverter(*rng.uniform(0.85, 1, 2)),
        generator=Generator(
            min_load=rng.uniform(0, 0.6),
            cycle_charging=bool(seed % 2),
            fuel_intercept_l_per_kwh=0.08,
            fuel_slope_l_per_kwh=0.25,
        ),
        pv_degradation_per_year=0.02,
        pv_life_years=2.0,
    )
    sizes = [rng.uniform(0.1, most, count) * (rng.random(count) > 0.15) for most in (60, 8, 3, 3)]
    sizes[0][0] = 25
    sizes[3][0] = 1.2
    soc_max = rng.uniform(0.5, 1, count)
    window = rng.uniform(0, 0.4, count), soc_max, soc_max * rng.random(count)
    return system, Designs(*sizes, *window, *np.zeros((len(Designs._fields) - 7, count)))._replace(
        inverter_kw=rng.uniform(1, 4, count),
        charger_kw=rng.uniform(0.2, 3, count),
        setpoint_soc=rng.uniform(0.4, 1, count),
    )


def problems_of(function, *arguments, **keywords):
    try:
        function(*arguments, **keywords)
    except sizing.InputError as error:
        return error.problems
    raise AssertionError("It was accepted.")


def warned(result, words):
    return any(words in warning for warning in result.warnings)


def run(*arguments, settings=None):
    flags = as_flags(settings or {})
    result = CliRunner().invoke(app, [*map(str, arguments), *flags], catch_exceptions=False)
    return result.exit_code, result.stdout, result.stderr


def assert_agree(system, designs):
    plain, compiled = (Simulator(system, backend).run(designs, trace=True) for backend in ("numpy", "numba"))
    for group in ("yearly", "trace", "battery_renewal", *["readings"] * bool(system.grid)):
        for name, expected in getattr(plain, group)._asdict().items():
            assert_allclose(getattr(getattr(compiled, group), name), expected, rtol=1e-9, atol=1e-9, err_msg=name)
    assert_allclose(compiled.battery_life_years, plain.battery_life_years, rtol=1e-9)
    return plain


def codes(result):
    return {notice.code: notice.key for notice in result.notices}
