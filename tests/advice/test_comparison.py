"""A design is compared with the site as it is today. Most figures here follow on paper."""

import numpy as np
import pandas as pd
import pytest
from helpers import LOSSLESS, NO_FADE, codes, daily, problems_of, simulate_square, square_system
from sites import GREENSBORO, NOON_SUN, household

import sizing
from sizing.report import summary_of

PANELS_AND_A_BATTERY = {
    "project": {"years": 15, "discount_rate": 0, "timezone": "UTC"},
    "load": {"profile": "constant", "annual_kwh": 8760},
    "pv": {"file": NOON_SUN, "unit": "kW/kWp", "kwp": 4, "degradation_per_year": 0, "cost_per_kwp": 0},
    "battery": {"capacity_kwh": 5, "ageing": NO_FADE, **LOSSLESS, "soc_initial": 0, "cost_per_kwh": 400},
    "prices": {"tariff": [{"per_kwh": 0.2}], "sell_per_kwh": 0.1},
}
EXISTING = {"pv.existing_kwp": 4, "pv.cost_per_kwp": 1000}
TOWER = {
    "project": {"years": 10, "discount_rate": 0, "timezone": "UTC", "fixed_cost": 3000},
    "load": {"appliances": [{"watts": 1800, "hours": 24}]},
    "generator": {"existing_kw": 12, "hours_run": 9000, "cost_per_kw": 600, "fuel_price_per_l": 1},
}


def text_of(result):
    return " ".join(summary_of(result).sentences)


def cost_of(result, part, column):
    return result.costs.set_index("part").loc[part, column]


def test_a_battery_beside_existing_panels_is_credited_with_its_own_saving():
    """It moves 5 kWh a day from a sale at 0.1 to a purchase at 0.2, which is 182.50 a year."""
    result = sizing.simulate(PANELS_AND_A_BATTERY, EXISTING)
    assert (result.baseline.kind, result.baseline.capital_cost) == ("existing", 0)
    assert result.baseline.first_year_bill == result.on_grid.bill_before["bill"] == pytest.approx(365 * (4 - 1.2))
    assert result.on_grid.saving_first_year == pytest.approx(182.5)
    assert result.payback_years == pytest.approx(2000 / 182.5)
    assert result.saving == pytest.approx(15 * 182.5 - 2000 + 500)
    assert result.months["bill_before"].sum() == pytest.approx(result.baseline.first_year_bill)
    assert result.parts["part"].tolist() == ["battery"]
    assert "It adds a battery of 5 kWh: 2,000 now" in text_of(result)
    assert "The site keeps its 4 kWp of solar panels." in text_of(result)


@pytest.mark.parametrize(
    ("section", "key"),
    [
        ({"pv": {"cost_per_kwp": 0}}, "pv.existing_kwp"),
        ({"generator": {"kw": 2, "cost_per_kw": 0}}, "generator.existing_kw"),
        ({"wind": {"file": daily([0.1] * 24), "unit": "kW", "cost_each": 0}}, "wind.existing_count"),
    ],
)
def test_a_part_priced_at_nothing_gets_the_first_notice(section, key):
    first = simulate_square(1, **section).notices[0]
    assert (first.code, first.key, key in first) == ("free-part", key, True)


def test_a_site_is_compared_with_its_own_generator():
    """At its least load of 3.6 kW it burns 0.08 x 12 + 0.25 x 3.6 litres an hour."""
    battery = {"battery": {"capacity_kwh": 20, "ageing": NO_FADE, "cost_per_kwh": 300}}
    result = sizing.simulate(TOWER, battery)
    assert (result.baseline.kind, result.baseline.generator_kw) == ("existing", 12)
    assert result.baseline.fuel_l == pytest.approx(10 * 8760 * 1.86)
    assert result.design.capital_cost == 6000 + 3000


