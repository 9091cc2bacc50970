"""Two tables with the same samples: equal records count once, and a disagreement is for the user to settle."""

import shutil
from pathlib import Path

import pytest

from tests.support import FISH, HEADER, answer, fish, open_questions, workbook, write

pytestmark = pytest.mark.thorough

FIVE = (200, 310, 420, 433, 444)
LENGTHS = "select length_mm from catch order by 1"


def master(name, **days):
    """Such as may_1=[300, 310]."""
    rows = [f"Blue,2021-05-{day[4:]:0>2},1,10,LMB,{mm}" for day, lengths in days.items() for mm in lengths]
    return write(name, HEADER, *rows)


@pytest.mark.parametrize("options", [(), ("--replace",)])
def test_neither_a_name_nor_a_time_decides_and_the_differences_are_shown(yc, options):
    fish("v10.csv", 300, 320, 400)
    fish("v9.csv", 300, 520)
    said = yc("load", ".", *options, code=1).err
    assert "length_mm 520 here, 320 there" in said and "row 4, only there" in said
    assert "--skip v9.csv" in said and "--skip v10.csv" in said


@pytest.mark.parametrize(
    ("option", "lengths"),
    [
        (("--skip", "a.csv"), [301]),
        (("--skip", "b.csv"), [300, 400]),
        (("--in-place-of", "b.csv:a.csv"), [301, 400]),
        (("--in-place-of", "a.csv:b.csv"), [300, 400]),
        (("--beside", "b.csv:a.csv"), [300, 301, 400]),
    ],
)
def test_each_answer_holds_in_either_order_and_under_new_names(yc, option, lengths):
    master("a.csv", may_1=[300], may_2=[400])
    master("b.csv", may_1=[301])
    for first in ("a.csv", "b.csv"):
        yc.db = Path(f"{first}.duckdb").resolve()
        yc("load", first)
        yc("load", ".", *option)
        assert yc.column(LENGTHS) == lengths
    Path("a.csv").rename("first.csv")
    Path("b.csv").rename("second.csv")
    yc("load", ".")
    assert yc.column(LENGTHS) == lengths


def test_a_named_file_wins_and_a_folder_does_not_overturn_that(yc):
    yc("load", fish("old.csv", 300, 520))
    yc("load", fish("new.csv", 300, 320), "--replace")
    fish("old.csv", 300, 520, 530)
    yc("load", ".", "--replace")
    assert yc.column(LENGTHS) == [300, 320]
    yc("load", "old.csv", "--replace")
    yc("load", ".")
    assert yc.column(LENGTHS) == [300, 520, 530]


def test_answers_in_a_circle_are_refused(yc):
    for name, length in (("a", 300), ("b", 301), ("c", 302)):
        fish(f"{name}.csv", length)
    circle = [f"--in-place-of={one}.csv:{other}.csv" for one, other in ("ab", "bc", "ca")]
    assert "none would count" in yc("load", ".", *circle, code=1).err


def test_a_backup_is_left_out_only_while_the_question_is_open(yc):
    fish("a.csv", 300, 310, 320)
    fish("a - Copy.csv", 300, 310, 330)
    yc("load", ".")
    yc("estimate")
    assert yc.column(LENGTHS) == [300, 310, 320] and "open_question" in yc.one("cpue")["reasons"]
    answer(yc, "older version", "a.csv is an older")
    assert yc.column(LENGTHS) == [300, 310, 330] and not open_questions(yc)


def test_an_old_season_is_not_taken_for_a_backup(yc):
    absent = [f"{code},0" for code in ("SMB", "WAE", "NOP", "CCF", "YEP", "BKT", "RBT", "BNT")]
    for name, year, caught in (("old/seine.csv", 2021, 26), ("seine.csv", 2022, 35)):
        write(name, "lake,date,species,count", *(f"Blue,{year}-07-15,{row}" for row in [*absent, f"LMB,{caught}"]))
    yc("load", ".")
    assert yc.value(FISH) == 61 and not open_questions(yc)


