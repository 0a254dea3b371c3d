"""The scenarios that come with the package."""

import os
import tomllib
from copy import deepcopy
from pathlib import Path
from typing import Any

import tomli_w

from sizing.errors import InputError, suggest
from sizing.examples.marquino_cases import CASES
from sizing.scenario.overrides import override

EXAMPLES = {path.stem: path for path in sorted((Path(__file__).parents[1] / "examples").glob("*.toml"))}


def example_text(example: str) -> str:
    """Return an example scenario as TOML, with its comments."""
    cases = {f"marquino-{number}": case for number, case in CASES.items()}
    if example in EXAMPLES:
        return EXAMPLES[example].read_text(encoding="utf-8")
    if example not in cases:
        raise InputError(f'There is no example "{example}". {suggest(example, [*EXAMPLES, *cases])}')
    case = cases[example]
    common = example_text("marquino")
    override(data := tomllib.loads(common), deepcopy(case.changes))
    opening = f"# {example}: {case.title}.\n#   sizing {case.command} {example}.toml\n#\n"
    return opening + common[common.index("# That work's") : common.index("[project]")] + tomli_w.dumps(data)


def example_scenario(example: str) -> dict[str, Any]:
    """Return an example as a dictionary, so that a user's paths start from the working folder."""
    return tomllib.loads(example_text(example))


def _write_new(path: Path, content: bytes) -> None:
    with path.open("xb") as file:
        file.write(content)


def _copy_load_file(example: str, folder: Path) -> None:
    """Put the file that an example's load comes from into the folder, unless that has the same one already."""
    name = example_scenario(example).get("load", {}).get("file")
    if name is None:
        return
    content = EXAMPLES[example].with_name(name).read_bytes()
    copy = folder / name
    if not (copy.is_file() and copy.read_bytes() == content):
        _write_new(copy, content)


def init(example: str = "house", path: str | os.PathLike[str] | None = None) -> Path:
    """Write a commented scenario to `path`, or else to EXAMPLE.toml here, with any data file beside it.

    It never overwrites.
    """
    text = example_text(example)
    target = Path(path or f"{example}.toml")
    try:
        if target.is_dir() or (path and not target.suffix):
            target.mkdir(parents=True, exist_ok=True)
            target /= f"{example}.toml"
        if not os.path.lexists(target):
            _copy_load_file(example, target.parent)
        _write_new(target, text.encode())
    except FileExistsError as error:
        advice = "Move it, or give another path."
        raise InputError(f"{error.filename} already exists, and is left as it is. {advice}") from None
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}.") from None
    return target
