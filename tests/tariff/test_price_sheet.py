"""Holidays, the true-up, tiers and a least demand on a price sheet. Every expected value is worked out on paper."""

import numpy as np
import pytest
from helpers import problems_of, square_system
from tariffs import YEAR, billed, said, tariff_of, terms_of

import sizing

FLAT = [{"per_kwh": 0.2}]
WORKING_DAYS = [{"per_kwh": 0.1}, {"per_kwh": 0.3, "days": "weekdays"}]
BLOCKS = [{"up_to_kwh": 300, "per_kwh": 0.1}, {"per_kwh": 0.3}]
SUMMER_SURPLUS_KW = np.select([YEAR.month == 7, YEAR.month == 1], [-1.0, 1.0], 0.0)
"""July exports 744 kWh, and January imports as much."""


def cheap_weekdays(holidays):
    is_cheap = tariff_of(tariff=WORKING_DAYS, holidays=holidays).buy_per_kwh == 0.1
    return sorted(set(YEAR[is_cheap & (YEAR.day_of_week < 5)].strftime("%m-%d")))


def test_listed_holidays_are_billed_as_sundays():
    assert cheap_weekdays(["12-25", "2023-04-07", "2022-04-15"]) == ["04-07", "12-25"]


def test_a_region_has_its_countrys_holidays_and_its_own():
    # The German holidays that fell on a weekday in 2023. Epiphany and Corpus Christi are Bavaria's.
    assert cheap_weekdays("DE") == ["04-07", "04-10", "05-01", "05-18", "05-29", "10-03", "12-25", "12-26"]
    assert {"01-06", "06-08", "10-03"} < set(cheap_weekdays("DE-BY"))


def test_a_holiday_has_no_weekday_demand_charge():
    periods = [*FLAT, {"per_kwh": 0.2, "days": "weekdays", "demand_per_kw": 10}]
    christmas_kw = np.where((YEAR.month == 12) & (YEAR.day == 25), 5.0, 1.0)
    assert billed(tariff_of(tariff=periods, holidays=["12-25"]), christmas_kw).demand_charge.sum() == pytest.approx(120)


@pytest.mark.parametrize(
    ("true_up_month", "yearly_bills"),
    [
        (None, [744 * (0.2 - 0.05)] * 2),
        (10, [744 * (0.2 - 0.05)] * 2),
        # July's surplus pays for the next January. The last one is paid out when the project ends.
        (3, [744 * 0.2, -744 * 0.05]),
    ],
)
def test_a_surplus_is_carried_until_the_true_up(true_up_month, yearly_bills):
    tariff = tariff_of(tariff=FLAT, metering="net-metering", sell_per_kwh=0.05, true_up_month=true_up_month)
    bill = billed(tariff, np.tile(SUMMER_SURPLUS_KW, 2), years=2)
    assert bill.total.sum(axis=-1).tolist() == pytest.approx(yearly_bills)


def test_the_surplus_is_paid_out_in_the_month_of_the_true_up():
    tariff = tariff_of(tariff=FLAT, metering="net-metering", sell_per_kwh=0.05, true_up_month=10)
    assert billed(tariff, SUMMER_SURPLUS_KW).energy_charge[0, 9] == pytest.approx(-744 * 0.05)


@pytest.mark.parametrize("metering", ["net-billing", "net-metering"])
@pytest.mark.parametrize(("own_rate", "sell_factor"), [(None, 1.1), (0, 1), (-0.02, 0.98)])
def test_the_price_for_exports_may_rise_at_its_own_rate(metering, own_rate, sell_factor):
    rates = {"escalation_per_year": 0.1, "sell_escalation_per_year": own_rate}
    tariff = tariff_of(tariff=FLAT, metering=metering, sell_per_kwh=0.05, **rates)
    second_year = billed(tariff, np.tile(SUMMER_SURPLUS_KW, 2), years=2).total[1].sum()
    assert second_year == pytest.approx(744 * (0.2 * 1.1 - 0.05 * sell_factor))


@pytest.mark.parametrize(
    ("prices", "january"),
    [
        ({"tiers": BLOCKS}, 300 * 0.1 + 444 * 0.3),
        ({"tiers": BLOCKS, "tax_rate": 0.5}, 1.5 * (300 * 0.1 + 444 * 0.3)),
        ({"tiers": [{"up_to_kwh_per_day": 10, "per_kwh": 0.1}, {"per_kwh": 0.3}]}, 310 * 0.1 + 434 * 0.3),
        (
            {
                "tariff": [{"per_kwh": 0.1}, {"per_kwh": 0.3, "between": "12-24"}],
                "tiers": [{"up_to_kwh": 300, "extra_per_kwh": 0}, {"extra_per_kwh": 0.05}],
            },
            372 * 0.1 + 372 * 0.3 + 444 * 0.05,
        ),
        ({"tariff": [{"per_kwh": 0.5, "months": [1]}], "tiers": BLOCKS}, 744 * 0.5),
    ],
)
def test_tiers_on_a_price_sheet(prices, january):
    assert billed(tariff_of(**prices), 1.0).energy_charge[0, 0] == pytest.approx(january)


def test_the_least_demand_is_billed_in_months_below_it():
    tariff = tariff_of(tariff=FLAT, demand_per_kw=10, min_demand_kw=3)
    demand = billed(tariff, np.where(YEAR.month == 7, 5.0, 1.0)).demand_charge[0]
    assert demand.tolist() == pytest.approx([30] * 6 + [50] + [30] * 5)


@pytest.mark.parametrize("stated", [{"holidays": "US"}, {"true_up_month": 3}, {"min_demand_kw": 3}])
def test_a_key_that_the_tariff_has_no_use_for_is_named(stated):
    assert next(iter(stated)) in said(terms_of(tariff=FLAT, **stated).notices, "ignored-key")


@pytest.mark.parametrize(
    ("prices", "words"),
    [
        ({"tariff": FLAT, "holidays": "Narnia"}, '"Narnia" is not known'),
        ({"tariff": FLAT, "holidays": "DE-XX"}, 'DE has no region "XX"'),
        ({"tariff": FLAT, "holidays": ["25.12."]}, "write a date like"),
        ({"tariff": FLAT, "tiers": BLOCKS}, "it leaves none"),
        ({"tiers": BLOCKS[::-1]}, "the last tier has no end"),
        ({"tiers": [BLOCKS[0], *BLOCKS]}, "above the one before it"),
        ({"tiers": [BLOCKS[0], {"extra_per_kwh": 0.1}]}, "give every tier a per_kwh"),
    ],
)
def test_a_faulty_price_sheet_is_refused(prices, words):
    (problem,) = problems_of(sizing.simulate, square_system(1, prices=prices))
    assert words in problem
