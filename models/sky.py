"""Complete the three components of sunlight, in W/m2: GHI = DNI x cos(zenith) + DHI.

`sun` is pvlib's solar position, with a row for each value.
"""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from models.units import Flags, Floats

Sky = dict[str, Floats]
"""Its keys are "ghi", "dni" and "dhi"."""

# A day's components are at odds if they miss its GHI by this share, and by this much on average over the day.
_AT_ODDS_SHARE = 0.2
_AT_ODDS_W_PER_M2 = 12.0
_DEAD_SHARE = 0.02
"""This is a share of a day's light. No sky has less diffuse light than this."""


def on_the_ground(dni: Floats, sun: pd.DataFrame) -> Floats:
    """Return the direct irradiance on a horizontal plane."""
    return np.asarray(dni * np.maximum(np.cos(np.radians(sun["apparent_zenith"].to_numpy())), 0))


def _from_global(ghi: Floats, sun: pd.DataFrame) -> Sky:
    """Split the global irradiance by the Erbs model."""
    from pvlib import irradiance

    split = irradiance.erbs(ghi, sun["apparent_zenith"].to_numpy(), pd.DatetimeIndex(sun.index).day_of_year.to_numpy())
    return {"ghi": ghi, "dni": np.asarray(split["dni"]), "dhi": np.asarray(split["dhi"])}


def _from_direct(ghi: Floats, dni: Floats, sun: pd.DataFrame) -> Sky:
    return {"ghi": ghi, "dni": dni, "dhi": np.maximum(ghi - on_the_ground(dni, sun), 0)}


def _from_diffuse(ghi: Floats, dhi: Floats, sun: pd.DataFrame) -> Sky:
    """Work out the DNI from the GHI and the DHI.

    Under a low sun a small error makes a huge DNI. What a clear sky could not give counts as diffuse.
    """
    from pvlib import clearsky, irradiance

    clear = clearsky.simplified_solis(sun["apparent_elevation"].to_numpy(), aod700=0.02)["dni"]
    series = (pd.Series(values) for values in (ghi, dhi, sun["apparent_zenith"].to_numpy(), clear))
    dni = irradiance.dni(*series).fillna(0).to_numpy()
    return _from_direct(ghi, np.minimum(dni, irradiance.get_extra_radiation(1)), sun)


def _days(sun: pd.DataFrame) -> NDArray[np.intp]:
    """Return each row's day, counted from one lowest sun to the next."""
    times = pd.DatetimeIndex(sun.index)
    seconds = times.as_unit("s").astype("int64").to_numpy()
    midnight = seconds[sun["apparent_zenith"].to_numpy()[: 24 * 12].argmax()]
    return np.asarray(pd.factorize((seconds - midnight) // 86400)[0])


def complete(given: Sky, sun: pd.DataFrame) -> tuple[Sky, Flags]:
    """Return all three from GHI and any others, and the rows on whose day some given values were replaced.

    A component that is zero all day is a dead sensor. Where none is dead and they still disagree, GHI is trusted.
    """
    ghi = given["ghi"]
    if len(given) == 1:
        return _from_global(ghi, sun), np.zeros(len(ghi), dtype=bool)
    days = _days(sun)

    def daily(values: Floats) -> Floats:
        return np.asarray((np.bincount(days, values) / np.bincount(days))[days])

    dni = given.get("dni", np.zeros_like(ghi))
    dhi = given.get("dhi", np.zeros_like(ghi))
    light = daily(ghi)
    beam = daily(on_the_ground(dni, sun))
    diffuse = daily(dhi)
    dead = _DEAD_SHARE * np.maximum(light, beam + diffuse)
    allowed = np.maximum(_AT_ODDS_SHARE * light, _AT_ODDS_W_PER_M2)
    has_dni = np.full(len(ghi), dni.any()) & (beam - light <= allowed)
    has_dhi = (diffuse >= dead) & (diffuse - light <= allowed) & ("dhi" in given)
    if len(given) == 2:
        first = _from_direct(ghi, dni, sun) if "dni" in given else _from_diffuse(ghi, dhi, sun)
        wrong = ~(has_dni | has_dhi) & (light > 1)
    else:
        first = given
        wrong = (np.abs(beam + diffuse - light) > allowed) | ((beam + diffuse < dead) & (light > 1))
    if not wrong.any():
        return first, wrong
    cases = [
        (~wrong, first),
        ((light < dead) & (len(given) == 3), {"ghi": on_the_ground(dni, sun) + dhi, "dni": dni, "dhi": dhi}),
        (has_dhi & (beam < dead), _from_diffuse(ghi, dhi, sun)),
        (has_dni & (beam >= dead) & (diffuse < dead), _from_direct(ghi, dni, sun)),
    ]
    estimate = _from_global(ghi, sun)
    conditions = [rows for rows, _ in cases]
    return {key: np.select(conditions, [each[key] for _, each in cases], estimate[key]) for key in estimate}, wrong
