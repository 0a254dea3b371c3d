"""Expected values are worked out on paper, unless they are SAM's."""

import numpy as np
import pandas as pd
import pytest
from tariffs import YEAR, billed, record, tariff_of

from benchmarks.bills import beside_sam
from models.bill import MeterReadings, at_the_margin, bill, read_meter

EVENING = [{"per_kwh": 0.1}, {"per_kwh": 0.3, "between": "17-21"}]
MONTH = YEAR.month.to_numpy()
HOUR = YEAR.hour.to_numpy()


def flat_demand(rate, **more):
    return {"flatdemandstructure": [[{"rate": rate}]], "flatdemandmonths": [0] * 12, **more}


def test_the_bills_are_sams_to_the_cent(shared):
    rows = beside_sam(shared / "samples/tariffs")
    billing = rows["metering"] == "net-billing"
    # Under net billing SAM fills tiers in time order. Under net metering it shares them among periods, as we do.
    other_tiers = billing & (rows["tariff"] == "derived_et2_tiered_tou.json")
    # With a surplus in several periods, SAM pays out a balance of its own at the year's end.
    other_surplus = ~billing & (rows["pv_kwp"] == 10) & rows["tariff"].str.contains("_tou")
    same = rows[~other_tiers & ~other_surplus]
    assert (len(same), other_tiers.sum(), other_surplus.sum()) == (85, 3, 3)
    for kind in ("energy", "demand", "fixed", "total"):
        assert same[f"our_{kind}"].tolist() == pytest.approx(same[kind].tolist(), abs=0.01), kind
    assert rows["our_total"][other_tiers].tolist() == pytest.approx(rows["total"][other_tiers].tolist(), rel=0.002)


def test_periods_fees_tax_and_escalation():
    tariff = tariff_of(
        tariff=[*EVENING, {"per_kwh": 0.2, "months": [2]}],
        fees=[{"per_kwh": 0.05, "between": "0-6"}],
        import_fee_per_kwh=0.01,
        tax_rate=0.2,
        fixed_per_month=10,
        demand_per_kw=4,
        escalation_per_year=0.5,
    )
    result = billed(tariff, 2.0, years=3)
    fees = 6 * 0.05 + 24 * 0.01
    january = 31 * 2 * (20 * 0.1 + 4 * 0.3 + fees) * 1.2
    february = 28 * 2 * (24 * 0.2 + fees) * 1.2
    assert result.energy_charge[0, :2] == pytest.approx([january, february])
    assert result.total[:, 0] == pytest.approx(np.array([1, 1.5, 2.25]) * (january + 10 + 8))
    assert tariff.buckets == 12


def test_each_demand_period_has_its_own_peak_and_the_month_has_one_too():
    tariff = tariff_of(tariff=[EVENING[0], EVENING[1] | {"demand_per_kw": 10}], demand_per_kw=3)
    assert billed(tariff, np.where(HOUR == 18, 2.0, 5.0 * (HOUR == 3))).demand_charge == pytest.approx(2 * 10 + 5 * 3)
    assert [(each.buckets, each.per_kw) for each in tariff.demand_charges if each.month == 1] == [
        ((2, 3), 3),
        ((3,), 10),
    ]


@pytest.mark.parametrize(
    ("tiers", "january"),
    [
        ([{"max": 100.5, "rate": 0.3}, {"rate": 0.1}], 100.5 * 0.3 + 1387.5 * 0.1),
        ([{"max": 100, "rate": 0.1}, {"max": 200, "rate": 0.2, "adj": 0.1}], 10 + 1388 * 0.3),
        ([{"max": 10, "rate": 0.1, "unit": "kWh daily"}, {"max": 1e38, "rate": 0.2}], 31 + 1178 * 0.2),
        ([{"max": 200, "rate": 0.1, "unit": "kWh/kW"}, {"rate": 0.2}], 40 + 1088 * 0.2),
        ([{"max": 10, "rate": 0.1, "unit": "kWh/kW daily"}, {"rate": 0.2}], 62 + 868 * 0.2),
        ([{"max": 74.57, "rate": 0.1, "unit": "kWh/hp"}, {"rate": 0.2}], 20 + 1288 * 0.2),
        (
            [
                {"max": 200, "rate": 0, "unit": "kWh/kW"},
                {"max": 100, "rate": 0.5, "unit": "kWh"},
                {"max": 101, "rate": 0.4, "unit": "kWh"},
                {"max": 400, "rate": 0.2, "unit": "kWh/kW"},
                {"rate": 0.1, "unit": "kWh/kW"},
            ],
            50 + 300 * 0.4 + 400 * 0.2 + 688 * 0.1,
        ),
        ([{"max": 200, "rate": 0.3, "unit": "kWh/kW"}, {"max": 900, "rate": 0.2, "unit": "kWh"}, {"rate": 0.1}], 278.8),
    ],
)
def test_tiers_on_2_kw_through_january(tmp_path, tiers, january):
    assert billed(tariff_of(tmp_path, urdb=record(*tiers)), 2.0).energy_charge[0, 0] == pytest.approx(january)


@pytest.mark.parametrize("metering", ["net-billing", "net-metering"])
def test_a_planner_can_have_the_price_of_the_tier_that_is_reached(tmp_path, metering):
    tariff = tariff_of(tmp_path, urdb=record({"max": 700, "rate": 0.1}, {"rate": 0.4}), metering=metering)
    marginal = at_the_margin(tariff, np.ones(8760))
    flows = np.random.default_rng(0).normal(1, 1, 8760)
    assert marginal.buy_per_kwh == pytest.approx(np.where(MONTH == 2, 0.1, 0.4))
    assert billed(marginal, flows).total == pytest.approx(billed(tariff, flows).total)


