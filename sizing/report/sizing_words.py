"""The answers of the sizing studies, in sentences and one small table."""

from collections.abc import Mapping
from typing import Any

from sizing.report.summary import Summary, amount, counted, currency, percent, range_of_lives, summarise
from sizing.result import Result
from sizing.studies.sizing_results import Demo, Design, Front, MinBattery, Simulation, TightestMoment

PICK_LABELS = {"cheapest": "Cheapest", "knee": "Knee", "longest_lived": "Longest-lived"}
LABELS = {
    "npc": ("Net present cost", "{currency}"),
    "lcoe": ("Cost of energy", "{currency}/kWh"),
    "capital_cost": ("Capital cost", "{currency}"),
    "battery_life_years": ("Battery life", "years"),
    "unserved_kwh": ("Unserved energy", "kWh"),
    "unserved_fraction": ("Unserved energy", "share of load"),
    "generator_hours": ("Generator time", "h"),
    "co2_kg": ("CO2", "kg"),
}


def sizes(design: Design) -> str:
    battery = f"{amount(design.capacity_ah, 'Ah', 4)} ({amount(design.capacity_kwh, 'kWh', 4)})"
    parts = [
        design.capacity_kwh and f"{battery} at SOC {window(design)}",
        design.pv_kwp and f"{amount(design.pv_kwp, 'kWp', 4)} of PV",
        design.wind_count and counted(design.wind_count, "turbine"),
        design.generator_kw and f"a {amount(design.generator_kw, 'kW', 4)} generator",
    ]
    return ", ".join(part for part in parts if part) or "no battery and no generation"


def window(design: Design) -> str:
    if design.soc_min is None or design.soc_max is None or not design.capacity_kwh:
        return "-"
    return f"{design.soc_min * 100:g} to {design.soc_max * 100:g} %"


def _table(result: Result, designs: Mapping[str, Design]) -> list[list[str]]:
    scenario, money = result.provenance["scenario"], currency(result)
    years = scenario["project"]["years"]

    def column(name: str, design: Design) -> dict[tuple[str, str], str]:
        return {
            ("", "project"): name,
            ("Battery", "battery"): amount(design.capacity_ah, "Ah", 4),
            ("Battery energy", "battery"): amount(design.capacity_kwh, "kWh", 4),
            ("SOC window", "battery"): window(design),
            ("PV", "pv"): amount(design.pv_kwp, "kWp", 4),
            ("Turbines", "wind"): str(design.wind_count),
            ("Generator", "generator"): amount(design.generator_kw, "kW", 4),
            ("Net present cost", "project"): amount(design.npc, money),
            ("Capital cost", "project"): amount(design.capital_cost, money),
            ("Cost of a kWh", "project"): amount(design.lcoe, money),
            ("Battery life", "battery"): amount(design.battery_life_years, "years"),
            ("Battery replacements", "battery"): str(design.battery_replacements),
            ("Unserved energy", "project"): percent(design.unserved_fraction),
            ("Unserved time a year", "project"): amount(design.unserved_hours / years, "h"),
            ("Generator time a year", "generator"): amount(design.generator_hours / years, "h"),
            ("Fuel a year", "generator"): amount(design.fuel_l / years, "L"),
            ("Spilled a year", "project"): amount(design.spilled_kwh / years, "kWh"),
        }

    columns = [column(name, design) for name, design in designs.items()]
    return [[row[0], *(each[row] for each in columns)] for row in columns[0] if scenario[row[1]]]


def _tightest(moment: TightestMoment | None) -> list[str]:
    if moment is None:
        return []
    state = (
        f"{amount(moment.unserved_kw, 'kW')} unserved"
        if moment.unserved_kw
        else f"{amount(moment.reserve_kwh, 'kWh')} in reserve"
    )
    return [
        f"The tightest moment is in year {moment.year} ({moment.date} {moment.time} in the data), "
        f"at SOH {percent(moment.soh)}, with {state}."
    ]


def _by_model(records: Mapping[str, Mapping[str, Any]], money: str) -> list[list[str]]:
    rows = [["", "Chemistry", "Life (years)", "Net present cost", "Unserved", "Outside tests"]]
    for name, each in records.items():
        life = amount(each["battery_life_years"]) + (" (cap)" if each["battery_life_capped"] else "")
        outside = percent(round(max(each["outside_tested_range"].values()), 2))
        rows.append(
            [name, each["chemistry"], life, amount(each["npc"], money), percent(each["unserved_fraction"]), outside]
        )
    return rows


