"""The equipment of a site, apart from the sizes that a design chooses.

These records are the one place where a physical setting is stated. A field that has the name of a scenario key is
filled from that key by `sizing.site.parts`. Every field or property of type `float` or `bool` reaches the kernel and
the planners under the same name, through `dispatch.parameters`. The NumPy reference reads the records themselves.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from models.ageing.interface import AgeingModel
from models.elementwise import Value
from models.tariff import Ints, Tariff
from models.units import DAYS_PER_YEAR, HOURS_PER_YEAR, Flags, Floats


@dataclass(frozen=True)
class Battery:
    """The battery, apart from its size and its SOC window."""

    ageing: AgeingModel
    charge_efficiency: float
    discharge_efficiency: float
    max_c_rate: float
    """Power at the bus is at most this times the nominal energy."""
    calendar_life_years: float
    """It is replaced at this age, whatever the ageing model says."""
    self_discharge_per_month: float = 0.0
    max_charge_c_rate: float | None = None
    """If it is None, `max_c_rate` limits charging too."""
    min_charge_temperature_c: float | None = None
    capacity_by_temperature: tuple[tuple[float, float], ...] = ()
    """These are points of a temperature and the share of the SOC window that can be used, by rising temperature."""

    @property
    def charge_c_rate(self) -> float:
        return self.max_c_rate if self.max_charge_c_rate is None else self.max_charge_c_rate

    @property
    def calendar_life_days(self) -> float:
        return self.calendar_life_years * DAYS_PER_YEAR

    @property
    def kept_per_day(self) -> float:
        """The share of the stored energy that a day's self-discharge leaves."""
        return float((1 - self.self_discharge_per_month) ** (12 / DAYS_PER_YEAR))

    @property
    def has_temperature_limits(self) -> bool:
        return self.min_charge_temperature_c is not None or bool(self.capacity_by_temperature)

    def may_charge(self, temperature_c: Floats) -> Flags:
        """Return whether the battery takes charge at each temperature."""
        return temperature_c >= (-np.inf if self.min_charge_temperature_c is None else self.min_charge_temperature_c)

    def usable_share(self, temperature_c: Floats) -> Floats:
        """Return the share of the SOC window that can be used.

        It is linear between the points, and level beyond them.
        """
        celsius, shares = np.array(self.capacity_by_temperature or [(0.0, 1.0)]).T
        return np.asarray(np.interp(temperature_c, celsius, shares))

    @property
    def end_of_life_soh(self) -> float:
        """The SOH at which the battery is worn out. It is 1 under a model in which it does not fade."""
        law = getattr(self.ageing, "law", self.ageing)
        return float(getattr(law, "end_of_life_soh", 1.0))

    @property
    def round_trip(self) -> float:
        return self.charge_efficiency * self.discharge_efficiency

    @property
    def inverse_round_trip(self) -> float:
        """The inverse of `round_trip`, which spares compiled code a slow division."""
        return 1 / self.round_trip


@dataclass(frozen=True)
class Inverter:
    """The inverter-charger between the DC bus and the AC side, apart from its size. The default has no loss."""

    efficiency: float = 1.0
    charger_efficiency: float = 1.0
    has_standby: bool = False
    """Whether any of the inverters on offer draws power while idle."""

    @property
    def inverse_efficiency(self) -> float:
        """The inverse of `efficiency`, which spares compiled code a slow division."""
        return 1 / self.efficiency

    @property
    def inverse_charger_efficiency(self) -> float:
        """The inverse of `charger_efficiency`."""
        return 1 / self.charger_efficiency


@dataclass(frozen=True)
class Generator:
    """The generator, apart from its size."""

    min_load: float = 0.0
    cycle_charging: bool = False
    """Whether it also charges the battery once it runs. If not, it follows the load."""
    fuel_intercept_l_per_kwh: float = 0.0
    fuel_slope_l_per_kwh: float = 0.0
    co2_kg_per_l: float = 0.0
    starts_by_soc: bool = False
    """Whether the designs have a `start_soc`."""
    min_run_hours: float = 0.0

    @property
    def output_per_rated_kw(self) -> float:
        """The most that it gives for each kW of its rating, which is all of it.

        The step, the planners, the peak checks and the ranges of the search all take its power from here. Its prices,
        its fuel curve and its least load go by the rating itself.
        """
        return 1.0

    def fuel_l(self, rated_kw: Floats, running_hours: Floats, delivered_kwh: Floats) -> Floats:
        """Return the fuel that is burnt. The fuel curve is a straight line, so totals over any period are enough."""
        idling_l = self.fuel_intercept_l_per_kwh * rated_kw * running_hours
        return idling_l + self.fuel_slope_l_per_kwh * delivered_kwh


