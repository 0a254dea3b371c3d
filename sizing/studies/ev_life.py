"""A car battery's life under a routine, and its second life."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from dispatch.routine import WEEK_H, Routine, Week, daily_cycle, steady_week
from models.ageing.profile import Profile
from models.units import HOURS_PER_YEAR, ROUNDING
from sizing.car.notices import unused_by_ev_life
from sizing.car.outings import absences
from sizing.car.vehicle import ResolvedCar, resolve
from sizing.errors import InputError
from sizing.notices import USED_BATTERY, Code, Notice
from sizing.readers.table.calendar import hour_of, weekdays_of
from sizing.readers.table.source import File
from sizing.result import NOT_IN_JSON, SPREAD_IN_JSON, CarResult, numbered
from sizing.scenario.car import CarScenario, SecondLifeSection
from sizing.scenario.loading import Overrides, ScenarioLike, car_scenario
from sizing.studies.battery_life import (
    check_tested_range,
    finite,
    implausible_life,
    life_range,
    no_life_range,
    per_year,
)
from sizing.studies.provenance import car_provenance, with_resolved_car

if TYPE_CHECKING:
    from dispatch.replay import Fade

_WEEKS_A_YEAR = HOURS_PER_YEAR / WEEK_H
_LOWEST_SOH = 0.3
"""Fade is followed no further than this."""

TRIPS_OUTGROW_BATTERY = Code("trips-outgrow-battery", "The faded battery stops holding the heaviest day's driving.")
EXPORT_CUT_SHORT = Code("export-cut-short", "The daily export stops early to leave time for charging.")


@dataclass(frozen=True)
class FirstLife:
    """The battery's life in the car."""

    soh_by_year: tuple[float, ...]
    life_years: float | None
    cycles_to_end_of_life: float | None
    km_to_end_of_life: float | None
    trips_fit_until_years: float | None
    """When the faded battery no longer holds the heaviest day's driving."""
    outside_tested_range: dict[str, float]
    life_years_low: float | None = None
    life_years_high: float | None = None
    """These two should hold eight batteries in ten. None where no range is known."""


@dataclass(frozen=True)
class StationaryLife:
    """The battery's second life, as a stationary store."""

    soh_by_year: tuple[float, ...]
    """These are shares of the capacity that it arrived with."""
    capacity_kwh: float
    daily_use_kwh: float
    soc_after_use: float
    starts_after_years: float | None
    delivers_until_years: float | None
    outside_tested_range: dict[str, float]
    delivers_until_years_low: float | None = None
    delivers_until_years_high: float | None = None


@dataclass(frozen=True, eq=False, kw_only=True)
class EvLife(CarResult):
    """The result of `ev_life`."""

    command = "ev-life"
    soc_after_driving: float
    export_kwh_per_day: float
    km_per_year: float | None
    life: FirstLife = field(metadata=SPREAD_IN_JSON)
    without_export: FirstLife | None
    second_life: StationaryLife | None
    week: pd.DataFrame = field(repr=False, metadata=NOT_IN_JSON)

    def _tables(self) -> dict[str, pd.DataFrame]:
        lives = {"soh": self.life, "soh_without_export": self.without_export, "soh_second_life": self.second_life}
        soh = pd.DataFrame({name: life.soh_by_year for name, life in lives.items() if life})
        return {"week": self.week, "soh": numbered(soh, "year")}


def _routine(scenario: CarScenario, car: ResolvedCar, sources: dict[str, File], warnings: list[Notice]) -> Routine:
    charger = scenario.charger
    export = scenario.export
    section = car.section
    routine = Routine(
        absences(scenario, car, sources, warnings),
        section.soc_max,
        charger.charge_kw * charger.efficiency,
        section.temperature_c,
        None if charger.start is None else hour_of(charger.start),
    )
    if export is None:
        return routine
    floor = section.soc_min if export.down_to_soc is None else export.down_to_soc
    return replace(routine, export_kw=export.kw, export_down_to_soc=floor, export_days=weekdays_of(export.days))


def _km_per_year(routine: Routine) -> float | None:
    distances = [each.distance_km for each in routine.absences]
    return None if None in distances else sum(km or 0.0 for km in distances) * _WEEKS_A_YEAR


def _first_life(
    scenario: CarScenario, car: ResolvedCar, routine: Routine, week: Week, warnings: list[Notice]
) -> tuple[FirstLife, "Fade"]:
    from dispatch.replay import replay

    def deepened(soh: float) -> Profile:
        return steady_week(routine, car.battery_kwh, soh).profile

    needed_soh = (routine.soc_max - week.soc_after_driving) / routine.soc_max
    second = scenario.second_life.from_soh if scenario.second_life else 1.0
    use = deepened if scenario.project.cycles_deepen else week.profile
    fade = replay(car.ageing, use, scenario.project.years, down_to_soh=min(second, max(needed_soh, _LOWEST_SOH)))
    shares, ageing_warnings = check_tested_range(car.section.ageing_name, car.ageing, week.profile)
    warnings += [*ageing_warnings, *implausible_life(car.section.ageing_name, car.ageing, fade.life_years)]
    years = finite(fade.life_years)
    km = _km_per_year(routine)
    cycles = None if years is None else years * per_year(week.profile)[0]
    distance = None if years is None or km is None else years * km
    fits = finite(fade.age_at(needed_soh)) if needed_soh >= _LOWEST_SOH else None
    if fits is not None and fits < min(fade.life_years, scenario.project.years):
        warnings.append(
            TRIPS_OUTGROW_BATTERY(
                f"After about {fits:.2g} years, if it ages as the model says, the battery no longer holds the "
                "heaviest day's driving. From then on you would have to charge on the way."
            )
        )
    low, high = life_range(car.life_spread, years)
    return FirstLife(tuple(fade.soh_by_year.tolist()), years, cycles, distance, fits, shares, low, high), fade


