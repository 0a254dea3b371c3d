#!/usr/bin/env python3
"""Run the project from a checkout. It needs only Python, and sets itself up in .venv.

python3 run.py demo --out results    or any other `sizing` command
python3 run.py test [pytest options]
python3 run.py lint
python3 run.py benchmark [names]
"""

import hashlib
import os
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
BIN = VENV / ("Scripts" if os.name == "nt" else "bin")
PINS = ROOT / "constraints.txt"
EXTRAS = {"test": "[dev]", "lint": "[dev]", "benchmark": "[benchmark]", "app": "[app]"}


def _pip(*arguments: str) -> bool:
    command = [str(BIN / "python"), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", *arguments]
    return subprocess.run(command, stdout=sys.stderr, check=False).returncode == 0


def set_up(extras: str) -> None:
    """Install once, and again when the dependencies change."""
    stamp = VENV / f"installed{extras}"
    wanted = hashlib.sha256(PINS.read_bytes() + (ROOT / "pyproject.toml").read_bytes() + bytes(ROOT)).hexdigest()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing into {VENV}. This takes a minute or two, once.", file=sys.stderr)
    if not any(BIN.glob("pip*")):
        venv.create(VENV, with_pip=True, symlinks=os.name != "nt")  # As `python -m venv` does.
    # Most of the development tools' modules are never imported, so compiling them all is time lost.
    project = [*(["--no-compile"] if extras == "[dev]" else []), "--editable", f"{ROOT}{extras}"]
    if not _pip("--constraint", str(PINS), *project):
        # A Python newer than the pins may have no wheels for them. CI must not drift like that.
        print("The pinned versions did not install.", file=sys.stderr)
        if os.environ.get("CI") or not _pip(*project):
            sys.exit("Could not install the dependencies: see the messages above.")
        print("The newest versions were installed in their place.", file=sys.stderr)
    stamp.write_text(wanted)


def main(arguments: list[str]) -> int:
    first = arguments[0] if arguments else "--help"
    rest = arguments[1:]
    tasks = {
        "test": [["pytest", "--numprocesses=auto", "--maxprocesses=4", "--dist=loadgroup", *rest]],
        "lint": [["ruff", "check", "."], ["ruff", "format", "--check", "."], ["mypy"], ["lint-imports"]],
        "benchmark": [["python", "-m", "benchmarks", *rest]],
    }
    on_a_cluster = any(argument.startswith("--scheduler") for argument in rest)
    set_up(EXTRAS.get(first, "[cluster]" if on_a_cluster else ""))
    # The development tools are installed uncompiled. Unless Python keeps what it compiles, each start is slow.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    for program, *options in tasks.get(first, [["sizing", first, *rest]]):
        if status := subprocess.run([BIN / program, *options], cwd=ROOT if first in tasks else None).returncode:
            return status
    return 0


if __name__ == "__main__":
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit("battery-sizing needs Python 3.11 or newer.")
    try:
        sys.exit(main(sys.argv[1:]))
    except KeyboardInterrupt:
        sys.exit(130)