@pytest.mark.parametrize("start", ["2021-01", "2021-07"])
@pytest.mark.parametrize(("months_back", "counted"), [(1, None), (3, None), (11, None), (30, None), (0, (6, 7))])
def test_a_ratchet_carries_over_the_years(tmp_path, start, months_back, counted):
    clock = pd.date_range(start, periods=8760, freq="h", tz="UTC")
    fields = flat_demand(1, lookbackpercent=0.8, lookbackrange=months_back)
    fields["lookbackmonths"] = [month in (counted or ()) for month in range(12)]
    peaks = np.random.default_rng(1).exponential(10, 36)
    first = clock[0].month - 1
    expected = []
    for now, peak in enumerate(peaks):
        earlier = range(max(now - (months_back or 12), 0), now)
        expected.append(
            max([peak] + [0.8 * peaks[at] for at in earlier if not counted or (at + first) % 12 in counted])
        )
    flows = peaks.reshape(3, 12)[:, (clock.month - 1 - first) % 12].ravel()
    charges = billed(tariff_of(tmp_path, clock, urdb=record(**fields)), flows, 3).demand_charge
    assert np.roll(charges, -first, axis=1).ravel() == pytest.approx(expected)


def test_minimum_charges_are_compared_with_the_whole_bill(tmp_path):
    fields = flat_demand(2, fixedmonthlycharge=5, minmonthlycharge=20, annualmincharge=400)
    result = billed(tariff_of(tmp_path, urdb=record({"rate": 0.1}, **fields)), 1.0 * (MONTH == 1))
    assert result.fixed_charge[0] == pytest.approx([5] + [20] * 10 + [400 - 81.4 - 200])
    assert result.total.sum() == pytest.approx(400)


def test_with_no_minimum_a_bill_may_be_negative():
    result = billed(tariff_of(tariff=EVENING, sell_per_kwh=0.06, export_fee_per_kwh=0.01), -1.0)
    assert result.total.sum() == pytest.approx(-8760 * 0.05)


def test_net_metering_carries_a_surplus_within_its_period_and_pays_the_rest_each_year():
    tariff = tariff_of(tariff=EVENING, metering="net-metering", sell_per_kwh=0.02)
    # January exports 620 kWh by day. February takes 560 of them back, and 112 in the evening.
    flows = np.select([(MONTH == 1) & ((HOUR < 17) | (HOUR > 20)), MONTH == 2], [-1.0, 1.0])
    assert (
        billed(tariff, np.tile(flows, 2), 2).total.tolist()
        == [pytest.approx([0, 112 * 0.3] + [0] * 9 + [-60 * 0.02])] * 2
    )
    assert tariff.sell_per_kwh == pytest.approx(tariff.buy_per_kwh)


def test_a_summer_surplus_is_spent_in_winter_and_an_export_fee_is_on_all_exports():
    seasons = [{"per_kwh": 0.1}, {"per_kwh": 0.3, "months": [6, 7]}]
    tariff = tariff_of(tariff=seasons, metering="net-metering", export_fee_per_kwh=0.01)
    result = billed(tariff, np.select([MONTH == 6, MONTH == 10], [-1.0, 1.0]))
    assert result.total[0, [5, 9]] == pytest.approx([7.2, 24 * 0.1])


def test_part_months_and_more_than_a_year_on_the_real_calendar():
    clock = pd.date_range("2023-03-17", "2024-04-16", freq="h", tz="Europe/Madrid", inclusive="left")
    tariff = tariff_of(clock=clock, tariff=[{"per_kwh": 0.1}], fixed_per_month=31, demand_per_kw=62)
    result = billed(tariff, 1.0, years=2)
    assert result.fixed_charge == pytest.approx(np.array([[31, 31, 15, *[31] * 9], [0, 0, 31, 15.5, *[0] * 8]]))
    assert result.demand_charge == pytest.approx(2 * result.fixed_charge)
    assert result.energy_charge[:, 1:3] == pytest.approx(0.1 * np.array([[29 * 24, 15 * 24 - 1], [0, 31 * 24 - 1]]))


@pytest.mark.parametrize("metering", ["net-billing", "net-metering"])
def test_a_bill_has_the_same_bits_in_any_batch(tmp_path, metering):
    hours = [list(range(12)) * 2] * 12
    fields = flat_demand(7, lookbackpercent=0.9, lookbackrange=11, minmonthlycharge=60, annualmincharge=900)
    fields["energyratestructure"] = [[{"max": 2, "unit": "kWh/kW", "rate": n / 7}, {"rate": 0.3}] for n in range(12)]
    urdb = record(**fields, energyweekdayschedule=hours)
    tariff = tariff_of(tmp_path, urdb=urdb, metering=metering, sell_per_kwh=0.1, escalation_per_year=0.03)
    readings = np.random.default_rng(2).exponential(3, (5, 2, 19, 3, tariff.buckets))
    together = bill(tariff, MeterReadings(*np.asfortranarray(readings)))
    for design in ((0, 0), (1, 18)):
        alone = bill(tariff, MeterReadings(*(each[design].copy() for each in readings)))
        assert all(np.array_equal(one, many[design]) for one, many in zip(alone, together, strict=True))


def test_flows_of_the_wrong_length_are_refused():
    with pytest.raises(ValueError, match="span 1 years, not 2"):
        read_meter(tariff_of(tariff=EVENING), np.ones(8760), np.zeros(8760), 2)
