"""Mark–recapture and removal on small records, worked by hand."""

import numpy as np
import pytest
from pytest import approx

from tests.support import census, passes, tagged, write


def test_a_period_spans_years_pools_days_and_leaves_out_recruits(yc):
    write(
        "study.toml",
        "[[periods]]",
        'name = "winter"',
        "start = 2020-11-01",
        "end = 2021-03-31",
        "recapture_start = 2021-03-02",
        "min_length_mm = 200",
        "tag_loss = 0.1",
    )
    marking = tagged("2020-11-01", range(30), length_mm=250) + tagged("2020-11-05", range(20, 50), length_mm=250)
    yc.analyse(
        marking + tagged("2021-03-02", range(40, 70), length_mm=260) + tagged("2021-03-02", [""] * 99, length_mm=120)
    )
    assert yc.one("abundance", "petersen", year=2020)["estimate"] == approx(50 * 0.9 * 30 / 10)


def test_regions_and_size_groups_have_their_sums(yc):
    write(
        "study.toml", "[[periods]]", 'name = "May"', "start = 2021-05-01", "end = 2021-05-31", "size_groups_mm = [300]"
    )
    north = [row | {"region": "I", "length_mm": 250} for row in census((49, 0, 49), (39, 9, 39))]
    yc.analyse(north + [row | {"region": "II", "length_mm": 300} for row in census((99, 0, 99), (59, 19, 59))])
    for strata in (("region=I", "region=II", "region=sum"), ("size=<300", "size=300+", "size=sum")):
        assert [yc.one("abundance", "chapman", stratum=one)["estimate"] for one in strata] == approx([199, 299, 498])


@pytest.mark.thorough
def test_displaced_fish_are_added_back_and_their_homing_is_counted(yc):
    moved = tagged("2021-05-01", ["a", "b", "c"], fate="displaced", region="I")
    found = tagged("2021-05-02", ["a"], region="I") + tagged("2021-05-02", ["b"], station=7, region="II")
    stayers = (
        tagged("2021-05-01", range(20), region="I")
        + tagged("2021-05-02", range(10, 12), region="II")
        + tagged("2021-05-02", range(12, 30), region="I")
    )
    yc.analyse(moved + found + stayers)
    assert yc.one("abundance", "petersen")["estimate"] == approx(20 * 20 / 10 + 3)
    assert (yc.one("homing")["estimate"], yc.one("movement")["estimate"]) == approx((1 / 2, 2 / 10))
    assert yc.one("movement", stratum="from=I,to=II")["estimate"] == approx(2 / 10)


def test_schnabel_runs_and_allows_for_deaths(yc):
    write(
        "study.toml", "[[periods]]", 'name = "May"', "start = 2021-05-01", "end = 2021-05-31", "total_mortality = 3.65"
    )
    yc.analyse(census((100, 0, 100), (100, 10, 100), (100, 20, 100)))
    assert yc.one("running_abundance", stratum="through=2021-05-02")["estimate"] == approx(1000)
    first = 100 * np.exp(-0.01)
    assert yc.one("abundance", "schnabel_mortality")["estimate"] == approx(
        100 * (first + (first + 90) * np.exp(-0.01)) / 31
    )


@pytest.mark.thorough
def test_an_open_population_is_noticed(yc):
    yc.analyse(census(*[(200, recaptured, 200) for recaptured in (0, 40, 40, 40, 40, 40)]))
    assert "entering or leaving" in yc.one("abundance", "schnabel")["note"]


def test_passes_at_two_stations_are_two_estimates_and_no_density(yc):
    write("study.toml", "[lakes.Blue]", "area_ha = 10")
    yc.analyse(passes(77, 50, 37) + [row | {"station": "B"} for row in passes(68, 17, 5)])
    assert [yc.one("abundance", "zippin", stratum=f"station={name}")["estimate"] for name in "AB"] == [238, 91]
    assert not yc.estimates("density")


