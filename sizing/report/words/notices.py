"""A result's notices as a reader should meet them: the most costly first, each with what to do."""

from dataclasses import dataclass

from sizing.notices import Notice
from sizing.ranks import ANSWERS_WITH_A_DESIGN, COSTLY, GRAVE, LESSER, ORDER, Plainly, by_rank
from sizing.result import Result

_FEW = 4


_PLAINLY = GRAVE | COSTLY
_WITHOUT_ADVICE = (
    "outside-limits", "no-price", "free-grid", "constant-wind", "charge-not-billed", "demand-window",
    "larger-battery-fails", "used-battery", "model-caveat", "outside-tested-range", "typical-day", "gaps-filled",
)  # fmt: skip
"""Codes whose own message does not say what to do."""


@dataclass(frozen=True)
class Ranked:
    first: list[Notice]
    """The few to show with the answer."""
    rest: list[Notice]
    """None, or at least two. Say where they are."""


def _with_advice(notice: Notice) -> Notice:
    advice = _PLAINLY[notice.code].advice if notice.code in _WITHOUT_ADVICE else LESSER.get(notice.code, "")
    if notice.code == "edge-of-range":
        advice = f"Try more values of {notice.key}."
    elif not advice and notice.key and notice.key not in notice and notice.code not in ORDER:
        advice = f"The setting for this is {notice.key}."
    return Notice(f"{notice} {advice}".strip(), notice.code, notice.key)


def ranked(result: Result) -> Ranked:
    """All of the result's notices, the most costly first. Only an answer with a design holds any back."""
    notices = by_rank(result.notices)
    if result.command not in ANSWERS_WITH_A_DESIGN:
        return Ranked(notices, [])
    advised = [_with_advice(each) for each in notices]
    few = max(_FEW, sum(each.code in GRAVE for each in notices))
    return Ranked(advised[:few], advised[few:]) if len(advised) > few + 1 else Ranked(advised, [])


def _of_other_strategies(result: Result) -> set[str]:
    """The codes that, in a comparison of strategies, are not about the one that the scenario has."""
    scenario = result.provenance["scenario"]
    own = {(scenario.get(name) or {}).get("strategy") for name in ("grid", "generator")}
    if "perfect" in own:
        return set()
    return {"perfect-foresight", "plan-not-exact"} | (set() if "predictive" in own else {"no-reserve"})


def in_plain_words(result: Result, few: int) -> list[Plainly]:
    """The grave notices, and then the costly ones while there are fewer than `few`. Each meaning comes once."""
    codes = {each.code for each in result.notices} - _of_other_strategies(result)
    grave, costly = ([*dict.fromkeys(table[code] for code in table if code in codes)] for table in (GRAVE, COSTLY))
    return grave + costly[: max(few - len(grave), 0)]
