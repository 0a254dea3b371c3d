"""What a controller can expect of the coming steps. It has the past, the step that it is in, and published prices."""

from typing import NamedTuple

from dispatch.ahead.compiled.terms import Plant, Steps
from dispatch.compiled.jit import called

HORIZON_HOURS = 36
_LOAD_HALF_LIFE_HOURS = 6.0
_WEATHER_HALF_LIFE_HOURS = 3.0
"""How soon the present's difference from the usual is taken to fade."""


class Caution(NamedTuple):
    worst: float
    """From 0, for the usual load and weather, to 1, for the worst of the last weeks."""
    more_load: float
    """A share that is added on top."""


USUAL, WARY, FEARED = Caution(0.0, 0.0), Caution(0.5, 0.0), Caution(1.0, 0.25)
"""Energy is planned on the first, ceilings on import on the second, and what is kept in hand on the third."""


@called
def foresee(plant: Plant, steps: Steps, now: int, caution: Caution, outlook: Steps) -> None:
    """Fill `outlook` from the step `now` on."""
    a_day, present = int(plant.steps_per_day), steps[now]
    load_fades = 0.5 ** (24.0 / a_day / _LOAD_HALF_LIFE_HOURS)
    weather_fades = 0.5 ** (24.0 / a_day / _WEATHER_HALF_LIFE_HOURS)
    more_load = present.load - present.usual_load
    more_wind = present.wind - present.usual_wind
    # At dawn a ratio says little, so a twentieth of full sun is added to what it is divided by.
    more_sun = (present.sun - present.usual_sun) / (present.usual_sun + 0.05 * 24.0 / a_day)
    outlook[0] = present
    for ahead in range(1, len(outlook)):
        more_load, more_sun, more_wind = more_load * load_fades, more_sun * weather_fades, more_wind * weather_fades
        outlook[ahead] = steps[now + ahead]
        # What is usual for a step rests on the day before it, which beyond a day from now is still to come.
        step, like = outlook[ahead], steps[now + (ahead - 1) % a_day + 1]
        load = max(like.usual_load + more_load, 0.0)
        sun = like.usual_sun * (1.0 + min(more_sun, 1.0))
        step.load = (load + caution.worst * max(like.high_load - load, 0.0)) * (1.0 + caution.more_load)
        step.sun = sun - caution.worst * max(sun - like.low_sun, 0.0)
        step.wind = max(like.usual_wind + more_wind, 0.0) * (1.0 - caution.worst)
        seen = steps[now + (ahead - 1) % a_day + 1 - a_day]
        step.may_charge, step.out_of_reach = seen.may_charge, seen.out_of_reach
        step.mains_up = plant.import_limit > 0.0
        if ahead >= present.published:
            known = outlook[max(ahead - a_day, 0)]
            step.buy, step.sell = known.buy, known.sell
