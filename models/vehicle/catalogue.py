"""A car's parameters, and five cars with the standing of each figure."""

from dataclasses import dataclass, fields
from typing import Any, Literal, NamedTuple

Standing = Literal["published", "calibrated", "assumed"]


@dataclass(frozen=True)
class Vehicle:
    """The parameters of a car that set the energy of a drive."""

    battery_kwh: float
    """This is the usable energy."""
    motor_kw: float
    kerb_kg: float
    frontal_area_m2: float = 2.32
    drag_coefficient: float = 0.28
    rolling_coefficient: float = 1.75
    """Rolling resistance is this / 1000 x (0.0328 v + 4.575)."""
    air_density_kg_per_m3: float = 1.25
    payload_kg: float = 80.0
    auxiliary_kw: float = 0.0
    driveline_efficiency: float = 0.92
    motor_efficiency: float = 0.91
    battery_efficiency: float = 0.90
    regeneration: Literal["published", "braking-force"] = "published"
    motor_nm: float | None = None
    gear_ratio: float | None = None
    wheel_radius_m: float | None = None
    voltage_v: float | None = None
    usable_fraction: float = 0.9

    @property
    def efficiency(self) -> float:
        return self.driveline_efficiency * self.motor_efficiency * self.battery_efficiency


class CatalogueCar(NamedTuple):
    """One car of the catalogue, with its published figures and its ageing model."""

    ageing: dict[str, Any]
    published: dict[str, float]
    road_load: float | None = None
    """CALIBRATED: one factor on the Leaf's drag and rolling. See benchmarks/calibrate.py."""

    def vehicle(self) -> Vehicle:
        """Return the car's parameters, with defaults for those that are not published."""
        factor = self.road_load or 1.0
        figures: dict[str, Any] = {"drag_coefficient": 0.28 * factor, "rolling_coefficient": 1.75 * factor}
        figures.update(self.published)
        return Vehicle(**figures)

    def standing(self) -> dict[str, Standing]:
        """Say of each parameter whether it is published, calibrated or assumed."""
        calibrated = {"drag_coefficient", "rolling_coefficient"} if self.road_load else set()
        published = {*self.published, "driveline_efficiency", "motor_efficiency", "battery_efficiency", "regeneration"}
        return {
            each.name: "calibrated" if each.name in calibrated else "published" if each.name in published else "assumed"
            for each in fields(Vehicle)
        }


def _sheet(kwh: float, volts: float, kw: float, nm: float, kg: float) -> dict[str, float]:
    return {
        "battery_kwh": kwh,
        "voltage_v": volts,
        "motor_kw": kw,
        "motor_nm": nm,
        "kerb_kg": kg,
        "usable_fraction": 0.9,
    }


_NMC = {"model": "wikner-2018"}
_LEAF_BODY = {
    "frontal_area_m2": 2.32,
    "drag_coefficient": 0.28,
    "rolling_coefficient": 1.75,
    "air_density_kg_per_m3": 1.25,
}

# The Leaf is from Carbacho (2020), the others from Arismendi et al., and the efficiencies from Fiori et al. (2016).
CATALOGUE = {
    "nissan-leaf-40": CatalogueCar(
        {"model": "perez-2017", "rated_cycles": 2500, "end_of_life_soh": 0.7},
        {"battery_kwh": 40, "motor_kw": 80, "kerb_kg": 1569.5, **_LEAF_BODY},
    ),
    "renault-kangoo-22": CatalogueCar({"model": "xu-lmo"}, _sheet(22, 360, 44, 226, 1553), 0.763),
    "renault-kangoo-33": CatalogueCar(_NMC, _sheet(33, 345.6, 44, 225, 1553), 0.763),
    "renault-zoe-r110": CatalogueCar(_NMC, _sheet(41, 345.6, 80, 225, 1575), 0.774),
    "byd-e5": CatalogueCar(_NMC, _sheet(60.5, 604.8, 160, 310, 1900), 1.187),
}
