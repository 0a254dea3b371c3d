"""Real downloads. The expected totals were computed apart from this project, and come with the files."""

import pytest
from helpers import HOUSE, ONE_DESIGN, problems_of
from pvlib.iotools import read_nsrdb_psm4

import sizing

GHI = "ghi_kwh_per_m2"
ENERGY = "energy_kwh"
PRICE = "mean_price_per_mwh"
TOTALS = {
    "weather/pvgis_tmy_45N_8E_2005_2023.csv": (8760, GHI, 1435.9),
    "weather/pvgis_tmy_45N_8E_2005_2023.json": (8760, GHI, 1435.9),
    "weather/pvgis_tmy_45N_8E_2005_2023.epw": (8760, GHI, 1435.9),
    "weather/pvgis_hourly_germany_1kWp_2007_2016.csv": (87672, ENERGY, 10921.1),
    "weather/epw_granada_swec.epw": (8760, GHI, 1777.3),
    "weather/nsrdb_psm4_2023.csv": (17520, GHI, 1827.4),
    "weather/ninja_pv_2019.csv": (8760, ENERGY, 1333266),
    "weather/ninja_wind_2019.csv": (8760, ENERGY, 1458606),
    "weather/nasa_power_sydney_2021_2022.csv": (10176, GHI, 1481.4),
    "weather/nasa_power_srilanka_no_ghi.csv": (18360, "mean_wind_m_per_s", 2.87),
    "weather/openmeteo_berlin_no_ghi.csv": (8784, "mean_wind_m_per_s", 12.04 / 3.6),
    "weather/openmeteo_era5_no_preamble.csv": (15024, "mean_wind_m_per_s", 9.32 / 3.6),
    "load/ouessant_2016.csv": (8760, ENERGY, 6774979),
    "load/octopus_web_export.csv": (27888, ENERGY, 5666.885),
    "load/spain_cups_2020_month.csv": (720, ENERGY, 472.931),
    "load/greenbutton_inland_single_family_2011.xml": (8760, ENERGY, 8343.306),
    "load/home_assistant_history.csv": (14516, ENERGY, 3862.022),
    "prices/entsoe_FR_2022.csv": (8761, PRICE, 275.878),
    "prices/entsoe_ES_2024.csv": (8785, PRICE, 52.763),
    "prices/entsoe_newgui_FI_2024.csv": (8784, PRICE, 45.570),
    "prices/entsoe_newgui_FI_2025_15min.csv": (35040, PRICE, 40.478),
    "prices/smard_2024_hourly.csv": (8784, PRICE, 78.512),
    "prices/nordpool_elspot_2016.csv": (8785, PRICE, 26.913),
    "prices/omie/marginalpdbc_20251026.1": (100, PRICE, 51.280),
    "prices/omie/marginalpdbc_20260329.1": (92, PRICE, 0.178),
}


@pytest.mark.parametrize("name", TOTALS)
def test_totals(shared, name):
    rows, key, total = TOTALS[name]
    answer = sizing.inspect(shared / "samples" / name).to_dict()
    assert (answer["rows"], answer[key]) == (rows, pytest.approx(total, rel=3e-5, abs=0.003))


def pv_kwh(shared, name, **more):
    settings = {
        "weather.file": shared / "samples/weather" / name,
        "project.timezone": None,
        "project.years": 1,
        "pv.kwp": 1,
    }
    return sizing.simulate(HOUSE, ONE_DESIGN | settings | more).years["pv_kwh"].tolist()


@pytest.mark.parametrize("azimuth", [90, 180])
def test_the_three_forms_of_one_pvgis_year_agree(shared, azimuth):
    csv, *others = (
        pv_kwh(shared, f"pvgis_tmy_45N_8E_2005_2023.{form}", **{"pv.azimuth_deg": azimuth})
        for form in ("csv", "json", "epw")
    )
    assert others == [pytest.approx(csv, rel=0.005)] * 2


def test_ten_pvgis_years_run_in_turn(shared):
    years = pv_kwh(
        shared, "pvgis_hourly_germany_1kWp_2007_2016.csv", **{"project.years": 11, "pv.degradation_per_year": 0}
    )
    # Of the years with no leap day to lose.
    assert [years[at] for at in (0, 2, 6, 8, 10)] == pytest.approx([1156.1, 1094.3, 975.9, 1143.3, 1156.1], abs=0.06)


def test_nsrdb_is_read_as_pvlib_reads_it(shared):
    path = shared / "samples/weather/nsrdb_psm4_2023.csv"
    ours = sizing.inspect(path).data
    theirs = read_nsrdb_psm4(path)[0]
    assert ours["time"].tolist() == theirs.index.tolist()
    for column in ("ghi", "dni", "dhi", "temp_air", "wind_speed"):
        assert ours[column].tolist() == pytest.approx(theirs[column].tolist())


@pytest.mark.parametrize("name", ["nasa_power_srilanka_no_ghi.csv", "openmeteo_berlin_no_ghi.csv"])
def test_weather_without_irradiance_says_so(shared, name):
    assert "no global horizontal irradiance" in problems_of(pv_kwh, shared, name)[0]
