"""What is said of an age sample, how its readers agree, and Z over several years. Each lake tells of one thing."""

import numpy as np
import pytest
from pytest import approx

from tests.support import of, tagged

AGED = [{"age": age, "length_mm": 105 + 100 * age + off, "count": 40 // 2**age} for age in (1, 2, 3) for off in (-2, 2)]
READINGS = [(2, 2)] * 6 + [(2, 3)] * 3 + [(4, 3)]
YEARS = {2019: {1: 50, 2: 60, 3: 20, 4: 10, 5: 5}, 2020: {1: 300, 2: 400, 3: 200, 4: 80, 5: 20}}


def measured(*more):
    catch = [{"length_mm": 205, "count": 400}, {"length_mm": 305, "count": 200}, {"length_mm": 405, "count": 100}]
    return catch + [{"length_mm": mm, "count": fish} for mm, fish in more]


@pytest.fixture(scope="module")
def lakes(study_of):
    day = {"date": "2021-04-01"}
    readings = [
        {"fish_id": fish, "length_mm": 300 + fish, "reader": reader, "age": age}
        for fish, ages in enumerate(READINGS, 1)
        for reader, age in zip("AB", ages, strict=True)
    ]
    counted = [{"year": year, "age": age, "catch": fish} for year, ages in YEARS.items() for age, fish in ages.items()]
    large = tagged("2021-03-20", range(200), length_mm=405)
    flat = [
        {"length_mm": 200 + 10 * n, "weight_g": 3e-2 * (200 + 10 * n) ** 1.5 * (1 + n % 2 / 100)} for n in range(20)
    ]
    return study_of(
        scales=[row for lake in ("Near", "Far", "Alone", "Listed", "All tagged") for row in of(lake, AGED, **day)],
        catch=of("Near", measured((315, 100), (150, 30), ("", 7)), **day) + of("Far", measured((385, 300)), **day),
        tags=of("Listed", large) + of("All tagged", large + tagged("2021-03-20", range(200, 300), length_mm=205)),
        surveys=of("Listed", measured(), **day) + of("All tagged", measured(), **day),
        readers=of("Read", readings, **day),
        ages=of("Years", counted, species="Walleye"),
        weights=of("Flat", flat, species="Unknown fish", **day),
    )


def test_a_bin_without_aged_fish_takes_the_nearest_and_the_note_counts_what_is_left_out(lakes):
    share, status, note = lakes.numbers("estimate status note", "age_composition", lake="Near", age=2)
    assert (share, status) == (approx(300 / 800), "ok")
    assert "100 of 800 fish" in note and "30 well below" in note and "7 without a length" in note
    assert lakes.numbers("estimate status", "age_composition", lake="Far", age=3) == [approx(0.4), "caution"]


def test_without_a_catch_the_aged_fish_are_the_sample(lakes):
    share, se = lakes.numbers("estimate se", "age_composition", "observed", lake="Alone", age=1)
    assert (share, se) == approx((4 / 7, np.sqrt(4 / 7 * 3 / 7 / 70)))
    assert "taken as a random sample" in lakes.one("survival", "robson_chapman", lake="Alone")["note"]


def test_two_readers_agreement_and_error(lakes):
    pair = {"stratum": "readers=A and B"}
    off = np.mean([abs(one - other) / (one + other) for one, other in READINGS])
    assert lakes.one("reader_agreement", **pair)["estimate"] == approx(0.6)
    assert [lakes.one("reader_error", name, **pair)["estimate"] for name in ("ape", "acv")] == approx(
        [100 * off, 100 * off * 2**0.5]
    )
    assert lakes.one("reader_bias_chi_square", "mcnemar", **pair)["estimate"] == approx((3 - 1) ** 2 / 4)


def test_the_pooled_z_weighs_each_year_by_its_fish_up_to_a_hundred(lakes):
    """From age 3, the years have 35 and 300 fish, whose coded ages average 20 / 35 and 120 / 300."""
    mean_age = np.average([20 / 35, 120 / 300], weights=[35 / 1.35, 300 / 4])
    row = lakes.one("total_mortality", "pooled", lake="Years")
    sums = {line["item"]: line["value"] for line in lakes.json("explain", row["estimate_id"])}
    assert float(sums["own_z"]) == approx(np.log(1 + 1 / mean_age), 1e-5) and row["n"] == 335
    assert 0.6 < row["estimate"] < float(sums["own_z"]) and "Ages 3 and older" in row["note"]


def test_weight_that_hardly_rises_with_length_is_a_caution(lakes):
    slope, note = lakes.numbers("estimate note", "lw_b", lake="Flat")
    assert slope == approx(1.5, 0.01) and "An unlikely slope" in note


def test_a_list_of_tagged_fish_is_no_sample_of_sizes_or_ages(lakes):
    for lake, psd, oldest in (("Listed", 300 / 700, 100 / 700), ("All tagged", 500 / 1000, 300 / 1000)):
        assert lakes.one("psd", lake=lake, year=2021)["estimate"] == approx(100 * psd)
        assert lakes.one("age_composition", lake=lake, age=3)["estimate"] == approx(oldest)
    assert "A list of 200 tagged fish" in lakes.one("psd", lake="Listed", year=2021)["note"]
