"""What recaptured fish show: growth, condition, movement and homing. Each lake tells of one thing."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support import of, tagged

FIRST = np.linspace(200, 450, 20)
LATER = 550 - (550 - FIRST) * np.exp(-0.3 * 730 / 365.25)
MARKED_K = [1.1, 1.2, 1.3, 1.25]
OTHER_K = [1.3, 1.5, 1.4, 1.6, 1.45]


def weighed(tag, day, mm, k=1.4):
    return tagged(day, [tag], length_mm=mm, weight_g=k * mm**3 / 1e5)


@pytest.fixture(scope="module")
def lakes(study_of):
    sizes = {"2021-05-01": FIRST, "2023-05-01": LATER}
    curve = [row for day, lengths in sizes.items() for tag, mm in enumerate(lengths) for row in weighed(tag, day, mm)]
    gains = (
        tagged("2021-05-01", "abc", length_mm=300, weight_g=400)
        + tagged("2021-05-30", "a", length_mm=330, weight_g=500)  # 29 days are too few
        + tagged("2021-06-10", "b", length_mm=302, weight_g=400)  # only its last recapture counts
        + tagged("2021-08-09", "b", length_mm=310, weight_g=450)
        + tagged("2021-05-31", "c", length_mm=309, weight_g=430)
    )
    thin = tagged("2020-05-01", range(4))
    thin += [row for tag, k in enumerate(MARKED_K) for row in weighed(tag, "2021-05-01", 320, k)]
    thin += [row for k in OTHER_K for row in weighed("", "2021-05-01", 320, k)]
    moving = (
        tagged("2021-05-01", range(4), region="I")
        + tagged("2021-05-01", range(4, 10), region="II")
        + tagged("2021-05-01", "xyz", region="I", fate="displaced")
        + tagged("2021-05-02", [0, 4, 5, 6, 7, 8, 9, "x", "y"], region="II")
        + tagged("2021-05-02", [1, 2, 3], region="I")
        + tagged("2021-05-03", [0, 4, "x"], region="I")  # later moves do not count, but a later return home does
        + tagged("2021-05-03", "z", region="I", station=2)
    )
    return study_of(catch=of("Curve", curve) + of("Gains", gains) + of("Thin", thin) + of("Moving", moving))


def test_fabens_finds_the_curve_that_the_fish_grew_on(lakes):
    assert [lakes.one(name, "fabens", lake="Curve")["estimate"] for name in ("linf", "k")] == approx([550, 0.3], 1e-3)


def test_gains_a_day_run_to_the_last_recapture(lakes):
    assert lakes.numbers("estimate se n", "length_gain", lake="Gains") == approx([0.2, 0.1, 2])
    assert lakes.one("weight_gain", lake="Gains")["estimate"] == approx((0.5 + 1) / 2)


def test_the_condition_of_recaptures_is_students_comparison(lakes):
    limits = stats.ttest_ind(MARKED_K, OTHER_K).confidence_interval()
    found = lakes.numbers("estimate ci_low ci_high", "condition_difference", lake="Thin")
    assert found == approx([np.mean(MARKED_K) - np.mean(OTHER_K), *limits])


def test_movement_is_of_first_recaptures_and_homing_of_any(lakes):
    assert lakes.numbers("estimate n", "movement", lake="Moving") == approx([1 / 10, 10])
    assert lakes.numbers("estimate n", "movement", lake="Moving", stratum="from=I,to=II") == approx([1 / 4, 4])
    assert lakes.numbers("estimate n", "homing", lake="Moving") == approx([1 / 3, 3])
