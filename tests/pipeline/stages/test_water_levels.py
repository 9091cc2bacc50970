"""Gauge records with gaps and slips in them."""

from datetime import date, timedelta

import pytest
from pytest import approx

from tests.support import write, write_rows


@pytest.mark.thorough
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


def gauge(last=date(2021, 7, 1)):
    """It rises 2 mm a day: 0.452 m from 1 October to 15 May."""
    days = [date(2019, 9, 1) + timedelta(n) for n in range((last - date(2019, 9, 1)).days)]
    return [{"lake": "Blue", "date": day, "elevation_m": 100 + 0.002 * n} for n, day in enumerate(days)]


def misdated(rows):
    return [row | {"date": date(2021, 5, 15)} if row["date"] == date(2020, 5, 15) else row for row in rows]


def rise(yc, rows):
    yc("load", write_rows("levels.csv", rows))
    yc("estimate")
    return yc.one("water_level_rise", year=2021)


@pytest.mark.thorough
def test_a_misdated_row_is_flagged_and_left_out(yc):
    found = rise(yc, misdated(gauge()))
    assert (found["estimate"], found["status"]) == (approx(0.452), "ok")
    assert "dated 2021-05-15" in yc.value("select reason from data_flags")


@pytest.mark.thorough
@pytest.mark.parametrize("how", ["beside the true row", "in its place", "after the record's end"])
def test_a_misdated_row_that_was_sorted_into_place_is_a_caution(yc, how):
    rows = gauge(date(2021, 3, 1) if how == "after the record's end" else date(2021, 7, 1))
    rows = [row for row in rows if how != "in its place" or row["date"] != date(2021, 5, 15)]
    found = rise(yc, sorted(misdated(rows), key=lambda row: row["date"]))
    assert found["status"] == "caution" and "2021-05-15" in found["note"]


@pytest.mark.thorough
def test_own_species_and_spawning_dates(yc):
    write(
        "study.toml",
        "[species.Zander]",
        'aliases = ["ZAN"]',
        "ws_intercept = -5",
        "ws_slope = 3",
        "[[water_levels]]",
        "spawning_month = 4",
        'rise_from = "04-01"',
        'rise_to = "04-30"',
    )
    yc(
        "load",
        write(
            "gauge.csv", "lake,date,elevation_m", *(f"Blue,2021-04-{day:02},{100 + day / 10}" for day in range(1, 31))
        ),
    )
    yc.analyse([{"length_mm": 400, "weight_g": 576}], species="zan", date="2021-05-01")
    assert yc.one("relative_weight", species="Zander")["estimate"] == approx(90)
    assert [yc.one(name)["estimate"] for name in ("spawning_level", "water_level_rise")] == approx([101.55, 2.9])