def test_an_existing_generator_is_replaced_when_its_hours_are_up():
    """It has 6,000 of its 15,000 hours left. The sixth replacement has 8,400 left at the end."""
    result = sizing.simulate(TOWER)
    assert result.replaced_at_years["generator"] == pytest.approx((6000 + 15_000 * np.arange(6)) / 8760)
    assert (result.design.capital_cost, result.saving) == (0, 0)
    assert result.design.salvage_value == pytest.approx(7200 * 8400 / 15_000)


def test_a_generator_of_another_size_is_bought_whole_and_starts_new():
    result = sizing.best(TOWER, {"generator.kw": "auto"})
    assert (result.design.generator_kw, result.design.capital_cost) == (1.8, pytest.approx(1.8 * 600 + 3000))
    assert result.replaced_at_years["generator"][0] == pytest.approx(15_000 / 8760)
    assert "The site no longer uses its 12 kW generator." in text_of(result)


def test_keeping_the_generator_is_a_choice_beside_the_products():
    options = [{"name": "A", "kw": 15, "cost": 9000}, {"name": "B", "kw": 20, "cost": 11_000}]
    result = sizing.best(TOWER, {"generator.options": options, "generator.cost_per_kw": None})
    assert (result.design.generator_kw, result.design.capital_cost, result.saving) == (12, 0, 0)
    assert result.design.replacement_cost == pytest.approx(6 * 9000)


def test_a_generator_that_never_runs_is_replaced_by_age():
    generator = {"existing_kw": 1, "age_years": 4, "life_years": 5, "cost_per_kw": 500}
    result = simulate_square(8, generator=generator, project={"discount_rate": 0})
    assert (result.design.generator_hours, result.replaced_at_years["generator"]) == (0, [1, 6])
    assert cost_of(result, "generator", "salvage_value") == pytest.approx(500 * 3 / 5)


@pytest.mark.parametrize("backend", ["numba", pytest.param("numpy", marks=pytest.mark.slow)])
def test_existing_panels_start_degraded_and_are_replaced_before_the_added_ones(backend):
    pv = {"pv.existing_kwp": 3, "pv.age_years": 2, "pv.life_years": 3, "pv.degradation_per_year": 0.1}
    short = {"project.years": 2, "battery": None, "pv.cost_per_kwp": 900}
    result = sizing.simulate(PANELS_AND_A_BATTERY, pv | short, backend=backend)
    working_kwp = np.array([3 * 0.81 + 1, 3 + 0.9])
    assert result.years["pv_kwh"].tolist() == pytest.approx(1460 * working_kwp)
    assert result.years["export_kwh"].tolist() == pytest.approx(1460 * (working_kwp - 1))
    # The added kWp has a third of its life left, and the three that were replaced after a year have two thirds.
    figures = [cost_of(result, "pv", column) for column in ("capital_cost", "replacement_cost", "salvage_value")]
    assert figures == pytest.approx([900, 2700, 300 + 1800])


def test_existing_parts_have_upkeep_and_earn_no_salvage():
    result = sizing.simulate(PANELS_AND_A_BATTERY, EXISTING | {"battery": None, "pv.om_per_kwp_year": 10})
    assert (result.design.om_cost, result.design.salvage_value, result.saving) == (600, 0, 0)


def test_a_part_that_is_past_its_life_is_replaced_at_once():
    result = sizing.simulate(PANELS_AND_A_BATTERY, EXISTING | {"pv.age_years": 30})
    assert (result.replaced_at_years["pv"], codes(result)["past-its-life"]) == ([0], "pv.life_years")
    assert result.payback_years == pytest.approx(2000 / 182.5)
    assert "Replacing what is past its life costs 4,000 at the start" in text_of(result)


@pytest.mark.parametrize(
    ("more", "coupling"),
    [({}, "ac"), ({"pv.coupling": "dc"}, "dc"), ({"inverter.existing_kw": 3}, "dc")],
)
def test_existing_panels_have_their_own_inverter_unless_told_otherwise(more, coupling):
    result = sizing.simulate(PANELS_AND_A_BATTERY, EXISTING | {"pv.kwp": None, "project.years": 1} | more)
    assert result.provenance["scenario"]["pv"]["coupling"] == coupling
    assert sizing.simulate(result.provenance["scenario"], {"pv.file": NOON_SUN}).design == result.design


