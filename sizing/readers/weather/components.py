"""Make one consistent sky of a file's GHI, DNI and DHI, and say where they do not agree."""

from dataclasses import replace

import numpy as np
import pandas as pd

from models import pv, sky
from sizing.notices import Code, Notice
from sizing.readers.weather.weather import Weather

COMPONENTS = ("ghi", "dni", "dhi")

IRRADIANCE_DISAGREES = Code(
    "irradiance-disagrees", "A weather file's global, direct and diffuse irradiance do not add up."
)
_MOST_APART = 0.06
"""This share is over a whole file. Sound ones are within 1 or 2 %."""


def with_global(weather: Weather) -> Weather:
    """Give a file with only DNI and DHI their sum as its GHI, where its position is known."""
    data = weather.recording.data
    if "ghi" in data or "dni" not in data or "dhi" not in data:
        return weather
    if weather.latitude_deg is None or weather.longitude_deg is None:
        return weather
    sun = pv.sun_position(weather.sun_times(weather.recording.times), weather.latitude_deg, weather.longitude_deg)
    dni = data["dni"].to_numpy()
    dhi = data["dhi"].to_numpy()
    ghi = np.where(np.isinf(dni), dni, sky.on_the_ground(np.where(np.isinf(dni), 0, dni), sun) + dhi)
    return replace(weather, recording=replace(weather.recording, data=data.assign(ghi=ghi)[["ghi", *data]]))


def whole_sky(name: str, data: pd.DataFrame, sun: pd.DataFrame, warnings: list[Notice]) -> pd.DataFrame:
    """Return `data`, which has ghi and no gaps, with all three components."""
    given = {key: data[key].clip(lower=0).to_numpy() for key in COMPONENTS if key in data}
    whole, replaced = sky.complete(given, sun)
    days = pd.DatetimeIndex(sun.index).normalize()
    advice = "Check the columns' units, the sensors and the file's time zone."
    if replaced.any():
        count = days[replaced].nunique() if not replaced.all() else days.nunique()
        span = f"from {days[replaced][0]:%Y-%m-%d} to {days[replaced][-1]:%Y-%m-%d}"
        text = (
            f"{name}: its irradiances ({', '.join(given).upper()}) cannot all be right on {count:,} of its days, "
            f"{span}. On those days a column that is all zero is worked out from the others. "
            "If there is none, only the "
            f"global irradiance (GHI) is used. {advice}"
        )
        warnings.append(IRRADIANCE_DISAGREES(text, "weather.file"))
    parts = (sky.on_the_ground(whole["dni"], sun) + whole["dhi"]).sum()
    total = whole["ghi"].sum()
    if abs(parts - total) > _MOST_APART * total:
        text = (
            f"{name}: its direct and diffuse irradiance add up to {parts / max(total, 1) * 100:.0f} % of its "
            f"global irradiance (GHI). {advice}"
        )
        warnings.append(IRRADIANCE_DISAGREES(text, "weather.file"))
    return data.assign(**whole)
