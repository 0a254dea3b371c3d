"""Appliance lists. Every expected value is worked out on paper from the list."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from helpers import problems_of, warned

import sizing
from sizing.scenario.loading import sizing_scenario
from sizing.site.build import build_site

EXPORTS = Path(__file__).parents[1] / "data" / "exports"
LODGE = """Appliance,No. of units,Watts,Surge (W),Hours per day,Time of use,Days per week
LED lights,40,9,,5,18:00-23:00,7
Fridge,2,150,900,10,,7
Chest freezer,1,200,1200,10,,7
Water pump,1,1100,5500,2,08:00-20:00,7
Washing machine,1,2000,,1.5,10:00-12:00,3
Kettle,2,2000,,0.4,"07:00-09:00, 17:00-18:00",7
Internet,1,75,,24,,7
"""


@pytest.fixture
def file(tmp_path):
    def write(text):
        (tmp_path / "list.csv").write_text(text, encoding="utf-8")
        return str(tmp_path / "list.csv")

    return write


def built(load, zone="UTC", **sections):
    """The load on the local clock, and its peaks."""
    scenario = {"project": {"years": 1, "timezone": zone}, "load": load, "generator": {"kw": 9}, **sections}
    site = build_site(sizing_scenario(scenario, {}))
    load_kw = pd.Series(site.system.load_kw, site.timeline.times.tz_convert(zone))
    return load_kw, site.loads.parts[0].stated.peaks(site.system.load_kw)


@pytest.mark.parametrize(
    ("name", "kwh"), [("no_of_units", 4.8), ("duty_cycle", 4.32), ("days_per_week", 26.6), ("time_of_use", 30.38)]
)
def test_the_energy_of_a_day_or_a_week(name, kwh):
    result = sizing.inspect(EXPORTS / f"appliances_{name}.csv")
    assert result.facts["energy_kwh"] == pytest.approx(kwh)
    assert "data-ignored" not in [notice.code for notice in result.warnings]


def test_appliances_run_at_their_stated_times():
    load_kw, _ = built({"file": str(EXPORTS / "appliances_time_of_use.csv")})
    always_kw = (3 + 2) / 24 + 0.075
    assert load_kw.iloc[3] == pytest.approx(always_kw)
    assert load_kw.iloc[7] == pytest.approx(always_kw + 1.6 / 3 + 0.8 / 2)


def test_the_peak_is_the_largest_sum_that_may_be_on_together(file):
    _, peaks = built({"file": file(LODGE)})
    assert peaks.by_minute_kw.max() == pytest.approx(5.675)
    assert peaks.by_minute_kw[3 * 60] == pytest.approx(0.575)
    assert peaks.drawn_by[17 * 60] == "Kettle, Water pump, Fridge, Chest freezer, Internet"
    assert (peaks.start_kw, peaks.started_by) == (pytest.approx(4.4), "Water pump")


def test_appliances_of_other_days_or_months_are_not_on_together():
    listed = [
        {"name": "heater", "watts": 2000, "hours": 4, "months": "Nov-Feb", "duty_cycle": 0.5},
        {"name": "cooler", "watts": 1500, "hours": 4, "months": [6, 7, 8]},
        {"name": "saw", "watts": 700, "between": ["8-9", "14-15"], "days": "Mon-Fri"},
        {"name": "mower", "watts": 600, "between": "8-9", "days": ["sat"], "surge_watts": 1800, "count": 1},
    ]
    load_kw, peaks = built({"appliances": listed})
    assert (peaks.by_minute_kw.max(), peaks.drawn_by[8 * 60]) == (pytest.approx(2.7), "heater, saw")
    assert load_kw.sum() == pytest.approx(120 * 4 + 92 * 6 + 261 * 1.4 + 52 * 0.6)
    _, doubled = built({"appliances": listed, "annual_kwh": 2 * load_kw.sum()})
    assert (doubled.by_minute_kw.max(), doubled.start_kw) == pytest.approx((5.4, 2.4))


def test_appliances_keep_their_weekdays_beside_another_year():
    sun = pd.Series(0.1, pd.date_range("2023", periods=8760, freq="h", tz="UTC"))
    load_kw, _ = built({"appliances": [{"watts": 1000, "hours": 1, "days": "Sunday"}]}, pv={"file": sun, "kwp": 1})
    assert set(load_kw[load_kw > 0].index.strftime("%Y %a")) == {"2023 Sun"}


def test_the_step_shortens_for_a_kettle():
    load_kw, _ = built({"appliances": [{"watts": 2000, "between": "07:00-07:05"}, {"watts": 50, "hours": 24}]})
    assert np.maximum(load_kw - 0.9, 0).sum() / 12 == pytest.approx(34.98, abs=0.005)


def test_a_clock_that_moves_by_half_an_hour():
    load_kw, _ = built({"appliances": [{"watts": 100, "between": "18:00-19:00"}]}, "Australia/Lord_Howe")
    assert load_kw.mean() * 8760 == pytest.approx(36.5)
    assert set(load_kw[load_kw > 0].index.hour) == {18}


def test_the_peak_of_a_series_is_its_highest_row_before_averaging():
    minutes = pd.Series(0.5, pd.date_range("2023", periods=3 * 1440, freq="min", tz="UTC"))
    minutes.iloc[7 * 60 + 2] = 3
    load_kw, peaks = built({"file": minutes, "fill": "zero"})
    assert (load_kw.max(), peaks.by_minute_kw[7 * 60 + 2]) == pytest.approx((1, 3))


@pytest.mark.parametrize(
    "text",
    [
        "Gerät;Anzahl;Leistung (kW);Stunden pro Tag\nLicht;4;0,01;5\nPumpe;1;1,2;1,5\nSumme;;;",
        "Appareil;Nombre;Puissance (W);Durée (h/jour)\nLampe;4;10;5\nPompe;1;1200;1:30",
        "Equipo,Cant.,Potencia,Horas/día\nLuz,4,10 W,5 h\nBomba,,1.2 kW,90 min",
        "My cabin\n\n#,Item,Qty,Watts,Total "
        'W,Hrs/day,Wh/day\nIndoors\n1,Lamp,4,10,40,5,200\n2,Pump,1,"1,200",1200,1.5,1800',
        "Load,Qty,Volts,Amps,Minutes per day\nLamp,4,20,0.5,300\nPump,1,240,5,90",
        "Load,Qty,Power,Day hours,Night hours\n,,(W),(h),(h)\nLamp,4,10,,5\nPump,1,1200,1,0.5",
        "Load,Qty,Watts,Hours per week\nLamp,4,10,35\nPump,1,1200,10.5",
        "Load,Qty,Watts,Hours,Duty cycle (%)\nLamp,4,10,5,100\nPump,1,1200,6,25",
        "Qty,Watts,Hours\n4,10,5\n1,1200,1.5",
        "Load,Qty,Watts,kWh per day\nLamp,4,10,0.2\nPump,1,1200,1.8",
        "Load,Qty,Watts,From,To\nLamp,4,10,6pm,11pm\nPump,1,1200,10:00,11:30",
    ],
)
def test_the_usual_spellings(file, text):
    result = sizing.inspect(file(text))
    assert result.facts["energy_kwh"] == pytest.approx(2)
    assert not {"data-ignored", "appliance-total-differs"} & {notice.code for notice in result.warnings}


def test_an_unknown_column_is_named_and_works_once_renamed(file):
    text = "Appliance,Watts,Hours,{}\nFridge,100,24,0.5"
    assert warned(sizing.inspect(file(text.format("Compressor share"))), '"Compressor share" is not used')
    assert sizing.inspect(file(text.format("duty cycle"))).facts["energy_kwh"] == pytest.approx(1.2)


def test_a_stated_energy_that_differs_is_pointed_out(file):
    assert warned(
        sizing.inspect(file("Appliance,Watts,Hours,Wh/day\nFridge,100,24,800")), '"Fridge" takes 2.4 kWh and not 0.8'
    )


def test_two_columns_of_hours_are_a_question(file):
    path = file("Appliance,Watts,Summer hours,Winter hours\nLamp,100,2,6")
    assert '--column to one of "Summer hours", "Winter hours"' in problems_of(sizing.inspect, path)[0]
    assert sizing.inspect(path, column="Winter hours").facts["energy_kwh"] == pytest.approx(0.6)


@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [("Months", "6", "Jun-Aug"), ("Days per week", "9", "0 to 7"), ("Duty cycle", "140%", "0 to 100")],
)
def test_a_cell_that_makes_no_sense_is_refused(file, column, cell, words):
    assert words in problems_of(sizing.inspect, file(f"Appliance,Watts,Hours,{column}\nFan,50,8,{cell}"))[0]
