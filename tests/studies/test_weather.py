"""`sizing weather`, against a server on this machine. The error replies have the forms that the services send."""

import json
import socket
import tomllib
from contextlib import suppress
from datetime import date

import pvlib
import pytest
import requests
from helpers import problems_of, run
from weather_server import Reply, error, made_up, weather_server

import sizing
from sizing.readers.weather import download
from sizing.site.build import build_site

PLACE = (-33.45, -70.67)
"""Santiago de Chile."""


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(download, "PAUSES_S", (0, 0))
    with weather_server() as started:
        yield started


def fetch(server, **more):
    return sizing.weather(*PLACE, "site.csv", **{"url": server.url} | more)


def typical_year():
    return made_up("/tmy", {"lat": PLACE[0], "lon": PLACE[1]}).body


def east_roof_kwh(result):
    scenario = tomllib.loads(result.scenario_lines)
    scenario |= {"load": {"profile": "constant", "annual_kwh": 100}, "battery": {"capacity_kwh": 1}}
    site = build_site(sizing.load_scenario(scenario | {"pv": {"kwp": 1, "tilt_deg": 60, "azimuth_deg": 90}}))
    assert [notice.code for notice in site.warnings] == ["no-price"]
    return site.system.pv_kw_per_kwp.sum()


def test_the_command_saves_the_reply_and_prints_the_lines_for_a_scenario(server, tmp_path):
    status, printed, errors = run("weather", *PLACE, "--out", "new/site.csv", "--url", server.url)
    assert (status, errors) == (0, "")
    assert (tmp_path / "new/site.csv").read_bytes() == typical_year()
    assert '[project]\ntimezone = "America/Santiago"\n\n[weather]\nfile = "new/site.csv"\n' in printed
    assert "European Union" in printed
    answer = json.loads(run("weather", "--json", "--url", server.url, "--out", "b.csv", *PLACE)[1])
    as_inspected = sizing.inspect("b.csv").to_dict()
    assert set(as_inspected) <= set(answer)
    assert (answer["command"], answer["ghi_kwh_per_m2"]) == ("weather", as_inspected["ghi_kwh_per_m2"])
    assert run("weather", *PLACE, "--out", "c.csv", "--url", server.url, "--yaers", "2020")[0] == 2


def test_one_sky_gives_one_yield_from_every_service(server):
    """A steep east roof gains or loses 2 % for every few minutes by which the sun is misplaced."""
    asked = [{}, *({"source": source, "years": 2023} for source in ("pvgis", "nasa-power", "open-meteo"))]
    results = [sizing.weather(*PLACE, f"{at}.csv", url=server.url, **more) for at, more in enumerate(asked)]
    assert [each.format for each in results] == ["PVGIS TMY", "PVGIS hourly", "NASA POWER", "Open-Meteo"]
    typical, *others = map(east_roof_kwh, results)
    assert others == [pytest.approx(typical, rel=0.006)] * 3


@pytest.mark.parametrize(
    ("more", "client", "differing"),
    [
        ({}, lambda url: pvlib.iotools.get_pvgis_tmy(*PLACE, "csv", url=url), set()),
        (
            {"years": "2019-2020"},
            lambda url: pvlib.iotools.get_pvgis_hourly(*PLACE, 2019, 2020, outputformat="csv", url=url),
            set(),
        ),
        (
            {"years": (2019, 2020), "source": "nasa-power"},
            lambda url: pvlib.iotools.get_nasa_power(
                *PLACE, "2019", "2020-12-31", url=f"{url}api/temporal/hourly/point"
            ),
            {"format", "parameters"},
        ),
    ],
)
def test_the_requests_are_those_of_pvlibs_clients(server, more, client, differing):
    server.replies += [error(400, message="No.")] * 2
    problems_of(fetch, server, **more)
    with suppress(requests.HTTPError):
        client(f"{server.url}/")
    (path, ours), (their_path, theirs) = server.requests
    assert path == their_path
    assert {key for key, value in ours.items() if theirs.get(key) != value} == differing


YEARS = "startyear: Incorrect value. Please, enter an integer between 2005 and 2023."
METEO = {"source": "open-meteo", "years": 2023}
NASA = {"source": "nasa", "years": 2023}


