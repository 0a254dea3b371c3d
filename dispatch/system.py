"""What goes into the lifetime simulator, and what comes out of either back end."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from models.bill import MeterReadings
from models.economics import Renewal
from models.elementwise import Value
from models.equipment import Battery, Generator, Grid, Inverter
from models.pv import health_by_day
from models.units import DAYS_PER_YEAR, HOURS_PER_YEAR, ROUNDING, Flags, Floats

Foresight = Literal["predictive", "perfect"]


@dataclass(frozen=True)
class RunningPrices:
    """The prices that a plan weighs against the tariff."""

    battery_per_kwh: float = 0.0
    """The price of replacing each kWh of battery."""
    fuel_per_l: float = 0.0
    fuel_escalation_per_year: float = 0.0
    generator_per_kw_hour: float = 0.0
    """The generator's upkeep, with a share of its replacement."""
    generator_life_hours: float = math.inf


@dataclass(frozen=True)
class ExistingPart:
    """A part that the site already has. A size of zero is none."""

    size: float = 0.0
    """It is in kWp, turbines or kW."""
    age_years: float = 0.0
    hours_run: float = 0.0


@dataclass(frozen=True)
class Existing:
    """The parts that the site has today. A design's sizes are totals, and so include them."""

    pv: ExistingPart = ExistingPart()
    wind: ExistingPart = ExistingPart()
    generator: ExistingPart = ExistingPart()
    inverter: ExistingPart = ExistingPart()

    @property
    def is_anything(self) -> bool:
        return any(part.size for part in (self.pv, self.wind, self.generator, self.inverter))


class MeteredPanels(NamedTuple):
    """Existing panels whose output is known from the site's meter. It lies on the AC side, and repeats unaged."""

    output_kw: Floats
    """The load less this is the meter's import less its export."""
    counterflow_kw: Floats
    """The meter counted this much both as import and as export, because it ran both ways within the step."""
    load_is_whole: bool
    """If it is false, the power that the panels gave straight to the load is missing from both."""


