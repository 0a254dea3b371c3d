"""The keys of a scenario for `ev-life` and `v2g`. Their docstrings are the reference in docs/scenario.md."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal

from pydantic import Field

from models.vehicle.catalogue import CATALOGUE
from sizing.errors import InputProblem, suggest
from sizing.scenario.ageing import Ageing
from sizing.scenario.document import Document
from sizing.scenario.generation import PvSection, WeatherSection
from sizing.scenario.grid import GridSection, PricesSection
from sizing.scenario.load import LoadSection
from sizing.scenario.messages import shown
from sizing.scenario.sections import CheckedSection, FileSection, needs
from sizing.scenario.values import (
    Amount,
    Celsius,
    Clock,
    Date,
    Days,
    Efficiency,
    Fraction,
    Kw,
    Positive,
    Rate,
    Section,
    ZoneName,
    values_of,
)


class CarProjectSection(Section):
    """The names, the span, the money and the clock of a car's study."""

    name: str = ""
    """The report's title."""
    years: Annotated[int, Field(ge=1, le=100)] = 15
    """For `ev-life`, the number of years for which the SOH is given, in the first life and in the second.

    For `v2g`, how long the charger is used.
    """
    discount_rate: Rate = 0.05
    """For `v2g`, the yearly rate by which later money counts for less.

    It is the nominal rate, which includes inflation.
    """
    inflation_rate: Rate = 0.0
    """For `v2g`, the yearly rate of inflation. Give all prices at today's level, whatever this is."""
    currency: Annotated[str, Field(max_length=20)] = ""
    """The label that is shown beside amounts of money, such as "EUR". Nothing is converted."""
    timezone: ZoneName | None = None
    """The time zone whose clock the trips, the tariff and the load follow.

    Unset: the price file's zone, or else UTC.
    """
    cycles_deepen: bool = False
    """For `ev-life`.

    If true, a trip takes the same kWh as the battery fades, and so an ever larger share of it. If false, it always
    takes the same share.
    """


class VehicleSection(CheckedSection):
    """A car, or a stationary battery if there are no trips. Keys that you leave unset come from `model`."""

    model: str | None = None
    """A name from `sizing trip --list`, or a vehicle file.

    Without it, give `battery_kwh`, and for working out a drive also `motor_kw` and `kerb_kg`.
    """
    battery_kwh: Annotated[float, Field(ge=0.1, le=1e6)] | None = None
    """The battery's usable capacity. Every SOC is a share of this, as on the car's display."""
    usable_fraction: Efficiency | None = None
    """The usable capacity as a share of the cells' real capacity. Only `wikner-2018` uses it."""
    voltage_v: Positive | None = None
    """The battery's voltage. It is recorded, and changes no result."""
    motor_kw: Positive | None = None
    """The motor's highest power, both for driving and for regenerative braking."""
    motor_nm: Positive | None = None
    """The motor's highest torque. It counts only if `gear_ratio` and `wheel_radius_m` are given too."""
    gear_ratio: Positive | None = None
    """The turns of the motor for each turn of the wheels."""
    wheel_radius_m: Annotated[float, Field(gt=0, le=2)] | None = None
    """The rolling radius of the wheels."""
    kerb_kg: Annotated[float, Field(ge=10, le=1e5)] | None = None
    """The mass of the empty car."""
    payload_kg: Annotated[float, Field(ge=0, le=1e5)] | None = None
    """The mass of the people and the luggage, with the driver."""
    frontal_area_m2: Annotated[float, Field(gt=0, le=20)] | None = None
    """The car's area as seen from the front. Only its product with the drag coefficient matters."""
    drag_coefficient: Annotated[float, Field(ge=0, le=5)] | None = None
    """The coefficient of air resistance."""
    rolling_coefficient: Annotated[float, Field(ge=0, le=30)] | None = None
    """The rolling resistance, on the scale of Fiori's model. A car on asphalt has 1.75."""
    air_density_kg_per_m3: Annotated[float, Field(gt=0, le=2)] | None = None
    """The density of the air, which is lower at altitude."""
    auxiliary_kw: Annotated[float, Field(ge=0, le=50)] | None = None
    """The power of the heating, the cooling and the lights. It is 0 for every car in the catalogue."""
    driveline_efficiency: Efficiency | None = None
    """The efficiency of the gears and shafts, both when driving and when braking."""
    motor_efficiency: Efficiency | None = None
    """The motor's efficiency, both when driving and when braking."""
    battery_efficiency: Efficiency | None = None
    """The battery's efficiency on the road, both when driving and when braking."""
    regeneration: Literal["published", "braking-force"] | None = None
    """The rule for the energy that braking recovers.

    The published rule recovers nothing on a descent at steady speed, and "braking-force" does.
    """
    ageing: Ageing | None = None
    """The ageing model, written as under `[battery]`. Unset: the catalogue's for that car, or else "naumann-lfp"."""
    temperature_c: Celsius = 25.0
    """The cells' temperature."""
    soc_min: Fraction = 0.1
    """The state of charge at which exports stop. A V2G plan stays above it."""
    soc_max: Fraction = 1.0
    """The state of charge at which charging stops."""
    soc_initial: Fraction | None = None
    """The state of charge at the start.

    Unset: `trip` takes the logged SOC or else 0.9, and `v2g` starts halfway between `soc_min` and `soc_max`.
    """
    replacement_cost: Amount | None = None
    """The price of a new battery. Wear costs this times the share of the battery's life that is used."""
    wear_cost_per_kwh: Amount | None = None
    """A flat price for wear, in place of that.

    It is paid on each kWh that leaves the cells for the grid or the house.
    """

    @property
    def ageing_table(self) -> dict[str, Any]:
        """The table of the ageing model. A car has one once `sizing.car.vehicle.resolve` has filled it in."""
        assert self.ageing is not None
        return self.ageing

    @property
    def ageing_name(self) -> str:
        return str(self.ageing_table["model"])

    def problems(self) -> Iterator[InputProblem]:
        if self.model is None:
            yield from needs("vehicle", self, battery_kwh="40", model='"nissan-leaf-40"')
        elif self.model not in CATALOGUE and not self.model.lower().endswith(".toml"):
            text = f"vehicle.model = {shown(self.model)}: not known. {suggest(self.model, CATALOGUE)}"
            yield InputProblem(text, ("vehicle.model",))
        if self.soc_min >= self.soc_max:
            text = f"vehicle.soc_min = {self.soc_min:g}: must be below vehicle.soc_max = {self.soc_max:g}."
            yield InputProblem(text, ("vehicle.soc_min", "vehicle.soc_max"))


