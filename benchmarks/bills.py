"""Our first-year bills beside the stored ones of SAM's Utilityrate5: `python -m benchmarks.bills`.

They are read from samples/tariffs in the folder that SIZING_SHARED names.
"""

import os
from pathlib import Path

import numpy as np
import pandas as pd

from models.bill import bill, read_meter
from models.tariff import whole_years_calendar
from sizing.scenario.grid import PricesSection
from sizing.tariff.steps import lay_on_steps
from sizing.tariff.terms import read_terms


def beside_sam(folder: Path) -> pd.DataFrame:
    """SAM's rows, with its minimum charge and true-up counted where we count them, and our figures as `our_*`."""
    rows = pd.read_csv(folder / "bills.csv")
    series = pd.read_csv(folder / "series.csv", index_col="time", parse_dates=True)
    clock = pd.DatetimeIndex(series.index)
    calendar = whole_years_calendar(len(series), len(series))
    ours = []
    for row in rows.to_dict("records"):
        sell = None if row["sell_rate"] == "tariff" else float(row["sell_rate"])
        prices = PricesSection(urdb=row["tariff"], metering=row["metering"], sell_per_kwh=sell)
        terms = read_terms(prices, folder, exports=True, sells_at_own_price=False)
        tariff = lay_on_steps(terms, clock, 60, calendar, {})
        net_kw = (series[row["load"]] - row["pv_kwp"] * series["pv_kw_per_kwp"]).to_numpy()
        charges = bill(tariff, read_meter(tariff, np.maximum(net_kw, 0), np.maximum(-net_kw, 0), 1))
        ours.append([each.sum() for each in (*charges, charges.total)])
    rows["energy"] -= rows.pop("true_up")
    rows["fixed"] += rows.pop("minimum")
    return rows.join(pd.DataFrame(ours, columns=["our_energy", "our_demand", "our_fixed", "our_total"]))


def main() -> None:
    if "SIZING_SHARED" not in os.environ:
        print("Bills beside SAM's: skipped, because SIZING_SHARED names no folder of samples.")
        return
    rows = beside_sam(Path(os.environ["SIZING_SHARED"]) / "samples" / "tariffs")
    rows["apart"] = rows["our_total"] - rows["total"]
    print("| Metering | Bills | Tariffs | Equal to the cent | Largest difference |\n|---|---|---|---|---|")
    for metering, group in rows.groupby("metering"):
        apart = group["apart"].abs()
        print(
            f"| {metering} | {len(group)} | {group['tariff'].nunique()} | {(apart < 0.01).sum()} | {apart.max():.2f} |"
        )
    print("\n| Tariff | PV, kWp | Metering | SAM | Ours | Difference |\n|---|---|---|---|---|---|")
    for row in rows[rows["apart"].abs() >= 0.01].to_dict("records"):
        print("| {tariff} | {pv_kwp} | {metering} | {total:,.2f} | {our_total:,.2f} | {apart:+.2f} |".format_map(row))


if __name__ == "__main__":
    main()
