"""The battery, apart from its size and SOC window."""

from dataclasses import dataclass

import numpy as np

from models.ageing.interface import AgeingModel
from models.elementwise import Value
from models.units import DAYS_PER_YEAR, Flags, Floats


@dataclass(frozen=True)
class Battery:
    ageing: AgeingModel
    charge_efficiency: float
    discharge_efficiency: float
    max_c_rate: float
    """Power at the bus is at most this times the nominal energy."""
    calendar_life_years: float
    """It is replaced at this age, whatever the ageing model says."""
    self_discharge_per_month: float = 0.0
    max_charge_c_rate: float | None = None
    """None is `max_c_rate`."""
    min_charge_temperature_c: float | None = None
    capacity_by_temperature: tuple[tuple[float, float], ...] = ()
    """Points of (C, share of the SOC window that can be used), by rising temperature."""

    @property
    def charge_c_rate(self) -> float:
        return self.max_c_rate if self.max_charge_c_rate is None else self.max_charge_c_rate

    @property
    def kept_per_day(self) -> float:
        """The share of the stored energy that a day's self-discharge leaves."""
        return float((1 - self.self_discharge_per_month) ** (12 / DAYS_PER_YEAR))

    @property
    def minds_the_cold(self) -> bool:
        return self.min_charge_temperature_c is not None or bool(self.capacity_by_temperature)

    def may_charge(self, temperature_c: Floats) -> Flags:
        return temperature_c >= (-np.inf if self.min_charge_temperature_c is None else self.min_charge_temperature_c)

    def usable_share(self, temperature_c: Floats) -> Floats:
        """Linear between the points, and level beyond them."""
        celsius, shares = np.array(self.capacity_by_temperature or [(0.0, 1.0)]).T
        return np.asarray(np.interp(temperature_c, celsius, shares))

    @property
    def end_of_life_soh(self) -> float:
        """It is 1 under a model in which the battery does not fade."""
        law = getattr(self.ageing, "law", self.ageing)
        return float(getattr(law, "end_of_life_soh", 1.0))

    @property
    def round_trip(self) -> float:
        return self.charge_efficiency * self.discharge_efficiency


def energy_kwh(capacity_ah: Value, voltage_v: float) -> Value:
    return capacity_ah * voltage_v / 1000


def charge_ah(capacity_kwh: Value, voltage_v: float) -> Value:
    return capacity_kwh * 1000 / voltage_v


def autonomy_days(capacity_kwh: float, soc_min: float, soc_max: float, daily_load_kwh: float) -> float:
    """Days of mean load in a new battery's SOC window. Like the rule of thumb, it ignores losses."""
    return capacity_kwh * (soc_max - soc_min) / daily_load_kwh


def shed_temperature_c(air_c: Floats, step_hours: float, lag_hours: float, above_c: float) -> Floats:
    """A room that closes a fixed share of its gap to the air in each step, with `lag_hours` as its time constant.

    The air's series repeats, so the filter is applied round the circle, and needs no starting value.
    """
    remains = np.exp(-step_hours / lag_hours) if lag_hours else 0.0
    response = (1 - remains) / (1 - remains * np.exp(-2j * np.pi * np.fft.rfftfreq(len(air_c))))
    return np.asarray(np.fft.irfft(np.fft.rfft(air_c) * response, len(air_c)) + above_c)
