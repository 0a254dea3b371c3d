"""Fit the calibrated law to check-ups, starting from a prior.

Drawn together are the law's five numbers and the readings' noise. Each draw is a curve of SOH, which strays from its
law as the readings do and may go on at another pace. Bands are quantiles of those curves, and the law that is handed
on is the one nearest to their median.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from models.ageing import calibrated
from models.ageing.calibrated import Calibrated, losses
from models.ageing.checkups import NEW_DAYS, Checkups, knee, step_of, thinned
from models.ageing.priors import Prior
from models.ageing.sampling import DRAWS, posterior
from models.ageing.spread import ENDS
from models.elementwise import Value
from models.units import DAYS_PER_YEAR, Floats

LONGEST_YEARS = 300
_AGES = np.geomspace(1, LONGEST_YEARS * DAYS_PER_YEAR, 300)
_USUAL_NOISE = 0.004
_NOISE_SCATTER = 0.9
_LEAST_NOISE = 5e-4
_MOST_NOISE = 0.06
_NAMEPLATE_SCATTER = 0.015
_LOWEST = np.array([-40, calibrated.LEAST_EXPONENT, -40, calibrated.LEAST_EXPONENT, calibrated.LEAST_OFFSET])
_HIGHEST = np.array([13, calibrated.MOST_EXPONENT, 13, calibrated.MOST_EXPONENT, calibrated.MOST_OFFSET])


class Curve(NamedTuple):
    """The fitted SOH at some ages, with its band."""

    soh: Floats
    low: Floats
    high: Floats
    """With `low`, the band that should hold eight readings in ten."""


class FittedReadings(NamedTuple):
    """The readings that go into the fit."""

    days: Floats
    soh: Floats
    new_soh: float | None
    """The reading of the new battery, which is not among the others."""
    step: float
    merged: float
    """Each is the mean of this many of the file's readings."""


def _long_tailed(normal: Floats) -> Floats:
    """Give normal draws a long upper tail.

    Now and then a battery is faulty, and its readings must not be put down to noise.
    """
    return np.asarray(normal + 0.5 * np.maximum(normal - 1.5, 0) ** 2)


def _law_of(base: Calibrated, numbers: Value) -> Calibrated:
    """Build a law from its five numbers. `numbers` are in the order of `_LOWEST`, with the losses as logarithms."""
    calendar, time_exponent, cycling, cycle_exponent, offset = numbers
    return base._replace(
        calendar_loss=np.exp(calendar),
        time_exponent=time_exponent,
        cycling_loss=np.exp(cycling),
        cycle_exponent=cycle_exponent,
        soh_offset=offset,
    )


def _soh(law: Calibrated, checkups: Checkups, days: Floats) -> Floats:
    """Return the law's SOH at these ages. It is not cut off at 1, since a reading is not."""
    calendar, cycling = losses(law, *checkups.exposure(law, days))
    return np.asarray(1 + law.soh_offset - calendar - cycling)


def _life_days(soh: Floats, end_of_life_soh: float) -> float:
    return float(np.interp(-end_of_life_soh, -np.minimum.accumulate(soh), _AGES))


def _readings(checkups: Checkups) -> FittedReadings:
    read = np.isfinite(checkups.soh)
    new = read & (checkups.days <= NEW_DAYS)
    later = read & (checkups.days > NEW_DAYS)
    step = step_of(checkups.soh[read])
    days, soh, merged = thinned(checkups.days[later], checkups.soh[later], step > 0)
    return FittedReadings(days, soh, float(checkups.soh[new].mean()) if new.any() else None, step, merged)


def _after_a_knee(prior: Prior, years: float, thousand_efc: float) -> Prior:
    """Free one term to bend down, from the same loss at the last reading: that of cycles, if they count."""
    law = prior.law
    calendar, cycling = losses(law, years, thousand_efc)
    if cycling > 0.1 * calendar:
        law = law._replace(cycling_loss=cycling / thousand_efc**3, cycle_exponent=3.0)
        return prior._replace(law=law, cycling_scatter=1.5, calendar_scatter=1.0, cycle_exponent_scatter=0.8, drift=0.5)
    law = law._replace(calendar_loss=calendar / years**1.5, time_exponent=1.5)
    return prior._replace(law=law, calendar_scatter=1.5, time_exponent_scatter=0.6, drift=0.5)


