"""Creel designs, worked by hand. June 2024 has 20 weekdays, four of them Fridays, and 10 weekend days."""

import pytest
from pytest import approx

from tests.support import BASS, write, write_rows

WEEKDAYS, FRIDAYS, WEEKEND = (4, 12, 20), (7, 21), (1, 9, 15)


def analyse(yc, counts, interviews=(), settings=()):
    write("study.toml", "[[creel]]", "start = 2024-06-01", "end = 2024-06-30", "day_hours = 10", *settings)
    for name, rows in {"counts.csv": counts, "interviews.csv": interviews}.items():
        if rows:
            write_rows(name, rows, lake="Blue")
    yc("load", ".")
    yc("estimate")
    return yc.one("angler_effort")


def on(days, *rows):
    return [{"date": f"2024-06-{day:02}"} | row for day in days for row in rows]


DAYS = WEEKDAYS + WEEKEND

IN_BOATS = {"hours": 4, "anglers": 3, "boats": 1, "species": "WAE", "harvested": 6}

ON_THE_BANK = {"hours": 2, "anglers": 1, "boats": 0, "species": "WAE", "harvested": 0}


@pytest.mark.thorough
@pytest.mark.parametrize(
    ("counts", "settings"),
    [
        ([{"anglers": 4, "boats": 5}], []),
        ([{"Shore anglers": 4, "boats": 5}], []),
        ([{"angler_type": "bank", "anglers": 4}, {"angler_type": "boat", "boats": 5}], []),
        ([{"angler_type": "bank", "anglers": 4}, {"angler_type": "boat", "anglers": 15}], []),
    ],
)
def test_bank_anglers_and_boats_add_up_each_with_its_own_rate(yc, counts, settings):
    found = analyse(yc, on(DAYS, *counts), on(DAYS, IN_BOATS, ON_THE_BANK), settings)
    assert found["estimate"] == approx(300 * (4 + 5 * 3))
    assert yc.one("harvest")["estimate"] == approx(300 * 15 * 0.5)


@pytest.mark.thorough
def test_boats_beside_more_anglers_are_a_caution_until_a_setting_says(yc):
    counts, interviews = on(DAYS, {"anglers": 20, "boats": 5}), on(DAYS, IN_BOATS)
    assert "add_boats" in analyse(yc, counts, interviews)["note"]
    assert analyse(yc, counts, interviews, ["add_boats = true"])["estimate"] == approx(300 * 35)
    assert "add_boats" not in analyse(yc, counts, interviews, ["add_boats = false"])["note"]


@pytest.mark.thorough
def test_fridays_as_weekend_days_by_the_file_or_by_a_setting(yc):
    quiet, busy = on(WEEKDAYS, {"anglers": 10}), on(FRIDAYS + WEEKEND, {"anglers": 40})
    typed = [row | {"Day type": "WD"} for row in quiet] + [row | {"Day type": "WE"} for row in busy]
    assert analyse(yc, typed)["estimate"] == approx(16 * 100 + 14 * 400)
    assert analyse(yc, quiet + busy, settings=['weekend = ["Fri", "Sat", "Sun"]'])["estimate"] == approx(7200)


@pytest.mark.thorough
def test_a_holiday_in_the_file_is_that_day_alone(yc):
    counts = on(WEEKDAYS, {"anglers": 10, "day_type": "weekday"}) + on(
        (*WEEKEND, 17), {"anglers": 40, "day_type": "holiday"}
    )
    assert analyse(yc, counts)["estimate"] == approx(19 * 100 + 11 * 400)


def test_closed_days_have_no_effort(yc):
    assert analyse(yc, on(DAYS, {"anglers": 10}), settings=['closed = ["Monday", 2024-06-30]'])["estimate"] == approx(
        2500
    )


MORNINGS, EVENINGS = (4, 1), (12, 20, 9, 15)


