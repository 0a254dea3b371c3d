"""The smallest battery for each of ten real weather years. It needs the PVGIS file, under SIZING_SHARED."""

import os
from pathlib import Path

import sizing
from benchmarks.measure import header, row
from benchmarks.systems import HOUSE

PV_ALONE = {
    "weather": None,
    "wind": None,
    "generator": None,
    "pv.kwp": 6,
    "battery.soc_max": 1,
    "project.timezone": "Europe/Berlin",
}
HOUSE_SIZES = {"battery.capacity_ah": {"min": 100, "max": 3000, "step": 20}}


def smallest_by_year(path: Path) -> dict[str, float]:
    output = sizing.inspect(path).data.set_index("time")["pv_kw_per_kwp"]
    series = {str(year): each for year, each in output.groupby(lambda time: time.year)} | {"all ten": output}
    return {
        name: sizing.min_battery(HOUSE, {**PV_ALONE, **HOUSE_SIZES, "pv.file": each}).design.capacity_ah
        for name, each in series.items()
    }


def main() -> None:
    if "SIZING_SHARED" not in os.environ:
        print("Skipped: SIZING_SHARED is not set.")
        return
    path = Path(os.environ["SIZING_SHARED"], "samples/weather/pvgis_hourly_germany_1kWp_2007_2016.csv")
    sizes = smallest_by_year(path)
    safe = sizing.min_battery(HOUSE, {**PV_ALONE, **HOUSE_SIZES, "pv.file": path, "search.confidence": 0.95})
    header("Weather", *sizes, "at 95 %")
    row("Ah", *(f"{ah:g}" for ah in sizes.values()), f"{safe.design.capacity_ah:g}")
    print("\nOn fresh futures:", (safe.confidence or {})["on_fresh_futures"])
