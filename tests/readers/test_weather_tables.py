"""Weather tables by their headers: names, units, heights, preambles and what is left out. All values are made up."""

import json
from datetime import timedelta, timezone
from pathlib import Path

import numpy as np
import pandas as pd
import pvlib
import pytest
from helpers import HOURS, problems_of
from weather_server import sky

import sizing
from sizing.readers.table.files import builtin_path
from sizing.readers.table.options import Options
from sizing.readers.table.source import open_source
from sizing.readers.weather import read_weather
from sizing.site.build import build_site

DATA = Path(__file__).parents[1] / "data/weather"
DAY = pd.date_range("2023-06-14", periods=24, freq="h")


@pytest.fixture
def read(tmp_path):
    def from_lines(*lines, **options):
        (tmp_path / "w.csv").write_text("\n".join(lines), encoding="utf-8")
        return read_weather(open_source("w.csv", tmp_path, None, "weather."), Options("weather.", **options))

    return from_lines


def day(header, cells, stamp="%Y-%m-%d %H:%M", times=DAY):
    return [header, *(f"{time:{stamp}}{cells}" for time in times)]


def site(file, weather=None, **sections):
    scenario = {"project": {"timezone": "UTC"}, "weather": {"file": file} | (weather or {}), "pv": {"kwp": 1}}
    scenario |= {"load": {"profile": "constant", "annual_kwh": 100}, "battery": {"capacity_kwh": 1}}
    return build_site(sizing.load_scenario(scenario | sections))


def codes(notices):
    return [notice.code for notice in notices if notice.code != "no-price"]


@pytest.mark.parametrize(
    ("header", "cell", "quantity", "value"),
    [
        ("ghi (J/cm2)", 180, "ghi", 500),
        ("RADIACAO GLOBAL (Kj/m\u00b2)", 1800, "ghi", 500),
        ("Globalstrahlung [MJ m-2]", 1.8, "ghi", 500),
        ("ghi (0.01 MJ/m2)", 180, "ghi", 500),
        ("ghi (10 kJ/m2)", 180, "ghi", 500),
        ("ghi_kw_m2", 0.5, "ghi", 500),
        ("ghi (kW-hr/m^2)", 0.5, "ghi", 500),
        ("ghi (W/m\u00c2\u00b2)", 500, "ghi", 500),
        ("Sol Rad (Ly/day)", 1000, "ghi", 41840 * 1000 / 86400),
        ("ghi (Btu/h/ft2)", 100, "ghi", 315.459),
        ("Global CMP22 (vent/cor) [W/m^2]", 500, "ghi", 500),
        ("GlobalHorizontalIrradiance_WattsPerMeterSquared", 500, "ghi", 500),
        ("DNI (W/m^2))", 500, "dni", 500),
        ("Diffuse Horizontal Irradiance (DIF) W/m2", 50, "dhi", 50),
        ("Irradiance on the tilted plane (W/m2)", 50, "poa_global", 50),
        ("Air Temp (F)", 50, "temp_air", 10),
        ("T2m [K]", 283.15, "temp_air", 10),
        ("Temperature (0.1 \u00b0C)", 100, "temp_air", 10),
        ("TEMPERATURA DO AR - BULBO SECO (\u00b0C)", 10, "temp_air", 10),
        ("wind_speed (kt)", 10, "wind_speed", 5.14444),
        ("Wind Spd (km/h)", 18, "wind_speed", 5),
        ("wind_speed_mph", 10, "wind_speed", 4.4704),
        ("Wind speed (ft/s)", 10, "wind_speed", 3.048),
        ("WS10m", -0.01, "wind_speed", 0),
    ],
)
def test_a_stated_unit_is_converted(read, header, cell, quantity, value):
    data = read(*day(f"time,{header}", f",{cell}")).recording.data
    assert data.iloc[0].to_dict() == {quantity: pytest.approx(value, rel=1e-5)}


@pytest.mark.parametrize("minutes", [1, 15])
def test_a_total_is_spread_over_its_own_row(read, minutes):
    times = pd.date_range("2023-06-14", periods=120, freq=f"{minutes}min")
    data = read(*day("time,ghi (Wh/m2),temp_air", f",{5 * minutes},12", times=times)).recording.data
    assert data.mean().to_dict() == pytest.approx({"ghi": 300, "temp_air": 12})


