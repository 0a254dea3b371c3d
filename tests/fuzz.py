"""Fuzz one reader with atheris, outside CI: `python tests/fuzz.py TARGET FOLDER -max_total_time=180`.

A file may give a result with finite numbers, or an `InputError`. Any other error, a warning or a hang is a find.
The first file to show each is saved in FOLDER, and the run goes on. `python tests/fuzz.py TARGET FIND` shows one again.
"""

import json
import logging
import os
import random
import re
import signal
import sys
import tempfile
import traceback
import warnings
from dataclasses import is_dataclass
from importlib import import_module
from pathlib import Path

import atheris
import numpy as np

TESTS = Path(__file__).parent
sys.path[:0] = [str(TESTS.parent), str(TESTS), str(TESTS / "readers")]

with atheris.instrument_imports(include=["sizing"]):
    import sizing
    from sizing.readers.checkups import read_checkups
    from sizing.readers.outages import read_outage_log
    from sizing.readers.prices.urdb import read_urdb
    from sizing.readers.profile import read_profile
    from sizing.readers.table.options import Options
    from sizing.readers.table.source import File
    from sizing.scenario.values import zone
    from sizing.site.outages import listed_outages

    inspect = sizing.inspect

HANG_CPU_S = 20
ZONES = [
    "UTC",
    "Europe/Madrid",
    "America/Santiago",
    "Australia/Lord_Howe",
    "Asia/Kathmandu",
    "Pacific/Apia",
    "Africa/Monrovia",
    "UTC",
]
SETTINGS = [{}] * 6 + [
    *({"unit": unit} for unit in ("kWh", "W")),
    *({"fill": fill} for fill in ("repeat", "zero")),
    {"stamps": "end"},
    {"decimal": ","},
    {"date_order": "month-first"},
    {"cumulative": True},
    {"column": "2"},
    {"step_minutes": 0.01},
]
NUMBERS = [
    "0",
    "-0",
    "1",
    "-1",
    "2",
    "0.5",
    "7",
    "12",
    "13",
    "23",
    "24",
    "25",
    "31",
    "59",
    "60",
    "61",
    "99",
    "100",
    "101",
    "366",
    "1440",
    "2400",
    "8760",
    "9999",
    "-999",
    "1e-320",
    "1e-19",
    "1e9",
    "1e15",
    "1e18",
    "-1e19",
    "1e308",
    "1e999",
    "nan",
    "inf",
    "-inf",
    "1,5",
    "1.000",
    "1,000.5",
    ".",
    "-",
    "1e",
    "%",
    "99999999999999999999",
    "٣",
    "²",
    "1_0",
    "45000",
    "1700000000",
    "",
]
TIMES = [
    "1900-01-01",
    "2199-12-31 23:59",
    "1969-12-31",
    "2024-02-29 24:00",
    "2023-02-29",
    "0001-01-01",
    "9999-12-31",
    "01/02/03",
    "31 Dec 99",
    "2023-03-26 02:30",
    "2023-10-29 02:30",
    "2023-09-03 00:00",
    "2011-12-30 12:00",
    "2023-01-01T00:00:00.000001Z",
    "20230101",
    "2023-01-01T00:00+99:99",
    "2023-01-01T00:00-23:59",
    "00:00",
    "24:00",
    "25:00",
    "12:60",
    "0:00 pm",
    "23:59:59.9",
    "00:00-00:00",
    "22-6",
    "Jan",
    "Dec 2199",
    "Mon-Fri",
    "Jun-Aug",
]
WORDS = [
    "total",
    "kWh",
    "kW",
    "MW",
    "W/m2",
    "mph",
    "time",
    "date",
    "hour",
    "minute",
    "year",
    "month",
    "day",
    "start",
    "end",
    "utc",
    "import",
    "export",
    "price",
    "unit",
    "soh",
    "efc",
    "days",
    "capacity_ah",
    "temperature_f",
    "soc_min",
    "speed",
    "lat",
    "lon",
    "elevation",
    "grade",
    "ghi",
    "dni",
    "dhi",
    "entity_id",
    "state",
    "surge",
    "#",
    '"',
    "n/a",
]
TOKENS = [*NUMBERS, *NUMBERS, *TIMES, *WORDS, "9" * 5000, "1 " * 2000]
JSON_VALUES = [None, True, "", "x", [], {}, [[]], [{}], [None], {"rate": 1}, 0, -1, 0.5, 1e9, 1e-320, 1e308, np.nan]


