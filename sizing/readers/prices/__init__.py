"""Read electricity prices from ENTSO-E, SMARD, OMIE, Nord Pool or a plain table."""

import re
from copy import copy
from dataclasses import replace
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from sizing.errors import InputError, suggest
from sizing.notices import Code
from sizing.readers.series.column import choose_column, only_one_column
from sizing.readers.series.recording import MISSING_CODE, VALUE, Recording, on_steps, record_table
from sizing.readers.series.unused import used_and_ignored
from sizing.readers.series.zones import zone_of
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import numbers
from sizing.readers.table.options import Options
from sizing.readers.table.rows import check_size
from sizing.readers.table.source import File, Folder
from sizing.readers.table.text import folded

PRICE_UNITS = {"per_mwh": 1e-3, "per_kwh": 1.0, "cents_per_kwh": 1e-2}
_LIKELY_NAMES = r"price|precio|preis|prix|tariff|tarifa|rate|/[km]wh"
_CENTRAL_EUROPE = ZoneInfo("Europe/Berlin")
_OMIE_COLUMNS = {"spain": 5, "espana": 5, "es": 5, "portugal": 4, "pt": 4}


ASSUMED_AREA = Code("assumed-area", "A price file has several areas, and the usual one is read.")


class PriceSeries(NamedTuple):
    """The prices of a file, with the column and the unit that they were read in."""

    recording: Recording
    """Its one column, `VALUE`, is money for each kWh."""
    column: str
    unit: str


def _unit_in(text: str) -> str | None:
    text = folded(text)
    if re.search(r"(\b(c|ct|cts|cents?|centimos?|p|pence|ore|snt)|\u00a2|c\u20ac)(/| per | )kwh", text):
        return "cents_per_kwh"
    return "per_mwh" if "mwh" in text else "per_kwh" if "kwh" in text else None


def _omie_day(source: File, column: int, options: Options) -> "pd.Series[float]":
    """Read one day's rows of year, month, day, period, Portugal and Spain. Periods count through the day in Madrid."""
    table = copy(source).table  # Or a folder would keep the rows of all its days.
    try:
        year, month, day, period = (numbers(table, at, options) for at in range(4))
        dates = pd.DatetimeIndex(pd.to_datetime(pd.DataFrame({"year": year, "month": month, "day": day})))
        start, end = (each.tz_localize("Europe/Madrid") for each in (dates, dates + pd.Timedelta(days=1)))
        quarters = pd.Series(period).groupby(dates).transform("max").to_numpy() > 25
        times = start + pd.to_timedelta((period - 1) * np.where(quarters, 15, 60), unit="min")
        if not ((times >= start) & (times < end)).all():
            raise ValueError("a period lies outside its day")
        return pd.Series(numbers(table, column, options), times)
    except InputError:
        raise
    except (ValueError, IndexError):
        raise InputError(
            f"{source.name} looks like an OMIE file, but its dates or periods are altered. Download it again."
        ) from None


def _omie(source: File, days: list[File], options: Options) -> PriceSeries:
    country = folded(options.column or "Spain")
    if country not in _OMIE_COLUMNS:
        raise InputError(
            f'{options.key("column")} = "{options.column}": {suggest(country, ["Spain", "Portugal"])}',
            keys=[options.key("column")],
            choices=["Spain", "Portugal"],
        )
    check_size(source.name, sum(day.content.count(b"\n") for day in days), 0)
    prices = pd.concat([_omie_day(day, _OMIE_COLUMNS[country], options) for day in days])
    recording = on_steps(source.name, (prices * PRICE_UNITS["per_mwh"]).to_frame(VALUE), options)
    is_spain = _OMIE_COLUMNS[country] == _OMIE_COLUMNS["spain"]
    areas = ("Spain", "Portugal") if is_spain else ("Portugal", "Spain")
    recording = replace(recording, format="OMIE", used=("year", "month", "day", "period", areas[0]), ignored=areas[1:])
    return PriceSeries(recording, options.column or "Spain", "per_mwh")


def is_omie(source: File) -> bool:
    """Return whether the file is one of OMIE's daily price files."""
    return bool(re.search(r"^\W*marginalpdbc", source.head, re.IGNORECASE | re.MULTILINE))


