"""The table of steps that plans are made from, and the forecast that a controller makes of it.

The forecast is a seasonal average with a decaying correction. Each step is expected to be like the same time on earlier
days, plus the present's deviation from that, which fades exponentially. It uses nothing but the past, the present step
and the prices that have been published.
"""

from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatch.futures import Futures
from dispatch.jit.overloads import called
from dispatch.mpc.model import STEP, Plant, Steps
from dispatch.system import System
from models.units import DAYS_PER_YEAR, Floats

HORIZON_HOURS = 36
"""The prediction horizon."""
REPLAN_HOURS = 6
"""The longest time between two plans."""
DAYS_BEFORE = 22
DAYS_AFTER = 14
"""The table reaches so far before the year, for the history, and so far after it, for the horizon."""

_SAME_WEEKDAY_LAGS = (7, 14, 21)
_LOAD_HALF_LIFE_HOURS = 6.0
"""The load's present deviation from the usual is taken to halve in this time. The value is fitted."""
_WEATHER_HALF_LIFE_HOURS = 3.0
"""The same for the sun and the wind. The value is assumed."""


class Pessimism(NamedTuple):
    """The degree to which a forecast errs on the safe side."""

    towards_worst: float
    """It runs from 0, for the usual load and weather, to 1, for the worst.

    The worst is the highest load at that time in the last week and on the same weekday of the last three, the least sun
    at that time in the last week, and no wind.
    """
    extra_load: float
    """This share of the load is added on top."""


EXPECTED = Pessimism(0.0, 0.0)
"""Energy is planned on this forecast, unless there are demand charges."""
CAUTIOUS = Pessimism(0.5, 0.0)
"""With demand charges, energy and the limits on import are planned on this forecast. The 0.5 is fitted."""
WORST_CASE = Pessimism(1.0, 0.25)
"""The least energy to keep is worked out on this forecast.

The 0.25 is fitted. docs/validation.md says which sites the fitted values were chosen on.
"""


