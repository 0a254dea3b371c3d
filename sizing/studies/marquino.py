"""Run the ten cases of Marquino (2016) under that work's four ageing models."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from sizing.examples.marquino_cases import CASES, MODELS
from sizing.notices import Code, Notice
from sizing.result import SiteResult
from sizing.scenario.loading import Overrides, sizing_scenario
from sizing.search.evaluation import SizingProblem
from sizing.search.min_battery import smallest_batteries
from sizing.search.space import Indices
from sizing.studies.battery_life import caveats, check_tested_range, outside_columns
from sizing.studies.init import example_scenario
from sizing.studies.provenance import basis_of
from sizing.studies.setup import prepare, with_ageing
from sizing.studies.simulate.tables import ageing_profile_of
from sizing.work.progress import Progress, reporting

NOT_COMPARABLE = Code("not-comparable", "Marquino's cases run on other weather and load than that work's.")
CASE_LEFT_OUT = Code("case-left-out", "One of Marquino's cases has no battery that serves the load.")

_NOT_COMPARABLE = NOT_COMPARABLE(
    "Marquino's Zaragoza weather and load are unpublished, so these totals are not comparable with that work's. "
    "Give your own series with --set weather.file=... and --set load.file=...",
    "weather.file",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Marquino(SiteResult):
    """The result of `marquino`."""

    command = "marquino"
    advises_a_design = False
    cases: pd.DataFrame = field(repr=False)
    """A design record for each case, model and size."""


def _within_the_project(problem: SizingProblem) -> SizingProblem:
    """Return the same run, but not carried on for centuries to find the battery's life."""
    system = problem.site.system
    battery = replace(system.battery, calendar_life_years=min(system.battery.calendar_life_years, system.years))
    return replace(problem, simulator=replace(problem.simulator, system=replace(system, battery=battery)))


def _records(problem: SizingProblem, indices: Indices, name: str, warnings: list[Notice]) -> pd.DataFrame:
    designs = problem.space.designs(indices)
    operation = problem.simulator.run(designs)
    records = problem.evaluator.records(indices, operation)
    records["efc_first_year"] = operation.yearly.battery_efc[:, 0]
    records["soh_first_year"] = operation.yearly.soh[:, 0]
    system = problem.site.system
    short = _within_the_project(problem).simulator
    for row in range(len(indices)):
        trace = short.run(designs.part(row, row + 1), trace=True).trace
        assert trace is not None
        use = ageing_profile_of(system, designs.part(row, row + 1), trace)
        for column, share in outside_columns(check_tested_range(name, system.battery.ageing, use)[0]).items():
            records.loc[row, column] = share
        warnings += caveats(system.battery.ageing, use)
    return records


def _problems(number: int, overrides: dict[str, Any], threads: int | None) -> Iterator[tuple[str, SizingProblem]]:
    base = example_scenario(f"marquino-{number}")
    own = {key: value for key, value in overrides.items() if key.split(".")[0] in (*base, "search")}
    problem = prepare(sizing_scenario(base, own), threads, "numba")
    return ((letter, with_ageing(problem, {"model": name})) for letter, name in MODELS.items())


def marquino(overrides: Overrides = None, *, threads: int | None = None, progress: Progress = None) -> Marquino:
    """Run the ten cases under each of the four ageing models.

    `overrides` apply to every case that has their section, as in ``{"weather.file": "site.epw"}``.
    """
    overrides = dict(overrides or {})
    if "weather.file" in overrides:  # The examples' own time zones are those of their own weather.
        overrides.setdefault("project.timezone", None)
    shared = {key: value for key, value in overrides.items() if not key.startswith(("wind", "generator"))}
    common = prepare(sizing_scenario(example_scenario("marquino"), shared), threads, "numba")
    smallest_ah: dict[str, float] = {}
    tables = []
    warnings = [_NOT_COMPARABLE, *common.site.warnings]
    for number, case in reporting(progress, CASES.items()):
        for letter, problem in _problems(number, overrides, threads):
            space = problem.space
            indices = space.every_design()
            if case.command == "min-battery":
                indices = smallest_batteries(_within_the_project(problem), None)[0]
            if not len(indices) or (number == 6 and letter not in smallest_ah):
                text = (
                    f"Case {number} is left out for each ageing model under which no battery in the searched range "
                    "serves the load. Check the load and the weather."
                )
                warnings.append(CASE_LEFT_OUT(text))
                continue
            if number == 6:
                only_that = space.with_values("capacity_ah", np.array([smallest_ah[letter]]))
                problem = replace(problem, space=only_that)
            records = _records(problem, indices, MODELS[letter], warnings)
            if number == 5:
                smallest_ah[letter] = space.axes[0].values[indices[0, 0]]
            tables.append(
                pd.DataFrame({"case": number, "letter": letter, "model": MODELS[letter]}, records.index).join(records)
            )
    cases = pd.concat(tables, ignore_index=True)
    return Marquino(cases=cases, warnings=tuple(dict.fromkeys(warnings)), **basis_of(common))
