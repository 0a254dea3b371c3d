"""The arguments and flags that commands share."""

from pathlib import Path
from typing import Annotated, Literal

from typer import Argument, Option

ScenarioFile = Annotated[Path, Argument(metavar="SCENARIO", help="A scenario in TOML. `sizing init` writes one.")]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="Override a key, as in --set pv.kwp=3.6. May be repeated."),
]
Json = Annotated[bool, Option("--json", help="Print one JSON object in place of the short answer.")]
Out = Annotated[Path | None, Option("--out", metavar="DIR", help="Also write result.json, CSV tables and report.html.")]
Trajectory = Annotated[bool, Option("--trajectory", help="With --out, also write every step to trajectory.csv.")]
Threads = Annotated[int | None, Option(metavar="N", help="How many cores to use. By default, all.")]
Backend = Annotated[Literal["numba", "numpy"], Option(help="numpy is the plain, slow reference.")]
Timezone = Annotated[str | None, Option(help="Of stamps that do not say, such as Europe/Madrid.")]
Sheet = Annotated[str | None, Option(help="Of an xlsx file.")]
Decimal = Annotated[str | None, Option(help="The decimal mark: . or ,")]
DateOrder = Annotated[str | None, Option(help="day-first or month-first.")]
Checkpoint = Annotated[Path | None, Option(metavar="DIR", help="Keep finished work here, and resume from it.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="Run on this dask cluster, not on local threads.")]
Confidence = Annotated[float | None, Option(help="Such as 0.95: the share of futures in which it must hold too.")]
