"""The cheapest schedule for a car, wear included, beside its baselines."""

import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import pandas as pd

from dispatch.v2g import model
from dispatch.v2g.foresight import ChargingPlanner, Planned
from dispatch.v2g.highs import OutOfTimeError, SolverError
from dispatch.v2g.optimiser import Optimiser
from dispatch.v2g.problem import ChargingProblem
from dispatch.v2g.schedule import Schedule, duty_cycle_of, grid_kw, standby_kw
from dispatch.wear import Wear
from models.units import DAYS_PER_YEAR
from sizing.car.market import Market, decisions, read_market
from sizing.car.planning import build_problem
from sizing.car.vehicle import ResolvedCar, resolve
from sizing.errors import InputError
from sizing.notices import Notice
from sizing.readers.table.source import File
from sizing.result import NOT_IN_JSON, SPREAD_IN_JSON, CarResult
from sizing.result import Result as Result
from sizing.scenario.car import CarScenario
from sizing.scenario.loading import Overrides, ScenarioLike, car_scenario
from sizing.studies.battery_life import check_tested_range, no_life_range
from sizing.studies.provenance import car_provenance, with_keys, with_resolved_car
from sizing.studies.v2g.candidates import BASELINES, by_rule, cheapest, front_name, optimised
from sizing.studies.v2g.notices import doubts_on_the_gain, solver_record, solver_warnings, unmet_wishes
from sizing.studies.v2g.outcomes import PlanOutcome, break_even, charger_economics, outcome_of
from sizing.work.progress import Progress


@dataclass(frozen=True, eq=False, kw_only=True)
class V2g(CarResult):
    """The result of `v2g`: the plan, its baselines, and whether a two-way charger pays."""

    command = "v2g"
    plan: PlanOutcome = field(metadata=SPREAD_IN_JSON)
    gain_per_year: float
    break_even_spread_per_kwh: float
    period_days: float
    baselines: dict[str, PlanOutcome]
    outside_tested_range: dict[str, float]
    solver: dict[str, Any]
    front: pd.DataFrame = field(repr=False)
    schedule: pd.DataFrame = field(repr=False, metadata=NOT_IN_JSON)
    payback_years: float | None = None
    """The undiscounted payback of `charger.extra_cost`. It is None without that key, or if it never pays back."""
    npv: float | None = None
    """The present value of the gains over `project.years`, less `charger.extra_cost`. It is None without that key."""
    break_even_extra_cost: float | None = None
    """The `charger.extra_cost` at which the NPV is zero."""
    step_minutes: int = field(default=60, metadata=NOT_IN_JSON)
    _model: Callable[[], Any] | None = field(default=None, repr=False, metadata=NOT_IN_JSON)

    def model(self) -> Any:
        """Return the whole period as a Pyomo model, with all prices known and the wear prices that the plan ended
        with.
        """
        if self._model is None:
            raise ValueError("Only a result of sizing.v2g has a model.")
        return self._model()

    def _tables(self) -> dict[str, pd.DataFrame]:
        rows = [{"plan": name, **vars(each)} for name, each in {"v2g": self.plan, **self.baselines}.items()]
        return super()._tables() | {"baselines": pd.DataFrame(rows)}


def _schedule_table(problem: ChargingProblem, market: Market, schedule: Schedule) -> pd.DataFrame:
    house = {"load_kw": problem.load_kw, "pv_kw": problem.pv_kw} if problem.has_house else {}
    return pd.DataFrame(
        {
            "time": market.timeline.times,
            "charge_kw": schedule.charge_kw,
            "discharge_kw": schedule.discharge_kw,
            "soc": schedule.stored_kwh / problem.capacity_kwh,
            "price_per_kwh": market.price,
            "buy_per_kwh": problem.buy,
            "sell_per_kwh": problem.sell,
            "grid_kw": grid_kw(problem, schedule),
            "drive_kwh": problem.driven_kwh,
            "plugged": problem.plugged > 0,
            **house,
            **({"standby_kw": standby_kw(problem, schedule)} if problem.standby_kw else {}),
        }
    )


def _optimised(
    planner: ChargingPlanner, market: Market, weights: list[float], progress: Progress
) -> dict[str, Planned]:
    try:
        return optimised(planner, market, weights, progress)
    except OutOfTimeError:
        raise InputError(
            "There was no plan within plan.time_limit_s. Raise it, or shorten plan.days.",
            keys=["plan.time_limit_s", "plan.days"],
        ) from None
    except SolverError as error:
        raise InputError(f"{error} Check the prices and the sizes for a wrong unit.") from None


def _front(outcomes: dict[str, PlanOutcome], weights: list[float], years: float) -> pd.DataFrame:
    rows = []
    for weight in sorted([0.0, 1.0, *weights]):
        if each := outcomes.get(front_name(weight)):
            gain = (outcomes["smart_charging"].total_cost - each.total_cost) / years
            rows.append({"wear_weight": weight, "gain_per_year": gain, **vars(each)})
    return pd.DataFrame(rows).drop(columns="planned_wear_cost")


