"""Find a list of appliances among a file's rows, and tell what each of its columns holds."""

import re
from collections import Counter
from dataclasses import replace

import numpy as np

from models.units import DAYS_PER_YEAR, Floats
from sizing.errors import InputError
from sizing.readers.load.appliances import MAX_APPLIANCES
from sizing.readers.table.cells import is_total, kind_of
from sizing.readers.table.header import header_of, is_units
from sizing.readers.table.layout import Table
from sizing.readers.table.numbers import numbers
from sizing.readers.table.options import Options
from sizing.readers.table.rows import Rows
from sizing.readers.table.text import folded

_MOST_LINES = 2 * MAX_APPLIANCES
_MOST_COLUMNS = 400
_LONGEST_CELL = 500
_WEEK = r"week|\bwk\b|seman|semaine|woche|settiman"
_MONTH = r"month|\bmes(es|i)?\b|\bmois\b|monat|maand"
_YEAR = r"year|annual|\byr\b|\ban[on]*\b|anual|jahr|jaar"
_HOURS = (
    r"(?<!/)\b(hours?|hrs?|h|horas?|heures?|ore|uren|uur|std)\b|stunden|run ?time|laufzeit|dauer|dur(ation|ee|acion)"
)
_DAYS = r"\b(days?|dias?|jours?|tage?|giorni|dagen|weekdays|wochentage)\b"
ROLES = {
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
"""The first pattern that fits a column's name says what it holds."""
PER_HOUR = dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), 1.0) | dict.fromkeys(("min", "mins", "minutes"), 1 / 60)


def _role(header: str) -> str:
    return next((role for role, pattern in ROLES.items() if re.search(pattern, folded(header))), "other")


def _is_header(row: list[str]) -> bool:
    roles = {_role(cell[:_LONGEST_CELL]) for cell in row[:60] if kind_of(cell) == "text"}
    return bool(roles & {"watts", "total", "amps"} and roles & {"hours", "times", "start", "duty", "energy"})


def _under_header(rows: Rows, at: int) -> tuple[Table, list[str]]:
    """Return the table, as far as a list may reach, and the lines that are no appliance."""
    header, *rest = ([cell[:_LONGEST_CELL] for cell in row] for row in rows.cells[at : at + _MOST_LINES])
    below = [(line, row) for line, row in enumerate(rest, at + 2) if row and row != header]
    if below and is_units(below[0][1]):
        header = header_of([header + [""] * (len(below[0][1]) - len(header)), below.pop(0)[1]], [], "")[1]
    kept = []
    others = []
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
    return replace(table, kinds=[Counter(kinds).most_common(1)[0][0] for kinds in usual]), others


def find_list(rows: Rows) -> tuple[Table, list[str]] | None:
    """Return the table under a header that names power and use, and the lines that are no appliance.

    It returns None for a file that holds no list of appliances.
    """
    at = next((at for at, row in enumerate(rows.cells[:40]) if _is_header(row)), None)
    if at is None or max(map(len, rows.cells[at : at + _MOST_LINES])) > _MOST_COLUMNS:
        return None
    table, others = _under_header(rows, at)
    names = name_column(table)
    is_long = any(rows.cells[at + _MOST_LINES :])
    # Without names, hours and watts alone are a typical day.
    is_counted = {"count", "hours", "watts"} <= set(map(_role, table.header))
    if not table.rows or "date" in table.kinds or (names is None and not is_counted):
        return None
    if is_long and (names is None or _role(table.header[names]) != "name"):
        return None  # So many rows are a year's steps.
    if is_long or len(table.rows) > MAX_APPLIANCES:
        raise InputError(f"{table.name} lists more than {MAX_APPLIANCES:,} appliances. Add up those that are alike.")
    return table, others


class ApplianceColumns:
    """The columns of a list, by what they hold. Each that is read is noted in `used`."""

    def __init__(self, table: Table, options: Options) -> None:
        self.table = table
        self.options = options
        self.roles = [_role(name) for name in table.header]
        self.used: set[int] = set()
        for column, role in enumerate(self.roles):
            spans = [re.match(r"\D*\d.*([-\u2013]| to | a ).*\d", cell) for cell in table.cells(column) if cell]
            if role == "hours" and spans and all(spans):
                self.roles[column] = "times"
            elif role == "times" and table.kinds[column] == "number":
                self.roles[column] = "other" if "hours" in self.roles else "hours"
            elif role == "name" and table.kinds[column] == "number" and folded(table.header[column]) == "nombre":
                self.roles[column] = "count"  # In French.

    def having(self, role: str) -> list[int]:
        """Return the columns that have this role and are not empty."""
        return [column for column, each in enumerate(self.roles) if each == role and self.table.kinds[column]]

    def texts(self, column: int | None) -> list[str]:
        """Return a column's cells, or blanks if there is no such column."""
        if column is None:
            return [""] * len(self.table.rows)
        self.used.add(column)
        return self.table.cells(column)

    def first(self, role: str) -> int | None:
        """Return the first column that has this role, if there is one."""
        return next(iter(self.having(role)), None)

    def amounts(self, column: int | None, units: dict[str, float], otherwise: float = 1.0) -> Floats:
        """Return a column's numbers times the factor of their unit, with NaN for a blank.

        A cell's own unit comes before the header's, and that before `otherwise`.
        """
        if column is None:
            return np.full(len(self.table.rows), np.nan)
        words = re.findall(r"[a-z]+|%", folded(self.table.header[column]))
        usual = next((units[word] for word in reversed(words) if word in units), otherwise)
        plain = []
        factors = []
        for cell in self.texts(column):
            number = re.sub(r" ?[a-zA-Z%\u00d7]+$", "", cell)
            unit = re.sub(r"^.*[\d ]", "", cell).lower()
            if units is PER_HOUR and (clock := re.fullmatch(r"(\d\d?):(\d\d)(:00)?", cell)):
                number = str(int(clock[1]) * 60 + int(clock[2]))
                unit = "min"
            plain.append(number if unit in units else cell)
            factors.append(units.get(unit, usual))
        return numbers(self.table.with_column(column, plain), column, self.options) * factors


def days_covered(header: str) -> float:
    """Return the days that a column's figures cover: a week, a month, a year, or else one day."""
    periods = ((_WEEK, 7), (_MONTH, DAYS_PER_YEAR / 12), (_YEAR, DAYS_PER_YEAR))
    return next((days for pattern, days in periods if re.search(pattern, folded(header))), 1)


def name_column(table: Table) -> int | None:
    """Return the column of the appliances' names. It is called a name, or its cells mostly differ."""
    texts = {at: _role(table.header[at]) for at, kind in enumerate(table.kinds) if kind == "text"}
    varied = [at for at in texts if len(set(table.cells(at))) > len(table.rows) / 2]
    named = [at for at in texts if texts[at] == "name" and len(set(table.cells(at))) > len(table.rows) / 20]
    found = named + [at for at in varied if texts[at] == "other"]
    return found[0] if found else None
