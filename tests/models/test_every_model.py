"""What must hold for every model, wherever it is used."""

from dataclasses import replace

import numba
import numpy as np
import pandas as pd
import pytest
from helpers import HOURS, HOUSE, ONE_DESIGN, assert_agree, daily, problems_of, random_system, simulate_square, warned

import sizing
from dispatch.jit import maths
from dispatch.replay import replay
from models.ageing import MAKERS, MODELS
from models.ageing.profile import Profile
from sizing.scenario.ageing import ageing_model, with_life_factor

every_model = pytest.mark.parametrize("name", MAKERS)
# A small battery that works hard, so that even the models with no calendar term wear it out.
HARD = ONE_DESIGN | {"battery.capacity_ah": 15, "generator.strategy": "cycle-charging", "wind.count": 2}
HARD |= {"battery.temperature_c": "weather", "battery.calendar_life_years": 60, "project.years": 12}


@every_model
def test_back_ends_agree(name):
    short_lived = {
        "fixed-life": {"cycle_life": 150},
        "perez-2017": {"rated_cycles": 200},
        "datasheet": {"float_life_years": 2},
    }
    system, designs = random_system(1, MAKERS[name](**short_lived.get(name, {"end_of_life_soh": 0.998})))
    system = replace(system, generator=replace(system.generator, cycle_charging=False))  # Other tests use this kernel.
    assert np.nanmin(assert_agree(system, designs).battery_life_years) < system.years


@every_model
@pytest.mark.parametrize("factor", [0.3, 2.5])
def test_a_life_factor_stretches_the_life_and_keeps_the_kernel(name, factor):
    day = Profile(np.array([3.0, 9, 2, 10]), np.array([0.9, 0.2, 0.2, 0.9, 0.9]), np.full(4, 30.0), np.ones(4))
    plain = ageing_model({"model": name})
    stretched = ageing_model(with_life_factor({"model": name}, factor))
    assert replay(stretched, day).life_years == pytest.approx(factor * replay(plain, day).life_years, rel=0.01)
    assert numba.typeof(stretched) == numba.typeof(plain)


def test_back_ends_agree_on_a_users_wikner_bands():
    from test_published import BANDS

    assert assert_agree(*random_system(2, MODELS["wikner-2018"](bands=BANDS))).yearly.soh.min() < 0.99


def test_the_kernels_exp_and_log():
    x = np.concatenate([np.linspace(-60, 60, 2001), [0, 1e-300]])
    exp = numba.njit(maths.exp)
    log = numba.njit(maths.log)
    assert [exp(each) for each in x] == pytest.approx(np.exp(x).tolist(), rel=3e-14)
    assert [log(each) for each in np.exp(x)] == pytest.approx(x.tolist(), rel=1e-14, abs=1e-15)


def test_the_kernels_inverse_cube_root():
    x = np.geomspace(1e-30, 1e30, 20_001)
    root = numba.njit(maths.inverse_cube_root)
    np.testing.assert_allclose([root(each) for each in x], 1 / np.cbrt(x), rtol=1e-15)


@every_model
def test_soh_never_rises_and_the_trajectory_gives_the_simulators_life(name):
    end = {} if name == "fixed-life" else {"end_of_life_soh": 0.95 if "groot-2014" in name else 0.9}
    result = sizing.simulate(HOUSE, HARD | {"battery.ageing": {"model": name, **end}})
    life = result.design.battery_life_years
    steps = result.trajectory
    assert life < 12
    assert (np.diff(steps["soh"][: int(life * 8760)]) <= 0).all()
    columns = steps[["time", "soc", "temperature_c", "soh"]][: int(life * 8760 + 8760)]
    assert sizing.ageing(columns, name, overrides=end).models[name].life_years == pytest.approx(life, rel=0.02)