def _from_tests(module, table):
    cases = getattr(import_module(module), table).values()
    return [each[0] if isinstance(each, tuple) else each for each in cases]


def _stored(pattern):
    folders = [TESTS / "data/exports", TESTS / "data/weather"]
    if shared := os.environ.get("SIZING_SHARED"):
        folders.append(Path(shared, "faults/files"))
    return [path.read_bytes() for folder in folders for path in folder.glob(pattern)]


def _quoted_in(*files, holding):
    """The small tables that the tests write out in full."""
    texts = (text for file in files for text in re.findall(r'"(.*\\n.*?)"', (TESTS / file).read_text("utf-8")))
    return [text.replace("\\n", "\n") for text in texts if re.search(holding, text)]


def _counted_rows(header, row):
    return "\n".join([header, *(row.format(n=n, clock=f"10:00:{n:02}") for n in range(30))])


def _green_buttons():
    exports = import_module("test_exports")
    whole = exports.green_button(house=[({"powerOfTenMultiplier": -1}, exports.KWH * 1e4), ({"uom": 38}, exports.KWH)])
    short = re.sub(r"((?:<IntervalReading>.*?</IntervalReading>){12}).*?(?=</IntervalBlock>)", r"\1", whole)
    return [short, import_module("test_load_forms").green_button(), *_stored("*.xml")]


def _tariffs():
    tariffs = import_module("tariffs")
    tiers = [
        {"rate": 0.1, "max": 200, "unit": "kWh/kW", "sell": 0.02},
        {"rate": 0.2, "max": 900, "unit": "kWh"},
        {"adj": 1},
    ]
    demand = {f"demand{days}schedule": tariffs.ALWAYS for days in ("weekday", "weekend")}
    demand |= {"demandratestructure": [[{"rate": 3, "max": 5}, {"rate": 4}]], "demandrateunit": "hp daily"}
    flat = {"flatdemandstructure": [[{"rate": 9}]], "flatdemandmonths": [0] * 12, "demandwindow": 15}
    flat |= {"lookbackpercent": 0.8, "lookbackrange": 11, "lookbackmonths": [True] * 12}
    rest = {"mincharge": 5, "minchargeunits": "$/day", "fixedchargefirstmeter": 9, "fixedchargeunits": "$/month"}
    rest |= {"energyKeyVals": [{"key": "Rider", "val": "0.01"}], "servicetype": "Delivery", "dgrules": "Net Metering"}
    records = [tariffs.record(*tiers, **fields) for fields in ({}, demand, flat, rest, demand | flat | rest)]
    return [json.dumps(each) for each in (*records, {"items": records[-1:]})]


def _weather():
    formats = [import_module("test_weather").text(name) for name in import_module("test_weather").FORMATS]
    layouts = ["\n".join(lines) for lines in _from_tests("test_weather_tables", "LAYOUTS")]
    return [*formats, *layouts, *_stored("*weather*"), *_stored("solar*")]


def _prices():
    prices = import_module("test_prices")
    times = prices.two_days("2023-10-29")
    layouts = (prices.entsoe_old, prices.entsoe_new, prices.smard, prices.nord_pool, prices.plain)
    return [*("\n".join(layout(times)) for layout in layouts), _counted_rows("MARGINALPDBC;", "2023;10;29;{n};5.5;6;")]


def _trips():
    point = '<trkpt lat="40.00{n:02}" lon="1"><ele>{n}</ele><time>2023-01-01T{clock}Z</time></trkpt>'
    return [
        _counted_rows("time_s,speed_kmh,elevation,soc,pack volts,pack amps", "{n},5{n},{n},80,360,{n}"),
        _counted_rows("time,speed,lat,lon,grade,odo", "{clock},40,40.00{n:02},1,0.01,{n}"),
        _counted_rows("Date/Time,Lat,Long,Elv,Speed,Gids", "2023-01-15 {clock},40 0.{n:02},1 5.0,9,41,200"),
        _counted_rows("Test Time, secs Target Speed, mph", "{n}\t{n}.5"),
        _counted_rows('<gpx version="1.1"><trk><trkseg>', point) + "</trkseg></trk></gpx>",
    ]


