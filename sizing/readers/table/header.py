"""Find the columns' names in the one or more rows above the data."""

import re

_UNIT = re.compile(
    r"[\[(].*[\])]|[km]?wh?(/\S+)?|k?m/[sh]|\W*[cfk]?|deg\w*|utc|h|s|k?m|mph|h?pa|eur|\S+/[km]wh|"
    r"k?va?r?h?|ah?|hz|m[3\u00b3]|(dd|mm|yyyy|hh|tt|jjjj)[-./: ].*",
    re.IGNORECASE,
)


def is_units(row: list[str]) -> bool:
    """Return whether a row holds the units of the names above it."""
    units = [bool(_UNIT.fullmatch(cell)) for cell in row if cell]
    return all(units) or (not row[0] and sum(units) > 0.6 * len(units))


def _padded(row: list[str], width: int) -> list[str]:
    return row + [""] * (width - len(row))


def _unmerged(row: list[str]) -> list[str]:
    """Repeat each merged cell in the blanks that it leaves to its right."""
    filled = row[:1]
    for cell in row[1:]:
        filled.append(cell or filled[-1])
    return filled


def _stacked(rest: list[list[str]], names: list[str], units: list[str]) -> tuple[list[list[str]], list[str]]:
    """Where names repeat, add the rows above to them, which may tell the columns apart."""

    def repeats(candidates: list[str]) -> int:
        labels = [label for label in zip(candidates, units, strict=True) if any(label)]
        return len(labels) - len(set(labels))

    says_nothing = (len(names) > 2 and len(set(names[1:])) == 1) or set(names[1:]) <= {"Analog", "Counter", "Status"}
    if says_nothing and len(names) > 1 and not names[0] and rest and len(rest[-1]) == len(names):
        # The same word over every column, or only its type, names none.
        names = rest[-1]
        rest = rest[:-1]
    while rest and repeats(names) and 1 < len(rest[-1]) <= len(names):
        upper = _unmerged(_padded(rest[-1], len(names)))
        joined = [f"{group} {name}".strip() for group, name in zip(upper, names, strict=True)]
        if repeats(joined) >= repeats(names):
            break
        rest = rest[:-1]
        names = joined
    return rest, names


def header_of(above: list[list[str]], kinds: list[str], separator: str) -> tuple[list[list[str]], list[str]]:
    """Split the rows above the data into a preamble and the columns' names."""
    rest = above[:-1]
    names = above[-1] if above else []
    units: list[str] = []
    if rest and is_units(names) and (len(rest[-1]) >= len(names) or "" in rest[-1][1:]):
        width = max(len(rest[-1]), len(names))
        units = _padded([unit.strip("[]()-") for unit in names], width)
        names = _padded(rest[-1], width)
        rest = rest[:-1]
        names = [span if unit else name for span, name, unit in zip(_unmerged(names), names, units, strict=True)]
    units = _padded(units, len(names))
    rest, names = _stacked(rest, names, units)
    names = [f"{name} ({unit})" if name and unit else name or unit for name, unit in zip(names, units, strict=True)]
    if separator == " " and len(kinds) == len(names) + 1 and kinds[:2] == ["date", "clock"]:
        names = [names[0], "", *names[1:]]
    if len(names) == 1 < len(kinds):
        rest = above
        names = []
    return rest, [name.lstrip("# ") for name in names]
