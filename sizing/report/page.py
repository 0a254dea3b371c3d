"""One HTML file that needs no network."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup
from plotly.offline import get_plotlyjs

from sizing.report import charts_of, summary_of, title_of
from sizing.report.proposal import proposal_of
from sizing.report.words.notices import ranked
from sizing.report.words.summary import Summary
from sizing.result import CarResult, Result, SiteResult
from sizing.scenario.messages import shown
from sizing.studies.simulate.simulation import Simulation

_TEMPLATES = Environment(
    loader=FileSystemLoader(Path(__file__).with_name("templates")), autoescape=True, undefined=StrictUndefined
)
_LETTERHEAD = ("client", "installer", "logo")


def tables_html(summary: Summary) -> str:
    """Render a summary's tables."""
    return _TEMPLATES.get_template("table.html").render(tables=summary.tables)


def report_html(result: Result) -> str:
    """Render a result's report. The report of one design is a proposal."""
    summary = summary_of(result)
    name = result.scenario.project.name if isinstance(result, SiteResult | CarResult) else ""
    charts = charts_of(result)
    template = "report.html"
    own = {"title": name or title_of(result)}
    if isinstance(result, Simulation):
        template = "proposal.html"
        own = proposal_of(result)
    return _TEMPLATES.get_template(template).render(
        **own,
        notices=ranked(result),
        result=result,
        summary=summary,
        table=Markup(tables_html(summary)),
        charts=charts,
        # Plotly writes <, > and / as escapes, so no text can close the script.
        figures=Markup("[" + ",".join(chart.figure.to_json() for chart in charts) + "]"),
        plotly=Markup(get_plotlyjs() if charts else ""),
        settings=_listed_settings(result.provenance),
    )


def _rows(section: dict[str, Any]) -> Iterator[tuple[str, str]]:
    for key, value in section.items():
        if key == "ageing" and value:
            yield from ((f"ageing.{name}", text) for name, text in _rows(value))
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield from ((f"{key} {number}", shown(each, 300)) for number, each in enumerate(value, 1))
        elif value is not None and value != "" and key not in _LETTERHEAD:
            yield key, shown(value, 300)


def _sections(scenario: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    for name, section in scenario.items():
        yield from (
            ((f"{name}, number {at}", each) for at, each in enumerate(section, 1))
            if isinstance(section, list)
            else [(name, section)]
        )


def _listed_settings(provenance: Mapping[str, Any]) -> dict[str, dict[str, str]]:
    """Lay out the provenance for the appendix, which prints every setting as it is stored, whatever it means."""
    rows = {name: dict(_rows(section or {})) for name, section in _sections(provenance["scenario"])}
    return {name: those for name, those in rows.items() if those}
