"""Run the ten cases of Marquino (2016) under that work's four ageing models."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from sizing.examples.marquino_cases import CASES, MODELS
from sizing.notices import Code, Notice
from sizing.result import Result
from sizing.scenario.loading import Overrides, sizing_scenario
from sizing.search.ascent import smallest_passing
from sizing.search.evaluator import Evaluator
from sizing.search.space import Indices
from sizing.studies.design.tables import use_of
from sizing.studies.init import example_scenario
from sizing.studies.setup.evaluator import prepare, with_ageing
from sizing.studies.setup.provenance import provenance
from sizing.studies.trust.tested_range import caveats, judge, outside_columns
from sizing.work.progress import Progress, reporting

NOT_COMPARABLE = Code("not-comparable", "Marquino's cases run on other weather and load than that work's.")
CASE_LEFT_OUT = Code("case-left-out", "One of Marquino's cases has no battery that serves the load.")

_NOT_COMPARABLE = NOT_COMPARABLE(
    "Marquino's Zaragoza weather and load are unpublished, so these totals are not comparable with that work's. "
    "Give your own series with --set weather.file=... and --set load.file=...",
    "weather.file",
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Marquino(Result):
    command = "marquino"
    cases: pd.DataFrame = field(repr=False)
    """A design record for each case, model and size."""


def _within_the_project(evaluator: Evaluator) -> Evaluator:
    """The same run, but not carried on for centuries to find the battery's life."""
    system = evaluator.site.system
    battery = replace(system.battery, calendar_life_years=min(system.battery.calendar_life_years, system.years))
    return replace(evaluator, simulator=replace(evaluator.simulator, system=replace(system, battery=battery)))


def _records(evaluator: Evaluator, indices: Indices, name: str, warnings: list[Notice]) -> pd.DataFrame:
    designs = evaluator.space.designs(indices)
    operation = evaluator.simulator.run(designs)
    records = evaluator.bench.records(indices, operation)
    records["efc_first_year"] = operation.yearly.battery_efc[:, 0]
    records["soh_first_year"] = operation.yearly.soh[:, 0]
    system, short = evaluator.site.system, _within_the_project(evaluator).simulator
    for row in range(len(indices)):
        trace = short.run(designs.part(row, row + 1), trace=True).trace
        assert trace is not None
        use = use_of(system, designs.part(row, row + 1), trace)
        for column, share in outside_columns(judge(name, system.battery.ageing, use)[0]).items():
            records.loc[row, column] = share
        warnings += caveats(system.battery.ageing, use)
    return records


def _evaluators(number: int, overrides: dict[str, Any], threads: int | None) -> Iterator[tuple[str, Evaluator]]:
    base = example_scenario(f"marquino-{number}")
    own = {key: value for key, value in overrides.items() if key.split(".")[0] in (*base, "search")}
    evaluator = prepare(sizing_scenario(base, own), threads, "numba")
    return ((letter, with_ageing(evaluator, {"model": name})) for letter, name in MODELS.items())


def marquino(overrides: Overrides = None, *, threads: int | None = None, progress: Progress = None) -> Marquino:
    """`overrides` apply to every case that has their section, as in ``{"weather.file": "site.epw"}``."""
    overrides = dict(overrides or {})
    if "weather.file" in overrides:  # The examples' own time zones are those of their own weather.
        overrides.setdefault("project.timezone", None)
    shared = {key: value for key, value in overrides.items() if not key.startswith(("wind", "generator"))}
    common = prepare(sizing_scenario(example_scenario("marquino"), shared), threads, "numba")
    smallest_ah: dict[str, float] = {}
    tables, warnings = [], [_NOT_COMPARABLE, *common.site.warnings]
    for number, case in reporting(progress, CASES.items()):
        for letter, evaluator in _evaluators(number, overrides, threads):
            space = evaluator.space
            indices = space.every_design()
            if case.command == "min-battery":
                indices = smallest_passing(_within_the_project(evaluator), None)[0]
            if not len(indices) or (number == 6 and letter not in smallest_ah):
                text = (
                    f"Case {number} is left out for each ageing model under which no battery in the searched range "
                    "serves the load. Check the load and the weather."
                )
                warnings.append(CASE_LEFT_OUT(text))
                continue
            if number == 6:
                only_that = space.with_values("capacity_ah", np.array([smallest_ah[letter]]))
                evaluator = replace(evaluator, space=only_that)
            records = _records(evaluator, indices, MODELS[letter], warnings)
            if number == 5:
                smallest_ah[letter] = space.axes[0].values[indices[0, 0]]
            tables.append(
                pd.DataFrame({"case": number, "letter": letter, "model": MODELS[letter]}, records.index).join(records)
            )
    cases = pd.concat(tables, ignore_index=True)
    return Marquino(cases=cases, warnings=tuple(dict.fromkeys(warnings)), provenance=provenance(common))
