"""The commands that size a site's system."""

from collections.abc import Callable
from json import dumps
from pathlib import Path
from typing import Annotated

import typer

import sizing
from sizing.cli.root import (
    Backend,
    Checkpoint,
    Confidence,
    Json,
    Out,
    ScenarioFile,
    Scheduler,
    Settings,
    Threads,
    Trajectory,
    app,
)
from sizing.cli.running import NO_DESIGN, explaining_failures, running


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
        str,
        typer.Argument(
            help="house, retrofit, lodge, clinic, tower, grid, backup, windy, lfp, lead-acid, commuter, v2g, "
            "or marquino-1 to marquino-10."
        ),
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
    compare_strategies: Annotated[
        bool, typer.Option("--compare-strategies", help="Also run it under every dispatch strategy.")
    ] = False,
    backend: Backend = "numba",
) -> None:
    """Run one design through the whole project."""
    with running(settings, json, out, trajectory) as run:
        run.finish(
            sizing.simulate(
                scenario,
                run.overrides,
                compare_ageing=compare_ageing,
                compare_strategies=compare_strategies,
                backend=backend,
                progress=run.progress,
            )
        )


def _search(study: str) -> Callable[..., None]:
    """Make the command for one of the searches, which all take the same flags."""

    def command(
        scenario: ScenarioFile,
        settings: Settings = None,
        json: Json = False,
        out: Out = None,
        threads: Threads = None,
        backend: Backend = "numba",
        checkpoint: Checkpoint = None,
        scheduler: Scheduler = None,
        confidence: Confidence = None,
    ) -> None:
        with running(settings, json, out) as run:
            overrides = run.with_flags({"search.confidence": confidence})
            run.finish(
                getattr(sizing, study)(scenario, overrides, backend=backend, **run.work(threads, checkpoint, scheduler))
            )

    return command


app.command("best", help="Find the system that costs least over its life.")(_search("best"))
app.command("compare", help="Set a scenario beside its alternatives, each at its best sizes.")(_search("compare"))
app.command("min-battery", help="Find the smallest battery that is enough, even when old.")(_search("min_battery"))
app.command("pareto", help="Search for the best trades of cost and battery life.")(_search("pareto"))


@app.command()
def sweep(
    scenario: ScenarioFile,
    settings: Settings = None,
    json: Json = False,
    out: Out = None,
    threads: Threads = None,
    backend: Backend = "numba",
    checkpoint: Checkpoint = None,
    scheduler: Scheduler = None,
) -> None:
    """Simulate every design in the search space, for the exact front."""
    with running(settings, json, out) as run:
        result = sizing.sweep(scenario, run.overrides, backend=backend, **run.work(threads, checkpoint, scheduler))
        run.finish(result)
        if result.front.empty:
            raise typer.Exit(NO_DESIGN)
