"""Battery products, runners-up, a grant and the IRR, on square days. Every expected value is worked out on paper."""

import pytest
from helpers import codes, day_of, problems_of, square_system

import sizing
from sizing.report import summary_of
from sizing.report.page import report_html

NONE = {"name": "None", "kwh": 0, "cost": 0}
SMALL = {"name": "Small", "kwh": 4, "kw": 2, "cost": 1460}
LARGE = {"name": "Large", "kwh": 12, "kw": 2, "cost": 5475}
PER_KWH = 365 * (0.3 - 0.05)
"""Up to a night's 12 kWh, each kWh of battery saves this much a year."""


def home(*options, years=10, **sections):
    """The square site on a flat tariff, with its panels already there."""
    scenario = square_system(
        years,
        project={"discount_rate": 0, "salvage": False} | sections.pop("project", {}),
        pv={"existing_kwp": 3},
        load={"export_column": False},
        prices={"tariff": [{"per_kwh": 0.3}], "sell_per_kwh": 0.05},
        inverter={"efficiency": 1, "standby_w": 0} | sections.pop("inverter", {}),
        **sections,
    )
    if options:
        scenario["battery"] |= {"capacity_kwh": None, "options": list(options), "soc_initial": 0}
    return scenario


def test_each_quote_has_its_saving_and_its_payback():
    result = sizing.best(home(LARGE, NONE, SMALL))
    # The batteries start empty, so the first morning's 6 kWh are bought. The small one is empty by then anyway.
    savings = {"None": 0, "Small": 40 * PER_KWH - 1460, "Large": 120 * PER_KWH - 5475 - 6 * 0.3}
    assert {each["battery_name"]: each["saving"] for each in result.runners_up} == pytest.approx(savings)
    assert [each["payback_years"] for each in result.runners_up[1:]] == pytest.approx([4, 5], abs=0.002)
    assert (result.design.battery_name, result.design.capital_cost, result.design.inverter_kw) == ("Large", 5475, 2)
    assert result.parts[["part", "name", "cost"]].to_numpy().tolist() == [["battery", "Large", 5475]]


def test_the_table_of_quotes_needs_no_arithmetic():
    result = sizing.best(home(NONE, SMALL))
    assert "The batteries that were compared" in report_html(result)
    header, *rows = summary_of(result).choices
    small = dict(zip(header, rows[1], strict=True))
    assert (small["Price now"], small["Off the first year's bill"]) == ("1,460", "365")
    assert (small["Saving over 10 years"], small["Payback"]) == ("2,190", "4 years")


def test_a_products_power_limits_it_both_ways():
    result = sizing.simulate(home(LARGE | {"kw": 0.5}, years=1, inverter={"charger_kw": 5}))
    assert day_of(result, "charger_kw") == pytest.approx([0] * 6 + [0.5] * 12 + [0] * 6)
    assert day_of(result, "import_kw") == pytest.approx([0.5] * 6 + [0] * 12 + [0.5] * 6)


def test_a_replacement_costs_the_products_price():
    result = sizing.simulate(home(SMALL, battery={"calendar_life_years": 4}))
    assert result.design.replacement_cost == pytest.approx(2 * 1460)


def test_a_payback_that_a_replacement_undoes_is_told():
    # The price is back after 4 years. A new battery in year 5 takes until year 8 to earn.
    result = sizing.best(home(NONE, SMALL, years=9, battery={"calendar_life_years": 4.5}))
    assert (result.first_payback_years, result.payback_years) == pytest.approx((4, 8))
    summary = summary_of(result)
    assert "It first earns its price back in 4 years, but replacements put it behind again." in summary.sentences[1]
    assert summary.choices[-1][-1] == "4 years, until replaced"


def test_no_battery_draws_no_standby_and_pays_no_fixed_cost():
    scenario = home(NONE, SMALL | {"cost": 9000}, inverter={"standby_w": 50}, project={"fixed_cost": 500})
    result = sizing.best(scenario)
    assert (result.design.battery_name, result.design.capital_cost, result.saving) == ("None", 0, 0)
    assert 'No battery pays here. The nearest is "Small"' in " ".join(summary_of(result).sentences)


def test_a_list_of_quotes_without_none_is_told_that_buying_nothing_costs_less():
    result = sizing.best(home(SMALL | {"cost": 9000}, LARGE | {"cost": 20_000}))
    assert "buying nothing costs less" in " ".join(summary_of(result).sentences)


def test_without_products_the_runners_up_are_none_a_smaller_and_a_larger_battery():
    battery = {"capacity_kwh": [0, 4, 8, 12, 16, 20], "cost_per_kwh": 300, "soc_initial": 0}
    result = sizing.best(home(battery=battery))
    assert result.design.capacity_kwh == 12
    assert [each["capacity_kwh"] for each in result.runners_up] == [0, 8, 16]
    assert result.runners_up[1]["saving"] == pytest.approx(8 * (10 * PER_KWH - 300), abs=1)


@pytest.mark.parametrize(
    ("project", "grant"),
    [({"grant": 365}, 365), ({"grant_share": 0.5}, 730), ({"grant": 365, "grant_share": 0.5}, 1095)],
)
def test_a_grant_shortens_the_payback_and_leaves_the_price(project, grant):
    result = sizing.simulate(home(SMALL, project=project))
    assert (result.design.capital_cost, result.design.grant) == pytest.approx((1460, grant))
    assert (result.saving, result.payback_years) == pytest.approx((3650 - 1460 + grant, (1460 - grant) / 365))
    assert result.costs["npc"].sum() == pytest.approx(result.design.npc)


def test_a_grant_goes_only_to_a_purchase_and_is_never_more_than_its_price():
    result = sizing.best(home(NONE, SMALL, project={"grant": 5000}))
    assert [each["grant"] for each in result.runners_up] == [0, 1460]


def test_the_irr_is_the_discount_rate_at_which_nothing_is_saved():
    # 365 a year for two years repay 365 / 1.1 + 365 / 1.21 at 10 %. With 2 % inflation, that is 12.2 % in money.
    scenario = home(SMALL | {"cost": 365 / 1.1 + 365 / 1.21}, years=2, project={"inflation_rate": 0.02})
    assert sizing.simulate(scenario).irr == pytest.approx(0.122)
    assert sizing.simulate(scenario, {"project.discount_rate": 0.122}).saving == pytest.approx(0, abs=1e-6)


def test_the_irr_counts_replacements_and_salvage_as_the_saving_does():
    scenario = home(SMALL, battery={"calendar_life_years": 6.5}, project={"salvage": True})
    irr = sizing.simulate(scenario).irr
    assert sizing.simulate(scenario, {"project.discount_rate": irr}).saving == pytest.approx(0, abs=1e-6)


def test_buying_nothing_has_no_irr():
    assert sizing.simulate(home(NONE)).to_dict()["irr"] is None


def test_a_product_with_no_inverter_section_is_said_to_be_lossless():
    assert "lossless-inverter" in codes(sizing.simulate(home(SMALL, years=1), {"inverter": None}))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ([SMALL, SMALL | {"name": "small "}], "is there twice"),
        ([NONE | {"cost": 100}], "stands for no battery"),
        ([SMALL | {"kw": 0}], "has no power"),
        ([{"name": "A", "kwh": 5}], "cost"),
    ],
)
def test_a_faulty_product_is_named(options, words):
    (problem,) = problems_of(sizing.load_scenario, home(*options))
    assert "battery.options" in problem
    assert words in problem
