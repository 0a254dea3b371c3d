"""The models against published tables (see tests/data) and check values."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from benchmarks import calibrate
from dispatch.replay import Stress, replay
from models.ageing import MODELS, groot_2014, groot_2015, wang_2011
from models.ageing.groot_2014_yearly import after_a_year
from models.ageing.profile import Profile
from models.ageing.wikner_2018 import CALIBRATED_RATES

DATA = Path(__file__).parents[1] / "data"
LAB, CASES, MODEL_D = (pd.read_csv(DATA / f"marquino2016_{name}.csv") for name in ("lab_cycling", "cases", "model_d"))
LAW = groot_2014.Law()


def profile(soc, hours, temperature_c=25.0):
    count = len(soc) - 1
    return Profile(
        np.broadcast_to(hours, count).astype(float),
        np.array(soc, float),
        np.full(count, float(temperature_c)),
        np.ones(count),
    )


def wang_as_marquino(efc, c_rate, temperature_c):
    """With that work's 1 Ah a cycle, R = 8.31 and T = Celsius + 273."""
    return np.exp(wang_2011.log_rate(wang_2011.Wang2011(), c_rate, 1 / (8.31 * (temperature_c + 273)))) * efc**0.55


def test_model_a_gives_marquinos_tables():
    lab = LAB[LAB["model"] == "A"]
    cases = CASES[CASES["model"] == "A"]
    found = wang_as_marquino(lab["equivalent_full_cycles"], 0.5, lab["temperature_c"])
    assert found.tolist() == pytest.approx(lab["capacity_loss_pct"].tolist(), rel=1e-4)
    efc = cases["equivalent_full_cycles"]
    found = wang_as_marquino(efc, 2 * efc / (cases["year"] * 8760), 25)
    assert found.tolist() == pytest.approx(cases["capacity_loss_pct"].tolist(), rel=1e-4)


def test_the_product_counts_two_ah_a_cycle():
    full_cycles = profile([0, 1, 0], 2, 45)
    loss = [1 - replay(MODELS["wang-2011"](**more), full_cycles).soh_by_year[0] for more in ({}, {"ah_per_cycle": 1})]
    assert loss[0] == pytest.approx(316.30 * np.exp((-31700 + 370.3 * 0.5) / (8.314 * 318.15)) * 4380**0.55)
    assert loss[0] / loss[1] == pytest.approx(2**0.55)


def groot_loss_pct(model, k, rows):
    if model == "B":
        return (100 * (1 - np.cbrt(1 - 3 * k * rows["equivalent_full_cycles"]))).tolist()
    soh = [1.0]
    efc = np.interp(range(31), [0, *rows["year"]], [0, *rows["equivalent_full_cycles"]])
    for year_efc in np.diff(efc):
        soh.append(after_a_year(soh[-1], k, year_efc))
    return [100 * (1 - soh[year]) for year in rows["year"]]


@pytest.mark.parametrize("model", "BC")
@pytest.mark.parametrize("temperature_c", [15, 45, 60])
def test_models_b_and_c_give_marquinos_lab_table(model, temperature_c):
    soc = np.array([0.511, 0.972, 0.511, 0.05])
    k_soc = np.mean((groot_2014.k_soc_integral(LAW, soc + 1e-6) - groot_2014.k_soc_integral(LAW, soc - 1e-6)) / 2e-6)
    assert k_soc == pytest.approx(1.6215, abs=1e-4)
    rows = LAB[(LAB["model"] == model) & (LAB["temperature_c"] == temperature_c)]
    found = groot_loss_pct(model, groot_2014.k_ti(LAW, temperature_c, 1.16) * k_soc, rows)
    # The rows at 15 C are printed as whole numbers.
    assert found == pytest.approx(rows["capacity_loss_pct"].tolist(), abs=1 if temperature_c == 15 else 0.05)


@pytest.mark.parametrize(
    ("model", "case"), sorted(set(CASES.query("model != 'A'")[["model", "case"]].itertuples(index=False)))
)
def test_one_stress_fitted_to_a_cases_last_row_gives_its_other_rows(model, case):
    from scipy.optimize import brentq

    rows = CASES[(CASES["model"] == model) & (CASES["case"] == case)]
    printed = rows["capacity_loss_pct"].tolist()
    k = brentq(lambda k: groot_loss_pct(model, k, rows)[-1] - printed[-1], 1e-7, 3e-4, xtol=1e-15)
    assert groot_loss_pct(model, k, rows) == pytest.approx(printed, abs=0.02)


