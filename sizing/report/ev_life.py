"""A car battery's two lives, in words and charts."""

import plotly.graph_objects as go

from sizing.report.charts.ageing import life_bars, soh_lines
from sizing.report.charts.look import BLUE, Chart, figure
from sizing.report.words.life import RANGE_MEANS, life_figures, life_in_words, with_ends
from sizing.report.words.summary import Summary
from sizing.scenario.ageing import life_spread
from sizing.studies.ev_life import EvLife, FirstLife
from sizing.wording import amount, percent

TITLE = "A car battery's life"


def _lives(result: EvLife) -> dict[str, FirstLife]:
    if result.without_export is None:
        return {"This routine": result.life}
    return {"With export": result.life, "Without export": result.without_export}


def summary(result: EvLife) -> Summary:
    """Say how long the battery lasts in the car, with and without its export, and in a second life."""
    lives = _lives(result)
    count = len(result.life.soh_by_year)
    table = result.scenario.vehicle.ageing_table
    spread = life_spread(table)

    def lasts(years: float | None) -> str:
        return life_in_words(*with_ends(years, spread))

    def row(name: str, key: str) -> list[str]:
        return [name, *(life_figures(*with_ends(getattr(life, key), spread)) for life in lives.values())]

    other = result.without_export and f" with the export, and {lasts(result.without_export.life_years)} without it"
    export = result.without_export and f", and exports {amount(result.export_kwh_per_day, 'kWh')} a day"
    sentences = [
        f"Under {table['model']} the battery lasts {lasts(result.life.life_years)}{other or ''}."
        + (f" {RANGE_MEANS}" if spread else ""),
        f"The car comes home at an SOC of {percent(result.soc_after_driving)} at the lowest{export or ''}.",
    ]
    if result.without_export and result.life.life_years and result.without_export.life_years:
        change = result.life.life_years / result.without_export.life_years - 1
        verb = "shortens" if change <= 0 else "lengthens"
        sentences.insert(1, f"By this one model, the export {verb} the life by {percent(round(abs(change), 2))}.")
    if second := result.second_life:
        sentences.append(
            f"In a second life its {amount(second.capacity_kwh, 'kWh')} deliver "
            f"{amount(second.daily_use_kwh, 'kWh')} a day "
            f"for {lasts(second.delivers_until_years)}. After year {count}, "
            f"{percent(second.soh_by_year[-1])} of them are left."
        )
    rows = [
        ["", *lives],
        row("Years to end of life", "life_years"),
        row("Cycles to end of life", "cycles_to_end_of_life"),
        row("Kilometres to end of life", "km_to_end_of_life"),
        *(
            [f"SOH after year {year}", *(percent(life.soh_by_year[year - 1]) for life in lives.values())]
            for year in sorted({1, min(5, count), count})
        ),
    ]
    return Summary(sentences, rows)


def charts(result: EvLife) -> list[Chart]:
    """Draw the battery's fade in both lives, and the week's state of charge."""
    line = go.Scatter(x=result.week["time_h"] / 24, y=result.week["soc"] * 100, mode="lines", line_color=BLUE)
    days = {
        "xaxis_tickvals": list(range(15)),
        "xaxis_ticktext": ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"] * 2 + ["Mon"],
    }
    curves = {name: life.soh_by_year for name, life in _lives(result).items()}
    drawn = [
        Chart("Capacity left in the car", "The curves go on past the end of life.", soh_lines(curves)),
        Chart(
            "The week",
            "With a new battery.",
            figure([line], "", "State of charge (%)", yaxis_range=[0, 102], height=280, **days),
        ),
    ]
    if result.life.life_years_low:
        ranges = {name: (life.life_years_low, life.life_years_high) for name, life in _lives(result).items()}
        bars = life_bars({name: life.life_years for name, life in _lives(result).items()}, ranges=ranges)
        drawn.insert(1, Chart("Life in the car", RANGE_MEANS, bars))
    if second := result.second_life:
        chart = soh_lines({"Second life": second.soh_by_year}).update_layout(height=300, showlegend=False)
        drawn.append(
            Chart("Second life", f"As a share of the {amount(second.capacity_kwh, 'kWh')} that it arrives with.", chart)
        )
    return drawn