@pytest.mark.parametrize(
    "header", ["ghi (lux)", "ghi erg/cm2", "wind_speed (bft)", "temp_air (R)", "GHI [%]", "wind (m/s x 10)"]
)
def test_an_unknown_unit_is_refused(read, header):
    assert "not a unit that can be read" in problems_of(read, *day(f"time,{header}", ",3"))[0]


@pytest.mark.parametrize(
    ("header", "height_m"),
    [("Wind speed (100m)", 100), ("Avg Wind Speed @ 20ft [m/s]", 6.096), ("ws_80", 80), ("WS_2", 10), ("WS2M", 2)],
)
def test_the_winds_height_is_taken_from_its_name(read, header, height_m):
    assert read(*day(f"time,{header}", ",3")).wind_height_m == pytest.approx(height_m)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        (["Latitude,Longitude", "33.5 S,70.5 W"], {"latitude_deg": -33.5, "longitude_deg": -70.5}),
        (["Lat (deg N):,33.5", "Long (deg W):,70.5"], {"latitude_deg": 33.5, "longitude_deg": -70.5}),
        (["Longitude (west is negative): 70.5"], {"longitude_deg": 70.5}),
        (["Longitud: 70.5 O"], {"longitude_deg": None}),
        (["Anemometer height: 30 m"], {"wind_height_m": 30}),
        (["Wind height (ft),100"], {"wind_height_m": 30.48}),
    ],
)
def test_a_preamble_gives_the_site_and_the_mast(read, lines, expected):
    weather = read(*lines, *day("time,wind_speed", ",3"))
    assert {key: getattr(weather, key) for key in expected} == pytest.approx(expected)


def test_the_dates_in_a_preamble_are_not_taken_for_its_conventions(read):
    lines = ["Export time: 2024-01-01 12:00 UTC", "End of period: 2023-06-15", *day("time,ghi", ",3")]
    assert read(*lines, local_zone=timezone(timedelta(hours=3))).recording.times[0] == pd.Timestamp(
        "2023-06-14 00:00+03"
    )


def test_the_wind_toolkits_header(read):
    site_row = "SiteID,1,Site Timezone,-7,Data Timezone,0,Longitude,-105.5,Latitude,39.5"
    weather = read(site_row, *day("Year,Month,Day,Hour,Minute,wind speed at 100m (m/s)", ",6", "%Y,%m,%d,%H,%M"))
    assert (weather.latitude_deg, weather.longitude_deg, weather.wind_height_m) == (39.5, -105.5, 100)
    assert (str(weather.recording.times.tz), str(weather.local_zone)) == ("UTC", "UTC-07:00")


def test_every_column_is_used_or_ignored_and_lookalikes_stay_out(read):
    others = ("Clear sky GHI (W/m2)", "GlobEff (W/m2)", "Module temp (C)", "Peak wind (m/s)", "Wind dir", "RH (%)")
    recording = read(*day(f"time,{','.join(others)},ghi", ",1" * 7)).recording
    assert (recording.used, recording.ignored) == (("time", "ghi"), (*others,))
    assert (list(recording.data), recording.warnings) == (["ghi"], ())


@pytest.mark.parametrize(
    ("header", "advised"), [("wind_speed_bft", "wind_speed_10m (m/s)"), ("diffus_x", "dhi (W/m2)")]
)
def test_a_column_that_is_not_understood_is_named_with_advice_that_works(read, header, advised):
    (notice,) = read(*day(f"time,ghi,{header}", ",1,1")).recording.warnings
    assert (notice.code, header in notice, f'"{advised}"' in notice) == ("data-ignored", True, True)
    assert read(*day(f"time,ghi,{advised}", ",1,1")).recording.ignored == ()


def test_of_two_winds_one_is_named_as_unused_and_can_be_chosen():
    frame = pd.DataFrame({"wind_speed_100m": 7.0, "wind_speed_10m": 3.0}, HOURS)
    wind = {"power_curve": [[0, 0], [10, 1000]], "hub_height_m": 100, "air_density_kg_per_m3": 1.225}
    unset = site(frame, pv=None, wind=wind)
    assert unset.system.turbine_kw == pytest.approx(0.3 * 10 ** (1 / 7))
    assert [each.key for each in unset.warnings if '"wind_speed_100m" is not used' in each] == ["weather.column"]
    chosen = site(frame, {"column": "wind_speed_100m"}, pv=None, wind=wind)
    assert (chosen.system.turbine_kw[0], codes(chosen.warnings)) == (pytest.approx(0.7), ["constant-wind"])
    assert sizing.inspect(frame, kind="weather", column="wind_speed_100m").facts["wind_height_m"] == 100
    alone = site(frame, pv=None, wind=wind | {"file": frame, "column": "wind_speed_100m", "unit": "m/s"})
    assert alone.system.turbine_kw == pytest.approx(0.7)


