"""The two ways in which a study ends without an answer, and the hints that go with a misspelt name."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import Self


class InputProblem(str):
    """A sentence about bad input, which also knows what it is about, so that no program has to read the sentence."""

    keys: tuple[str, ...]
    """The dotted scenario keys, or the flags, that the user can change to mend it. The likeliest comes first."""
    choices: tuple[str, ...]
    """Where a reader asks which column or sheet to take, these are the answers that the file allows."""

    def __new__(cls, message: str, keys: Iterable[str] = (), choices: Iterable[str] = ()) -> Self:
        problem = super().__new__(cls, message)
        problem.keys = tuple(keys)
        problem.choices = tuple(choices)
        return problem

    def opened_by(self, opening: str) -> "InputProblem":
        """Return the same problem, with some words in front of it."""
        return InputProblem(opening + self, self.keys, self.choices)


class InputError(ValueError):
    """A scenario, file or option cannot be used. Each of `problems` names a cause and what to do."""

    def __init__(self, *problems: str, keys: Iterable[str] = (), choices: Iterable[str] = ()) -> None:
        """Take the problems. Those that are plain sentences get the `keys` and the `choices` of an `InputProblem`."""
        keys = tuple(keys)
        choices = tuple(choices)
        self.problems = tuple(
            each if isinstance(each, InputProblem) else InputProblem(each, keys, choices) for each in problems
        )
        super().__init__(*self.problems)

    def __str__(self) -> str:
        if len(self.problems) == 1:
            return str(self.problems[0])
        return "\n  - ".join([f"{len(self.problems)} problems:", *self.problems])


class NoDesignError(Exception):
    """The error when no design meets the limits. `reason` is one of the short codes that docs/commands.md lists."""

    def __init__(self, reason: str, message: str) -> None:
        super().__init__(reason, message)
        self.reason = reason
        self.message = message

    def __str__(self) -> str:
        return self.message


def closest(found: object, choices: Iterable[str]) -> str | None:
    """Return the choice that was probably meant: a near spelling, or the only one that begins so."""
    word = str(found).lower()
    by_lower = {choice.lower(): choice for choice in choices}
    longer = [choice for choice in by_lower if choice.startswith(word)]
    matches = longer if len(longer) == 1 else get_close_matches(word, by_lower, n=1)
    return by_lower[matches[0]] if matches else None


def suggest(found: object, choices: Iterable[str]) -> str:
    """Return a sentence that names the choice that was probably meant, or else lists them all."""
    choices = list(choices)
    meant = closest(found, choices)
    return f'Did you mean "{meant}"?' if meant else f"Choose from: {', '.join(choices)}."
