"""The sections `[weather]`, `[pv]` and `[wind]`: the renewable sources, and what drives them."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Literal

from pydantic import Discriminator, Field, Tag

from sizing.errors import InputProblem
from sizing.notices import Code, Notice, Rank, Severity
from sizing.scenario.equipment import (
    Age,
    age_without_a_part,
    existing_above_the_total,
    past_its_life,
    sizes_below_existing,
)
from sizing.scenario.messages import shown
from sizing.scenario.sections import FileSection, SeriesSection, ignored, needs
from sizing.scenario.values import (
    AUTO,
    Amount,
    Count,
    Efficiency,
    Fraction,
    Life,
    Positive,
    Searched,
    Section,
    Sized,
    values_of,
)

Height = Annotated[float, Field(ge=1, le=400)]
Tilt = Annotated[float, Field(ge=0, le=90)]
Azimuth = Annotated[float, Field(ge=0, le=360)]
Losses = Annotated[
    Annotated[Fraction, Tag("<one>")] | Annotated[list[Fraction], Tag("<list>")],
    Discriminator(lambda value: "<list>" if isinstance(value, list) else "<one>"),
]

ABOVE_THE_ROOF = Code(
    "above-the-roof", "Some of the sizes to try are more than the roof holds.", rank=Rank(Severity.LESSER, 60)
)

_SHARES_OFF_BY = 0.0101
"""Thirds may be written as 0.33."""


class WeatherSection(FileSection):
    """The site's weather.

    `file` is a [weather file](weather.md), such as one that `sizing weather` has downloaded. To try the program out, it
    may be "builtin:greensboro" or "builtin:sand-point".
    """

    column: str | list[str] | None = None
    """The columns to read if several hold the same quantity, such as wind at two heights."""
    latitude_deg: Annotated[float, Field(ge=-90, le=90)] | None = None
    """The site's latitude.

    South is negative. A file for a place more than 300 km away is refused. Unset: the file's latitude.
    """
    longitude_deg: Annotated[float, Field(ge=-180, le=180)] | None = None
    """The site's longitude. West is negative. Unset: the file's longitude."""

    def problems(self) -> Iterator[InputProblem]:
        if self.file is None:
            position = (self.latitude_deg, self.longitude_deg)
            place = "LATITUDE LONGITUDE" if None in position else f"{self.latitude_deg:g} {self.longitude_deg:g}"
            yield InputProblem(
                f"weather.file is missing. Download your site's weather with `sizing weather {place} --out "
                'site-weather.csv`, and under [weather] add file = "site-weather.csv".',
                ("weather.file",),
            )


class PvArray(Section):
    """The panels that face one way."""

    share: Fraction
    """This array's share of `pv.kwp`. The shares add up to 1."""
    tilt_deg: Tilt | None = None
    """The angle from the horizontal. Unset: `pv.tilt_deg`."""
    azimuth_deg: Azimuth | None = None
    """The direction that it faces. Unset: `pv.azimuth_deg`."""


