"""Small files of our own making in each market's layout, over both clock changes."""

import pandas as pd
import pytest
from helpers import problems_of

import sizing


def entsoe_old(times):
    rows = [f'"{t:%d.%m.%Y %H:%M} - {t:%d.%m.%Y} {t.hour + 1:02}:00","{n - 5}.5","EUR"' for n, t in enumerate(times)]
    if len(times) < 48:
        rows.insert(26, f'"{times[-1]:%d.%m.%Y} 02:00 - {times[-1]:%d.%m.%Y} 03:00","",""')
    return ['"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|FR"', *rows]


def entsoe_new(times):
    header = "MTU (CET/CEST),Area,Sequence,Day-ahead Price (EUR/MWh),Intraday Price (EUR/MWh)"
    stamps = [f"{t:%d/%m/%Y %H:%M:%S}" + (f" ({t:%Z})" if t.hour == 2 else "") for t in times]
    return [header] + [
        f"{stamp} - x,BZN|DE,Sequence {k},{n - 5}.5{'' if k == 1 else 9},"
        for n, stamp in enumerate(stamps)
        for k in (1, 2)
    ]


def smard(times):
    header = "Datum von;Datum bis;Belgien [€/MWh] Originalauflösungen;Deutschland/Luxemburg [€/MWh] Originalauflösungen"
    return [header] + [f"{t:%d.%m.%Y %H:%M};{t:%d.%m.%Y %H:%M};1.000,0;{n - 5},5" for n, t in enumerate(times)]


def nord_pool(times):
    rows = [f"{t:%d-%m-%Y};{t:%H}\u00a0-\u00a0{(t.hour + 1) % 24:02};{n - 5},5;1" for n, t in enumerate(times)]
    return ["Elspot Prices in EUR/MWh;;;", ";Hours;SYS;SE1", *rows]


def plain(times):
    return ["time,price (ct/kWh)"] + [f"{t.isoformat()},{float(f'{n - 5}.5') / 10}" for n, t in enumerate(times)]


def two_days(second):
    day = pd.Timestamp(second)
    return pd.date_range(
        day - pd.Timedelta(days=1), day + pd.Timedelta(days=1), freq="h", tz="Europe/Paris", inclusive="left"
    )


def assert_prices(result, times):
    assert (result.kind, result.missing) == ("prices", 0)
    assert result.data["time"].tolist() == times.tolist()
    assert (result.data["price_per_kwh"] * 1000).tolist() == pytest.approx(
        [float(f"{n - 5}.5") for n in range(len(times))]
    )


@pytest.mark.parametrize("layout", [entsoe_old, entsoe_new, smard, nord_pool, plain])
@pytest.mark.parametrize("day", ["2023-03-26", "2023-10-29"])
def test_each_layout_gives_each_hour_its_price(layout, day, tmp_path):
    (tmp_path / "p.csv").write_text("\n".join(layout(two_days(day))), encoding="utf-8")
    assert_prices(sizing.inspect(tmp_path / "p.csv"), two_days(day))


@pytest.mark.parametrize("day", ["2023-03-26", "2023-10-29"])
def test_a_folder_of_omie_days_is_spain_unless_told(day, tmp_path):
    times = two_days(day)
    for date, numbers in pd.Series(range(len(times))).groupby(times.date):
        rows = [f"{date:%Y;%m;%d};{period};7;{n - 5}.5;" for period, n in enumerate(numbers, 1)]
        (tmp_path / f"marginalpdbc_{date:%Y%m%d}.1").write_text("\n".join(["MARGINALPDBC;", *rows, "*"]))
    assert_prices(sizing.inspect(tmp_path), times)
    assert sizing.inspect(tmp_path, column="Portugal").facts["mean_price_per_mwh"] == pytest.approx(7)


def test_a_price_with_no_unit_is_not_guessed(tmp_path):
    (tmp_path / "p.csv").write_text("\n".join(plain(two_days("2023-05-05"))).replace(" (ct/kWh)", ""))
    assert "--unit" in problems_of(sizing.inspect, tmp_path / "p.csv")[0]
    assert_prices(sizing.inspect(tmp_path / "p.csv", unit="cents_per_kwh"), two_days("2023-05-05"))