@summarise.register
def _simulation(result: Simulation) -> Summary:
    design, years = result.design, len(result.years)
    service = (
        f"leaves {percent(design.unserved_fraction)} of the load unserved"
        if design.unserved_kwh
        else "serves all of the load"
    )
    sentences = [
        f"With {sizes(design)}, the system {service} over {counted(years, 'year')}, "
        f"at a net present cost of {amount(design.npc, currency(result))}."
    ]
    if design.capacity_kwh:
        sentences.append(
            f"The battery lasts {amount(design.battery_life_years, 'years')}. The project starts with "
            f"{amount(design.stored_start_kwh, 'kWh')} stored and ends with {amount(design.stored_end_kwh, 'kWh')}."
        )
    if result.models:
        lives = {name: record["battery_life_years"] for name, record in result.models.items()}
        return Summary([range_of_lives(lives), *sentences[:1]], _by_model(result.models, currency(result)))
    return Summary(sentences + _tightest(result.tightest), _table(result, {"This design": design}))


def _smallest_sentences(result: MinBattery) -> list[str]:
    design = result.design
    limit = "keeps within the unserved limit" if design.unserved_kwh else "leaves nothing unserved"
    sentences = [
        f"The smallest battery that {limit} is {amount(design.capacity_ah, 'Ah', 4)} "
        f"({amount(design.capacity_kwh, 'kWh', 4)}), or {amount(result.autonomy_days, 'days', 2)} of autonomy. The "
        f"four-day rule of thumb gives {amount(result.rule_of_thumb_ah, 'Ah')} "
        f"({amount(result.rule_of_thumb_kwh, 'kWh')})."
    ]
    if len(result.combinations) > 1:
        least_ah = result.combinations["capacity_ah"].min()
        others = f" A dearer one gets by with {amount(least_ah, 'Ah', 4)}." if least_ah < design.capacity_ah else ""
        sentences[0] += (
            f" That is for the cheapest of {len(result.combinations):,} workable mixes of the other sizes.{others}"
        )
    return sentences + _tightest(result.tightest)


def _with_confidence(result: MinBattery | Front, designs: dict[str, Design]) -> list[str]:
    """It also adds the design that the data's own years alone would give."""
    if result.confidence is None:
        return []
    designs["Typical year"] = typical = result.confidence["typical_year"]
    name, check = next(iter(result.confidence["on_fresh_futures"].items()))
    return [
        f"That is with a confidence of {percent(result.confidence['level'])}. "
        f"On {result.confidence['fresh_futures']:,} fresh futures the "
        f"{name} passes {percent(check['probability'])}. "
        f"The data's own years alone would ask for {amount(typical.capacity_ah, 'Ah', 4)}, "
        f"at {amount(typical.npc, currency(result))}."
    ]


@summarise.register
def _min_battery(result: MinBattery) -> Summary:
    designs, (first, *rest) = {"Smallest battery": result.design}, _smallest_sentences(result)
    return Summary([first, *_with_confidence(result, designs), *rest], _table(result, designs))


def picks(result: Front) -> dict[str, Design]:
    return {label: design for name, label in PICK_LABELS.items() if (design := getattr(result, name))}


@summarise.register
def _front(result: Front) -> Summary:
    if result.cheapest is None or result.longest_lived is None:
        return Summary([f"None of the {counted(result.evaluations, 'design')} is within the limits."])
    money, designs = currency(result), picks(result)
    cheapest, longest = result.cheapest, result.longest_lived
    aims = " against ".join(LABELS[name][0].lower().replace("co2", "CO2") for name in result.objectives)
    if len(result.front) == 1:
        designs = {"Best": cheapest}
        sentences = [
            f"Of {counted(result.evaluations, 'design')} simulated, the best on {aims} has {sizes(cheapest)}, "
            f"at {amount(cheapest.npc, money)}."
        ]
    else:
        sentences = [f"Of {result.evaluations:,} designs simulated, {len(result.front):,} make the front of {aims}."]
        if longest.battery_life_years and longest != cheapest:
            sentences.append(
                f"The cheapest costs {amount(cheapest.npc, money)} over the project. For "
                f"{amount(longest.npc - cheapest.npc, money)} more, "
                f"the battery lasts {amount(longest.battery_life_years, 'years')}"
                + (f" instead of {amount(cheapest.battery_life_years)}." if cheapest.battery_life_years else ".")
            )
    sentences += _with_confidence(result, designs)
    if isinstance(result, Demo):
        first, *rest = _smallest_sentences(result.min_battery)
        sentences += [f"On PV alone, t{first[1:]}", *rest]
        designs["PV alone"] = result.min_battery.design
    return Summary(sentences, _table(result, designs))
