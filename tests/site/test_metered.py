"""A site that is known by its meter's imports and exports. Every expected value is worked out on paper."""

import numpy as np
import pandas as pd
import pytest
from helpers import LOSSLESS, NO_FADE, SUN, codes, daily, day_of, problems_of

import sizing

IMPORT_KW = [1] * 6 + [0] * 6 + [0.5] + [0] * 5 + [1] * 6
EXPORT_KW = [0] * 6 + [2] * 12 + [0] * 6
"""The hour from noon has both. A day imports 12.5 kWh, and exports 24."""
TODAY = 365 * (12.5 * 0.3 - 24 * 0.05)
OWN_OUTPUT = {"pv.file": 0.75 * SUN, "pv.unit": "kW/kWp"}
"""The 4 kWp give 3 kW by day, of which the load takes 1."""


def meter(import_kw=IMPORT_KW, export_kw=EXPORT_KW, from_month=1):
    exports = daily(export_kw).where(SUN.index.month >= from_month, 0)
    return pd.DataFrame({"Import (kW)": daily(import_kw), "Export (kW)": exports})


def retrofit(**battery):
    return {
        "project": {"years": 3, "timezone": "UTC", "discount_rate": 0, "salvage": False},
        "load": {"file": meter()},
        "pv": {"existing_kwp": 4, "age_years": 6, "degradation_per_year": 0.02},
        "battery": {"ageing": NO_FADE, "soc_initial": 0, **LOSSLESS} | (battery or {"capacity_kwh": 6}),
        "prices": {"tariff": [{"per_kwh": 0.3}], "sell_per_kwh": 0.05},
    }


@pytest.mark.parametrize("stated", [{}, {"kw": 5}, {"existing_kw": 5}])
def test_todays_bill_has_no_standby_beyond_what_the_meter_counted(stated):
    on_the_bus = {"pv.coupling": "dc", "inverter": {"standby_w": 50} | stated}
    assert sizing.simulate(retrofit(), on_the_bus).baseline.first_year_bill == pytest.approx(TODAY)


def test_todays_bill_is_the_meters_own_in_every_year():
    result = sizing.simulate(retrofit(capacity_kwh=0))
    assert result.years["bill"].tolist() == pytest.approx([TODAY] * 3)
    assert (result.baseline.first_year_bill, result.saving) == pytest.approx((TODAY, 0))
    assert result.provenance["scenario"]["load"]["export_column"] == "Export (kW)"
    assert not {"load-beside-panels", "data-ignored", "odd-exports"} & set(codes(result))
    assert codes(result)["ignored-key"] == "pv.degradation_per_year"


def test_the_battery_stores_the_exports_and_serves_the_import_of_the_same_row():
    second_year = sizing.simulate(retrofit()).years.iloc[1]
    assert (second_year["import_kwh"], second_year["export_kwh"]) == pytest.approx((365 * 6, 365 * 17.5))


def test_what_passes_through_within_a_row_has_the_loss_of_a_round_trip():
    # The battery is full by noon. To serve 0.5 kWh, it then stores 0.5 / 0.8.
    result = sizing.simulate(retrofit(capacity_kwh=6, charge_efficiency=0.8))
    assert (day_of(result, "import_kw")[12], day_of(result, "export_kw")[12]) == pytest.approx((0, 2 - 0.625))


def test_what_passes_through_within_a_row_shares_the_batterys_power():
    # Of 2 kW, the row's net export takes 1.5. The rest lets 0.25 kWh in and out again.
    result = sizing.simulate(retrofit(options=[{"name": "A", "kwh": 6, "kw": 2, "cost": 0}]))
    assert (day_of(result, "import_kw")[12], day_of(result, "export_kw")[12]) == pytest.approx((0.25, 1.75))


def test_what_passes_through_leaves_less_power_for_a_timer():
    # The 0.25 kW that pass through at noon leave 1.75 kW to sell with, on top of the row's net export of 1.5.
    scenario = retrofit(options=[{"name": "A", "kwh": 6, "kw": 2, "cost": 0}])
    result = sizing.simulate(scenario, {"grid.sell_between": "12:00-13:00"})
    assert day_of(result, "inverter_kw")[12] == pytest.approx(2)
    assert day_of(result, "export_kw")[12] == pytest.approx(0.25 + 1.5 + 1.75)


def test_figures_that_need_the_whole_load_are_null_without_it():
    answer = sizing.simulate(retrofit()).to_dict()
    unknown = [answer[key] for key in ("lcoe", "renewable_fraction", "autonomy_hours")]
    unknown += [answer["on_grid"]["self_sufficiency"], answer["on_grid"]["backup_hours"]]
    unknown += [answer[table][0][key] for table in ("years", "months") for key in ("load_kwh", "pv_kwh")]
    unknown += [sizing.min_battery(retrofit()).to_dict()["rule_of_thumb_kwh"]]
    assert set(unknown) == {None}


