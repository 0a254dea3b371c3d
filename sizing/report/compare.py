"""A scenario beside its alternatives, in words and a chart."""

import textwrap
from collections.abc import Iterator
from dataclasses import fields, replace
from typing import TYPE_CHECKING, NamedTuple

from sizing.report.words.battery import life_of
from sizing.report.words.decision import (
    lacks_prices,
    lifetime_cost,
    payback_time,
    service_sentence,
    setback,
    settings_sentences,
    with_costs,
)
from sizing.report.words.equipment import existing_sizes, kept_sentences, shopping_list
from sizing.report.words.runners_up import (
    Record,
    battery_in_words,
    in_money,
    nearest_battery,
    payback_cell,
    whole_money,
)
from sizing.report.words.summary import Summary, currency, project_years
from sizing.search.record import Design
from sizing.studies.compare import Comparison
from sizing.wording import amount, counted, estimate, price

if TYPE_CHECKING:
    from sizing.report.charts.look import Chart

TITLE = "The choices side by side"
_SIZES = {"pv_kwp": "PV (kWp)", "wind_count": "Turbines", "generator_kw": "Generator (kW)"}


class _Choice(NamedTuple):
    """One of the cases that has a design."""

    record: Record
    design: Design
    result: Comparison
    """This is the whole result, but with the scenario of this case, which the shared sentences read."""

    @property
    def name(self) -> str:
        return f'"{self.record["name"]}"'


def _choices(result: Comparison) -> Iterator[_Choice]:
    for record, scenario in zip(result.alternatives, result.scenarios, strict=True):
        if record["status"] == "ok":
            design = Design(**{each.name: record[each.name] for each in fields(Design)})
            yield _Choice(record, design, replace(result, scenario=scenario))


def _without_buying(record: Record) -> float | None:
    """Return what a case's own settings would save with today's equipment, such as by a new tariff."""
    if record["saving"] is None or record["saving_from_purchase"] is None:
        return None
    return float(record["saving"] - record["saving_from_purchase"])


def _more_or_less(saving: float, money: str) -> str:
    return f"{whole_money(abs(saving), money)} {'less' if saving > 0 else 'more'}"


def _savings(choice: _Choice) -> list[str]:
    """Say what the choice saves, and how much of that the purchase can claim."""
    record = choice.record
    money = currency(choice.result)
    anyway = _without_buying(record)
    if anyway is None or not round(record["saving"]):
        return []
    sentences = [f"That is {_more_or_less(record['saving'], money)} than {_today(choice.result).lower()}."]
    if not choice.design.capital_cost:
        return sentences
    if round(anyway):
        purchase = record["saving_from_purchase"]
        sentences.append(
            f"With nothing bought, this choice would cost {_more_or_less(anyway, money)} than today. "
            f"The purchase itself {'saves' if purchase > 0 else 'adds'} {whole_money(abs(purchase), money)}."
        )
    if lacks_prices(choice.result):
        return [" ".join([*sentences, "But some things have no price, so that comparison is not complete."])]
    if record["payback_years"] is None:
        sentences.append(f"It does not pay for itself within {counted(project_years(choice.result), 'year')}.")
    elif record["payback_years"]:
        sentences.append(f"It pays for itself in {payback_time(record['payback_years'])}.")
    return [" ".join(sentences + setback(record["first_payback_years"], record["payback_years"]))]


def _verdict(choice: _Choice) -> list[str]:
    result = choice.result
    design = choice.design
    if shopping_list(result, design):
        verdict = f"Choose {choice.name}, and buy {with_costs(result, design)}."
    else:
        verdict = f"Choose {choice.name}, and buy nothing: {lifetime_cost(result, design)}."
    return [verdict, *_savings(choice), *kept_sentences(result, design), *service_sentence(result, design)]


def _today(result: Comparison) -> str:
    is_made_up = result.baseline and result.baseline.generator_kw and not existing_sizes(result).generator_kw
    return "The site with a new generator" if is_made_up else "The site as it is"


