"""A site whose meter counts imports and exports, so that its existing panels are already in the data."""

from collections.abc import Iterator

import numpy as np

from dispatch.system import MeteredPanels
from models.units import Floats
from sizing.errors import InputError, InputProblem
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.readers.series.recording import VALUE, when
from sizing.scenario.generation import PvSection
from sizing.scenario.sections import ignored
from sizing.scenario.site import Scenario
from sizing.site.demand import StatedLoad
from sizing.site.files import EXPORTS, SiteFiles
from sizing.site.outage_load import Outages, from_like_hours
from sizing.site.timeline import Timeline
from sizing.wording import counted

ODD_EXPORTS = Code(
    "odd-exports",
    "What is read as the meter's exports does not look like the surplus of the existing panels.",
    rank=Rank(Severity.GRAVE, 105),
    for_clients=PlainWords("The meter's exports may be misread.", "Check them against a bill."),
)
OWN_USE_UNKNOWN = Code(
    "own-use-unknown",
    "A setting needs the whole load, and the meter does not see what the panels give straight to it.",
    rank=Rank(Severity.COSTLY, 65),
    for_clients=PlainWords("The load in sunny hours is taken as too low.", "Give the site's weather."),
)
_MOST_AT_NIGHT = 0.03
"""More than this share of the exports between midnight and 04:00 does not come from panels."""
_MOST_COUNTERFLOW = 0.25
"""A meter that runs both ways for more than this share of its lesser total probably counts generation."""
_MOST_KW_PER_KWP = 1.2
_USUAL_NOON = 12.75
_HOURS_FROM_ANY_NOON = 3.0
"""With no weather, exports may centre this far from that time, for a wide time zone or a roof to the east or west."""
_HOURS_FROM_THE_SUN = 1.75
_LONGEST_WINTER_MONTHS = 5
_ADD_THE_SUN = "Add [weather], or give the panels' output as pv.file."


def _refuse_what_cannot_go_with_it(scenario: Scenario, name: str) -> None:
    load = scenario.load
    clashes = {
        f"load.{key}": "would change what it counted"
        for key in ("annual_kwh", "monthly_kwh", "random_seed")
        if getattr(load, key) is not None
    }
    if load.coupling == "dc":
        clashes["load.coupling"] = "puts the load on the DC side, where no such meter is"
    if scenario.wind and scenario.wind.existing_count:
        clashes["wind.existing_count"] = "would count the turbines a second time"
    opening = f"{name} holds a meter's imports and exports, and"
    advice = f"If the file is the whole load, set {EXPORTS} = false."
    if clashes:
        raise InputError(
            *(
                InputProblem(f"{opening} {key} {why}. Remove it. {advice}", (key, EXPORTS))
                for key, why in clashes.items()
            )
        )


def _middle_hour(power_kw: Floats, timeline: Timeline) -> float:
    """Return the time on the local clock around which this energy flows."""
    hours = timeline.clock.hour + (timeline.clock.minute + timeline.step_minutes / 2) / 60
    return float(np.average(hours, weights=power_kw))


def _is_out_of_step(export_kw: Floats, kw_per_kwp: Floats | None, timeline: Timeline) -> bool:
    if not export_kw.any():
        return False
    if kw_per_kwp is None or not kw_per_kwp.any():
        return abs(_middle_hour(export_kw, timeline) - _USUAL_NOON) > _HOURS_FROM_ANY_NOON
    return abs(_middle_hour(export_kw, timeline) - _middle_hour(kw_per_kwp, timeline)) > _HOURS_FROM_THE_SUN


def _silent_months(export_kw: Floats, timeline: Timeline) -> int:
    """Return how many months have no exports, if a dark winter cannot explain them. It comes on gradually."""
    by_month = np.bincount(timeline.months(), export_kw, 12)
    is_silent = by_month == 0
    beside = np.maximum(np.roll(by_month, 1), np.roll(by_month, -1))
    is_sudden = (beside[is_silent] > 0.5 * by_month.max()).any()
    return int(is_silent.sum()) if is_sudden or is_silent.sum() > _LONGEST_WINTER_MONTHS else 0