def test_removal_counts_fish_tagged_on_an_earlier_visit_but_not_in_an_earlier_pass(yc):
    visits = {
        "2021-05-01": (range(68), range(60, 85), range(85, 90)),
        "2021-09-01": (range(68), range(68, 85), range(85, 90)),
    }
    yc.analyse(
        [
            row
            for day, own in visits.items()
            for n, tags in enumerate(own, 1)
            for row in tagged(day, tags, **{"pass": n})
        ]
    )
    assert [yc.one("abundance", "zippin", stratum=f"station=1,date={day}")["estimate"] for day in visits] == [91, 91]


def test_a_change_of_gear_refuses_leslie_and_mixed_seasons_caution_growth(yc):
    days = [("05-01", "boat", 90), ("05-02", "boat", 70), ("10-03", "backpack", 20)]
    yc.analyse(
        [{"date": f"2021-{day}", "gear": gear, "count": n} for day, gear, n in days],
        fate="removed",
        age=1,
        length_mm=150,
    )
    assert "gear changed" in yc.one("abundance", "leslie")["note"]
    assert "early and late" in yc.one("length_at_age", "observed")["note"]


@pytest.mark.thorough
def test_a_tagging_survey_that_moves_on_each_day_is_no_depletion(yc):
    days = enumerate([60, 45, 30, 20], 1)
    yc.analyse(
        [row for day, n in days for row in tagged(f"2021-05-0{day}", range(100 * day, 100 * day + n), station=day)]
    )
    assert {row["status"] for row in yc.estimates("abundance")} == {"not_estimable"}


@pytest.mark.thorough
def test_passes_that_do_not_decline_give_the_catch_as_a_minimum(yc):
    yc.analyse(passes(60, 45, 130))
    for method in ("zippin", "carle_strub", "leslie", "delury"):
        row = yc.one("abundance", method)
        assert (row["status"], row["estimate"]) == ("not_estimable", None)
        assert "decline" in row["note"] and "235" in row["note"]


@pytest.mark.thorough
def test_all_passes_zero_get_a_reason_and_a_last_zero_an_estimate(yc):
    yc.analyse(passes(0, 0, 0))
    assert "No fish" in yc.one("abundance", "zippin")["note"]
    yc.analyse(passes(5, 2, 0))
    assert [yc.one("abundance", method)["estimate"] for method in ("zippin", "carle_strub")] == [7, 7]


@pytest.mark.thorough
@pytest.mark.parametrize(("recaptured", "status"), [(0, "not_estimable"), (1, "caution"), (3, "caution"), (12, "ok")])
def test_few_recaptures(yc, recaptured, status):
    yc.analyse(census((50, 0, 50), (40, recaptured, 40)))
    assert yc.one("abundance", "chapman")["status"] == status


def test_marks_at_large_are_the_marked_less_the_removed(yc):
    yc.analyse(census((100, 0, 60), (50, 10, 0), (40, 8, 8)))
    assert yc.one("abundance", "schnabel")["estimate"] == approx((50 * 60 + 40 * 50) / 18)


def test_a_fish_caught_twice_on_one_occasion_is_one_capture(yc):
    yc.analyse(tagged("2021-05-01", [*range(20), 0]) + tagged("2021-05-02", [*range(10, 30), 10]))
    assert yc.one("abundance", "petersen")["estimate"] == approx(20 * 20 / 10)


def test_a_lost_tag_is_still_a_recapture_and_a_retagged_fish_one_fish(yc):
    second = (
        tagged("2021-05-02", range(12, 27))
        + tagged("2021-05-02", [""], recapture="yes")
        + tagged("2021-05-02", ["new"], recapture="yes")
        + tagged("2021-05-02", [0], second_tag_id="spare")
    )
    yc.analyse(tagged("2021-05-01", range(20)) + second + tagged("2021-05-03", ["new", "spare", 40, 41]))
    assert yc.one("abundance", "schnabel")["estimate"] == approx((18 * 20 + 4 * 27) / (11 + 2))
    assert yc.one("tag_loss", "clips")["estimate"] == approx(2 / 13)


def test_last_years_tags_are_not_this_years_marks(yc):
    yc.analyse(
        [row | {"date": "2020-05-01"} for row in tagged("2021-05-01", range(100))]
        + tagged("2021-05-01", range(90, 110))
        + tagged("2021-05-02", range(80, 100))
    )
    assert yc.one("abundance", "petersen", year=2021)["estimate"] == approx(20 * 20 / 10)
