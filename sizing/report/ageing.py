"""Ageing models side by side, in words and charts."""

from sizing.report.charts.ageing import end_of_life_line, life_bars, soh_lines
from sizing.report.charts.look import Chart
from sizing.report.words.life import RANGE_MEANS, life_figures, life_in_words
from sizing.report.words.summary import Summary
from sizing.studies.ageing import Ageing
from sizing.wording import amount, percent

TITLE = "Ageing models compared"


def _lives_in_words(result: Ageing) -> str:
    ending = sorted((fade.life_years, name) for name, fade in result.models.items() if fade.life_years is not None)
    if not ending:
        return "This use does not wear the battery out."
    shortest, longest = (
        f"{life_in_words(life, result.models[name].life_years_low, result.models[name].life_years_high)} under {name}"
        for life, name in (ending[0], ending[-1])
    )
    span = shortest if len(ending) == 1 else f"from {shortest} to {longest}"
    ranged = any(fade.life_years_low for fade in result.models.values())
    return f"The battery lasts {span}." + (f" {RANGE_MEANS}" if ranged else "")


def summary(result: Ageing) -> Summary:
    """Say how long the battery lasts under each model."""
    years = len(next(iter(result.models.values())).soh_by_year)
    shown = sorted({1, min(10, years), years})
    rows = [["", "Life (years)", "Cycles", "Calendar share", *(f"SOH year {year}" for year in shown), "Outside tests"]]
    for name, fade in result.models.items():
        outside = percent(round(max(fade.outside_tested_range.values()), 2))
        cycles = fade.cycles_to_end_of_life and float(f"{fade.cycles_to_end_of_life:.2g}")
        figures = [
            life_figures(fade.life_years, fade.life_years_low, fade.life_years_high),
            amount(cycles),
            percent(fade.calendar_share, 2),
        ]
        rows.append([name, *figures, *(percent(fade.soh_by_year[year - 1]) for year in shown), outside])
        if anode := fade.unconfirmed_anode_soh_by_year:
            rows.append(["  anode, unconfirmed", "", "", "", *(percent(anode[year - 1]) for year in shown), ""])
    use = (
        f"The profile repeats every {amount(result.period_hours, 'h', 4)}: {amount(result.cycles_per_year)} cycles "
        f"and {amount(result.efc_per_year)} equivalent full cycles a year."
    )
    return Summary([_lives_in_words(result), use], rows)


def charts(result: Ageing) -> list[Chart]:
    """Draw each model's fade, and its life."""
    soh = soh_lines({name: fade.soh_by_year for name, fade in result.models.items()})
    for end in result.end_of_life_sohs:
        end_of_life_line(soh, end)
    drawn = [Chart("Capacity left", "Each model's own curve, which goes on past the end of life.", soh)]
    lives = {name: fade.life_years for name, fade in result.models.items()}
    if len(lives) > 1 and any(lives.values()):
        ranges = {name: (fade.life_years_low, fade.life_years_high) for name, fade in result.models.items()}
        bars = life_bars(lives, {name: fade.calendar_share for name, fade in result.models.items()}, ranges)
        drawn.append(
            Chart("Life under each model", f"Only the models in orange age a battery at rest. {RANGE_MEANS}", bars)
        )
    return drawn
