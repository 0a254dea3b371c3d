"""The tables `[[alternatives]]`: other versions of the scenario, which `sizing compare` sets beside it."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from sizing.errors import InputProblem
from sizing.scenario.sections import repeated_names
from sizing.scenario.values import Section


class Alternative(Section):
    """Another tariff, strategy or set of products, for `sizing compare`. The other commands do not use it."""

    name: Annotated[str, Field(min_length=1, max_length=200)]
    """What the comparison calls it. Each needs its own."""
    set: dict[str, Any] = {}  # noqa: RUF012
    """The keys that it changes, as `--set` would, such as `{ "grid.strategy" = "predictive" }`."""
    remove: list[str] = []  # noqa: RUF012
    """The keys or sections that it leaves out, such as `["generator"]`."""

    @property
    def overrides(self) -> dict[str, Any]:
        """Its changes by dotted key.

        TOML reads `grid.strategy` with no quotes as a table `grid`. That is meant to change one key, and not to
        replace the section.
        """
        changes: dict[str, Any] = dict.fromkeys(self.remove)
        for key, value in self.set.items():
            if "." not in key and isinstance(value, dict) and value:
                changes |= {f"{key}.{inner}": each for inner, each in value.items()}
            else:
                changes[key] = value
        return changes


def opening_for(number: int, alternative: Alternative) -> str:
    """Return the words with which a message about an alternative opens. `number` counts from 1."""
    return f'alternatives, number {number} ("{alternative.name}"): '


def alternative_problems(alternatives: list[Alternative]) -> Iterator[InputProblem]:
    """Yield what is wrong with the list itself. Each one's keys are checked when it is applied."""
    for name in repeated_names(alternatives):
        numbers = [str(at) for at, each in enumerate(alternatives, 1) if repeated_names([each, Alternative(name=name)])]
        text = f'alternatives, numbers {" and ".join(numbers)}: they have the same name, "{name}". Give each its own.'
        yield InputProblem(text, ("alternatives",))
    for number, alternative in enumerate(alternatives, 1):
        changed_sections = {key.partition(".")[0] for key in alternative.overrides}
        if not changed_sections:
            text = 'it changes nothing. Add set = { "grid.strategy" = "predictive" }, with the keys that differ.'
            yield InputProblem(opening_for(number, alternative) + text, ("alternatives",))
        elif "alternatives" in changed_sections:
            text = "it cannot have alternatives of its own."
            yield InputProblem(opening_for(number, alternative) + text, ("alternatives",))