def test_an_existing_inverter_is_kept_and_limits_the_baseline_too():
    inverter = {"existing_kw": 2, "age_years": 10, "efficiency": 1, "cost_per_kw": 300}
    result = sizing.simulate(PANELS_AND_A_BATTERY, EXISTING | {"inverter": inverter})
    assert (result.design.capital_cost, result.replaced_at_years["inverter"]) == (2000, [5])
    assert result.baseline.first_year_bill == pytest.approx(365 * (4 - 0.4))


def test_existing_turbines_are_in_the_baseline_with_an_inverter_that_costs_nothing():
    wind = {"file": daily([0.25] * 24), "unit": "kW", "existing_count": 2, "cost_each": 700}
    inverter = {"kw": 3, "efficiency": 1, "cost_per_kw": 100}
    site = {"pv": None, "battery": None, "wind": wind, "inverter": inverter}
    today, more = (sizing.simulate(PANELS_AND_A_BATTERY, site | count) for count in ({}, {"wind.count": 3}))
    assert (today.design.wind_count, today.design.capital_cost, today.saving) == (2, 0, 0)
    assert (more.design.capital_cost, more.baseline.first_year_bill) == (700 + 300, pytest.approx(876))
    assert codes(more)["unstated-inverter"] == "inverter.existing_kw"


def test_panels_are_added_in_whole_panels_up_to_what_the_roof_holds():
    pv = {"pv.existing_kwp": 1.1, "pv.kwp": "auto", "pv.panel_w": 400, "pv.max_kwp": 3, "pv.cost_per_kwp": 100}
    result = sizing.best(PANELS_AND_A_BATTERY, pv | {"battery": None})
    assert (result.design.pv_kwp, result.design.pv_panels, result.design.capital_cost) == pytest.approx((2.7, 4, 160))
    assert "Buy 4 more panels of 400 W (1.6 kWp)" in text_of(result)
    assert "edge-of-range" not in codes(result)
    listed = sizing.sweep(PANELS_AND_A_BATTERY, pv | {"battery": None, "pv.kwp": [0, 2, 5]})
    assert listed.designs["pv_kwp"].tolist() == [1.1, 1.9, 2.7]
    assert codes(listed)["below-existing"] == "pv.kwp"


@pytest.mark.parametrize(
    ("overrides", "key"),
    [
        ({"pv.existing_kwp": 5}, "pv.existing_kwp"),
        ({"pv.existing_kwp": 5, "pv.kwp": [1, 2]}, "pv.existing_kwp"),
        ({"pv.age_years": 3}, "pv.age_years"),
        ({"pv.max_kwp": 3}, "pv.max_kwp"),
        ({"pv.kwp": "auto", "pv.existing_kwp": 4, "pv.max_kwp": 3}, "pv.max_kwp"),
        ({"generator": {"kw": 2, "hours_run": 100}}, "generator.hours_run"),
        ({"generator": {"kw": 2, "age_years": 1}}, "generator.age_years"),
        ({"inverter": {"kw": 2, "age_years": 1}}, "inverter.age_years"),
        ({"wind": {"file": NOON_SUN, "count": 1, "existing_count": 2}}, "wind.existing_count"),
        ({"wind": {"file": NOON_SUN, "age_years": 2}}, "wind.age_years"),
        ({"battery.surge_c_rate": 1}, "battery.surge_c_rate"),
        ({"battery": None, "search.min_autonomy_hours": 4}, "search.min_autonomy_hours"),
    ],
)
def test_bad_input_names_its_key(overrides, key):
    (problem,) = problems_of(sizing.best, PANELS_AND_A_BATTERY, overrides)
    assert key in problem


