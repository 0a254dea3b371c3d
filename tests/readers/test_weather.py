"""One made-up sky, written in each format's layout and time convention. All must give the same PV."""

import json
from functools import cache

import numpy as np
import pandas as pd
import pvlib
import pytest
from helpers import HOUSE, ONE_DESIGN, problems_of, warned

import sizing

LATITUDE = -33.0
LONGITUDE = 151.0
ZONE_H = 10
UTC = pd.date_range("2023", periods=8760, freq="h", tz="UTC")
LOCAL = UTC.tz_localize(None).tz_localize(f"Etc/GMT-{ZONE_H}")
HOUR = pd.Timedelta(hours=1)


def sky(times, minutes):
    """A clear sky at so many minutes past each of `times`."""
    zenith = pvlib.solarposition.get_solarposition(times + pd.Timedelta(minutes=minutes), LATITUDE, LONGITUDE)[
        "apparent_zenith"
    ]
    up = np.maximum(np.cos(np.radians(zenith.to_numpy())), 0)
    return zip(times, (900 * up**1.3 + 90 * up).round(1), (900 * up**0.3).round(1), (90 * up).round(1), strict=True)


def epw(times, minutes, source, comment):
    head = [
        f"LOCATION,x,-,x,{source},0,{LATITUDE},{LONGITUDE},{ZONE_H},5",
        "DESIGN CONDITIONS,0",
        "TYPICAL/EXTREME PERIODS,0",
    ]
    head += ["GROUND TEMPERATURES,0", "HOLIDAYS/DAYLIGHT SAVING,No,0,0,0", "COMMENTS 1,", f"COMMENTS 2,{comment}"]
    head += ["DATA PERIODS,1,1,Data,Sunday,1/1,12/31"]
    row = "{0.year},{0.month},{0.day},{4},0,?,15,0,50,1e5,0,0,0,{1},{2},{3},0,0,0,0,0,2" + ",0" * 13
    return head + [row.format(*each, each[0].hour + 1) for each in sky(times, minutes)]


def pvgis_rows():
    # Months from different years, as in a typical year.
    return [
        {
            "time(UTC)": f"{2007 + 2 * (t.month % 3)}{t:%m%d:%H%M}",
            "T2m": 15,
            "G(h)": g,
            "Gb(n)": b,
            "Gd(h)": d,
            "WS10m": 2,
        }
        for t, g, b, d in sky(UTC, 12)
    ]


PVGIS_SITE = [
    f"Latitude (decimal degrees):\t{LATITUDE}",
    f"Longitude (decimal degrees): {LONGITUDE}",
    "Elevation (m): 5",
]
FORMATS = {
    "EPW": lambda: epw(LOCAL, 30, "IWEC", ""),
    "PVGIS EPW": lambda: epw(UTC, 12, "ECMWF/ERA", "Irradiance Time Offset (h):-0.8"),
    "PVGIS TMY": lambda: [
        *PVGIS_SITE,
        "Irradiance Time Offset (h): 0.2",
        "month,year",
        *(f"{month},2007" for month in range(1, 13)),
        "time(UTC),T2m,G(h),Gb(n),Gd(h),WS10m",
        *(",".join(map(str, row.values())) for row in pvgis_rows()),
        "",
        "T2m: temperature",
    ],
    "PVGIS TMY, JSON": lambda: [
        json.dumps(
            {
                "inputs": {"location": {"latitude": LATITUDE, "longitude": LONGITUDE, "irradiance_time_offset": 0.2}},
                "outputs": {"months_selected": [], "tmy_hourly": pvgis_rows()},
                "meta": {"inputs": {}},
            }
        )
    ],
    "TMY3": lambda: [
        f'1,"A, B",X,{ZONE_H},{LATITUDE},{LONGITUDE},5',
        "Date (MM/DD/YYYY),Time (HH:MM),GHI (W/m^2),DNI (W/m^2),DHI (W/m^2),Dry-bulb (C),Wspd (m/s)",
        *(f"{t:%m/%d}/1988,{t.hour + 1:02}:00,{g},{b},{d},15,2" for t, g, b, d in sky(LOCAL, 30)),
    ],
    "NSRDB or SAM CSV": lambda: [
        "Source,Latitude,Longitude,Time Zone,Elevation,Local Time Zone",
        f"NSRDB,{LATITUDE},{LONGITUDE},0,5,{ZONE_H}",
        "Year,Month,Day,Hour,Minute,Clearsky GHI,GHI,DNI,DHI,Temperature,Wind Speed",
        *(f"{t.year},{t.month},{t.day},{t.hour},0,1,{g},{b},{d},15,2" for t, g, b, d in sky(UTC, 0)),
    ],
    "NSRDB or SAM CSV, no minutes": lambda: [
        "lat,lon,tz,elev",
        f"{LATITUDE},{LONGITUDE},{ZONE_H},5",
        "year,month,day,hour,gh,dn,df,tdry,wspd",
        *(f"{t.year},{t.month},{t.day},{t.hour},{g},{b},{d},15,2" for t, g, b, d in sky(LOCAL, 30)),
    ],
    "NASA POWER": lambda: [
        "-BEGIN HEADER-",
        "NASA/POWER Hourly Data",
        "Dates (month/day/year): 01/01/2023 through 12/31/2023 in LST",
        f"Location: Latitude  {LATITUDE}   Longitude {LONGITUDE}",
        "ALLSKY_SFC_SW_DWN   Irradiance (MJ/hr)",
        "-END HEADER-",
        "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DNI,ALLSKY_SFC_SW_DIFF,T2M,WS10M",
        *(f"{t.year},{t.month},{t.day},{t.hour},{g * 0.0036:.4f},{b},{d},15,2" for t, g, b, d in sky(LOCAL, 30)),
    ],
    "Open-Meteo": lambda: [
        "latitude,longitude,elevation,utc_offset_seconds,timezone,timezone_abbreviation",
        f"{LATITUDE},{LONGITUDE},5,36000,Australia/Sydney,AEST",
        "",
        "time,temperature_2m (°F),shortwave_radiation (W/m²),direct_normal_irradiance (W/m²),diffuse_radiation "
        "(W/m²),wind_speed_10m (km/h)",
        *(f"{t + HOUR:%Y-%m-%dT%H:%M},59,{g},{b},{d},7.2" for t, g, b, d in sky(LOCAL, 30)),
    ],
    "table": lambda: [
        f"Latitude: {LATITUDE}",
        f"Longitude: {LONGITUDE}",
        "time,ghi,dni,dhi,temp_air,wind_speed",
        *(f"{t.isoformat()},{g},{b},{d},15,2" for t, g, b, d in sky(LOCAL, 30)),
    ],
}


