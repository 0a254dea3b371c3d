"""One design under every ageing model, or under every dispatch strategy."""

from typing import Any

from models.ageing import MODELS
from models.bill import bill
from sizing.errors import InputError
from sizing.notices import Notice
from sizing.scenario.ageing import like
from sizing.scenario.loading import sizing_scenario
from sizing.scenario.values import values_of
from sizing.search.evaluation import SizingProblem
from sizing.search.record import design_at
from sizing.site.notices import strategy_notices
from sizing.studies.battery_life import MODEL_CAVEAT
from sizing.studies.setup import prepare, with_ageing
from sizing.studies.simulate import notices as design_warnings
from sizing.studies.simulate.simulation import simulate_in_detail
from sizing.work.progress import Progress, reporting

_ON_GRID = ("self-consumption", "backup", "predictive", "perfect")
_OF_GENERATOR = ("load-following", "cycle-charging", "predictive", "perfect")
_AS_CHEAP = 1e-6


def under_every_model(problem: SizingProblem, progress: Progress) -> tuple[dict[str, dict[str, Any]], list[Notice]]:
    """Run the design under each ageing model.

    The scenario's own model keeps its parameters. The others share its end of life.
    """
    battery = problem.site.scenario.battery
    if battery is None or not problem.space.axes[0].values[0]:
        raise InputError("There is no battery, so there are no ageing models to compare.")
    records = {}
    warnings: list[Notice] = []
    for name in reporting(progress, MODELS):
        other = with_ageing(problem, like(battery.ageing, name))
        result = simulate_in_detail(other, other.space.most_generous, name)
        about = other.site.system.battery.ageing.about()
        records[name] = {
            "chemistry": about.chemistry,
            **vars(result.design),
            "outside_tested_range": result.outside_tested_range,
        }
        warnings += [each for each in result.warnings if each.kind == MODEL_CAVEAT]
    if capped := [name for name, record in records.items() if record["battery_life_capped"]]:
        warnings.append(
            design_warnings.LIFE_CAPPED(
                f"battery.calendar_life_years = {battery.calendar_life_years:g} sets the life under "
                f"{', '.join(capped)}.",
                "battery.calendar_life_years",
            )
        )
    return records, warnings


def _choices(problem: SizingProblem) -> tuple[str, list[str]]:
    """Return the key that sets the strategy, and its values."""
    scenario = problem.site.scenario
    design = problem.space.designs(problem.space.most_generous)
    if not design.capacity_kwh[0]:
        raise InputError("There is no battery, so there are no strategies to compare.")
    if scenario.on_grid:
        backs_up = scenario.grid and (scenario.grid.outages or scenario.grid.strategy == "backup")
        return "grid.strategy", [name for name in _ON_GRID if name != "backup" or backs_up]
    if not (scenario.generator and design.generator_kw[0]):
        raise InputError("There is neither a grid nor a generator, so there are no strategies to compare.")
    # Cycle charging cannot stop below the level at which it starts.
    charges = design.start_soc[0] <= max(values_of(scenario.generator.setpoint_soc))
    return "generator.strategy", [name for name in _OF_GENERATOR if name != "cycle-charging" or charges]


def under_every_strategy(problem: SizingProblem, progress: Progress) -> tuple[dict[str, dict[str, Any]], list[Notice]]:
    """Run the design under each dispatch strategy.

    Each record has the design's fields, its `saving` in net present cost over the first, and if it is a `bound`.
    """
    key, names = _choices(problem)
    records: dict[str, dict[str, Any]] = {}
    notices: list[Notice] = []
    for name in reporting(progress, names):
        other = prepare(sizing_scenario(problem.site.scenario, {key: name}), 1, problem.simulator.backend)
        index = other.space.most_generous
        system = other.site.system
        operation = other.simulator.run(other.space.designs(index))
        record = records[name] = vars(design_at(other.evaluator.records(index, operation), 0)).copy()
        # "perfect" comes last. Where its plan is not exact, another strategy may have beaten it.
        is_lowest = all(record["npc"] <= each["npc"] + _AS_CHEAP * abs(each["npc"]) for each in records.values())
        record |= {"saving": records[names[0]]["npc"] - record["npc"], "bound": name == "perfect" and is_lowest}
        if system.grid and operation.readings:
            record["first_year_bill"] = float(bill(system.grid.tariff, operation.readings).total[0, 0].sum())
        notices += strategy_notices(other.site.scenario, system)
    return records, notices