@pytest.mark.parametrize("cost_per_kwp", [1100, 5000])
@pytest.mark.parametrize("step", [0.4, 0.001], ids=["every design is run", "the genetic search"])
def test_buying_nothing_pays_no_fixed_cost_and_is_a_candidate(cost_per_kwp, step):
    scenario = household(
        pv={"kwp": {"min": 0, "max": 12, "step": step}, "cost_per_kwp": cost_per_kwp},
        inverter={"kw": 5, "standby_w": 30, "cost_per_kw": 250},
    )
    result = sizing.best(scenario, {"project.fixed_cost": 7000, "prices.sell_per_kwh": 0.08})
    assert (result.design.pv_kwp, result.design.capital_cost, result.saving) == (0, 0, 0)
    assert result.design.npc == pytest.approx(18_693, abs=0.5)
    assert text_of(result).startswith("Buy nothing")


def test_a_small_saving_on_a_large_bill_is_told_as_it_is():
    scenario = household(pv={"kwp": 10, "coupling": "ac", "cost_per_kwp": 2500})
    business = {"load": {"profile": "business", "annual_kwh": 602_000}, "prices.tariff": [{"per_kwh": 0.15}]}
    result = sizing.simulate(scenario, business)
    assert result.saving == pytest.approx(1627, abs=1)
    assert "1,123,700 USD in all" in text_of(result)
    assert "That is 1,630 USD less than the grid alone (1,125,300 USD). It pays for itself in 12 years." in text_of(
        result
    )
    assert sizing.simulate(scenario, business | {"pv.converter_efficiency": 1}).saving == pytest.approx(2658, abs=1)


STANDBY_GENERATOR = household(
    generator={"kw": "auto", "cost_per_kw": 400, "fuel_price_per_l": 1.2, "om_per_kw_hour": 0.03},
    grid={"outages": {"per_year": 4, "mean_hours": 2}},
)


def test_nothing_is_bought_for_its_salvage():
    result = sizing.best(STANDBY_GENERATOR, {"project.inflation_rate": 0.06})
    assert result.design.generator_kw == sizing.best(STANDBY_GENERATOR).design.generator_kw == 1.38
    assert result.design.salvage_value == pytest.approx(result.design.capital_cost)
    assert (result.notices[0].code, result.notices[0].key) == ("negative-real-rate", "project.discount_rate")


def test_a_part_that_was_had_cheaply_is_not_sold_at_the_price_of_a_new_one():
    result = simulate_square(1, pv={"cost_per_kwp": 100, "replacement_cost_per_kwp": 1000})
    assert cost_of(result, "pv", "salvage_value") == pytest.approx(300)


def test_a_profiles_peak_gets_the_first_notice():
    first = sizing.best(STANDBY_GENERATOR).notices[0]
    assert (first.code, first.key) == ("profile-peak", "load.peak_kw")
    told = sizing.best(STANDBY_GENERATOR, {"load.peak_kw": 6, "generator.life_years": 15})
    assert (told.design.generator_kw, codes(told)) == (6, {})
    assert "profile-peak" not in codes(sizing.simulate(household(pv={"kwp": 3, "coupling": "ac"})))


@pytest.mark.parametrize(("inverter", "is_ideal"), [(None, True), ({"standby_w": 20}, True), ({"kw": 5}, False)])
def test_a_free_inverter_gets_the_first_notice(inverter, is_ideal):
    scenario = household(pv={"kwp": 6, "cost_per_kwp": 1100}, battery={"capacity_kwh": 5, "cost_per_kwh": 400})
    result = sizing.simulate(scenario, {"inverter": inverter, "project.years": 1})
    assert (result.notices[0].code == "no-inverter") == is_ideal


def test_bills_beside_existing_panels_get_a_notice():
    scenario = household(pv={"existing_kwp": 3}) | {"load": {"monthly_kwh": [300] * 12}}
    assert sizing.simulate(scenario, {"project.years": 1}).notices[0].code == "load-beside-panels"