@cache
def text(name):
    return "\n".join(FORMATS[name]())


def simulate(tmp_path, content, **more):
    (tmp_path / "weather").write_text(content, encoding="utf-8")
    # A wall that faces east gains or loses 2 % for every few minutes by which the sun is misplaced.
    settings = {
        "weather.file": tmp_path / "weather",
        "pv.tilt_deg": 90,
        "pv.azimuth_deg": 90,
        "pv.kwp": 1,
        "project.years": 1,
    }
    return sizing.simulate(HOUSE, ONE_DESIGN | settings | {"project.timezone": "Australia/Sydney"} | more)


@cache
def east_wall_kwh(minutes=30, wind_m_per_s=2):
    """By pvlib alone, at so many minutes past each hour."""
    times = UTC + pd.Timedelta(minutes=minutes)
    _, ghi, dni, dhi = map(np.array, zip(*sky(times, 0), strict=True))
    sun = pvlib.solarposition.get_solarposition(times, LATITUDE, LONGITUDE)
    angles = (90, 90, sun["apparent_zenith"], sun["azimuth"])
    extra = pvlib.irradiance.get_extra_radiation(times.day_of_year.to_numpy())
    plane = pvlib.irradiance.get_total_irradiance(*angles, dni, ghi, dhi, extra, albedo=0.2, model="haydavies")
    absorbed = plane["poa_direct"] * pvlib.iam.physical(pvlib.irradiance.aoi(*angles)) + plane["poa_diffuse"]
    cell_c = pvlib.temperature.faiman(plane["poa_global"], 15, wind_m_per_s)
    return pvlib.pvsystem.pvwatts_dc(absorbed, cell_c, 1, -0.004).sum() * 0.86


@pytest.mark.parametrize("name", FORMATS)
def test_each_format_puts_the_sun_in_its_place(name, tmp_path):
    result = simulate(tmp_path, text(name))
    minutes = 12 if "PVGIS" in name else 0 if name == "NSRDB or SAM CSV" else 30
    at_10_m = 2 * 5 ** (1 / 7) if name == "NSRDB or SAM CSV" else 2
    assert result.years["pv_kwh"][0] == pytest.approx(east_wall_kwh(minutes, at_10_m), rel=1e-3)
    winter = result.trajectory.set_index("input_time")["pv_kw"]
    assert winter[winter.index.month == 6].groupby(lambda time: time.hour).mean().idxmax() in (8, 9)
    assert not warned(result, "zone")
    assert sizing.inspect(tmp_path / "weather").format == name.split(",")[0]