@pytest.mark.parametrize(
    ("reply", "more", "words"),
    [
        (error(400, message="Location over the sea. Please, select another location"), {}, "a little inland"),
        (error(400, message=YEARS, status=400), {"years": 2024}, 'and 2023." (HTTP 400). Change --years'),
        (Reply(b"<html>Too Many Requests</html>", 429), {}, "too many requests"),
        (error(429, error=True, reason="Hourly API request limit exceeded."), METEO, "Hourly API request limit"),
        (error(422, header="It failed.", messages=["Shorten your time extent."]), NASA, '"Shorten your time extent."'),
        (error(422, detail=[{"msg": "Field required"}]), NASA, '"Field required"'),
        (error(200, error=True, reason="No data."), METEO, '"No data."'),
        (Reply(b"", 503), {}, "out of order"),
        (Reply(b"", 529), METEO, "overloaded"),
        (Reply(), {}, "is empty"),
        (Reply(b"<!DOCTYPE html><p>Sign in"), {}, "a web page"),
        (Reply(b"\x00\x01\x02" * 50), {}, "cannot be used"),
        (Reply(b"x" * 5000, sent=100), {}, "cut short"),
        (Reply(silent=True), {}, "sent nothing"),
    ],
)
def test_a_failure_is_explained_at_once_and_leaves_no_file(server, tmp_path, monkeypatch, reply, more, words):
    if reply.silent:
        monkeypatch.setattr(download, "SILENCE_S", 0.1)
        monkeypatch.setattr(download, "MORE_SILENCE_S_PER_YEAR", 0)
    server.replies.append(reply)
    assert words in problems_of(fetch, server, **more)[0]
    assert (len(server.requests), list(tmp_path.iterdir())) == (1, [])


@pytest.mark.parametrize(
    ("alter", "words"),
    [
        (lambda body: body[: body.index(b"20071231:2300")], "not saved"),
        (lambda body: body[:100_000], "not saved"),
        (lambda body: body[:60], "not saved"),
        (lambda body: body.replace(b"\t-33.450", b"\t33.450"), "7,439 km away"),
        (lambda body: body.replace(b"G(h),Gb(n)", b"a,b"), "no irradiance"),
    ],
)
def test_a_reply_that_is_not_the_whole_weather_of_the_place_is_not_saved(server, tmp_path, alter, words):
    server.replies.append(Reply(alter(typical_year())))
    assert words in problems_of(fetch, server)[0]
    assert list(tmp_path.iterdir()) == []


def test_fewer_years_than_asked_for_are_a_cut_reply(server):
    server.replies.append(
        made_up("/seriescalc", {"lat": PLACE[0], "lon": PLACE[1], "startyear": "2023", "endyear": "2023"})
    )
    assert "8,760 of 17,544 hours" in problems_of(fetch, server, years="2023-2024")[0]


def test_an_overloaded_pvgis_is_asked_again_but_not_for_ever(server):
    server.replies += [Reply(b"", 529)] * 5
    assert "overloaded" in problems_of(fetch, server)[0]
    assert len(server.requests) == 3
    assert fetch(server).rows == 8760


def test_no_network_is_said_plainly(server):
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{deaf.getsockname()[1]}"
        status, _, errors = run("weather", *PLACE, "--out", "site.csv", "--url", address)
    assert (status, "cannot be reached at 127.0.0.1" in errors) == (2, True)


@pytest.mark.parametrize(
    ("position", "more", "words"),
    [
        ((151, -33), {}, "latitude is 151"),
        ((0, float("nan")), {}, "longitude is nan"),
        (("north", 0), {}, "latitude is north"),
        (PLACE, {"years": "2020-2010"}, "the first and the last"),
        (PLACE, {"years": "1990-2010"}, "begin in 2005"),
        (PLACE, {"years": date.today().year}, "last whole year"),
        (PLACE, {"years": "1940-2020", "source": "open-meteo"}, "limit is 60"),
        (PLACE, {"source": "pvgsi"}, 'Did you mean "pvgis"?'),
        (PLACE, {"url": "site.csv"}, "begins with http"),
    ],
)
def test_bad_input_is_refused_before_anything_is_asked(server, position, more, words):
    assert words in problems_of(sizing.weather, *position, "site.csv", **{"url": server.url} | more)[0]
    assert server.requests == []


def test_a_users_file_is_never_overwritten(server, tmp_path):
    (tmp_path / "site.csv").write_text("mine")
    assert "exists, and is kept" in problems_of(fetch, server)[0]
    assert server.requests == []
    assert "Cannot write" in problems_of(sizing.weather, *PLACE, "site.csv/inside.csv", url=server.url)[0]
    assert (tmp_path / "site.csv").read_text() == "mine"


def test_a_service_with_no_typical_year_gives_last_year_and_may_cover_the_sea(server):
    result = sizing.weather(-40, -120, "sea.csv", source="nasa-power", url=server.url)
    assert result.start.startswith(str(date.today().year - 1))
    assert [notice.code for notice in result.notices] == ["one-real-year", "place-at-sea"]


@pytest.mark.parametrize(
    ("name", "position", "more", "rows"),
    [
        ("pvgis_tmy_45N_8E_2005_2023.csv", (45, 8), {}, 8760),
        ("pvgis_tmy_45N_8E_2005_2023.json", (45, 8), {}, 8760),
        ("nasa_power_sydney_2021_2022.csv", (-33.87, 151.21), {"source": "nasa-power", "years": 2021}, 10176),
    ],
)
def test_real_replies_are_saved_as_they_came(server, shared, tmp_path, name, position, more, rows):
    reply = (shared / "samples/weather" / name).read_bytes()
    server.replies.append(Reply(reply))
    assert sizing.weather(*position, "site", url=server.url, **more).rows == rows
    assert (tmp_path / "site").read_bytes() == reply
