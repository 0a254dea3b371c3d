"""One load on the timeline: the main one, or one of those that are added to it."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from models import load
from models.units import HOURS_PER_YEAR, Floats
from sizing.errors import InputError
from sizing.notices import Code, Notice
from sizing.readers.load import appliances
from sizing.readers.load.appliances import LoadPeaks
from sizing.readers.meter.bills import ASSUMED_SHAPE
from sizing.readers.series.plausible import negative_load
from sizing.readers.series.recording import VALUE
from sizing.scenario.load import LoadPart, LoadSection
from sizing.scenario.sections import ignored
from sizing.site.files import APPLIANCES, BILLS, SiteFiles
from sizing.site.outage_load import Outages, totals_notice, whole_metered_load
from sizing.site.timeline import FINEST_MINUTES, Timeline

_USUAL_PROFILE = "household"
LOAD_SCALED = Code("load-scaled", "A load file is scaled to the energy that you set.")


def _monthly_kwh(load_kw: Floats, timeline: Timeline) -> Floats:
    """Return each month's energy in the mean year."""
    return np.asarray(np.bincount(timeline.months(), load_kw) * HOURS_PER_YEAR / len(load_kw), dtype=float)


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.ones(len(above)), where=(below > 0) & np.isfinite(above))


def highest_by_minute_kw(load_kw: Floats, timeline: Timeline) -> Floats:
    """Return the highest step that covers each minute of the local day, on any day."""
    clock = timeline.finest_clock()
    by_minute_kw = np.zeros(1440)
    np.maximum.at(by_minute_kw, clock.hour * 60 + clock.minute, load_kw.repeat(len(clock) // len(load_kw)))
    return np.asarray(by_minute_kw.reshape(-1, FINEST_MINUTES).max(axis=1).repeat(FINEST_MINUTES))


def _heat_pump_shape(files: SiteFiles, timeline: Timeline) -> Floats:
    weather = files.years["weather"]
    steps_per_hour = 60 // timeline.step_minutes
    air_c = timeline.place(weather.data["temp_air"].to_numpy(), weather).reshape(-1, steps_per_hour).mean(axis=1)
    first_hour = timeline.clock[0].hour
    from_midnight = load.heat_pump_shape(np.roll(air_c, first_hour))
    return np.asarray(np.roll(from_midnight, -first_hour).repeat(steps_per_hour))


class StatedLoad:
    """A load as the scenario states it, with the files that were read for it. Its keys begin with `key`."""

    def __init__(self, key: str, section: LoadPart, files: SiteFiles, timeline: Timeline) -> None:
        self.key = key
        self.section = section
        self._files = files
        self._timeline = timeline
        self._shape, self._totals = self._shape_and_totals()

    def _shape_and_totals(self) -> tuple[str | None, str | None]:
        """Return the names of the series that gives the load's shape, and of the one that gives its totals."""
        key = self.key
        files = self._files
        names = [name for name in (key, key + APPLIANCES, key + BILLS) if name in files.series]
        totals = [name for name in names if files.series[name].periods is not None]
        shapes = [name for name in names if name not in totals]
        if key + BILLS in shapes:
            raise InputError(
                f"{files.years[key + BILLS].name} has rows of an hour or less, so it holds no bills. "
                f"Give it as {key}.file.",
                keys=[f"{key}.file"],
            )
        if len(totals) > 1:
            raise InputError(
                f"{files.years[key].name} holds totals, and so does {key}{BILLS}. Keep only one.", keys=[key + BILLS]
            )
        if len(shapes) + bool(self.section.profile) > 1:
            other = f"{key}.profile" if self.section.profile else key + APPLIANCES
            raise InputError(
                f"{key}.file and {other}: keep only one. {files.years[key].name} holds a whole load, "
                "and not bills that need a shape.",
                keys=[f"{key}.file"],
            )
        return next(iter(shapes), None), next(iter(totals), None)

    @property
    def is_metered(self) -> bool:
        """Whether the load comes from a meter's file or from bills."""
        return bool(self._totals or (self._shape and not self._files.series[self._shape].appliances))

    @property
    def is_a_standard_profile(self) -> bool:
        """Whether the load's shape is a mean over many customers, which has none of their peaks."""
        return self._shape is None and self.section.profile != "constant"

    @property
    def _outages_included(self) -> bool | None:
        return self.section.outages_included if isinstance(self.section, LoadSection) else False

    def as_given(self, name: str) -> Floats:
        """Lay one series on the timeline, unscaled. Appliances keep their weekdays, whatever year the timeline has."""
        timeline = self._timeline
        year = self._files.years[name]
        if uses := self._files.series[name].appliances:
            clock = replace(timeline, zone=year.times.tz or timeline.zone).finest_clock()
            return timeline.means(appliances.power_kw(uses, clock, FINEST_MINUTES))
        if negative := negative_load(year.name, year.data[VALUE]):
            raise InputError(negative, keys=[f"{self.key}.file"])
        return timeline.place(year.data[VALUE].to_numpy(), year)

    def _from_profile(self, profile: str) -> Floats:
        """Lay a standard profile on the timeline, with a mean of 1 kW."""
        timeline = self._timeline
        weather = self._files.weather
        if profile == "heat-pump":
            return _heat_pump_shape(self._files, timeline)  # A cold year takes more than a mild one.
        southern = bool(weather and (weather.latitude_deg or 0) < 0)
        shape = timeline.means(load.shape(profile, timeline.finest_clock(), southern))
        # Each year of a longer series has the same energy, whatever its weekdays.
        years = shape.reshape(-1, HOURS_PER_YEAR * 60 // timeline.step_minutes)
        return np.asarray((years / years.mean(axis=1, keepdims=True)).ravel())

    def _spread(self, shape_kw: Floats, totals: str, metered_share: Floats | float) -> Floats:
        """Scale the shape so that each period of the series `totals` has its energy, in each year of the timeline.

        The totals count only the `metered_share` of each step's load.
        """
        timeline = self._timeline
        year = self._files.years[totals]
        starts = self._files.series[totals].periods
        assert starts is not None
        period_of_rows = np.asarray(starts.searchsorted(year.times, side="right"), dtype=float)
        period = timeline.place(period_of_rows, year).astype(int)
        repeat = np.arange(len(period)) * timeline.step_minutes // (len(year.times) * year.step_minutes)
        period += repeat * (len(starts) + 1)
        wanted = np.bincount(period, self.as_given(totals))
        metered = np.bincount(period, shape_kw * metered_share)
        shaped = np.where(metered > 0, metered, np.bincount(period, shape_kw))
        if (unshaped := ((wanted > 0) & (shaped == 0))[period]).any():
            raise InputError(
                f"{year.name} has energy in {timeline.clock[unshaped][0]:%B}, but the load that should spread it has "
                f"none then. Add something that runs then, or use {self.key}.profile.",
                keys=[f"{self.key}.profile"],
            )
        return np.asarray(shape_kw * (wanted / np.where(shaped > 0, shaped, 1))[period])

    def _shape_notice(self, totals: str) -> Notice:
        years = self._files.years
        profile = self.section.profile
        key = f"{self.key}.profile"
        start = f"The totals of {years[totals].name} are spread over the hours by"
        if self._shape:
            text = f"{start} {years[self._shape].name}, which is scaled to match each of them."
            return ASSUMED_SHAPE(text, self.key + BILLS)
        others = "" if profile else f' If the site is no home, set {key} to "business", "farm" or "constant".'
        text = f'{start} the "{profile or _USUAL_PROFILE}" profile. A real load has higher peaks.{others}'
        return ASSUMED_SHAPE(text, key)

    def _shape_kw(self, outages: Outages | None, warnings: list[Notice]) -> Floats:
        if self._shape is None:
            return self._from_profile(self.section.profile or _USUAL_PROFILE)
        shape_kw = self.as_given(self._shape)
        if outages is None or self._files.series[self._shape].appliances:
            return shape_kw
        return self.through_the_outages(shape_kw, outages, warnings)

    def through_the_outages(self, read_kw: Floats, outages: Outages, warnings: list[Notice]) -> Floats:
        """Fill in the rows in which the load's file is dark because the grid was down."""
        assert self._shape is not None
        year = self._files.years[self._shape]
        rows = self._timeline.place(np.arange(len(year.times), dtype=float), year)
        steps_per_day = 1440 // self._timeline.step_minutes
        whole_kw, notices = whole_metered_load(year.name, read_kw, rows, outages, steps_per_day, self._outages_included)
        warnings += notices
        return whole_kw

    def _unscaled_kw(self, outages: Outages | None, warnings: list[Notice]) -> Floats:
        shape_kw = self._shape_kw(outages, warnings)
        if self._totals is None:
            return shape_kw
        warnings.append(self._shape_notice(self._totals))
        if outages is None or self._outages_included is False:
            return self._spread(shape_kw, self._totals, 1.0)
        spread_kw = self._spread(shape_kw, self._totals, outages.up_share)
        warnings.append(totals_notice(self._files.years[self._totals].name, spread_kw, outages))
        return spread_kw

    def _scaled_kw(self, outages: Outages | None, warnings: list[Notice]) -> Floats:
        key = self.key
        wanted_kwh = self.section.annual_kwh
        given_kw = self._unscaled_kw(outages, warnings)
        year = self._files.years.get(key)
        if not given_kw.any():
            raise InputError(
                f"{year.name if year else key + BILLS} has a load of zero throughout. Check {key}.column.",
                keys=[f"{key}.column"],
            )
        if wanted_kwh is None:
            return given_kw
        if year is None:
            return np.asarray(given_kw * wanted_kwh / HOURS_PER_YEAR)
        annual_kwh = given_kw.mean() * HOURS_PER_YEAR
        message = (
            f"{year.name} is scaled from {annual_kwh:,.0f} to {wanted_kwh:,.0f} kWh a year. "
            f"To use it as it is, remove {key}.annual_kwh."
        )
        warnings.append(LOAD_SCALED(message, f"{key}.annual_kwh"))
        return np.asarray(given_kw * wanted_kwh / annual_kwh)

    def ignored_outages_key(self, outages: Outages | None) -> Iterator[Notice]:
        """Yield a notice if `outages_included` is set where it means nothing."""
        if outages is None:
            yield from ignored(self.key, self.section, ["outages_included"], "there are no outages")
        elif not (self.is_metered or self.section.annual_kwh):
            yield from ignored(self.key, self.section, ["outages_included"], "a list of appliances is the whole load")

    def power_kw(self, outages: Outages | None, warnings: list[Notice]) -> Floats:
        """Return the whole load, which includes what is wanted while the grid is down."""
        section = self.section
        warnings += self.ignored_outages_key(outages)
        given = self._scaled_kw(outages, warnings)
        if outages and self._outages_included and section.annual_kwh:
            given = given * given.sum() / ((given * outages.up_share).sum() or given.sum())
            warnings.append(totals_notice(f"{self.key}.annual_kwh", given, outages))
        if section.random_seed is None:
            return given
        steps_per_hour = 60 // self._timeline.step_minutes
        hourly_kw = np.random.default_rng(section.random_seed).uniform(0, given.max(), len(given) // steps_per_hour)
        return hourly_kw.repeat(steps_per_hour)

    def peaks(self, load_kw: Floats) -> LoadPeaks:
        """Return the first year's brief peaks, as the data have them, and scaled as `load_kw` is."""
        timeline = self._timeline
        name = self._shape or ""
        series = self._files.series.get(name)
        is_random = self.section.random_seed is not None
        if series and series.appliances:
            scale = _ratio(_monthly_kwh(load_kw, timeline), _monthly_kwh(self.as_given(name), timeline))
            return appliances.peaks_of(series.appliances, np.ones(12) if is_random else scale.round(12))
        if series and series.recording.highest is not None and not is_random:
            year = self._files.years[name]
            highest_kw = series.recording.highest.reindex(year.times).to_numpy(np.float64)
            over_the_mean = _ratio(np.asarray(highest_kw), year.data[VALUE].to_numpy())
            load_kw = load_kw * timeline.place(over_the_mean, year)
        return LoadPeaks(highest_by_minute_kw(load_kw, timeline))
