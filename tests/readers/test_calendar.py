"""The one parser of days, months and clock times, as scenarios use it."""

import pytest

from sizing.readers.table.calendar import weekdays_of


@pytest.mark.parametrize(
    ("days", "weekdays"),
    [
        ("daily", (0, 1, 2, 3, 4, 5, 6)),
        ("weekdays", (0, 1, 2, 3, 4)),
        ("Mon-Fri", (0, 1, 2, 3, 4)),
        ("Fri-Mon", (0, 4, 5, 6)),
        (["thu", "Monday"], (0, 3)),
        (["weekends", "fri"], (4, 5, 6)),
    ],
)
def test_the_days_of_a_scenario(days, weekdays):
    assert weekdays_of(days) == weekdays


@pytest.mark.parametrize("days", ["summer", "moon", "winter", "", [], ["mon", "spring"], 3])
def test_a_word_that_only_begins_like_a_day_is_refused(days):
    with pytest.raises(ValueError, match="weekdays"):
        weekdays_of(days)
