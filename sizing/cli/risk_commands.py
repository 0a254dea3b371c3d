"""The commands that run many futures, values or sites."""

from pathlib import Path
from typing import Annotated, Literal

import typer

import sizing
from sizing.cli.root import Checkpoint, Json, Out, ScenarioFile, Scheduler, Settings, Threads, app
from sizing.cli.running import running

Best = Annotated[Literal["cheapest", "min-battery"], typer.Option(help="Which design each search gives.")]


@app.command()
def risk(
    scenario: ScenarioFile,
    futures: Annotated[int | None, typer.Option("--futures", "--scenarios", help="Sets risk.futures.")] = None,
    seed: Annotated[int | None, typer.Option(help="Sets search.seed.")] = None,
    settings: Settings = None,
    json: Json = False,
    out: Out = None,
    threads: Threads = None,
    checkpoint: Checkpoint = None,
    scheduler: Scheduler = None,
) -> None:
    """Try one design on many possible futures."""
    with running(settings, json, out) as run:
        overrides = run.with_flags({"risk.futures": futures, "search.seed": seed})
        run.finish(sizing.risk(scenario, overrides, **run.work(threads, checkpoint, scheduler)))


@app.command()
def sensitivity(
    scenario: ScenarioFile,
    vary: Annotated[
        list[str] | None, typer.Option(metavar="KEY=LIST", help="Such as 'battery.cost_per_kwh=[200, 400]'.")
    ] = None,
    best: Best = "cheapest",
    settings: Settings = None,
    json: Json = False,
    out: Out = None,
    threads: Threads = None,
    checkpoint: Checkpoint = None,
    scheduler: Scheduler = None,
) -> None:
    """See how the best design moves as keys change."""
    with running(settings, json, out) as run:
        from sizing.scenario.overrides import parse_settings

        lists = parse_settings(each if "[" in each else each.replace("=", "=[", 1) + "]" for each in vary or [])
        run.finish(
            sizing.sensitivity(scenario, lists, run.overrides, best=best, **run.work(threads, checkpoint, scheduler))
        )


@app.command()
def sites(
    scenarios: Annotated[Path, typer.Argument(help="A folder of scenarios, or one scenario.")],
    table: Annotated[Path | None, typer.Option(help="Overrides to that one: a column a key, a row a site.")] = None,
    best: Best = "cheapest",
    settings: Settings = None,
    json: Json = False,
    out: Out = None,
    threads: Threads = None,
    checkpoint: Checkpoint = None,
    scheduler: Scheduler = None,
) -> None:
    """Size many sites into one table."""
    with running(settings, json, out) as run:
        run.finish(sizing.sites(scenarios, table, run.overrides, best=best, **run.work(threads, checkpoint, scheduler)))
