"""The mean weight at each age."""

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from tests.support import of, write_rows

MAY = {"date": "2021-05-01", "station": 1, "effort_minutes": 30}
READ = {"date": "2021-05-01", "structure": "otolith"}
GRAMS = [190, 205, 230, 215]
SIMULATED_LAKES = 60


def both(age, length_mm, weights):
    fish = {"date": "2021-05-01", "age": age}
    return [fish | {"length_mm": length_mm + at, "weight_g": grams} for at, grams in enumerate(weights)]


@pytest.fixture(scope="module")
def lakes(study_of):
    sizes = ((253, 190, 15), (254, 210, 15), (303, 390, 5), (304, 410, 5))
    catch = [MAY | {"length_mm": mm, "weight_g": grams, "count": fish} for mm, grams, fish in sizes]
    readings = [READ | {"length_mm": mm, "age": age} for mm, age in ((251, 2), (252, 2), (301, 2), (302, 3))]
    numbered = [MAY | {"fish_id": at, "length_mm": 251 + at, "weight_g": grams} for at, grams in enumerate(GRAMS)]
    small = [MAY | {"length_mm": 236, "weight_g": 160, "count": 12}]
    batch = {"date": "2021-05-01", "age": 2, "count": 20, "weight_g": 4200}
    return study_of(
        spring=of("Weighed", both(2, 251, GRAMS)) + of("Partly", both(2, 251, GRAMS) + both(2, 181, ["", ""])),
        catch=of("Keyed", catch) + of("Cut off", catch + small) + of("Counted", [*catch, MAY | {"count": 10}]),
        autumn=of("Batch", [*both(2, 251, GRAMS), batch])
        + of("One weighed", both(2, 251, [190]) + both(2, 181, [""] * 4)),
        numbered=of("Numbered", numbered),
        readings=[row for lake in ("Keyed", "Unweighed", "Cut off", "Counted") for row in of(lake, readings)],
        numbered_readings=of("Numbered", [READ | {"fish_id": at, "length_mm": 251 + at, "age": 2} for at in range(4)]),
    )


@pytest.mark.parametrize("lake", ["Weighed", "Numbered"])
def test_aged_fish_that_were_weighed_give_their_mean(lakes, lake):
    row = lakes.one("weight_at_age", lake=lake)
    interval = stats.t.interval(0.95, 3, 210, stats.sem(GRAMS))
    assert (row["estimate"], row["ci_low"], row["ci_high"]) == approx((210, *interval))
    assert (row["age"], row["method"], row["unit"], row["status"]) == (2, "observed", "g", "ok")


def test_the_key_lends_the_catchs_weights_and_weighs_by_its_numbers(lakes):
    """Age 2 has all 30 fish of 200 g, and half of the 10 of 400 g."""
    rows = lakes.rows("select age, method, weight_at_age from weights_at_age where lake = 'Keyed'")
    assert [tuple(row.values()) for row in rows] == [
        (2, "age_length_key", approx((30 * 200 + 5 * 400) / 35)),
        (3, "age_length_key", approx(400)),
    ]
    assert "3 of the aged fish had no weight" in lakes.one("weight_at_age", lake="Keyed", age=2)["note"]


def test_small_fish_left_unweighed_are_a_caution_and_no_weights_give_no_row(lakes):
    assert lakes.numbers("status reasons", "weight_at_age", lake="Partly") == ["caution", ["few_weighed"]]
    assert not lakes.estimates("weight_at_age", lake="Unweighed")


@pytest.mark.parametrize(
    ("lake", "reason"),
    [("Cut off", "small_fish_not_aged"), ("Counted", "few_measured"), ("Batch", "weighed_without_length")],
)
def test_an_age_whose_small_fish_may_be_missed_or_whose_weights_are_unchecked_is_a_caution(lakes, lake, reason):
    row = lakes.one("weight_at_age", lake=lake, age=2)
    assert row["status"] == "caution" and reason in row["reasons"]
    assert not any(reason in row["reasons"] for row in lakes.estimates("weight_at_age", lake=lake, age=3))


def test_the_report_marks_a_weight_that_is_of_one_fish_among_several(lakes, tmp_path):
    lakes("report", "--lake", "One weighed", "--out", tmp_path)
    page = next(tmp_path.glob("report-one-*.html")).read_text(encoding="utf-8")
    assert ">2*<" in page and "the fish weighed were a random part" in page


def test_the_error_of_a_borrowed_weight_counts(yc):
    """All aged fish are of one bin, so the only error is that of the mean of its four weights."""
    catch = [MAY | {"length_mm": 251 + at, "weight_g": grams} for at, grams in enumerate(GRAMS)]
    yc("load", write_rows("ages.csv", of("Blue", [READ | {"length_mm": mm, "age": 2} for mm in (256, 257, 258)])))
    yc.analyse(catch)
    assert yc.numbers("estimate se", "weight_at_age") == approx([210, stats.sem(GRAMS)])


def test_intervals_hold_the_true_mean_of_simulated_lakes(study_of):
    """400 fish are weighed, and three from each centimetre are aged. L is lognormal, so E(L³) is known."""
    rng = np.random.default_rng(1)
    median_mm = 500 * (1 - np.exp(-0.35 * np.arange(8)))
    true_g = 1.3e-5 * median_mm**3 * np.exp(4.5 * 0.08**2 + 0.1**2 / 2)
    catch, readings = [], []
    for lake in range(SIMULATED_LAKES):
        age = np.minimum(rng.geometric(0.4, 400), 7)
        length = (median_mm[age] * rng.lognormal(0, 0.08, 400)).round()
        weight = (1.3e-5 * length**3 * rng.lognormal(0, 0.1, 400)).round(1)
        catch += of(f"L{lake}", [MAY | {"length_mm": mm, "weight_g": g} for mm, g in zip(length, weight, strict=True)])
        read = [at for group in np.unique(length // 10) for at in np.flatnonzero(length // 10 == group)[:3]]
        readings += of(f"L{lake}", [READ | {"length_mm": length[at], "age": age[at]} for at in read])
    rows = study_of(catch=catch, readings=readings).rows("from weights_at_age where age <= 4 and status = 'ok'")
    held = [row["weight_at_age_low"] < true_g[row["age"]] < row["weight_at_age_high"] for row in rows]
    assert len(rows) > 3.9 * SIMULATED_LAKES and np.mean(held) > 0.91  # 95%, less three standard errors
    assert np.mean([row["weight_at_age"] / true_g[row["age"]] for row in rows]) == approx(1, abs=0.015)


def test_the_report_has_it_beside_the_length_at_age(lakes, tmp_path):
    lakes("report", "--lake", "Weighed", "--units", "us", "--out", tmp_path)
    page = next(tmp_path.glob("report-weighed-*.html")).read_text(encoding="utf-8")
    assert "Mean weight (lb)" in page and "0.46" in page and "0.40 to 0.52" in page