@dataclass(frozen=True, eq=False)
class System:
    """The site, its equipment and its series: all that the designs have in common.

    The series span the same whole years, and repeat.
    """

    years: int
    steps_per_day: int
    load_kw: Floats
    pv_kw_per_kwp: Floats
    turbine_kw: Floats
    battery_temperature_c: Floats
    battery: Battery
    inverter: Inverter
    generator: Generator
    pv_degradation_per_year: float = 0.0
    pv_life_years: float = math.inf
    pv_on_ac: bool = False
    load_growth_per_year: float = 0.0
    quiet: Flags | None = None
    """The steps of the series in which the generator must not run."""
    grid: Grid | None = None
    foresight: Foresight | None = None
    """It is set where a plan runs the battery on the grid, or the generator off it."""
    running_prices: RunningPrices = RunningPrices()
    existing: Existing = Existing()
    dc_share: Floats | None = None
    """The share of each step's load that hangs on the DC bus. None is a load that is all on the AC side."""
    metered: MeteredPanels | None = None

    @property
    def step_hours(self) -> float:
        return 24 / self.steps_per_day

    @property
    def days(self) -> int:
        return self.years * DAYS_PER_YEAR

    @property
    def steps(self) -> int:
        return self.days * self.steps_per_day

    @property
    def last_replacement_day(self) -> float:
        """The day from which nothing is replaced, so that no replacement falls at the project's very end."""
        return self.days * (1 - ROUNDING)

    @cached_property
    def negligible_kw(self) -> float:
        """The largest shortfall that is taken for a rounding error, and counts as served."""
        return ROUNDING * float(self.load_kw.max())

    @cached_property
    def heat(self) -> Floats:
        return self.battery.ageing.heat(self.battery_temperature_c)

    @cached_property
    def pv_health_by_day(self) -> Floats:
        """The share of a new panel's output that is left.

        It goes on after the project, while the first battery may live.
        """
        days = max(self.days, math.ceil(self.battery.calendar_life_days))
        return health_by_day(days, self.pv_degradation_per_year, self.pv_life_years)

    @cached_property
    def existing_pv_gap_by_day(self) -> Floats:
        """The kWp by which the existing panels lag behind ones bought at the start. After their renewal they lead.

        Metered panels lag by all that they have, since their output is a series of its own.
        """
        panels = self.existing.pv
        if self.metered:
            return panels.size * self.pv_health_by_day
        days = len(self.pv_health_by_day)
        health = health_by_day(days, self.pv_degradation_per_year, self.pv_life_years, panels.age_years)
        return panels.size * (self.pv_health_by_day - health)

    def working_kwp(self, kwp: Value, day: Value) -> Value:
        """Return the size of a new array that gives as much as an array of `kwp` does on this day of the project."""
        return kwp * self.pv_health_by_day[day] - self.existing_pv_gap_by_day[day]

    @cached_property
    def load_growth_by_day(self) -> Floats:
        """The factor on the first year's load, over the same days as `pv_health_by_day`."""
        return np.asarray((1 + self.load_growth_per_year) ** (np.arange(len(self.pv_health_by_day)) // DAYS_PER_YEAR))

    @cached_property
    def min_run_steps(self) -> int:
        return math.ceil(self.generator.min_run_hours / self.step_hours - ROUNDING)

    @cached_property
    def mains_up(self) -> Flags:
        """Whether the mains is up in each step. It repeats, and without outages it is just one day long."""
        if self.grid is None or self.grid.down is None:
            return np.full(self.steps_per_day, self.grid is not None)
        return ~self.grid.down

    @property
    def grown_load_kw(self) -> Floats:
        """The load in each step of the project, as if nothing were ever switched off."""
        return self.over_project(self.load_kw) * self.load_growth_by_day[: self.days].repeat(self.steps_per_day)

    @property
    def demand_kw(self) -> Floats:
        """The load that must be served in each step of the project."""
        if self.grid is None:
            return self.grown_load_kw
        return self.grown_load_kw * np.where(np.resize(self.mains_up, self.steps), 1.0, self.grid.critical_share)

    @cached_property
    def mean_critical_kw(self) -> float:
        """The mean of the load that must be served with no mains, in the year in which it is largest."""
        mean_kw = self.by_year(self.grown_load_kw).max() / HOURS_PER_YEAR
        return float(mean_kw * (self.grid.critical_share if self.grid else 1.0))

    @property
    def load_is_whole(self) -> bool:
        """Whether all of the load is known. A meter alone does not see what the panels give straight to it."""
        return self.metered is None or self.metered.load_is_whole

    @cached_property
    def has_ac_load(self) -> bool:
        return self.dc_share is None or bool((self.dc_share < 1).any())

    @cached_property
    def dc_energy_share(self) -> float:
        """The share of the load's energy that is used on the DC bus."""
        if self.dc_share is None:
            return 0.0
        return float(np.average(np.resize(self.dc_share, len(self.load_kw)), weights=self.load_kw))

    @property
    def efficiency_to_load(self) -> float:
        """The share of the energy from the bus that reaches the load. Only the AC load passes the inverter."""
        efficiency = self.inverter.efficiency
        return efficiency / (1 - self.dc_energy_share * (1 - efficiency))

    def on_the_ac_side(self, load_kw: float) -> float:
        """Return the most that a generator gives for this load. A DC load has the charger's loss on top."""
        return load_kw if self.dc_share is None else load_kw / self.inverter.charger_efficiency

    @property
    def ac_round_trip(self) -> float:
        """The share of the energy that comes back from a trip through the charger, the battery and the inverter."""
        return self.inverter.charger_efficiency * self.battery.round_trip * self.inverter.efficiency

    @cached_property
    def stores_counterflow(self) -> Flags:
        """Whether the battery passes a step's metered export on to the import of the same step.

        Self-consumption always does, and shaving never. A plan does where that lowers the bill.
        """
        assert self.grid is not None
        tariff = self.grid.tariff
        if self.foresight:
            return tariff.buy_per_kwh * self.ac_round_trip > tariff.sell_per_kwh
        return np.full(len(tariff.bucket), not self.grid.shaves)

    @cached_property
    def yearly_load_kwh(self) -> Floats:
        return self.by_year(self.demand_kw)

    def over_project(self, series: Floats) -> Floats:
        """Repeat a series until it spans the project."""
        return np.resize(series, self.steps)

    def by_year(self, power_kw: Floats) -> Floats:
        """Return the energy in each year of a series that spans the project."""
        return np.asarray(power_kw.reshape(self.years, -1).sum(axis=1) * self.step_hours)

    def pv_kw(self, kwp: float) -> Floats:
        """Return the output of an array of this size in each step of the project."""
        working_kwp = np.repeat(self.working_kwp(kwp, np.arange(self.days)), self.steps_per_day)
        metered_kw = self.over_project(self.metered.output_kw) if self.metered else 0.0
        return np.asarray(working_kwp * self.over_project(self.pv_kw_per_kwp) + metered_kw)


class Designs(NamedTuple):
    """The sizes and the settings of some designs, with one entry a design. A size of zero is a part that it lacks."""

    capacity_kwh: Floats
    pv_kwp: Floats
    wind_count: Floats
    generator_kw: Floats
    soc_min: Floats
    soc_max: Floats
    soc_initial: Floats
    inverter_kw: Floats
    charger_kw: Floats
    """Both ratings are on the AC side, and may be infinite."""
    standby_kw: Floats
    start_soc: Floats
    setpoint_soc: Floats
    reserve_soc: Floats
    generator_cost: Floats
    inverter_cost: Floats
    battery_cost: Floats
    """The prices of products, where those are chosen among."""
    inverter_included: Floats
    """It is 1 where the inverter is a part of the battery product, and so is not paid for by itself."""
    charge_to_soc: Floats
    shave_to_kw: Floats

    @property
    def size(self) -> int:
        return len(self.capacity_kwh)

    def part(self, start: int, stop: int) -> "Designs":
        """Return the designs from `start` to `stop`."""
        return Designs(*(column[start:stop] for column in self))


class Setpoints(NamedTuple):
    """The instructions that a plan gives for one step. The last is for a site off the grid, and the others on it."""

    target_kwh: Value
    """The level that the battery is to reach, as the energy that it could then deliver."""
    most_import_kwh: Value
    most_export_kwh: Value
    curtails: Value
    """It is 1 where importing pays, so that the site's own generation comes last."""
    generator_kwh: Value


class Yearly(NamedTuple):
    """The yearly results, with a row for each design and a column for each year."""

    unserved_kwh: Floats
    unserved_hours: Floats
    generator_kwh: Floats
    generator_hours: Floats
    generator_starts: Floats
    spilled_kwh: Floats
    battery_efc: Floats
    soh: Floats
    """The SOH at the year's end, of the battery that served its last day."""
    stored_kwh: Floats
    """The stored energy at the year's end."""
    standby_kwh: Floats


class Allowance(NamedTuple):
    """The most that a design may run up over the project. Each is a number, or has one entry a design."""

    unserved_kwh: Floats | float = math.inf
    generator_hours: Floats | float = math.inf

    def is_exceeded(self, yearly: Yearly) -> NDArray[np.bool_]:
        """Return, for each design and year, whether the design is beyond the allowance by that year's end."""
        unserved = self.unserved_kwh < yearly.unserved_kwh.cumsum(axis=1).T
        return (unserved | (self.generator_hours < yearly.generator_hours.cumsum(axis=1).T)).T


class Trace(NamedTuple):
    """The flows of one design in every step. No power is negative."""

    generator_kw: Floats
    inverter_kw: Floats
    """AC power out of the inverter."""
    charger_kw: Floats
    """AC power into the charger."""
    charge_kw: Floats
    discharge_kw: Floats
    unserved_kw: Floats
    spilled_kw: Floats
    stored_kwh: Floats
    """The stored energy at the step's end."""
    soh: Floats
    fade_loss_kwh: Floats
    """Stored energy that lay above the faded ceiling at the step's start."""
    self_discharge_kwh: Floats
    """A whole day's self-discharge is taken at the start of its first step."""
    standby_kw: Floats
    import_kw: Floats
    export_kw: Floats


class Operation(NamedTuple):
    """The results of simulating some designs."""

    yearly: Yearly
    battery_life_years: Floats
    """The first battery's life, even where it ends after the project. It is NaN with no battery."""
    battery_renewal: Renewal
    trace: Trace | None
    readings: MeterReadings | None = None
    """The meter's readings, where there is a grid."""

    def of_design(self, row: int) -> "Operation":
        """Return the results of one of the designs, with no trace."""
        one = slice(row, row + 1)
        return Operation(
            yearly=Yearly(*(each[one] for each in self.yearly)),
            battery_life_years=self.battery_life_years[one],
            battery_renewal=Renewal(*(each[one] for each in self.battery_renewal)),
            trace=None,
            readings=MeterReadings(*(each[one] for each in self.readings)) if self.readings else None,
        )


def battery_renewal(
    system: System, replaced_at_days: list[list[float]], first_life_days: Floats, life_used: Floats
) -> Renewal:
    """Work out the batteries' replacements and what is left of the last one, from a back end's raw findings.

    `life_used` is the ageing model's estimate for the battery that is in place at the project's end. Where that is
    still the first battery, its life is known and no estimate is needed.
    """
    at_days = np.full((len(replaced_at_days), max(map(len, replaced_at_days))), np.nan)
    for row, days in zip(at_days, replaced_at_days, strict=True):
        row[: len(days)] = days
    age_days = system.days - np.nanmax(at_days, axis=1, initial=0.0)
    by_age = age_days / system.battery.calendar_life_days
    used = np.where(age_days == system.days, age_days / first_life_days, np.maximum(life_used, by_age))
    return Renewal(at_days / DAYS_PER_YEAR, np.nan_to_num(np.maximum(1 - used, 0.0)))