class ChargerSection(CheckedSection):
    """The charger at home. Its powers are measured on the grid's side."""

    charge_kw: Annotated[float, Field(gt=0, le=1e6)] = 7.4
    """The highest charging power."""
    discharge_kw: Kw | None = None
    """For `v2g`, the highest discharging power. Unset: `charge_kw`."""
    efficiency: Efficiency = 0.93
    """The efficiency between the grid and the cells, in each direction."""
    taper_from_soc: Annotated[float, Field(ge=0, lt=1)] | None = None
    """For `v2g`, the state of charge above which charging slows.

    The power then falls in a straight line, to a tenth when the battery is full.
    """
    min_kw: Kw = 0.0
    """For `v2g`, the lowest power that the charger can run at.

    In each step it is off, or charges or discharges at this power or more.
    """
    standby_w: Annotated[float, Field(ge=0, le=1e6)] = 0.0
    """For `v2g`, what the charger and the car's electronics draw in each step in which they charge or discharge."""
    extra_cost: Amount | None = None
    """For `v2g`, how much more a two-way charger costs than a one-way one, installed.

    With it, the answer has a payback and an NPV.
    """
    start: Clock | None = None
    """For `ev-life`, the time of day that charging waits for, as long as it can still finish before the next trip.

    Unset: it starts on arrival.
    """

    def problems(self) -> Iterator[InputProblem]:
        for key in ("charge_kw", "discharge_kw"):
            if (most_kw := getattr(self, key)) and self.min_kw > most_kw:
                text = f"charger.min_kw = {self.min_kw:g}: must not be above charger.{key} = {most_kw:g}."
                yield InputProblem(text, ("charger.min_kw", f"charger.{key}"))


class TripSection(FileSection):
    """One trip away from home. Give its energy by one of `energy_kwh`, `distance_km`, `cycle` and `file`."""

    days: Days = "daily"
    """The days on which the trip is made: "daily", "weekdays", "weekends", or a list such as `["mon", "thu"]`."""
    leave: Clock | None = None
    """When the car leaves, such as "08:00".

    `v2g` needs it. Unset, `ev-life` takes 08:00, or the time at which that day's previous trip is back.
    """
    back: Clock | None = None
    """When the car is home again.

    A time that is not later than `leave` is on the next day. Unset: as soon as the driving is done.
    """
    energy_kwh: Amount | None = None
    """The energy that the trip takes out of the battery."""
    distance_km: Amount | None = None
    """The trip's length, which gives its energy at `kwh_per_100km`.

    If `energy_kwh` is given too, this only counts the kilometres.
    """
    kwh_per_100km: Positive | None = None
    """The car's consumption on this trip. Unset: its consumption on the WLTC driving cycle."""
    cycle: Literal["wltc-3b", "udds", "hwfet", "us06"] | None = None
    """A built-in driving cycle, from which the trip's energy is worked out."""
    unit: Literal["km/h", "mph", "m/s"] | None = None
    """The unit of the speed in `file`, if the file does not show it."""
    repeats: Annotated[int, Field(ge=1, le=1000)] = 1
    """How many times in a row the distance, the cycle or the log is driven before the car comes home."""
    soc_at_leave: Fraction | None = None
    """For `v2g`, the lowest state of charge to leave with. Unset: enough to come back at `soc_min`."""

    def problems(self) -> Iterator[InputProblem]:
        given = [key for key in ("energy_kwh", "cycle", "file") if getattr(self, key) is not None]
        if len(given) > 1 or (self.distance_km is not None and given not in ([], ["energy_kwh"])):
            yield InputProblem("keep only one of energy_kwh, distance_km, cycle and file.", ("trips",))
        elif not given and self.distance_km is None:
            yield InputProblem("add energy_kwh, distance_km, cycle or file.", ("trips",))
        if self.back is not None and self.leave is None:
            yield InputProblem('back needs leave, such as leave = "08:00".', ("trips",))


