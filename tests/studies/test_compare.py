"""A scenario beside its alternatives, on square days. Every expected value is worked out on paper."""

import json

import pytest
import tomli_w
from helpers import CHEAP_NIGHTS, LOSSLESS, NO_FADE, codes, problems_of, run

import sizing
from sizing.cli.terminal import show
from sizing.report import summary_of
from sizing.report.words.notices import Ranked

NIGHTS = {"prices.tariff": CHEAP_NIGHTS["tariff"]}
TIMER = {"name": "Timer", "set": NIGHTS | {"grid.charge_between": "00:00-06:00", "grid.charge_to_soc": [0.5, 1]}}
SHEDDING = {"grid.import_kw": 0.5, "search.max_unserved_fraction": 0.6}
TODAY = 365 * 24 * 0.28
ON_CHEAP_NIGHTS = 365 * (6 * 0.1 + 18 * 0.3)
SHIFTED = 365 * 10 * (0.3 - 0.1)
"""These are a year's bills, and what a battery of 10 kWh takes off the second."""


def flat(*alternatives):
    """Five years of 1 kW at 0.28, with no panels and one quote."""
    options = [{"name": "None", "kwh": 0, "cost": 0}, {"name": "Quote", "kwh": 10, "kw": 5, "cost": 2190}]
    return {
        "project": {"name": "Today's tariff", "years": 5, "timezone": "UTC", "discount_rate": 0, "salvage": False},
        "load": {"profile": "constant", "annual_kwh": 8760},
        "battery": {"options": options, "ageing": NO_FADE, "soc_initial": 0, **LOSSLESS},
        "inverter": {"efficiency": 1, "standby_w": 0},
        "prices": {"tariff": [{"per_kwh": 0.28}]},
        "alternatives": list(alternatives),
    }


@pytest.fixture(scope="module")
def comparison():
    return sizing.compare(flat({"name": "No timer", "set": NIGHTS}, TIMER))


def test_the_purchase_is_not_credited_with_what_the_tariff_saves_anyway(comparison):
    own, no_timer, timer = comparison.to_dict()["alternatives"]
    anyway = 5 * (TODAY - ON_CHEAP_NIGHTS)
    purchase = 5 * SHIFTED - 2190
    assert comparison.baseline.first_year_bill == pytest.approx(TODAY)
    assert (own["name"], own["battery_name"], own["saving"]) == ("Today's tariff", "None", 0)
    assert (no_timer["saving"], no_timer["saving_from_purchase"]) == pytest.approx((anyway, 0))
    assert (timer["saving"], timer["saving_from_purchase"]) == pytest.approx((anyway + purchase, purchase))
    assert (timer["payback_years"], timer["first_year_bill"]) == pytest.approx((3, ON_CHEAP_NIGHTS - SHIFTED))
    assert (timer["battery_name"], timer["charge_to_soc"]) == ("Quote", 1)
    assert [each["saving"] for each in timer["runners_up"]] == pytest.approx([anyway, anyway + purchase])


def test_the_answer_names_the_choice_and_splits_its_saving(comparison):
    text = " ".join(summary_of(comparison).sentences)
    assert text.startswith('Choose "Timer", and buy the battery "Quote"')
    assert "would cost 1,310 less than today. The purchase itself saves 1,460. It pays for itself in 3 years." in text


def test_a_notice_about_one_case_opens_with_its_name(comparison):
    (notice,) = (each for each in comparison.notices if each.code == "better-strategy")
    assert notice.startswith('"No timer": With grid.charge_between = "00:00-06:00"')


def test_each_case_has_the_answer_that_best_gives_it(comparison):
    assert sizing.best(flat(), TIMER["set"]).design.npc == comparison.alternatives[2]["npc"]


def test_a_case_with_no_design_keeps_its_row():
    result = sizing.compare(flat({"name": "Weak fuse", "set": {"grid.import_kw": 0.5}}))
    assert [each["status"] for each in result.alternatives] == ["ok", "too-little-generation"]
    assert "alternative-failed" in codes(result)
    assert summary_of(result).table[-1][:2] == ["Weak fuse", "no design"]


@pytest.mark.parametrize("changes", [{"load.annual_kwh": 4000}, {"project.years": 2}, SHEDDING])
def test_a_case_that_is_cheaper_only_by_being_another_site_is_not_chosen(changes):
    result = sizing.compare(flat({"name": "Less", "set": changes}))
    assert "alternative-not-ranked" in codes(result)
    assert summary_of(result).sentences[0].startswith("""Choose "Today's tariff\"""")


def test_a_key_without_quotes_changes_only_itself():
    scenario = flat({"name": "Fee", "set": {"prices": {"fixed_per_month": 10}}})
    assert sizing.compare(scenario).alternatives[1]["first_year_bill"] == pytest.approx(TODAY + 120)


def test_an_alternative_may_remove_a_section():
    result = sizing.compare(flat({"name": "Bare", "remove": ["battery", "inverter"]}))
    assert result.alternatives[1]["battery_name"] is None


@pytest.mark.parametrize(
    ("alternatives", "words"),
    [
        ([], "There is nothing to compare"),
        ([TIMER, {"name": "B", "set": {"grid.charge_betwen": "0-6"}}], 'number 2 ("B"): grid.charge_betwen'),
        ([TIMER, TIMER], 'numbers 1 and 2: they have the same name, "Timer"'),
        ([TIMER | {"name": "Today's tariff"}], "the scenario itself goes by that name"),
        ([{"name": "B"}], 'number 1 ("B"): it changes nothing'),
        ([{"name": "B", "remove": ["batery"]}], "the scenario does not set that"),
    ],
)
def test_a_faulty_alternative_is_named(alternatives, words):
    (problem,) = problems_of(sizing.compare, flat(*alternatives))
    assert words in problem


def test_other_commands_say_that_they_do_not_run_the_alternatives():
    assert codes(sizing.best(flat(TIMER)))["alternatives-not-run"] == "alternatives"


def test_a_checkpoint_gives_the_same_comparison_with_no_more_work(comparison, tmp_path):
    scenario = comparison.scenario
    assert sizing.compare(scenario, checkpoint=tmp_path).alternatives == comparison.alternatives
    written = {path: path.stat().st_mtime_ns for path in tmp_path.glob("*.npz")}
    assert len(written) >= 3
    assert sizing.compare(scenario, checkpoint=tmp_path).alternatives == comparison.alternatives
    assert {path: path.stat().st_mtime_ns for path in tmp_path.glob("*.npz")} == written


def test_a_narrow_terminal_gets_the_table_on_its_side(comparison, capsys, monkeypatch):
    monkeypatch.setattr("sys.stdout.isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", "80")
    show(summary_of(comparison), Ranked([], []))
    (row,) = (line for line in capsys.readouterr().out.splitlines() if "Saving" in line)
    assert row.split() == ["Saving", "-", "0", "1,310", "2,770"]


def test_the_command_writes_its_tables_and_keeps_names_as_text(tmp_path):
    (tmp_path / "site.toml").write_text(tomli_w.dumps(flat(TIMER | {"name": "=1+1 <script>x</script>"})))
    status, printed, _ = run("compare", tmp_path / "site.toml", "--json", "--out", tmp_path / "out")
    assert (status, json.loads(printed)["command"]) == (0, "compare")
    assert "'=1+1" in (tmp_path / "out/alternatives.csv").read_text()
    assert (tmp_path / "out/runners_up.csv").exists()
    assert "<script>x" not in (tmp_path / "out/report.html").read_text()
