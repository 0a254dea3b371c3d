"""A table of appliances, as installers keep them."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from models.units import DAYS_PER_YEAR, Floats
from sizing.errors import InputError
from sizing.notices import Code, Notice
from sizing.readers.load.appliances import MAX_APPLIANCES, Appliance, use_of
from sizing.readers.series.accounts import ignored_notice
from sizing.readers.table.calendar import months_in, weekdays_in
from sizing.readers.table.cells import is_total, kind_of
from sizing.readers.table.dates import parse_clock
from sizing.readers.table.header import header_of, is_units
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import numbers
from sizing.readers.table.options import Options
from sizing.readers.table.rows import Rows
from sizing.readers.table.text import folded
from sizing.readers.table.units import unit_in
from sizing.readers.wording import figure

_WEEK = r"week|\bwk\b|seman|semaine|woche|settiman"
_MONTH = r"month|\bmes(es|i)?\b|\bmois\b|monat|maand"
_YEAR = r"year|annual|\byr\b|\ban[on]*\b|anual|jahr|jaar"
_HOURS = (
    r"(?<!/)\b(hours?|hrs?|h|horas?|heures?|ore|uren|uur|std)\b|stunden|run ?time|laufzeit|dauer|dur(ation|ee|acion)"
)
_DAYS = r"\b(days?|dias?|jours?|tage?|giorni|dagen|weekdays|wochentage)\b"
_ROLES = {
    "remark": r"^(#|no\.?|nr\.?|s/?n|s\.? ?no\.?|id|pos\.?)$|\b(notes?|notas?|comments?|remarks?|room|location|area|"
    r"category|brand|model|make|raum|observ\w+|bemerkung\w*|remarques?|comentarios?)\b",
    "other": r"stand.?by|idle|power factor|factor de potencia|\bpf\b|\bcos\b|efficien|simultan|diversity|priorit|"
    r"critical|essential|cost|price|\bac ?(/|or) ?dc\b|\bpeak (sun )?hours",
    "surge": r"surge|inrush|start(ing|.?up)|\bstart\b.*\b(k?w|watts?|power|factor)\b|\bpeak\b|arranque|anlauf|"
    r"demarrage|spunto|\bpico\b|aanloop",
    "energy": r"\bk?wh\b|watt.?h(ou)?rs?|energ",
    "duty": r"duty|\bciclo de|einschaltdauer|(facteur|taux) d.(utilisation|marche)|(factor|fator) de (uso|utiliza)|"
    r"(usage|use|utili[sz]ation|load|run) factor|% ?(on|of (the )?time)|^on.?time.*%",
    "times": r"^(between|when|times?|schedule|horarios?|horaires?|orario|uhrzeit|zeiten|tijden|period|window)( ?\d)?$|"
    r"times? of (use|day)|(usage|use|operating|time) (times|windows?|periods?|slots?)|franja|plage|nutzungszeit",
    "start": r"^(from|start|on|desde|inicio|von|debut|dalle|van)( time| hour| at)?( ?\d)?$|^(time|switch) on$",
    "stop": r"^(to|end|off|stop|until|hasta|fin|bis|alle|tot)( time| hour| at)?( ?\d)?$|^(time|switch) off$",
    "hours": rf"{_HOURS}|\bmin(ut\w+|s)?\b",
    "days": rf"^(?!.*({_MONTH}|{_YEAR}))(.*({_WEEK})|(\w+ )?{_DAYS}( of use| used| de uso)?$)",
    "months": rf"^(?!.*{_DAYS}).*({_MONTH}|season|temporada|saison)",
    "total": r"(total|gesamt|totaal).*(\bk?w\b|watt|power|poten[cz]|leistung)|(watt|power|poten|puissance).*total",
    "watts": r"\b(k?w|k?va|hp)\b|watt|vatios|power|poten[cz]|leistung|puissance|vermogen|^rating$",
    "count": r"\b(count|quantity|qty|number|units|pcs|pieces|nos|cant(idad)?|unidades|uds|anzahl|menge|stuck|stk|"
    r"quantite|qte|nombre d\w*|nb|quantita|quantidade|qtde?|aantal|numero|antal|how many)\b|^(no\.?|#) ?of|^n$",
    "volts": r"\b(v|volts?|voltage|voltaje|tension|spannung)\b",
    "amps": r"^a$|\(a\)|\b(amps?|amperes?|amperage|current|corriente)\b",
    "name": r"applian|name|device|item|load|descri|equip|aparat|nombre|electrodom|carga|gerat|verbraucher|appare|"
    r"apparaat|aparelho|dispositivo|bezeichnung|designation|consumer",
}
"""The first that fits a column's name says what it holds."""
_ALL_DAY = r"all day|always|any ?time|continuous|24 ?(h(ours|rs)?|/7)|todo el dia|siempre|immer|-+"
_PER_WATT = {"w": 1.0, "watt": 1.0, "watts": 1.0, "va": 1.0, "kw": 1000.0, "kva": 1000.0, "hp": 745.7}
_PER_HOUR = dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1.0) | dict.fromkeys(("min", "mins", "minutes"), 1 / 60)

