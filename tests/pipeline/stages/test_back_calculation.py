"""Lengths, increments and growth rates from annuli, worked by hand. With an intercept of 20 mm, L = 20 + 100 R."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support import entry, of

THREE_YEAR_OLDS = np.array([[100, 200, 280], [120, 210, 300], [110, 190, 260]])
TWO_YEAR_OLDS = np.array([[140, 240], [130, 250], [150, 230]])
SECOND_YEAR_GROWTH = {2014: 80, 2015: 110, 2016: 95, 2017: 120, 2018: 90, 2019: 105}
WARMTH = {2014: 19, 2015: 23, 2016: 22, 2017: 24, 2018: 18, 2019: 21}


def scale(year, lengths):
    """A fish that has grown 15 mm past its last annulus."""
    annuli = {f"annulus_{age}": (mm - 20) / 100 for age, mm in enumerate(lengths, 1)}
    return {
        "year": year,
        "age": len(lengths),
        "length_mm": lengths[-1] + 15,
        "radius": (lengths[-1] - 5) / 100,
    } | annuli


@pytest.fixture(scope="module")
def lakes(study_of):
    warmed = [
        scale(year + 1, [first, first + gain]) for year, gain in SECOND_YEAR_GROWTH.items() for first in (99, 100, 104)
    ]
    return study_of(
        entry("stocks", scale_intercept_mm=20),
        scales=of("Blue", [scale(2020, fish) for fish in (*THREE_YEAR_OLDS, *TWO_YEAR_OLDS)]) + of("Warm", warmed),
        annual_values=[
            {"lake": "Warm", "year": year, "name": "warmth", "value": value} for year, value in WARMTH.items()
        ],
    )


def by_age(lakes, quantity, method="fraser_lee", **keys):
    return [row["estimate"] for row in lakes.estimates(quantity, method, lake="Blue", **keys)]


def test_lengths_and_increments_of_all_fish_and_of_a_year_class(lakes):
    assert by_age(lakes, "length_at_age") == approx([125, 220, 280])
    assert by_age(lakes, "length_increment") == approx([125, 95, 80])
    assert by_age(lakes, "length_at_age", stratum="year_class=2018") == approx([140, 240])
    assert by_age(lakes, "length_increment", stratum="year_class=2017") == approx([110, 90, 80])
    assert lakes.one("length_at_age", "fraser_lee", lake="Blue", age=3)["se"] == approx(20 / np.sqrt(3))


def test_dahl_lea_draws_its_line_through_zero(lakes):
    last = THREE_YEAR_OLDS[:, -1]
    assert by_age(lakes, "length_at_age", "dahl_lea")[-1] == approx(np.mean((last + 15) * (last - 20) / (last - 5)))


def test_the_growth_rate_of_the_fish_is_not_that_of_their_means(lakes):
    first, second = np.vstack([THREE_YEAR_OLDS[:, :2], TWO_YEAR_OLDS]).T
    of_fish = [np.log(second / first).mean(), np.log(THREE_YEAR_OLDS[:, 2] / THREE_YEAR_OLDS[:, 1]).mean()]
    assert by_age(lakes, "individual_growth_rate") == approx(of_fish)
    assert by_age(lakes, "population_growth_rate") == approx(np.log([220 / 125, 280 / 220]))


def test_an_increment_is_correlated_with_the_year_in_which_it_grew(lakes):
    peer = stats.pearsonr(list(SECOND_YEAR_GROWTH.values()), list(WARMTH.values()))
    found = lakes.numbers("estimate ci_low ci_high n", "increment_correlation", stratum="covariate=warmth", age=2)
    assert found == approx([peer.statistic, *peer.confidence_interval(), 6])
