"""Data that have defeated other tools' estimators, and the right answer to each."""

from datetime import date, timedelta

import numpy as np
import pytest
from pytest import approx

import yearclass
from tests.support import BASS, census, passes, write, write_rows


def test_passes_that_do_not_decline_give_the_catch_as_a_minimum(yc):
    yc.analyse(passes(60, 45, 130))
    for method in ("zippin", "carle_strub", "leslie", "delury"):
        row = yc.one("abundance", method)
        assert (row["status"], row["estimate"]) == ("not_estimable", None)
        assert "decline" in row["note"] and "235" in row["note"]


def test_all_passes_zero_get_a_reason_and_a_last_zero_an_estimate(yc):
    yc.analyse(passes(0, 0, 0))
    assert "No fish" in yc.one("abundance", "zippin")["note"]
    yc.analyse(passes(5, 2, 0))
    assert [yc.one("abundance", method)["estimate"] for method in ("zippin", "carle_strub")] == [7, 7]


@pytest.mark.parametrize(("recaptured", "status"), [(0, "not_estimable"), (1, "caution"), (3, "caution"), (12, "ok")])
def test_few_recaptures(yc, recaptured, status):
    yc.analyse(census((50, 0, 50), (40, recaptured, 40)))
    assert yc.one("abundance", "chapman")["status"] == status


def test_no_abundance_interval_falls_below_the_fish_seen():
    rng = np.random.default_rng(1)
    for _ in range(150):
        marked, caught = rng.integers(1, 30, 2)
        recaptured, catches = rng.integers(0, min(marked, caught) + 1), rng.integers(0, 30, rng.integers(3, 6))
        again = rng.binomial(np.minimum(catches, catches[0]), 0.3) * (np.arange(len(catches)) > 0)
        for found, seen in (
            (yearclass.chapman(marked, caught, recaptured), marked + caught - recaptured),
            (yearclass.schnabel(catches, again), (catches - again).sum()),
            (yearclass.removal(catches), catches.sum()),
            (yearclass.depletion(catches, np.ones(len(catches))), catches.sum()),
        ):
            for value, low, high in (
                found.filter(quantity="abundance").drop_nulls("estimate").select("estimate", "ci_low", "ci_high").rows()
            ):
                assert seen <= low <= value <= (high or np.inf)


def test_marks_at_large_are_the_marked_less_the_removed(yc):
    yc.analyse(census((100, 0, 60), (50, 10, 0), (40, 8, 8)))
    assert yc.one("abundance", "schnabel")["estimate"] == approx((50 * 60 + 40 * 50) / 18)


def tagged(day, tags, **more):
    return [{"date": f"2021-05-{day:02}", "station": 1, "tag_id": tag} | more for tag in tags]


def test_a_fish_caught_twice_on_one_occasion_is_one_capture(yc):
    yc.analyse(tagged(1, [*range(20), 0]) + tagged(2, [*range(10, 30), 10]))
    assert yc.one("abundance", "petersen")["estimate"] == approx(20 * 20 / 10)


def test_a_lost_tag_is_still_a_recapture_and_a_retagged_fish_one_fish(yc):
    second = (
        tagged(2, range(12, 27))
        + tagged(2, [""], recapture="yes")
        + tagged(2, ["new"], recapture="yes")
        + tagged(2, [0], second_tag_id="spare")
    )
    yc.analyse(tagged(1, range(20)) + second + tagged(3, ["new", "spare", 40, 41]))
    assert yc.one("abundance", "schnabel")["estimate"] == approx((18 * 20 + 4 * 27) / (11 + 2))
    assert yc.one("tag_loss", "clips")["estimate"] == approx(2 / 13)


def test_last_years_tags_are_not_this_years_marks(yc):
    yc.analyse(
        [row | {"date": "2020-05-01"} for row in tagged(1, range(100))]
        + tagged(1, range(90, 110))
        + tagged(2, range(80, 100))
    )
    assert yc.one("abundance", "petersen", year=2021)["estimate"] == approx(20 * 20 / 10)


def test_empty_samples_batches_and_unmeasured_fish(yc):
    rows = [(1, BASS, 40, 250), (1, BASS, 2, ""), (2, "Bluegill", 3, 100), (3, "", 0, ""), (4, "no fish", "", "")]
    yc.analyse(
        [dict(zip(("station", "species", "count", "length_mm"), row, strict=True)) for row in rows],
        date="2021-05-01",
        effort_minutes=30,
    )
    rates = {
        row["stratum"]: row["cpue"]
        for row in yc.rows(f"select * from catch_rates where species = '{BASS}' and cpue > 0")
    }
    assert rates == {"all": 21, "size=stock": 20, "size=unmeasured": 1}
    assert yc.one("cpue", species=BASS, stratum="size=trophy")["estimate"] == 0
    assert yc.value("select fish from length_frequency where bin_mm = 250") == 40
    psd = yc.one("psd", species=BASS)
    assert (psd["estimate"], psd["n"]) == (0, 40) and "2 without" in psd["note"]


def test_no_stock_size_fish_give_no_psd(yc):
    yc.analyse([{"length_mm": 150}], date="2021-05-01")
    assert yc.one("psd")["status"] == "not_estimable"


def test_a_length_on_a_bin_edge_is_in_the_upper_bin(yc):
    write("study.toml", f'[species."{BASS}"]', "sizes_mm = [203.2, 304.8]")
    yc.analyse([{"TL (in)": inches} for inches in (8, 12, "11.99", "38cm")], date="2021-05-01")
    assert (yc.one("psd")["estimate"], yc.one("psd")["n"]) == (50, 4)
    assert yc.value("select max(bin_mm) from length_frequency") == 380