APPLIANCE_TOTAL_DIFFERS = Code(
    "appliance-total-differs", "The energy that a list states for an appliance is not what its other columns give."
)


class ApplianceList(NamedTuple):
    appliances: list[Appliance]
    used: tuple[str, ...] = ()
    ignored: tuple[str, ...] = ()
    warnings: tuple[Notice, ...] = ()


def _role(header: str) -> str:
    return next((role for role, pattern in _ROLES.items() if re.search(pattern, folded(header))), "other")


def _is_header(row: list[str]) -> bool:
    roles = {_role(cell) for cell in row[:60] if kind_of(cell) == "text"}
    return bool(roles & {"watts", "total", "amps"} and roles & {"hours", "times", "start", "duty", "energy"})


def _find(rows: Rows) -> tuple[Table, list[str]] | None:
    """The table under a header that names power and use, and the lines that are no appliance."""
    at = next((at for at, row in enumerate(rows.cells[:40]) if _is_header(row)), None)
    if at is None or len(rows.cells) > 2 * MAX_APPLIANCES:
        return None
    header = rows.cells[at]
    below = [(line, row) for line, row in enumerate(rows.cells[at + 1 :], at + 2) if row and row != header]
    if below and is_units(below[0][1]):
        header = header_of([header + [""] * (len(below[0][1]) - len(header)), below.pop(0)[1]], [], "")[1]
    kept, others = [], []
    for line, row in below:
        words = [cell for cell in row if cell]
        if len(words) == 1 or is_total(row):
            others.append(f"line {line}: {words[0][:40]}")
        else:
            kept.append((line, row))
    width = max((len(row) for _, row in kept), default=0)
    header = [name or f"column {n}" for n, name in enumerate(header + [""] * (width - len(header)), 1)]
    table = Table(rows.name, rows.separator, [], header, [], [row for _, row in kept], [line for line, _ in kept])
    usual = [[kind_of(cell) for cell in table.cells(column) if cell] or [""] for column in range(len(header))]
    return replace(table, kinds=[max(kinds, key=kinds.count) for kinds in usual]), others


