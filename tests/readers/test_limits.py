"""Each limit of docs/inputs.md, mostly lowered so that a small file passes it."""

import io
import json
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pandas as pd
import pytest
from helpers import problems_of

import sizing
from sizing.readers.outages import read_outage_log
from sizing.readers.table import rows, text
from sizing.readers.table.options import Options
from sizing.readers.table.source import File
from sizing.studies.sites import cells_by_site

EXPORTS = Path(__file__).parents[1] / "data/exports"
TIMES = pd.date_range("2023-01-13", periods=48, freq="h")
LOAD = "time,kW\n" + "".join(f"{time},{time.hour}\n" for time in TIMES)
CLOSE = "2001-01-01 00:00,1\n2001-01-01 00:05,2\n2001-01-01 00:10,1\n"
DRIVES = "time_s,speed_kmh\n" + "".join(f"{start + n},50\n" for start in (0, 5000, 9000) for n in range(20))
OPEN_METEO = json.dumps({"utc_offset_seconds": 0, "hourly": {"temperature_2m": [1] * 200}})


@pytest.fixture
def file(tmp_path):
    def write(content):
        (tmp_path / "f").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "f"

    return write


def workbook(cells):
    book = openpyxl.Workbook()
    for place, value in cells.items():
        book.active[place] = value
    book.save(content := io.BytesIO())
    return content.getvalue()


def archive(method, parts=1):
    with zipfile.ZipFile(content := io.BytesIO(), "w", method) as packed:
        for number in range(parts):
            packed.writestr(f"{number}/workbook.xml", "<a/>")
    return content.getvalue()


LOWERED = [
    *(("table.rows.MAX_CELLS", 100, f"1{mark}2{mark}3\n" * 40, "100 cells") for mark in ",;\t| "),
    ("table.rows.MAX_COLUMNS", 9, "1;" * 10, "9 columns"),
    ("table.rows.MAX_COLUMNS", 9, workbook({"J1": 1}), "9 columns"),
    ("table.rows.MAX_CELLS", 100, workbook({"XFD1": ""}), "100 cells"),
    ("table.rows.MAX_ROWS", 100, workbook({"A1048576": 1}), "100 rows"),
    ("table.rows.MAX_BYTES", 1000, workbook({f"A{n}": "x" * 200 for n in range(1, 9)}), "text in"),
    (
        "table.rows.MAX_ROWS",
        40,
        "date" + "".join(f",{n}:00" for n in range(24)) + ("\n2023-01-13" + ",1" * 24) * 3,
        "40 rows",
    ),
    ("table.rows._MAX_LINE", 100, "1," * 60, "line of over 100"),
    ("table.layout._MAX_CELLS_ABOVE", 5, "a,b,c,d\n" + LOAD, "5 cells above"),
    ("table.layout._MAX_BLOCKS", 1, LOAD + "\n" + LOAD.replace("kW", "W"), "1 different tables"),
    ("table.workbook.MAX_UNPACKED_BYTES", 1000, workbook({"A1": 1}), "unpacks to more"),
    ("table.workbook._MAX_ELEMENTS_HELD", 10, workbook({"A1": 1}), "10 formats"),
    ("table.files._MAX_PARTS", 2, archive(zipfile.ZIP_STORED, 3), "2 parts"),
    ("table.source.MAX_WHOLE_BYTES", 10, "<gpx>          </gpx>", "larger than the limit"),
    ("meter.channel.MAX_SERIES", 1, LOAD.replace("\n", ",1\n").replace("kW,1", "kW,W"), "1 series"),
    ("meter.green_button.MAX_ELEMENTS", 10, (EXPORTS / "greenbutton_flow_zero.xml").read_bytes(), "10 XML elements"),
    ("meter.green_button.MAX_ENTRIES", 1, "<feed>" + "<entry><MeterReading/></entry>" * 2 + "</feed>", "1 entries"),
    ("meter.green_button._MAX_ELEMENTS_HELD", 10, "<a>" * 20, "10 outside its readings"),
    ("meter.nem12.MAX_VALUES", 10, "200,N,E1,E1,E1,N1,1,KWH,60,\n300,20230113" + ",1" * 24 + ",A", "10 values"),
    ("weather.MAX_STEPS", 10, LOAD.replace("kW", "ghi"), "limit for weather is 10"),
    ("weather.weather.MAX_JSON_VALUES", 100, OPEN_METEO, "100 values"),
    ("weather.weather.MAX_JSON_BYTES", 100, OPEN_METEO, "Download it as CSV"),
    ("weather.by_pvlib.MAX_WHOLE_BYTES", 10, "LOCATION,a\nDATA PERIODS,1", "larger than the limit"),
    ("trips.splitting.MAX_TRIPS", 2, DRIVES, "2 trips"),
]