def _second_life(
    scenario: CarScenario, section: SecondLifeSection, car: ResolvedCar, first: "Fade", warnings: list[Notice]
) -> StationaryLife:
    from dispatch.replay import replay

    uses = section.daily_use or []
    capacity_kwh = section.from_soh * car.battery_kwh
    use_kwh = sum(use.kw * use.hours for use in uses)
    needed_soh = use_kwh / capacity_kwh / max(1 - section.soc_min, ROUNDING)
    starts = first.age_at(section.from_soh)
    if needed_soh > 1 or sum(use.hours for use in uses) > 23:
        raise InputError(
            f"second_life.daily_use takes {use_kwh:g} kWh in {sum(use.hours for use in uses):g} h. The battery arrives "
            f"with {capacity_kwh * (1 - section.soc_min):,.1f} kWh to use, and needs an hour or more to recharge. "
            "Lower the power or the hours.",
            keys=["second_life.daily_use"],
        )
    if section.carry_on and starts == np.inf:
        raise InputError(
            f"second_life.carry_on: under {car.section.ageing_name} the battery never falls to {section.from_soh:g}. "
            "Raise second_life.from_soh, or choose another vehicle.ageing.",
            keys=["second_life.carry_on", "second_life.from_soh", "vehicle.ageing"],
        )
    arrives, start = (section.from_soh, first.state_at(section.from_soh)) if section.carry_on else (1.0, None)

    def day(soh: float) -> Profile:
        held_kwh = capacity_kwh * soh / arrives
        return daily_cycle(
            1.0, [(use.hours, use.kw * use.hours / held_kwh) for use in uses], car.section.temperature_c, soh
        )

    use = day if scenario.project.cycles_deepen else day(arrives)
    fade = replay(car.ageing, use, scenario.project.years, down_to_soh=needed_soh * arrives, start=start)
    if not section.carry_on:
        warnings.append(
            USED_BATTERY(
                "The second life restarts the ageing curve, as if the cells were new. That is optimistic. "
                "To go on from the first life's wear, set second_life.carry_on = true.",
                "second_life.carry_on",
            )
        )
    delivers_until = finite(fade.age_at(needed_soh * arrives))
    low, high = life_range(car.life_spread, delivers_until)
    return StationaryLife(
        soh_by_year=tuple(np.minimum(fade.soh_by_year / arrives, 1.0).tolist()),
        capacity_kwh=capacity_kwh,
        daily_use_kwh=use_kwh,
        soc_after_use=1 - use_kwh / capacity_kwh,
        starts_after_years=finite(starts),
        delivers_until_years=delivers_until,
        outside_tested_range=check_tested_range(car.section.ageing_name, car.ageing, day(arrives))[0],
        delivers_until_years_low=low,
        delivers_until_years_high=high,
    )


def ev_life(scenario: ScenarioLike, overrides: Overrides = None) -> EvLife:
    """Work out the battery's life under a weekly routine, with and without its export, and then its second life."""
    checked = car_scenario(scenario, overrides)
    car = resolve(checked)
    sources: dict[str, File] = {}
    warnings = list(unused_by_ev_life(checked))
    routine = _routine(checked, car, sources, warnings)
    week = steady_week(routine, car.battery_kwh)
    if week.soc_after_driving < -ROUNDING:
        raise InputError(
            f"The battery cannot finish the routine: from vehicle.soc_max = {routine.soc_max:g}, with charging in "
            f"every stay at home at {checked.charger.charge_kw:g} kW, the {car.battery_kwh:g} kWh run out. "
            "Raise charger.charge_kw or vehicle.soc_max, or shorten the trips.",
            keys=["vehicle.soc_max", "charger.charge_kw"],
        )
    if week.export_cut_short:
        warnings.append(
            EXPORT_CUT_SHORT(
                "The export stops early on some days, to leave time for charging. "
                "Raise charger.charge_kw or export.kw.",
                "charger.charge_kw",
            )
        )
    life, fade = _first_life(checked, car, routine, week, warnings)
    plain = replace(routine, export_days=())
    without = _first_life(checked, car, plain, steady_week(plain, car.battery_kwh), [])[0] if checked.export else None
    second = _second_life(checked, checked.second_life, car, fade, warnings) if checked.second_life else None
    warnings += no_life_range(car.section.ageing_table, "vehicle.ageing")
    as_run = with_resolved_car(checked, car)
    return EvLife(
        scenario=as_run,
        soc_after_driving=week.soc_after_driving,
        export_kwh_per_day=week.export_kwh / 7,
        km_per_year=_km_per_year(routine),
        life=life,
        without_export=without,
        second_life=second,
        week=pd.DataFrame(
            {"time_h": week.start_h + np.concatenate([[0], np.cumsum(week.profile.hours)]), "soc": week.profile.soc}
        ),
        warnings=tuple(dict.fromkeys(warnings)),
        provenance=car_provenance(
            as_run, car, sources, ("project", "vehicle", "charger", "trips", "export", "second_life")
        ),
    )
