"""Read totals over months, billing periods or days."""

import re
from collections import Counter
from dataclasses import replace
from datetime import UTC, tzinfo

import numpy as np
import pandas as pd

from models.units import Floats
from sizing.errors import InputError
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.readers.series.recording import MAX_YEARS, TYPICAL_YEAR, VALUE, Recording, check_span
from sizing.readers.table.calendar import month_of
from sizing.readers.table.cells import is_total
from sizing.readers.table.layout import Table
from sizing.readers.table.options import Options
from sizing.readers.table.stamps import END, Stamps, dates_in, read_stamps
from sizing.readers.table.text import folded

_DAY = pd.Timedelta(days=1)
_MONTH = r"^(months?|mo|mes(es|e|i)?|mois|monat|maand|manad|maaned|miesiac|kuukausi|period[eo]?)\b"
_YEAR = r"^(year|yr|ano|anno|annee|jahr|jaar)$"
_START = r"start|from|begin|desde|inicio|von|debut|van\b|dal\b"
_SUMMARY = "average|mean|year|annual|promedio|media|mittel|moyenne"
_SPELLINGS = (
    r"(?P<month>[^\W\d]{3,}\.?)(?:[-/ ,']+(?:de )?(?P<year>\d{4}|\d\d))?",
    r"(?P<year>(?:19|20)\d\d)[-/. ]?m?(?P<month>\d\d?|[^\W\d]{3,})",
    r"(?P<month>\d\d?)[-/. ](?P<year>(?:19|20)\d\d)",
)

ASSUMED_SHAPE = Code(
    "assumed-shape",
    "Only totals are known, and they are spread over the hours by an assumed shape.",
    rank=Rank(Severity.COSTLY, 310),
    for_clients=PlainWords("The load follows a standard daily pattern.", "Check the real peak at the site."),
)
ASSUMED_PERIODS = Code("assumed-periods", "Bills have one date each, which is taken as the end of the period.")


def _month_and_year(cell: str) -> tuple[int, int | None] | None:
    for spelling in _SPELLINGS:
        if (found := re.fullmatch(spelling, folded(cell))) and (month := month_of(found["month"])):
            return month, int(f"20{found['year']}"[-4:]) if found["year"] else None
    return None


def _with_months_in_rows(table: Table) -> Table:
    months = [at for at, name in enumerate(table.header) if _month_and_year(name) and table.kinds[at] == "number"]
    if len(months) < 12 or len(table.rows) > 12:
        return table
    names = [" ".join(cell for at, cell in enumerate(row[: months[0]]) if cell) for row in table.rows]
    header = ["month", *(name or f"line {line}" for name, line in zip(names, table.lines, strict=True))]
    rows = [[table.header[at], *table.cells(at)] for at in months]
    kinds = ["text", *["number"] * len(names)]
    above = [*table.preamble, table.header[: months[0]]]
    return replace(
        table,
        preamble=above,
        header=header,
        kinds=kinds,
        rows=rows,
        lines=[table.lines[0]] * len(rows),
        titles={},
        cell_units={},
    )


def _months_in(table: Table, column: int) -> list[tuple[int, int | None]] | None:
    """Return each row's month and year, if that is what the column holds."""
    cells = table.cells(column)
    is_named = bool(table.matching(_MONTH, [column]))
    if table.kinds[column] == "number" and column and not is_named:
        return None
    found = [_month_and_year(cell) or (is_named and (month := month_of(cell)) and (month, None)) for cell in cells]
    months = [each for each in found if each]
    if len(months) < max(0.75 * len(cells), 2) or len(set(months)) < 2:
        return None
    if len(months) < len(cells):
        row = [bool(each) for each in found].index(False)
        raise InputError(f'{table.where(row)}: "{cells[row][:40]}" is not a month. Correct the row.')
    for at in table.matching(_YEAR)[:1]:
        years = [int(cell) if re.fullmatch(r"(19|20)\d\d", cell) else None for cell in table.cells(at)]
        months = [(month, year) for (month, _), year in zip(months, years, strict=True)]
    return months


def by_month(table: Table) -> tuple[Table, Stamps, bool] | None:
    """Return a table with a month in each row, its months, and whether they have years.

    The months may stand in the file's rows or in its columns. It returns None for any other table.
    """
    if len(table.rows) > 12 * MAX_YEARS or "date" in table.kinds:
        return None
    table = _with_months_in_rows(table)
    table = table.only([not is_total(row) and not re.match(_SUMMARY, folded("".join(row[:1]))) for row in table.rows])
    for column in range(len(table.header)):
        months = _months_in(table, column)
        if months and max(Counter(months).values()) < 24:  # More rows a month are hours or days.
            dated = all(year for _, year in months)
            firsts = [pd.Timestamp(year if dated and year else TYPICAL_YEAR, month, 1) for month, year in months]
            return table, Stamps(pd.DatetimeIndex(firsts), columns=(column, *table.matching(_YEAR)[:1])), dated
    is_bare = len(table.rows) == 12 and "clock" not in table.kinds and table.kinds[0] == "number"
    return (table, Stamps(typical_months()[0]), False) if is_bare and not read_stamps(table, Options("")) else None


