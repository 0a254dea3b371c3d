"""A result's notices as a reader should meet them: the most costly first, each with what to do."""

from dataclasses import dataclass

from sizing.notices import Code, Notice, PlainWords, Severity, by_rank
from sizing.result import Result, SiteResult
from sizing.scenario.site import foresight_of
from sizing.site.notices import NO_RESERVE, PERFECT_FORESIGHT, PLAN_NOT_EXACT

_FEW = 4


@dataclass(frozen=True)
class Ranked:
    """A result's notices, in the two groups in which they are shown."""

    first: list[Notice]
    """These few are shown with the answer."""
    rest: list[Notice]
    """There are none of these, or at least two. The answer says where to find them."""


def _with_advice(notice: Notice) -> Notice:
    """Add the code's advice to the message. An ordinary notice that does not name its key is given that."""
    advice = notice.kind.advice.format(key=notice.key)
    if not advice and notice.key and notice.key not in notice and notice.kind.rank.severity is Severity.ORDINARY:
        advice = f"The setting for this is {notice.key}."
    return Notice(f"{notice} {advice}".strip(), notice.kind, notice.key)


def ranked(result: Result) -> Ranked:
    """Sort a result's notices, the most costly first. Only an answer with a design holds any back."""
    notices = by_rank(result.notices)
    if not result.advises_a_design:
        return Ranked(notices, [])
    advised = [_with_advice(each) for each in notices]
    few = max(_FEW, sum(each.kind.rank.severity is Severity.GRAVE for each in notices))
    return Ranked(advised[:few], advised[few:]) if len(advised) > few + 1 else Ranked(advised, [])


def _of_other_strategies(result: SiteResult) -> set[Code]:
    """Return the codes that, in a comparison of strategies, are not about the one that the scenario has."""
    foresight = foresight_of(result.scenario)
    if foresight == "perfect":
        return set()
    if foresight == "predictive":
        return {PERFECT_FORESIGHT, PLAN_NOT_EXACT}
    return {PERFECT_FORESIGHT, PLAN_NOT_EXACT, NO_RESERVE}


def in_plain_words(result: SiteResult, few: int) -> list[PlainWords]:
    """Return the grave notices for a client, and then costly ones while there are fewer than `few`."""
    left_out = _of_other_strategies(result)
    chosen: list[PlainWords] = []
    for code in (notice.kind for notice in by_rank(result.notices)):
        has_room = code.rank.severity is Severity.GRAVE or len(chosen) < few
        if has_room and code.for_clients and code.for_clients not in chosen and code not in left_out:
            chosen.append(code.for_clients)
    return chosen
