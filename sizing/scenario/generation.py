"""`[pv]` and `[wind]`: the renewable sources."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag

from sizing.notices import Notice
from sizing.scenario.checks import ignored, needs
from sizing.scenario.files import SeriesSection
from sizing.scenario.messages import Problem, shown
from sizing.scenario.values import (
    Amount,
    Count,
    Fraction,
    Life,
    Positive,
    Searched,
    Section,
    Sized,
)

Height = Annotated[float, Field(ge=1, le=400)]
Tilt = Annotated[float, Field(ge=0, le=90)]
Azimuth = Annotated[float, Field(ge=0, le=360)]
Losses = Annotated[
    Annotated[Fraction, Tag("<one>")] | Annotated[list[Fraction], Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<one>"),
]

_SHARES_OFF_BY = 0.0101
"""Thirds may be written as 0.33."""


class PvArray(Section):
    """Panels that face one way."""

    share: Fraction
    """This array's share of `pv.kwp`. The shares add up to 1."""
    tilt_deg: Tilt | None = None
    """The angle from the horizontal. Unset: `pv.tilt_deg`."""
    azimuth_deg: Azimuth | None = None
    """The direction that it faces. Unset: `pv.azimuth_deg`."""


class Pv(SeriesSection):
    """The solar panels. Their output is worked out from the weather, unless `file` gives it."""

    unit: Literal["W/kWp", "kW/kWp", "Wh/kWp", "kWh/kWp", "W", "kW", "MW", "Wh", "kWh", "MWh"] | None = None
    """The unit of the output in `file`.

    That output is taken to include all losses. Unset: the unit in the column's name.
    """
    file_kwp: Positive = 1.0
    """The size of the array whose output is in `file`. It is needed unless the file's unit is per kWp."""
    kwp: Sized | None = None
    """The rated power of all the panels together."""
    panel_w: Annotated[float, Field(ge=5, le=1e6)] | None = None
    """The rated power of one panel. If it is set, a search tries only whole numbers of panels."""
    coupling: Literal["dc", "ac"] = "dc"
    """The side of the inverter that the panels feed.

    With "ac" they serve the load directly, and charge the battery through the inverter's charger.
    """
    tilt_deg: Tilt | None = None
    """The panels' angle from the horizontal. Unset: the same as the latitude."""
    azimuth_deg: Azimuth | None = None
    """The direction that the panels face, clockwise from north: 180 is south. Unset: toward the equator."""
    arrays: list[PvArray] | None = None
    """For panels that face several ways, a list of `{ share, tilt_deg, azimuth_deg }`.

    The shares of `kwp` add up to 1.
    """
    albedo: Fraction = 0.2
    """The share of the sunlight that the ground reflects."""
    losses: Losses = 0.14
    """The share of the output that is lost to dirt, shade, snow, mismatch, wiring and the charge controller.

    Give one value, or twelve from January on.
    """
    max_kw_per_kwp: Annotated[float, Field(gt=0, le=2)] | None = None
    """The most power that the charge controller or the PV inverter passes, for each kWp.

    It clips the output of all arrays together. Unset: no clipping.
    """
    power_change_per_c: Annotated[float, Field(ge=-0.01, le=0)] = -0.004
    """The panels' temperature coefficient, as a fraction: -0.004 is -0.4 % for each degree."""
    degradation_per_year: Annotated[float, Field(ge=0, le=0.1)] = 0.005
    """The share of their output that the panels lose each year."""
    cost_per_kwp: Amount = 0.0
    """The purchase price of each kWp."""
    replacement_cost_per_kwp: Amount | None = None
    """The price of replacing each kWp. Unset: `cost_per_kwp`."""
    om_per_kwp_year: Amount = 0.0
    """The yearly upkeep of each kWp."""
    life_years: Life = 25.0
    """The age at which the panels are replaced."""

    def problems(self) -> Iterator[Problem]:
        yield from needs("pv", self, "kwp = 3")
        if isinstance(self.losses, list) and len(self.losses) != 12:
            text = f"has {len(self.losses)} values. Give one number, or twelve from January to December."
            yield Problem(f"pv.losses = {shown(self.losses)}: {text}", ("pv.losses",))
        if self.arrays is not None and abs((total := sum(each.share for each in self.arrays)) - 1) > _SHARES_OFF_BY:
            yield Problem(f"pv.arrays: the shares add up to {total:g}. They must add up to 1.", ("pv.arrays",))

    def notices(self) -> Iterator[Notice]:
        if self.file is not None:
            keys = ["tilt_deg", "azimuth_deg", "arrays", "albedo", "losses", "power_change_per_c"]
            yield from ignored("pv", self, keys, "pv.file gives the output")
        elif self.arrays:
            given = [key for key in ("tilt_deg", "azimuth_deg") if getattr(self, key) is not None]
            keys = [key for key in given if all(getattr(each, key) is not None for each in self.arrays)]
            yield from ignored("pv", self, keys, "each of pv.arrays has its own")
        yield from self.unused_without_a_file("pv")


