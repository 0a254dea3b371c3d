"""Spellings of a cut's times. tests/site/test_grid_inputs.py has what a site makes of the cuts."""

import pandas as pd
import pytest

from sizing.readers.outages import read_outage_log
from sizing.readers.table.options import Options
from sizing.readers.table.source import File


@pytest.mark.parametrize(
    "text",
    [
        "start,end\n44999.75,44999.875",  # Day 45,000 of a spreadsheet is 15 March 2023.
        "date,start,hours\n44999,18:00,3",
        "start,end\n1678816800,1678827600",
        "Start (UTC+02:00),End (UTC+02:00)\n2023-03-14 20:00,2023-03-14 23:00",
    ],
)
def test_counted_times_and_a_zone_in_the_header_are_read(tmp_path, text):
    (tmp_path / "f").write_text(text)
    cuts = read_outage_log(File(tmp_path / "f", "f"), Options(""))
    assert [*cuts.starts, *cuts.ends] == [pd.Timestamp(f"2023-03-14 {hour}:00Z") for hour in (18, 21)]