def test_records_that_may_be_doubled_caution_both_years_and_no_other(yc):
    for name, day, lengths in (("a", 2020, FIVE), ("b", 2021, FIVE), ("c", 2022, FIVE[::-1])):
        fish(f"{name}.csv", *lengths, day=f"{day}-05-01")
    yc("load", ".")
    yc("estimate")
    rates = yc.estimates("cpue", "mean_of_samples")
    assert yc.value(FISH) == 15 and ["open_question" in rate["reasons"] for rate in rates] == [True, True, False]
    answer(yc, "stored twice", "different records")
    yc("estimate")
    assert yc.value(FISH) == 15 and not yc.rows("from estimate_questions")


def test_the_same_fish_of_one_day_under_another_station_are_refused(yc):
    yc("load", fish("a.csv", *FIVE, station="1-2"))
    assert "stored twice" in yc("load", fish("b.csv", *FIVE, station="2-Jan"), code=1).err


def test_a_master_that_only_grew_counts_once_without_a_question(yc):
    master("may.csv", may_1=[300, 310])
    master("june.csv", may_1=[310, 300], may_30=[400])
    yc("load", ".")
    assert yc.column(LENGTHS) == [300, 310, 400] and not open_questions(yc)
    Path("june.csv").unlink()
    yc("unload", yc.value("select load_id from loads where path = 'june.csv'"))
    assert yc.column(LENGTHS) == [300, 310]


def test_a_sample_that_one_version_has_moved_is_a_question(yc):
    master("v1.csv", may_1=[300, 310], may_2=[400])
    master("v2.csv", may_1=[300, 310], may_9=[400])
    yc("load", ".")
    assert yc.value(FISH) == 4
    answer(yc, "shares samples", "v1.csv is an older")
    assert yc.cells("select count(*), max(date) from catch") == [3, "2021-05-09"]


def test_downloads_that_overlap_at_their_ends_count_once(yc):
    for name, days in (("a.csv", range(1, 6)), ("b.csv", range(4, 10))):
        write(name, "lake,date,elevation_m", *(f"Blue,2021-05-0{day},{100 + day / 10}" for day in days))
    yc("load", ".")
    assert yc.value("select count(*) from water_levels") == 9 and not open_questions(yc)


def test_a_file_that_has_gone_yields_for_good_to_its_later_version(yc):
    yc("load", master("v1.csv", may_1=[300, 310, 320], may_2=[400, 410]))
    Path("v1.csv").unlink()
    yc("load", ".")
    assert [load["file_gone"] for load in yc.json("loads")] == [True] and "is gone" in yc("loads").out
    assert "1 row corrected" in yc("load", master("v2.csv", may_1=[300, 310, 321], may_2=[400, 410])).err
    yc("load", master("v2.csv", may_1=[300, 310, 321]))
    assert yc.column(LENGTHS) == [300, 310, 321]


def test_other_fish_do_not_replace_those_of_a_file_that_has_gone(yc):
    yc("load", fish("crew1.csv", 300, 310))
    Path("crew1.csv").unlink()
    yc("load", fish("crew2.csv", 400, 410), code=1)
    yc("load", "crew2.csv", "--skip", "crew1.csv")
    assert yc.column(LENGTHS) == [400, 410]


def test_a_copy_adds_no_problem_or_question_and_stands_in_for_its_original(yc):
    write("a.csv", "lake,date,species,Length,sex", *(f"Blue,2021-05-01,LMB,{row}" for row in ("12,F", "14,Q7", "x,F")))
    yc("load", "a.csv", "--skip-invalid")
    sizes = "select " + ", ".join(
        f"(select count(*) from {table})" for table in ("catch", "rejected_rows", "data_flags", "questions")
    )
    before = yc.cells(sizes)
    shutil.copy("a.csv", "b.csv")
    yc("load", ".")
    assert yc.cells(sizes) == before and 0 not in (before[0], before[1], before[3])
    Path("a.csv").unlink()
    assert "gone" not in yc("load", ".").err
    assert yc.cells(sizes) == before


def test_equal_sheets_of_two_years_are_two_years(yc):
    lots = [["Lake", "Species", "Number stocked"], ["Blue", "WAE", 900], ["Blue", "CCF", 150], ["Blue", "NOP", 40]]
    yc("load", workbook("a.xlsx", **{"2021": lots, "2022": lots}))
    assert yc.column("select count(*) from stockings group by year") == [3, 3] and not open_questions(yc)


