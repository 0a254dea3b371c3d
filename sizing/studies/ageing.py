"""The ageing models side by side, on a profile that repeats."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import UTC
from pathlib import Path
from typing import Any

import pandas as pd

from models.ageing import MAKERS, MODELS
from models.ageing.interface import AgesAtRest
from sizing.errors import InputError, suggest
from sizing.readers.profile import read_profile
from sizing.readers.table.source import Openable, open_source
from sizing.result import NOT_IN_JSON, Result, numbered
from sizing.scenario.ageing import ageing_model, life_spread, parameters
from sizing.scenario.loading import Overrides, checked_section
from sizing.scenario.sections import FileSection
from sizing.site.files import options_of
from sizing.studies.battery_life import ModelFade, fade_under, no_life_ranges, outside_columns, per_year, tested_range
from sizing.studies.provenance import hashes, head
from sizing.work.progress import Progress, reporting

_MAX_YEARS = 1000


@dataclass(frozen=True, eq=False, kw_only=True)
class Ageing(Result):
    """The result of `ageing`: one use of a battery under several models."""

    command = "ageing"
    period_hours: float
    cycles_per_year: float
    efc_per_year: float
    models: dict[str, ModelFade]
    end_of_life_sohs: frozenset[float] = field(default=frozenset(), repr=False, metadata=NOT_IN_JSON)
    """The levels of health at which the models' lives end."""

    def _tables(self) -> dict[str, pd.DataFrame]:
        soh = pd.DataFrame({name: fade.soh_by_year for name, fade in self.models.items()})
        rows = [
            {"model": name, **{key: value for key, value in vars(fade).items() if not isinstance(value, tuple | dict)}}
            | outside_columns(fade.outside_tested_range)
            for name, fade in self.models.items()
        ]
        lives = pd.DataFrame(rows).drop(columns="unconfirmed_anode_soh_by_year", errors="ignore")
        return {"soh": numbered(soh, "year"), "models": lives}


def ageing_models() -> pd.DataFrame:
    """List each model's chemistry, test cell, tested range, source and parameters."""
    rows = []
    for name, make in MODELS.items():
        model = make()
        about = model.about()
        rows.append(
            {
                "model": name,
                "chemistry": about.chemistry,
                "test_cell": about.test_cell,
                "ages_at_rest": isinstance(model, AgesAtRest),
                "tested_range": tested_range(model),
                "source": about.source,
                "parameters": parameters(name)().model_dump(exclude={"model"}),
            }
        )
    return pd.DataFrame(rows)


def _tables_of(names: Sequence[str], overrides: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
    """Return the checked table of each model. Each override goes to every chosen model that has such a parameter."""
    problems = [f'There is no model "{name}". {suggest(name, MODELS)}' for name in names if name not in MAKERS]
    known = {name: [key for key in parameters(name).model_fields if key != "model"] for name in names if name in MAKERS}
    every = list(dict.fromkeys(key for keys in known.values() for key in keys))
    problems += [
        f"{key}: no chosen model has such a parameter. {suggest(key, every)}"
        for key in overrides
        if known and key not in every
    ]
    tables = {}
    for name, keys in known.items():
        try:
            tables[name] = checked_section(
                parameters(name), {key: overrides[key] for key in keys if key in overrides}, ""
            ).model_dump()
            ageing_model(tables[name])
        except ValueError as error:
            problems += getattr(error, "problems", [f"{name}: {error}"])
    if problems:
        raise InputError(*dict.fromkeys(problems))
    return tables


def ageing(
    profile: Openable,
    models: str | Sequence[str] | None = None,
    years: int = 25,
    overrides: Overrides = None,
    *,
    progress: Progress = None,
    **settings: Any,
) -> Ageing:
    """Work out the SOH under each of `models`, or all, for a repeating profile with columns time, soc and
    temperature_c.

    `overrides` sets the models' parameters. `settings` are keys for the file, such as ``decimal=","``.
    """
    if not 1 <= years <= _MAX_YEARS:
        raise InputError(f"years = {years}: must be 1 to {_MAX_YEARS}.")
    names = [models] if isinstance(models, str) else list(models or MODELS)
    tables = _tables_of(list(MODELS) if names == ["all"] else names, overrides or {})
    section = checked_section(FileSection, settings, "--")
    source = open_source(profile, Path(), section.sheet, "--")
    steps, warnings = read_profile(source, options_of("--", section, UTC))
    fades = {}
    for name, table in reporting(progress, tables.items()):
        fades[name], own = fade_under(name, ageing_model(table), steps, years, life_spread(table))
        warnings += own
    warnings += no_life_ranges(tables.values())
    cycles, efc = per_year(steps)
    return Ageing(
        period_hours=float(steps.hours.sum()),
        cycles_per_year=cycles,
        efc_per_year=efc,
        models=fades,
        end_of_life_sohs=frozenset(table.get("end_of_life_soh", 0.8) for table in tables.values()),
        warnings=tuple(dict.fromkeys(warnings)),
        provenance={**head(), "scenario": tables, "inputs": hashes({"profile": source})},
    )
