"""The rest of the web page, and a report, in real Chromium."""

import http.client
import re
from contextlib import closing

import pandas as pd
import pytest
from helpers import HOUSE, ONE_DESIGN
from playwright.sync_api import expect
from weather_server import error

import sizing
from sizing.report import charts_of

pytestmark = pytest.mark.xdist_group("browser")

SMALL = (
    '[project]\nyears = 1\ncurrency = "<img src=x> ![a](b)"\n[load]\nfile = "{}"\n[generator]\nkw = [0.5, 1, '
    "2]\ncost_per_kw = 100\n"
)


@pytest.mark.parametrize(("name", "status"), [("127.0.0.1", 101), ("localhost", 101), ("rebound.invalid", 403)])
def test_only_a_loopback_name_gets_a_session(port, name, status):
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    upgrade |= {"Sec-WebSocket-Key": "AAAAAAAAAAAAAAAAAAAAAA==", "Host": f"{name}:{port}"}
    with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
        connection.request("GET", "/_stcore/stream", headers=upgrade)
        with connection.getresponse() as reply:
            assert reply.status == status


def test_errors_stand_beside_their_fields_and_nothing_typed_is_lost(visitor, weather):
    visitor.open()
    weather.replies.append(error(400, message="Location over the sea."))
    visitor.fetch_weather(0, 0)
    assert 0 < visitor.gap_below("Latitude", visitor.is_told("has no weather for that place")) < 300
    visitor.fetch_weather(-14.38, 34.33)
    visitor.is_told("1 kWp of panels gives")
    visitor.fill({"Latitude": -14.5})  # The fetched weather is now that of another place.
    visitor.press("5 Answer", "Place: Give a position and fetch its weather.")
    visitor.press("Go to Place", "Fetch the weather")
    visitor.tick("A sample, to try things out")
    visitor.press("Next", "What do you have?")
    visitor.fill({"March": 300})
    visitor.tick("A year's total")
    visitor.fill({"Energy in a year (kWh)": "1,200"})
    alert = visitor.is_told('"Energy in a year (kWh)" = "1,200": must be a number')
    assert 0 < visitor.gap_below("Energy in a year (kWh)", alert) < 100
    visitor.press("Next", "What do you have?")
    visitor.field("Energy in a year (kWh)").fill("1200")
    visitor.press("Next", "Has the site a grid connection?")
    assert visitor.scenario()["load"] == {"profile": "household", "annual_kwh": 1200}
    visitor.press("Back", "What do you have?")
    visitor.tick("Twelve bills")
    assert visitor.field("March").input_value() == "300"


def test_a_search_can_be_stopped_and_a_point_of_the_front_picked(visitor):
    visitor.open()
    visitor.open_project({"house.toml": HOUSE.read_text()})
    visitor.press("5 Answer", "Find the system")
    visitor.tick("Cost against battery life")
    visitor.button("Find the system").click()
    expect(visitor.page.get_by_text("Working for")).to_be_visible()
    visitor.press("Stop", "Find the system")
    assert visitor.page.get_by_test_id("stAlert").count() == 0

    visitor.press("4 Equipment", "Set sizes yourself")
    visitor.fill({"Panels (kWp)": 3, "Turbines": 0, "Generator (kW)": 1, "Battery (Ah)": "100, 200, 400"})
    visitor.press("5 Answer", "Find the system")
    visitor.tick("Cost against battery life")
    visitor.press("Find the system", "Click a point")
    front = visitor.table("front.csv")
    point = visitor.page.locator(".scatterlayer .trace").nth(1).locator(".point")
    point.scroll_into_view_if_needed()
    point.hover(force=True)
    visitor.page.wait_for_timeout(500)
    point.click(force=True)
    visitor.sees("Costs of the picked design")
    with visitor.page.expect_download() as started:
        visitor.page.get_by_role("button", name="costs.csv").last.click()
    assert pd.read_csv(started.value.path())["npc"].sum() == pytest.approx(front["npc"][0])

    visitor.tick("The smallest battery")
    visitor.press("Find the system", "curve.csv")
    assert visitor.table("curve.csv")["npc"].tolist() == pytest.approx(
        sizing.min_battery(visitor.scenario()).curve["npc"].tolist()
    )


