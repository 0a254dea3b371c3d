import re
import shutil
import subprocess
from dataclasses import replace

import pytest
from browser import chromium
from helpers import SUN, daily, simulate_square
from playwright.sync_api import expect

import sizing
from sizing.report import charts_of
from sizing.report.charts.operation import hardest_week, hardest_year
from sizing.report.diagram import diagram_of
from sizing.report.page import report_html
from sizing.report.words.cash_flow import bill_of_materials, cash_flow_rows
from sizing.studies.init import EXAMPLES

LOGO = (
    '<svg xmlns="http://www.w3.org/2000/svg" width="90" height="30"><rect width="90" height="30"/>'
    '<script>parent.document.title = "ran"</script><image href="beside.png"/></svg>'
)


@pytest.fixture(scope="module")
def priced():
    return simulate_square(
        4,
        project={"currency": "EUR", "fixed_cost": 250},
        pv={"cost_per_kwp": 1000.5, "panel_w": 500, "om_per_kwp_year": 10},
        battery={"cost_per_kwh": 100, "unit_kwh": 5, "calendar_life_years": 2.5},
        inverter={"efficiency": 1, "life_years": 3, "options": [{"name": "X2", "kw": 2, "cost": 400}]},
    )


def words_of(result):
    return re.sub(r"<[^>]*>", " ", report_html(result).partition("<body>")[2].partition("<script>")[0])


def test_the_bill_of_materials_adds_up_to_the_capital_cost(priced):
    assert bill_of_materials(priced)[1:] == [
        ["PV panel, 500 W", "3 kWp", "6", "500.25", "3,001.50"],
        ["Battery unit, 5 kWh", "20 kWh", "4", "500.00", "2,000.00"],
        ["Inverter, X2", "2 kW", "1", "400.00", "400.00"],
        ["Installation and other fixed costs", "", "1", "250.00", "250.00"],
        ["Total", "", "", "", "5,651.50"],
    ]
    assert priced.design.capital_cost == pytest.approx(5651.5)


def test_the_cash_flow_names_what_is_replaced_in_the_year_that_pays_for_it(priced):
    rows = cash_flow_rows(priced)
    assert rows[0] == ["Year", "Bought", "Equipment", "Upkeep", "Total"]
    assert rows[3:5] == [["2", "", "-", "30", "30"], ["3", "New battery, inverter", "2,400", "30", "2,430"]]


def test_the_diagram_puts_each_part_on_its_side(priced):
    def names(result):
        diagram = diagram_of(result)
        return [box.name for box in diagram.dc], diagram.inverter.name, [box.name for box in diagram.ac]

    assert names(priced) == (["Panels, controller", "Battery"], "Inverter", ["Load, on average"])
    on_ac = simulate_square(1, pv={"coupling": "ac"}, prices={"tariff": [{"per_kwh": 0.2}]})
    assert names(on_ac) == (
        ["Battery"],
        "Inverter-charger",
        ["Panels, own inverter", "Grid and meter", "Load, on average"],
    )


def test_no_year_is_called_the_hardest_on_a_tie():
    alike = simulate_square(3, pv=None, battery=None, generator={"kw": 1})
    assert hardest_year(alike).words == "No year is harder than another, and this is year 3."
    # The battery is empty every night of every year, and the generator's work tells the years apart.
    growing = simulate_square(3, load={"growth_per_year": 0.1}, battery={"capacity_kwh": 6}, generator={"kw": 2})
    assert hardest_year(growing).words == "Year 3 is the hardest: the generator is needed most."
    steps = growing.trajectory
    two = replace(growing, trajectory=steps.assign(generator_kw=(steps["year"] < 3) * 1.0))
    assert hardest_year(two).words.startswith("Year 2 is one of 2 equally hard years")


def test_the_hardest_week_holds_the_dark_days():
    dark = SUN.where(~SUN.index.day_of_year.isin([100, 101]), 0)
    (load,) = hardest_week(simulate_square(1, pv={"file": dark})).figure.select_traces({"name": "Load"})
    assert str(load.x[0]) < "2023-04-10" < "2023-04-12" < str(load.x[-1])


def test_upright_lines_are_named_in_the_legend_where_no_labels_cross():
    smallest = sizing.min_battery(
        {"project": {"years": 1}, "load": {"file": daily([1] * 24)}, "pv": {"kwp": 3, "file": SUN}},
        {"battery.capacity_kwh": [10, 20, 100]},
    )
    layout = charts_of(smallest)[0].figure.layout
    assert [shape.name for shape in layout.shapes if shape.showlegend] == ["Smallest", "Four-day rule of thumb"]
    assert not layout.annotations


