"""Only what can be built is offered."""

import pvlib
import pytest
from helpers import LOSSLESS, NO_FADE, codes, daily, simulate_square, square_system
from sites import GREENSBORO, household, noon_panels, steady

import sizing
from sizing.readers.table.files import builtin_path
from sizing.report import summary_of
from sizing.studies.init import EXAMPLES

NOON_CUTS = {"grid": {"outages": [{"between": "11:00-13:00"}]}, "prices": {"tariff": [{"per_kwh": 0.2}]}}
BACK_ENDS = pytest.mark.parametrize("backend", ["numba", pytest.param("numpy", marks=pytest.mark.slow)])


def battery(kwh, c_rate=1):
    return {"capacity_kwh": kwh, "ageing": NO_FADE, **LOSSLESS, "max_c_rate": c_rate, "calendar_life_years": 1}


@BACK_ENDS
@pytest.mark.parametrize("coupling", ["ac", "dc"])
def test_panels_alone_give_nothing_in_an_outage(coupling, backend):
    scenario = steady(pv=noon_panels(3, coupling=coupling), **NOON_CUTS)
    design = sizing.simulate(scenario, backend=backend).design
    assert (design.unserved_kwh, design.spilled_kwh) == pytest.approx((730, 3 * 730))


def test_panels_alone_are_not_offered_as_a_backup():
    with pytest.raises(sizing.NoDesignError, match="It takes a battery, or a running generator"):
        sizing.best(steady(pv=noon_panels([0, 3, 9], coupling="ac"), **NOON_CUTS))


@BACK_ENDS
def test_turbines_alone_give_nothing_in_an_outage(backend):
    scenario = steady(wind={"file": daily([2] * 24), "unit": "kW"}, **NOON_CUTS)
    assert sizing.simulate(scenario, backend=backend).design.unserved_kwh == pytest.approx(730)


@pytest.mark.parametrize("strategy", ["self-consumption", "predictive"])
@pytest.mark.parametrize(("kwh", "unserved_kwh"), [(1, 0), (0.1, 730 - 36.5)])
def test_a_battery_forms_the_grid_only_if_it_could_carry_the_load(kwh, unserved_kwh, strategy):
    """The small one gives what it holds, and the panels stay off."""
    scenario = steady(pv=noon_panels(3, coupling="ac"), battery=battery(kwh), **NOON_CUTS)
    result = sizing.simulate(scenario, {"grid.strategy": strategy, "grid.reserve_soc": 1})
    assert result.design.unserved_kwh == pytest.approx(unserved_kwh)


@BACK_ENDS
def test_a_generator_forms_the_grid_for_the_panels_in_an_outage(backend):
    """It runs at its least load of 0.3 kW, and the panels give the rest."""
    scenario = steady(pv=noon_panels(3, coupling="ac"), generator={"kw": 1}, **NOON_CUTS)
    design = sizing.simulate(scenario, backend=backend).design
    assert (design.unserved_kwh, design.generator_hours, design.generator_kwh) == pytest.approx((0, 730, 219))


@pytest.mark.parametrize("strategy", ["load-following", "perfect"])
@pytest.mark.parametrize(("kwh", "hours"), [(0, 8760), (0.01, 8760), (1, 8760 - 5 * 365)])
def test_a_generator_beside_panels_on_the_ac_side_runs_unless_a_battery_forms_the_grid(kwh, hours, strategy):
    generator = {"kw": 1, "strategy": strategy, "fuel_price_per_l": 1}
    scenario = steady(pv=noon_panels(3, coupling="ac"), battery=battery(kwh) | {"soc_initial": 0}, generator=generator)
    assert sizing.simulate(scenario).design.generator_hours == hours


@BACK_ENDS
def test_panels_on_the_ac_side_are_off_while_the_generator_must_be_quiet(backend):
    scenario = steady(pv=noon_panels(3, coupling="ac"), generator={"kw": 1, "quiet": "11:00-13:00"})
    assert sizing.simulate(scenario, backend=backend).design.unserved_kwh == pytest.approx(730)