class Fit:
    """A Bayesian fit of the calibrated law to one battery's check-ups.

    `law` is the fitted model, with the range of its life. The same check-ups always give the same fit.
    """

    def __init__(self, checkups: Checkups, prior: Prior) -> None:
        self._checkups = checkups
        readings = _readings(checkups)
        self._readings = readings
        years, thousand_efc = checkups.exposure(prior.law, readings.days)
        bend = knee(prior.law.calendar_loss * years + prior.law.cycling_loss * thousand_efc, readings.soh)
        self.knee_days = None if bend is None else float(readings.days[bend])
        self._prior = prior if bend is None else _after_a_knee(prior, years[-1], thousand_efc[-1])
        self._draw(np.random.default_rng(0))

        end = prior.law.end_of_life_soh
        curves = self._curves(_AGES)
        lives = [_life_days(each, end) for each in curves]
        law = self._nearest_law(float(np.median(lives)))
        life = _life_days(_soh(law, checkups, _AGES), end)
        low, high = np.quantile(lives, ENDS) / life
        self.life_years = life / DAYS_PER_YEAR
        self.law = law._replace(
            life_factor_low=round(float(np.clip(low, 1e-3, 1)), 4),
            life_factor_high=round(float(np.clip(high, 1, 1e3)), 4),
        )

    def _unpack(self, draws: Floats) -> tuple[Floats, Floats, Floats]:
        """Return as columns the law's numbers, the noise, and the first reading's error in standard deviations."""
        prior = self._prior
        law = self._prior.law
        readings = self._readings
        u = draws.T[:, :, None]
        noise = np.minimum(_USUAL_NOISE * np.exp(_NOISE_SCATTER * u[5]), _MOST_NOISE)
        noise = np.hypot(noise, max(readings.step / 12**0.5, _LEAST_NOISE))
        # Most batteries settle by next to nothing, and a few gain several per cent.
        settling = 0.002 * np.sinh(np.where(u[4] > 0, 1.8, 1.2) * u[4])
        if readings.new_soh is not None:
            settling = settling + readings.new_soh - 1 + noise * u[6]
        elif not self._checkups.relative:
            settling = settling + _NAMEPLATE_SCATTER * u[6]
        numbers = [
            np.log(law.calendar_loss) + prior.calendar_scatter * _long_tailed(u[0]),
            law.time_exponent + prior.time_exponent_scatter * u[1],
            np.log(law.cycling_loss) + prior.cycling_scatter * _long_tailed(u[2]),
            law.cycle_exponent + prior.cycle_exponent_scatter * u[3],
            settling,
        ]
        return np.clip(numbers, _LOWEST[:, None, None], _HIGHEST[:, None, None]), noise, u[6]

    def _misses(self, draws: Floats) -> tuple[Floats, Floats, Floats]:
        """Return the readings less each draw's law, its noise, and the SOH that a reading of 1 stands for."""
        numbers, noise, first_error = self._unpack(draws)
        soh = _soh(_law_of(self._prior.law, numbers), self._checkups, self._readings.days)
        scale = np.ones_like(noise)
        if self._checkups.relative:
            scale = (
                np.maximum(soh[:, :1] + first_error * noise / self._readings.merged**0.5, 0.05) / self._readings.soh[0]
            )
        return self._readings.soh - soh / scale, noise, scale

    def _draw(self, rng: np.random.Generator) -> None:
        readings = self._readings
        # A relative first reading has gone into the scale.
        used = slice(int(self._checkups.relative), None)
        lost = max((readings.new_soh or 1.0) - readings.soh.min(), np.ptp(readings.soh), 0.01)
        walked = self._prior.wander**2 * lost * readings.days[used] / readings.days[-1]
        variances, axes = np.linalg.eigh(np.minimum.outer(walked, walked))

        def log_likelihood(draws: Floats) -> Floats:
            misses, noise, _ = self._misses(draws)
            total = variances + noise**2 / readings.merged
            return np.asarray(-0.5 * ((misses[:, used] @ axes) ** 2 / total + np.log(total)).sum(axis=1))

        draws = posterior(log_likelihood, 7, rng)
        self._numbers = self._unpack(draws)[0]
        misses, self._noise, scale = self._misses(draws)
        self.scale = float(np.median(scale))
        """The SOH that a reading of 1 stands for."""
        self.noise = float(np.median(self._noise))
        """The scatter of a reading."""
        # Where the walk stands at the last reading, given the misses.
        gains = (walked @ axes) / (variances + self._noise**2 / readings.merged)
        doubt = np.sqrt(np.maximum(self._prior.wander**2 * lost - gains @ (walked @ axes), 0))
        self._strayed = ((gains * (misses[:, used] @ axes)).sum(axis=1) + doubt * rng.standard_normal(DRAWS))[:, None]
        self._pace = np.exp(self._prior.drift * rng.standard_normal((DRAWS, 1)))
        self._error = self._noise * rng.standard_normal((DRAWS, 1))

    def _curves(self, days: Floats) -> Floats:
        """Return a row of SOH for each draw."""
        last = self._readings.days[-1]
        soh = _soh(_law_of(self._prior.law, self._numbers), self._checkups, np.append(days, last))
        to_come = np.maximum(soh[:, -1:] - soh[:, :-1], 0)
        return np.asarray(soh[:, :-1] + self._strayed * np.minimum(days / last, 1) - (self._pace - 1) * to_come)

    def _nearest_law(self, life_days: float) -> Calibrated:
        """Return the law that is nearest to the draws' own numbers, among those that follow the median curve."""
        first, last = self._readings.days[[0, -1]]
        days = np.append(np.linspace(first, last, 15), np.geomspace(last, max(life_days, 1.1 * last), 15))
        wanted = np.median(self._curves(days), axis=0)
        numbers = self._numbers[:, :, 0]
        middle = np.median(numbers, axis=1)
        scatter = numbers.std(axis=1) + 1e-4

        def misses(tried: Floats) -> Floats:
            off_curve = _soh(_law_of(self._prior.law, tried), self._checkups, days) - wanted
            return np.append(off_curve / 0.003, (tried - middle) / scatter)

        found = least_squares(misses, middle, bounds=(_LOWEST, _HIGHEST), x_scale=scatter).x
        return Calibrated(*(float(f"{each:.5g}") for each in _law_of(self._prior.law, found)))

    def at(self, days: Floats) -> Curve:
        """Return the fitted SOH and its band at these ages."""
        soh = _soh(self.law, self._checkups, days)
        # The band is smooth, so a long log needs it only at some ages.
        some = np.unique(days) if len(days) <= len(_AGES) else np.quantile(days, np.linspace(0, 1, len(_AGES)))
        low, high = (np.interp(days, some, each) for each in np.quantile(self._curves(some) + self._error, ENDS, 0))
        curve = np.maximum([soh, np.minimum(low, soh), np.maximum(high, soh)], 0)
        if self._readings.new_soh is not None:
            curve[:, days <= NEW_DAYS] = self._readings.new_soh
        return Curve(*curve)