class OutageRate(NamedTuple):
    """The frequency and the mean length of outages that come at random."""

    per_year: float
    mean_hours: float


def draw_outages(rate: OutageRate, steps: int, step_hours: float, generator: np.random.Generator) -> Flags:
    """Draw the steps in which the mains is down. It is up at the start.

    Outages, and the times between them, last whole steps and have no memory (a geometric distribution). So the number
    of outages and their mean length do not depend on the step, as long as it is no longer than either mean.
    """
    if not rate.per_year:
        return np.zeros(steps, dtype=bool)
    mean_hours = np.array([HOURS_PER_YEAR / rate.per_year - rate.mean_hours, rate.mean_hours])
    chance_to_end = step_hours / np.maximum(mean_hours, step_hours)
    batch = int(steps * step_hours / HOURS_PER_YEAR * rate.per_year) + 10
    lengths = np.zeros(0, dtype=np.int64)
    while lengths.sum() < steps:
        lengths = np.append(lengths, np.minimum(generator.geometric(chance_to_end, (batch, 2)), steps))
    within = np.diff(np.minimum(lengths.cumsum(), steps), prepend=0)
    return np.repeat(np.arange(len(lengths)) % 2 == 1, within)


@dataclass(frozen=True, eq=False)
class Grid:
    """The connection to the mains."""

    tariff: Tariff
    import_kw: float = math.inf
    export_kw: float = math.inf
    charge_from_grid: bool = True
    down: Flags | None = None
    """The steps without mains, over whole years that repeat. None is a grid that never fails."""
    critical_share: float = 1.0
    """The share of the load that stays switched on while the mains is down."""
    outage_rate: OutageRate | None = None
    """It is set where `down` is drawn at random, so that each future can draw its own."""
    export_from_battery: bool = False
    published_steps: Ints | None = None
    """The number of steps from each one on whose prices are known. None is a tariff that is known for good."""
    charge_timer: Flags | None = None
    """The steps in which the grid charges the battery up to a design's `charge_to_soc`."""
    sell_timer: Flags | None = None
    """The steps in which the battery sells what it holds above its reserve."""
    shaves: bool = False
    """Whether the battery discharges only to hold imports to a design's `shave_to_kw`."""
    sell_grid_energy: bool = True
    """If it is false, the battery may sell only what it stored from the site's own generation."""

    @property
    def has_timers(self) -> bool:
        return self.charge_timer is not None or self.sell_timer is not None

    @property
    def sells_only_own_energy(self) -> bool:
        """Whether stored energy is sold, and has to be told apart by where it came from."""
        return self.export_from_battery and not self.sell_grid_energy


def energy_kwh(capacity_ah: Value, voltage_v: float) -> Value:
    """Convert a capacity from Ah to kWh."""
    return capacity_ah * voltage_v / 1000


def charge_ah(capacity_kwh: Value, voltage_v: float) -> Value:
    """Convert a capacity from kWh to Ah."""
    return capacity_kwh * 1000 / voltage_v


def autonomy_days(capacity_kwh: float, soc_min: float, soc_max: float, daily_load_kwh: float) -> float:
    """Return the days of mean load in a new battery's SOC window. Like the rule of thumb, it ignores losses."""
    return capacity_kwh * (soc_max - soc_min) / daily_load_kwh


def shed_temperature_c(air_c: Floats, step_hours: float, lag_hours: float, above_c: float) -> Floats:
    """Return the temperature of a room that follows the air as a first-order lag, with the time constant `lag_hours`.

    The air's series repeats, so the filter is applied round the circle, and needs no starting value.
    """
    remains = np.exp(-step_hours / lag_hours) if lag_hours else 0.0
    response = (1 - remains) / (1 - remains * np.exp(-2j * np.pi * np.fft.rfftfreq(len(air_c))))
    return np.asarray(np.fft.irfft(np.fft.rfft(air_c) * response, len(air_c)) + above_c)