@pytest.mark.parametrize("in_file", [True, False])
def test_shifts_with_unequal_chances(yc, in_file):
    """A morning gives 5 × 4 / 0.25 = 80 hours for its day, and an evening 15 × 6 / 0.75 = 120."""
    am = {"shift": "AM", "anglers": 5} | ({"shift_hours": 4, "probability": 0.25} if in_file else {})
    pm = {"shift": "PM", "anglers": 15} | ({"shift_hours": 6, "probability": 0.75} if in_file else {})
    shifts = ["shifts = { am = { hours = 4, probability = 0.25 }, pm = { hours = 6, probability = 0.75 } }"]
    found = analyse(yc, on(MORNINGS, am) + on(EVENINGS, pm), settings=() if in_file else shifts)
    assert found["estimate"] == approx(30 * (80 + 2 * 120) / 3)


def test_one_section_is_drawn_for_each_day(yc):
    north = {"section": "N", "anglers": 2, "probability": 0.2}
    south = {"section": "S", "anglers": 12, "probability": 0.8}
    assert analyse(yc, on(MORNINGS, north) + on(EVENINGS, south))["estimate"] == approx(30 * (100 + 2 * 150) / 3)


def test_a_bus_route_of_car_minutes(yc):
    """10 hours × (90 / 60 + 15 / 30) cars × 2 anglers a car (Pollock, Jones and Brown 1994)."""
    waits = [("Ramp", 60, 60), ("Ramp", 60, 30), ("Dam", 30, 15), ("Park", 20, None)]
    counts = [dict(zip(("access point", "wait_minutes", "car_minutes"), one, strict=True)) for one in waits]
    interviews = on(DAYS, {"hours": 3, "anglers": 2, "cars": 1})
    assert analyse(yc, on(DAYS, *counts), interviews)["estimate"] == approx(30 * 10 * 2 * 2)


def test_a_bus_route_of_finished_trips(yc):
    """A party of 6 angler-hours in a wait of half an hour stands for 10 / 0.5 such parties."""
    waits = on(DAYS, {"section": "Ramp", "wait_minutes": 30}, {"section": "Dam", "wait_minutes": 60})
    interviews = on(DAYS, {"section": "Ramp", "hours": 3, "anglers": 2, "species": "WAE", "harvested": 3})
    assert analyse(yc, waits, interviews)["estimate"] == approx(30 * 120)
    assert yc.one("harvest")["estimate"] == approx(30 * 60)


def test_index_counts_unfinished_trips_holidays_and_targets(yc):
    write(
        "study.toml", "[[creel]]", "start = 2021-05-28", "end = 2021-06-01", "day_hours = 10", "holidays = [2021-05-31]"
    )
    days = {"05-28": 2, "06-01": 2, "05-29": 8, "05-31": 8}
    yc(
        "load",
        write_rows("counts.csv", [{"date": f"2021-{day}", "trailers": n} for day, n in days.items()], lake="Blue"),
    )
    trips = [(1, 2, BASS), (4, 0, "Walleye"), (0.2, 3, BASS)]
    yc.analyse(
        [{"hours": hours, "caught": n, "target_species": target} for hours, n, target in trips],
        date="2021-05-28",
        anglers=2,
        trailers=1,
        trip_complete="no",
    )
    assert yc.one("angler_effort")["estimate"] == approx(2 * 10 * (2 * 2 + 3 * 8))
    assert yc.one("catch_rate", "mean_of_ratios")["estimate"] == approx(0.5)
    assert yc.one("share_seeking", species=BASS)["estimate"] == approx(2 / 3)
    assert not yc.estimates("harvest")


def test_each_section_has_its_own_catch_rate(yc):
    write("study.toml", "[[creel]]", "start = 2021-05-03", "end = 2021-05-04", "day_hours = 10")
    days, sections = ("2021-05-03", "2021-05-04"), {"dam": (40, 1), "upper": (5, 10)}
    yc(
        "load",
        write_rows(
            "counts.csv",
            [{"date": day, "section": name, "anglers": n} for day in days for name, (n, _) in sections.items()],
            lake="Blue",
        ),
    )
    yc.analyse(
        [{"date": day, "section": name, "harvested": fish} for day in days for name, (_, fish) in sections.items()],
        hours=10,
        anglers=1,
    )
    assert (yc.one("harvest")["estimate"], yc.one("harvest_rate")["estimate"]) == approx((2 * (40 + 50), 90 / 450))


@pytest.mark.thorough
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
