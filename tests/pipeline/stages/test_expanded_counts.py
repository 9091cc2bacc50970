"""Counts that were expanded from subsamples."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support import census, of, passes

TOW = {"date": "2021-05-01", "station": 1, "effort_minutes": 60}
SIMULATED_LAKES = 100


def rounded(expanded, **more):
    """A row as it is stored where a file gives only the expanded number."""
    return TOW | {"count": round(expanded), "expanded_count": expanded if expanded % 1 else ""} | more


def times(factor, rows):
    return [row | {"expanded_count": factor * row["count"]} for row in rows]


def subsample():
    """12 fish of stock size and 4 of quality size, of both sexes and three ages."""
    kinds = ((211, 1, "F", 7), (253, 2, "M", 5), (322, 2, "F", 3), (347, 3, "M", 1))
    return [TOW | {"length_mm": mm, "age": age, "sex": sex, "count": fish} for mm, age, sex, fish in kinds]


@pytest.fixture(scope="module")
def lakes(study_of):
    uneven = [
        TOW | {"length_mm": 251, "age": 2, "count": 10, "expanded_count": 45.5},
        TOW | {"station": 2, "length_mm": 252, "age": 3, "count": 5},
        TOW | {"station": 2, "length_mm": 333, "age": 3, "count": 5},
    ]
    perch = TOW | {"species": "Yellow Perch", "length_mm": 150, "count": 25}
    return study_of(
        catch=of("Plain", subsample())
        + of("Both", times(6.25, subsample()))
        + of("Rounded", [row | rounded(6.25 * row["count"]) for row in subsample()])
        + of("Whole row", [rounded(6.25, length_mm=211), rounded(25, length_mm=322)])
        + of("Uneven", uneven)
        + of("No lengths", [row | {"length_mm": ""} for row in uneven])
        + of("Two species", [*times(6.25, subsample()), perch]),
        passes=of("Passes", times(2.5, passes(32, 16, 8)), reach_length_m=100)
        + of("Counted passes", passes(80, 40, 20), reach_length_m=100),
        marks=of("Marks", times(2.5, census((101, 0, 101), (81, 21, 21), (61, 15, 15)))),
    )


@pytest.mark.parametrize(("lake", "reason"), [("Both", "expanded_counts"), ("Rounded", "fish_handled_inferred")])
def test_an_even_expansion_raises_the_catch_rate_and_adds_no_precision(lakes, lake, reason):
    rate = lakes.one("cpue", lake=lake, year=2021)
    assert rate["estimate"] == approx(100)
    assert reason in rate["reasons"]

    wilson = stats.binomtest(4, 16).proportion_ci(method="wilson")
    expected = [25, 100 * wilson.low, 100 * wilson.high, 16]
    assert lakes.numbers("estimate ci_low ci_high n", "psd", lake=lake, year=2021) == approx(expected, rel=1e-4)

    lengths = np.repeat([211, 253, 322, 347], [7, 5, 3, 1])
    assert lakes.numbers("estimate se n", "mean_length", lake=lake) == approx([lengths.mean(), stats.sem(lengths), 16])
    female = [10 / 16, np.sqrt(10 * 6 / 16**3), 16]
    assert lakes.numbers("estimate se n", "female", lake=lake, age=None) == approx(female)
    assert lakes.numbers("estimate se", "age_composition", lake=lake, age=2) == approx([0.5, np.sqrt(0.25 / 16)])
    of_age_2 = np.repeat([253, 322], [5, 3])
    keyed = lakes.numbers("estimate se", "length_at_age", "age_length_key", lake=lake, age=2)
    assert keyed == approx([of_age_2.mean(), stats.sem(of_age_2)])


def test_a_size_that_was_not_seen_may_have_been_outside_the_subsample(lakes):
    assert lakes.one("cpue", lake="Both", stratum="size=trophy")["ci_high"] == approx(-np.log(0.025) * 6.25)


def test_plain_counts_get_no_remark(lakes):
    assert lakes.one("psd", lake="Plain", year=2021)["reasons"] == ["size_classes"]


def test_a_whole_number_among_fractions_was_expanded_too(lakes):
    assert lakes.numbers("estimate n", "psd", lake="Whole row", year=2021) == approx([80, 5])


def test_uneven_expansions_count_as_fewer_fish(lakes):
    share = 5 / 55.5
    effective = 55.5**2 / (10 * 4.55**2 + 10)
    se = np.sqrt(share * (1 - share) / effective)
    assert lakes.numbers("estimate se n", "psd", lake="Uneven", year=2021) == approx([100 * share, 100 * se, 20])


@pytest.mark.parametrize("lake", ["Uneven", "No lengths"])
def test_ages_are_weighted_by_their_expansion(lakes, lake):
    assert lakes.one("age_composition", lake=lake, age=2)["estimate"] == approx(45.5 / 55.5)


def test_shares_and_length_frequencies_are_of_the_expanded_catch(lakes):
    assert lakes.numbers("estimate n", "catch_share", lake="Two species", species="Yellow Perch") == approx([0.2, 41])
    assert lakes.numbers("estimate n", "simpson_diversity", lake="Two species") == approx([1 - 0.2**2 - 0.8**2, 41])
    assert lakes.column("select fish from length_frequency where lake = 'Both' order by bin_mm") == [44, 31, 19, 6]


@pytest.mark.parametrize(("quantity", "method"), [("abundance", "preferred"), ("fish_per_km", "carle_strub")])
def test_removals_of_expanded_counts_are_a_caution(lakes, quantity, method):
    expanded = lakes.one(quantity, method, lake="Passes")
    counted = lakes.one(quantity, method, lake="Counted passes")
    assert (expanded["estimate"], counted["status"]) == (counted["estimate"], "ok")
    assert (expanded["status"], "expanded_passes" in expanded["reasons"]) == ("caution", True)


def test_marks_give_nothing_from_expanded_counts(lakes):
    assert lakes.one("abundance", "schnabel", lake="Marks")["reasons"] == ["expanded_captures"]
    assert lakes.value("select count(estimate) from estimates where lake = 'Marks' and quantity like '%abundance'") == 0


@pytest.mark.thorough
def test_intervals_cover_the_truth(study_of):
    """Three tows of 40 to 2,000 fish, of which 30 are measured. Lengths are normal, with 300 mm at their middle."""
    rng = np.random.default_rng(21)
    rows = []
    for lake in range(SIMULATED_LAKES):
        for station in range(3):
            factor = rng.integers(40, 2000) / 30
            lengths, fish = np.unique(rng.normal(299.5, 25, 30).round(), return_counts=True)
            tow = [rounded(factor * n, station=station + 1, length_mm=mm) for mm, n in zip(lengths, fish, strict=True)]
            rows += of(f"Lake {lake}", tow)
    study = study_of(catch=rows)
    for quantity, truth in (("mean_length", 299.5), ("psd", 50)):
        covered = [row["ci_low"] < truth < row["ci_high"] for row in study.estimates(quantity, year=2021)]
        assert len(covered) == SIMULATED_LAKES
        assert 0.89 <= np.mean(covered) < 1