def test_panels_on_the_dc_side_with_no_battery_run_off_the_grid_with_a_first_notice():
    result = sizing.simulate(steady(pv=noon_panels(3), generator={"kw": 1}, inverter={"kw": 3}))
    assert (result.design.generator_hours, result.notices[0].code) == (20 * 365, "pv-without-battery")


def test_a_brief_peak_is_not_left_to_a_generator_that_is_off():
    options = [{"name": "3 kW", "kw": 3, "cost": 900}, {"name": "5 kW", "kw": 5, "cost": 1400}]
    scenario = square_system(load={"peak_kw": 4.5}, inverter={"options": options}, generator={"kw": 2})
    assert sizing.best(scenario).design.inverter_name == "5 kW"
    assert sizing.best(scenario, {"generator.helps_with_peaks": True}).design.inverter_name == "3 kW"


def test_an_inverter_with_no_battery_behind_it_starts_no_motor():
    scenario = steady(inverter={"kw": 3}, generator={"kw": 1.5})
    for kwp in (0, 2):
        design = sizing.simulate(scenario, {"load.surge_kw": 6, "pv": noon_panels(kwp)}).design
        assert (design.overload_kw, design.within_limits) == (4.5, False)


PUMP = steady(
    load={"appliances": [{"name": "Pump", "watts": 1500, "surge_watts": 6000, "between": "10:00-14:00"}]},
    pv=noon_panels(2),
    battery={"capacity_kwh": "auto", "ageing": NO_FADE, "cost_per_kwh": 400},
    inverter={"kw": 5},
)


@pytest.mark.parametrize(("surge_c_rate", "kwh"), [(None, 3.2), (5, 1.3)])
def test_the_battery_has_the_power_to_start_the_motor(surge_c_rate, kwh):
    """It takes 6 / 0.95 / 2 = 3.16 kWh at the usual rate. Its own power must also carry the 1.5 kW."""
    overrides = {"battery.surge_c_rate": surge_c_rate}
    assert sizing.best(PUMP, overrides).design.capacity_kwh == pytest.approx(kwh)


def test_automatic_ranges_reach_as_far_as_the_surge_asks():
    seldom = {"load.appliances": [{"watts": 100, "surge_watts": 6000, "between": "11:00-12:00"}]}
    or_a_generator = seldom | {"generator": {"kw": [0, 7], "cost_per_kw": 5000}}
    assert sizing.best(PUMP, or_a_generator).design.capacity_kwh == pytest.approx(6 / 0.95 / 2, abs=0.01)
    alone = seldom | {"battery": None, "generator": {"kw": "auto", "cost_per_kw": 500}}
    assert sizing.best(PUMP, alone).design.generator_kw == pytest.approx(6, abs=0.01)


def test_an_automatic_generator_is_of_a_size_that_is_sold():
    """The night needs 1 kWh more than the battery holds, which 0.1 kW would give."""
    generator = {"kw": "auto", "cost_per_kw": 500, "start_soc": 1, "min_load": 1}
    scenario = square_system(1, load={"peak_kw": 3}, battery={"capacity_kwh": 11}, generator=generator)
    assert sizing.best(scenario, {"generator.kw": [0, 0.1, 1]}).design.generator_kw == 0.1
    assert sizing.best(scenario).design.generator_kw == 1


def test_a_generator_alone_may_serve_where_no_inverter_on_offer_carries_the_peak():
    generator = {"kw": [0, 7], "cost_per_kw": 500}
    result = sizing.best(PUMP, {"inverter.kw": 2, "generator": generator})
    assert (result.design.capacity_kwh, result.design.generator_kw) == (0, 7)
    text = " ".join(summary_of(result).sentences)
    assert "No design with a battery is within the limits. The inverter is too small" in text
    assert "No battery pays" not in text


@pytest.mark.parametrize(("inverter_kw", "is_promised"), [(1.5, False), (10, True)])
def test_hours_of_backup_are_promised_only_where_the_peak_is_carried(inverter_kw, is_promised):
    scenario = steady(battery=battery(12), inverter={"kw": inverter_kw}, prices=NOON_CUTS["prices"])
    result = sizing.simulate(scenario, {"load.peak_kw": 9, "load.surge_kw": 20, "grid.strategy": "backup"})
    text = " ".join(summary_of(result).sentences)
    assert (result.on_grid.backup_hours is not None, "runs for" in text) == (is_promised, is_promised)
    assert ("no backup in a power cut" in text) != is_promised
    assert ("peaks at 9 kW, and inverter.kw is 1.5" in result.notices[0]) != is_promised
    assert result.design.within_limits


