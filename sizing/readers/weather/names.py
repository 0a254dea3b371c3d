"""Tell what a weather column holds, from its name and from what the file's legend says of it.

A column is known by a customary name, such as "GHI" or "T2m". Failing that, it is known by a telling word together with
a unit that fits, as in "Global CMP22 [W/m^2]".
"""

import re
from collections.abc import Callable
from functools import lru_cache
from typing import NamedTuple

from sizing.readers.table.units import METRES_PER_FOOT
from sizing.readers.weather import units
from sizing.readers.weather.units import Conversion, UnitMatch


class Quantity(NamedTuple):
    """The ways in which files name one quantity."""

    names: list[str]
    """These are whole names, with only their letters left. The most telling come first."""
    words: str | None
    unit_in: Callable[[str], UnitMatch | None] = units.irradiance_unit


_LIGHT = "(?:solar)?(?:ir)?rad(?:iance|iation)?"
_DIRECT = r"(?:dire[ck]t|beam|diret)"
_DIFFUSE = r"dif+us"
_TILTED = r"(?:\bpoa\b|tilt|plane of array|in.?plane|inclin|geneigt|\bgti\b)"
# A column that has the words of several is the first of them.
QUANTITIES = {
    "poa_direct": Quantity(["gbi|poadirect"], rf"^(?=.*{_TILTED}).*{_DIRECT}"),
    "poa_ground": Quantity(["gri|poagrounddiffuse"], None),
    "poa_sky": Quantity(["gdi|poaskydiffuse"], rf"^(?=.*{_TILTED}).*{_DIFFUSE}"),
    "poa_global": Quantity(
        [f"poaglobal|gi|gti|gpi|globinc|ggk|(?:poa|globaltilted|planeofarray)(?:{_LIGHT})?"], _TILTED
    ),
    "dhi": Quantity(
        [f"dhi|df|dif|gdh|diffhor|allskysfcswdiff|diffuse(?:horizontal)?(?:{_LIGHT})?|(?:radiacion)?difusa"],
        rf"{_DIFFUSE}|\bdhi\b",
    ),
    "dni": Quantity(
        [f"dni|dn|bni|gbn|allskysfcswdni|(?:direct|beam)normal(?:{_LIGHT})?", "beam(?:irradiance)?|directnip"],
        rf"^(?=.*{_DIRECT}).*normal|\bdni\b|pyrheliometer",
    ),
    "bhi": Quantity(["bhi|ebh|gbh|beamhor|directradiation"], rf"^(?=.*{_DIRECT}).*horiz"),
    "ghi": Quantity(
        [
            f"ghi|gh|ggh|globhor|allskysfcswdwn|swgdn|ssrd|shortwaveradiation|globalhoriz(?:ontal)?(?:{_LIGHT})?",
            f"global(?:{_LIGHT})?|{_LIGHT}|radiationsurface|glorad|dwsolar|slrw|globalstrahlung",
            "(?:ir)?radia(?:cion|ncia)(?:global|solar)?",
        ],
        rf"^(?!.*{_DIRECT}).*(?:glob|\bghi\b|solar|\bsol\b|short ?wave|radia|"
        r"strahlung|rayonnement|irragg|straling|pyrano)",
    ),
    "temp_air": Quantity(
        [
            "tempair|tdry|tamb|tair|airtc|(?:air|ambient|amb)temp(?:erature)?|drybulb(?:temp(?:erature)?)?",
            "temp|temperature?|temperatura|lufttemperatur|ta",
        ],
        "temp",
        units.temperature_unit,
    ),
    "wind_u": Quantity(["u(?:wind)?|windu"], None, units.speed_unit),
    "wind_v": Quantity(["v(?:wind)?|windv"], None, units.speed_unit),
    "wind_speed": Quantity(
        ["wind(?:speed|spd|vel(?:ocity)?)|ws|wspd|velocidad(?:del)?viento|windgeschwindigkeit", "wind|viento|ff"],
        r"wind|viento|\bvento?\b",
        units.speed_unit,
    ),
}

_OTHER_THINGS = (
    r"\b(?:max\w*|min|minim\w*|peak|eff|hi|high|low|std\w*|sd|dev|dir|qc|cs|net|par|uv\w?|toa|etr|up\w*|wet|cell|in(?:side|door)|"
    r"sea|water|ground temp\w*|surface temp\w*|case|dome|[uv] component)\b|"
    r"clear|clrsky|gust|rajada|rafale|racha|direction|flag|"
    r"quality|source|uncert|dew|orvalho|rocio|soil|modul|panel|batter|logger|apparent|feels|chill|terrestrial|"
    r"top of|extra|long ?wave|infrared|thermal|reflect"
)
_ASIDES = (
    r"\b(?:avg|average|mean|hourly|total|tot|instant|value|measured|modell?ed|sensor|pyranometer|"
    r"deg(?:rees)?|out(?:side|door)?|at|in|en|height|above ground|agl|\d+ ?min)\b"
)
_HEIGHT = r"(?<![\d.,])(\d+(?:[.,]\d+)?) ?(m|ft|feet)(?![a-z0-9/])"
_BRACKETS = r"[\[(][^\])]*[\])]*"


