"""The interval of a change, and of what is left of it beside the controls, worked by hand.

Each species has its own number of controls. A year's figure is its fish an hour, and its millimetres over 300 at age 3.
"""

import numpy as np
import pytest
from pytest import approx

from tests.support import of

OWN = {2011: 10, 2012: 12, 2013: 20}
CONTROLS = {"B": (10, 20), "C": (20, 25), "D": (30, 45), "E": (20, 30)}  # before and after
SPECIES = {1: "Largemouth Bass", 2: "Smallmouth Bass", 3: "Walleye", 4: "Channel Catfish"}  # by their controls
T = {1: 12.706205, 2: 4.302653, 3: 3.182446}  # Student's, by degrees of freedom

# The lake's own step of 9, as in test_two_years_against_one_by_hand. Neighbouring years have a correlation of 0.56.
OWN_WIDTH = T[1] * np.sqrt((1.5 - 0.56 / 2 - 0.7 * 0.56) * 2 / (1 - 0.56))


def survey(year, figure, error=1):
    """Two stations of an hour, which give the catch rate that standard error."""
    fish = {"date": f"{year}-05-01", "effort_minutes": 60, "age": 3, "length_mm": 300 + figure}
    return [fish | {"station": 1, "count": figure - error}, fish | {"station": 2, "count": figure + error}]


@pytest.fixture(scope="module")
def lakes(study_of):
    rows = of("Steady", survey(2011, 30, error=6) + survey(2012, 30, error=8) + survey(2013, 40, error=12))
    rows = [row | {"species": "White Bass"} for row in rows]
    for controls, species in SPECIES.items():
        for year, figure in OWN.items():
            rows += of("A", survey(year, figure), species=species)
        for lake, (before, after) in list(CONTROLS.items())[:controls]:
            rows += of(lake, survey(2012, before) + survey(2013, after), species=species)
    return study_of(catch=rows)


def compared(lakes, quantity, species, lake="A"):
    rows = lakes.json("compare", "--lake", lake, "--species", species, "--before", "2011-2012", "--after", 2013)
    return next(row for row in rows if row["quantity"] == quantity)


def assert_net(row, controls, their_change, their_width):
    net = 9 - their_change
    width = np.sqrt(OWN_WIDTH**2 + their_width**2)
    assert [row["ci_low"], row["ci_high"]] == approx([9 - OWN_WIDTH, 9 + OWN_WIDTH])
    assert [row["controls"], row["control_change"], row["net_change"]] == approx([controls, their_change, net])
    assert [row["net_low"], row["net_high"]] == approx([net - width, net + width])


@pytest.mark.parametrize(
    ("controls", "change", "width"),
    [
        (1, 10, OWN_WIDTH),
        (2, 7.5, OWN_WIDTH / np.sqrt(2)),
        (3, 10, T[2] * np.sqrt(50 / 2 / 3)),
        (4, 10, T[3] * np.sqrt(50 / 3 / 4)),
    ],
)
def test_a_length_is_set_against_the_mean_difference_of_the_controls(lakes, controls, change, width):
    """They gain 10, 5, 15 and 10 mm. One or two are taken to swing as the lake does, and more show their scatter."""
    assert_net(compared(lakes, "length_at_age", SPECIES[controls]), controls, change, width)


@pytest.mark.parametrize(
    ("controls", "ratio", "width"),
    [
        (1, 2, OWN_WIDTH),
        (2, 1.5, OWN_WIDTH / np.sqrt(2)),
        (3, 1.5, 11 * T[2] * np.sqrt(50 / 2 / 3) / 20),
        (4, 1.5, 11 * T[3] * np.sqrt(50 / 3 / 4) / 20),
    ],
)
def test_a_catch_rate_is_set_against_the_ratio_of_the_controls(lakes, controls, ratio, width):
    """They miss 1.5 times their rate before by 5, −5, 0 and 0. That rate averages 20, and the lake's was 11."""
    assert_net(compared(lakes, "cpue", SPECIES[controls]), controls, 11 * (ratio - 1), width)


def test_years_that_agree_leave_the_errors_of_their_surveys(lakes):
    row = compared(lakes, "cpue", "White Bass", lake="Steady")
    width = T[1] * np.sqrt((6**2 + 8**2) / 4 + 12**2)
    assert [row["ci_low"], row["ci_high"]] == approx([10 - width, 10 + width])
