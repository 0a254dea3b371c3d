"""Which keys of a car's scenario need or exclude each other."""

from collections.abc import Iterator

from models.vehicle.catalogue import CATALOGUE
from sizing.errors import suggest
from sizing.scenario import checks
from sizing.scenario.car import CarScenario
from sizing.scenario.messages import Problem, shown
from sizing.scenario.values import values_of


def _trips(scenario: CarScenario) -> Iterator[Problem]:
    for number, trip in enumerate(scenario.trips, 1):
        given = [key for key in ("energy_kwh", "cycle", "file") if getattr(trip, key) is not None]
        if len(given) > 1 or (trip.distance_km is not None and given not in ([], ["energy_kwh"])):
            yield Problem(
                f"trips, number {number}: keep only one of energy_kwh, distance_km, cycle and file.", ("trips",)
            )
        elif not given and trip.distance_km is None:
            yield Problem(f"trips, number {number}: add energy_kwh, distance_km, cycle or file.", ("trips",))
        if trip.back is not None and trip.leave is None:
            yield Problem(f'trips, number {number}: back needs leave, such as leave = "08:00".', ("trips",))


def problems(scenario: CarScenario) -> Iterator[Problem]:
    car = scenario.vehicle
    if car.model is None:
        yield from checks.needs(scenario, "vehicle", "battery_kwh = 40", 'model = "nissan-leaf-40"')
    elif car.model not in CATALOGUE and not car.model.lower().endswith(".toml"):
        yield Problem(
            f"vehicle.model = {shown(car.model)}: not known. {suggest(car.model, CATALOGUE)}", ("vehicle.model",)
        )
    if car.soc_min >= car.soc_max:
        text = f"vehicle.soc_min = {car.soc_min:g}: must be below vehicle.soc_max = {car.soc_max:g}."
        yield Problem(text, ("vehicle.soc_min", "vehicle.soc_max"))
    yield from _trips(scenario)
    yield from checks.needs(scenario, "second_life", "daily_use = [{ kw = 3.7, hours = 2 }]")
    yield from checks.needs(scenario, "prices", 'file = "prices.csv"', "tariff = [{ per_kwh = 0.2 }]")
    if scenario.pv and scenario.pv.kwp is not None and len(values_of(scenario.pv.kwp)) > 1:
        yield Problem(f"pv.kwp = {shown(scenario.pv.kwp)}: beside a car it must be one number.", ("pv.kwp",))
    yield from checks.of_the_house(scenario)