class WeatherColumn(NamedTuple):
    """The quantity that one column holds, and its unit."""

    quantity: str
    rank: int
    """This says how sure the name is. 0 is the surest."""
    conversion: Conversion | None
    """It is None where no unit is stated, or an unknown one."""
    unknown_unit: str
    height_m: float | None


def height_in(text: str) -> float | None:
    """Return the height in a name such as "WS50M", "Wind speed (100m)", "Wind @ 19ft" or "ws_80"."""
    text = units.plain_text(text)
    if found := re.search(_HEIGHT, text):
        return float(found[1].replace(",", ".")) * (1 if found[2] == "m" else METRES_PER_FOOT) or None
    bare = re.search(r"(?:speed|ws|^[uv]) ?([1-3]?[1-9]\d|[1-3]00)\b", text)
    return float(bare[1]) if bare else None


def _letters(text: str) -> str:
    return re.sub("[^a-z]", "", text)


def _rank(quantity: Quantity, text: str) -> int | None:
    name = _letters(text)
    return next((rank for rank, names in enumerate(quantity.names) if re.fullmatch(names, name)), None)


@lru_cache(maxsize=64)
def _bare(text: str) -> str:
    return re.sub(_ASIDES, " ", re.sub(_HEIGHT, " ", text))


def _by_name(key: str, header: str, legend: str) -> WeatherColumn | None:
    quantity = QUANTITIES[key]
    stated = quantity.unit_in(header)
    text = _bare(stated.rest if stated else header)
    name = re.sub(_BRACKETS, " ", text)
    asides = re.findall(_BRACKETS, text)
    if not stated and (unbracketed := re.search(r"(?<= )\S+/\S+ *$", name)):
        name = name[: unbracketed.start()]
        asides = [*asides, unbracketed[0]]
    rank = _rank(quantity, name)
    if rank is None or re.search(_OTHER_THINGS, " ".join(asides)):
        return None
    stated = stated or quantity.unit_in(legend)
    asides += re.findall(_BRACKETS, _bare(legend))[-1:]
    unknown = [aside for aside in asides if re.search("[a-z%]", aside) and _rank(quantity, aside) is None]
    unknown_unit = "" if stated or not unknown else unknown[-1].strip("[]() ")
    return WeatherColumn(key, rank, stated.conversion if stated else None, unknown_unit, None)


def _by_words(key: str, text: str) -> WeatherColumn | None:
    quantity = QUANTITIES[key]
    stated = quantity.unit_in(text)
    if stated and quantity.words and re.search(quantity.words, stated.rest):
        return (
            None if re.search(_OTHER_THINGS, _bare(stated.rest)) else WeatherColumn(key, 9, stated.conversion, "", None)
        )
    return None


def identify(header: str, legend: str = "") -> WeatherColumn | None:
    """Tell what a column holds. Return None for anything else, such as humidity, gusts or a clear sky's sun."""
    # PVGIS names the plane in brackets, as in G(h).
    name = re.sub(r"^(g[bdr]?) ?\(([hin])\)", r"\1\2", units.plain_text(header[:200]))
    name = re.sub(r"^t ?2 ?m\b", "tair", name)
    about = units.plain_text(legend[:300])
    found = [_by_name(key, name, about) for key in QUANTITIES] + [
        _by_words(key, f"{name} {about}") for key in QUANTITIES
    ]
    column = next(filter(None, found), None)
    if column and column.quantity in ("wind_u", "wind_v") and height_in(header) is None:
        return None  # A lone letter could be anything.
    if column and (scaled := re.search(r"(?:\bx|[*\u00d7/]) ?10+\b(?! ?m)(?=\W*$)", name)):
        column = column._replace(unknown_unit=scaled[0])  # It is written for times ten and for a tenth alike.
    return column and column._replace(height_m=height_in(header) or height_in(legend))


def seems_to_be(header: str, quantity: str) -> bool:
    """Return whether the user may well expect a column that `identify` did not know to be read as `quantity`."""
    text = units.plain_text(header[:200])
    words = QUANTITIES[quantity].words
    if quantity == "dni":
        words = rf"{words}|{_DIRECT}"
    return bool(
        words and re.search(words, text) and not re.search(rf"{_OTHER_THINGS}|illum|zenith|angle|azimuth", text)
    )
