"""The `sizing` command: a thin shell over the functions of `import sizing`."""

from importlib import import_module

from sizing.cli.root import app

# Importing a module registers its commands, and this is their order in the help.
for _group in ("sizing", "risk", "car", "data"):
    import_module(f"sizing.cli.{_group}_commands")


def main() -> None:
    app(prog_name="sizing")
