"""All of a site's loads together: the main one, those that are added, and the panels that its meter shows."""

from dataclasses import replace
from datetime import UTC
from typing import NamedTuple

import numpy as np

from dispatch.system import MeteredPanels
from models.units import Floats
from sizing.errors import InputError
from sizing.notices import Notice
from sizing.scenario.site import Scenario
from sizing.site.demand import StatedLoad
from sizing.site.files import EXPORTS, SiteFiles
from sizing.site.grid import load_clock
from sizing.site.metered import beside_added_load, metered_load
from sizing.site.outage_load import Outages
from sizing.site.timeline import Timeline


class PlacedLoad(NamedTuple):
    """One load, with its power in each step of the timeline."""

    stated: StatedLoad
    kw: Floats


class Loads(NamedTuple):
    """A site's loads. The main one is first."""

    parts: list[PlacedLoad]
    metered: MeteredPanels | None

    @property
    def total_kw(self) -> Floats:
        return np.asarray(np.sum([part.kw for part in self.parts], axis=0))

    @property
    def dc_share(self) -> Floats | None:
        """The share of each step's load that is on the DC side, if any load is."""
        on_dc = [part.kw for part in self.parts if part.stated.section.coupling == "dc"]
        if not on_dc:
            return None
        total_kw = self.total_kw
        with_no_load = np.full(len(total_kw), float(len(on_dc) == len(self.parts)))
        return np.asarray(np.divide(np.sum(on_dc, axis=0), total_kw, out=with_no_load, where=total_kw > 0))


def loads_of(
    scenario: Scenario,
    files: SiteFiles,
    timeline: Timeline,
    pv_kw_per_kwp: Floats | None,
    outages: Outages | None,
    warnings: list[Notice],
) -> Loads:
    """Lay every load on the timeline. `pv_kw_per_kwp` is None where nothing but the meter tells of the panels."""
    main = StatedLoad("load", scenario.load, files, timeline)
    metered = None
    if EXPORTS in files.years:
        main_kw, metered = metered_load(scenario, main, files, timeline, pv_kw_per_kwp, outages, warnings)
    elif scenario.pv and pv_kw_per_kwp is None:
        raise InputError(
            f"[pv] has no weather, and no exports were found in {files.years['load'].name}. Download the meter's "
            f"exports too, or set {EXPORTS} to their column. Or add [weather] with a file, or give pv.file.",
            keys=[EXPORTS, "weather", "pv.file"],
        )
    else:
        main_kw = main.power_kw(outages, warnings)
    parts = [PlacedLoad(main, main_kw)]
    if not scenario.load.add:
        return Loads(parts, metered)

    # What is added follows the main load's own weekdays, as the tariff does.
    on_its_dates = replace(timeline, times=load_clock(files, timeline).tz_convert(UTC))
    for key, section in list(scenario.loads.items())[1:]:
        added = StatedLoad(key, section, files, on_its_dates)
        parts.append(PlacedLoad(added, added.power_kw(None, warnings)))
    if metered:
        metered = beside_added_load(metered, main_kw, np.sum([part.kw for part in parts[1:]], axis=0))
    return Loads(parts, metered)