def test_the_product_averages_k_soc_over_the_sweep():
    soh = replay(MODELS["groot-2014-hourly"](), profile([0, 1, 0], 2, 45)).soh_by_year[0]
    assert (1 - soh**3) / (3 * 2190 * groot_2014.k_ti(LAW, 45, 1.16)) == pytest.approx(0.9993, abs=1e-4)
    yearly = replay(MODELS["groot-2014-yearly"](), profile([0, 1, 0], 2, 45), 2).soh_by_year
    k = (1 - soh**3) / (3 * 2190)
    assert yearly.tolist() == pytest.approx([first := (1 - k) ** 2190, first * (1 - k / first**2) ** 2190])


def test_model_d_gives_marquinos_table_with_its_slip_and_more_without():
    yearly_kah = MODEL_D["equivalent_full_cycles_per_year"] * 4.64 / 1000
    kah = groot_2015.throughput_kah(groot_2015.Groot2015(), yearly_kah, 25)
    assert kah.tolist() == pytest.approx(MODEL_D["throughput_to_end_of_life_kah"].tolist(), rel=1e-6)
    assert (kah / yearly_kah).tolist() == pytest.approx(MODEL_D["life_years"].tolist(), rel=1e-6)
    case_1 = profile([0, 1, 0], 8760 / 505.1497645 / 2)
    assert replay(MODELS["groot-2015"](), case_1).life_years == pytest.approx(12.49, abs=0.01)
    assert groot_2015.throughput_kah(groot_2015.Groot2015(), 0.02, np.array([10, 45])).tolist() == pytest.approx(
        [18, 45], abs=1
    )


def test_perez_gives_carbachos_routes():
    routes = pd.read_csv(DATA / "carbacho2020_routes.csv")
    model = MODELS["perez-2017"](end_of_life_soh=0.7)
    trips = (routes[["soc_start_pct", "soc_end_pct", "soc_start_pct"]] / 100).to_numpy()
    cycles = [replay(model, profile(trip, 12)).life_years * 365 for trip in trips]
    assert cycles == pytest.approx(routes["cycles_to_70_pct"].tolist(), rel=0.002)


def test_perez_scales_as_lives_and_never_gains_capacity():
    lives = [
        replay(MODELS["perez-2017"](rated_cycles=rated), profile([0.25, 0, 0.25], 12)).life_years
        for rated in (2500, 25_000)
    ]
    assert lives[0] * 365 == pytest.approx(np.log(0.8) / np.log(1.00004184 * 0.8 ** (1 / 2500)), rel=1e-3)
    assert lives[1] == pytest.approx(10 * lives[0], rel=1e-3)


def test_naumann_at_rest_and_cycling():
    model = MODELS["naumann-lfp"](end_of_life_soh=1 - 0.0662)
    assert replay(model, profile([0.5, 0.5], 24)).life_years * 365 == pytest.approx(885, abs=1)
    # Depth 0.8 at 0.4C, with rests that must not dilute the C-rate.
    soh = replay(
        MODELS["naumann-lfp"](k_ref_per_sqrt_s=0), profile([0.1, 0.9, 0.9, 0.1, 0.1], [2, 10, 2, 10]), 10
    ).soh_by_year
    assert 1 - soh[-1] == pytest.approx(
        0.01 * (0.0630 * 0.4 + 0.0971) * (4.0253 * 0.2**3 + 1.0923) * 2920**0.5, rel=1e-4
    )


def test_naumann_against_the_cells_that_it_was_fitted_to(shared):
    cells = pd.read_csv(shared / "samples/ageing/naumann_calendar.csv")
    model = MODELS["naumann-lfp"]()
    soc = cells["storage_soc_fraction"].to_numpy()
    temperature_c = cells["temperature_c"].to_numpy()
    from models.ageing.interface import Step

    step = Step(soc, soc, 1.0, cells["elapsed_hours"].to_numpy(), temperature_c, model.heat(temperature_c))
    errors = 100 * (1 - model.review(model.advance(model.new(soc), step), 0).soh) - cells["capacity_loss_pct"]
    assert (np.sqrt(np.mean(errors**2)), errors.abs().max()) == pytest.approx((1.44, 6.37), abs=0.005)


