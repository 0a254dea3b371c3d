"""The `sizing` command itself. Its subcommands import nothing heavy until they run."""

import signal
from contextlib import suppress
from typing import Annotated

import typer

import sizing
from sizing.cli.running import COMMAND, explaining_failures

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