def steps_of_year(system: System, futures: Futures | None, future: int, year: int) -> Steps:
    """Make the table of steps for one year of the project, in one of the Monte Carlo futures if there are any."""
    steps_per_day = system.steps_per_day
    hours = system.step_hours
    days = np.arange(year * DAYS_PER_YEAR - DAYS_BEFORE, (year + 1) * DAYS_PER_YEAR + DAYS_AFTER)
    project_days = np.clip(days, 0, len(system.pv_health_by_day) - 1)

    def by_day(series: NDArray[Any], which: NDArray[Any] = days) -> NDArray[Any]:
        return np.asarray(series.reshape(-1, steps_per_day).take(which, axis=0, mode="wrap"))

    load_kw = by_day(system.load_kw) * system.load_growth_by_day[project_days, None]
    weather_days = days
    mains_up = by_day(system.mains_up)
    if futures:
        noise = futures.noise[futures.noise_from[future, project_days, None] + np.arange(steps_per_day)]
        is_history = days < 0
        load_kw = load_kw * np.where(is_history[:, None], 1.0, futures.load_factor[future, project_days, None] * noise)
        weather_days = np.where(is_history, days, futures.weather_day[future, project_days])
        if len(futures.down):
            mains_up = ~futures.down[future, project_days]
    temperature_c = by_day(system.battery_temperature_c, weather_days)

    table = np.zeros((len(days), steps_per_day), STEP)
    table["load"] = load_kw * hours
    table["sun"] = by_day(system.pv_kw_per_kwp, weather_days) * system.pv_health_by_day[project_days, None] * hours
    table["wind"] = by_day(system.turbine_kw, weather_days) * hours
    table["may_charge"] = system.battery.may_charge(temperature_c)
    table["locked_share"] = 1 - system.battery.usable_share(temperature_c)
    table["may_run"] = True if system.quiet is None else ~by_day(system.quiet)
    table["mains_up"] = mains_up
    table["begins_day"][:, 0] = True
    table["published"] = table.size
    if system.dc_share is not None:
        table["dc_share"] = by_day(system.dc_share)
    if system.metered:
        table["metered_pv"] = by_day(system.metered.output_kw) * hours
    if grid := system.grid:
        table["buy"] = by_day(grid.tariff.buy_per_kwh)
        table["sell"] = by_day(grid.tariff.sell_per_kwh) * (
            1.0 if grid.tariff.net_metering else grid.tariff.sell_drift(year)
        )
        table["bucket"] = by_day(grid.tariff.bucket)
        if grid.published_steps is not None:
            table["published"] = by_day(grid.published_steps)
    if system.foresight == "predictive":
        _add_history(table, days, len(system.load_kw) // steps_per_day)
    return table.ravel()


def _mean_of_known(values: list[Floats]) -> Floats:
    count = np.sum(np.isfinite(values), axis=0)
    return np.asarray(np.nansum(values, axis=0) / np.where(count, count, np.nan))


def _add_history(table: Steps, days: NDArray[np.int64], series_days: int) -> None:
    """Give each step the mean and the worst of the same time on earlier days.

    The series repeat, so their last weeks are the history that a controller has on the project's first day.
    """

    def earlier(values: Floats, lag_days: Any) -> Floats:
        rows = np.arange(len(days)) - lag_days
        return np.where((rows >= 0)[:, None], values[np.maximum(rows, 0)], np.nan)

    load = np.ascontiguousarray(table["load"])
    same_weekday = []
    for lag in _SAME_WEEKDAY_LAGS:
        # A series of 365 days is 52 weeks and a day. So where the lag reaches back over its start, the same weekday
        # lies one day further back.
        jump = np.where(days % series_days < lag, series_days % 7, 0)
        same_weekday.append(earlier(load, lag + jump))
    weekly_mean = _mean_of_known(same_weekday)
    table["usual_load"] = np.where(np.isnan(weekly_mean), earlier(load, 1), weekly_mean)
    table["high_load"] = reduce(np.fmax, [*same_weekday, *(earlier(load, lag) for lag in range(1, 7))])

    sun = np.ascontiguousarray(table["sun"])
    last_week_of_sun = [earlier(sun, lag) for lag in range(1, 8)]
    table["usual_sun"] = _mean_of_known(last_week_of_sun)
    table["low_sun"] = reduce(np.fmin, last_week_of_sun)

    if table["metered_pv"].any():
        metered_pv = np.ascontiguousarray(table["metered_pv"])
        last_week_of_panels = [earlier(metered_pv, lag) for lag in range(1, 8)]
        table["usual_metered_pv"] = _mean_of_known(last_week_of_panels)
        table["low_metered_pv"] = reduce(np.fmin, last_week_of_panels)

    wind = np.ascontiguousarray(table["wind"])
    table["usual_wind"] = _mean_of_known([earlier(wind, lag) for lag in range(1, 8)])


@called
def make_forecast(plant: Plant, steps: Steps, now: int, pessimism: Pessimism, forecast: Steps) -> None:
    """Fill `forecast` with the step `now` as it is, and with the following ones as they are expected to be."""
    steps_per_day = int(plant.parameters.steps_per_day)
    load_decay = 0.5 ** (24.0 / steps_per_day / _LOAD_HALF_LIFE_HOURS)
    weather_decay = 0.5 ** (24.0 / steps_per_day / _WEATHER_HALF_LIFE_HOURS)

    present = steps[now]
    load_deviation = present.load - present.usual_load
    wind_deviation = present.wind - present.usual_wind
    # The sun's deviation is a ratio. At dawn that says little, so a twentieth of full sun is added to the divisor.
    sun_deviation = (present.sun - present.usual_sun) / (present.usual_sun + 0.05 * 24.0 / steps_per_day)

    metered_deviation = 0.0
    if present.usual_metered_pv > 0.0:
        metered_deviation = min(present.metered_pv / present.usual_metered_pv - 1.0, 1.0)
    forecast[0] = present
    for ahead in range(1, len(forecast)):
        load_deviation *= load_decay
        sun_deviation *= weather_decay
        wind_deviation *= weather_decay
        metered_deviation *= weather_decay
        # The calendar is known in advance. Every field that is not is overwritten below.
        forecast[ahead] = steps[now + ahead]
        step = forecast[ahead]

        # A step's statistics rest on the day before it, so those beyond a day from now are not known yet.
        within_a_day = now + (ahead - 1) % steps_per_day + 1
        history = steps[within_a_day]
        load = max(history.usual_load + load_deviation, 0.0)
        sun = history.usual_sun * (1.0 + min(sun_deviation, 1.0))
        step.load = (load + pessimism.towards_worst * max(history.high_load - load, 0.0)) * (1.0 + pessimism.extra_load)
        step.sun = sun - pessimism.towards_worst * max(sun - history.low_sun, 0.0)
        metered_pv = history.usual_metered_pv * (1.0 + metered_deviation)
        step.metered_pv = metered_pv - pessimism.towards_worst * max(metered_pv - history.low_metered_pv, 0.0)
        step.wind = max(history.usual_wind + wind_deviation, 0.0) * (1.0 - pessimism.towards_worst)

        # The cold is expected to be as on the last day, and no outage is foreseen.
        yesterday = steps[within_a_day - steps_per_day]
        step.may_charge = yesterday.may_charge
        step.locked_share = yesterday.locked_share
        step.mains_up = plant.parameters.import_limit_kwh > 0.0

        if ahead >= present.published:
            day_before = forecast[max(ahead - steps_per_day, 0)]
            step.buy = day_before.buy
            step.sell = day_before.sell
