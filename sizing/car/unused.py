"""What a car's scenario sets, but a command has no use for. One file may serve both `v2g` and `ev-life`."""

from collections.abc import Iterator, Mapping, Sequence

from sizing.car.house import SITE_ONLY
from sizing.notices import IGNORED_KEY, Notice
from sizing.scenario.car import CarScenario
from sizing.scenario.checks import ignored
from sizing.scenario.values import Section

_OF_A_PLAN = {
    "project": ["discount_rate", "inflation_rate"],
    "charger": ["discharge_kw", "taper_from_soc", "min_kw", "standby_w", "extra_cost"],
}
_OF_A_ROUTINE = {"project": ["cycles_deepen"], "charger": ["start"]}


def _changed(section: Section, keys: Sequence[str]) -> list[str]:
    return [key for key in keys if getattr(section, key) != type(section).model_fields[key].default]


def _unused(
    scenario: CarScenario, sections: Sequence[str], keys: Mapping[str, Sequence[str]], why: str
) -> Iterator[Notice]:
    if given := _changed(scenario, sections):
        yield IGNORED_KEY(f"{', '.join(f'[{name}]' for name in given)}: ignored, because {why}.", given[0])
    for name, those in keys.items():
        section = getattr(scenario, name)
        yield from ignored(name, section, _changed(section, those), why)


def unused_by_v2g(scenario: CarScenario) -> Iterator[Notice]:
    yield from _unused(scenario, ["second_life"], _OF_A_ROUTINE, "only ev-life uses that")
    for name, keys in SITE_ONLY.items():
        if section := getattr(scenario, name):
            yield from ignored(name, section, keys, "only a site uses that, and a car's plan does not")


def unused_by_ev_life(scenario: CarScenario) -> Iterator[Notice]:
    why = "only v2g uses that"
    yield from _unused(scenario, ["prices", "grid", "plan", "load", "pv", "weather"], _OF_A_PLAN, why)
    if any(trip.soc_at_leave is not None for trip in scenario.trips):
        yield IGNORED_KEY(f"trips.soc_at_leave: ignored, because {why}.", "trips.soc_at_leave")