def test_a_high_wind_with_no_unit_is_questioned(read):
    assert codes(read(*day("time,windspeed", ",14")).recording.warnings) == ["assumed-unit"]


@pytest.mark.parametrize(
    ("header", "format", "start"),
    [
        ("ghi,wind_speed_10m (km/h)", "table", "00:00"),
        ("temperature_2m,ghi", "table", "00:00"),
        ("shortwave_radiation (W/m\u00b2),wind_speed_10m (km/h)", "Open-Meteo", "23:00"),
        ("G(h),wind", "table", "00:00"),
    ],
)
def test_one_name_does_not_make_a_format(read, header, format, start):
    recording = read(*day(f"time,{header}", ",1,1")).recording
    assert (recording.format, f"{recording.times[0]:%H:%M}") == (format, start)


STATION = '0,Town,NA,-5,44.0,-73.0,40,"Data Version: 3.6 / Type: Timeseries / Averaging Method: {} of Period"'
TMY3_HEADER = "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),DNI (W/m^2)),DNI source,Dry-bulb (C)"
HALF_PAST = DAY + pd.Timedelta(minutes=30)
ENDS = DAY + pd.Timedelta(hours=1)
LAYOUTS = {
    "SolarAnywhere": [STATION.format("End"), *day(TMY3_HEADER, ",100,50,2,9", "%m/%d/%Y,%H:%M", ENDS)],
    "SolarAnywhere, centred": [STATION.format("Middle"), *day(TMY3_HEADER, ",100,50,2,9", "%m/%d/%Y,%H:%M", HALF_PAST)],
    "PVsyst": [
        *("#Meteo hourly data;;", "#Site;Town;", "#Latitude;44;", "#Longitude;-73;", "#Altitude;40;", "#Time Zone;-5;"),
        "Year;Month;Day;Hour;Minute;GHI;Tamb",
        *day(";;;;;W/m2;deg.C", ";100;9", "%Y;%m;%d;%H;%M", HALF_PAST),
    ],
    "Solargis": [
        *("#Made in the layout of Solargis", "#Latitude: 44.0", "#Longitude: -73.0", "#Elevation: 40.0 m a.s.l."),
        "#Time - Time of measurement, time reference UTC-5, time step 60 min",
        "#GHI - Global horizontal irradiation [kWh/m2], no data value -9",
        "#TEMP - Air temperature at 2 m [deg. C]",
        *day("Date;Time;GHI;TEMP", ";0.1;9", "%d.%m.%Y;%H:%M", HALF_PAST),
    ],
    "CAMS": [
        *("# Title: CAMS radiation", "# Latitude (positive North, ISO 19115): 44.0"),
        *("# Longitude (positive East, ISO 19115): -73.0", "# Altitude (m): 40.00"),
        *("# Time reference: Universal time (UT)", "# 3. GHI. Global irradiation on horizontal plane (Wh/m2)"),
        "# Observation period;Clear sky GHI;GHI",
        *(
            f"{time:%Y-%m-%dT%H:%M:%S}.0/{time + pd.Timedelta(minutes=15):%Y-%m-%dT%H:%M:%S}.0;30.0;25.0"
            for time in pd.date_range("2023-06-14 05:00", periods=96, freq="15min")
        ),
    ],
    "ERA5": day(
        "valid_time,u10,v10,ssrd,latitude,longitude", ",3,4,360000,44.0,-73.0", times=DAY + pd.Timedelta(hours=6)
    ),
    "table, a station with a legend": [
        *("Latitude: 44\u00b0 00' N, Longitude: 73\u00b0 00' W", "Elevation: 131.2 ft", "Time zone: UTC-05:00"),
        *("Stamps mark the end of each hour.", "Q  = Global radiation (in J/cm2) during the hour"),
        *day("date,Q", ",36", times=ENDS),
    ],
    "table, from a logger": [
        *('"TOA5","Station","CR1000"', '"Lat 44 N"', '"Lon 73 W"', '"Altitude: 40 m"', '"Times are UTC-5"'),
        *('"TIMESTAMP","RECORD","SlrW_Avg","WS_ms_Avg"', '"TS","RN","W/m^2","meters/second"'),
        *day('"","","Avg","Avg"', ",1,100,3"),
    ],
    "Open-Meteo, JSON": [
        json.dumps(
            {"latitude": 44, "longitude": -73, "utc_offset_seconds": -18000, "elevation": 40}
            | {"hourly_units": {"time": "iso8601", "shortwave_radiation": "W/m\u00b2"}}
            | {"hourly": {"time": list(ENDS.strftime("%Y-%m-%dT%H:%M")), "shortwave_radiation": [100.0] * 24}}
        )
    ],
    "NASA POWER, JSON": [
        json.dumps(
            {"type": "Feature", "geometry": {"coordinates": [-73, 44, 40]}}
            | {"properties": {"parameter": {"ALLSKY_SFC_SW_DWN": dict.fromkeys(DAY.strftime("%Y%m%d%H"), 0.36)}}}
            | {"header": {"time_standard": "LST"}, "parameters": {"ALLSKY_SFC_SW_DWN": {"units": "MJ/hr"}}}
        )
    ],
}


