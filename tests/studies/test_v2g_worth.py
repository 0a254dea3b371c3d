"""Is a two-way charger worth it? Each day 1 kWh is bought at 0.1 and sold at 0.5, with 0.1 of wear."""

import pytest
from helpers import codes

import sizing
from sizing.report.v2g import summary

DAY = {
    "vehicle": {"battery_kwh": 1, "soc_min": 0, "soc_initial": 0, "wear_cost_per_kwh": 0.1},
    "charger": {"efficiency": 1, "extra_cost": 219},
    "prices": {"tariff": [{"per_kwh": 0.1}, {"per_kwh": 0.5, "between": "18-24"}]},
    "project": {"years": 3, "discount_rate": 0.1, "currency": "EUR"},
    "plan": {"days": 1, "wear_weights": []},
}


def test_gain_payback_and_npv_on_paper():
    result = sizing.v2g(DAY)
    npv = 109.5 * (1 / 1.1 + 1 / 1.21 + 1 / 1.331) - 219
    answer = result.to_dict()
    assert [answer[key] for key in ("gain_per_year", "payback_years", "npv")] == pytest.approx([109.5, 2, npv])
    first = summary(result).sentences[0]
    assert all(words in first for words in ("EUR a year", "pays back in 2 years", "over 3 years is 53.3 EUR"))
    assert first.startswith("Going by only 1 day, a two-way charger is worth buying")


def test_the_bill_escalates_and_the_wear_does_not():
    result = sizing.v2g(DAY, {"prices.escalation_per_year": 0.5, "project.inflation_rate": 0.1})
    assert result.npv == pytest.approx(146 * (1 + 1.5 + 2.25) - 3 * 36.5 - 219)
    assert result.payback_years == pytest.approx(1 + 109.5 / 182.5)


def test_with_no_gain_it_never_pays_back():
    result = sizing.v2g(DAY, {"vehicle.wear_cost_per_kwh": 1})
    assert (result.payback_years, result.npv) == (None, -219)
    assert "never pays back" in summary(result).sentences[0]
    assert "not worth buying" in summary(result).sentences[0]


def test_with_no_price_it_says_what_the_charger_may_cost():
    result = sizing.v2g(DAY, {"charger.extra_cost": None})
    assert result.payback_years is result.npv is None
    assert "up to 272 EUR" in summary(result).sentences[1]


@pytest.mark.parametrize(("model", "known"), [("naumann-lfp", True), ("wang-2011", False)])
def test_every_life_has_its_range_or_the_reason_for_none(model, known):
    result = sizing.v2g(DAY, {"vehicle.ageing": model})
    answer = result.to_dict()
    for each in (answer, *answer["baselines"].values(), *answer["front"]):
        low, life, high = (each[f"battery_life_years{end}"] for end in ("_low", "", "_high"))
        assert low < life < high if known else low is high is None
    assert ("no-life-range" in codes(result)) != known
    assert (" to " if known else "no range known") in summary(result).table[1][-1]
