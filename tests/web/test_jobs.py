"""Four jobs, from an empty page to the answer, in real Chromium and with no TOML typed."""

import calendar
import io
import tomllib
import zipfile
from pathlib import Path

import pandas as pd
import pytest

import sizing

pytestmark = pytest.mark.xdist_group("browser")

BILLS = [620, 570, 600, 580, 640, 730, 790, 780, 680, 600, 590, 630]
LOGO = '<svg xmlns="http://www.w3.org/2000/svg" width="40" height="20"><rect width="40" height="20"/></svg>'


def test_a_clinic_from_twelve_bills_and_a_position(visitor, weather, tmp_path):
    weather.requests.clear()
    visitor.open()
    visitor.fill({"Client": "Dedza <b>clinic</b>", "Installer": "Sun & Co"})
    visitor.upload("Logo", {"logo.svg": LOGO})
    assert weather.requests == []
    visitor.fetch_weather(-14.38, 34.33)
    visitor.is_told("1 kWp of panels gives")
    assert [(query["lat"], query["lon"]) for _, query in weather.requests] == [("-14.38", "34.33")]
    visitor.press("Next", "Give the energy of each month")
    visitor.fill(dict(zip(calendar.month_name[1:], BILLS, strict=True)) | {"Highest power (kW)": 4.5})
    visitor.choose("When is the energy used?", "A business")
    visitor.is_told("The load is 7,810 kWh a year")
    visitor.press("Next", "Has the site a grid connection?")
    visitor.press("Next", "Solar panels")
    visitor.fill({"Years": 3, "Price a kWp": 750})
    decision = visitor.find_the_system()
    visitor.is_told("The prices of the battery and the inverters are as the page made them up")
    assert '"Example 5 kW"' in decision  # The smallest that carries 4.5 kW.
    proposal = visitor.download("Download the proposal").decode()
    assert "Dedza &lt;b&gt;clinic&lt;/b&gt;" in proposal
    assert "Sun &amp; Co" in proposal
    assert '<img src="data:image/svg+xml' in proposal

    project = visitor.download("Save the project")
    years = visitor.table("years.csv")
    zipfile.ZipFile(io.BytesIO(project)).extractall(tmp_path)
    again = sizing.best(tmp_path / "scenario.toml")
    assert again.provenance["scenario"]["project"]["timezone"] == "Africa/Blantyre"
    pd.testing.assert_frame_equal(again.years, years, check_dtype=False)

    visitor.open()
    visitor.open_project({"project.zip": project})
    visitor.is_told("1 kWp of panels gives")
    visitor.press("Next", "The load is 7,810 kWh a year")
    assert visitor.field("July").input_value() == "790"
    assert len(weather.requests) == 1


def test_a_project_that_a_release_saved_opens_whole(visitor):
    project = Path(__file__).parents[1] / "data/810bbe9/project.zip"
    visitor.open()
    visitor.open_project({"project.zip": project.read_bytes()})
    visitor.is_told("1 kWp of panels gives")
    with zipfile.ZipFile(project) as then, zipfile.ZipFile(io.BytesIO(visitor.download("Save the project"))) as now:
        assert tomllib.loads(now.read("scenario.toml").decode()) == tomllib.loads(then.read("scenario.toml").decode())
        assert sorted(now.namelist()) == sorted(then.namelist())


def test_a_lodge_from_a_list_of_appliances(visitor):
    visitor.open()
    visitor.fetch_weather(-2.33, 34.83)
    visitor.is_told("1 kWp of panels gives")
    visitor.press("Next", "What do you have?")
    visitor.tick("A list of appliances")
    visitor.paste(
        [
            ["Lights", 40, 9, 5, "18:00-23:00", "", ""],
            ["Fridge", 2, 150, 10, "", "", 900],
            ["Pump", 1, 1100, 2, "08:00-20:00", "", 5500],
        ]
    )
    # 1.8 + 3 + 2.2 kWh. All three may be on at 19:00, and the pump starts with 4.4 kW more.
    visitor.is_told("or 7 kWh a day. The system must carry a peak of 1.8 kW, and 6.2 kW for a moment")
    visitor.press("Next", "Has the site a grid connection?")
    visitor.press("Next", "Solar panels")
    visitor.tick("A generator")
    visitor.fill({"Years": 3})
    assert '"Example 5 kW"' in visitor.find_the_system()  # That of 3 kW gives 6 kW at a start.
    assert visitor.table("years.csv")["load_kwh"].tolist() == pytest.approx([7 * 365] * 3)
    assert visitor.scenario()["load"]["appliances"][1] == {
        "name": "Fridge",
        "count": 2,
        "watts": 150,
        "hours": 10,
        "surge_watts": 900,
    }
    assert "Buy " in visitor.download("Download the proposal").decode()


def test_a_house_with_a_failing_grid_from_its_meter_file(visitor):
    hours = pd.date_range("2023", periods=8760, freq="h")
    meter = pd.DataFrame({"Blue (kWh)": 0.5 + (hours.hour > 17), "Red (kWh)": 0.1 + hours.day % 3}, hours).to_csv()
    visitor.open()
    visitor.fetch_weather(-33.93, 18.86)
    visitor.is_told("1 kWp of panels gives")
    visitor.press("Next", "What do you have?")
    visitor.tick("A file")
    visitor.upload("A load file", {"mi medidor.csv": meter})
    visitor.choose("Which series should be read?", "Blue")
    visitor.is_told("The load is 6,570 kWh a year")  # 18 kWh a day.
    visitor.press("Next", "Has the site a grid connection?")
    visitor.tick("Yes, it is on the grid")
    visitor.fill({"Price of a kWh": 0.2})
    visitor.tick("On a rota")
    visitor.paste([["18:00-20:00"]])
    visitor.fill({"Load that must stay on (%)": 40})
    visitor.press("Next", "Solar panels")
    visitor.fill({"Years": 3})
    decision = visitor.find_the_system()
    assert "battery unit" in decision
    assert "the grid alone" in decision
    # The bill of the 15 kWh a day that the cuts leave is 1,095, which lies midway between two rounded figures.
    assert "1,090 USD" in decision or "1,100 USD" in decision
    assert visitor.table("years.csv")["unserved_kwh"].sum() == 0
    assert "Buy " in visitor.download("Download the proposal").decode()


def test_whether_a_two_way_charger_is_worth_it(visitor):
    visitor.open("v2g", "Every setting, as text")
    visitor.fill({"Extra price of two ways": 500, "Days to plan": 7})
    visitor.press("Run", "Download the report")
    scenario = visitor.scenario()
    assert (scenario["charger"]["extra_cost"], len(visitor.table("schedule.csv"))) == (500, 7 * 24)
    visitor.is_told("A two-way charger is worth buying")
    assert "What each way costs" in visitor.download("Download the report").decode()

    visitor.tick("A file of market prices")
    times = pd.date_range("2025-03-03", periods=7 * 24, freq="h")
    visitor.upload("A file of market prices", {"flat.csv": pd.Series(50.5, times, name="price").to_csv()})
    visitor.press("Run")
    visitor.choose("What is the file's unit?", "per_mwh")
    visitor.press("Run", "Download the report")
    visitor.is_told("A two-way charger is not worth buying")  # A price that never changes leaves nothing to gain.