class ExportSection(Section):
    """An export to the grid after each day's last trip, for `ev-life`.

    `v2g` uses it for its baseline `fixed_export`.
    """

    kw: Annotated[float, Field(gt=0, le=1e6)] = 3.7
    """The power that the export takes out of the battery."""
    down_to_soc: Fraction | None = None
    """The state of charge at which the export stops. Unset: `vehicle.soc_min`."""
    days: Days = "daily"
    """The days with an export, written as for a trip."""


class DailyUse(Section):
    """One part of what a second-life battery delivers each day."""

    kw: Positive
    hours: Annotated[float, Field(gt=0, le=24)]


class SecondLifeSection(CheckedSection):
    """The battery's later use as a stationary store, for `ev-life`. It is discharged and refilled once a day."""

    from_soh: Annotated[float, Field(gt=0.1, le=1)] = 0.8
    """The state of health at which the battery leaves the car."""
    daily_use: Annotated[list[DailyUse], Field(min_length=1)] | None = None
    """What it must deliver each day, such as `[{ kw = 3.7, hours = 2 }]`."""
    soc_min: Fraction = 0.0
    """The lowest state of charge. The second life ends when the daily use no longer fits above it."""
    carry_on: bool = False
    """Whether ageing goes on from where the first life ended.

    If false, the cells age as if they were new, which is optimistic.
    """

    def problems(self) -> Iterator[InputProblem]:
        yield from needs("second_life", self, daily_use="[{ kw = 3.7, hours = 2 }]")


class PlanSection(Section):
    """The period that `v2g` plans, and how the plan is made."""

    foresight: Literal["perfect", "day-ahead"] = "perfect"
    """Whether the plan knows all prices in advance, or only those that are already published."""
    start: Date | None = None
    """The local date, or date and time, at which the plan starts.

    Unset: at the first market price, or for a tariff on 6 January 2025.
    """
    days: Annotated[float, Field(gt=0, le=1100)] | None = None
    """The number of days to plan. Unset: up to the last market price, or 28 for a tariff."""
    depth_segments: Annotated[int, Field(ge=1, le=20)] = 6
    """The number of steps in which the price of wear rises with a cycle's depth."""
    wear_weights: Annotated[list[Amount], Field(max_length=20)] = [0.5, 2.0]  # noqa: RUF012
    """Further plans are made with wear priced at these multiples of its cost.

    They show how gain trades against battery life.
    """
    time_limit_s: Positive = 600.0
    """The seconds that all the solving may take together. At the limit you get the best plan so far."""
    max_gap: Fraction | None = None
    """The solver goes on until the planned cost is proven to be within this share of the optimum.

    Unset: it seeks a proof only where that is quick.
    """
    sell_grid_energy: bool = True
    """If false, the car may sell only what it stored from the house's own PV."""
    curtail_pv: bool = True
    """Whether PV is turned down when a negative price makes that pay.

    Either way it is turned down to stay within `grid.export_kw`.
    """


class CarScenario(Document):
    """A car, its routine, and for `v2g` its prices and its house."""

    project: CarProjectSection = CarProjectSection()
    vehicle: VehicleSection = VehicleSection()
    charger: ChargerSection = ChargerSection()
    trips: list[TripSection] = []  # noqa: RUF012
    export: ExportSection | None = None
    second_life: SecondLifeSection | None = None
    prices: PricesSection | None = None
    grid: GridSection = GridSection()
    plan: PlanSection = PlanSection()
    load: LoadSection | None = None
    pv: PvSection | None = None
    weather: WeatherSection | None = None

    def _problems(self) -> Iterator[InputProblem]:
        yield from super()._problems()
        for number, trip in enumerate(self.trips, 1):
            yield from (each.opened_by(f"trips, number {number}: ") for each in trip.problems())
        if self.pv and self.pv.kwp is not None and len(values_of(self.pv.kwp)) != 1:
            yield InputProblem(f"pv.kwp = {shown(self.pv.kwp)}: beside a car it must be one number.", ("pv.kwp",))
