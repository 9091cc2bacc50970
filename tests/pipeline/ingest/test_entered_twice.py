"""Repeats that chance cannot explain are flagged, and fish that merely look alike are not."""

import random

import pytest

from tests.support import of, write_rows
from yearclass.database import state

pytestmark = pytest.mark.thorough

CPUE = "select estimate, status, note from estimates where quantity = 'cpue' and stratum = 'all'"


def survey(stations=4, fish=10, seed=1, step=1, weighed=True):
    rng = random.Random(seed)
    lengths = [(station, step * round(rng.gauss(300, 60) / step)) for station in range(stations) for _ in range(fish)]
    return [
        {"date": "2021-05-01", "station": station, "effort_minutes": 15, "length_mm": mm}
        | ({"weight_g": round(1.3e-5 * mm**3 * rng.uniform(0.9, 1.1))} if weighed else {})
        for station, mm in lengths
    ]


def shuffled(rows):
    return random.Random(2).sample(rows, len(rows))


def numbered(rows):
    return [row | {"fish_id": number} for number, row in enumerate(rows)]


ROWS = survey()
LONG = survey(stations=2, fish=40)
ONE_CORRECTED = [ROWS[0] | {"weight_g": ROWS[0]["weight_g"] + 5}, *ROWS[1:]]
REPEATS = {
    "a survey": (ROWS + ROWS, 40),
    "a survey, in any order": (shuffled(ROWS + ROWS), 40),
    "with new running numbers": (numbered(ROWS + ROWS), 40),
    "with one row corrected since": (ROWS + ONE_CORRECTED, 39),
    "three times": (ROWS * 3, 80),
    "without weights": (survey(weighed=False) * 2, 40),
    "tallied by 25 mm": (survey(8, step=25, weighed=False) * 2, 80),
    "one sample": (ROWS + ROWS[:10], 10),
    "a pasted block": (LONG + LONG[5:17], 12),
    "a pasted block, sorted since": (sorted(LONG + LONG[5:20], key=lambda row: row["length_mm"]), 15),
    "a sample under another station": (ROWS + [row | {"station": "9"} for row in shuffled(ROWS[:10])], 10),
}


@pytest.mark.parametrize("name", REPEATS)
def test_repeats_are_found(yc, name):
    rows, repeated = REPEATS[name]
    yc.analyse(rows)
    assert yc.value("select count(*) from repeated_rows") == repeated
    _, status, note = yc.cells(CPUE)
    assert status == "caution" and "entered twice" in note


def test_tallied_fish_that_look_alike_are_left_alone(yc):
    rng = random.Random(5)
    rows = [
        row | {"lake": f"Lake {seed}"}
        for seed in range(60)
        for row in survey(6, rng.choice([2, 5, 12, 80]), seed, rng.choice([1, 5, 10, 25]), weighed=seed % 3 == 0)
    ]
    yc.analyse(sorted(rows, key=lambda row: (row["lake"], row["station"], row["length_mm"])))
    assert yc.value("select count(*) from repeated_rows") == 0


def test_one_step_counts_them_once_and_outlives_a_reload(yc):
    stderr = yc("load", write_rows("a.csv", ROWS + ROWS, lake="Blue", species="LMB")).err
    assert "count-once" in stderr and "row 42" in stderr
    yc("count-once")
    yc("load", write_rows("a.csv", shuffled(ROWS + ROWS), lake="Blue", species="LMB"))
    yc("estimate")
    assert yc.cells(CPUE)[:2] == [40, "ok"]
    assert yc.cells("select count(*), (select count(*) from data_flags) from catch") == [80, 0]
    yc("count-once", "--undo")
    yc("estimate")
    assert yc.cells(CPUE)[:2] == [80, "caution"]


def test_a_copied_sample_in_another_file_loses_its_effort_too(yc):
    yc("load", write_rows("a.csv", ROWS, lake="Blue", species="LMB"))
    yc("load", write_rows("b.csv", [row | {"date": "2021-05-02"} for row in ROWS[:10]], lake="Blue", species="LMB"))
    yc("count-once", "--lake", "blue", "--year", 2021)
    yc("estimate")
    assert (yc.one("cpue")["estimate"], yc.one("cpue")["n"]) == (40, 4)


def test_repeats_can_be_accepted_as_different_fish(yc):
    yc("load", write_rows("a.csv", ROWS + ROWS, lake="Blue", species="LMB"))
    yc("accept", "a.csv", 42, "--reason", "half the catch was measured, and entered for both halves")
    yc("estimate")
    assert yc.cells(CPUE) == [80, "ok", None]


def test_an_age_sample_entered_twice(yc):
    ages = [
        {"year": 2021, "age": age, "length_mm": 100 + 60 * age + 7 * n} for age in range(1, 6) for n in range(12 // age)
    ]
    yc.analyse(ages * 2)
    assert "entered twice" in yc.one("survival", "robson_chapman")["note"]
    yc("count-once")
    yc("estimate")
    assert yc.one("survival", "robson_chapman")["n"] == len(ages)


def test_oklahomas_doubled_surveys_are_caught(oklahoma):
    """The first seven agree in every cell. HUGO's copy differs in its temperature; the rest are blocks and samples."""
    whole = {"FTGIB 2013", "GREENL 2019", "MURRAY 2018", "ROLAND 2013", "ROLAND 2019", "TAFT 2019", "GRAND 2023"}
    parts = {"HUGO 2023", "CANTON 2020", "GREENL 2014", "ELMER 2015", "LUGERT 2016"}
    noted = "select distinct lake || ' ' || year from estimates where note like '%entered twice%' and quantity = "
    assert set(oklahoma.column(noted + "'cpue'")) == whole | parts
    assert "EUCHA 2015" in oklahoma.column(noted + "'linf'")


def test_a_large_study_is_checked_a_batch_of_lakes_at_a_time(yc, monkeypatch):
    monkeypatch.setattr(state, "_BATCH_ROWS", 1)
    giant = ROWS[0] | {"length_mm": 2500, "weight_g": ""}
    yc("load", write_rows("a.csv", of("A", ROWS * 2) + of("B", [*ROWS, giant]) + of("C", ROWS * 3)))
    assert yc.column("select count(*) from repeated_rows group by lake order by lake") == [40, 80]
    assert yc.column("select concat(lake, ' ', field) from data_flags order by all") == [
        "A species",
        "B length_mm",
        "C species",
    ]