def _doubts(
    scenario: Scenario, import_kw: Floats, export_kw: Floats, kw_per_kwp: Floats | None, timeline: Timeline
) -> Iterator[tuple[str, str]]:
    """Yield each reason to think that the exports are misread, with the key that may mend it."""
    assert scenario.pv is not None
    kwp = scenario.pv.existing_kwp
    limit_kw = scenario.grid.export_kw if scenario.grid else None
    highest_kw = float(np.quantile(export_kw, 0.999))
    if export_kw[timeline.clock.hour < 4].sum() > _MOST_AT_NIGHT * export_kw.sum():
        causes = f"Check that load.column and {EXPORTS} are not swapped, and that the time zone is right."
        yield f"exports at night. {causes} A battery that the site has already cannot be stated.", EXPORTS
    elif _is_out_of_step(export_kw, kw_per_kwp, timeline):
        text = f"exports around {_middle_hour(export_kw, timeline):.0f}:00 on the local clock, and not with the sun."
        yield f'{text} If its times are in another zone, set load.timezone, such as "UTC".', "load.timezone"
    elif np.minimum(import_kw, export_kw).sum() > _MOST_COUNTERFLOW * min(import_kw.sum(), export_kw.sum()):
        advice = f"If they are the whole load and the panels' whole output, set {EXPORTS} = false, and give pv.file."
        yield f"imports and exports at the same time far more than a meter does. {advice}", EXPORTS
    if months := _silent_months(export_kw, timeline):
        advice = "If the meter did not count them then, a battery saves more than shown. Give a year in which it did."
        yield f"has no exports in {counted(months, 'month')}. {advice}", "load.file"
    if highest_kw > _MOST_KW_PER_KWP * kwp:
        text = f"exports up to {highest_kw:.3g} kW, which {kwp:g} kWp cannot give."
        yield f"{text} Check load.unit and pv.existing_kwp.", "pv.existing_kwp"
    if limit_kw is not None and np.maximum(export_kw - limit_kw, 0).sum() > 0.001 * export_kw.sum():
        text = f"exports up to {export_kw.max():.3g} kW, and grid.export_kw is {limit_kw:g}."
        yield f"{text} What lies above is taken as curtailed, also in today's bill.", "grid.export_kw"


def _own_use_kw(pv: PvSection, kw_per_kwp: Floats, export_kw: Floats, timeline: Timeline) -> Floats:
    """Estimate what the existing panels give straight to the load: in each month, their output less the exports.

    The weather's days are not the meter's, so that energy only follows the sun. A file of the panels' own output is
    taken step by step, and has their age in it already.
    """
    output_kw = pv.existing_kwp * kw_per_kwp
    shape_kw = np.maximum(output_kw - export_kw, 0.0)
    if pv.file is None:
        shape_kw = output_kw = output_kw * (1 - pv.degradation_per_year) ** pv.age_years
    months = timeline.months()
    own_use = np.maximum(np.bincount(months, output_kw - export_kw), 0.0)
    shaped = np.bincount(months, shape_kw)
    return np.asarray(shape_kw * (own_use / np.where(shaped > 0, shaped, 1.0))[months])


def _without_the_whole_load(scenario: Scenario, has_outages: bool) -> Iterator[Notice]:
    lack = "the meter does not see what the panels give straight to the load"
    if scenario.search.min_autonomy_hours:
        raise InputError(
            f"search.min_autonomy_hours needs the whole load, and {lack}. {_ADD_THE_SUN}",
            keys=["weather", "search.min_autonomy_hours"],
        )
    assert scenario.pv is not None
    of_the_output = ["tilt_deg", "azimuth_deg", "arrays", "albedo", "losses", "power_change_per_c", "max_kw_per_kwp"]
    of_the_output += ["converter_efficiency", "degradation_per_year"]
    yield from ignored("pv", scenario.pv, of_the_output, "the panels' exports are the meter's, in every year")
    if scenario.load.growth_per_year:
        yield OWN_USE_UNKNOWN(f"Only the imports grow by load.growth_per_year, as {lack}. {_ADD_THE_SUN}", "weather")
    if has_outages:
        text = f"The load in an outage is taken to be what the meter imports, as {lack}. By day that is too little."
        yield OWN_USE_UNKNOWN(f"{text} {_ADD_THE_SUN}", "weather")