@pytest.mark.parametrize("name", LAYOUTS)
def test_a_layout_gives_its_site_its_clock_and_its_units(read, name):
    weather = read(*LAYOUTS[name])
    recording = weather.recording
    assert (recording.format, weather.latitude_deg, weather.longitude_deg) == (name.split(",")[0], 44, -73)
    assert weather.altitude_m == (None if name == "ERA5" else pytest.approx(40, abs=0.1))
    assert recording.times[0] == pd.Timestamp("2023-06-14 05:00Z")
    assert weather.sun_times(recording.times)[0] - recording.times[0] == pd.Timedelta(
        minutes=recording.step_minutes / 2
    )
    assert recording.data["ghi"].to_numpy() == pytest.approx(100)
    assert recording.warnings == ()
    for column, value in ({"wind_speed": 5} if name == "ERA5" else {"dni": 50} if "Anywhere" in name else {}).items():
        assert recording.data[column].to_numpy() == pytest.approx(value)


def test_exports_of_solaranywhere_and_pvsyst():
    found = sizing.inspect(DATA / "solaranywhere_sa.csv")
    assert (found.facts["mean_temperature_c"], pd.Timestamp(found.start)) == (18, pd.Timestamp("2021-06-14 05:00Z"))
    found = sizing.inspect(DATA / "weather_pvsyst.csv", kind="weather")
    assert (found.format, found.facts["ghi_kwh_per_m2"]) == ("PVsyst", pytest.approx(12.252))


def test_tmy2_is_read_as_pvlib_reads_it():
    path = builtin_path("builtin:greensboro").with_name("12839.tm2")
    theirs, about = pvlib.iotools.read_tmy2(path)
    ours = sizing.inspect(path)
    expected = theirs[["GHI", "DNI", "DHI", "DryBulb", "Wspd"]] / [1, 1, 1, 10, 10]
    assert ours.data.drop(columns="time").to_numpy() == pytest.approx(expected.to_numpy())
    assert (ours.facts["longitude_deg"], ours.start) == (about["longitude"], "2025-01-01T00:00:00-05:00")


def test_a_tmy3_file_with_a_misspelt_dni_and_pvlibs_frames_give_the_same_year(tmp_path):
    path = builtin_path("builtin:greensboro")
    place = {"latitude_deg": 36.1, "longitude_deg": -79.95}
    (tmp_path / "w.csv").write_text(path.read_text().replace("DNI (W/m^2)", "DNI (W/m^2))"))
    whole, in_1990 = (pvlib.iotools.read_tmy3(path, coerce_year=year)[0] for year in (None, 1990))
    east = {"pv": {"kwp": 1, "tilt_deg": 90, "azimuth_deg": 90}}
    right = site("builtin:greensboro", **east).system.pv_kw_per_kwp.sum()
    for file in (tmp_path / "w.csv", whole, in_1990[["ghi", "dni", "dhi", "temp_air", "wind_speed"]]):
        assert site(file, place, **east).system.pv_kw_per_kwp.sum() == pytest.approx(right, rel=1e-3)


def test_weather_from_far_away_is_refused_and_from_some_way_off_is_named():
    (problem,) = problems_of(site, "builtin:greensboro", {"latitude_deg": 9.93, "longitude_deg": -84.08})
    assert "2,940 km" in problem
    assert "`sizing weather 9.93 -84.08 --out" in problem
    assert "sizing weather 9.93 -84.08" in problems_of(site, None, {"latitude_deg": 9.93, "longitude_deg": -84.08})[0]
    for latitude, warned in ((36.3, False), (37.1, True)):
        warnings = site("builtin:greensboro", {"latitude_deg": latitude}).warnings
        assert ("weather-of-elsewhere" in codes(warnings)) == warned