def test_a_load_says_what_changed_by_lake_and_year(yc):
    rows = ["Blue,2020-05-01,1,10,LMB,300", "Blue,2021-05-01,1,10,LMB,310", "Red,2021-05-01,1,10,LMB,320"]
    yc("load", write("a.csv", HEADER, *rows))
    said = yc("load", write("a.csv", HEADER, rows[0], "Blue,2021-05-01,1,20,LMB,311", "Blue,2022-05-01,1,10,LMB,5")).err
    assert said.partition("Changed:\n")[2].splitlines()[:3] == [
        "  Blue 2021, electrofishing: 1 row corrected, 1 sample corrected.",
        "  Blue 2022, electrofishing: 1 row added, 1 sample added.",
        "  Red 2021, electrofishing: 1 row removed, 1 sample removed.",
    ]


def test_an_extract_that_counts_once_is_not_doubled_by_a_later_correction(yc):
    master("all.csv", may_1=[300, 310], may_2=[400], may_3=[500])
    master("extract.csv", may_1=[300, 310], may_3=[500])
    yc("load", ".")
    answer(yc, "shares samples", "count too")
    yc("load", master("all.csv", may_1=[300, 311], may_2=[400], may_3=[500]))
    assert yc.column(LENGTHS) == [300, 311, 400, 500] and not open_questions(yc)


def test_a_version_that_gains_a_column_and_is_sorted_is_a_question(yc):
    aged = [f"Blue,2021,LMB,{200 + 31 * n},{1 + n % 4}" for n in range(8)]
    write("ages.csv", "lake,year,species,length_mm,age", *aged)
    write("final.csv", "lake,year,species,length_mm,age,structure", *(f"{row},otolith" for row in reversed(aged)))
    yc("load", ".")
    assert "only one of the two has structure" in yc.value("select question from open_questions where cautions")
    answer(yc, "stored twice", "ages.csv is an older")
    assert yc.value("select count(*) from scale_readings") == 8


def test_equal_lots_that_an_unused_column_tells_apart_are_a_question(yc):
    for name, other_lake in (("North", "Red"), ("South", "Tan")):
        lots = [f"{lake},2021,Walleye,5000,{name}" for lake in ("Blue", other_lake)]
        write(f"{name}.csv", "lake,year,species,number_stocked,Truck", *lots)
    assert '{"Truck":"North"}' in yc("load", ".", code=1).err
    yc("load", ".", "--beside", "North.csv:South.csv")
    assert yc.value("select sum(number) from stockings where lake = 'Blue'") == 10_000


def test_an_edit_to_the_file_that_yields_is_not_passed_over_in_silence(yc):
    yc("load", fish("v9.csv", 300, 520))
    yc("load", fish("v10.csv", 300, 320), "--replace")
    assert "v9.csv --replace" in yc("load", fish("v9.csv", 300, 520, 400)).err


def samples(name, year, minutes=30):
    return write(name, "sample,lake,date,effort_minutes", *(f"{n},Blue,{year}-05-0{n},{minutes}" for n in (1, 2)))


def test_lists_of_samples_that_are_numbered_alike_go_with_the_fish_of_their_year(yc):
    for year in (2021, 2022):
        yc(
            "load",
            samples(f"samples{year}.csv", year),
            write(f"fish{year}.csv", "sample,species,TL", f"1,LMB,{year - 1700}"),
        )
    assert yc.cells("select year(date), length_mm from catch order by 1") == [2021, 321, 2022, 322]


def test_a_list_of_samples_is_replaced_too_and_its_backup_is_asked_about(yc):
    yc("load", samples("samples.csv", 2021), write("fish.csv", "sample,species,TL", "1,LMB,300"))
    yc("load", samples("runs.csv", 2021, 20), "--replace")
    shutil.copy("runs.csv", "runs - Copy.csv")
    yc("load", ".")
    assert yc.value("select sum(effort_minutes) from samples") == 40 and not open_questions(yc)
    yc("load", samples("runs.csv", 2021, 25))
    answer(yc, "takes its samples from runs.csv", "runs - Copy.csv is an older")
    assert yc.value("select sum(effort_minutes) from samples") == 50 and not open_questions(yc)


def test_a_named_master_replaces_an_equal_sample_too_and_the_rest_is_named(yc):
    yc("load", master("a.csv", may_1=[300, 310], may_2=[400, 410]))
    said = yc("load", master("b.csv", may_1=[300, 310]), "--replace").err
    assert "2 rows of a.csv that b.csv did not replace" in said and yc.value(FISH) == 4
