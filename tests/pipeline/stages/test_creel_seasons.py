"""How a creel season is cut into strata, worked by hand. In 2024, May has 23 weekdays, June 20 and July 23."""

import pytest
from pytest import approx

from tests.support import entry

MAY = {"05-06": 1, "05-07": 2, "05-08": 3, "05-04": 9, "05-05": 10, "05-11": 11}
JUNE = {"06-03": 4, "06-04": 5, "06-05": 6, "06-01": 20}  # one weekend day
JULY = {"07-01": 8, "07-06": 30, "07-07": 40}  # one weekday
SUMMER = {"start": "2024-05-01", "end": "2024-07-31"}


def counts(lake, anglers):
    return [{"lake": lake, "date": f"2024-{day}", "anglers": n} for day, n in anglers.items()]


@pytest.fixture(scope="module")
def lakes(study_of):
    weekdays = {day: MAY[day] for day in ("05-06", "05-07", "05-08")}
    return study_of(
        entry("creel", lake="Joined", day_hours=10, **SUMMER),
        entry(
            "creel",
            lake="Short",
            day_hours=[1, 1, 1, 1, 10, 20, 1, 1, 1, 1, 1, 1],
            start="2024-05-01",
            end="2024-06-30",
        ),
        entry("creel", lake="Weekdays", day_hours=10, **SUMMER),
        entry("creel", lake="Twice", day_hours=10, start="2024-05-06", end="2024-05-10"),
        entry("creel", lake="Twice", day_hours=10, start="2024-06-03", end="2024-06-06"),
        counts=counts("Joined", MAY | JUNE | JULY)
        + counts("Short", MAY | JUNE)
        + counts("Weekdays", weekdays)
        + counts("Twice", MAY | JUNE)
        + counts("Unplanned", weekdays),
    )


def efforts(lakes, lake):
    return dict(map(dict.values, lakes.rows(f"select stratum, angler_effort from creel where lake = '{lake}'")))


def test_months_are_joined_until_each_day_type_has_three_counts(lakes):
    parts = {
        "month=5,day=weekday": 23 * 20,
        "month=5,day=weekend": 8 * 100,
        "month=6-7,day=weekday": 43 * 57.5,
        "month=6-7,day=weekend": 18 * 300,
    }
    assert efforts(lakes, "Joined") == approx(parts | {"all": sum(parts.values())})


def test_a_last_month_with_too_few_counts_joins_the_one_before_and_keeps_its_own_hours(lakes):
    found = efforts(lakes, "Short")
    assert found["month=5-6,day=weekday"] == approx(43 * (10 * 6 + 20 * 15) / 6)
    assert found["month=5-6,day=weekend"] == approx(18 * (10 * 30 + 20 * 20) / 4)


def test_days_that_were_never_counted_are_a_caution(lakes):
    effort, note = lakes.numbers("estimate note", "angler_effort", lake="Weekdays")
    assert effort == approx(92 * 20) and "never counted" in note and "Some months have no counts" in note


def test_two_seasons_of_a_year_are_two_strata(lakes):
    assert efforts(lakes, "Twice") == approx({"season=2024-05-06": 5 * 20, "season=2024-06-03": 4 * 50})


def test_without_a_season_it_runs_over_the_days_counted_at_twelve_hours_each(lakes):
    effort, note = lakes.numbers("estimate note", "angler_effort", lake="Unplanned")
    assert effort == approx(12 * 6) and "2024-05-06 to 2024-05-08" in note and "12 hours" in note
