"""Standard load shapes."""

import pandas as pd
import pytest

from models import load


@pytest.mark.parametrize("year", [2023, 2024])
@pytest.mark.parametrize("southern", [False, True])
def test_a_business_is_quietest_on_sundays_in_every_month_of_either_hemisphere(year, southern):
    clock = pd.date_range(str(year), str(year + 1), freq="h", inclusive="left")
    shape = pd.Series(load.shape("business", clock, southern))
    by_weekday = shape.groupby([clock.month, clock.day_of_week]).mean().unstack()
    assert by_weekday.idxmin(axis=1).tolist() == [6] * 12