def test_rates_are_refused_by_robson_chapman(yc):
    with pytest.raises(yearclass.UsageError, match="whole counts"):
        yearclass.survival([12.5, 6.1, 2.9])
    assert "a rate" in yc("load", write("ages.csv", "lake,species,year,age,catch", "Blue,LMB,2021,1,12.5"), code=1).err


def test_a_missing_age_is_zero_and_single_old_fish_leave_the_regression(yc):
    catch = {1: 200, 2: 90, 4: 20, 5: 9, 11: 1}
    yc.analyse([{"age": age, "catch": n} for age, n in catch.items()], year=2021)
    coded = sum((age - 1) * n for age, n in catch.items())
    assert yc.one("survival", "robson_chapman")["estimate"] == approx(coded / (320 + coded - 1))
    slope = np.polyfit([1, 2, 4, 5], np.log([200, 90, 20, 9]), 1)[0]
    assert yc.one("total_mortality", "catch_curve")["estimate"] == approx(-slope)
    steep = yearclass.survival([300, 20, 1, 1, 1, 1, 1, 1, 1]).filter(
        method="catch_curve_weighted", quantity="total_mortality"
    )
    assert 0.5 < steep["estimate"][0] < 3 and steep["se"][0] > 0  # the oldest fitted ln catch is negative


def test_a_rising_catch_curve_is_not_ok():
    assert "ok" not in yearclass.survival([100, 20, 40, 70, 95])["status"]


def test_the_key_weighs_by_the_catch_and_precision_follows_the_aged(yc):
    aged = [{"length_mm": length, "age": age} for length, age in ((155, 1), (255, 2), (355, 3)) for _ in range(20)]
    yc("load", write_rows("ages.csv", aged, lake="Blue", species=BASS, year=2021))
    catch = {155: 600, 255: 250, 265: 50, 355: 100, 60: 500, "": 7}
    yc.analyse([{"length_mm": length, "count": n} for length, n in catch.items()], date="2021-05-01")
    assert [row["estimate"] for row in yc.estimates("age_composition")] == approx([0.6, 0.3, 0.1])
    row = yc.one("survival", "robson_chapman")
    assert (row["n"], row["estimate"]) == (60, approx(30 / 89))
    assert all(words in row["note"] for words in ("50 of 1000", "500 well below", "7 without a length"))


@pytest.mark.parametrize("ages", [range(1, 6), range(1, 3)])
def test_straight_growth_or_two_ages_give_no_linf(yc, ages):
    yc.analyse(
        [{"age": age, "length_mm": 50 + 80 * age + error} for age in ages for error in (-9, -3, 0, 4, 8)], year=2021
    )
    assert {row["status"] for row in yc.estimates("linf")} == {"not_estimable"}


def test_a_poor_body_scale_fit_is_a_caution_that_a_standard_intercept_lifts(yc):
    fish = [
        {"length_mm": length, "radius": radius, "annulus_1": radius / 2}
        for length, radius in zip((300, 260, 340, 280, 330, 310), (4, 4.4, 4.6, 4.2, 4.3, 5), strict=True)
    ]
    yc.analyse(fish, year=2021, age=1)
    assert yc.one("length_at_age", "fraser_lee", year=2021)["status"] == "caution"
    yc("load", write("study.toml", "[[stocks]]", "scale_intercept_mm = 20"))
    yc("estimate")
    row = yc.one("length_at_age", "fraser_lee", year=2021)
    assert (row["status"], row["estimate"]) == ("ok", approx(20 + (1820 / 6 - 20) / 2))


def test_party_hours_day_lengths_and_a_day_without_interviews(yc):
    write("study.toml", "[[creel]]", "start = 2021-05-03", "end = 2021-05-06")
    yc(
        "load",
        write_rows(
            "counts.csv",
            [
                {"date": f"2021-05-0{day}", "anglers": n, "day_hours": hours}
                for day, n, hours in ((3, 10, 10), (4, 20, 14))
            ],
            lake="Blue",
        ),
    )
    party = {"date": "2021-05-03", "interview_id": 1, "hours": 4, "anglers": 3}
    yc.analyse([party | {"harvested": 6}, party | {"species": "Bluegill", "harvested": 1}])
    assert yc.one("harvest_rate", species=BASS)["estimate"] == approx(6 / 12)
    assert yc.one("angler_effort")["estimate"] == approx((100 + 280) / 2 * 4)
    harvest = yc.one("harvest", species=BASS)
    assert (harvest["estimate"], harvest["status"]) == (approx(380), "caution")
    assert "no interviews" in harvest["note"]


@pytest.mark.parametrize(
    ("missing", "may", "rise"),
    [(range(0), True, True), (range(14, 17), True, True), (range(1, 17), False, False), (range(17, 32), False, True)],
)
def test_short_gaps_in_a_gauge_record_are_interpolated(yc, missing, may, rise):
    days = [date(2020, 9, 1) + timedelta(n) for n in range(320)]
    kept = [
        (n, day)
        for n, day in enumerate(days)
        if day != date(2020, 10, 1) and not (day.month == 5 and day.day in missing)
    ]
    yc("load", write("gauge.csv", "lake,date,elevation_m", *(f"Blue,{day},{280 + n / 100}" for n, day in kept)))
    yc("estimate")
    assert yc.one("spawning_level", year=2021)["estimate"] == (approx(280 + 2.57) if may else None)
    found = yc.one("water_level_rise", year=2021)
    assert found["estimate"] == (approx(2.26) if rise else None)
    assert "interpolated" in found["note"]
