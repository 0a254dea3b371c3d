"""A year of the project as the table that plans are made from, with what a controller could expect of each step."""

from functools import reduce
from typing import Any

import numpy as np
from numpy.typing import NDArray

from dispatch.ahead.compiled.terms import STEP, Steps
from dispatch.futures import Futures
from dispatch.system import System
from models.units import DAYS_PER_YEAR, Floats

DAYS_BEFORE = 22
DAYS_AFTER = 14
"""The table reaches so far beyond the year."""
_WEEKS_BACK = (7, 14, 21)


def _mean_of_known(values: list[Floats]) -> Floats:
    count = np.sum(np.isfinite(values), axis=0)
    return np.asarray(np.nansum(values, axis=0) / np.where(count, count, np.nan))


def _add_forecasts(table: Steps, days: NDArray[np.int64], series_days: int) -> None:
    """Forecast each step from the same time on earlier days.

    The series repeat, so their last weeks are the history that a controller has on the project's first day.
    """

    def earlier(values: Floats, lag: Any) -> Floats:
        rows = np.arange(len(days)) - lag
        return np.where((rows >= 0)[:, None], values[np.maximum(rows, 0)], np.nan)

    load, sun, wind = (np.ascontiguousarray(table[name]) for name in ("load", "sun", "wind"))
    # Where the series starts again, its weekdays jump.
    same_weekday = [earlier(load, lag + (days % series_days < lag) * (series_days % 7)) for lag in _WEEKS_BACK]
    weekly, suns = _mean_of_known(same_weekday), [earlier(sun, lag) for lag in range(1, 8)]
    table["usual_load"] = np.where(np.isnan(weekly), earlier(load, 1), weekly)
    table["high_load"] = reduce(np.fmax, [*same_weekday, *(earlier(load, lag) for lag in range(1, 7))])
    table["usual_sun"], table["low_sun"] = _mean_of_known(suns), reduce(np.fmin, suns)
    table["usual_wind"] = _mean_of_known([earlier(wind, lag) for lag in range(1, 8)])


def steps_of_year(system: System, futures: Futures | None, future: int, year: int) -> Steps:
    a_day, hours, grid, battery = system.steps_per_day, system.step_hours, system.grid, system.battery
    days = np.arange(year * DAYS_PER_YEAR - DAYS_BEFORE, (year + 1) * DAYS_PER_YEAR + DAYS_AFTER)
    lived = np.clip(days, 0, len(system.pv_health_by_day) - 1)

    def on(series: NDArray[Any], which: NDArray[Any] = days) -> NDArray[Any]:
        return np.asarray(series.reshape(-1, a_day).take(which, axis=0, mode="wrap"))

    load_kw = on(system.load_kw) * system.load_growth_by_day[lived, None]
    weather, mains_up = days, on(system.mains_up)
    if futures:
        noise = futures.noise[futures.noise_from[future, lived, None] + np.arange(a_day)]
        is_history = days < 0
        load_kw = load_kw * np.where(is_history[:, None], 1.0, futures.load_factor[future, lived, None] * noise)
        weather = np.where(is_history, days, futures.weather_day[future, lived])
        mains_up = ~futures.down[future, lived] if len(futures.down) else mains_up
    table, temperature_c = np.zeros((len(days), a_day), STEP), on(system.battery_temperature_c, weather)
    table["load"], table["wind"] = load_kw * hours, on(system.turbine_kw, weather) * hours
    table["sun"] = on(system.pv_kw_per_kwp, weather) * system.pv_health_by_day[lived, None] * hours
    table["may_charge"] = battery.may_charge(temperature_c)
    table["out_of_reach"] = 1 - battery.usable_share(temperature_c)
    table["may_run"] = True if system.quiet is None else ~on(system.quiet)
    table["mains_up"] = mains_up
    table["begins_day"][:, 0] = True
    table["published"] = table.size
    if grid:
        table["buy"], table["sell"] = on(grid.tariff.buy_per_kwh), on(grid.tariff.sell_per_kwh)
        table["bucket"] = on(grid.tariff.bucket)
        if grid.published_steps is not None:
            table["published"] = on(grid.published_steps)
    if system.foresight == "predictive":
        _add_forecasts(table, days, len(system.load_kw) // a_day)
    return table.ravel()