def _one_auction(table: Table, options: Options) -> tuple[Table, Options]:
    """Keep the rows of one area and one auction.

    ENTSO-E's newer layout can list several areas, and a second auction for some.
    """
    for column in table.matching("^area$")[:1]:
        areas = table.cells(column)
        names = list(dict.fromkeys(areas))
        chosen = [name for name in names if options.column in (name, name.partition("|")[2])]
        if len(names) > 1 and not chosen:
            raise InputError(
                f"{table.name} holds several areas. Set {options.key('column')} to one of: {', '.join(names)}.",
                keys=[options.key("column")],
                choices=names,
            )
        if chosen:
            table = table.only([area == chosen[0] for area in areas])
            options = replace(options, column=None)
    for column in table.matching("^sequence$")[:1]:
        table = table.only([not re.search(r"(^|equence )[2-9]$", cell) for cell in table.cells(column)])
        if not table.rows:
            raise InputError(f"{table.name} has no prices from the first auction. Download it with Sequence 1.")
    return table, options


def market_of(table: Table) -> tuple[str, str] | None:
    """Return the name of a market's format and a pattern for its usual column, or None for a plain table."""
    preamble = folded(table.words_above)
    if table.matching(r"^mtu\b"):
        return "ENTSO-E", r"day-ahead.*price|^price"
    if table.matching("^(datum( von)?|start date|date)$") and table.matching(r"\[.{1,3}/mwh\]"):
        return "SMARD", "^(deutschland|germany)/luxemb"
    if "elspot" in preamble or (table.matching("^sys$") and table.matching("^hours$")):
        return "Nord Pool", "^sys$"
    return ("Nord Pool", "^sys") if table.matching(r"^delivery start \(cet\)") else None


def read_prices(source: File, options: Options) -> PriceSeries:
    """Read a file of prices, or a folder of OMIE's daily files."""
    only_one_column(options)
    if isinstance(source, Folder):
        return _omie(source, source.files, options)
    if is_omie(source):
        return _omie(source, [source], options)
    format, usual = market_of(source.table) or ("table", _LIKELY_NAMES)
    rows = len(source.table.rows)
    if format == "ENTSO-E":
        table, options = _one_auction(source.table, options)
        source = source.narrowed(table)
    table = source.table
    stamps = source.stamps(options)
    warnings = []
    if stamps is None:
        raise InputError(
            f"{source.name} has no dates that can be read, and prices need them. Add a column of dates and times."
        )
    if format == "SMARD" and options.column in ("DE/LU", "DE-LU", "DE"):
        options = replace(options, column=None)
    column = choose_column(table, stamps, usual, options)
    header = table.header[column]
    if format in ("SMARD", "Nord Pool") and options.column is None and table.kinds.count("number") > 1:
        warnings.append(
            ASSUMED_AREA(
                f'{source.name} has several areas, and "{header}" is read. For another, set {options.key("column")}.',
                options.key("column"),
            )
        )
    unit = options.unit or _unit_in(header) or _unit_in(table.words_above) or (None if format == "table" else "per_mwh")
    if unit is None:
        raise InputError(
            f'{source.name}: "{header}" has no unit. Set {options.key("unit")} to one of: {", ".join(PRICE_UNITS)}.',
            keys=[options.key("unit")],
        )
    values = numbers(table, column, options)
    # Prices do go negative, but no market's floor is as low as these.
    data = pd.DataFrame(
        {VALUE: np.where(np.isin(values, (-999, -9999, -99999)), MISSING_CODE, values) * PRICE_UNITS[unit]}
    )
    zone = zone_of(table, stamps, options, None if format == "table" else _CENTRAL_EUROPE)
    recording = record_table(table, stamps, data, zone, replace(options, follows_clock=True))
    used, ignored = used_and_ignored(source, [column, *stamps.columns])
    if rows > len(table.rows):
        ignored += (f"{rows - len(table.rows):,} rows of other areas or auctions",)
    return PriceSeries(
        replace(recording, format=format, used=used, ignored=ignored).with_warnings(*warnings), header, unit
    )
