"""Ageing fitted to a battery's own check-ups."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import tomli_w

from models.ageing import CALIBRATED
from models.ageing.checkups import NEW_DAYS, Checkups
from models.ageing.fitting import Fit
from models.ageing.priors import PRIORS
from models.units import DAYS_PER_YEAR
from sizing.errors import InputError, suggest
from sizing.notices import Code, Notice
from sizing.readers.checkups import CheckupFile, read_checkups
from sizing.readers.table.source import Openable, open_source
from sizing.result import NOT_IN_JSON, Result
from sizing.scenario.loading import checked_section
from sizing.scenario.sections import FileSection
from sizing.site.files import options_of
from sizing.studies.battery_life import implausible_life
from sizing.studies.provenance import hashes, head

ASSUMED_CHEMISTRY = Code("assumed-chemistry", "A battery's chemistry is not stated, and LFP is taken.")
FEW_CHECKUPS = Code("few-checkups", "The check-ups say little, so the life rests mostly on other batteries'.")
CAPACITY_KNEE = Code("capacity-knee", "A battery's capacity has begun to fall much faster than before.")
POOR_FIT = Code("poor-fit", "The readings scatter widely around the fitted curve.")

_WIDE_RANGE = 3.0
_WIDE_SCATTER = 0.025
_OTHER_NAMES = {"lifepo4": "LFP", "ncm": "NMC"} | dict.fromkeys(
    ("lmo", "lto", "lco", "lead-acid", "sodium-ion"), "other"
)


@dataclass(frozen=True, eq=False, kw_only=True)
class Calibration(Result):
    """The result of `calibrate`: an ageing model that is fitted to one battery, and the life that it gives."""

    command = "calibrate"
    chemistry: str
    life_years: float
    """The life from new, if the use goes on as it was."""
    life_years_low: float
    life_years_high: float
    age_years: float
    """The age at the last reading."""
    new_on: str | None
    """The date from which the life counts, if the rows are dated."""
    new_capacity: float | None
    """What an SOH of 1 stands for, in the unit of the file's capacities."""
    knee_days: float | None
    ageing: dict[str, Any]
    """This table can be given as `battery.ageing` or `vehicle.ageing`."""
    checkups: pd.DataFrame = field(repr=False)
    curve: pd.DataFrame = field(repr=False, metadata=NOT_IN_JSON)

    @property
    def ageing_toml(self) -> str:
        heading = "# Fitted by `sizing calibrate`. For a car, name the table [vehicle.ageing].\n"
        return heading + tomli_w.dumps({"battery": {"ageing": self.ageing}})

    def _texts(self) -> dict[str, str]:
        return {"ageing.toml": self.ageing_toml}


def _chemistry(given: str | None, file: CheckupFile, warnings: list[Notice]) -> str:
    name = given or file.chemistry
    if name is None:
        text = f"The cells are taken to be LFP. If they are not, set --chemistry to one of {', '.join(PRIORS)}."
        warnings.append(ASSUMED_CHEMISTRY(text))
        return "LFP"
    known = {each.lower(): each for each in PRIORS} | _OTHER_NAMES
    if name.lower() not in known:
        raise InputError(
            f'The chemistry "{name}" is not known. Set --chemistry. {suggest(name.upper(), PRIORS)}',
            keys=["--chemistry"],
        )
    return known[name.lower()]


def _doubts(fit: Fit, checkups: Checkups, chemistry: str) -> Iterator[Notice]:
    read = np.isfinite(checkups.soh) & (checkups.days > NEW_DAYS)
    if read.sum() - checkups.relative < 3 or fit.law.life_factor_high > _WIDE_RANGE * fit.law.life_factor_low:
        yield FEW_CHECKUPS(
            f"The readings are too few, or too early, to fix the life: its range is wide, and rests much on what is "
            f"usual for {chemistry} cells. Measure again in six months or a year."
        )
    if not checkups.efc[read].any():
        yield FEW_CHECKUPS(
            f"The battery has only been stored, so the fit takes the wear by cycling that is usual for {chemistry} "
            "cells. Its range does not hold for a battery that cycles. Measure again after some months of use."
        )
    if fit.knee_days is not None:
        yield CAPACITY_KNEE(
            f"Capacity shows a knee: since about day {fit.knee_days:,.0f} it has fallen more than twice as fast as "
            "before. A battery can fail soon after that. Plan for the low end of the range, and measure again soon."
        )
    if fit.noise > _WIDE_SCATTER:
        yield POOR_FIT(
            f"The readings scatter around the fit by {100 * fit.noise:.1f} % of the capacity. "
            "Measure each time at the same current and temperature."
        )


