"""Totals over months or billing periods, and the shapes that spread them."""

import pandas as pd
import pytest
from helpers import problems_of, warned

import sizing
from sizing.scenario.loading import sizing_scenario
from sizing.site.build import build_site

KWH = [420, 390, 450, 470, 520, 560, 570, 570, 500, 460, 430, 425]
MONTHS = pd.date_range("2024", periods=12, freq="MS")
SPANISH = "enero febrero marzo abril mayo junio julio agosto septiembre octubre noviembre diciembre"
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."


def table(header, labels, separator=","):
    return "\n".join([header, *(f"{label}{separator}{kwh}" for label, kwh in zip(labels, KWH, strict=True))])


SPELLINGS = {
    "names and a total": table("Month,kWh", MONTHS.strftime("%B")) + f"\nTotal,{sum(KWH)}",
    "Spanish": table("Mes;Consumo (kWh)", SPANISH.split(), ";"),
    "French": table("Mois;Consommation", FRENCH.split(), ";"),
    "numbers": table("month,kWh", range(1, 13)),
    "year and month": table("Year,Month,Usage (kWh)", MONTHS.strftime("%Y,%m")),
    "2024-01": table("Period,kWh", MONTHS.strftime("%Y-%m")),
    "Jan-24": table("Bill,kWh", MONTHS.strftime("%b-%y")),
    "01/2024": table("Bill,kWh", MONTHS.strftime("%m/%Y")),
    "day first": table("Date,kWh", MONTHS.strftime("%d/%m/%Y")),
    "month first": table("Date,kWh", MONTHS.strftime("%m/%d/%Y")),
    "last days": table("Date,kWh", (MONTHS + pd.offsets.MonthEnd()).date),
    "from and to": table("From,To,Days,Cost,kWh", [f"{a:%F},{a + pd.offsets.MonthEnd():%F},30,$99" for a in MONTHS]),
    "spreadsheet days, newest first": "\n".join(
        ["date,kWh", *(f"{day.timestamp() / 86400 + 25569:.0f},{KWH[day.month - 1]}" for day in MONTHS[::-1])]
    ),
    "bare": "\n".join(map(str, KWH)),
    "across": f"Item,{','.join(MONTHS.strftime('%b'))}\nkWh,{','.join(map(str, KWH))}\nCost,{','.join(['99'] * 12)}",
    "from July": "\n".join(["Month,kWh", *(f"{MONTHS[at - 6]:%b},{KWH[at - 6]}" for at in range(12))]),
    "meter readings": "\n".join(
        ["Date,Meter reading (kWh)"]
        + [f"{day:%F},{9000 + sum(KWH[:n])}" for n, day in enumerate(pd.date_range("2023", periods=13, freq="MS"))]
    ),
}


@pytest.fixture
def file(tmp_path):
    def write(text, name="bills.csv"):
        (tmp_path / name).write_text(text, encoding="utf-8")
        return str(tmp_path / name)

    return write


def site_of(load, overrides=None):
    scenario = {"project": {"years": 1, "timezone": "Europe/Madrid"}, "load": load, "generator": {"kw": 9}}
    return build_site(sizing_scenario(scenario, overrides))


def kwh_of(site):
    return pd.Series(
        site.system.load_kw * site.timeline.step_minutes / 60, site.timeline.times.tz_convert("Europe/Madrid")
    )


def by_month(site):
    return kwh_of(site).groupby(lambda time: time.month).sum().tolist()


@pytest.mark.parametrize("name", SPELLINGS)
def test_every_spelling_gives_the_twelve_totals(file, name):
    path = file(SPELLINGS[name])
    assert sizing.inspect(path).facts["energy_kwh"] == pytest.approx(sum(KWH))
    assert by_month(site_of({"file": path})) == pytest.approx(KWH)


def test_the_assumed_shape_is_named_and_can_be_changed(file):
    for load in ({"monthly_kwh": KWH}, {"file": file(SPELLINGS["numbers"])}):
        assert warned(site_of(load), '"household" profile')
        flat = site_of(load, {"load.profile": "constant"})
        assert kwh_of(flat)["2025-01"].tolist() == pytest.approx([420 / 744] * 744)


def test_appliances_or_a_typical_day_spread_the_months(file):
    bills = file(SPELLINGS["2024-01"])
    lamp = [{"watts": 1000, "between": "18-20"}]
    day = file("\n".join(["hour,kW", *(f"{hour},{int(hour in (18, 19))}" for hour in range(24))]), "day.csv")
    for load in (
        {"monthly_kwh": KWH, "appliances": lamp},
        {"file": bills, "appliances": lamp},
        {"monthly_kwh": KWH, "file": day},
        {"monthly_kwh": bills, "file": day},
    ):
        site = site_of(load)
        kwh = kwh_of(site)
        assert (by_month(site), set(kwh[kwh > 0].index.hour)) == (pytest.approx(KWH), {18, 19})
        peaks = site.loads.parts[0].stated.peaks(site.system.load_kw)
        assert peaks.by_minute_kw.max() == pytest.approx(560 / 60)


def test_bills_that_end_in_the_middle_of_months(file):
    ends = pd.date_range("2022-03-01", periods=12, freq="MS") + pd.Timedelta(days=14)
    path = file(table("Bill date,kWh", ends.date))
    site = site_of({"file": path})
    assert kwh_of(site)["2022-03-15":"2022-04-14"].sum() == pytest.approx(KWH[1])
    assert warned(site, 'set load.stamps to "start"')
    assert kwh_of(site_of({"file": path, "stamps": "start"}))["2022-03-15":"2022-04-14"].sum() == pytest.approx(KWH[0])


def test_daily_totals_keep_each_day(file):
    days = pd.Series([5 + day % 7 for day in range(365)], pd.date_range("2023", periods=365), name="kWh")
    site = site_of({"file": file(days.to_csv(index_label="date"))})
    assert kwh_of(site).resample("D").sum().tolist() == pytest.approx(days.tolist())


def test_rising_months_can_be_called_readings(file):
    path = file("\n".join(["date,kWh", *(f"{day:%F},{1000 + 100 * n}" for n, day in enumerate(MONTHS))]))
    assert warned(sizing.inspect(path), "set --cumulative to true")
    assert sizing.inspect(path, cumulative=True).facts["energy_kwh"] == pytest.approx(1100)


def test_a_first_month_with_no_number_is_not_taken_for_the_header(file):
    assert (
        'line 2: "about 420"'
        in problems_of(sizing.inspect, file(SPELLINGS["names and a total"].replace("420", "about 420")))[0]
    )


def test_a_missing_month_is_refused_until_it_is_filled(file):
    path = file(SPELLINGS["Jan-24"].replace("Mar-24,450\n", ""))
    assert "2024-03-01" in problems_of(site_of, {"file": path})[0]
    assert by_month(site_of({"file": path, "fill": "zero"})) == pytest.approx([*KWH[:2], 0, *KWH[3:]])


@pytest.mark.parametrize(
    ("load", "words"),
    [
        ({"monthly_kwh": KWH[1:]}, "12"),
        ({"monthly_kwh": KWH, "annual_kwh": 9}, "keep only one"),
        ({"file": pd.Series([1.0] * 8760), "profile": "farm"}, "keep only one"),
        ({"monthly_kwh": KWH, "appliances": [{"watts": 9, "hours": 1, "months": "Jan-Jun"}]}, "energy in July"),
    ],
)
def test_what_cannot_be_spread_is_refused(load, words):
    assert words in problems_of(site_of, load)[0]
