"""What a proposal assumes and what it leaves out, for a client."""

from collections.abc import Iterator, Sequence

from sizing.readers.table.files import BUILTIN_PREFIX, bare_name
from sizing.report.words.equipment import existing_sizes
from sizing.report.words.life import RANGE_MEANS
from sizing.report.words.summary import currency, project_years
from sizing.scenario.battery import BatterySection
from sizing.scenario.generation import PvArray, PvSection, WeatherSection
from sizing.scenario.generator import GeneratorSection
from sizing.scenario.grid import PricesSection
from sizing.scenario.load import LoadPart, LoadSection
from sizing.scenario.project import ProjectSection
from sizing.site.generation import ARRAY_OF_THE_FILE
from sizing.studies.simulate.margins import Peak
from sizing.studies.simulate.simulation import Simulation
from sizing.wording import amount, counted, estimate, listed, percent

_COMPASS = ["north", "north-east", "east", "south-east", "south", "south-west", "west", "north-west"]


def _source(file: object) -> str:
    """Say where a series came from."""
    if not isinstance(file, str):
        return "data given by a program"
    if file.startswith(BUILTIN_PREFIX):
        return f"the built-in example year of {file.removeprefix(BUILTIN_PREFIX).replace('-', ' ').title()}"
    return f"the file {bare_name(file)}"


def _rise(rate: float) -> str:
    if not rate:
        return "follows inflation"
    return f"{'rises' if rate > 0 else 'falls'} by {percent(abs(rate))} a year against inflation"


def _basis(load: LoadPart) -> str:
    if load.file is not None:
        return _source(load.file)
    if load.appliances:
        return "a list of appliances"
    if load.profile == "heat-pump":
        return "a heat pump that follows the weather"
    return "monthly bills" if load.monthly_kwh else f"a standard {load.profile} pattern"


def _load(result: Simulation, load: LoadSection) -> str:
    added = [f"{each.name} ({_basis(each)})" if each.name else _basis(each) for each in load.add or []]
    basis = f"{_basis(load)}, with {listed(added)} on top" if added else _basis(load)
    steps = result.trajectory[result.trajectory["year"] == 1]
    kwh = (steps["load_kw"] + steps["switched_off_kw"]).sum() * result.step_hours
    rate = load.growth_per_year
    growth = f"It {'grows' if rate > 0 else 'falls'} by {percent(abs(rate))} a year." if rate else "It does not grow."
    critical = result.on_grid and load.critical_share < 1
    in_a_cut = f" In a power cut, {percent(load.critical_share)} of it stays on." if critical else ""
    if not result.load_is_whole:
        return f"The meter's imports and exports, from {basis}. {growth}{in_a_cut}"
    estimated = " What the panels give straight to it is an estimate." if result.panels_are_metered else ""
    return f"{estimate(kwh, 'kWh')} in the first year, from {basis}.{estimated} {growth}{in_a_cut}"


def _peak(result: Simulation, peak: Peak) -> str:
    when = "In a power cut, the" if result.on_grid else "The"
    start = f", and {amount(peak.surge_kw, 'kW', 2)} for a moment when a motor starts" if peak.surge_kw else ""
    beside_a_battery = peak.needs_generator and result.design.capacity_kwh
    aided = " The inverter cannot give that alone, so the generator must then be running." if beside_a_battery else ""
    unchecked = "" if peak.surge_kw else " The starting power of motors is not known, and was not checked."
    return f"{when} system must carry up to {amount(peak.kw, 'kW', 2)}{start}.{aided}{unchecked}"


def _weather(weather: WeatherSection) -> str:
    latitude = weather.latitude_deg
    longitude = weather.longitude_deg
    place = ""
    if latitude is not None and longitude is not None:
        place = f", for {abs(latitude):.2f}° {'NS'[latitude < 0]}, {abs(longitude):.2f}° {'EW'[longitude < 0]}"
    return f"From {_source(weather.file)}{place}. It repeats through the project."


