"""Files that once crashed a reader. tests/fuzz.py looks for more."""

import pytest
from helpers import problems_of

import sizing

DAY = ",1" * 23
NEM12 = "200,N,E1,E1,E1,N1,1,MWH,60,\n300,20230113,1" + DAY + ",A\n300,{},{}" + DAY + ",A\n900"
GREEN_BUTTON = (
    "<feed><entry><ReadingType><uom>72</uom><powerOfTenMultiplier>9</powerOfTenMultiplier></ReadingType>"
    "<IntervalReading><start>1700000000</start><value>1</value></IntervalReading>"
    "<IntervalReading><start>{}</start><value>{}</value></IntervalReading></entry></feed>"
)
POINT = '<trkpt lat="40.0{0}" lon="{1}"><ele>{2}</ele><time>2023-01-01T10:0{0}:00Z</time></trkpt>'
PVGIS = (
    "Latitude (decimal degrees): 40\nLongitude (decimal degrees): 0\nIrradiance Time Offset (h): 9999999999999\n"
    "time(UTC),T2m,G(h)\n20230101:0000,1,0\n20230101:0100,1,0\n20230101:0200,1,0\n"
)
NASA = "NASA/POWER\nLatitude 3 Longitude {}\nYEAR,MO,DY,HR,T2M\n2023,1,1,0,5\n2023,1,1,1,5\n2023,1,1,2,5\n"


def gpx(longitude, elevation):
    points = "".join(POINT.format(n, longitude, elevation) for n in range(3))
    return f"<gpx><trk><trkseg>{points}</trkseg></trk></gpx>"


FINDS = {
    "a month in Greek": ("date,kW\n2 Μαΐ 2023,1\n3 Μαΐ 2023,1\n4 Μαΐ 2023,1", 'line 2: "2 Μαΐ 2023" is not a date'),
    "a date as the day": (
        "year,month,day,kW\n2023,1,5,1\n2023,1,1969-12-31,1\n2023,1,7,1",
        "not a year, month and day",
    ),
    "a header of appliances alone": ("Load,Qty,Watts,Hours per week", "no table of numbers"),
    "NEM12, a vast value": (NEM12.format("20230114", "1e308"), "at 2023-01-14 00:00 is too large"),
    "NEM12, the year 1": (NEM12.format("00010101", 1), "outside the years 1900 to 2199"),
    "Green Button, a vast value": (GREEN_BUTTON.format(1700003600, "1e308"), "too large"),
    "Green Button, the year 30000": (GREEN_BUTTON.format(10**12, 1), "outside the years"),
    "GPX, a vast height": (gpx(1, "1e308"), "track point 1 is too large"),
    "GPX, no longitude": (gpx("nan", 1), "fewer than two samples"),
    "a drive whose times go to and fro": ("time_s,speed,odo\n31,40,1\n30,40,1\n31,40,1", "the speed has no unit"),
    "PVGIS, a vast offset": (PVGIS, "offset of more than two hours"),
    "NASA POWER, a vast longitude": (NASA.format(9999), "off the globe"),
}


@pytest.mark.parametrize("name", FINDS)
def test_a_find_now_gets_a_message(tmp_path, name):
    content, words = FINDS[name]
    (tmp_path / "f").write_text(content, encoding="utf-8")
    assert words in problems_of(sizing.inspect, tmp_path / "f")[0]


def test_a_running_total_with_no_values_gets_a_message(tmp_path):
    (tmp_path / "f").write_text("meter,2023-01-01,2023-01-02\na,1,2\nb,1,2\nc,1,2\nd,,\ne,1,2")
    assert "less than an hour" in problems_of(sizing.inspect, tmp_path / "f", column="d", cumulative=True)[0]


def test_a_longitude_counted_to_360_is_in_the_west(tmp_path):
    (tmp_path / "f").write_text(NASA.format(359))
    assert sizing.inspect(tmp_path / "f").start == "2023-01-01T00:00:00+00:00"