def _as_run(scenario: CarScenario, car: ResolvedCar, problem: ChargingProblem, market: Market) -> CarScenario:
    """Return the scenario with the defaults that follow from other keys, or from the files, filled in."""
    derived: dict[str, dict[str, Any]] = {
        "project": {"timezone": str(market.timeline.zone)},
        "charger": {"discharge_kw": problem.discharge_kw},
        "vehicle": {"soc_initial": problem.initial_kwh / problem.capacity_kwh},
    }
    return with_keys(with_resolved_car(scenario, car), derived)


def _planner(
    scenario: CarScenario, car: ResolvedCar, problem: ChargingProblem, market: Market, began: float
) -> ChargingPlanner:
    section = car.section
    settings = scenario.plan
    assert scenario.prices is not None
    wear = Wear(car.ageing, section.replacement_cost or 0.0, settings.depth_segments, section.wear_cost_per_kwh)
    when = decisions(market, scenario.prices.published_at) if settings.foresight == "day-ahead" else None
    return ChargingPlanner(problem, wear, Optimiser(began + settings.time_limit_s, settings.max_gap), when)


def v2g(scenario: ScenarioLike, overrides: Overrides = None, *, progress: Progress = None) -> V2g:
    """Plan when to charge and when to sell, with wear paid for, and find what that gains over smart charging."""
    began = time.monotonic()
    checked = car_scenario(scenario, overrides)
    car = resolve(checked)
    sources: dict[str, File] = {}
    warnings: list[Notice] = []
    if checked.prices is None:
        raise InputError(
            'A plan needs [prices], with file = "prices.csv", tariff = [{ per_kwh = 0.2 }] or urdb.',
            keys=["prices"],
        )
    if car.section.replacement_cost is None and car.section.wear_cost_per_kwh is None:
        raise InputError(
            "Wear has no price. Set vehicle.replacement_cost, or vehicle.wear_cost_per_kwh.",
            keys=["vehicle.replacement_cost", "vehicle.wear_cost_per_kwh"],
        )
    market = read_market(checked, checked.prices, sources, warnings)
    problem, departures = build_problem(checked, car, market, sources, warnings)

    started = time.monotonic()
    planner = _planner(checked, car, problem, market, began)
    rolling = planner.decisions is not None
    weights = sorted(set(checked.plan.wear_weights) - {0, 1})
    plans = _optimised(planner, market, weights, progress)
    schedules = {name: each.schedule for name, each in plans.items()} | by_rule(problem, market, checked.export)
    replayed = partial(outcome_of, planner, market.tariff, departures, car.life_spread)
    outcomes = {name: replayed(each) for name, each in schedules.items()}
    for name in {"v2g", "smart_charging"} & set(plans):
        outcomes[name] = replace(outcomes[name], planned_wear_cost=plans[name].wear_cost)

    # Charging on arrival needs no two-way charger, so what it saves is no gain of V2G.
    one_way = cheapest(problem, schedules, outcomes, ["smart_charging", "charge_on_arrival"])
    schedules["smart_charging"] = schedules[one_way]
    outcomes["smart_charging"] = outcomes[one_way]
    kept = cheapest(problem, schedules, outcomes, ["v2g", "smart_charging", *(BASELINES if rolling else schedules)])
    solver = solver_record(plans, planner.optimiser.effort, kept)
    warnings += solver_warnings(plans, outcomes, solver, problem.years, rolling, weights)

    schedule = schedules[kept]
    plan = outcomes[kept]
    smart = outcomes["smart_charging"]
    use = duty_cycle_of(problem, schedule)
    prices = plans.get("v2g", plans["smart_charging"]).prices
    if plan.planned_wear_cost is None:
        plan = replace(plan, planned_wear_cost=prices.cost_of(use).total)
    outcomes["v2g"] = plan
    outcomes.setdefault("wear_ignored", plan)  # If the time ran out before it.
    shares, ageing_warnings = check_tested_range(car.section.ageing_name, car.ageing, use.profile())
    warnings += [*ageing_warnings, *no_life_range(car.section.ageing_table, "vehicle.ageing")]
    warnings += [*unmet_wishes(problem, departures, schedule, plan), *doubts_on_the_gain(problem, outcomes, kept)]
    as_run = _as_run(checked, car, problem, market)
    sections = [name for name in CarScenario.model_fields if name != "second_life"]
    step_minutes = market.timeline.step_minutes
    return V2g(
        plan=plan,
        gain_per_year=(smart.total_cost - plan.total_cost) / problem.years,
        break_even_spread_per_kwh=break_even(problem, market, schedule, prices, outcomes),
        **charger_economics(checked, plan, smart, problem.years)._asdict(),
        period_days=problem.years * DAYS_PER_YEAR,
        baselines={name: outcomes[name] for name in BASELINES},
        outside_tested_range=shares,
        solver=solver | {"seconds": time.monotonic() - started},
        front=_front(outcomes, weights, problem.years),
        schedule=_schedule_table(problem, market, schedule),
        warnings=tuple(dict.fromkeys(warnings)),
        scenario=as_run,
        step_minutes=step_minutes,
        provenance=car_provenance(as_run, car, sources, sections) | {"step_minutes": step_minutes},
        _model=partial(model.build, problem, prices),
    )