def test_the_panels_own_output_gives_the_whole_load_and_changes_no_bill():
    result = sizing.simulate(retrofit(), OWN_OUTPUT)
    assert result.years["load_kwh"].tolist() == pytest.approx([365 * 24.5] * 3)
    assert result.years["bill"].tolist() == pytest.approx(sizing.simulate(retrofit()).years["bill"].tolist())


def test_added_panels_age_and_the_metered_ones_do_not():
    # One more kWp gives 9 kWh a day when new. Of those, 0.5 take the place of the import at noon.
    added = OWN_OUTPUT | {"pv.kwp": 5, "pv.degradation_per_year": 0}
    result = sizing.simulate(retrofit(capacity_kwh=0), added)
    net_kwh = result.years["export_kwh"] - result.years["import_kwh"]
    assert net_kwh.tolist() == pytest.approx([365 * (11.5 + 9)] * 3)
    aged = sizing.simulate(retrofit(capacity_kwh=0), added | {"pv.degradation_per_year": 0.1}).years
    assert (aged["export_kwh"] - aged["import_kwh"]).tolist() == pytest.approx(365 * (11.5 + 9 * 0.9 ** np.arange(3)))


def test_added_panels_need_weather():
    (problem,) = problems_of(sizing.simulate, retrofit(), {"pv.kwp": 5})
    assert "weather" in problem.keys


def test_an_added_load_takes_the_exports_first_today_too():
    # A steady 0.5 kW more. At noon the meter ran each way at 2.5 kW: out for 0.8 of the hour, and in for 0.2.
    result = sizing.simulate(retrofit(capacity_kwh=0), {"load.add": [{"profile": "constant", "annual_kwh": 4380}]})
    assert day_of(result, "import_kw") == pytest.approx([1.5] * 6 + [0] * 6 + [0.2 * 3] + [0] * 5 + [1.5] * 6)
    assert day_of(result, "export_kw")[11:13] == pytest.approx([1.5, 0.8 * 2])
    assert result.saving == pytest.approx(0)


def test_false_says_that_the_file_is_the_whole_load():
    result = sizing.simulate(retrofit(capacity_kwh=0), OWN_OUTPUT | {"load.export_column": False})
    assert result.years["load_kwh"][0] == pytest.approx(365 * 12.5)
    assert "load-beside-panels" not in codes(result)


def test_imports_alone_beside_existing_panels_get_a_grave_notice():
    result = sizing.simulate(retrofit(), OWN_OUTPUT | {"load.file": meter()[["Import (kW)"]]})
    assert result.notices[0].code == "load-beside-panels"


def test_exports_with_no_panels_stated_lead_to_the_key():
    result = sizing.simulate(retrofit(), {"pv": None})
    assert any("Export (kW)" in notice and notice.key == "pv.existing_kwp" for notice in result.notices)


@pytest.mark.parametrize(
    ("changes", "key"),
    [
        ({"pv": None, "load.export_column": "Export (kW)"}, "pv.existing_kwp"),
        ({"prices": None, "load.export_column": "Export (kW)"}, "prices"),
        ({"load.export_column": "Einspeisung"}, "load.export_column"),
        ({"load.file": meter()[["Import (kW)"]]}, "load.export_column"),
        ({"load.annual_kwh": 3000}, "load.annual_kwh"),
        ({"search.min_autonomy_hours": 4}, "weather"),
    ],
)
def test_what_cannot_go_with_a_meter_is_refused_by_its_key(changes, key):
    (problem,) = problems_of(sizing.simulate, retrofit(), changes)
    assert key in problem.keys
    assert key in problem


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"load.column": "Export (kW)", "load.export_column": "Import (kW)"}, "exports at night"),
        ({"load.file": meter(import_kw=[1] * 24)}, "at the same time"),
        ({"load.file": meter(np.roll(IMPORT_KW, 4), np.roll(EXPORT_KW, 4))}, "exports around 16:00"),
        (OWN_OUTPUT | {"load.file": meter(np.roll(IMPORT_KW, 2), np.roll(EXPORT_KW, 2))}, "exports around 14:00"),
        ({"load.file": meter(from_month=3)}, "in 2 months"),
        ({"pv.existing_kwp": 1}, "which 1 kWp cannot give"),
        ({"grid.export_kw": 1}, "taken as curtailed"),
    ],
)
def test_exports_that_look_misread_get_a_notice(changes, words):
    (notice,) = (each for each in sizing.simulate(retrofit(), changes).notices if each.code == "odd-exports")
    assert words in notice


def test_a_plan_stores_the_metered_exports_as_the_rule_does():
    second_year = sizing.simulate(retrofit(), {"grid.strategy": "predictive"}).years.iloc[1]
    assert second_year["import_kwh"] == pytest.approx(365 * 6, rel=0.01)


def test_a_cut_that_finds_the_battery_empty_leads_to_a_reserve():
    with pytest.raises(sizing.NoDesignError, match=r"grid\.reserve_soc"):
        sizing.best(retrofit(capacity_kwh=6, soc_initial=1), {"grid.outages": [{"between": "04:00-05:00"}]})
