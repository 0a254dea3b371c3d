"""The highest power that a design was checked for."""

from dataclasses import dataclass

from sizing.site.need import Need, Ratings


@dataclass(frozen=True)
class Peak:
    """In the year of the largest load. On a grid it is that of the critical load in an outage."""

    kw: float
    surge_kw: float | None
    """With the largest start. None where no start is known."""
    needs_generator: bool
    """Whether it is carried only with the generator's help."""


def peak_of(need: Need, ratings: Ratings) -> Peak | None:
    """Return None where nothing is asked of the design, as on a grid that never fails."""
    if not need.peak_kw:
        return None
    alone = need.shortfalls_kw(ratings._replace(generator_kw=0 * ratings.generator_kw))
    return Peak(need.peak_kw, need.surge_kw or None, bool(need.generated_kw(ratings)[0] and alone.at_peak[0]))
