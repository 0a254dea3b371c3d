"""The load on the timeline."""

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
from sizing.scenario.load import LoadSection
from sizing.scenario.sections import ignored
from sizing.site.files import APPLIANCES, BILLS, SiteFiles
from sizing.site.outage_load import Outages, totals_notice, whole_metered_load
from sizing.site.timeline import FINEST_MINUTES, Timeline

_USUAL_PROFILE = "household"

LOAD_SCALED = Code("load-scaled", "A load file is scaled to the energy that you set.")


def _parts(section: LoadSection, files: SiteFiles) -> tuple[str | None, str | None]:
    """Return the names of the series that gives the load's shape, and of the one that gives its totals."""
    names = [name for name in ("load", APPLIANCES, BILLS) if name in files.series]
    totals = [name for name in names if files.series[name].periods is not None]
    shapes = [name for name in names if name not in totals]
    if BILLS in shapes:
        raise InputError(
            f"{files.years[BILLS].name} has rows of an hour or less, so it holds no bills. Give it as load.file.",
            keys=["load.file"],
        )
    if len(totals) > 1:
        raise InputError(
            f"{files.years['load'].name} holds totals, and so does load.monthly_kwh. Keep only one.",
            keys=["load.monthly_kwh"],
        )
    if len(shapes) + bool(section.profile) > 1:
        other = "load.profile" if section.profile else APPLIANCES
        raise InputError(
            f"load.file and {other}: keep only one. {files.years['load'].name} holds a whole load, "
            "and not bills that need a shape.",
            keys=["load.file"],
        )
    return next(iter(shapes), None), next(iter(totals), None)


def _as_given(name: str, files: SiteFiles, timeline: Timeline) -> Floats:
    """Lay one series on the timeline, unscaled. Appliances keep their weekdays, whatever year the timeline has."""
    year = files.years[name]
    if uses := files.series[name].appliances:
        clock = replace(timeline, zone=year.times.tz or timeline.zone).finest_clock()
        return timeline.means(appliances.power_kw(uses, clock, FINEST_MINUTES))
    if negative := negative_load(year.name, year.data[VALUE]):
        raise InputError(negative, keys=["load.file"])
    return timeline.place(year.data[VALUE].to_numpy(), year)


