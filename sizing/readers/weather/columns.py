"""Choose among a weather file's columns, convert them, and account for the rest."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from models.units import Floats
from models.wind import STANDARD_HEIGHT_M
from sizing.errors import InputError
from sizing.notices import ASSUMED_UNIT, Notice
from sizing.readers.series.recording import Recording
from sizing.readers.series.unused import ignored_notice, quoted
from sizing.readers.table.layout import Table
from sizing.readers.table.options import Options
from sizing.readers.table.units import celsius
from sizing.readers.weather.names import WeatherColumn, identify, seems_to_be
from sizing.readers.weather.weather import COLUMNS, Weather
from sizing.wording import figure

_WELL_NAMED = {"temp_air": "temp_air (C)", "wind_speed": "wind_speed_10m (m/s)"}
_KNOWN_UNITS = {"temp_air": "C, F or K", "wind_speed": "m/s, km/h, mph, knots or ft/s"}
_IRRADIANCE_UNITS = "W/m2, kW/m2, or a total in Wh/m2, kWh/m2, J/cm2, kJ/m2 or MJ/m2"
# What stands in where a file lacks a quantity, and the parts that add up to it.
_PARTS = {"wind_speed": ("wind_u", "wind_v"), "poa_global": ("poa_direct", "poa_sky", "poa_ground")}
_WINDY_M_PER_S = 9.0
"""Few places where people live have a higher mean, but many do in km/h."""


def _named(table: Table, known: Mapping[int, WeatherColumn], outputs: Collection[int], options: Options) -> list[int]:
    """Return the columns that the user has picked. A result echoes our own names for them, which pick nothing."""
    key = options.key("column")
    picked = [table.named(name, key) for name in options.columns if name in table.header or name not in COLUMNS]
    picked = [at for at in picked if at not in outputs]
    for at in picked:
        if at not in known:
            raise InputError(
                f'{key} = "{table.header[at]}": {table.name} does not say what weather that is. Rename the column, '
                'to a name such as "ghi (W/m2)", "temp_air (C)" or "wind_speed_10m (m/s)".',
                keys=[key],
            )
        if (
            len(
                alike := [
                    table.header[each]
                    for each in picked
                    if each in known and known[each].quantity == known[at].quantity
                ]
            )
            > 1
        ):
            raise InputError(f"{key}: {quoted(alike)} hold the same quantity. Name one of them.", keys=[key])
    return picked


@dataclass(frozen=True)
class ColumnChoice:
    """The columns of a table that hold weather, and the one that each quantity is read from."""

    table: Table
    known: dict[int, WeatherColumn]
    """These are all the columns that hold weather, by their place."""
    chosen: dict[str, int]
    """Each quantity is read from the column at this place."""
    picked: list[int]

    def _rivals(self, options: Options) -> Iterator[Notice]:
        header = self.table.header
        key = options.key("column")
        kind = ", with --kind weather" if options.prefix == "--" else ""
        for quantity, at in self.chosen.items():
            others = [header[each] for each, column in self.known.items() if column.quantity == quantity and each != at]
            if others and at not in self.picked and quantity in COLUMNS:
                hint = " For a turbine, the height nearest to its hub is best." if quantity == "wind_speed" else ""
                advice = f'"{header[at]}" is read instead. To choose, set {key} to the column that you want{kind}.'
                yield from ignored_notice(self.table.name, others, advice + hint, key)

    def _not_understood(self, data: pd.DataFrame, unread: list[int]) -> Iterator[Notice]:
        has_output = "pv_kw_per_kwp" in data or "turbine_kw" in data
        lacking = [quantity for quantity in ("dhi", "dni", "ghi", "temp_air", "wind_speed") if quantity not in data]
        if len({"ghi", "dni", "dhi"} & set(data)) >= 2:
            lacking = [quantity for quantity in lacking if quantity in _WELL_NAMED]
        unread = [at for at in unread if at not in self.known and self.table.kinds[at] == "number" and not has_output]
        for quantity in lacking:
            alike = [at for at in unread if seems_to_be(self.table.header[at], quantity)]
            unread = [at for at in unread if at not in alike]
            name = _WELL_NAMED.get(quantity, f"{quantity} (W/m2)")
            meaning = COLUMNS[quantity][0].partition(" in ")[0]
            advice = f'To have one read as {meaning}, name it "{name}", with its true unit.'
            yield from ignored_notice(self.table.name, [self.table.header[at] for at in alike], advice, "weather.file")

    def weather(
        self, recording: Recording, also_used: Iterable[int], options: Options, mast_m: float | None = None
    ) -> Weather:
        """Make the weather from a recording of `values`.

        `also_used` are the columns of time, and any that the format itself read.

        `mast_m` is the wind's height where its column does not give one.
        """
        data = recording.data
        header = self.table.header
        used = {*self.chosen.values(), *also_used}
        unread = [at for at in range(len(header)) if at not in used]
        wind = self.chosen.get("wind_speed", self.chosen.get("wind_u"))
        recording = replace(
            recording, used=tuple(header[at] for at in sorted(used)), ignored=tuple(header[at] for at in unread)
        ).with_warnings(*self._rivals(options), *self._not_understood(data, unread))
        height_m = None if wind is None else self.known[wind].height_m
        return Weather(recording, wind_height_m=height_m or mast_m or STANDARD_HEIGHT_M)

    def _converted(self, at: int, values: Floats, warnings: list[Notice]) -> Floats:
        name = self.table.name
        header = self.table.header[at]
        column = self.known[at]
        if column.unknown_unit:
            raise InputError(
                f'{name}: "{header}" is in "{column.unknown_unit}", which is not a unit that can be read. '
                f"Give it in {_KNOWN_UNITS.get(column.quantity, _IRRADIANCE_UNITS)}, and say so in the column's name."
            )
        if column.conversion is not None:
            return values * column.conversion.factor + column.conversion.offset
        if column.quantity == "temp_air":
            return celsius(name, header, values, warnings)
        finite = values[np.isfinite(values)]
        if column.quantity == "wind_speed" and finite.sum() > _WINDY_M_PER_S * len(finite):
            text = (
                f'{name}: "{header}" has no unit and is read in m/s, but its mean of {figure(finite.mean())} is high.'
            )
            warnings.append(ASSUMED_UNIT(f'{text} If it is in km/h, name it "{header} (km/h)".', "weather.file"))
        return values

    def values(self, read: Callable[[int], Floats], warnings: list[Notice]) -> dict[str, Floats]:
        """Return the chosen columns in our units and under our names. `read` gives a column's numbers as they stand."""
        data = {quantity: self._converted(at, read(at), warnings) for quantity, at in self.chosen.items()}
        if "wind_u" in data:
            speed = np.hypot(data.pop("wind_u"), data.pop("wind_v"))
            data["wind_speed"] = np.where(np.isinf(speed), -np.inf, speed)
        if "poa_direct" in data:
            data["poa_global"] = data.pop("poa_direct") + data["poa_sky"] + data.pop("poa_ground")
        if "bhi" in data:
            beam = data.pop("bhi")
            if "ghi" in data:
                with np.errstate(invalid="ignore"):
                    data["dhi"] = np.where(np.isinf(beam), -np.inf, np.maximum(data["ghi"] - beam, 0))
            else:
                data["ghi"] = beam + data["dhi"]
        return data

    @property
    def totals(self) -> list[str]:
        """The quantities of `values` that are in Wh/m2 for each row."""
        totals = {name for name, at in self.chosen.items() if (unit := self.known[at].conversion) and unit.is_total}
        return [*totals, *(["ghi", "dhi"] if "bhi" in totals else []), *(["poa_global"] if "poa_sky" in totals else [])]