CHECKUPS = [
    "days,efc,soh,temperature_c,soc_min,soc_max\n0,0,1,25,0.1,0.9\n200,150,0.98,30,,\n400,300,0.96,,0.2,1\n900,,,,,\n",
    "date;cycles;capacity_ah;chemistry\n15.01.2022;40;280;lfp\n15.01.2023;300;275;lfp\n15.01.2024;600;270,5;lfp\n",
]


def _inspected(kind=None):
    def read(path, zone_name, settings):
        result = inspect(path, kind=kind, timezone=zone_name, **settings)
        assert not np.isinf(result.data.select_dtypes("number")).any(axis=None)
        return result.facts, result.step_minutes

    return read


def _options(zone_name, settings):
    return Options("--", local_zone=zone(zone_name), **{k: v for k, v in settings.items() if k != "cumulative"})


def _cuts(path, zone_name, settings):
    cuts = read_outage_log(File(path, "f"), _options(zone_name, settings))
    assert (cuts.ends > cuts.starts).all()
    return listed_outages("f", cuts, zone(zone_name), [])


def _checkups(path, zone_name, settings):
    checkups = read_checkups(File(path, "f"), _options(zone_name, settings), 280 if "fill" in settings else None)[
        0
    ].checkups
    return [
        np.nan_to_num(value, posinf=np.inf) if name == "soh" else value for name, value in _fields(checkups).items()
    ]


def _rates(path, *_):
    rates = read_urdb(File(path, "f"))[0]
    prices = [tier.price for tiers in (*rates.energy, *rates.demand, *rates.monthly_demand) for tier in tiers]
    return prices, rates.fixed_per_month, rates.minimum_per_month, rates.minimum_per_year, rates.ratchet


def _profile(path, zone_name, settings):
    return read_profile(File(path, "f"), _options(zone_name, settings))[0]


TARGETS = {
    "tables": (_inspected(), lambda: _from_tests("test_tables", "SPELLINGS") + _from_tests("test_bills", "SPELLINGS")),
    "stamps": (
        _inspected("load"),
        lambda: [text for text in _from_tests("test_tables", "SPELLINGS") if isinstance(text, str)][-18:],
    ),
    "meters": (_inspected(), lambda: _from_tests("test_exports", "LAYOUTS") + _stored("[b-z]*.csv")),
    "appliances": (
        _inspected("load"),
        lambda: _quoted_in("readers/test_appliances.py", holding="(?i)watt") + _stored("app*"),
    ),
    "green-button": (_inspected("load"), _green_buttons),
    "urdb": (_rates, _tariffs),
    "outages": (_cuts, lambda: _quoted_in("site/test_grid_inputs.py", holding="(?i)start|from")),
    "checkups": (_checkups, lambda: CHECKUPS + _quoted_in("studies/test_calibrate.py", holding="soh|capacity")),
    "profiles": (
        _profile,
        lambda: [
            _counted_rows(f"{name},soc,temp", time + ",0.{n},2{n}")
            for name, time in (("time_h", "{n}"), ("time", "{clock}"), ("time", "2023-03-26 {clock}"))
        ],
    ),
    "weather": (_inspected("weather"), _weather),
    "prices": (_inspected("prices"), _prices),
    "trips": (_inspected("trip"), _trips),
}


def _fields(value):
    return vars(value) if is_dataclass(value) else value._asdict()


def assert_finite(value):
    if is_dataclass(value):
        value = _fields(value)
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            assert_finite(item)
    elif isinstance(value, float | np.ndarray):
        assert np.isfinite(value).all(), value


def _changed_json(value, rng):
    if not (isinstance(value, dict | list) and value) or rng.random() < 0.12:
        return rng.choice([*JSON_VALUES, rng.choice(TOKENS), [value]])
    key = rng.choice(list(value) if isinstance(value, dict) else range(len(value)))
    if rng.random() < 0.08:
        del value[key]
    else:
        value[key] = _changed_json(value[key], rng)
    return value


def _replaced(text, pattern, rng, change):
    if not (found := list(re.finditer(pattern, text))):
        return text
    match = rng.choice(found)
    return text[: match.start()] + change(match[0]) + text[match.end() :]