def typical_months() -> tuple[pd.DatetimeIndex, pd.DatetimeIndex]:
    """Return the first day of each month of the typical year, and the day after its last."""
    edges = pd.date_range(str(TYPICAL_YEAR), periods=13, freq="MS")
    return edges[:-1], edges[1:]


def _usually_apart(clock: pd.DatetimeIndex) -> pd.Timedelta:
    return pd.Timedelta(seconds=float(np.median((clock[1:] - clock[:-1]).total_seconds())))


def are_totals(stamps: Stamps) -> bool:
    """Return whether rows are a day or more apart."""
    clock = stamps.clock.unique().sort_values()
    return len(clock) > 1 and _usually_apart(clock) >= 0.9 * _DAY


def periods_of(
    table: Table | None, stamps: Stamps, options: Options
) -> tuple[pd.DatetimeIndex, pd.DatetimeIndex, list[Notice]]:
    """Return each row's first day, and the day after its last. `stamps` are in order."""
    days = stamps.clock.round("D") if stamps.offset_seconds is not None else stamps.clock.normalize()
    usual = _usually_apart(days).round("D")
    by_months = usual >= 28 * _DAY
    length = pd.DateOffset(months=round(usual.days / 30.4)) if by_months else pd.DateOffset(days=usual.days)
    name = folded(table.header[stamps.columns[0]]) if table and stamps.columns else "start"
    if options.stamps is None and by_months and days.is_month_end.all():
        return days + _DAY - length, days + _DAY, []
    guessed = by_months and not days.is_month_start.all() and not stamps.ends and not re.search(_START, name)
    if options.stamps == "end" or (options.stamps is None and (stamps.ends or guessed)):
        key = options.key("stamps")
        message = f'each date is taken as the end of its period. If it is the start, set {key} to "start".'
        notices = [ASSUMED_PERIODS(f"{table.name}: {message}", key)] if table and guessed and not options.stamps else []
        previous = days[:-1].insert(0, days[0] - length)
        return previous.where(days - previous < 1.5 * usual, days - length), days, notices
    following = days[1:].insert(len(days) - 1, days[-1] + length)
    return days, following.where(following - days < 1.5 * usual, days + length), []


def stated_ends(table: Table, stamps: Stamps, options: Options) -> dict[pd.Timestamp, pd.Timestamp]:
    """Return the day after each period, by its first day, where a column gives them.

    Most bills count their last day in.
    """
    columns = table.matching(
        END, (at for at, kind in enumerate(table.kinds) if kind == "date" and at not in stamps.columns)
    )
    if not (columns and stamps.columns) or table.kinds[stamps.columns[0]] != "date":
        return {}
    starts = dates_in(table, stamps.columns[0], options)
    ends = dates_in(table, columns[0], options)
    return dict(
        zip(starts, ends if ends.isin(starts).mean() > 0.5 and (ends > starts).all() else ends + _DAY, strict=True)
    )


def spread_evenly(
    name: str, starts: pd.DatetimeIndex, ends: pd.DatetimeIndex, kwh: Floats, zone: tzinfo
) -> tuple[Recording, pd.DatetimeIndex]:
    """Spread each total evenly over its hours. Return them, and the instants at which periods begin or end.

    A year has no 29 February, so that day's energy goes to the rest of its period.
    """
    if starts.has_duplicates:
        raise InputError(
            f"{name} has two totals for {starts[starts.duplicated()][0]:%d %B}. Give each its year, or remove one."
        )
    if (wrong := (ends <= starts) | np.append(ends[:-1] > starts[1:] + _DAY, False)).any():
        raise InputError(
            f"{name}: the period from {starts[wrong][0]:%Y-%m-%d} ends before it starts, or overlaps the next. "
            "Correct its dates."
        )
    check_span(name, starts[0], ends[-1])
    starts, ends = (
        each.tz_localize(zone, ambiguous=np.ones(len(each), bool), nonexistent="shift_forward")
        for each in (starts, ends)
    )
    hours = pd.date_range(starts[0].tz_convert(UTC), ends[-1].tz_convert(UTC), freq="h", inclusive="left").tz_convert(
        zone
    )
    period = starts.searchsorted(hours, side="right") - 1
    covered = hours < ends[period]
    counted = np.bincount(period, covered & ~((hours.month == 2) & (hours.day == 29)), len(starts))
    power_kw = np.where(covered, (kwh / np.where(counted, counted, 24))[period], np.nan)
    total = float(kwh[np.isfinite(kwh)].sum())
    recording = Recording(name, pd.DataFrame({VALUE: power_kw}, hours), 60, len(kwh), "totals by period", total=total)
    return recording, starts.union(ends)
