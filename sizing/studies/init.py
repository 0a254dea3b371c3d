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


def init(example: str = "house", path: str | os.PathLike[str] | None = None) -> Path:
    """Write a commented scenario to `path`, or else to EXAMPLE.toml here. It never overwrites."""
    text = example_text(example)
    target = Path(path or f"{example}.toml")
    try:
        if target.is_dir() or (path and not target.suffix):
            target.mkdir(parents=True, exist_ok=True)
            target /= f"{example}.toml"
        with target.open("xb") as file:
            file.write(text.encode())
    except FileExistsError:
        raise InputError(f"{target} already exists, and is left as it is. Move it, or give another path.") from None
    except OSError as error:
        raise InputError(f"Cannot write {target}: {error.strerror}.") from None
    return target
