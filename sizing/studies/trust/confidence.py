"""What a set of futures can vouch for, and the second check of designs that were chosen on futures."""

from collections.abc import Iterator, Mapping
from typing import Any

import pandas as pd

from models.ageing.interface import AgesAtRest
from sizing.notices import Code, Notice
from sizing.scenario.ageing import ageing_model, life_spread
from sizing.scenario.checks import ignored
from sizing.search.evaluator import Evaluator
from sizing.search.futures import Prospects, share_of
from sizing.search.record import Design
from sizing.search.space import Indices
from sizing.work.progress import Progress, stages

ONE_WEATHER_YEAR = Code("one-weather-year", "The futures are drawn from one year of weather, which hides bad years.")
KINDER_AGEING_MODELS = Code("kinder-ageing-models", "Some futures use ageing models that do not age a battery at rest.")
BELOW_CONFIDENCE = Code("below-confidence", "On fresh futures a design passes less often than the confidence asks.")


def about_the_weather(prospects: Prospects) -> tuple[str, list[Notice]]:
    uncertainty = prospects.outlook.uncertainty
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


def about_the_ageing(prospects: Prospects, futures: pd.DataFrame) -> Iterator[Notice]:
    own, *others = prospects.outlook.tables
    if prospects.settings.vary_ageing_rate and life_spread(own) is None:
        why = f"no spread of lives is known for this use of {own['model']}"
        yield from ignored("risk", prospects.settings, ["vary_ageing_rate"], why)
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


def searching_and_checking(evaluator: Evaluator, progress: Progress) -> list[Progress]:
    """The two stages of a study that may have a confidence."""
    return stages(progress, 4, 0 if evaluator.site.scenario.search.confidence is None else 1)


def check_again(
    prospects: Prospects, chosen: Mapping[str, Indices], confidence: float, typical: Design, progress: Progress
) -> tuple[dict[str, Any], list[Notice]]:
    """The `confidence` entry of a search's result, and its warnings."""
    distinct = {index.tobytes(): index for index in chosen.values()}
    parts = stages(progress, *[1] * len(distinct))
    futures = {key: prospects.run(index, part) for (key, index), part in zip(distinct.items(), parts, strict=True)}
    found = {key: share_of(each["within_limits"])._asdict() for key, each in futures.items()}
    checks = {name: found[index.tobytes()] for name, index in chosen.items()}
    weather, warnings = about_the_weather(prospects)
    entry = {
        "level": confidence,
        "weather": weather,
        "fresh_futures": prospects.settings.futures,
        "on_fresh_futures": checks,
        "typical_year": typical,
    }
    return entry, [
        *warnings,
        *_below_the_level(checks, confidence),
        *about_the_ageing(prospects, next(iter(futures.values()))),
    ]