def test_autonomy_is_that_of_the_worn_battery_and_the_grown_critical_load():
    sections = {
        "load": {"growth_per_year": 0.1, "critical_share": 0.5},
        "battery": {"ageing": "naumann-lfp", "soc_min": 0.2, "soc_max": 0.9, "discharge_efficiency": 0.9},
        "inverter": {"kw": 3, "efficiency": 0.8, "standby_w": 50},
        "prices": NOON_CUTS["prices"],
    }
    design = simulate_square(2, **sections).design
    assert design.autonomy_hours == pytest.approx(20 * 0.8 * 0.7 * 0.9 * 0.8 / (1.1 * 0.5 + 0.05))


def test_a_least_autonomy_is_a_limit_in_every_study():
    scenario = square_system(1, search={"min_autonomy_hours": 200}, generator={"kw": 2}, battery={"cost_per_kwh": 1})
    automatic = {"battery.capacity_kwh": "auto"}
    assert sizing.best(scenario, automatic).design.capacity_kwh == 200
    smallest = sizing.min_battery(scenario, automatic | {"search.confidence": 0.5, "risk.futures": 4})
    assert smallest.design.capacity_kwh == 200
    assert "smallest battery that gives 200 hours of autonomy" in summary_of(smallest).sentences[0]
    assert codes(smallest)["size-out-of-proportion"] == "search.min_autonomy_hours"
    small = sizing.simulate(scenario)
    assert (small.design.within_limits, codes(small)["outside-limits"]) == (False, "search.min_autonomy_hours")
    assert "for 20 hours on its battery when old, where 200 are asked" in summary_of(small).sentences[0]
    assert sizing.risk(scenario, {"risk.futures": 2}).probability_within_limit == 0
    with pytest.raises(sizing.NoDesignError, match=r"for 20 hours when it is old, and search\.min_autonomy_hours"):
        sizing.best(scenario)


def test_panels_that_pay_by_selling_alone_are_named_as_such_and_stop_at_the_roof():
    scenario = steady(pv=noon_panels("auto", coupling="ac", cost_per_kwp=100), prices=NOON_CUTS["prices"])
    endless = sizing.best(scenario, {"prices.sell_per_kwh": 0.1})
    assert codes(endless)["size-out-of-proportion"] == "pv.max_kwp"
    roofed = sizing.best(scenario, {"prices.sell_per_kwh": 0.1, "pv.max_kwp": 7.25})
    assert (roofed.design.pv_kwp, codes(roofed)) == (7.25, {})


def test_panels_that_repay_the_fixed_costs_only_beyond_the_first_range_are_found():
    """A kWp gives 1,460 kWh, which sell for 146 and cost 100. It takes over 40 kWp to repay 2,000."""
    pv = noon_panels("auto", coupling="ac", cost_per_kwp=100, life_years=1, degradation_per_year=0, max_kwp=100)
    scenario = steady(pv=pv, prices={"tariff": [{"per_kwh": 0.1}], "sell_per_kwh": 0.1})
    result = sizing.best(scenario, {"project.fixed_cost": 2000, "project.discount_rate": 0})
    assert (result.design.pv_kwp, result.saving) == (100, pytest.approx(100 * 46 - 2000))


def first_year_pv_kwh(**pv):
    return sizing.simulate(household(pv={"kwp": 1, **pv}), {"project.years": 1}).years["pv_kwh"][0]


def test_panels_on_the_ac_side_lose_in_their_own_inverter_before_it_clips():
    on_dc = first_year_pv_kwh()
    assert first_year_pv_kwh(coupling="ac") == pytest.approx(0.96 * on_dc)
    assert first_year_pv_kwh(converter_efficiency=0.9) == pytest.approx(0.9 * on_dc)
    clipped = household(pv={"kwp": 1, "coupling": "ac", "max_kw_per_kwp": 0.5})
    assert sizing.simulate(clipped, {"project.years": 1}).trajectory["pv_kw"].max() == 0.5
    assert sizing.simulate(steady(pv=noon_panels(1, coupling="ac"))).years["pv_kwh"][0] == 1460


