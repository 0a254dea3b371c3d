"""The commands for electric cars."""

import sys
from json import dumps
from typing import Annotated

import typer

import sizing
from sizing.cli import terminal
from sizing.cli.root import DateOrder, Decimal, Json, Out, ScenarioFile, Settings, Sheet, Timezone, app
from sizing.cli.running import running

_KANGOO = (
    "The calibrated figures fit simulated consumption, which flatters the Kangoo at 12.9 kWh/100 km. The source's one "
    "measurement is a Kangoo 22 using 19.7 kWh/100 km in a hilly city."
)


def _list_vehicles(as_json: bool) -> None:
    cars: dict[str, dict[str, dict[str, object]]] = {}
    for car, parameter, value, standing in sizing.vehicles().itertuples(index=False):
        cars.setdefault(car, {}).setdefault(standing, {})[parameter] = (
            round(value, 4) if isinstance(value, float) else value
        )
    print(
        dumps({"vehicles": cars, "note": _KANGOO}, indent=2)
        if as_json
        else "\n\n".join([*map(terminal.describe, cars.items()), _KANGOO])
    )


@app.command()
def trip(
    drives: Annotated[
        list[str] | None, typer.Argument(help="Logs, or the cycles wltc-3b, udds, hwfet and us06.")
    ] = None,
    vehicle: Annotated[str, typer.Option(help="A name from --list, or a vehicle file.")] = "nissan-leaf-40",
    listing: Annotated[bool, typer.Option("--list", help="Describe the vehicles.")] = False,
    calibrate: Annotated[
        bool, typer.Option("--calibrate", help="Fit the car to the logs, and write vehicle.toml.")
    ] = False,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A key of the vehicle.")
    ] = None,
    step: Annotated[float, typer.Option(help="Seconds between samples, for aggressiveness.")] = 5.0,
    cutoff: Annotated[str, typer.Option(help="In Hz, or derived by amplitude or variance.")] = "0.0437",
    seed: Annotated[int, typer.Option(help="Of the random mix.")] = 1,
    column: Annotated[str | None, typer.Option(help="Of the speed.")] = None,
    unit: Annotated[str | None, typer.Option(help="Of the speed: km/h, mph or m/s.")] = None,
    timezone: Timezone = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    json: Json = False,
    out: Out = None,
) -> None:
    """Work out the energy and the driving style of drives."""
    with running(settings, json, out) as run:
        if listing:
            return _list_vehicles(json)
        file = {"timezone": timezone, "sheet": sheet, "decimal": decimal, "date_order": date_order}
        hertz = float(cutoff) if cutoff.replace(".", "", 1).isdecimal() else cutoff
        result = sizing.trip(
            drives or [],
            vehicle,
            run.overrides,
            calibrate=calibrate,
            step_s=step,
            cutoff=hertz,
            seed=seed,
            progress=run.progress,
            column=column,
            unit=unit,
            **file,
        )
        if result.vehicle_toml and not out:
            from sizing.report.folder import write_new

            terminal.say(f"Wrote {write_new('vehicle', '.toml', result.vehicle_toml)}.", sys.stderr)
        return run.finish(result)


@app.command()
def ev_life(scenario: ScenarioFile, settings: Settings = None, json: Json = False, out: Out = None) -> None:
    """Follow a car's battery through its routine and a second life."""
    with running(settings, json, out) as run:
        run.finish(sizing.ev_life(scenario, run.overrides))


@app.command()
def v2g(scenario: ScenarioFile, settings: Settings = None, json: Json = False, out: Out = None) -> None:
    """Plan when a car charges and sells, with wear paid for."""
    with running(settings, json, out) as run:
        run.finish(sizing.v2g(scenario, run.overrides, progress=run.progress))