@pytest.mark.parametrize(("limit", "value", "content", "words"), LOWERED, ids=[case[0] for case in LOWERED])
def test_a_file_past_a_limit_is_refused(file, monkeypatch, limit, value, content, words):
    monkeypatch.setattr(f"sizing.readers.{limit}", value)
    assert words in problems_of(sizing.inspect, file(content))[0]


SMALL_BUT_VAST = {
    "centuries": (f"time,kW\n{CLOSE}2199-01-01 00:00,1", "60 years"),
    "decades of short steps": (f"time,kW\n{CLOSE}2050-01-01 00:00,1", "2,200,000 steps"),
    "decades of seconds": ("time,kW\n" + CLOSE.replace(" 00:", " 00:00:") + "2050-01-01 00:00,1", "2,200,000 steps"),
    "a count": ("Appliance,Count,Watts,Hours\nLamp,1e18,10,2\nFan,1,1,1", "1,000 MW"),
    "a long list": ("Appliance,Watts,Hours\n" + "".join(f"Lamp {n},9,2\n" for n in range(5000)), "2,000 appliances"),
    "a drive to the sun": ("time_s,speed_kmh,elevation\n0,90,1\n1e9,90,2\n2e9,90,1", "1,000,000 km"),
    "a number": (LOAD + "2023-01-15 00:00,1e308", 'line 50: "1e308" in column "kW" is too large'),
    "an open quote": ('a,b\n1,"' + "2,3\n" * 40_000, "cell of over 131,072"),
    "deep JSON": ('{"inputs":' + "[" * 50_000, "cut short or altered"),
    "bzip2": (archive(zipfile.ZIP_BZIP2), "unusual method"),
}


@pytest.mark.parametrize("name", SMALL_BUT_VAST)
def test_a_small_file_cannot_ask_for_vast_work(file, name):
    content, words = SMALL_BUT_VAST[name]
    assert words in problems_of(sizing.inspect, file(content))[0]


@pytest.mark.parametrize(
    ("limit", "read", "content", "words"),
    [
        ("readers.outages.MAX_OUTAGES", lambda path: read_outage_log(File(path, "f"), Options("")), LOAD, "3 cuts"),
        ("readers.checkups.MAX_CHECKUPS", sizing.calibrate, LOAD, "3 check-ups"),
        ("studies.sites.MAX_CELLS", lambda path: cells_by_site(File(path, "f")), "name,pv.kwp\na,1", "3 cells"),
    ],
    ids=["outages", "check-ups", "sites"],
)
def test_the_lists_have_limits_of_their_own(file, monkeypatch, limit, read, content, words):
    monkeypatch.setattr(f"sizing.{limit}", 3)
    assert words in problems_of(read, file(content))[0]


def test_a_folder_of_prices_counts_as_one_file(tmp_path, monkeypatch):
    for day in (1, 2):
        (tmp_path / f"marginalpdbc_2023010{day}.1").write_text(f"MARGINALPDBC;\n2023;01;0{day};1;5;6;\n")
    monkeypatch.setattr("sizing.readers.table.source.MAX_BYTES", 50)
    assert "larger than the limit" in problems_of(sizing.inspect, tmp_path)[0]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("size", [1, 2, 3, 7])
def test_text_is_the_same_wherever_its_pieces_are_cut(monkeypatch, encoding, size):
    monkeypatch.setattr(text, "_PIECE_BYTES", size)
    content = "Año;€\r\n1;2\r\r\n3\r4\x1a".encode(encoding)
    assert rows.split_rows(content, "f", ";").cells == [["Año", "€"], ["1", "2"], ["3"], ["4"]]


def test_a_unit_in_every_cell_is_dropped_from_a_day_in_each_row(file):
    days = "".join(f"\n2023-01-{day}" + ",0.5 kWh" * 24 for day in (13, 14, 15))
    assert sizing.inspect(file("date" + "".join(f",{n}:00" for n in range(24)) + days)).facts["energy_kwh"] == 36


def test_a_wide_packed_row_has_each_cell_in_its_place(monkeypatch):
    monkeypatch.setattr(rows, "_CELLS_HELD_APART", 0)
    cells = [f"é{n}" * (n % 3) for n in range(101)]
    [row] = rows.gathered("f", [cells])
    assert [row[at] for at in range(len(row))] == list(row) == row[:] == cells


def test_a_plain_load_needs_none_of_the_heavy_libraries(file):
    heavy = {"pvlib", "scipy", "demandlib", "nemreader", "openpyxl", "tzfpy", "requests", "gpxpy"}
    code = "import sizing, sys; sizing.inspect(sys.argv[1]); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code, file(LOAD)], capture_output=True, text=True, check=True).stdout
    assert heavy & set(loaded.split()) == set()