PLACE = {"latitude_deg": 40, "longitude_deg": 0}


def clear_year(latitude=40):
    table = pd.DataFrame(sky(latitude, 0, 2023, 2023, 30), columns=["time", "ghi", "dni", "dhi", "wind_speed"])
    return table.set_index("time").assign(temp_air=20.0)


def yield_and_codes(frame, **weather):
    built = site(frame, PLACE | weather)
    return built.system.pv_kw_per_kwp.sum(), codes(built.warnings)


@pytest.mark.parametrize("lacking", ["ghi", "dni", "dhi"])
def test_any_two_components_give_the_third(lacking):
    right, _ = yield_and_codes(clear_year())
    assert yield_and_codes(clear_year().drop(columns=lacking)) == (pytest.approx(right, rel=0.004), [])


def test_direct_light_on_the_ground_gives_the_diffuse():
    year = clear_year()
    other = year.drop(columns=["dni", "dhi"]).assign(bhi=year["ghi"] - year["dhi"])
    assert yield_and_codes(other) == (pytest.approx(yield_and_codes(year)[0], rel=0.004), [])


def test_an_overcast_sky_needs_no_dni():
    """A plane at 60 degrees sees 3/4 of the sky and 1/4 of the ground: 100 W/m2 x (0.75 + 0.25 x 0.2) x 0.86."""
    light = 100.0 * HOURS.hour.isin([11, 12])
    frame = pd.DataFrame({"ghi": light, "dhi": light}, HOURS)
    built = site(frame, PLACE, pv={"kwp": 1, "tilt_deg": 60, "power_change_per_c": 0})
    assert built.system.pv_kw_per_kwp.sum() == pytest.approx(730 * 0.0688)


@pytest.mark.parametrize(
    ("spoil", "same_as"),
    [
        (lambda year: year.assign(dni=0, dhi=0), ["ghi"]),
        (lambda year: year.assign(dni=0).drop(columns="dhi"), ["ghi"]),
        (lambda year: year.assign(dhi=0).drop(columns="dni"), ["ghi"]),
        (lambda year: year.assign(dni=year["dni"] / 3), ["ghi"]),
        (lambda year: year.assign(dni=0), ["ghi", "dhi"]),
        (lambda year: year.assign(dhi=year["dhi"] * (HOURS.month != 12)), ["ghi", "dni", "dhi"]),
        (lambda year: year.assign(ghi=year["ghi"] * (HOURS.month != 6)), ["ghi", "dni", "dhi"]),
    ],
)
def test_components_that_disagree_are_mended_with_a_warning(spoil, same_as):
    year = clear_year()
    right, _ = yield_and_codes(year[[*same_as, "temp_air", "wind_speed"]])
    assert yield_and_codes(spoil(year)) == (pytest.approx(right, rel=0.002), ["irradiance-disagrees"])
    assert "irradiance-disagrees" in codes(sizing.inspect(spoil(year), **PLACE).notices)


def test_a_component_with_long_gaps_is_left_out_with_a_warning():
    year = clear_year()
    patchy = year.assign(dni=np.where(HOURS.month > 9, np.nan, year["dni"]))
    assert yield_and_codes(patchy) == (yield_and_codes(year.drop(columns="dni"))[0], ["data-ignored"])


def test_stamps_at_the_hours_end_are_noticed_with_advice_that_works():
    year = clear_year()[["ghi", "temp_air", "wind_speed"]]
    late = year.set_axis(year.index + pd.Timedelta(hours=25))
    assert any('set weather.stamps to "end"' in each for each in site(late, PLACE).warnings)
    assert yield_and_codes(late, stamps="end") == (pytest.approx(yield_and_codes(year)[0], rel=0.002), [])


@pytest.mark.parametrize(("latitude", "tilt_deg", "warned"), [(-12.5, 60, True), (-12.5, 5, False), (-1, 15, False)])
def test_panels_that_face_the_pole_get_a_warning_in_the_tropics_too(latitude, tilt_deg, warned):
    pv = {"kwp": 1, "tilt_deg": tilt_deg, "azimuth_deg": 180}
    built = site(clear_year(latitude), {"latitude_deg": latitude, "longitude_deg": 0}, pv=pv)
    assert ("faces-the-pole" in codes(built.warnings)) == warned
