"""The mean length of a survey's catch."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support import of, tagged

LENGTHS = [151, 203, 212, 238, 254, 266, 281, 297, 312, 333, 349, 368]  # their mean is 272
MAY = {"date": "2021-05-01", "station": 1, "gear": "boat", "effort_minutes": 30}


def measured(lengths, field="length_mm", **more):
    return [MAY | {field: mm} | more for mm in lengths]


@pytest.fixture(scope="module")
def lakes(study_of):
    autumn = measured([101, 103, 111], date="2021-10-15")
    large = tagged("2021-05-20", range(40), length_mm=411, gear="boat")
    tallies = [MAY | {"length_mm": mm, "count": 200} for mm in (200, 225, 250, 275, 300)]
    return study_of(
        surveys=of("Plain", measured([*LENGTHS, 9999]))
        + of("Listed", measured(LENGTHS))
        + of("Seasons", measured(LENGTHS) + autumn)
        + of("Counted", [*measured(LENGTHS), MAY | {"count": 50}])
        + of("Some counted", [*measured(LENGTHS, count=50), MAY | {"count": 100}])
        + of("Tallied", tallies)
        + of("Shiners", measured([61, 64, 70]), species="Red Shiner"),
        forks=of("Forked", measured(LENGTHS, "fork_length_mm"), species="Mystery Chub"),
        tags=of("Listed", large),
    )


def test_the_mean_and_students_interval_leave_out_a_suspect_length(lakes):
    row = lakes.one("mean_length", lake="Plain")
    interval = stats.t.interval(0.95, 11, 272, stats.sem(LENGTHS))
    assert (row["estimate"], row["ci_low"], row["ci_high"], row["n"]) == approx((272, *interval, 12))
    assert (row["status"], row["reasons"], row["unit"]) == ("ok", ["unmeasured"], "mm")


def test_a_list_of_tagged_fish_is_left_out(lakes):
    row = lakes.one("mean_length", lake="Listed")
    assert (row["estimate"], row["reasons"]) == (approx(272), ["tagging_list_left_out"])


def test_each_season_has_its_own_and_their_pool_is_a_caution(lakes):
    assert lakes.one("mean_length", lake="Seasons", stratum="season=autumn")["estimate"] == approx(105)
    assert lakes.one("mean_length", lake="Seasons", stratum="season=spring")["status"] == "ok"
    assert lakes.numbers("status reasons", "mean_length", lake="Seasons") == ["caution", ["seasons_pooled"]]


@pytest.mark.parametrize(
    ("lake", "mean", "status", "reasons"),
    [
        ("Counted", 272, "caution", ["few_measured", "unmeasured"]),
        ("Some counted", 272, "caution", ["few_measured", "unmeasured"]),
        ("Tallied", 250, "caution", ["tallied_in_groups"]),
        ("Forked", 272, "ok", ["other_measure"]),
        ("Shiners", 65, "ok", []),
    ],
)
def test_it_says_what_it_rests_on(lakes, lake, mean, status, reasons):
    assert lakes.numbers("estimate status reasons", "mean_length", lake=lake) == [approx(mean), status, reasons]


def test_it_has_its_own_view_and_adds_no_row_to_that_of_psd(lakes):
    assert lakes.value("select mean_length from mean_lengths where lake = 'Shiners'") == approx(65)
    assert not lakes.rows("from size_structure where lake = 'Shiners'")


def test_fish_of_one_station_are_alike(yc):
    """Six stations whose own means scatter: the interval is Student's for those six, and not for 60 fish."""
    means = np.array([201, 243, 262, 287, 311, 338])
    yc.analyse([row for at, mean in enumerate(means) for row in measured(mean + np.arange(-9, 10, 2), station=at)])
    interval = stats.t.interval(0.95, 5, means.mean(), stats.sem(means))
    assert yc.numbers("ci_low ci_high", "mean_length") == approx(interval)


def test_the_report_gives_it_in_the_readers_unit(lakes, tmp_path):
    lakes("report", "--lake", "Plain", "--units", "us", "--out", tmp_path)
    page = next(tmp_path.glob("report-plain-*.html")).read_text(encoding="utf-8")
    assert "Mean length." in page and "10.7 in (95% interval 9.1 to 12.3) in 2021" in page