def calibrate(
    file: Openable,
    chemistry: str | None = None,
    *,
    nominal: float | None = None,
    end_of_life_soh: float = 0.8,
    **settings: Any,
) -> Calibration:
    """Fit ageing to a table with `days` or `time`, `soh` or a capacity, and `efc`. A row with no reading is predicted.

    `nominal` is the new battery's capacity, in the unit of the file's. `settings` are keys for the file, such as
    ``decimal=","``.
    """
    if not 0.3 <= end_of_life_soh <= 0.99:
        raise InputError(
            f"--end-of-life-soh = {end_of_life_soh:g}: must be a fraction from 0.3 to 0.99, such as 0.8.",
            keys=["--end-of-life-soh"],
        )
    if nominal is not None and not 0 < nominal < np.inf:
        raise InputError(
            f"--nominal = {nominal:g}: must be the new battery's capacity, in the unit of the file.", keys=["--nominal"]
        )
    section = checked_section(FileSection, settings, "--")
    source = open_source(file, Path(), section.sheet, "--")
    found, warnings = read_checkups(source, options_of("--", section, UTC), nominal)
    chemistry = _chemistry(chemistry, found, warnings)
    checkups = found.checkups
    read = np.isfinite(checkups.soh)
    law = PRIORS[chemistry].law._replace(
        end_of_life_soh=end_of_life_soh,
        coldest_c=checkups.temperature_c[read].min(),
        hottest_c=checkups.temperature_c[read].max(),
    )
    fit = Fit(checkups, PRIORS[chemistry]._replace(law=law))
    if 1 + fit.law.soh_offset <= end_of_life_soh:
        raise InputError(
            f"--end-of-life-soh = {end_of_life_soh:g}: the battery was below that from the start. "
            "Lower it, or check the new battery's capacity and set --nominal.",
            keys=["--end-of-life-soh", "--nominal"],
        )

    def predicted(days: np.ndarray) -> dict[str, np.ndarray]:
        return dict(zip(("predicted_soh", "low", "high"), fit.at(days), strict=True))

    low = fit.life_years * fit.law.life_factor_low
    high = fit.life_years * fit.law.life_factor_high
    last_day = max(min(high, 2 * fit.life_years) * DAYS_PER_YEAR, checkups.days[-1])
    days = np.linspace(0, 1, 200) ** 2 * 1.05 * last_day  # Closer together at first, where the curve bends most.
    given = {"days": checkups.days, "efc": checkups.efc, "soh": found.measured * fit.scale, "fitted": read}
    return Calibration(
        chemistry=chemistry,
        life_years=fit.life_years,
        life_years_low=low,
        life_years_high=high,
        age_years=float(checkups.days[read][-1] / DAYS_PER_YEAR),
        new_on=None if found.start is None else found.start.date().isoformat(),
        new_capacity=found.full_capacity and found.full_capacity / fit.scale,
        knee_days=fit.knee_days,
        ageing={"model": CALIBRATED, **fit.law._asdict()},
        checkups=pd.DataFrame(given | predicted(checkups.days)),
        curve=pd.DataFrame({"days": days} | predicted(days)),
        warnings=(*warnings, *_doubts(fit, checkups, chemistry), *implausible_life("The fit", fit.law, fit.life_years)),
        provenance={
            **head(),
            "scenario": {"battery": {"chemistry": chemistry, "nominal": nominal, "end_of_life_soh": end_of_life_soh}},
            "inputs": hashes({"checkups": source}),
        },
    )
