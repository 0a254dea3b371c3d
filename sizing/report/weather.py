"""Downloaded weather, in words and charts."""

from sizing.report import inspect
from sizing.report.inspect import charts
from sizing.report.words.summary import Summary
from sizing.studies.weather import WeatherDownload

__all__ = ["TITLE", "charts", "summary"]

TITLE = "Downloaded weather"


def summary(result: WeatherDownload) -> Summary:
    """Say where the weather was saved, and how to use it in a scenario."""
    as_read = inspect.summary(result)
    sentences = [
        f"Saved {result.path}. Source: {result.credit}",
        *as_read.sentences,
        "Put these lines into your scenario. The file's path is counted from the scenario's folder.",
        *result.scenario_lines.splitlines(),
    ]
    return Summary(sentences, as_read.table)
