"""The square system of `helpers` takes 24 kWh a day, of which 12 at night, so its figures follow on paper."""

import re
from dataclasses import replace

import pytest
from helpers import HOUSE, ONE_DESIGN, run, simulate_square, square_system

import sizing
from docs import reference
from sizing.notices import Code, Severity
from sizing.readers.profile import ROWS_SORTED
from sizing.readers.series.plausible import ODD_LOAD
from sizing.report import summary_of
from sizing.report.words import notices
from sizing.report.words.decision import _backup_sentence, against_the_baseline
from sizing.report.words.life import life_in_words
from sizing.wording import amount, estimate, share

PRICES = {
    "project": {"currency": "EUR", "discount_rate": 0, "salvage": False},
    "pv": {"cost_per_kwp": 1000},
    "battery": {"cost_per_kwh": 100},
    "generator": {"kw": 0, "cost_per_kw": 500, "fuel_price_per_l": 1, "life_hours": 1e6},
}


@pytest.fixture(scope="module")
def priced():
    return simulate_square(**PRICES)


@pytest.fixture(scope="module")
def house():
    return sizing.simulate(HOUSE, ONE_DESIGN | {"project.years": 12, "battery.soc_max": 0.9})


def text_of(result):
    summary = summary_of(result)
    return " ".join([*summary.sentences, *summary.details, *(cell for row in summary.table for cell in row)])


def test_numbers_have_no_exponent_and_no_false_digits():
    assert [amount(each) for each in (1.11e-13, -1e-9, 3.2e-5, 99.96, 12345.6)] == [
        "0",
        "0",
        "0.000032",
        "100",
        "12,346",
    ]
    assert [estimate(each) for each in (151_560, 99_960, 0.46349, 1e-5, None)] == [
        "152,000",
        "100,000",
        "0.463",
        "0",
        "-",
    ]
    assert [share(each) for each in (0, 0.001, 0.624, 0.9996, 1)] == ["0 %", "under 1 %", "62 %", "over 99 %", "100 %"]


def test_best_opens_with_what_to_buy_and_what_it_saves():
    """A 1 kW generator costs 500, and burns 0.33 L an hour: 2,891 EUR a year. The design costs 2,000 + 1,200."""
    sizes = {"pv.kwp": [2, 3], "pv.panel_w": 500, "battery.capacity_kwh": [8, 12, 16], "battery.unit_kwh": 4}
    first, second, *_ = summary_of(sizing.best(square_system(**PRICES), sizes)).sentences
    assert first == (
        "Buy 4 panels of 500 W (2 kWp) and 3 battery units of 4 kWh (12 kWh): 3,200 EUR now, and 3,200 EUR in all "
        "over 2 years."
    )
    assert second == (
        "That is 3,080 EUR less than a generator alone (6,280 EUR). It pays for itself in under a year. "
        "The comparison is with a new generator of 1 kW, as the site is taken to have none today."
    )


def test_a_saving_is_rounded_last_and_the_costs_have_the_digits_to_show_it(priced):
    def words(npc, theirs, **changes):
        design = replace(priced.design, npc=npc, salvage_value=500)
        baseline = replace(priced.baseline, npc=theirs)
        return against_the_baseline(replace(priced, design=design, baseline=baseline, saving=theirs - npc, **changes))[
            0
        ]

    assert words(20_649, 23_051).startswith("That is 2,400 EUR less than a generator alone (23,100 EUR).")
    assert words(23_060, 23_140).startswith("That is 80 EUR less than a generator alone (23,140 EUR).")
    assert words(23_060, 23_060.2).startswith("That is about the same as")
    assert "but only if interest is left out." in words(24_000, 23_000)
    assert "interest" not in words(1_121_000, 1_123_000)
    assert "the saving lies in what its parts are still worth" in words(23_000, 23_100, payback_years=None)


def test_a_design_outside_the_limits_says_so_first_and_claims_no_saving():
    result = simulate_square(**PRICES | {"battery": {"capacity_kwh": 6, "cost_per_kwh": 100}})
    assert summary_of(result).sentences[0] == (
        "This design is outside the limits, so do not buy it as it is. It leaves 25 % of the load unserved "
        "(about 2,200 hours a year), where none is allowed."
    )
    assert not re.search("pays for|less than", text_of(result))


def test_a_comparison_without_prices_claims_no_payback():
    text = text_of(simulate_square(generator={"kw": 1, "fuel_price_per_l": 1}))
    assert "that comparison is not complete" in text
    assert not re.search("pays for|first day", text)


def test_a_life_has_its_range_and_what_each_end_costs_or_the_reason_for_none(house, priced):
    low, high = (estimate(house.life_range[end]["npc"], "EUR") for end in ("low", "high"))
    assert re.search(r"The battery lasts about \d+ years \(\d+ to \d+\)\.", text_of(house))
    assert f"{low} if its life is short, and {high} if it is long" in text_of(house)
    assert "rests on one ageing model, naumann-lfp" in text_of(house)
    assert "(no range known)" in text_of(priced)
    assert "A range is given only where" in text_of(priced)


