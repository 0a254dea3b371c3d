"""The `sizing` command: a thin shell over the functions of `import sizing`."""

from sizing.cli.commands import app


def main() -> None:
    app(prog_name="sizing")