def test_a_design_outside_the_limits_is_no_proposal():
    result = simulate_square(1, battery={"capacity_kwh": 6}, generator={"kw": 0, "fuel_price_per_l": 1})
    assert "NOT A PROPOSAL" in report_html(result)
    assert not re.search("We propose|Proposal|Saving|Payback|Saved so far|pays for", words_of(result))


@pytest.mark.parametrize(
    "sections",
    [
        {"pv": None, "battery": None, "prices": {"tariff": [{"per_kwh": 0.2}]}},
        {"pv": None, "battery": None, "generator": {"kw": 1, "quiet": "02:00-03:00"}},
        {"battery": None, "grid": {}},
        {"pv": None, "wind": {"file": daily([2] * 24), "unit": "kW"}},
    ],
    ids=["grid alone", "generator alone", "no battery and no prices", "wind"],
)
def test_a_system_that_lacks_parts_has_a_whole_page(sections):
    words = words_of(simulate_square(1, **sections))
    assert "What was left out" in words
    assert not re.search(r"\b(nan|None|inf)\b|\de-\d", words.partition("Settings")[0])


@pytest.mark.skipif(not shutil.which("pdftotext"), reason="pdftotext is not installed")
@pytest.mark.xdist_group("browser")
def test_it_prints_on_a4_and_letter_with_a_first_page_that_stands_alone(tmp_path):
    (tmp_path / "logo.svg").write_text(LOGO)
    names = {
        "client": "<b>Ann</b> & Co\nHill Road",
        "installer": "</p>{{ 7 * 7 }}\nA\nB",
        "logo": tmp_path / "logo.svg",
    }
    sizes = {"pv.kwp": 4.95, "battery.capacity_kwh": 10.24, "grid.reserve_soc": 0.5}
    sizes |= {"inverter.kw": 5, "inverter.cost_per_kw": 280}
    result = sizing.simulate(EXAMPLES["grid"], sizes | {f"project.{key}": value for key, value in names.items()})
    report = sizing.save(result, tmp_path / "out")[1]
    with chromium() as browser:
        page = browser.new_page()
        events = []
        page.on("request", lambda request: events.append(request.url))
        page.on("pageerror", lambda error: events.append(error))
        page.goto(report.as_uri())
        expect(page.locator(".chart .cartesianlayer")).to_have_count(len(charts_of(result)), timeout=90_000)
        assert (page.title(), page.evaluate("document.images[0].naturalWidth")) == ("House on the grid", 90)
        for paper in ("A4", "Letter"):
            page.pdf(path=tmp_path / f"{paper}.pdf", format=paper)
    assert [each for each in events if not str(each).startswith("data:")] == [report.as_uri()]
    for paper in ("A4", "Letter"):
        text = subprocess.check_output(["pdftotext", "-layout", tmp_path / f"{paper}.pdf", "-"], encoding="utf-8")
        pages = [" ".join(each.split()) for each in text.split("\f")[:-1]]
        on_the_first = [
            "<b>Ann</b> & Co",
            "</p>{{ 7 * 7 }}",
            "11 panels of 450 W",
            "likely range",
            "Money spent so far",
        ]
        assert [each for each in [*on_the_first, "than the grid alone"] if each not in pages[0]] == []
        assert pages[1].startswith("Bill of materials")
        order = [
            "How it is connected",
            "Energy by month",
            "The hardest week",
            "Cash flow",
            "What was assumed",
            "Appendix",
        ]
        assert sorted(order, key=text.index) == order
        assert all("What was assumed" in each for each in pages[1:] if "Points to check" in each)
        assert min(map(len, pages)) > 200  # No page is blank, or holds only a heading.


def test_it_says_when_the_peak_needs_the_generator():
    sections = {"load": {"peak_kw": 3}, "generator": {"kw": 1.5, "helps_with_peaks": True}}
    aided, alone = (simulate_square(1, inverter={"kw": kw}, **sections) for kw in (2, 3))
    assert aided.to_dict()["peak"] == {"kw": 3, "surge_kw": None, "needs_generator": True}
    assert "carry up to 3 kW. The inverter cannot give that alone" in words_of(aided)
    assert "carry up to 3 kW. The starting power of motors is not known" in words_of(alone)


def test_every_row_of_a_long_list_is_among_the_settings():
    lamps = [{"name": f"Lamp {number}", "watts": 9, "hours": 5} for number in range(20)]
    assert "Lamp 19" in words_of(simulate_square(1, load={"file": None, "appliances": lamps})).partition("Settings")[2]


def test_an_inverter_with_a_size_and_no_price_leaves_the_price_incomplete():
    prices = {"pv": {"cost_per_kwp": 1000}, "battery": {"cost_per_kwh": 100}}
    assert "not complete" in words_of(simulate_square(1, inverter={"kw": 2}, **prices))
    assert "not complete" not in words_of(simulate_square(1, inverter={"kw": 2, "cost_per_kw": 0}, **prices))
