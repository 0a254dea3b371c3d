"""One search after another: over the values of some keys, or over many sites."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Literal, get_args

import pandas as pd

from sizing.errors import InputError, NoDesignError, suggest
from sizing.readers.source import File
from sizing.results import Design, Front, MinBattery, Result
from sizing.scenario.loading import Overrides, ScenarioLike, sizing_scenario
from sizing.scenario.messages import shown
from sizing.scenario.overrides import parse_settings
from sizing.scenario.schema import Scenario
from sizing.search.evaluator import Progress
from sizing.studies.fronts import find_front
from sizing.studies.provenance import fingerprint, hashes, head, provenance, settings
from sizing.studies.setup import prepare
from sizing.studies.smallest import find_smallest
from sizing.work.runner import Folder, Runner, runner_for

Best = Literal["cheapest", "min-battery"]


@dataclass(frozen=True, eq=False, kw_only=True)
class Sensitivity(Result):
    command = "sensitivity"
    base: Design
    runs: pd.DataFrame = field(repr=False)


@dataclass(frozen=True, eq=False, kw_only=True)
class Sites(Result):
    command = "sites"
    sites: pd.DataFrame = field(repr=False)


def _best(scenario: Scenario, best: Best, threads: int | None, runner: Runner) -> tuple[Design, Front | MinBattery]:
    scenario = sizing_scenario(scenario, {"search.objectives": ["npc"]})
    evaluator = replace(prepare(scenario, threads, "numba"), runner=runner)
    if best == "min-battery":
        smallest = find_smallest(evaluator, None)
        return smallest.design, smallest
    front = find_front(evaluator, None)
    assert front.cheapest is not None
    return front.cheapest, front


def _rows(
    cases: Sequence[Scenario | InputError], best: Best, threads: int | None, runner: Runner, progress: Progress
) -> Iterator[dict[str, Any]]:
    """A case that fails gets a row that says why."""
    for done, case in enumerate(cases):
        if progress:
            progress(done, len(cases))
        try:
            if isinstance(case, InputError):
                raise case
            design, result = _best(case, best, threads, runner)
            hashed = " ".join(f"{name}:{each['sha256']}" for name, each in result.provenance["inputs"].items())
            outside = {f"outside_{key}": share for key, share in (result.outside_tested_range or {}).items()}
            yield {
                "status": "ok",
                **vars(design),
                **outside,
                "message": " ".join(result.warnings),
                "input_sha256": hashed,
            }
        except (InputError, NoDesignError) as error:
            yield {"status": getattr(error, "reason", "bad-input"), "message": " ".join(str(error).split())}


def _table(first: Mapping[str, Sequence[Any]], rows: list[dict[str, Any]]) -> pd.DataFrame:
    columns = [
        "status",
        *(each.name for each in fields(Design)),
        "outside_time_fraction",
        "outside_throughput_fraction",
        "message",
        "input_sha256",
    ]
    return pd.concat([pd.DataFrame(first, dtype=object), pd.DataFrame(rows, columns=columns)], axis=1)


def _check_best(best: str) -> None:
    if best not in get_args(Best):
        raise InputError(f'best = "{best}": not known. {suggest(best, get_args(Best))}')


def sensitivity(
    scenario: ScenarioLike,
    vary: Mapping[str, Sequence[Any]],
    overrides: Overrides = None,
    *,
    best: Best = "cheapest",
    threads: int | None = None,
    checkpoint: Folder = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Sensitivity:
    """Search again for each value of each key in `vary`, one key at a time."""
    _check_best(best)
    base = sizing_scenario(scenario, overrides)
    if not vary or any(
        isinstance(values, str | Mapping) or not hasattr(values, "__len__") or not len(values)
        for values in vary.values()
    ):
        raise InputError("Give each key a list of values, as in --vary 'battery.cost_per_kwh=[200, 400]'.")
    pairs = [(key, value) for key, values in vary.items() for value in values]
    cases = [sizing_scenario(base, {key: value}) for key, value in pairs]
    about = provenance(prepare(base, threads, "numba"))
    with runner_for(
        ["sensitivity", best, fingerprint(base, about), [fingerprint(case) for case in cases]], checkpoint, scheduler
    ) as runner:
        design, result = _best(base, best, threads, runner)
        rows = list(_rows(cases, best, threads, runner, progress))
    first: dict[str, list[Any]] = {
        "key": [key for key, _ in pairs],
        "value": [value if isinstance(value, int | float | str) else shown(value) for _, value in pairs],
    }
    return Sensitivity(base=design, runs=_table(first, rows), warnings=result.warnings, provenance=about)


def _overrides_by_site(source: File) -> dict[str, dict[str, Any]]:
    """A header of dotted keys, and perhaps `name`. An empty cell leaves the scenario's value."""
    rows = [row for row in source.rows.cells if row]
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
    header, found = [cell.lower() for cell in rows[start]], {}
    for number, row in enumerate(rows[start + 1 :], 1):
        if len(row) > len(header):
            raise InputError(
                f"{source.name}: site {number} has {len(row)} cells under {len(header)} names. Put lists in quotes."
            )
        cells = {key: cell for key, cell in zip(header, row, strict=False) if cell}
        name = cells.pop("name", None) or cells.pop("site", None) or f"site {number}"
        found[f"{name} ({number})" if name in found else name] = cells
    return found


def _site(scenario: ScenarioLike, overrides: Overrides, cells: Mapping[str, str]) -> Scenario | InputError:
    try:
        return sizing_scenario(
            scenario, {**(overrides or {}), **parse_settings(f"{key}={_pointed(cell)}" for key, cell in cells.items())}
        )
    except InputError as error:
        return error


def _pointed(cell: str) -> str:
    """A decimal comma becomes a point. 1,500 could be either, so it stays, and is refused as no number."""
    whole, comma, decimals = cell.partition(",")
    is_decimal = (
        comma and whole.lstrip("-").isdecimal() and decimals.isdecimal() and (len(decimals) != 3 or whole == "0")
    )
    return f"{whole}.{decimals}" if is_decimal else cell


def sites(
    scenarios: ScenarioLike,
    table: str | os.PathLike[str] | None = None,
    overrides: Overrides = None,
    *,
    best: Best = "cheapest",
    threads: int | None = None,
    checkpoint: Folder = None,
    scheduler: str | None = None,
    progress: Progress = None,
) -> Sites:
    """The best design for each scenario in a folder, or for each row of a `table` of overrides to one scenario."""
    _check_best(best)
    sources = {"table": File(Path(table), os.fspath(table))} if table else {}
    if table:
        cases = {
            name: _site(scenarios, overrides, cells) for name, cells in _overrides_by_site(sources["table"]).items()
        }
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
        found = _table({"site": list(cases)}, list(_rows(list(cases.values()), best, threads, runner, progress)))
    failed = [f"{name}: {message}" for name, message in found[found["status"] != "ok"][["site", "message"]].to_numpy()]
    if (found["status"] == "bad-input").all():
        raise InputError(*failed)
    return Sites(
        sites=found,
        warnings=tuple(failed),
        provenance={**head(), "scenario": {}, "site_scenarios": written, "inputs": hashes(sources)},
    )
