"""The two ways in which a study ends without an answer."""

from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A scenario, file or option cannot be used. Each of `problems` names a cause and what to do."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return self.problems[0]
        return "\n  - ".join([f"{len(self.problems)} problems:", *self.problems])


class NoDesignError(Exception):
    """No design meets the limits. `reason` is one of the short codes that docs/commands.md lists."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(reason, message)
        self.reason, self.message = reason, message

    def __str__(self) -> str:
        return self.message


def closest(found: object, choices: Iterable[str]) -> str | None:
    """The choice that was probably meant: a near spelling, or the only one that begins so."""
    word, by_lower = str(found).lower(), {choice.lower(): choice for choice in choices}
    longer = [choice for choice in by_lower if choice.startswith(word)]
    matches = longer if len(longer) == 1 else get_close_matches(word, by_lower, n=1)
    return by_lower[matches[0]] if matches else None


def suggest(found: object, choices: Iterable[str]) -> str:
    choices = list(choices)
    meant = closest(found, choices)
    return f'Did you mean "{meant}"?' if meant else f"Choose from: {', '.join(choices)}."