@pytest.mark.parametrize("name", ["EPW", "PVGIS TMY", "TMY3", "NSRDB or SAM CSV", "NASA POWER"])
def test_a_trip_through_a_spreadsheet_changes_nothing(name, tmp_path):
    resaved = "\r\n".join(line.replace(",", ";").replace(".", ",") + ";;" for line in text(name).split("\n"))
    clean, other = (simulate(tmp_path, each).design for each in (text(name), "\ufeffMy site;;\r\n" + resaved))
    assert other == clean


def test_global_irradiance_alone_is_decomposed(tmp_path):
    result = simulate(tmp_path, text("table").replace("dni,dhi", "a,b"))
    assert result.years["pv_kwh"][0] == pytest.approx(east_wall_kwh(), rel=0.15)


@pytest.mark.parametrize(
    ("header", "row", "kwh_per_kwp"),
    [
        (
            ["Slope: 30 deg.", "Nominal power of the PV system (c-Si) (kWp):\t4.0", "time,P,G(i),T2m,WS10m,Int"],
            "400,9,15,2",
            876,
        ),
        (["Slope: 30 deg.", "time,Gb(i),Gd(i),Gr(i),T2m,WS10m,Int"], "60,30,10,25,99", 876 * 0.86),
    ],
)
def test_pvgis_hourly_with_and_without_pv_output(header, row, kwh_per_kwp, tmp_path):
    lines = [*PVGIS_SITE, "Radiation database:\tX", *header, *(f"{t:%Y%m%d:%H}10,{row},0" for t in UTC), "", "P: power"]
    result = simulate(tmp_path, "\n".join(lines))
    assert result.years["pv_kwh"][0] == pytest.approx(kwh_per_kwp, rel=1e-3)
    assert warned(result, "its own tilt")
    assert simulate(tmp_path, "\n\n".join(lines).replace(",", ";")).design == result.design
    assert sizing.inspect(tmp_path / "weather").facts["latitude_deg"] == LATITUDE


def test_renewables_ninja_output_is_scaled_by_its_capacity_and_kept_in_utc(tmp_path):
    lines = ["# Renewables.ninja Solar PV (Point API)", '# {"params": {"lat": "-33", "lon": "151", "capacity": "5"}}']
    lines += [
        "time,local_time,electricity",
        *(f"{t:%Y-%m-%d %H:%M},{t + 10 * HOUR:%Y-%m-%d %H:%M},{4 * (t.hour == 2)}" for t in UTC),
    ]
    steps = simulate(
        tmp_path,
        "\n".join(lines),
        **{"pv.file": tmp_path / "weather", "weather": None, "wind": None, "wind.count": None} | {"wind": None},
    ).trajectory
    assert steps["pv_kw"].tolist() == (0.8 * (steps["time"].dt.hour == 2)).tolist()


def test_what_is_lacking_or_damaged_is_named(tmp_path):
    table = text("table")
    assert "no global horizontal irradiance" in problems_of(simulate, tmp_path, table.replace("ghi,dni", "x,y"))[0]
    assert "no wind speed" in problems_of(simulate, tmp_path, table.replace("wind_speed", "x"))[0]
    assert "weather.latitude_deg" in problems_of(simulate, tmp_path, table.replace("Latitude", "x"))[0]
    assert "288 at 2023-01-01" in problems_of(simulate, tmp_path, table.replace(",15,2", ",15,288"))[0]
    assert "cut short" in problems_of(simulate, tmp_path, text("PVGIS TMY, JSON")[:9000])[0]
    assert 'line 19: "x"' in problems_of(simulate, tmp_path, text("PVGIS TMY").replace(",15,", ",x,", 1))[0]
    assert (
        "missing-value codes"
        in problems_of(
            simulate, tmp_path, text("EPW").replace("?,15,", "?,99.9,", 1).replace("2,0,?,15", "2,0,?,99.9", 9)
        )[0]
    )


@pytest.mark.parametrize(("latitude", "words"), [('"n/a"', "altered"), ("NaN", "off the globe")])
def test_a_site_that_is_no_number_is_refused(latitude, words, tmp_path):
    altered = text("PVGIS TMY, JSON").replace(f'"latitude": {LATITUDE}', f'"latitude": {latitude}')
    assert words in problems_of(simulate, tmp_path, altered)[0]


def test_implausible_weather_gets_a_warning(tmp_path):
    result = simulate(tmp_path, text("table").replace("+10:00", "+00:00"))
    assert warned(result, "sun at night")
    assert warned(result, "constant wind speed")
