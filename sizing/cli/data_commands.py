"""The commands that fetch and look at files, and that fit and compare ageing models."""

import sys
from json import dumps
from pathlib import Path
from typing import Annotated, Literal

import typer

import sizing
from sizing.cli import terminal
from sizing.cli.root import DateOrder, Decimal, Json, Out, Settings, Sheet, Threads, Timezone, app
from sizing.cli.running import running


@app.command()
def calibrate(
    file: Annotated[str, typer.Argument(help="A table with days or time, soh or a capacity, and efc.")],
    chemistry: Annotated[str | None, typer.Option(help="LFP, NMC, NCA or other. By default, LFP.")] = None,
    nominal: Annotated[float | None, typer.Option(help="The capacity when new, in the unit of the file.")] = None,
    end_of_life_soh: Annotated[float, typer.Option(help="The SOH at which it is replaced.")] = 0.8,
    sheet: Sheet = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    json: Json = False,
    out: Out = None,
) -> None:
    """Fit ageing to a battery's own capacity readings, and say when to replace it."""
    with running(None, json, out) as run:
        reading = {"sheet": sheet, "decimal": decimal, "date_order": date_order}
        result = sizing.calibrate(file, chemistry, nominal=nominal, end_of_life_soh=end_of_life_soh, **reading)
        run.finish(result)
        if not out and not json:
            from sizing.report.folder import write_new

            terminal.say(f"Wrote {write_new('ageing', '.toml', result.ageing_toml)}.", sys.stderr)


# A negative angle would otherwise be taken for a flag. An unknown flag is still refused, as an argument too many.
@app.command(context_settings={"ignore_unknown_options": True})
def weather(
    latitude: Annotated[float, typer.Argument(metavar="LAT", help="In decimal degrees. South is negative.")],
    longitude: Annotated[float, typer.Argument(metavar="LON", help="In decimal degrees. West is negative.")],
    out: Annotated[Path, typer.Option("--out", metavar="FILE", help="The new file, such as site-weather.csv.")],
    years: Annotated[
        str | None, typer.Option(metavar="A-B", help="Real years, such as 2014-2023. By default, a typical year.")
    ] = None,
    source: Annotated[str, typer.Option(help="pvgis, nasa-power or open-meteo.")] = "pvgis",
    url: Annotated[str | None, typer.Option(help="Another address for that service.")] = None,
    json: Json = False,
) -> None:
    """Download the weather of a place."""
    with running(None, json, None) as run:
        run.finish(sizing.weather(latitude, longitude, out, years=years, source=source, url=url))


@app.command()
def inspect(
    file: Annotated[str, typer.Argument(help="Weather, load, prices or a drive, or a folder of OMIE files.")],
    kind: Annotated[
        str | None, typer.Option(help="weather, load, generation, prices or trip. By default, guessed.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(help="The column, its place, or the kind of row, meter or price area. Repeat it to add up."),
    ] = None,
    unit: Annotated[str | None, typer.Option(help="Such as kW, W or kWh; for prices, per_mwh or per_kwh.")] = None,
    timezone: Timezone = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    stamps: Annotated[str | None, typer.Option(help="Whether stamps mark an interval's start or end.")] = None,
    fill: Annotated[str | None, typer.Option(help="repeat or zero: how sizing would fill long gaps.")] = None,
    cumulative: Annotated[Literal["true", "false"] | None, typer.Option(help="Is it a meter's running total?")] = None,
    step_minutes: Annotated[float | None, typer.Option(help="From row to row, where rows have no times.")] = None,
    json: Json = False,
    out: Out = None,
) -> None:
    """Show what the readers make of a file."""
    settings = {"sheet": sheet, "decimal": decimal, "date_order": date_order, "stamps": stamps, "fill": fill}
    with running(None, json, out) as run:
        is_total = None if cumulative is None else cumulative == "true"
        run.finish(
            sizing.inspect(
                file,
                kind=kind,
                column=column,
                unit=unit,
                timezone=timezone,
                cumulative=is_total,
                step_minutes=step_minutes,
                **settings,
            )
        )


@app.command()
def ageing(
    profile: Annotated[str | None, typer.Argument(help="A table with time, soc and temperature_c. It repeats.")] = None,
    model: Annotated[list[str] | None, typer.Option(help="May be repeated. By default, all.")] = None,
    years: Annotated[int, typer.Option(help="For how many to give the SOH.")] = 25,
    listing: Annotated[bool, typer.Option("--list", help="Describe the models.")] = False,
    settings: Annotated[
        list[str] | None, typer.Option("--set", metavar="KEY=VALUE", help="A model's parameter.")
    ] = None,
    timezone: Timezone = None,
    sheet: Sheet = None,
    decimal: Decimal = None,
    date_order: DateOrder = None,
    json: Json = False,
    out: Out = None,
) -> None:
    """Compare ageing models on a profile of SOC and temperature."""
    with running(settings, json, out) as run:
        if listing:
            records = sizing.ageing_models().set_index("model").to_dict("index")
            print(
                dumps({"models": records}, indent=2) if json else "\n\n".join(map(terminal.describe, records.items()))
            )
        elif profile is None:
            raise sizing.InputError("Give a profile with columns time, soc and temperature_c, or --list.")
        else:
            file = {"timezone": timezone, "sheet": sheet, "decimal": decimal, "date_order": date_order}
            run.finish(sizing.ageing(profile, model, years, run.overrides, progress=run.progress, **file))


@app.command()
def marquino(settings: Settings = None, json: Json = False, out: Out = None, threads: Threads = None) -> None:
    """Run the ten cases of Marquino (2016)."""
    with running(settings, json, out) as run:
        run.finish(sizing.marquino(run.overrides, threads=threads, progress=run.progress))
