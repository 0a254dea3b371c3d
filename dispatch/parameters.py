"""The site's settings as plain numbers, which is the form that the kernel and the planners can compile.

Nothing is declared twice here. The numbers are taken by name from the records of `models.equipment`, so a new `float`
or `bool` there can be read at once as `parameters.battery.<name>`, and likewise for the other parts.
"""

from collections import namedtuple
from typing import Any, NamedTuple, get_type_hints

from dispatch.system import Designs, System
from models.elementwise import Value, formula
from models.equipment import Battery, Generator, Grid, Inverter


def _numeric_tuple(part: type) -> Any:
    """Make a named tuple with a field for each field or property of `part` whose type is `float` or `bool`."""
    kinds = get_type_hints(part)
    for name, member in vars(part).items():
        if isinstance(member, property):
            kinds[name] = get_type_hints(member.fget)["return"]
    names = [name for name, kind in kinds.items() if kind in (float, bool)]
    return namedtuple(f"{part.__name__}Numbers", names)


# numba's cache finds a class again by its name, so each has to be a name of this module.
BatteryNumbers = _numeric_tuple(Battery)
InverterNumbers = _numeric_tuple(Inverter)
GeneratorNumbers = _numeric_tuple(Generator)
GridNumbers = _numeric_tuple(Grid)

_NO_GRID = GridNumbers(*[0.0] * len(GridNumbers._fields))._replace(critical_share=1.0)
"""Off the grid nothing is traded, and the whole load must be served."""


class Parameters(NamedTuple):
    """The numbers that are the same for all designs and all steps.

    The four parts are named tuples that stand in for their records, and are typed as those so that mypy checks each
    name. They have only the numbers, with 1.0 for true and 0.0 for false.
    """

    battery: Battery
    inverter: Inverter
    generator: Generator
    grid: Grid
    step_hours: float
    steps_per_day: float
    min_run_steps: float
    negligible_kwh: float
    """A step that is short by no more than this is served."""
    import_limit_kwh: float
    export_limit_kwh: float
    """These two are what the connection passes in one step. Off the grid they are zero."""
    ac_round_trip: float


def _numbers_of(part: object, numeric_tuple: Any) -> Any:
    return numeric_tuple(*(float(getattr(part, name)) for name in numeric_tuple._fields))


def parameters_of(system: System) -> Parameters:
    """Collect the numbers of a system for compiled code."""
    grid = _numbers_of(system.grid, GridNumbers) if system.grid else _NO_GRID
    return Parameters(
        battery=_numbers_of(system.battery, BatteryNumbers),
        inverter=_numbers_of(system.inverter, InverterNumbers),
        generator=_numbers_of(system.generator, GeneratorNumbers),
        grid=grid,
        step_hours=system.step_hours,
        steps_per_day=float(system.steps_per_day),
        min_run_steps=float(system.min_run_steps),
        negligible_kwh=system.negligible_kw * system.step_hours,
        import_limit_kwh=grid.import_kw * system.step_hours,
        export_limit_kwh=grid.export_kw * system.step_hours,
        ac_round_trip=system.ac_round_trip,
    )


class StepLimits(NamedTuple):
    """The power ratings of one design, as kWh in one step."""

    generator_min: Value
    generator_max: Value
    discharge: Value
    charge: Value
    """The battery's two limits are at the DC bus."""
    inverter: Value
    charger: Value
    """These two are on the AC side."""
    standby: Value
    """The inverter draws this from the bus in every step."""


@formula
def step_limits_of(parameters: Parameters, design: Designs) -> StepLimits:
    """Work out the limits of one design. The kernel and the planners both use this function."""
    hours = parameters.step_hours
    return StepLimits(
        generator_min=design.generator_kw * hours * parameters.generator.min_load,
        generator_max=design.generator_kw * parameters.generator.output_per_rated_kw * hours,
        discharge=design.capacity_kwh * parameters.battery.max_c_rate * hours,
        charge=design.capacity_kwh * parameters.battery.charge_c_rate * hours,
        inverter=design.inverter_kw * hours,
        charger=design.charger_kw * hours,
        standby=design.standby_kw * hours,
    )
