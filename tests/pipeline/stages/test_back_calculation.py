"""Lengths, increments and growth rates from annuli, worked by hand. With an intercept of 20 mm, L = 20 + 100 R."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats
from statsmodels.regression.linear_model import OLS
from statsmodels.tools import add_constant

from tests.support import entry, of

THREE_YEAR_OLDS = np.array([[100, 200, 280], [120, 210, 300], [110, 190, 260]])
TWO_YEAR_OLDS = np.array([[140, 240], [130, 250], [150, 230]])
SECOND_YEAR_GROWTH = {2014: 80, 2015: 110, 2016: 95, 2017: 120, 2018: 90, 2019: 105}
WARMTH = {2014: 19, 2015: 23, 2016: 22, 2017: 24, 2018: 18, 2019: 21}
SCATTERED = {
    "length_mm": [150, 185, 190, 230, 235, 270],
    "radius": [1.4, 1.6, 1.8, 2.0, 2.2, 2.4],
    "annulus_1": [1.0, 1.3, 1.1, 1.4, 1.2, 1.5],
}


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
    scattered = [dict(zip(SCATTERED, fish, strict=True)) for fish in zip(*SCATTERED.values(), strict=True)]
    return study_of(
        entry("stocks", scale_intercept_mm=20),
        scales=of("Blue", [scale(2020, fish) for fish in (*THREE_YEAR_OLDS, *TWO_YEAR_OLDS)]) + of("Warm", warmed),
        scattered=of("Scattered", scattered, year=2020, age=1),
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


def test_a_fitted_line_adds_its_error_to_that_of_the_fish(lakes):
    """By regression the mean length is the line's value at the mean annulus, whose error statsmodels gives."""
    line = OLS(SCATTERED["length_mm"], add_constant(SCATTERED["radius"])).fit()
    of_line = line.get_prediction([1, np.mean(SCATTERED["annulus_1"])])
    of_fish = line.params[1] * stats.sem(SCATTERED["annulus_1"])
    mean, line_se = of_line.predicted_mean[0], of_line.se_mean[0]
    width = np.sqrt((stats.t.ppf(0.975, 5) * of_fish) ** 2 + (1.959964 * line_se) ** 2)
    found = lakes.numbers("estimate se ci_low ci_high", "length_at_age", "regression", lake="Scattered", age=1)
    assert found == approx([mean, np.sqrt(of_fish**2 + line_se**2), mean - width, mean + width])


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
