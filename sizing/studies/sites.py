"""The best design for each of many sites."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import pandas as pd

from sizing.errors import InputError
from sizing.notices import Code, PlainWords, Rank, Severity
from sizing.readers.table.source import File
from sizing.result import Result
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.scenario.overrides import parse_settings
from sizing.scenario.site import Scenario
from sizing.studies.batch import Aim, as_table, best_rows, check_best
from sizing.studies.provenance import fingerprint, hashes, head, settings
from sizing.work.progress import Progress
from sizing.work.runner import CheckpointFolder, runner_for

MAX_CELLS = 1_000_000


SITE_FAILED = Code(
    "site-failed",
    "One of many sites has bad input, or no design within the limits.",
    rank=Rank(Severity.GRAVE, 40),
    for_clients=PlainWords("A site has no answer.", "Mend its input, and run again."),
)


def cells_by_site(source: File) -> dict[str, dict[str, str]]:
    """Read a table with a row for each site, and a column for each dotted key that they change.

    A column may hold their names. An empty cell leaves the scenario's value.
    """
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
            f"{source.name} needs a header such as name,weather.file,load.annual_kwh, and a row for each site.",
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
    """Turn a decimal comma into a point. 1,500 could be either, so it stays, and is refused as no number."""
    whole, comma, decimals = cell.partition(",")
    is_decimal = (
        comma and whole.lstrip("-").isdecimal() and decimals.isdecimal() and (len(decimals) != 3 or whole == "0")
    )
    return f"{whole}.{decimals}" if is_decimal else cell


@dataclass(frozen=True, eq=False, kw_only=True)
class Sites(Result):
    """The result of `sites`, with a row for each site."""

    command = "sites"
    sites: pd.DataFrame = field(repr=False)


def _site(scenario: ScenarioLike, overrides: Overrides, cells: Mapping[str, str]) -> Scenario | InputError:
    try:
        return sizing_scenario(
            scenario, {**(overrides or {}), **parse_settings(f"{key}={cell}" for key, cell in cells.items())}
        )
    except InputError as error:
        return error


def sites(
    scenarios: ScenarioLike,
    table: str | os.PathLike[str] | None = None,
    overrides: Overrides = None,
    *,
    best: Aim = "cheapest",
    threads: int | None = None,
    checkpoint: CheckpointFolder = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Sites:
    """Find the best design for each scenario in a folder, or for each row of a `table` of overrides to one scenario."""
    check_best(best)
    if not isinstance(table, str | os.PathLike | None):
        raise InputError("The table of sites must be a file. Save it as CSV, and give its path.")
    sources = {"table": File(Path(table), os.fspath(table))} if table else {}
    if table:
        cases = {name: _site(scenarios, overrides, cells) for name, cells in cells_by_site(sources["table"]).items()}
    else:
        paths = sorted(Path(scenarios).glob("*.[tT][oO][mM][lL]")) if isinstance(scenarios, str | os.PathLike) else []
        if not paths:
            raise InputError("Give a folder that holds scenarios, or one scenario and --table with its overrides.")
        cases = {path.stem: _site(path, overrides, {}) for path in paths}
    written = {name: None if isinstance(case, InputError) else settings(case) for name, case in cases.items()}
    with runner_for(
        ["sites", best, [isinstance(case, Scenario) and fingerprint(case) for case in cases.values()]],
        checkpoint,
        scheduler,
    ) as runner:
        found = as_table({"site": list(cases)}, list(best_rows(list(cases.values()), best, threads, runner, progress)))
    failed = [f"{name}: {message}" for name, message in found[found["status"] != "ok"][["site", "message"]].to_numpy()]
    if (found["status"] == "bad-input").all():
        raise InputError(*failed)
    return Sites(
        sites=found,
        warnings=tuple(map(SITE_FAILED, failed)),
        provenance={**head(), "scenario": {}, "site_scenarios": written, "inputs": hashes(sources)},
    )