@every_model
def test_the_same_profile_at_15_and_60_minutes(name):
    rng = np.random.default_rng(3)
    hourly = pd.DataFrame({"soc": rng.uniform(0.05, 1, 169), "temperature_c": rng.uniform(20, 40, 169)}, HOURS[:169])
    hourly.iloc[-1] = hourly.iloc[0]
    coarse, fine = (
        sizing.ageing(each, name, 60).models[name] for each in (hourly, hourly.resample("15min").interpolate())
    )
    assert 1 - fine.soh_by_year[0] == pytest.approx(1 - coarse.soh_by_year[0], rel=0.01)
    assert fine.life_years == pytest.approx(coarse.life_years, rel=0.01)
    assert (np.diff(fine.soh_by_year) <= 0).all()
    assert min(fine.soh_by_year) >= 0


@every_model
def test_salvage_is_the_share_of_life_left(name):
    # Every battery has the same use here, so the second one's life is known from the first's.
    end = {"cycle_life": 400} if name == "fixed-life" else {"end_of_life_soh": 0.97}
    battery = {"ageing": {"model": name, **end}, "cost_per_kwh": 1, "calendar_life_years": 99}
    life = simulate_square(1, battery=battery).design.battery_life_years
    years = int(np.ceil(life * 1.3))
    result = simulate_square(years, battery=battery, project={"discount_rate": 0})
    age = years - result.battery_replaced_at_years[-1]
    assert result.design.salvage_value / 20 == pytest.approx(1 - age / life, abs=0.05)


def test_comparing_gives_what_each_model_gives_alone():
    settings = ONE_DESIGN | {"project.years": 5}
    models = sizing.simulate(HOUSE, settings, compare_ageing=True).models
    alone = sizing.simulate(HOUSE, settings | {"battery.ageing": "xu-lmo"})
    assert list(models) == list(MODELS)
    assert (models["xu-lmo"]["npc"], models["xu-lmo"]["battery_life_years"]) == (
        alone.design.npc,
        alone.design.battery_life_years,
    )
    assert models["wang-2011"]["battery_life_capped"]


def test_battery_temperature_may_be_a_series(tmp_path):
    def run(temperature_c):
        return simulate_square(battery={"ageing": "naumann-lfp", "temperature_c": temperature_c})

    (daily([35] * 24) + 273.15).to_csv(tmp_path / "shed.csv")
    assert run(daily([35] * 24)).design == run(35).design != run(25).design
    assert run(tmp_path / "shed.csv").design.battery_life_years == pytest.approx(run(35).design.battery_life_years)
    cold_nights = run(daily([-5] * 6 + [30] * 18))
    assert cold_nights.outside_tested_range == pytest.approx(
        {"time_fraction": 0.25, "throughput_fraction": 0.25}, abs=1e-3
    )
    assert warned(cold_nights, "25% of the time")


def test_parameters_that_cannot_be_are_refused():
    wrong = {"battery.ageing": {"model": "datasheet", "cycles_by_depth": [[80, 6000]]}}
    assert "the depth a fraction" in problems_of(sizing.load_scenario, HOUSE, wrong)[0]
    wrong = {"battery.ageing": {"model": "wikner-2018", "bands": [{"soc_from": 0, "z": 1}]}}
    assert "bands" in problems_of(sizing.load_scenario, HOUSE, wrong)[0]


@pytest.mark.slow
def test_lithium_and_lead_acid_examples_each_give_a_best_design():
    from sizing.studies.init import EXAMPLES

    lfp, lead = (sizing.pareto(EXAMPLES[name]).cheapest for name in ("lfp", "lead-acid"))
    assert lfp.npc < lead.npc
    assert lead.battery_replacements > lfp.battery_replacements


def test_marquinos_cases():
    result = sizing.marquino({"project.years": 2, "battery.calendar_life_years": 10})
    cases = result.cases.query("letter == 'A'").groupby("case")
    assert (result.cases.groupby("letter").size() == 8 + 16 + 8).all()
    smallest = cases["capacity_ah"].first()
    unserved = cases["unserved_fraction"].first()
    assert unserved[1] > 0.3 > unserved[4] > 0 == unserved[2] == unserved[5]
    assert smallest[8] > smallest[5] == smallest[6]
    assert cases.get_group(10)["unserved_fraction"].is_monotonic_decreasing
    assert warned(result, "not comparable")
