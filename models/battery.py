"""The battery, apart from its size and SOC window."""

from dataclasses import dataclass

from models.ageing.interface import AgeingModel
from models.elementwise import Value


@dataclass(frozen=True)
class Battery:
    ageing: AgeingModel
    charge_efficiency: float
    discharge_efficiency: float
    max_c_rate: float
    """Power at the bus is at most this times the nominal energy."""
    calendar_life_years: float
    """It is replaced at this age, whatever the ageing model says."""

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