def test_an_end_of_the_range_that_fails_or_loses_the_saving_is_named(house):
    short = house.life_range["low"] | {"within_limits": False, "unserved_kwh": 120, "npc": 1e6}
    text = text_of(replace(house, life_range=house.life_range | {"low": short}, holds_for_any_life=False))
    assert "With a short life it costs more than a generator alone." in text
    assert "With a short life the system is outside the limits, and leaves 10 kWh a year unserved." in text
    assert "Either way" not in text


def test_the_smallest_battery_is_given_for_each_end_of_its_life():
    ageing = {"battery.ageing": "naumann-lfp", "battery.capacity_kwh": {"min": 12, "max": 15, "step": 0.1}}
    result = sizing.min_battery(square_system(5), ageing)
    ends = result.life_range
    assert summary_of(result).sentences[0].startswith("The smallest battery that leaves nothing unserved is")
    assert ends["low"]["capacity_kwh"] > result.design.capacity_kwh > ends["high"]["capacity_kwh"]
    low, high = (re.escape(f"({ends[end]['capacity_kwh']:g} kWh)") for end in ("low", "high"))
    assert re.search(
        f"With a short life the smallest battery is .*{low}, and with a long life it is .*{high}", text_of(result)
    )
    beyond = replace(result, life_range=ends | {"low": {"capacity_kwh": None, "capacity_ah": None}})
    assert "With a short life the smallest battery is larger than any that was tried" in text_of(beyond)


def test_a_chance_that_was_counted_is_never_a_certainty():
    """With 16 of 16, Wilson's interval begins at 80.6 %."""
    first = summary_of(sizing.risk(square_system(1, battery={"capacity_kwh": 60}), {"risk.futures": 16})).sentences[0]
    assert first.startswith("This design is enough in all of the 16 futures tried.")
    assert first.endswith("at least 80 %.")


def test_the_costly_notices_come_first_and_none_is_lost(priced):
    codes = ["ignored-key", "rows-sorted", "a-new-code", "life-capped", "edge-of-range", "typical-day", "no-price"]
    kinds = {code.name: code for code in [*reference.codes(), Code("a-new-code", "It has no rank of its own.")]}
    result = replace(priced, warnings=tuple(kinds[code](f"{code}.", "pv.kwp") for code in codes))
    found = notices.ranked(result)
    assert [each.code for each in found.first] == ["no-price", "edge-of-range", "typical-day", "a-new-code"]
    assert [each.code for each in found.rest] == ["life-capped", "ignored-key", "rows-sorted"]
    assert found.first[:2] == ["no-price. Give each its price.", "edge-of-range. Try more values of pv.kwp."]
    assert [each["code"] for each in result.to_dict()["notices"]] == [each.code for each in found.first + found.rest]


def test_a_grave_notice_is_never_held_back(priced):
    grave = [ODD_LOAD(f"{number}") for number in range(9)]
    assert notices.ranked(replace(priced, warnings=tuple(grave))).first == grave


def test_just_the_grave_and_the_costly_codes_have_words_for_a_client():
    assert [
        code.name for code in reference.codes() if bool(code.for_clients) != (code.rank.severity <= Severity.COSTLY)
    ] == []


def test_no_two_ranked_codes_share_a_place():
    ranks = [code.rank for code in reference.codes() if code.rank.severity is not Severity.ORDINARY]
    assert len(set(ranks)) == len(ranks)


def test_the_terminal_says_where_the_lesser_warnings_are(priced, monkeypatch):
    many = tuple(ROWS_SORTED(f"Number {number}.") for number in range(7))
    monkeypatch.setattr(sizing, "simulate", lambda *_, **__: replace(priced, warnings=many))
    _, out, err = run("simulate", HOUSE)
    assert out.startswith("This design serves all of the load.")
    assert (err.count("Warning:"), "3 lesser warnings are in the report" in err) == (4, True)
    assert run("simulate", HOUSE, "--json")[2].count("Warning:") == 7


@pytest.mark.parametrize(
    ("old", "words"),
    [
        ((168, 168, 168), "runs for a week or more, whenever the cut begins."),
        ((0.2, 2, 168), "a week or more in five cases of ten, about 2 hours in nine cases of ten and under an hour at"),
        ((5, 168, 168), "runs for a week or more in nine cases of ten and about 5 hours at worst."),
        ((0, 0, 9), "runs for about 9 hours in five cases of ten and under an hour at worst."),
    ],
)
def test_the_hours_of_backup_are_those_of_the_old_system_with_their_spread(old, words):
    levels = ("least", "p10", "median")
    assert words in _backup_sentence({"new": dict.fromkeys(levels, 168), "old": dict(zip(levels, old, strict=True))})


def test_a_life_that_rounds_up_to_ten_gains_no_digit():
    assert life_in_words(9.97, None, None) == "about 10 years (no range known)"
