"""The forms in which a meter gives its imports and exports. Each holds the same day."""

import pandas as pd
import pytest
from helpers import daily, problems_of

import sizing

IMPORTS = daily([1] * 6 + [0] * 12 + [1] * 6)
EXPORTS = daily([0] * 6 + [2] * 12 + [0] * 6)
NIGHT = daily([1] * 6 + [0] * 18)
MORNING = daily([1] * 12 + [0] * 12)


def kinds_of_row():
    return pd.concat(
        pd.DataFrame({"Direction": name, "Energy (kWh)": kwh})
        for name, kwh in (("Import", IMPORTS), ("Export", EXPORTS))
    )


FORMS = {
    "two columns": {"Import (kWh)": IMPORTS, "Export (kWh)": EXPORTS},
    "in German": {"Netzbezug (kWh)": IMPORTS, "Einspeisung (kWh)": EXPORTS},
    "in watts": {"Grid import (W)": 1000 * IMPORTS, "Grid export (W)": 1000 * EXPORTS},
    "negative exports": {"Import (kWh)": IMPORTS, "Export (kWh)": -EXPORTS},
    "one signed column": {"Net (kWh)": IMPORTS - EXPORTS},
    "one signed column, the other way up": {"Grid power (kW)": EXPORTS - IMPORTS},
    "blanks for zeros": {"Import (kWh)": IMPORTS.where(IMPORTS > 0), "Export (kWh)": EXPORTS.where(EXPORTS > 0)},
    "two tariff periods each": {
        "Import T1 (kWh)": IMPORTS * NIGHT,
        "Import T2 (kWh)": IMPORTS * (1 - NIGHT),
        "Export T1 (kWh)": EXPORTS * MORNING,
        "Export T2 (kWh)": EXPORTS * (1 - MORNING),
    },
    "an inverter's portal": {
        "Consumption (kWh)": daily([1] * 24),
        "Production (kWh)": 1.5 * EXPORTS,
        "Import (kWh)": IMPORTS,
        "Export (kWh)": EXPORTS,
    },
    "a portal with no imports": {
        "Consumption (kWh)": daily([1] * 24),
        "Production (kWh)": 1.5 * EXPORTS,
        "Feed-in (kWh)": EXPORTS,
    },
    "a utility that calls the imports consumption": {
        "Consumption (kWh)": IMPORTS,
        "Production (kWh)": daily([0] * 6 + [3] * 12 + [0.5] + [0] * 5),
        "Feed-in (kWh)": EXPORTS,
    },
    "a portal with a signed grid": {
        "Home (kW)": daily([1] * 24),
        "Solar (kW)": 1.5 * EXPORTS,
        "Grid (kW)": IMPORTS - EXPORTS,
    },
    "kinds of row": kinds_of_row(),
}


def history(path, **sensors):
    """Write running totals as Home Assistant does."""
    hours = pd.date_range("2023", periods=8761, freq="h", tz="UTC")
    rows = (
        pd.DataFrame({"entity_id": f"sensor.{name}", "state": [100, *(100 + kwh.cumsum())], "last_changed": hours})
        for name, kwh in sensors.items()
    )
    pd.concat(rows).to_csv(path, index=False)


def site(tmp_path, columns, **load):
    pd.DataFrame(columns).to_csv(tmp_path / "meter.csv", index_label="Time")
    return {
        "project": {"years": 1, "timezone": "UTC"},
        "load": {"file": tmp_path / "meter.csv", **load},
        "pv": {"existing_kwp": 3},
        "prices": {"tariff": [{"per_kwh": 0.3}], "sell_per_kwh": 0.05},
    }


def daily_kwh(scenario):
    design = sizing.simulate(scenario).design
    return design.import_kwh / 365, design.export_kwh / 365


@pytest.mark.parametrize("form", FORMS)
def test_both_directions_are_found(form, tmp_path):
    assert daily_kwh(site(tmp_path, FORMS[form])) == pytest.approx((12, 24))


def test_home_assistants_sensors_are_told_apart(tmp_path):
    scenario = site(tmp_path, {})
    history(tmp_path / "meter.csv", grid_import_energy=IMPORTS, grid_export_energy=EXPORTS)
    assert daily_kwh(scenario) == pytest.approx((12, 24))


def test_a_solar_sensor_is_not_added_to_the_load_for_running_when_that_rests(tmp_path):
    history(tmp_path / "meter.csv", grid_import_energy=IMPORTS, solar_energy=EXPORTS)
    assert "holds several series" in problems_of(sizing.inspect, tmp_path / "meter.csv")[0]


@pytest.mark.parametrize("form", ["two columns", "one signed column"])
def test_inspect_gives_both_totals(form, tmp_path):
    facts = sizing.inspect(site(tmp_path, FORMS[form])["load"]["file"]).facts
    assert (facts["import_kwh"], facts["export_kwh"]) == pytest.approx((12 * 365, 24 * 365))


def test_a_column_that_may_be_the_exports_is_asked_about(tmp_path):
    columns = {"Consumption (kWh)": IMPORTS, "Generation (kWh)": EXPORTS}
    (problem,) = problems_of(sizing.simulate, site(tmp_path, columns))
    assert (problem.keys[0], problem.choices) == ("load.export_column", ("Generation (kWh)",))
    assert daily_kwh(site(tmp_path, columns, export_column="Generation (kWh)")) == pytest.approx((12, 24))


def test_one_column_cannot_be_both_directions_unless_it_has_both_signs(tmp_path):
    scenario = site(tmp_path, FORMS["two columns"], column="Import (kWh)", export_column="Import (kWh)")
    assert "both as the imports and as the exports" in problems_of(sizing.simulate, scenario)[0]


def test_a_gap_in_the_exports_is_named_as_theirs(tmp_path):
    columns = {"Import (kWh)": IMPORTS, "Export (kWh)": EXPORTS.mask(EXPORTS.index.month == 6)}
    (problem,) = problems_of(sizing.simulate, site(tmp_path, columns))
    assert "meter.csv (exports)" in problem


def test_monthly_totals_cannot_say_when_the_site_exported(tmp_path):
    months = {name: kwh.resample("MS").sum().tz_localize(None) for name, kwh in FORMS["two columns"].items()}
    (problem,) = problems_of(sizing.simulate, site(tmp_path, months, export_column="Export (kWh)"))
    assert "totals for days or months" in problem
