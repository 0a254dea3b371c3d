"""Fill the gaps in a recording, or refuse them."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from sizing.errors import InputError
from sizing.notices import Code, Notice, PlainWords, Rank, Severity
from sizing.readers.series.recording import MISSING_CODE, when
from sizing.readers.table.options import Options
from sizing.wording import counted

SHORT_GAP_HOURS = 3
_MOST_IN_SHORT_GAPS = 0.05


GAPS_FILLED = Code(
    "gaps-filled",
    "Gaps in a file are filled.",
    rank=Rank(Severity.COSTLY, 330),
    for_clients=PlainWords("Gaps in the data are filled in.", "Check that they are not in the hard season."),
    advice="Check that they are not in the hard season.",
)


def fill_advice(options: Options) -> str:
    """Say how the user can have gaps filled."""
    return f'set {options.key("fill")} to "repeat" (copy the nearest days) or "zero"'


def _runs(flags: NDArray[np.bool_]) -> NDArray[np.intp]:
    """Return each run of true flags, as a row of its first place and the place after its last."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def gap_spans(times: pd.Index, missing: NDArray[np.bool_]) -> list[tuple[pd.Timestamp, pd.Timestamp]]:
    """Return the first and the last time of each gap."""
    runs = _runs(missing)
    return list(zip(times[runs[:, 0]], times[runs[:, 1] - 1], strict=True))


def _dates(times: pd.Index, runs: NDArray[np.intp]) -> str:
    spans = [when(times[a]) + (f" to {when(times[b - 1])}" if b - a > 1 else "") for a, b in runs[:3]]
    return ", ".join(spans) + (f" and {len(runs) - 3:,} more" if len(runs) > 3 else "")


def _repeat_nearest_days(values: "pd.Series[float]", weekly: bool) -> "pd.Series[float]":
    """Fill each gap from the same clock time on the nearest day, or like weekday, that has a value."""
    clock = pd.DatetimeIndex(values.index).tz_localize(None)
    seconds = clock.as_unit("s").astype("int64").to_numpy()
    for days in (7, 1) if weekly else (1,):
        phase = seconds % (days * 86400)
        period = seconds // (days * 86400)
        rows = pd.DataFrame({"phase": phase, "period": period, "value": values.to_numpy()})
        rows = rows.sort_values("period", kind="stable")
        nearest = pd.merge_asof(rows.drop(columns="value"), rows.dropna(), on="period", by="phase", direction="nearest")
        values = values.fillna(pd.Series(nearest["value"].to_numpy(), values.index[rows.index]))
    return values.interpolate(limit_direction="both")


def fill_gaps(
    label: str, values: "pd.Series[float]", step_minutes: int, options: Options
) -> tuple["pd.Series[float]", list[Notice]]:
    """Fill short gaps with a straight line. Long ones, and missing-value codes, need `options.fill`."""
    coded = (values == MISSING_CODE).to_numpy()
    values = values.mask(coded)
    missing = values.isna().to_numpy()
    if not missing.any():
        return values, []
    runs = _runs(missing)
    is_long = (runs[:, 1] - runs[:, 0]) * step_minutes > SHORT_GAP_HOURS * 60
    if options.fill is None:
        advice = f"Mend the file, or {fill_advice(options)}."
        if coded.any():
            raise InputError(
                f"{label} has missing-value codes at {_dates(values.index, _runs(coded))}. {advice}",
                keys=[options.key("fill")],
            )
        if is_long.any():
            raise InputError(
                f"{label} has no values from {_dates(values.index, runs[is_long])}. {advice}",
                keys=[options.key("fill")],
            )
        if missing.mean() > _MOST_IN_SHORT_GAPS:
            raise InputError(
                f"{label} lacks {missing.mean() * 100:.0f} % of its values: {_dates(values.index, runs)}. {advice}",
                keys=[options.key("fill")],
            )
    in_long = np.zeros(len(values), dtype=bool)
    in_long[missing] = np.repeat(is_long, runs[:, 1] - runs[:, 0])
    filled = values.interpolate(limit_direction="both").mask(in_long)
    filled = filled.fillna(0.0) if options.fill == "zero" else filled
    filled = _repeat_nearest_days(filled, options.follows_clock) if filled.hasnans else filled
    warnings = []
    for chosen, how in (
        (~is_long, "a straight line"),
        (is_long, "zeros" if options.fill == "zero" else "nearby days"),
    ):
        if hours := (runs[chosen, 1] - runs[chosen, 0]).sum() * step_minutes / 60:
            warnings.append(
                GAPS_FILLED(
                    f"{label} has gaps of {counted(hours, 'hour')} in all, which are filled with {how}: "
                    f"{_dates(values.index, runs[chosen])}. If those times matter, mend the file.",
                    options.key("fill"),
                )
            )
    return filled, warnings
