"""The `sizing` command itself, and the flags that its subcommands share. None imports anything heavy until it runs."""

import signal
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Literal

import typer
from typer import Argument, Option

import sizing
from sizing.cli.running import COMMAND, explaining_failures

app = typer.Typer(
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)


ScenarioFile = Annotated[Path, Argument(metavar="SCENARIO", help="A scenario in TOML. `sizing init` writes one.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a key, as in --set pv.kwp=3.6. May be repeated."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object in place of the short answer.")]
Out = Annotated[Path | None, Option("--out", metavar="DIR", help="Also write result.json, CSV tables and report.html.")]
Trajectory = Annotated[bool, Option("--trajectory", help="With --out, also write every step to trajectory.csv.")]
Threads = Annotated[int | None, Option(metavar="N", help="How many cores to use. By default, all.")]
Backend = Annotated[Literal["numba", "numpy"], Option(help="numpy is the plain, slow reference.")]
Timezone = Annotated[str | None, Option(help="Of stamps that do not say, such as Europe/Madrid.")]
Sheet = Annotated[str | None, Option(help="Of an xlsx file.")]
Decimal = Annotated[str | None, Option(help="The decimal mark: . or ,")]
DateOrder = Annotated[str | None, Option(help="day-first or month-first.")]
Checkpoint = Annotated[Path | None, Option(metavar="DIR", help="Keep finished work here, and resume from it.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this dask cluster, not on local threads.")]
Confidence = Annotated[float | None, Option(help="Such as 0.95: the share of futures in which it must hold too.")]


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"battery-sizing {sizing.__version__}")
        raise typer.Exit


@app.callback()
def _about(
    context: typer.Context,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Decide how big a battery to buy, and how hard to use it. Start with `sizing demo`.

    Exit status: 0 done, 2 bad input, 3 no design meets the limits.
    """
    COMMAND.set(context.invoked_subcommand or "")


@app.command("app")
def web_page(
    port: Annotated[int, typer.Option(help="On 127.0.0.1.")] = 8501,
    weather_url: Annotated[
        str | None, typer.Option(help="Fetch weather from this address, in place of the service's own.")
    ] = None,
) -> None:
    """Open the web page, on this machine only."""
    with explaining_failures(False), suppress(KeyboardInterrupt):
        signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that the server stops with it.
        sizing.app(port, weather_url=weather_url)