@pytest.mark.filterwarnings("ignore:DatetimeIndex.dayofyear")  # pvlib still uses it.
def test_panels_on_the_ac_side_are_within_four_per_cent_of_pvlibs_pvwatts():
    weather, site = pvlib.iotools.read_tmy3(builtin_path(GREENSBORO["file"]), coerce_year=2023)
    system = pvlib.pvsystem.PVSystem(
        surface_tilt=30,
        surface_azimuth=180,
        albedo=0.2,
        module_parameters={"pdc0": 1, "gamma_pdc": -0.004},
        inverter_parameters={"pdc0": 1 / 0.96},
        temperature_model_parameters={"a": -3.56, "b": -0.075, "deltaT": 3},
    )
    place = pvlib.location.Location(site["latitude"], site["longitude"])
    chain = pvlib.modelchain.ModelChain.with_pvwatts(system, place)
    chain.run_model(weather[["ghi", "dni", "dhi", "temp_air", "wind_speed"]].shift(freq="-30min"))
    assert first_year_pv_kwh(coupling="ac", tilt_deg=30) == pytest.approx(chain.results.ac.sum(), rel=0.04)


@pytest.mark.parametrize(("coupling", "name"), [("ac", "PV inverter"), ("dc", "Charge controller")])
def test_a_priced_converter_is_on_the_bill_of_materials_and_is_replaced(coupling, name):
    pv = {"coupling": coupling, "existing_kwp": 1, "age_years": 5, "converter_cost_per_kwp": 120}
    result = simulate_square(4, pv=pv | {"converter_life_years": 3})
    assert result.parts.set_index("name").loc[name, ["size", "cost"]].tolist() == [2, 240]
    assert result.replaced_at_years["pv_converter"] == [1, 3]


@pytest.mark.slow
def test_the_front_of_the_lodge_holds_systems_that_someone_might_buy():
    front = sizing.pareto(EXAMPLES["lodge"])
    best = sizing.best(EXAMPLES["lodge"])
    assert front.cheapest == best.design
    assert front.knee.capacity_kwh < 100
    assert front.ranges["battery.capacity_kwh"]["max"] == best.ranges["battery.capacity_kwh"]["max"]
    assert "battery.capacity_kwh" not in [each.key for each in front.notices]


def test_the_cheapest_of_a_front_is_the_best_also_between_its_coarser_steps():
    scenario = square_system(
        1, battery={"capacity_kwh": "auto", "cost_per_kwh": 100}, load={"file": daily([1.03] * 24)}
    )
    overrides = {"pv.kwp": "auto", "pv.cost_per_kwp": 500, "search.population": 16, "search.generations": 5}
    assert sizing.pareto(scenario, overrides).cheapest == sizing.best(scenario, overrides).design


def test_autonomy_on_a_grid_that_never_fails_needs_an_inverter_for_the_peak():
    scenario = steady(battery=battery(12), inverter={"kw": [1, 8], "cost_per_kw": 200}, prices=NOON_CUTS["prices"])
    asked = [{"load.peak_kw": 7, "search.min_autonomy_hours": hours} for hours in (None, 8)]
    assert [sizing.best(scenario, each).design.inverter_kw for each in asked] == [1, 8]


@pytest.mark.parametrize(
    ("inverter_kw", "grid", "is_said"), [(2, NOON_CUTS["grid"], True), (3, NOON_CUTS["grid"], False), (2, {}, False)]
)
def test_more_panels_on_the_ac_side_than_the_inverter_may_form_the_grid_for(inverter_kw, grid, is_said):
    parts = {"pv": noon_panels(3, coupling="ac"), "battery": battery(5), "inverter": {"kw": inverter_kw}}
    result = sizing.simulate(steady(**parts, **NOON_CUTS | {"grid": grid}))
    assert ("ac-pv-above-inverter" in codes(result)) == is_said


def test_the_smallest_battery_names_the_power_where_that_decides():
    first = summary_of(sizing.min_battery(PUMP)).sentences[0]
    assert first.startswith("The smallest battery that has the power for the load's peak and surge is")