def test_either_way_is_said_only_if_it_holds_through_the_range(monkeypatch):
    scenario = {
        "project": {"years": 15, "timezone": "America/New_York"},
        "weather": GREENSBORO,
        "load": {"profile": "household", "annual_kwh": 3000, "growth_per_year": 0.02},
        "pv": {"kwp": 8, "cost_per_kwp": 900},
        "battery": {"capacity_kwh": "auto", "cost_per_kwh": 300},
        "inverter": {"kw": 3, "standby_w": 20, "cost_per_kw": 300},
    }
    smallest = sizing.min_battery(scenario)
    assert [end["within_limits"] for end in smallest.life_range.values()] == [True, True]
    assert "Either way" not in text_of(smallest)
    assert "may fall short for a life between them" in text_of(smallest)
    assert "Either way the system is large enough" in text_of(sizing.simulate(scenario, {"battery.capacity_kwh": 90}))
    # The run with a battery that is always worn finds it too, whichever lives are tried.
    monkeypatch.setattr("sizing.studies.simulate.life_range._LIVES_BETWEEN", 0)
    assert not sizing.simulate(scenario, {"battery.capacity_kwh": smallest.design.capacity_kwh}).holds_for_any_life


EVENING_CUTS = square_system(
    1,
    pv=None,
    battery={"capacity_kwh": {"min": 0, "max": 12, "step": 0.1}, "cost_per_kwh": 300},
    grid={"strategy": "backup", "outages": [{"between": "18:00-22:00"}]},
    prices={"tariff": [{"per_kwh": 0.2}]},
)
DARK_EVENINGS = daily([0.8] * 18 + [0] * 4 + [0.8] * 2)


@pytest.mark.parametrize(("included", "kwh"), [(None, 3.2), (True, 3.2), (False, 0)])
def test_a_meter_that_is_dark_in_the_outages_had_a_load_then(included, kwh):
    result = sizing.best(EVENING_CUTS, {"load.file": DARK_EVENINGS, "load.outages_included": included})
    assert result.design.capacity_kwh == pytest.approx(kwh)
    assert result.baseline.first_year_bill == pytest.approx(365 * 20 * 0.8 * 0.2)
    assert ("1,168 kWh a year" in " ".join(result.warnings)) == ("outage-load-guessed" in codes(result)) == bool(kwh)


def wanted_kw(load, outages, **keys):
    overrides = {"load.file": load, "grid.outages": outages, "battery": None}
    result = sizing.simulate(EVENING_CUTS, overrides | {f"load.{key}": value for key, value in keys.items()})
    return result.trajectory["load_kw"].to_numpy(), result


def test_a_meter_that_runs_through_the_outages_is_left_as_it_is():
    load = daily([0.8] * 18 + [0.3] * 4 + [0.8] * 2)
    load_kw, result = wanted_kw(load, [{"between": "18:00-22:00"}])
    assert load_kw.tolist() == load.tolist()
    assert "shows no sign of the outages" in " ".join(result.warnings)


def test_a_row_that_is_half_in_an_outage_has_the_other_halfs_power():
    load_kw, _ = wanted_kw(daily([0.8] * 18 + [0, 0, 0.4] + [0.8] * 3), [{"between": "18:00-20:30"}])
    assert load_kw == pytest.approx(0.8)


def test_cuts_on_some_days_are_filled_from_the_same_hours_of_other_days():
    whole = daily([0.5] * 18 + [2, 3] + [0.5] * 4)
    metered = whole.mask((whole.index.day_of_week == 2) & whole.index.hour.isin([18, 19]), 0)
    load_kw, result = wanted_kw(metered, [{"between": "18:00-20:00", "days": ["wed"]}])
    assert "outages-in-load" in codes(result)
    assert load_kw == pytest.approx(whole.to_numpy())