def choose(table: Table, legend: Mapping[str, str], outputs: Collection[int], options: Options) -> ColumnChoice:
    """Choose each quantity's column: the user's, or else the surest name, with a known unit and wind near 10 m.

    `outputs` are the places of the columns that the format reads itself.
    """
    found = {at: identify(name, legend.get(name, "")) for at, name in enumerate(table.header)}
    known = {at: column for at, column in found.items() if column and table.kinds[at] not in ("date", "clock")}
    picked = _named(table, known, outputs, options)

    def preference(at: int) -> tuple[bool, bool, bool, int, float]:
        column = known[at]
        off_height = abs(np.log((column.height_m or 10) / 10)) if "wind" in column.quantity else 0.0
        return at not in picked, table.kinds[at] != "number", bool(column.unknown_unit), column.rank, off_height

    chosen: dict[str, int] = {}
    for at in sorted(known, key=preference):
        chosen.setdefault(known[at].quantity, at)
    for whole, parts in _PARTS.items():
        if whole in chosen or not set(parts) <= set(chosen):
            chosen = {quantity: at for quantity, at in chosen.items() if quantity not in parts}
    if len({"ghi", "dhi"} & set(chosen)) != 1 or {"ghi", "dni"} <= set(chosen):
        chosen.pop("bhi", None)
    return ColumnChoice(table, known, chosen, picked)