def test_schmalstieg_on_paper():
    model = MODELS["schmalstieg-nmc"]()
    alpha = (7.543 * 3.697 - 23.75) * 1e6 * np.exp(-6976 / 308.15)
    assert 1 - replay(model, profile([0.5, 0.5], 24, 35)).soh_by_year[0] == pytest.approx(alpha * 365**0.75)
    beta = 7.348e-3 * ((3.869 + 3.965) / 2 - 3.667) ** 2 + 7.6e-4 + 4.081e-3 * 0.1
    cold = replay(model._replace(activation_k=2e4), profile([0.7, 0.8, 0.7], 12), 10)
    assert 1 - cold.soh_by_year[-1] == pytest.approx(beta * (3650 * 0.2 * 2.05) ** 0.5, rel=1e-4)


def test_xu_check_values():
    assert replay(MODELS["xu-lmo"](), profile([0.5, 0.5], 24)).life_years == pytest.approx(
        0.16392 / 4.14e-10 / 3600 / 8760, rel=1e-4
    )
    assert replay(MODELS["xu-lmo"](k_time_per_s=0), profile([0, 1, 0], 12)).life_years * 365 == pytest.approx(
        2787, abs=1
    )


def test_a_datasheet_gives_back_its_own_figures():
    sheet = {"cycles_by_depth": [[0.3, 3000], [0.8, 800]], "float_life_years": 12}
    at_rest = replay(MODELS["datasheet"](**sheet), profile([1, 1], 24, 35))
    assert (at_rest.life_years, at_rest.calendar_share) == pytest.approx((6, 1))
    for depth, cycles in (*sheet["cycles_by_depth"], (0.1, 9000), (0.24**0.5, 2_400_000**0.5)):
        life = replay(MODELS["datasheet"](**sheet), profile([1, 1 - depth, 1], 12)).life_years
        assert life == pytest.approx(1 / (1 / 12 + 365 / cycles), rel=1e-3)


def test_wikners_defaults_are_the_calibration_and_the_model_computes_what_was_fitted():
    assert calibrate.fit_rates().tolist() == pytest.approx(CALIBRATED_RATES, rel=0.01)
    model = MODELS["wikner-2018"](usable_fraction=0.9)
    for row in calibrate.TABLE.itertuples():
        low = 0.1 if row.use == "v2g" else row.soc_after_use_pct / 100
        soh = replay(model, profile([1, low, 1], 12), 9).soh_by_year[[4, 6, 8]]
        assert (100 * soh).tolist() == pytest.approx([row.soh_5y_pct, row.soh_7y_pct, row.soh_9y_pct], abs=0.9)


BANDS = [
    {"soc_from": soc, "temperature_c": celsius, "c_rate": 1, "a": 0.1, "b": -1e-3, "c": 0.9, "d": d}
    for soc, celsius, d in ((0.0, 25, -1e-5), (0.8, 25, -1e-4), (0.8, 45, -3e-4))
]


@pytest.mark.parametrize(("low", "celsius", "d"), [(0.1, 25, -1e-5), (0.8, 28, -1e-4), (0.8, 40, -3e-4)])
def test_wikner_with_a_users_own_coefficients(low, celsius, d):
    soh = replay(MODELS["wikner-2018"](bands=BANDS), profile([low, low + 0.1, low], 1, celsius)).soh_by_year[0]
    assert soh == pytest.approx(0.1 * np.exp(-1e-3 * 438) + 0.9 * np.exp(d * 438))


@pytest.mark.parametrize(
    ("use", "days", "lfp", "nmc"),
    [
        (profile([0.9, 0.9], 24), 3650, 0.9437, 0.7705),
        (profile([0.9, 0.1, 0.1, 0.9, 0.9], [4, 8, 4, 8]), 3650, 0.8887, 0.7955),
        (profile([1, 0, 1], 2, 35), 2000 / 6, 0.8874, 0.8454),
    ],
)
def test_gaspers_large_cells_as_blast_lite_gives_them(use, days, lfp, nmc):
    for name, soh in (("gasper-lfp", lfp), ("gasper-nmc", nmc)):
        stress = Stress(model := MODELS[name](), use)
        state = stress.state(stress.at(np.array([days / 365])))
        assert model.review(state, days).soh == pytest.approx(soh, abs=3e-4)