class PvSection(SeriesSection):
    """The solar panels. Their output is worked out from the weather, unless `file` gives it."""

    unit: Literal["W/kWp", "kW/kWp", "Wh/kWp", "kWh/kWp", "W", "kW", "MW", "Wh", "kWh", "MWh"] | None = None
    """The unit of the output in `file`.

    That output is taken to include all losses. Unset: the unit in the column's name.
    """
    file_kwp: Positive = 1.0
    """The size of the array whose output is in `file`. It is needed unless the file's unit is per kWp."""
    kwp: Sized | None = None
    """The rated power of all the panels together, the existing ones included. Unset: `existing_kwp`."""
    existing_kwp: Amount = 0.0
    """The rated power of the panels that the site already has. They cost nothing now, and face as the others do."""
    age_years: Age = 0.0
    """The age of the existing panels. They start degraded by it, and are replaced that much sooner."""
    max_kwp: Positive | None = None
    """The most that the roof holds, the existing panels included. No search goes beyond it. Unset: no limit."""
    panel_w: Annotated[float, Field(ge=5, le=1e6)] | None = None
    """The rated power of one panel. If it is set, a search adds only whole numbers of panels."""
    coupling: Literal["dc", "ac"] = "dc"
    """The side of the inverter that the panels feed.

    With "ac" they serve the load directly, and charge the battery through the inverter's charger. Where there are
    existing panels, the default is "ac", unless `inverter.existing_kw` is set.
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
    converter_efficiency: Efficiency | None = None
    """The efficiency of the panels' own converter: an inverter on the AC side, or a charge controller on the DC side.

    Unset: 0.96 for AC-coupled panels whose output is worked out from the weather, and otherwise 1.
    """
    converter_cost_per_kwp: Amount = 0.0
    """The price of that converter for each kWp, if it is not in `cost_per_kwp`. A replacement costs the same."""
    converter_life_years: Life = 15.0
    """The age at which that converter is replaced. That of existing panels is taken to have been replaced on time."""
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

    @property
    def total_kwp(self) -> Sized:
        return self.existing_kwp if self.kwp is None else self.kwp

    def _beyond_the_roof(self) -> Iterator[InputProblem]:
        least = {"existing_kwp": self.existing_kwp}
        if self.kwp is not None and self.kwp != AUTO:
            least["kwp"] = values_of(self.kwp)[0]
        for key, kwp in least.items():
            if self.max_kwp is not None and kwp > self.max_kwp:
                text = f"pv.{key} = {shown(getattr(self, key))}: that is more than pv.max_kwp = {self.max_kwp:g}"
                yield InputProblem(f"{text}, which is what the roof holds.", (f"pv.{key}", "pv.max_kwp"))

    def problems(self) -> Iterator[InputProblem]:
        if not self.existing_kwp:
            yield from needs("pv", self, kwp="3")
        yield from age_without_a_part("pv", self, "existing_kwp", "age_years")
        yield from existing_above_the_total("pv.kwp", self.kwp, "pv.existing_kwp", self.existing_kwp)
        yield from self._beyond_the_roof()
        if isinstance(self.losses, list) and len(self.losses) != 12:
            text = f"has {len(self.losses)} values. Give one number, or twelve from January to December."
            yield InputProblem(f"pv.losses = {shown(self.losses)}: {text}", ("pv.losses",))
        if self.arrays is not None and abs((total := sum(each.share for each in self.arrays)) - 1) > _SHARES_OFF_BY:
            yield InputProblem(f"pv.arrays: the shares add up to {total:g}. They must add up to 1.", ("pv.arrays",))

    def notices(self) -> Iterator[Notice]:
        if self.file is not None:
            keys = ["tilt_deg", "azimuth_deg", "arrays", "albedo", "losses", "power_change_per_c"]
            yield from ignored("pv", self, keys, "pv.file gives the output")
        elif self.arrays:
            given = [key for key in ("tilt_deg", "azimuth_deg") if getattr(self, key) is not None]
            keys = [key for key in given if all(getattr(each, key) is not None for each in self.arrays)]
            yield from ignored("pv", self, keys, "each of pv.arrays has its own")
        yield from self.unused_without_a_file("pv")
        yield from sizes_below_existing("pv.kwp", self.kwp, "pv.existing_kwp", self.existing_kwp)
        if self.max_kwp and max(values_of(self.total_kwp), default=0) > self.max_kwp:
            text = f"pv.kwp has sizes above pv.max_kwp = {self.max_kwp:g}. A full roof is tried in their place."
            yield ABOVE_THE_ROOF(text, "pv.kwp")
        yield from past_its_life("pv", self, "age_years", "life_years")
        if not self.converter_cost_per_kwp:
            yield from ignored("pv", self, ["converter_life_years"], "pv.converter_cost_per_kwp is not set")


class WindSection(SeriesSection):
    """The wind turbines, which are all of one kind and feed the DC side.

    Give a `turbine`, a `power_curve`, or a `file` with one turbine's output.
    """

    unit: Literal["W", "kW", "MW", "Wh", "kWh", "MWh", "m/s", "km/h"] | None = None
    """The unit of the values in `file`, which are one turbine's output or the wind speed.

    Unset: the unit in the column's name.
    """
    count: Searched[Count] = 1
    """The number of turbines, the existing ones included. Where there are any, the default is `existing_count`."""
    existing_count: Count = 0
    """The number of these turbines that the site already has. They cost nothing now."""
    age_years: Age = 0.0
    """The age of the existing turbines. They are replaced that much sooner."""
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

    @property
    def total_count(self) -> Searched[Count]:
        return self.count if "count" in self.model_fields_set else self.existing_count or self.count

    def problems(self) -> Iterator[InputProblem]:
        yield from needs("wind", self, turbine='"air-x"', power_curve="[[3, 0], [12, 900]]", file='"w.csv"')
        yield from age_without_a_part("wind", self, "existing_count", "age_years")
        yield from existing_above_the_total("wind.count", self.total_count, "wind.existing_count", self.existing_count)
        if (curve := self.power_curve) is not None:
            rising = len(curve) > 1 and all(a[0] < b[0] for a, b in pairwise(curve))
            if not rising or curve[0][0] < 0 or curve[-1][0] > 100:
                text = "needs two or more points of [m/s, W], with speeds that rise within 0 to 100."
                yield InputProblem(f"wind.power_curve = {shown(curve)}: {text}", ("wind.power_curve",))

    def notices(self) -> Iterator[Notice]:
        if self.air_density_kg_per_m3 is not None and self.altitude_m is not None:
            yield from ignored("wind", self, ["altitude_m"], "wind.air_density_kg_per_m3 is set")
        yield from self.unused_without_a_file("wind")
        yield from sizes_below_existing("wind.count", self.total_count, "wind.existing_count", self.existing_count)
        yield from past_its_life("wind", self, "age_years", "life_years")
