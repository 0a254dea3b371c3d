"""Warnings with a stable code. Each code is declared beside the check that gives it, and docs/notices.md lists all."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple, Self


class Severity(IntEnum):
    """The classes of notice, from the one that matters most."""

    GRAVE = 0
    """The answer is probably wrong, or the system fails. These are always shown."""
    COSTLY = 1
    """The answer may be off by enough to matter."""
    ORDINARY = 2
    LESSER = 3
    """The notice only says what was assumed."""


class Rank(NamedTuple):
    """The place of a code when notices are sorted."""

    severity: Severity
    order: int
    """Within one severity, the costlier code has the lower number. They go in tens, to leave room between them."""


class PlainWords(NamedTuple):
    """A code in words for a client, who has not seen the scenario."""

    meaning: str
    advice: str


@dataclass(frozen=True)
class Code:
    """A kind of notice, with all that a report needs to know of it. Call it to make a notice."""

    name: str
    meaning: str
    """This is its entry in docs/notices.md."""
    rank: Rank = Rank(Severity.ORDINARY, 0)  # noqa: RUF009
    for_clients: PlainWords | None = None
    """A grave or a costly notice is put in these words on a proposal's first page."""
    advice: str = ""
    """A report adds this to a message that does not say what to do. `{key}` stands for the notice's key."""

    def __call__(self, message: str, key: str | None = None) -> "Notice":
        """Make a notice. A command-line flag in place of `key` is no scenario key, and is left out."""
        return Notice(message, self, None if key is None or key.startswith("--") else key)


_NO_CODE = Code("", "A program has added a warning of its own to a result.")


class Notice(str):
    """A warning's sentence, which also knows its `code` and the scenario `key` to change, if there is one."""

    kind: Code
    key: str | None

    def __new__(cls, message: str, kind: Code = _NO_CODE, key: str | None = None) -> Self:
        notice = super().__new__(cls, message)
        notice.kind = kind
        notice.key = key
        return notice

    @property
    def code(self) -> str:
        return self.kind.name

    @property
    def message(self) -> str:
        return str(self)

    def about(self, subject: str) -> "Notice":
        """Return the same notice, opened by what it is about."""
        return Notice(f"{subject}: {self}", self.kind, self.key)

    def to_dict(self) -> dict[str, str | None]:
        """Return the notice as it stands in a result's JSON."""
        return {"code": self.code, "key": self.key, "message": self.message}


def by_rank(notices: Iterable[Notice]) -> list[Notice]:
    """Sort the notices, the most costly first. Those of one rank keep their order."""
    return sorted(notices, key=lambda notice: notice.kind.rank)


# Several codes share these words, and a proposal's first page says them once.
UNIT_MAY_BE_WRONG = PlainWords(
    "An input is so large or so small that its unit may be wrong.", "Check it against a bill."
)
SUN_OUT_OF_STEP = PlainWords("The sun and the load may be hours out of step.", "Check the time zones.")

# Several folders give these.
ASSUMED_UNIT = Code(
    "assumed-unit",
    "A column does not state its unit, and the likeliest one is taken.",
    rank=Rank(Severity.COSTLY, 220),
    for_clients=PlainWords("A file does not state its unit, and the likeliest is taken.", "Check the yearly total."),
)
ASSUMED_TIMEZONE = Code("assumed-timezone", "A time zone is not stated, and the likeliest one is taken.")
ROWS_LEFT_OUT = Code(
    "rows-left-out",
    "Some rows of a file repeat others or lack a value, and are not used.",
    rank=Rank(Severity.LESSER, 140),
)
IGNORED_KEY = Code(
    "ignored-key",
    "A key that you set has no effect here.",
    rank=Rank(Severity.LESSER, 70),
    advice="Remove it, or check that it is the key that you meant.",
)
USED_BATTERY = Code(
    "used-battery",
    "A used battery is aged as if its cells were new, which is optimistic.",
    rank=Rank(Severity.COSTLY, 270),
    for_clients=PlainWords("A used battery may wear faster than shown.", "Have its capacity measured."),
    advice="Have its capacity measured.",
)