def _changed_table(text, rng):
    lines = text.split("\n")
    token = rng.choice(TOKENS)
    separator = max(",;\t|", key=text.count)
    at = rng.randrange(len(lines))
    column = rng.randrange(lines[len(lines) // 2].count(separator) + 2)
    rows = rng.choice([range(at, at + 1), range(at, at + 1), range(1), range(1, len(lines)), range(at, len(lines))])
    if rng.random() < 0.3:
        ways = [lines[:at], lines[at:], lines[:1] + lines[:0:-1], lines + lines[at:], lines[:1] + lines[1 :: at + 1]]
        return "\n".join(rng.choice([*ways, lines[:at] + lines[at + 1 :], [*lines[:at], token, *lines[at:]]]))
    width = rng.choice([0, 1, 1, 1, 1])
    for row in rows:
        cells = lines[row].split(separator)
        cells[column : column + width] = [token]
        lines[row] = separator.join(cells)
    return "\n".join(lines)


def _changed(text, rng):
    if rng.random() < 0.25:
        return _replaced(text, r"\d+", rng, lambda old: rng.choice([*NUMBERS, str(rng.randrange(10 ** len(old[:9])))]))
    if text.startswith("<"):
        if rng.random() < 0.3:
            return _replaced(text, r"<(\w+)[^<>]*>.*?</\1>|<\w[^<>]*/>", rng, lambda old: old * rng.choice([0, 2]))
        return _replaced(text, r'(?<=>)[^<]+(?=<)|(?<==")[^"]*', rng, lambda _: rng.choice(TOKENS))
    try:
        return json.dumps(_changed_json(json.loads(text), rng))
    except (ValueError, RecursionError):
        return _changed_table(text, rng)


def mutate(data, max_size, seed):
    """The first byte picks the time zone and a setting, and the rest is the file."""
    rng = random.Random(seed)
    if rng.random() < 0.2:
        return atheris.Mutate(data, max_size)
    first = bytes([rng.randrange(256)]) if rng.random() < 0.2 else data[:1]
    return (first + _changed(data[1:].decode(errors="surrogateescape"), rng).encode(errors="surrogateescape"))[
        :max_size
    ]


class Hang(BaseException):
    pass


def _hang(*_):
    raise Hang


def read_once(read, data, scratch):
    choice = sum(data[:1])
    (scratch / "f").write_bytes(data[1:])
    signal.setitimer(signal.ITIMER_VIRTUAL, HANG_CPU_S)
    try:
        with warnings.catch_warnings(action="error"):
            assert_finite(read(scratch / "f", ZONES[choice % 8], SETTINGS[choice // 16]))
    except sizing.InputError:
        pass
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)


def _keep(error, data, folder):
    """One file for each place in our code and kind of error."""
    frames = traceback.extract_tb(error.__traceback__)
    last = [frame for frame in frames if f"{os.sep}sizing{os.sep}" in frame.filename][-1:] or frames[-1:]
    path = folder / f"find-{Path(last[0].filename).stem}-{last[0].lineno}-{type(error).__name__}"
    if not path.exists():
        path.write_bytes(data)
        print(f"FIND {path.name}: {str(error)[:150]}", flush=True)


def _write_seeds(seeds, corpus):
    corpus.mkdir(parents=True, exist_ok=True)
    for number, seed in enumerate(seeds):
        content = seed if isinstance(seed, bytes) else ("\n".join(seed) if isinstance(seed, list) else seed).encode()
        if len(content) < 30_000 or not content.startswith(b"{"):
            (corpus / f"seed-{number}").write_bytes(b"\0" + b"\n".join(content.split(b"\n")[:50]))


def main(target, place, *flags):
    read, seeds = TARGETS[target]
    place = Path(place)
    signal.signal(signal.SIGVTALRM, _hang)
    logging.disable()
    with tempfile.TemporaryDirectory() as scratch:
        if place.is_file():
            return read_once(read, place.read_bytes(), Path(scratch))

        def run(data):
            try:
                read_once(read, data, Path(scratch))
            except (Exception, Hang) as error:
                _keep(error, data, place)

        _write_seeds(seeds(), place / "corpus")
        arguments = [
            sys.argv[0],
            str(place / "corpus"),
            "-max_len=30000",
            "-len_control=0",
            f"-artifact_prefix={place}/",
        ]
        atheris.Setup([*arguments, *flags], run, custom_mutator=mutate)
        return atheris.Fuzz()


if __name__ == "__main__":
    main(*sys.argv[1:])