class Wind(SeriesSection):
    """Wind turbines of one kind, which feed the DC side.

    Give a `turbine`, a `power_curve`, or a `file` with one turbine's output.
    """

    unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh", "m/s", "km/h"] | None = None
    """The unit of the values in `file`, which are one turbine's output or the wind speed.

    Unset: the unit in the column's name.
    """
    count: Searched[Count] = 1
    """The number of turbines."""
    turbine: Literal["air-x"] | None = None
    """The name of a built-in power curve. There is one, "air-x"."""
    power_curve: list[Annotated[list[float], Field(min_length=2, max_length=2)]] | None = None
    """The turbine's output at each wind speed, as points of `[m/s, W]` in order of rising speed."""
    cut_out_m_per_s: Positive | None = None
    """The wind speed above which the turbine gives nothing. Unset: the curve's last point, which for "air-x" is 15."""
    hub_height_m: Height = 10.0
    """The height of the turbine's hub above the ground."""
    measured_height_m: Height | None = None
    """The height at which the wind speeds were measured. Unset: what the file or its format says, or else 10."""
    shear_exponent: Fraction = 1 / 7
    """How fast the wind grows with height, as the exponent of a power law. The default, 1/7, is for open land."""
    air_density_kg_per_m3: Annotated[float, Field(ge=0.4, le=1.8)] | None = None
    """The density of the air at the site.

    A power curve holds for 1.225. Unset: it is worked out from the site's altitude and the weather's temperature.
    """
    altitude_m: Annotated[float, Field(ge=-450, le=8900)] | None = None
    """The site's height above sea level, which sets the air's density.

    Unset: the weather file's altitude, or else that of a coarse map.
    """
    cost_each: Amount = 0.0
    """The purchase price of one turbine."""
    replacement_cost_each: Amount | None = None
    """The price of replacing one turbine. Unset: `cost_each`."""
    om_each_year: Amount = 0.0
    """The yearly upkeep of one turbine."""
    life_years: Life = 20.0
    """The age at which a turbine is replaced."""

    def problems(self) -> Iterator[Problem]:
        yield from needs("wind", self, 'turbine = "air-x"', "power_curve = [[3, 0], [12, 900]]", 'file = "w.csv"')
        if (curve := self.power_curve) is not None:
            rising = len(curve) > 1 and all(a[0] < b[0] for a, b in pairwise(curve))
            if not rising or curve[0][0] < 0 or curve[-1][0] > 100:
                text = "needs two or more points of [m/s, W], with speeds that rise within 0 to 100."
                yield Problem(f"wind.power_curve = {shown(curve)}: {text}", ("wind.power_curve",))

    def notices(self) -> Iterator[Notice]:
        if self.air_density_kg_per_m3 is not None and self.altitude_m is not None:
            yield from ignored("wind", self, ["altitude_m"], "wind.air_density_kg_per_m3 is set")
        yield from self.unused_without_a_file("wind")