def _table(result: Comparison, choices: list[_Choice]) -> list[list[str]]:
    """Lay out the baseline and the cases. A column that would be the same in every row is left out."""
    baseline = result.baseline
    years = project_years(result)
    sizes = {
        key: name
        for key, name in _SIZES.items()
        if len({each.record[key] for each in choices} | {_size_today(result, key)}) > 1
    }
    has_bills = any(each.result.scenario.on_grid for each in choices)
    burns_fuel = any(each.design.fuel_l for each in choices) or bool(baseline and baseline.fuel_l)
    is_split = any(round(_without_buying(each.record) or 0) for each in choices)

    def cells(record: Record, own_years: int) -> dict[str, tuple[object, str]]:
        return {
            "": (True, record["name"]),
            "Battery": (True, battery_in_words(record)),
            **{header: (True, amount(record[key], digits=4)) for key, header in sizes.items()},
            in_money("Price now", result): (True, price(record["capital_cost"])),
            "First year's bill": (has_bills, whole_money(record["first_year_bill"])),
            "Fuel a year (L)": (burns_fuel, estimate(record["fuel_l"] / own_years)),
            f"Cost over {counted(years, 'year')}": (True, whole_money(record["npc"])),
            "Saving": (baseline, whole_money(record["saving"])),
            "Without buying": (is_split, whole_money(_without_buying(record))),
            "From the purchase": (is_split, whole_money(record["saving_from_purchase"])),
            "Payback": (baseline, payback_cell(record)),
        }

    rows = [cells(each.record, project_years(each.result)) for each in choices]
    if baseline:
        unsaved = dict.fromkeys(("battery_name", "capacity_kwh", "saving", "saving_from_purchase", "payback_years"))
        today = vars(baseline) | unsaved | {key: _size_today(result, key) for key in _SIZES} | {"name": _today(result)}
        rows.insert(0, cells(today, years) | {"Payback": (True, "-")})
    headers = [header for header, (is_shown, _) in rows[-1].items() if is_shown]
    failed = [
        [each["name"], "no design", *["-"] * (len(headers) - 2)]
        for each in result.alternatives
        if each["status"] != "ok"
    ]
    return [headers, *([row[header][1] for header in headers] for row in rows), *failed]


def _size_today(result: Comparison, key: str) -> float:
    if key == "generator_kw" and result.baseline:
        return result.baseline.generator_kw
    return float(getattr(existing_sizes(result), key))


def _details(choices: list[_Choice]) -> Iterator[str]:
    for choice in choices:
        sentences = settings_sentences(choice.result, choice.design)
        if not choice.design.capacity_kwh:
            nearest = nearest_battery(choice.result, choice.design.npc, choice.record["runners_up"])
            sentences = [f"No battery pays. {nearest}"] if nearest else []
        else:
            sentences = [f"The battery lasts {life_of(choice.design)}.", *sentences]
        if sentences:
            yield f"{choice.name}: {' '.join(sentences)}"


def summary(result: Comparison) -> Summary:
    """Say which case costs least, and what its purchase saves beyond what it would save anyway."""
    choices = list(_choices(result))
    ranked = [each for each in choices if each.record["comparable"]]
    sentences = ["None of the cases that have a design can be ranked with the scenario, as the warnings explain."]
    if ranked:
        # Of cases that cost the same, the first is taken, so that nothing is changed for no gain.
        sentences = _verdict(min(ranked, key=lambda each: round(each.design.npc)))
    return Summary(sentences, _table(result, choices), list(_details(choices)))


def charts(result: Comparison) -> list["Chart"]:
    """Draw each case's saving in its two parts, or its cost where there is nothing to compare with."""
    import plotly.graph_objects as go

    from sizing.report.charts.look import BLUE, GREY, Chart, as_text, figure

    records = [each.record for each in _choices(result)]
    names = ["<br>".join(map(as_text, textwrap.wrap(record["name"], 28))) for record in records]
    money = currency(result) or "money"
    parts = {"Cost": ([record["npc"] for record in records], BLUE)}
    title = "What each choice costs"
    caption = "Each is at its best sizes."
    if result.baseline:
        parts = {
            "Without buying anything": ([_without_buying(record) or 0 for record in records], GREY),
            "From the purchase": ([record["saving_from_purchase"] or 0 for record in records], BLUE),
        }
        title = "What each choice saves"
        caption += f" It is measured against {_today(result).lower()}, and the purchase's own price is taken off."
    bars = [
        go.Bar(y=names, x=values, name=name, orientation="h", marker_color=colour, hovertemplate="%{x:,.0f}")
        for name, (values, colour) in parts.items()
    ]
    if result.baseline:
        totals = [record["saving"] for record in records]
        marker = {"color": "black", "symbol": "diamond", "size": 10}
        bars.append(
            go.Scatter(y=names, x=totals, name="In all", mode="markers", marker=marker, hovertemplate="%{x:,.0f}")
        )
    axis = f"Over {counted(project_years(result), 'year')} ({money} today)"
    layout = {"height": 130 + 52 * len(records), "yaxis_autorange": "reversed", "yaxis_type": "category"}
    return [Chart(title, caption, figure(bars, axis, "", barmode="relative", **layout))]
