"""The designs that a scenario spans. Each is a row of indices, one for each axis."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatch.system import Designs
from models.equipment import charge_ah, energy_kwh
from models.units import Flags, Floats
from sizing.errors import InputError
from sizing.scenario.battery import BatterySection
from sizing.scenario.site import Scenario, has_use_for_an_inverter
from sizing.search.axes import Axis, ProductSpecs, axes_of

Indices = NDArray[np.intp]

MAX_DESIGNS = 2_000_000
_ALWAYS_INDEXED = 6


@dataclass(frozen=True)
class Space:
    """The search space: its axes, and what it takes to turn a row of indices into a design."""

    every_axis: tuple[Axis, ...]
    voltage_v: float
    soc_initial: float
    initial_soh: float
    on_grid: bool
    pv_on_ac: bool
    has_use_for_an_inverter: bool = True
    """It is false where the load is all DC, and nothing is sold."""
    lone_charger_kw: float = 0.0
    """A design with nothing on the DC bus still has this charger, where a DC load needs one."""
    is_metered: bool = False
    """Whether the meter's file has the existing panels in it, and with them the standby draw of today's inverter."""
    metered_standby_kw: float = 0.0
    """That draw, where the inverter is stated. One that takes its place adds only what it draws beyond this."""

    @cached_property
    def axes(self) -> tuple[Axis, ...]:
        """The axes that a row of indices has: capacity, PV, turbines, generator, the SOC window, and others that
        vary.
        """
        return tuple(axis for at, axis in enumerate(self.every_axis) if at < _ALWAYS_INDEXED or len(axis.values) > 1)

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(axis.values) for axis in self.axes)

    @property
    def size(self) -> int:
        return math.prod(self.shape)

    @property
    def searched(self) -> list[Axis]:
        return [axis for axis in self.axes if len(axis.values) > 1]

    def axis(self, column: str) -> Axis:
        """Return the axis that has this column in a design record."""
        return next(axis for axis in self.every_axis if axis.column == column)

    def with_values(self, column: str, values: Floats) -> "Space":
        """Return the same space with other values along one axis.

        Where their number changes, each comes with the figures of the largest product, if the axis has any.
        """
        old = self.axis(column)
        products = old.products if len(values) == len(old.values) else old.products[-1:] * len(values)
        new = old._replace(values=values, products=products)
        return replace(self, every_axis=tuple(new if axis is old else axis for axis in self.every_axis))

    def _along(self, indices: Indices, column: str) -> Indices:
        columns = [axis.column for axis in self.axes]
        return indices[:, columns.index(column)] if column in columns else np.zeros(len(indices), dtype=np.intp)

    def _values(self, indices: Indices, column: str) -> Floats:
        return self.axis(column).values[self._along(indices, column)]

    @property
    def most_generous(self) -> Indices:
        """The largest of everything, with the widest SOC window and the earliest start that goes with it."""
        highest_start = min(self.axis(column).values[-1] for column in ("soc_max", "setpoint_soc"))
        own = {"soc_min": 0, "start_soc": int((self.axis("start_soc").values <= highest_start).sum()) - 1}
        return np.array([[own.get(axis.column, len(axis.values) - 1) for axis in self.axes]])

    def nearest_to_today(self, index: Indices) -> Indices:
        """Return this design with each size at what the site has today, or as near to that as its axis goes."""
        today = index.copy()
        for at, axis in enumerate(self.axes):
            if not axis.is_a_level:
                today[at] = np.abs(axis.values - axis.existing).argmin()
        return today

    def same_designs(self, indices: Indices, other: "Space") -> Indices:
        """Return this space's indices for designs of the `other`. Only their automatic axes may differ."""
        own = indices.copy()
        for at, (axis, others) in enumerate(zip(self.axes, other.axes, strict=True)):
            if axis.automatic:
                own[:, at] = axis.values.searchsorted(others.values[indices[:, at]])
        return own

    def is_design(self, indices: Indices) -> Flags:
        """Return whether each row makes sense. Where several levels of SOC are searched, some combinations do not."""
        floor, ceiling, start, setpoint = (
            self._values(indices, column) for column in ("soc_min", "soc_max", "start_soc", "setpoint_soc")
        )
        return (floor < ceiling) & (start <= np.minimum(ceiling, setpoint))

    def neighbours(self, indices: Indices) -> Indices:
        """Return the designs one step from any of these along one axis, each once."""
        steps = np.concatenate([np.eye(len(self.axes), dtype=np.intp), -np.eye(len(self.axes), dtype=np.intp)])
        near = np.unique(
            np.clip(indices[:, None] + steps, 0, np.array(self.shape) - 1).reshape(-1, len(self.axes)), axis=0
        )
        return np.asarray(near[self.is_design(near)])

    def every_design(self, capacities: int | None = None) -> Indices:
        """Return all the designs in the space. With `capacities`, only the first so many of those."""
        shape = (capacities or self.shape[0], *self.shape[1:])
        if math.prod(shape) > MAX_DESIGNS:
            axes = " x ".join(f"{len(axis.values):,} {axis.key}" for axis in self.searched)
            raise InputError(
                f"The search space has {self.size:,} designs ({axes}), and the limit is {MAX_DESIGNS:,}. "
                "Take larger steps, or use best or pareto, which have no such limit."
            )
        indices = np.indices(shape).reshape(len(shape), -1).T
        return indices[self.is_design(indices)]

    def _bus_parts(self, indices: Indices) -> tuple[Flags, Flags]:
        """Return whether each design has anything on the DC bus, and whether any of that is new."""
        columns = [self.every_axis[0].column, "wind_count"] + ([] if self.pv_on_ac else ["pv_kwp"])
        sizes = np.array([self._values(indices, column) for column in columns])
        existing = np.array([[self.axis(column).existing] for column in columns])
        return np.asarray((sizes > 0).any(axis=0)), np.asarray((sizes > existing).any(axis=0))

    def _needs_an_inverter(self, indices: Indices) -> Flags:
        """Return whether each design has something on the DC bus that must serve the AC side, or form a grid there."""
        has_ac_panels = self.pv_on_ac & (self._values(indices, "pv_kwp") > 0)
        return np.asarray(self._bus_parts(indices)[0] & (self.has_use_for_an_inverter | has_ac_panels))

    def _of_products(self, indices: Indices, column: str, field: str) -> NDArray[Any]:
        axis = self.axis(column)
        products = axis.products or (ProductSpecs(),) * len(axis.values)
        values = np.array([getattr(each, field) for each in products], dtype=object if field == "name" else float)
        return values[self._along(indices, column)]

    def own_inverter_kw(self, indices: Indices) -> Floats:
        """Return the power of the inverter that each design's battery includes. It is zero where there is none."""
        return self._of_products(indices, self.every_axis[0].column, "own_inverter_kw")

    def inverter_key(self, index: Indices) -> str:
        """Return the scenario's key that gives one design its inverter."""
        return (self.every_axis[0] if self.own_inverter_kw(index)[0] else self.axis("inverter_kw")).key

    def _keeps_an_unstated_inverter(self, indices: Indices) -> Flags:
        """Return whether each design keeps an inverter that the scenario does not describe.

        Existing panels or turbines on the DC side have some inverter already, even if the scenario gives none.

        A design that adds nothing to them keeps it. With nothing known of it, it is free and has no limit.
        """
        adds_nothing = self._needs_an_inverter(indices) & ~self._bus_parts(indices)[1]
        return (
            adds_nothing & (not self.axis("inverter_kw").existing) & np.isfinite(self._values(indices, "inverter_kw"))
        )

    def size_of(self, indices: Indices, column: str) -> Floats:
        """Return one size of each design, by its column in a design record.

        A design with nothing on the DC bus needs no inverter.
        """
        capacity = self.every_axis[0]
        if column in ("capacity_ah", "capacity_kwh") and column != capacity.column:
            convert = charge_ah if column == "capacity_ah" else energy_kwh
            return np.asarray(convert(capacity.values[indices[:, 0]], self.voltage_v))
        if column == "inverter_kw":
            kw = np.where(self._needs_an_inverter(indices), self._values(indices, column), 0.0)
            kw = np.where(self._keeps_an_unstated_inverter(indices), np.inf, kw)
            own_kw = self.own_inverter_kw(indices)
            return np.where(own_kw > 0, own_kw, kw)
        return self._values(indices, column)

    def sizes(self, indices: Indices) -> dict[str, Floats]:
        """Return all the sizes of these designs, by column."""
        columns = ["capacity_ah", "capacity_kwh", *(axis.column for axis in self.every_axis[1:])]
        return {column: self.size_of(indices, column) for column in columns}

    def of_product(self, indices: Indices, column: str, field: str) -> NDArray[Any]:
        """Return a field of each design's battery, generator or inverter.

        It is None or zero where the design has no such part. An inverter within a battery has no name and no cost.
        """
        unnamed = np.array(getattr(ProductSpecs(), field))
        values = self._of_products(indices, column, field)
        if column == "inverter_kw":
            within = (
                unnamed if field in ("name", "cost") else self._of_products(indices, self.every_axis[0].column, field)
            )
            values = np.where(self._keeps_an_unstated_inverter(indices), unnamed, values)
            values = np.where(self.own_inverter_kw(indices) > 0, within, values)
        return np.where(self.size_of(indices, column) > 0, values, np.array(None if field == "name" else 0.0))

    def battery_names(self, indices: Indices) -> NDArray[Any]:
        """Return the name of each design's battery product. The one that stands for no battery has its name too."""
        return self._of_products(indices, self.every_axis[0].column, "name")

    def _charger_kw(self, indices: Indices) -> Floats:
        """Return each design's charger. One with no inverter has a charger only for a DC load."""
        on_the_bus = self._bus_parts(indices)[0]
        alone_kw = np.where(on_the_bus, self._of_products(indices, "inverter_kw", "charger_kw"), self.lone_charger_kw)
        has_inverter = self.size_of(indices, "inverter_kw") > 0
        return np.where(has_inverter, self.of_product(indices, "inverter_kw", "charger_kw"), alone_kw)

    def _standby_kw(self, indices: Indices) -> Floats:
        """Return the standby draw that each design adds to the load."""
        standby_kw = np.maximum(self.of_product(indices, "inverter_kw", "standby_kw") - self.metered_standby_kw, 0.0)
        is_as_today = ~self._bus_parts(indices)[1] & np.isinf(self.size_of(indices, "inverter_kw"))
        return np.where(self.is_metered & is_as_today, 0.0, standby_kw)

    def designs(self, indices: Indices) -> Designs:
        """Turn rows of indices into the designs that the simulator takes."""
        sizes = self.sizes(indices)
        sizes |= {
            "soc_initial": np.minimum(self.soc_initial, sizes["soc_max"]),
            "capacity_kwh": sizes["capacity_kwh"] * self.initial_soh,
            "charger_kw": self._charger_kw(indices),
            "standby_kw": self._standby_kw(indices),
            "battery_cost": self.of_product(indices, self.every_axis[0].column, "cost"),
            "inverter_included": (self.own_inverter_kw(indices) > 0).astype(float),
            "inverter_cost": self.of_product(indices, "inverter_kw", "cost"),
            "generator_cost": self.of_product(indices, "generator_kw", "cost"),
        }
        return Designs(*(sizes[field] for field in Designs._fields))


def search_space(scenario: Scenario) -> Space:
    """Make the search space of a scenario."""
    battery = scenario.battery or BatterySection()
    charger_kw = scenario.inverter.charger_kw if scenario.inverter else None
    return Space(
        axes_of(scenario),
        battery.voltage_v,
        1.0 if battery.soc_initial is None else battery.soc_initial,
        battery.initial_soh,
        scenario.on_grid,
        scenario.pv_on_ac,
        has_use_for_an_inverter(scenario),
        lone_charger_kw=(math.inf if charger_kw is None else charger_kw) if scenario.has_dc_load else 0.0,
    )
