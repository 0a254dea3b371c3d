"""The commands. Nothing heavy is imported until one runs."""

from json import dumps
from pathlib import Path
from typing import Annotated, Literal

import typer

import sizing
from sizing.cli import terminal
from sizing.cli.options import (
    Backend,
    DateOrder,
    Decimal,
    Json,
    Out,
    ScenarioFile,
    Settings,
    Sheet,
    Threads,
    Timezone,
    Trajectory,
)
from sizing.cli.running import NO_DESIGN, explaining_failures, running

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"battery-sizing {sizing.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Decide how big a battery to buy, and how hard to use it. Start with `sizing demo`.

    Exit status: 0 done, 2 bad input, 3 no design meets the limits.
    """


@app.command()
def demo(
    settings: Settings = None,
    json: Json = False,
    out: Out = None,
    threads: Threads = None,
    backend: Backend = "numba",
) -> None:
    """Size an example house on a real weather year."""
    with running(settings, json, out) as run:
        run.finish(sizing.demo(run.overrides, threads=threads, backend=backend, progress=run.progress))


@app.command()
def init(
    example: Annotated[
        str, typer.Argument(help="house, windy, lfp, lead-acid, or marquino-1 to marquino-10.")
    ] = "house",
    out: Annotated[
        Path | None, typer.Option("--out", metavar="PATH", help="A file or folder. By default, EXAMPLE.toml.")
    ] = None,
    json: Json = False,
) -> None:
    """Write a commented scenario to edit. It never overwrites."""
    with explaining_failures(json):
        path = sizing.init(example, out)
        print(dumps({"path": str(path)}) if json else f"Wrote {path}. Its first lines say how to run it.")


@app.command()
def simulate(
    scenario: ScenarioFile,
    settings: Settings = None,
    json: Json = False,
    out: Out = None,
    trajectory: Trajectory = False,
    compare_ageing: Annotated[
        bool, typer.Option("--compare-ageing", help="Also run it under every ageing model.")
    ] = False,
    backend: Backend = "numba",
) -> None:
    """Run one design through the whole project."""
    with running(settings, json, out, trajectory) as run:
        run.finish(
            sizing.simulate(
                scenario, run.overrides, compare_ageing=compare_ageing, backend=backend, progress=run.progress
            )
        )


@app.command()
def min_battery(
    scenario: ScenarioFile,
    settings: Settings = None,
    json: Json = False,
    out: Out = None,
    threads: Threads = None,
    backend: Backend = "numba",
) -> None:
    """Find the smallest battery that serves the load, even when old."""
    with running(settings, json, out) as run:
        run.finish(sizing.min_battery(scenario, run.overrides, threads=threads, backend=backend, progress=run.progress))


@app.command()
def sweep(
    scenario: ScenarioFile,
    settings: Settings = None,
    json: Json = False,
    out: Out = None,
    threads: Threads = None,
    backend: Backend = "numba",
) -> None:
    """Simulate every design on the grid, for the exact front."""
    with running(settings, json, out) as run:
        result = sizing.sweep(scenario, run.overrides, threads=threads, backend=backend, progress=run.progress)
        run.finish(result)
        if result.front.empty:
            raise typer.Exit(NO_DESIGN)


@app.command()
def pareto(
    scenario: ScenarioFile,
    settings: Settings = None,
    json: Json = False,
    out: Out = None,
    threads: Threads = None,
    backend: Backend = "numba",
) -> None:
    """Search for the best trades, such as cost against battery life."""
    with running(settings, json, out) as run:
        run.finish(sizing.pareto(scenario, run.overrides, threads=threads, backend=backend, progress=run.progress))


@app.command()
def inspect(
    file: Annotated[str, typer.Argument(help="Weather, load or prices, or a folder of OMIE files.")],
    kind: Annotated[str | None, typer.Option(help="weather, load or prices. By default, guessed.")] = None,
    column: Annotated[str | None, typer.Option(help="The column, sensor or price area to read.")] = None,
    unit: Annotated[str | None, typer.Option(help="Such as kW, W or kWh; for prices, per_mwh or per_kwh.")] = None,
    timezone: Timezone = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    stamps: Annotated[str | None, typer.Option(help="Whether stamps mark an interval's start or end.")] = None,
    fill: Annotated[str | None, typer.Option(help="repeat or zero: how sizing would fill long gaps.")] = None,
    cumulative: Annotated[Literal["true", "false"] | None, typer.Option(help="Is it a meter's running total?")] = None,
    json: Json = False,
    out: Out = None,
) -> None:
    """Show what the readers make of a file."""
    settings = {"sheet": sheet, "decimal": decimal, "date_order": date_order, "stamps": stamps, "fill": fill}
    with running(None, json, out) as run:
        is_total = None if cumulative is None else cumulative == "true"
        run.finish(
            sizing.inspect(
                file, kind=kind, column=column, unit=unit, timezone=timezone, cumulative=is_total, **settings
            )
        )


@app.command()
def ageing(
    profile: Annotated[str | None, typer.Argument(help="A table with time, soc and temperature_c. It repeats.")] = None,
    model: Annotated[list[str] | None, typer.Option(help="May be repeated. By default, all.")] = None,
    years: Annotated[int, typer.Option(help="For how many to give the SOH.")] = 25,
    listing: Annotated[bool, typer.Option("--list", help="Describe the models.")] = False,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A model's parameter.")
    ] = None,
    timezone: Timezone = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    json: Json = False,
    out: Out = None,
) -> None:
    """Compare ageing models on a profile of SOC and temperature."""
    with running(settings, json, out) as run:
        if listing:
            records = sizing.ageing_models().set_index("model").to_dict("index")
            print(
                dumps({"models": records}, indent=2) if json else "\n\n".join(map(terminal.describe, records.items()))
            )
        elif profile is None:
            raise sizing.InputError("Give a profile with columns time, soc and temperature_c, or --list.")
        else:
            file = {"timezone": timezone, "sheet": sheet, "decimal": decimal, "date_order": date_order}
            run.finish(sizing.ageing(profile, model, years, run.overrides, progress=run.progress, **file))


@app.command()
def marquino(settings: Settings = None, json: Json = False, out: Out = None, threads: Threads = None) -> None:
    """Run the ten cases of Marquino (2016) under four ageing models."""
    with running(settings, json, out) as run:
        run.finish(sizing.marquino(run.overrides, threads=threads, progress=run.progress))