def test_an_opened_scenario_reads_only_uploads_and_its_text_stays_text(visitor, tmp_path):
    (tmp_path / "secret.csv").write_text("kW\n" + "2\n" * 24)
    visitor.open()
    visitor.open_project({"sitio.toml": SMALL.format((tmp_path / "secret.csv").as_posix())})
    visitor.press("Next", "there is no file secret.csv")
    visitor.upload("A load file", {"día típico.csv": "kW\n" + "1\n" * 24})
    visitor.press("5 Answer", "Find the system")
    decision = visitor.find_the_system()
    assert "generator of 1 kW" in decision
    assert "<img src=x> ![a](b)" in decision
    assert visitor.page.locator("img[src='x'], img[src='b']").count() == 0


def test_a_calibrated_battery_goes_into_the_sizing(visitor):
    checkups = pd.DataFrame({"days": [0, 365, 730, 1095], "soh": [1, 0.96, 0.94, 0.925], "efc": [0, 250, 500, 750]})
    visitor.open("calibrate", "Capacity when new")
    visitor.upload("Check-ups", {"checkups.csv": checkups.to_csv(index=False)})
    visitor.press("Run", "Size systems with this battery")
    fitted = sizing.calibrate(checkups)
    assert visitor.table("checkups.csv")["predicted_soh"].tolist() == pytest.approx(fitted.checkups["predicted_soh"])
    visitor.press("Size systems with this battery")
    visitor.page.get_by_role("link", name="Size a system").click()
    visitor.sees("Fetch the weather")
    assert visitor.scenario()["battery"]["ageing"] == pytest.approx(fitted.ageing)


def test_the_ageing_page(visitor):
    visitor.open("ageing", "Parameters, one a line")
    visitor.upload("Your own profile", {"broken.csv": "time_h,charge\n0,1\n1,2\n2,1"})
    visitor.press("Run", "broken.csv has no column soc")
    visitor.upload("Your own profile", {"resting.csv": "time_h,soc,temperature_c\n0,0.5,25\n12,0.5,25\n24,0.5,25"})
    visitor.press("Run", "sizing ageing resting.csv")
    assert visitor.table("soh.csv")["xu-lmo"].iloc[[11, 12]].gt(0.8).tolist() == [True, False]  # It lasts 12.6 years.


def test_the_vehicle_page(visitor):
    visitor.open("vehicle", "Every setting, as text")
    visitor.tick("Every setting, as text")
    label = "The scenario. It takes any key of the scenario reference."
    visitor.field(label).click()  # This waits until the box has unfolded.
    expect(visitor.field(label)).to_have_value(re.compile("years = 9"))
    text = visitor.field(label).input_value()
    visitor.fill({label: text.replace("years = 9", "years = four")})
    visitor.is_told("is not valid TOML")
    visitor.fill({label: visitor.field(label).input_value().replace("four", "4")})
    expect(visitor.field("Years")).to_have_value("4")
    visitor.press("Run", "with the export")
    assert visitor.table("soh.csv")["soh"].tolist() == pytest.approx(
        sizing.ev_life(visitor.scenario()).life.soh_by_year
    )
    visitor.tick("Your own log")
    visitor.upload("A log of the drive", {"parked.csv": "time_s,speed_kmh\n0,0\n1,0\n2,0"})
    visitor.press("Run", "shows no movement")
    visitor.upload(
        "A log of the drive", {"steady.csv": "time_s,speed_kmh\n" + "".join(f"{s},72\n" for s in range(601))}
    )
    visitor.press("Run", "Over steady.csv, 12 km")


def test_a_report_draws_its_charts_with_no_request(page, tmp_path):
    result = sizing.simulate(HOUSE, ONE_DESIGN | {"project.currency": "<a href='x'>E</a>"})
    report = sizing.save(result, tmp_path)[1]
    requests = []
    errors = []
    page.on("request", lambda request: requests.append(request.url))
    page.on("pageerror", lambda error: errors.append(error))
    page.goto(report.as_uri())
    expect(page.locator(".chart .cartesianlayer")).to_have_count(len(charts_of(result)))
    assert (requests, errors, page.locator("a").count()) == ([report.as_uri()], [], 0)
    assert report.stat().st_size < 10e6