@pytest.mark.parametrize(("per_year", "included", "is_filled"), [(30, None, True), (1, None, False), (1, True, True)])
def test_dark_rows_at_unknown_times_are_outages_if_they_are_as_frequent(per_year, included, is_filled):
    whole = daily([0] * 6 + [1] * 18)
    hours = pd.Series(np.arange(8760), whole.index)
    metered = whole.mask((hours // 24 % 11 == 5) & (hours % 24).between(12, 14), 0)
    load_kw, _ = wanted_kw(metered, {"per_year": per_year, "mean_hours": 3}, outages_included=included)
    assert load_kw == pytest.approx((whole if is_filled else metered).to_numpy())


@pytest.mark.parametrize("outages", [[{"between": "18:00-22:00"}], {"per_year": 200, "mean_hours": 4}])
def test_the_baseline_buys_what_the_bills_show(outages):
    bills = {"load": {"monthly_kwh": [600] * 12, "profile": "constant"}, "grid.outages": outages, "battery": None}
    result = sizing.simulate(EVENING_CUTS, bills)
    assert result.baseline.first_year_bill == pytest.approx(1440, rel=2e-3 if "per_year" in outages else 1e-9)
    assert codes(result)["outages-in-load"] == "load.outages_included"
    assert sizing.simulate(EVENING_CUTS, bills | {"load.outages_included": False}).baseline.first_year_bill < 1350


def test_a_yearly_total_is_the_whole_load_unless_it_is_said_not_to_be():
    total = {"load": {"annual_kwh": 7200, "profile": "constant"}, "battery": None}
    bills = [
        sizing.simulate(EVENING_CUTS, total | more).baseline.first_year_bill
        for more in ({}, {"load.outages_included": True})
    ]
    assert bills == pytest.approx([1200, 1440])


def test_the_key_for_outages_in_the_load_is_not_silently_ignored():
    assert codes(simulate_square(1, load={"outages_included": True}))["ignored-key"] == "load.outages_included"


def test_giving_up_a_generator_is_not_called_staying_as_you_are():
    scenario = STANDBY_GENERATOR | {"search": {"max_unserved_fraction": 0.01}}
    result = sizing.best(scenario, {"generator.existing_kw": 5, "inverter.existing_kw": 3})
    assert (result.design.generator_kw, result.design.capital_cost) == (0, 0)
    assert text_of(result).startswith("Buy nothing: retiring the generator costs least")
    assert "less than the site as it is" in text_of(result)
    assert "The site no longer uses its 5 kW generator." in text_of(result)


@pytest.mark.parametrize(
    ("metered", "outages"),
    [
        (DARK_EVENINGS, [{"between": "16:00-20:00"}]),
        (DARK_EVENINGS, {"per_year": 365, "mean_hours": 4}),
        (daily([0.8] * 19 + [0.4] + [0.8] * 4), [{"between": "19:00-19:30"}]),
    ],
    ids=["off the rota", "random outages", "shorter than a row"],
)
def test_where_the_data_cannot_tell_the_advice_to_set_the_key_works(metered, outages):
    load_kw, result = wanted_kw(metered, outages)
    assert load_kw.min() < 0.5
    assert "set load.outages_included = true" in " ".join(result.warnings)
    assert wanted_kw(metered, outages, outages_included=True)[0] == pytest.approx(0.8)


@pytest.mark.parametrize(
    ("overrides", "code"),
    [
        ({"generator.kw": [3, 5]}, "existing-not-tried"),
        ({"generator.options": [{"name": "New", "kw": 12, "cost": 7000}]}, "taken-for-existing"),
        ({"load.peak_kw": 7, "load.surge_kw": 3}, "surge-below-peak"),
        ({"pv": {"file": NOON_SUN, "unit": "kW/kWp", "kwp": [0, 9], "max_kwp": 7}}, "above-the-roof"),
        ({"inverter.existing_kw": 3, "battery": {"capacity_kwh": 5, "cost_per_kwh": 1}}, "no-price"),
    ],
)
def test_what_a_search_makes_of_odd_sizes_is_said(overrides, code):
    short = TOWER | {"project": {"years": 1}}
    assert code in codes(sizing.best(short, overrides))
    assert code not in codes(sizing.best(short))