def _from_profile(profile: str, files: SiteFiles, timeline: Timeline) -> Floats:
    """Lay a standard profile on the timeline, with a mean of 1 kW."""
    southern = bool(files.weather and (files.weather.latitude_deg or 0) < 0)
    shape = timeline.means(load.shape(profile, timeline.finest_clock(), southern))
    # Each year of a longer series has the same energy, whatever its weekdays.
    years = shape.reshape(-1, HOURS_PER_YEAR * 60 // timeline.step_minutes)
    return np.asarray((years / years.mean(axis=1, keepdims=True)).ravel())


def _spread(
    shape_kw: Floats, totals: str, files: SiteFiles, timeline: Timeline, metered_share: Floats | float
) -> Floats:
    """Scale the shape so that each period of the series `totals` has its energy, in each year of the timeline.

    The totals count only the `metered_share` of each step's load.
    """
    year = files.years[totals]
    starts = files.series[totals].periods
    assert starts is not None
    period = timeline.place(np.asarray(starts.searchsorted(year.times, side="right"), dtype=float), year).astype(int)
    repeat = np.arange(len(period)) * timeline.step_minutes // (len(year.times) * year.step_minutes)
    period += repeat * (len(starts) + 1)
    wanted = np.bincount(period, _as_given(totals, files, timeline))
    metered = np.bincount(period, shape_kw * metered_share)
    shaped = np.where(metered > 0, metered, np.bincount(period, shape_kw))
    if (unshaped := ((wanted > 0) & (shaped == 0))[period]).any():
        raise InputError(
            f"{year.name} has energy in {timeline.times[unshaped].tz_convert(timeline.zone)[0]:%B}, but the load that "
            "should spread it has none then. Add something that runs then, or use load.profile.",
            keys=["load.profile"],
        )
    return np.asarray(shape_kw * (wanted / np.where(shaped > 0, shaped, 1))[period])


def _shape_notice(section: LoadSection, shape: str | None, totals: str, files: SiteFiles) -> Notice:
    start = f"The totals of {files.years[totals].name} are spread over the hours by"
    if shape:
        return ASSUMED_SHAPE(f"{start} {files.years[shape].name}, which is scaled to match each of them.", BILLS)
    others = "" if section.profile else ' If the site is no home, set load.profile to "business", "farm" or "constant".'
    return ASSUMED_SHAPE(
        f'{start} the "{section.profile or _USUAL_PROFILE}" profile. A real load has higher peaks.{others}',
        "load.profile",
    )


def _shape_kw(
    section: LoadSection, files: SiteFiles, timeline: Timeline, outages: Outages | None, warnings: list[Notice]
) -> Floats:
    shape = _parts(section, files)[0]
    if shape is None:
        return _from_profile(section.profile or _USUAL_PROFILE, files, timeline)
    shape_kw = _as_given(shape, files, timeline)
    if outages is None or files.series[shape].appliances:
        return shape_kw
    year = files.years[shape]
    rows = timeline.place(np.arange(len(year.times), dtype=float), year)
    steps_per_day = 1440 // timeline.step_minutes
    shape_kw, notices = whole_metered_load(year.name, shape_kw, rows, outages, steps_per_day, section.outages_included)
    warnings += notices
    return shape_kw


def _unscaled_kw(
    section: LoadSection, files: SiteFiles, timeline: Timeline, outages: Outages | None, warnings: list[Notice]
) -> Floats:
    shape, totals = _parts(section, files)
    shape_kw = _shape_kw(section, files, timeline, outages, warnings)
    if totals is None:
        return shape_kw
    warnings.append(_shape_notice(section, shape, totals, files))
    if outages is None or section.outages_included is False:
        return _spread(shape_kw, totals, files, timeline, 1.0)
    spread_kw = _spread(shape_kw, totals, files, timeline, outages.up_share)
    warnings.append(totals_notice(files.years[totals].name, spread_kw, outages))
    return spread_kw


def _scaled_kw(
    section: LoadSection, files: SiteFiles, timeline: Timeline, outages: Outages | None, warnings: list[Notice]
) -> Floats:
    given_kw = _unscaled_kw(section, files, timeline, outages, warnings)
    year = files.years.get("load")
    if not given_kw.any():
        raise InputError(
            f"{year.name if year else BILLS} has a load of zero throughout. Check load.column.", keys=["load.column"]
        )
    if section.annual_kwh is None:
        return given_kw
    if year is None:
        return np.asarray(given_kw * section.annual_kwh / HOURS_PER_YEAR)
    annual_kwh = given_kw.mean() * HOURS_PER_YEAR
    message = (
        f"{year.name} is scaled from {annual_kwh:,.0f} to {section.annual_kwh:,.0f} kWh a year. "
        "To use it as it is, remove load.annual_kwh."
    )
    warnings.append(LOAD_SCALED(message, "load.annual_kwh"))
    return np.asarray(given_kw * section.annual_kwh / annual_kwh)


def _ignored_outages_key(section: LoadSection, files: SiteFiles, outages: Outages | None) -> Iterator[Notice]:
    if section.outages_included is None:
        return
    if outages is None:
        yield from ignored("load", section, ["outages_included"], "there are no outages")
    elif not (is_metered(section, files) or section.annual_kwh):
        yield from ignored("load", section, ["outages_included"], "a list of appliances is the whole load")


def is_metered(section: LoadSection, files: SiteFiles) -> bool:
    """Return whether the load comes from a meter's file or from bills."""
    shape, totals = _parts(section, files)
    return bool(totals or (shape and not files.series[shape].appliances))


def is_a_standard_profile(section: LoadSection, files: SiteFiles) -> bool:
    """Return whether the load's shape is a mean over many customers, which has none of their peaks."""
    return _parts(section, files)[0] is None and section.profile != "constant"


def load_kw(
    section: LoadSection, files: SiteFiles, timeline: Timeline, outages: Outages | None, warnings: list[Notice]
) -> Floats:
    """Return the whole load, which includes what is wanted while the grid is down."""
    warnings += _ignored_outages_key(section, files, outages)
    given = _scaled_kw(section, files, timeline, outages, warnings)
    if outages and section.outages_included and section.annual_kwh:
        given = given * given.sum() / ((given * outages.up_share).sum() or given.sum())
        warnings.append(totals_notice("load.annual_kwh", given, outages))
    if section.random_seed is None:
        return given
    steps_per_hour = 60 // timeline.step_minutes
    return (
        np.random.default_rng(section.random_seed)
        .uniform(0, given.max(), len(given) // steps_per_hour)
        .repeat(steps_per_hour)
    )


def _monthly_kwh(load_kw: Floats, timeline: Timeline) -> Floats:
    """Return each month's energy in the mean year."""
    return np.asarray(np.bincount(timeline.months(), load_kw) * HOURS_PER_YEAR / len(load_kw), dtype=float)


def _ratio(above: Floats, below: Floats) -> Floats:
    return np.divide(above, below, out=np.ones(len(above)), where=(below > 0) & np.isfinite(above))


def peaks(section: LoadSection, files: SiteFiles, timeline: Timeline, load_kw: Floats) -> LoadPeaks:
    """Return the first year's brief peaks, as the data have them, and scaled as `load_kw` is."""
    clock = timeline.finest_clock()
    name = _parts(section, files)[0] or ""
    series = files.series.get(name)
    if series and series.appliances:
        scale = _ratio(_monthly_kwh(load_kw, timeline), _monthly_kwh(_as_given(name, files, timeline), timeline))
        return appliances.peaks_of(series.appliances, scale.round(12) if section.random_seed is None else np.ones(12))
    if series and series.recording.highest is not None and section.random_seed is None:
        year = files.years[name]
        highest_kw = series.recording.highest.reindex(year.times).to_numpy(np.float64)
        over_the_mean = _ratio(np.asarray(highest_kw), year.data[VALUE].to_numpy())
        load_kw = load_kw * timeline.place(over_the_mean, year)
    by_minute_kw = np.zeros(1440)
    np.maximum.at(by_minute_kw, clock.hour * 60 + clock.minute, load_kw.repeat(len(clock) // len(load_kw)))
    return LoadPeaks(by_minute_kw.reshape(-1, FINEST_MINUTES).max(axis=1).repeat(FINEST_MINUTES))