class _Columns:
    """A list's columns by what they hold. Each that is read is noted."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table, self.options = table, options
        self.roles = [_role(name) for name in table.header]
        self.used: set[int] = set()
        for column, role in enumerate(self.roles):
            spans = [re.search(r"\d.*([-\u2013]| to | a ).*\d", cell) for cell in table.cells(column) if cell]
            if role == "hours" and spans and all(spans):
                self.roles[column] = "times"
            elif role == "times" and table.kinds[column] == "number":
                self.roles[column] = "other" if "hours" in self.roles else "hours"
            elif role == "name" and table.kinds[column] == "number" and folded(table.header[column]) == "nombre":
                self.roles[column] = "count"  # In French.

    def having(self, role: str) -> list[int]:
        return [column for column, each in enumerate(self.roles) if each == role and self.table.kinds[column]]

    def texts(self, column: int | None) -> list[str]:
        if column is None:
            return [""] * len(self.table.rows)
        self.used.add(column)
        return self.table.cells(column)

    def first(self, role: str) -> int | None:
        return next(iter(self.having(role)), None)

    def amounts(self, column: int | None, units: dict[str, float], otherwise: float = 1.0) -> Floats:
        """NaN where blank. A cell's own unit comes before the header's, and that before `otherwise`."""
        if column is None:
            return np.full(len(self.table.rows), np.nan)
        words = re.findall(r"[a-z]+|%", folded(self.table.header[column]))
        usual = next((units[word] for word in reversed(words) if word in units), otherwise)
        plain, factors = [], []
        for cell in self.texts(column):
            number, unit = re.sub(r" ?[a-zA-Z%\u00d7]+$", "", cell), re.sub(r".*[\d ]", "", cell).lower()
            if units is _PER_HOUR and (clock := re.fullmatch(r"(\d\d?):(\d\d)(:00)?", cell)):
                number, unit = str(int(clock[1]) * 60 + int(clock[2])), "min"
            plain.append(number if unit in units else cell)
            factors.append(units.get(unit, usual))
        rows = [
            [*row[:column], *[""] * (column - len(row)), cell, *row[column + 1 :]]
            for row, cell in zip(self.table.rows, plain, strict=True)
        ]
        return numbers(replace(self.table, rows=rows), column, self.options) * factors


def _days_covered(header: str) -> float:
    periods = ((_WEEK, 7), (_MONTH, DAYS_PER_YEAR / 12), (_YEAR, DAYS_PER_YEAR))
    return next((days for pattern, days in periods if re.search(pattern, folded(header))), 1)


def _hours(columns: _Columns, days_per_week: Floats) -> Floats:
    """On a day of use. Hours by day and by night add up; among any others the user must choose."""
    table, options, found = columns.table, columns.options, columns.having("hours")
    if options.columns:
        found = [table.named(name, options.key("column")) for name in options.columns]
    elif len(found) > 1 and not table.matching("night|noche|nacht|nuit|notte|noite", found):
        found = [column for column in found if _days_covered(table.header[column]) == 1] or found
        if len(found) > 1:
            names = ", ".join(f'"{table.header[column]}"' for column in found)
            raise InputError(
                f"{table.name} has several columns of hours. Set {options.key('column')} to one of {names}."
            )
    hours = []
    for column in found:
        in_minutes, days = bool(table.matching(r"\bmin", [column])), _days_covered(table.header[column])
        days_of_use = 1 if days == 1 else days / 7 * np.maximum(np.nan_to_num(days_per_week, nan=7), 1e-9)
        hours.append(columns.amounts(column, _PER_HOUR, 1 / 60 if in_minutes else 1) / days_of_use)
    if not hours:
        return columns.amounts(None, {})
    return np.where(np.isnan(hours).all(axis=0), np.nan, np.nansum(hours, axis=0))


def _watts(columns: _Columns, count: Floats) -> Floats:
    watts = np.full(len(count), np.nan)
    for column in columns.having("watts"):  # Such as one for AC and one for DC.
        if np.isnan(watts).any():
            watts = np.where(np.isnan(watts), columns.amounts(column, _PER_WATT), watts)
    if np.isnan(watts).any():
        watts = np.where(
            np.isnan(watts), columns.amounts(columns.first("total"), _PER_WATT) / np.maximum(count, 1), watts
        )
    if np.isnan(watts).any():
        volts, amps = (
            columns.amounts(columns.first("volts"), {"v": 1}),
            columns.amounts(columns.first("amps"), {"a": 1}),
        )
        watts = np.where(np.isnan(watts), volts * amps, watts)
    return watts


def _surge_watts(columns: _Columns, watts: Floats) -> Floats:
    """A column with no unit whose numbers are all small holds multiples of the running power."""
    column = columns.first("surge")
    surge = columns.amounts(column, _PER_WATT | {"x": 1, "\u00d7": 1})
    if column is not None and columns.table.matching(_ROLES["amps"], [column]):
        return surge * columns.amounts(columns.first("volts"), {"v": 1})
    in_watts = column is None or unit_in(columns.table.header[column]) or np.nanmax(surge, initial=0) > 12
    return surge if in_watts else surge * watts


def _duty_cycles(columns: _Columns) -> Floats:
    column = columns.first("duty")
    duty = columns.amounts(column, {"%": 1})
    with_sign = np.array(["%" in cell for cell in columns.texts(column)])
    return np.where(with_sign | (np.nanmax(duty[~with_sign], initial=0) > 1), duty / 100, duty)


def _times(columns: _Columns, hours: Floats) -> list[str]:
    spans = [columns.texts(column) for column in columns.having("times")]
    stops = columns.having("stop")
    for number, column in enumerate(columns.having("start")):
        starts = columns.texts(column)
        ends = list(columns.texts(stops[number] if number < len(stops) else None))
        for row, start in enumerate(starts):
            if start and not ends[row] and (clock := parse_clock(start)) and np.isfinite(hours[row]):
                ends[row] = "{}:{:02}".format(
                    *divmod(int(np.ceil(clock.seconds / 60 + hours[row] * 60 - 1e-6)) % 1440, 60)
                )
        spans.append([(start or end) and f"{start}-{end}" for start, end in zip(starts, ends, strict=True)])
    rows = zip(*spans, strict=True) if spans else [()] * len(hours)
    return [
        ", ".join("0-24" if re.fullmatch(_ALL_DAY, folded(span)) else span for span in row if span.strip("-"))
        for row in rows
    ]


def _days(columns: _Columns) -> tuple[Floats, list[tuple[int, ...] | None]]:
    """Each cell is a number of days a week, or their names."""
    a_week = np.full(len(columns.table.rows), np.nan)
    named: list[tuple[int, ...] | None] = [None] * len(a_week)
    for column in columns.having("days"):
        for row, cell in enumerate(columns.texts(column)):
            if count := re.fullmatch(r"(\d+(?:[.,]\d+)?)( ?(d|days?|x|/7))?", cell):
                a_week[row] = float(count[1].replace(",", "."))
            elif cell.strip("-"):
                try:
                    named[row] = weekdays_in(cell)
                except ValueError as error:
                    raise InputError(
                        f'{columns.table.where(row)}: "{cell[:40]}" does not say which days. Give a number, or {error}'
                    ) from None
    return a_week, named


def _months(columns: _Columns) -> list[tuple[int, ...] | None]:
    """A lone number may be a month or a count of months, so only 12 is taken: as the whole year."""
    months: list[tuple[int, ...] | None] = []
    for row, cell in enumerate(columns.texts(columns.first("months"))):
        try:
            months.append(None if cell.strip("-") in ("", "12") else months_in("" if cell.isdigit() else cell))
        except ValueError as error:
            raise InputError(f'{columns.table.where(row)}: "{cell[:40]}" does not say which months: {error}') from None
    return months


def _stated_kwh(columns: _Columns) -> Floats:
    """A day, from the column of energy that covers the shortest time."""
    header = columns.table.header
    column = min(columns.having("energy"), key=lambda each: _days_covered(header[each]), default=None)
    if column is not None and (unit := unit_in(header[column])):
        with suppress(InputError):
            return columns.amounts(column, {"wh": 1e-3, "kwh": 1}, unit.factor) / _days_covered(header[column])
        columns.used.discard(column)
    return columns.amounts(None, {})


def _checked_against(name: str, appliances: list[Appliance], stated_kwh: Floats) -> list[Notice]:
    """A list may state the energy of one or of all, on a day of use or on the mean day."""
    differing = []
    for appliance, stated in zip(appliances, stated_kwh, strict=True):
        use = use_of(name, appliance)
        ours = np.outer([1, 1 / max(appliance.quantity, 1)], [1, use.weekdays.mean()]) * use.daily_kwh
        if np.isfinite(stated) and not np.isclose(ours, stated, rtol=0.05, atol=0.01).any():
            differing.append(f'"{appliance.name}" takes {figure(use.daily_kwh)} kWh and not {figure(stated)}')
    message = f"{name}: the watts and hours of some appliances do not give the daily energy that the list states. "
    return [APPLIANCE_TOTAL_DIFFERS(f"{message}{'; '.join(differing[:10])}. Check those rows.")] if differing else []


def _given(value: float) -> float | None:
    return None if np.isnan(value) else float(value)


def _name_column(table: Table) -> int | None:
    """A column of text that is called a name, or whose cells mostly differ."""
    texts = {at: _role(table.header[at]) for at, kind in enumerate(table.kinds) if kind == "text"}
    varied = [at for at in texts if len(set(table.cells(at))) > len(table.rows) / 2]
    named = [at for at in texts if texts[at] == "name" and len(set(table.cells(at))) > len(table.rows) / 20]
    found = named + [at for at in varied if texts[at] == "other"]
    return found[0] if found else None


def is_appliance_list(rows: Rows) -> bool:
    """Without names, hours and watts alone are a typical day."""
    if (found := _find(rows)) is None or "date" in found[0].kinds:
        return False
    return _name_column(found[0]) is not None or {"count", "hours", "watts"} <= set(map(_role, found[0].header))


def appliances_in(rows: Rows, options: Options) -> ApplianceList | None:
    """None unless the file has names, power, and hours or times."""
    if not is_appliance_list(rows) or (found := _find(rows)) is None:
        return None
    table, other_lines = found
    columns = _Columns(table, options)
    if len(table.rows) > MAX_APPLIANCES:
        raise InputError(f"{table.name} lists more than {MAX_APPLIANCES:,} appliances. Add up those that are alike.")
    count = np.nan_to_num(columns.amounts(columns.first("count"), {"x": 1, "pcs": 1}), nan=1.0)
    (days_per_week, days), stated_kwh = _days(columns), _stated_kwh(columns)
    watts, hours, duty = _watts(columns, count), _hours(columns, days_per_week), _duty_cycles(columns)
    times, months, surge = _times(columns, hours), _months(columns), _surge_watts(columns, watts)
    appliances, checks = [], []
    for row, label in enumerate(columns.texts(_name_column(table))):
        if not (label or watts[row] > 0) or (count[row] == 0 and np.isnan(watts[row] * hours[row])):
            other_lines.append(f"line {table.lines[row]}: {label[:40] or 'no name and no power'}")
            continue
        if np.isnan(hours[row]) and np.isnan(duty[row]) and watts[row] * count[row] > 0:
            hours[row] = stated_kwh[row] * 1000 / (watts[row] * count[row])
        appliances.append(
            Appliance(
                label or f"line {table.lines[row]}",
                float(watts[row]),
                float(count[row]),
                _given(hours[row]),
                times[row] or None,
                _given(duty[row]),
                _given(days_per_week[row]),
                days[row],
                months[row],
                _given(surge[row]),
            )
        )
        checks.append(stated_kwh[row])
    if not appliances:
        return None
    ignored = [column for column, kind in enumerate(table.kinds) if column not in columns.used]
    harmless = ("remark", "name", "total", "energy", "volts", "amps")
    unknown = [table.header[at] for at in ignored if table.kinds[at] and columns.roles[at] not in harmless]
    advice = (
        "The columns that are understood are a name, count, watts, surge, hours, duty cycle, time of use, "
        "days per week, days and months. If it is one of those, give it that name."
    )
    return ApplianceList(
        appliances,
        tuple(table.header[column] for column in sorted(columns.used)),
        (*(table.header[column] for column in ignored), *other_lines),
        (*ignored_notice(table.name, unknown, advice), *_checked_against(table.name, appliances, np.array(checks))),
    )
