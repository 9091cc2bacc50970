"""A reading is tested against the cells that it left unused. The headers here are in no list of names."""

import numpy as np
import pytest

from tests.support import FISH, answer, open_questions, write, write_rows

pytestmark = pytest.mark.thorough


def fish(count=40):
    """Simulated bass of known age."""
    rng = np.random.default_rng(3)
    ages = rng.integers(1, 9, count)
    lengths = (550 * (1 - np.exp(-0.3 * ages)) * rng.lognormal(0, 0.08, count)).round()
    grams = (1.3e-5 * lengths**3 * rng.lognormal(0, 0.1, count)).round()
    return list(zip(ages, lengths, grams, strict=True))


def load(yc, rows, **constant):
    said = yc("load", write_rows("a.csv", rows, **{"lake": "Blue", "date": "2021-05-17", "species": "LMB"} | constant))
    return said.err


def test_a_column_that_splits_lakes_of_one_name_cautions_only_those(yc):
    names = ["Long", "Long", *(f"Lake {letter}" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ")]
    rows = [
        {"lake": name, "Kennung": f"K{number}", "date": f"{year}-05-17", "TL": 300 + size}
        for number, name in enumerate(names)
        for year in (2020, 2021)
        for size in (number, 60 + number)
    ]
    assert "27 lakes" in load(yc, rows)
    yc("estimate")
    assert yc.column("select distinct lake from estimates where list_contains(reasons, 'open_question')") == ["Long"]
    answer(yc, 'differ in "Kennung": Long', "a lake of its own")
    assert yc.value("select count(distinct lake) from catch") == 28


def test_a_column_that_splits_a_sample(yc):
    rows = [{"Strecke": "AB"[n // 20], "TL": length} for n, (_, length, _) in enumerate(fish())]
    load(yc, rows, minutes=10)
    answer(yc, '"Strecke" differs within 1 sample', "a sample of its own")
    assert yc.value("select sum(effort_minutes) from samples") == 20


def test_two_times_at_one_station_may_be_two_nets_but_two_meshes_are_not(yc):
    rows = [
        {"station": n // 20, "TL": length, "Masche": 25 * (1 + n // 10 % 2)} for n, (_, length, _) in enumerate(fish())
    ]
    load(yc, rows, net_nights=1)
    assert not open_questions(yc)
    load(yc, [row | {"Time": f"{7 + n // 10}:00"} for n, row in enumerate(rows)], net_nights=1)
    answer(yc, '"Time" differs within 2 samples', "a sample of its own")
    assert yc.value("select sum(effort_net_nights) from samples") == 4


def test_what_grows_with_length_may_be_the_age_and_as_its_cube_is_the_weight(yc):
    load(yc, [{"TL": length, "Alter": age, "Gewicht": grams} for age, length, grams in fish()], minutes=10)
    assert yc.value("select sum(weight_g) from catch") == sum(grams for _, _, grams in fish())
    answer(yc, "no column is read as age", '"Alter" is age')
    assert yc.value("select sum(age) from catch") == sum(age for age, _, _ in fish())


def test_what_stays_fixed_within_a_sample_may_be_the_effort(yc):
    rows = [{"station": n // 10, "Dauer": (12, 20, 9, 15)[n // 10], "TL": mm} for n, (_, mm, _) in enumerate(fish())]
    assert "no effort found; unused columns: Dauer" in load(yc, rows)
    answer(yc, "no column is read as effort", '"Dauer" is effort')
    answer(yc, '"Dauer" has no unit', "minutes")
    assert yc.value("select sum(effort_minutes) from samples") == 56


def test_columns_that_change_no_number_raise_no_question(yc):
    rows = [
        {"Nr": n, "station": n // 10, "TL": length, "Klasse": length // 50, "Breite": 45.1 + n // 10 / 100, "Wer": "AB"}
        for n, (_, length, _) in enumerate(fish())
    ]
    load(yc, rows)
    assert not open_questions(yc) and yc.value(FISH) == 40


def test_another_date(yc):
    load(yc, [{"TL": length, "Gefangen": "2019-09-20"} for _, length, _ in fish()])
    answer(yc, "often has another date", '"Gefangen" is the one')
    assert yc.column("select distinct date from catch") == ["2019-09-20"]


def test_a_count_that_is_the_same_in_every_row(yc):
    load(yc, [{"species": species, "number": 3} for species in ("LMB", "WAE", "BLG", "NOP")])
    answer(yc, "is the same in every row", "no count")
    assert yc.value(FISH) == 4


def test_a_blank_in_a_table_of_counts(yc):
    rows = [{"species": "LMB", "count": 7}, {"species": "WAE", "count": 2}, {"species": "BLG", "Geschaetzt": 40}]
    load(yc, rows)
    assert yc.value(FISH) == 10
    answer(yc, '"count" is blank in 1 row', "no fish")
    assert yc.cells("select count from catch order by source_row") == [7, 2, 0]


def test_a_sibling_of_a_used_column(yc):
    rows = [{"Kept bank": n % 3, "Kept boat": n % 2, "anglers": 2, "hours": 3 + n} for n in range(6)]
    load(yc, rows)
    answer(yc, "Kept boat", "add up")
    assert yc.value("select sum(harvested) from creel_interviews") == 6 + 3


def test_a_column_that_follows_the_day_of_the_week(yc):
    kinds = {day: "S" if day % 7 in (0, 1, 2) else "W" for day in range(1, 29)}  # 1 May 2021 was a Saturday
    rows = [f"Blue,2021-05-{day:02},10:00,{5 + day % 4},{kind}" for day, kind in kinds.items()]
    yc("load", write("a.csv", "lake,date,time,anglers,Schicht", *rows))
    assert '"Schicht" follows weekdays and weekends, but for 4 rows' in open_questions(yc)[0]
    assert yc.value("select count(*) from creel_counts where day_type = 'weekend'") == 12


def test_a_header_whose_unit_would_make_giants_of_many_fish(yc):
    load(yc, [{"FL (cm)": length} for length in (48, 52, 55, 60, 63, 70, 116, 130, 150, 221)], species="Brook Trout")
    assert "may be in another unit" in open_questions(yc)[0]
    assert yc.value("select max(fork_length_mm) from catch") == 221


def test_the_lake_of_the_title_goes_before_a_column_of_station_numbers(yc):
    yc(
        "load",
        write("Cedar Hollow Lake.csv", "Station,date,species,TL", *(f"{n},2021-05-17,LMB,30{n}" for n in range(4))),
    )
    assert "no column for lake" in open_questions(yc)[0]
    assert yc.column("select distinct lake from catch") == ["Cedar Hollow Lake"]
