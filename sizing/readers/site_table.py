"""A table of sites: a row for each, and a column for each key that they change."""

from sizing.errors import InputError
from sizing.readers.table.source import File

MAX_CELLS = 1_000_000


def cells_by_site(source: File) -> dict[str, dict[str, str]]:
    """A header of dotted keys, and perhaps `name`. An empty cell leaves the scenario's value."""
    rows = [row for row in source.rows.cells if row]
    if sum(map(len, rows)) > MAX_CELLS:
        raise InputError(f"{source.name} passes the limit of {MAX_CELLS:,} cells. Split the sites into several tables.")
    start = next(
        (
            at
            for at, row in enumerate(rows)
            if all("." in cell or cell.lower() in ("name", "site") for cell in row) and " " not in "".join(row)
        ),
        None,
    )
    if start is None or start == len(rows) - 1:
        raise InputError(
            f"{source.name} needs a header such as name,weather.file,load.annual_kwh, and a row for each site."
        )
    header = [cell.lower() for cell in rows[start]]
    found = {}
    for number, row in enumerate(rows[start + 1 :], 1):
        if len(row) > len(header):
            raise InputError(
                f"{source.name}: site {number} has {len(row)} cells under {len(header)} names. Put each list in quotes."
            )
        cells = {key: cell for key, cell in zip(header, row, strict=False) if cell}
        name = cells.pop("name", None) or cells.pop("site", None) or f"site {number}"
        found[f"{name} ({number})" if name in found else name] = {key: _pointed(cell) for key, cell in cells.items()}
    return found


def _pointed(cell: str) -> str:
    """A decimal comma becomes a point. 1,500 could be either, so it stays, and is refused as no number."""
    whole, comma, decimals = cell.partition(",")
    is_decimal = (
        comma and whole.lstrip("-").isdecimal() and decimals.isdecimal() and (len(decimals) != 3 or whole == "0")
    )
    return f"{whole}.{decimals}" if is_decimal else cell
