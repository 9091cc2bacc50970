"""Catch rates and totals from interviews, worked by hand. The week is Monday 3 to Friday 7 June 2024."""

import numpy as np
import pytest
from pytest import approx

from tests.support import BASS, entry, of

WEEK = {"start": "2024-06-03", "end": "2024-06-07", "day_hours": 10}


def trip(day, hours, anglers, caught, harvested=0, **more):
    return {
        "date": f"2024-06-0{day}",
        "hours": hours,
        "anglers": anglers,
        "caught": caught,
        "harvested": harvested,
    } | more


def count(lake, day, anglers, **more):
    return {"lake": lake, "date": f"2024-06-0{day}", "anglers": anglers} | more


@pytest.fixture(scope="module")
def lakes(study_of):
    finished = [
        trip(3, 2, 2, 8, 2, target_species=BASS),
        trip(3, 4, 1, 0, 0, target_species="Walleye"),
        trip(4, 5, 2, 5, 5),
    ]
    unfinished = [trip(3, 1, 2, 4), trip(3, 4, 1, 2), trip(4, 0.5, 1, 1), trip(4, 0.25, 1, 9)]
    sections = [trip(3, 2, 1, 4, section="A"), trip(3, 2, 1, 2, section="A"), trip(3, 2, 1, 1, section="B")]
    daily = [count(lake, day, anglers) for lake in ("Access", "Roving") for day, anglers in ((3, 2), (4, 4), (5, 9))]
    places = [count("Parts", day, 1, section="A") for day in (3, 4, 5)] + [
        count("Parts", day, day, section="B") for day in (3, 5)
    ]
    return study_of(
        entry("creel", **WEEK),
        counts=daily,
        trips=of("Access", finished, trip_complete="yes") + of("Roving", unfinished, trip_complete="no"),
        counts_by_section=places,
        trips_by_section=of("Parts", sections),
    )


def test_effort_is_the_mean_count_over_all_days(lakes):
    daily = 10 * np.array([2, 4, 9])
    expected = [5 * daily.mean(), 5 * daily.std(ddof=1) / np.sqrt(3)]
    assert lakes.numbers("estimate se", "angler_effort", lake="Access") == approx(expected)


def test_finished_trips_give_all_fish_over_all_hours(lakes):
    rates = [lakes.one(name, "ratio_of_means", lake="Access") for name in ("catch_rate", "harvest_rate")]
    assert [row["estimate"] for row in rates] == approx([13 / 18, 7 / 18])
    assert rates[0]["status"] == "caution" and "Only 3 interviewed" in rates[0]["note"]


def test_a_day_has_its_own_rate_and_one_without_interviews_that_of_its_stratum(lakes):
    harvest = lakes.one("harvest", lake="Access")
    assert harvest["estimate"] == approx(5 / 3 * (20 * 2 / 8 + 40 * 5 / 10 + 90 * 7 / 18))
    assert harvest["status"] == "caution" and "1 of 3 counted days had no interviews" in harvest["note"]
    assert lakes.one("angler_catch", lake="Access")["estimate"] == approx(5 / 3 * (20 + 20 + 90 * 13 / 18))


def test_unfinished_trips_of_half_an_hour_or_more_give_the_mean_of_their_rates(lakes):
    assert lakes.numbers("estimate n", "catch_rate", "mean_of_ratios", lake="Roving") == approx([(2 + 0.5 + 2) / 3, 3])
    monday = (2 + 0.5) / 2
    stratum = (6 * monday + 0.5 * 2) / 6.5
    assert lakes.one("angler_catch", lake="Roving")["estimate"] == approx(5 / 3 * (20 * monday + 40 * 2 + 90 * stratum))
    assert "only 0 such fish" in lakes.one("harvest", lake="Roving")["note"]


def test_the_share_seeking_counts_anglers_and_not_parties(lakes):
    assert lakes.one("share_seeking", lake="Access", species=BASS)["estimate"] == approx(2 / 3)


def test_a_missed_section_takes_its_mean_and_each_weighs_by_its_effort(lakes):
    assert lakes.one("angler_effort", lake="Parts")["estimate"] == approx(5 * 10 * (1 + 4))
    assert lakes.one("catch_rate", lake="Parts")["estimate"] == approx((1 * 1.5 + 4 * 0.5) / 5)
