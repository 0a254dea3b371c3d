"""Monte Carlo futures of the weather, the load and the outages.

Each is a recipe for every day, so no long series is held.
"""

from dataclasses import dataclass, replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from dispatch.system import System
from models.equipment import draw_outages
from models.units import DAYS_PER_YEAR, Flags, Floats

_NOISE_STEPS = 1 << 16
_MOST_SIGMAS = 3.0
_NO_OUTAGES = np.zeros((0, 0, 0), dtype=bool)


class Futures(NamedTuple):
    """A batch of futures. The first three arrays have a row for each future and a column for each day."""

    weather_day: NDArray[np.int32]
    """The day of the system's series that gives the sun, the wind and the temperature. The load keeps its own."""
    load_factor: Floats
    noise_from: NDArray[np.int32]
    """The place in `noise` at which the day begins."""
    noise: Floats
    """These are factors on the load, step by step."""
    down: Flags = _NO_OUTAGES
    """By future, day and step, whether the mains is down. With no rows, the system's own outages apply."""

    def taken(self, rows: NDArray[np.intp]) -> "Futures":
        """Return these futures, in this order. One may come several times."""
        by_day: list[Any] = [each.T.take(rows, axis=1).T for each in self[:3]]  # A day's values stay side by side.
        return Futures._make([*by_day, self.noise, self.down[rows] if len(self.down) else self.down])


@dataclass(frozen=True)
class Uncertainty:
    """The settings by which futures are drawn. Each noise is the standard deviation of a factor whose mean is 1."""

    weather_years: int
    block_days: int
    season_days: int
    daily_load_noise: float
    hourly_load_noise: float
    load_growth_per_year: float
    load_growth_noise: float


def factors(rng: np.random.Generator, noise: float, size: int | tuple[int, ...]) -> Floats:
    """Draw log-normal factors.

    They are cut off at three deviations, so that one freak hour does not decide every life.
    """
    return np.asarray(np.exp(noise * np.clip(rng.standard_normal(size), -_MOST_SIGMAS, _MOST_SIGMAS) - noise**2 / 2))


@cache
def _hourly_noise(noise: float, steps_per_day: int) -> Floats:
    """Draw the factors on the hourly load.

    They are the same for every seed, which only chooses where each day reads them.
    """
    hourly = factors(np.random.default_rng(0), noise, _NOISE_STEPS)
    return np.asarray((hourly / hourly.mean()).repeat(max(steps_per_day // 24, 1)))


def _weather_days(rng: np.random.Generator, uncertainty: Uncertainty, count: int, days: int) -> NDArray[np.int64]:
    """Draw the day whose weather each day has: by shuffling whole years, or with only one by a block bootstrap."""
    day = np.arange(days)
    years = uncertainty.weather_years
    if years > 1:  # Every real year comes once, in a random order, before any comes again.
        rounds = np.tile(np.arange(years), (count, days // (years * DAYS_PER_YEAR) + 1, 1))
        order = rng.permuted(rounds, axis=2).reshape(count, -1)
        return np.asarray(order[:, day // DAYS_PER_YEAR] * DAYS_PER_YEAR + day % DAYS_PER_YEAR)
    shifts = rng.integers(
        -uncertainty.season_days, uncertainty.season_days + 1, (count, days // uncertainty.block_days + 1)
    )
    return np.asarray((day + shifts[:, day // uncertainty.block_days]) % DAYS_PER_YEAR)


def draw(system: System, uncertainty: Uncertainty, rng: np.random.Generator, count: int) -> Futures:
    """Draw `count` futures of a system."""
    days = len(system.pv_health_by_day)
    steps_per_hour = max(system.steps_per_day // 24, 1)
    growth = (
        1
        + uncertainty.load_growth_per_year
        + uncertainty.load_growth_noise * np.clip(rng.standard_normal((count, 1)), -3, 3)
    )
    by_year = growth ** np.arange(days // DAYS_PER_YEAR + 1)
    by_day = (
        _weather_days(rng, uncertainty, count, days).astype(np.int32),
        factors(rng, uncertainty.daily_load_noise, (count, days)) * by_year.repeat(DAYS_PER_YEAR, axis=1)[:, :days],
        rng.integers(_NOISE_STEPS - 24, size=(count, days), dtype=np.int32) * np.int32(steps_per_hour),
    )
    # The kernel reads all futures' values for one day together, so those lie side by side.
    weather_day, load_factor, noise_from = (np.asfortranarray(each) for each in by_day)
    noise = _hourly_noise(uncertainty.hourly_load_noise, system.steps_per_day)
    down = _NO_OUTAGES
    if system.grid and (rate := system.grid.outage_rate):
        drawn = [draw_outages(rate, days * system.steps_per_day, system.step_hours, rng) for _ in range(count)]
        down = np.array(drawn).reshape(count, days, system.steps_per_day)
    return Futures(weather_day, load_factor, noise_from, noise, down)


def ample_generator_kw(system: System, futures: Futures) -> Floats:
    """Return, for each future, a generator that leaves nothing unserved, as it carries any step's load by itself."""
    may_be_silent = system.quiet is not None and system.quiet.any()
    needs_a_charger = system.dc_share is not None
    if may_be_silent or needs_a_charger or min(system.pv_kw_per_kwp.min(), system.turbine_kw.min()) < 0:
        return np.full(len(futures.load_factor), np.inf)
    daily_peak_kw = system.grown_load_kw.reshape(system.days, -1).max(axis=1)
    peak_kw = (futures.load_factor[:, : system.days] * daily_peak_kw).max(axis=1) * futures.noise.max()
    return np.asarray(peak_kw / system.generator.output_per_rated_kw)


def written_out(system: System, futures: Futures, row: int) -> System:
    """Return one future as an ordinary system, whose series span its whole life."""
    steps_per_day = system.steps_per_day

    def by_day(series: NDArray[Any], days: NDArray[np.integer]) -> NDArray[Any]:
        return np.asarray(series.reshape(-1, steps_per_day).take(days, axis=0, mode="wrap"))

    noise = futures.noise[futures.noise_from[row][:, None] + np.arange(steps_per_day)]
    days = np.arange(len(noise))
    grid = system.grid
    load_kw = by_day(system.load_kw, days) * futures.load_factor[row][:, None] * noise
    pv, turbine, temperature = (
        by_day(series, futures.weather_day[row]).ravel()
        for series in (system.pv_kw_per_kwp, system.turbine_kw, system.battery_temperature_c)
    )
    if grid and len(futures.down):
        grid = replace(grid, down=futures.down[row].ravel())
    return replace(
        system,
        load_kw=load_kw.ravel(),
        pv_kw_per_kwp=pv,
        turbine_kw=turbine,
        battery_temperature_c=temperature,
        quiet=None if system.quiet is None else by_day(system.quiet, days).ravel(),
        grid=grid,
    )
