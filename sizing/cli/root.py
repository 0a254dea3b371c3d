"""The `sizing` command itself. Its subcommands import nothing heavy until they run."""

from typing import Annotated

import typer

import sizing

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