def _panels(result: Simulation, pv: PvSection) -> str:
    if result.panels_are_metered:
        existing = "The existing panels export what the meter counted, in every year."
        added = f" The added ones lose {percent(pv.degradation_per_year)} of their output each year."
        return existing + (added if result.design.pv_kwp > pv.existing_kwp else "")
    each_kwp = estimate(result.years["pv_kwh"].iloc[0] / result.design.pv_kwp, "kWh")
    output = f"Each kWp gives {each_kwp} in the first year, and {percent(pv.degradation_per_year)} less each year."
    if pv.file is not None:
        return f"From {_source(pv.file)}. {output}"
    if any(each.kind == ARRAY_OF_THE_FILE for each in result.notices):
        return f"They face as in the weather file. {output}"
    arrays: Sequence[PvArray | PvSection] = pv.arrays or [pv]
    ways = [
        f"{_COMPASS[round(each.azimuth_deg / 45) % 8]} at a tilt of {each.tilt_deg:.0f}°"
        for each in arrays
        if each.azimuth_deg is not None and each.tilt_deg is not None
    ]
    return f"They face {listed(ways)}. {output}" if ways else output


def _battery(result: Simulation, battery: BatterySection) -> str:
    given = battery.temperature_c
    temperature = f"is kept at {given:g} °C" if isinstance(given, int | float) else "has a temperature that varies"
    range_means = RANGE_MEANS if result.life_range else ""
    return (
        f"It {temperature}, and wears as the model {battery.ageing['model']} says. It is replaced when it is worn "
        f"out, or after {counted(battery.calendar_life_years, 'year')}. {range_means}"
    ).strip()


def _generator(result: Simulation, generator: GeneratorSection) -> str:
    quiet = result.design.generator_kw and generator.quiet
    hours = f" It never runs in the hours {quiet}." if quiet else ""
    litre = amount(generator.fuel_price_per_l, currency(result), 4)
    return f"Fuel costs {litre} a litre, and its price {_rise(generator.fuel_escalation_per_year)}.{hours}"


def _grid(result: Simulation, prices: PricesSection | None) -> str:
    hours = result.on_grid.outage_hours_per_year if result.on_grid else 0
    cuts = f"It is down for {estimate(hours, 'hours', 2)} a year." if hours else "It never fails."
    if prices is None:
        return cuts
    own_rate = prices.sell_escalation_per_year
    selling = "" if own_rate is None else f" The price for exports {_rise(own_rate)}."
    return f"{cuts} The tariff {_rise(prices.escalation_per_year)}.{selling}"


def _money(result: Simulation, project: ProjectSection) -> str:
    inflation = f", with inflation of {percent(project.inflation_rate)}" if project.inflation_rate else ""
    salvage = " What the parts are still worth at the end is taken off." if project.salvage else ""
    return (
        f"The cost over {counted(project_years(result), 'year')} is the net present cost: the price, replacements, "
        f"upkeep, fuel and bills, with later payments discounted at {percent(project.discount_rate)} a "
        f"year{inflation}.{salvage} The payback counts no interest."
    )


def assumed(result: Simulation) -> Iterator[tuple[str, str]]:
    """Yield each assumption of a proposal, with what it is about."""
    scenario = result.scenario
    design = result.design
    baseline = result.baseline
    yield "Load", _load(result, scenario.load)
    if result.peak:
        yield "Peak", _peak(result, result.peak)
    if scenario.weather:
        yield "Weather", _weather(scenario.weather)
    if scenario.pv and design.pv_kwp:
        yield "Panels", _panels(result, scenario.pv)
    if scenario.battery and design.capacity_kwh:
        yield "Battery", _battery(result, scenario.battery)
    if scenario.generator and (design.generator_kw or (baseline and baseline.generator_kw)):
        yield "Generator", _generator(result, scenario.generator)
    if result.on_grid:
        yield "Grid", _grid(result, scenario.prices)
    yield "Money", _money(result, scenario.project)
    if baseline and baseline.generator_kw and not result.on_grid:
        kw = amount(baseline.generator_kw, "kW", 2)
        litres = estimate(baseline.fuel_l / project_years(result), "litres")
        subject = "The site's own generator of" if existing_sizes(result).generator_kw else "A new generator of"
        yield "Comparison", f"{subject} {kw} runs with no battery, and burns {litres} a year."


def left_out(result: Simulation) -> list[str]:
    """List what the price and the simulation leave out."""
    extent = ": the price is for the listed parts alone."
    if result.scenario.project.fixed_cost:
        extent = ", beyond the line for installation."
    elif result.design.battery_name:
        extent = ", beyond what the battery's price includes."
    grants = "" if result.design.grant else "grants, "
    return [
        f"Mounting, cables, protection, transport and labour{extent}",
        f"Taxes, {grants}loans and insurance, unless they are in the prices given.",
        "Breakdowns, and years with worse weather than that in the data.",
        "The electrical design: strings, cable sizes, earthing and approvals need a survey of the site.",
    ]