def _exports_kw(files: SiteFiles, timeline: Timeline) -> Floats:
    year = files.years[EXPORTS]
    values = year.data[VALUE]
    if (values < 0).any():
        raise InputError(
            f"{year.name} has both signs, first at {when(values.index[values < 0][0])}. If it is the imports less the "
            f"exports, give it as load.column, and remove {EXPORTS}.",
            keys=[EXPORTS],
        )
    return timeline.place(values.to_numpy(), year)


def metered_load(
    scenario: Scenario,
    main: StatedLoad,
    files: SiteFiles,
    timeline: Timeline,
    kw_per_kwp: Floats | None,
    outages: Outages | None,
    warnings: list[Notice],
) -> tuple[Floats, MeteredPanels]:
    """Return a load and the existing panels' output, whose difference is the meter's own flow.

    `kw_per_kwp` is the output of new panels, where the weather or a file gives it. Without it, the load is the imports
    and the output is the exports.
    """
    assert scenario.pv is not None
    name = files.years["load"].name
    _refuse_what_cannot_go_with_it(scenario, name)
    import_kw = main.as_given("load")
    export_kw = _exports_kw(files, timeline)
    if not import_kw.any():
        raise InputError(f"{name} has imports of zero throughout. Check load.column.", keys=["load.column"])
    doubts = _doubts(scenario, import_kw, export_kw, kw_per_kwp, timeline)
    warnings += [ODD_EXPORTS(f"{name} {text}", key) for text, key in doubts]
    warnings += main.ignored_outages_key(outages)
    if outages:
        # The imports alone are zero whenever the sun shines. A meter is dark only where neither direction counts.
        both_kw = import_kw + export_kw
        was_dark = main.through_the_outages(both_kw, outages, warnings) != both_kw
        import_kw = from_like_hours(import_kw, was_dark, 1440 // timeline.step_minutes)
        export_kw = from_like_hours(export_kw, was_dark, 1440 // timeline.step_minutes)
    counterflow_kw = np.minimum(import_kw, export_kw)
    if kw_per_kwp is None:
        warnings += _without_the_whole_load(scenario, outages is not None)
        return import_kw, MeteredPanels(export_kw, counterflow_kw, load_is_whole=False)
    own_use_kw = _own_use_kw(scenario.pv, kw_per_kwp, export_kw, timeline)
    return import_kw + own_use_kw, MeteredPanels(export_kw + own_use_kw, counterflow_kw, load_is_whole=True)


def beside_added_load(panels: MeteredPanels, metered_load_kw: Floats, added_kw: Floats) -> MeteredPanels:
    """Return the panels with the counterflow that is left once a steady load is added to each step.

    The meter is taken to have run each way at the same power, for as long as its energy in that direction took.
    """
    net_kw = metered_load_kw - panels.output_kw
    export_kw = panels.counterflow_kw + np.maximum(-net_kw, 0.0)
    swing_kw = 2 * panels.counterflow_kw + np.abs(net_kw)
    export_left_kw = export_kw * np.maximum(1 - added_kw / np.where(swing_kw > 0, swing_kw, 1.0), 0.0)
    import_kw = export_left_kw + net_kw + added_kw
    is_changed = (added_kw > 0) & (panels.counterflow_kw > 0)
    counterflow_kw = np.where(is_changed, np.clip(import_kw, 0.0, export_left_kw), panels.counterflow_kw)
    return panels._replace(counterflow_kw=counterflow_kw)
