"""What a set of futures can vouch for, and the out-of-sample check of designs that were chosen on futures."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from models.ageing.interface import AgesAtRest
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.scenario.ageing import ageing_model, life_spread
from sizing.scenario.sections import ignored
from sizing.search.evaluation import SizingProblem
from sizing.search.monte_carlo import MonteCarlo, proportion_of
from sizing.search.record import Design
from sizing.search.space import Indices
from sizing.work.progress import Progress, stages

ONE_WEATHER_YEAR = Code(
    "one-weather-year",
    "The futures are drawn from one year of weather, which hides bad years.",
    rank=Rank(Severity.COSTLY, 280),
    for_clients=PlainWords("One year of weather hides the bad years.", "Use several years."),
)
KINDER_AGEING_MODELS = Code(
    "kinder-ageing-models",
    "Some futures use ageing models that do not age a battery at rest.",
    rank=Rank(Severity.LESSER, 30),
    advice="To leave them out, set risk.ageing_models.",
)
BELOW_CONFIDENCE = Code(
    "below-confidence",
    "On fresh futures a design passes less often than the confidence asks.",
    rank=Rank(Severity.GRAVE, 300),
    for_clients=PlainWords("It fails in more bad years than was asked.", "Check it against more possible years."),
)


def about_the_weather(monte_carlo: MonteCarlo) -> tuple[str, list[Notice]]:
    """Say how the futures' weather is drawn, with a notice if it all comes from one year."""
    uncertainty = monte_carlo.sampler.uncertainty
    if uncertainty.weather_years > 1:
        return f"{uncertainty.weather_years} real years in random order", []
    how = (
        f"one year, resampled in blocks of {uncertainty.block_days} days within {uncertainty.season_days} days of "
        "their date"
    )
    warning = ONE_WEATHER_YEAR(
        f"The weather is {how}. That is no stand-in for real bad years: give several years if you can.", "weather.file"
    )
    return how, [warning] if uncertainty.weather_years else []


def about_the_ageing(monte_carlo: MonteCarlo, futures: pd.DataFrame) -> Iterator[Notice]:
    """Yield notices about the ageing models that the futures use."""
    own, *others = monte_carlo.sampler.tables
    if monte_carlo.settings.vary_ageing_rate and life_spread(own) is None:
        why = f"no spread of lives is known for this use of {own['model']}"
        yield from ignored("risk", monte_carlo.settings, ["vary_ageing_rate"], why)
    kinder = [table["model"] for table in others if not isinstance(ageing_model(table), AgesAtRest)]
    if futures["model"].isin(kinder).any():
        alone = futures[futures["model"] == own["model"]]
        yield (
            KINDER_AGEING_MODELS(
                f"Some futures age by models with no calendar term, which are kinder. Under {own['model']} alone, "
                f"{alone['within_limits'].mean():.1%} pass, at a median cost of {alone['npc'].median():,.0f}.",
                "risk.ageing_models",
            )
        )


def _below_the_level(checks: Mapping[str, Mapping[str, float]], confidence: float) -> Iterator[Notice]:
    for name, check in checks.items():
        if check["high"] < confidence:
            yield (
                BELOW_CONFIDENCE(
                    f"On fresh futures {name.replace('_', '-')} passes only {check['probability']:.1%}. "
                    "Raise risk.futures_to_choose.",
                    "risk.futures_to_choose",
                )
            )


def split_progress(problem: SizingProblem, progress: Progress) -> list[Progress]:
    """Split a study's progress bar into a part for the search and one for the check on fresh futures."""
    return stages(progress, 4, 0 if problem.site.scenario.search.confidence is None else 1)


def check_out_of_sample(
    monte_carlo: MonteCarlo, chosen: Mapping[str, Indices], confidence: float, typical: Design, progress: Progress
) -> tuple[dict[str, Any], list[Notice]]:
    """Run the chosen designs on fresh futures. Return the `confidence` entry of the result, and its warnings."""
    distinct = {index.tobytes(): index for index in chosen.values()}
    parts = stages(progress, *[1] * len(distinct))
    futures = {key: monte_carlo.run(index, part) for (key, index), part in zip(distinct.items(), parts, strict=True)}
    found = {key: proportion_of(each["within_limits"])._asdict() for key, each in futures.items()}
    checks = {name: found[index.tobytes()] for name, index in chosen.items()}
    weather, warnings = about_the_weather(monte_carlo)
    entry = {
        "level": confidence,
        "weather": weather,
        "fresh_futures": monte_carlo.settings.futures,
        "on_fresh_futures": checks,
        "typical_year": typical,
    }
    return entry, [
        *warnings,
        *_below_the_level(checks, confidence),
        *about_the_ageing(monte_carlo, next(iter(futures.values()))),
    ]
