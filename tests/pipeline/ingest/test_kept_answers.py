"""An answer belongs to the files that it was given for, and only the files that a change bears on are read again."""

import os
import shutil
from pathlib import Path

import pytest

from tests.support import FISH, HEADER, answer, fish, open_questions, workbook, write
from yearclass.pipeline.ingest import choosing

pytestmark = pytest.mark.thorough

BY_LAKE = "select lake, count(*) from catch group by all order by all"
LEVELS = "select round(elevation_m, 1) from water_levels order by date"


def bare(name, *lengths, year=2021):
    return write(name, "date,species,length_mm", *(f"{year}-05-01,LMB,{mm}" for mm in lengths))


def gauge(year, header="elevation"):
    return write(f"{year}.csv", f"lake,date,{header}", f"Blue,{year}-05-01,1000")


@pytest.fixture
def parsed(monkeypatch):
    names = []
    read = choosing.read
    monkeypatch.setattr(choosing, "read", lambda path, *more: names.append(path.name) or read(path, *more))
    return names


@pytest.mark.parametrize("target", ["", "a.csv:"])
@pytest.mark.parametrize(
    "lines", [("lake,date,species", "Green,2021-05-01,LMB"), ("Lake: Green", "date,species", "2021-05-01,LMB")]
)
def test_a_lake_that_the_file_now_states_goes_before_the_option(yc, target, lines):
    yc("load", bare("a.csv", 300), "--set", f"{target}lake=Blue")
    assert "--set lake is not applied" in yc("load", write("a.csv", *lines)).err
    assert yc.cells(BY_LAKE) == ["Green", 1]


def test_an_option_that_overrode_a_column_goes_on_doing_so(yc):
    yc("load", fish("a.csv", 300), "--set", "lake=Red")
    yc("load", fish("a.csv", 300, 310))
    assert yc.cells(BY_LAKE) == ["Red", 2]


def test_a_unit_that_the_header_now_states_goes_before_the_answer_in_study_toml(yc):
    yc("load", write("a.csv", "lake,date,species,Length", "Blue,2021-05-01,LMB,12", "Blue,2021-05-01,LMB,14"))
    answer(yc, "no unit", "are in in")
    yc("load", write("a.csv", "lake,date,species,Length (mm)", "Blue,2021-05-01,LMB,305"))
    assert yc.value("select length_mm from catch") == 305


def test_a_map_does_not_merge_lakes_unasked(yc):
    write("study.toml", "[[maps]]", 'set = { lake = "Blue" }')
    yc("load", write("a.csv", "lake,date,species", "Blue,2021-05-01,LMB", "Green,2021-05-01,LMB"))
    assert yc.cells(BY_LAKE) == ["Blue", 1, "Green", 1]
    answer(yc, "names others too", "all rows are of Blue")
    assert yc.cells(BY_LAKE) == ["Blue", 2] and not open_questions(yc)


def test_an_option_among_several_files_is_for_the_new_ones_however_often_it_is_given(yc):
    yc("load", bare("a.csv", 300), "--set", "lake=Blue")
    bare("b.csv", 400, year=2022)
    assert "all rows are of Blue: --set b.csv:lake=Blue" in yc("load", ".", code=1).err
    for _ in range(2):
        assert "is not applied to a.csv" in yc("load", ".", "--set", "lake=Green").err
        assert yc.cells(BY_LAKE) == ["Blue", 1, "Green", 1]
    yc("load", ".", "--set", "lake=Red")
    assert yc.cells(BY_LAKE) == ["Red", 2]


def test_a_lake_is_asked_again_for_other_records_under_the_same_name(yc):
    yc("load", bare("a.csv", 300, 310, 320), "--set", "lake=Blue")
    yc("load", bare("a.csv", 300, 310, 321))
    assert "still of lake Blue" in yc("load", bare("a.csv", 400, 410, 420, year=2022), code=1).err
    yc("load", "a.csv", "--set", "lake=Green")
    assert yc.cells(BY_LAKE) == ["Green", 3]


def test_a_new_sheet_is_read_and_takes_the_lake_of_its_workbook_with_a_question(yc):
    first, second = ([["date", "species", "length_mm"], [f"{year}-05-01", "LMB", 300]] for year in (2021, 2022))
    yc("load", workbook("a.xlsx", One=first, Draft=first[:1] + second[1:] * 3), "--sheet", "One", "--set", "lake=Blue")
    yc("load", workbook("a.xlsx", One=first, Draft=first[:1] + second[1:] * 3, Two=second))
    assert yc.cells(BY_LAKE) == ["Blue", 2]
    answer(yc, "no column for lake", "of one lake", "Green")
    assert yc.cells(BY_LAKE) == ["Blue", 1, "Green", 1]
    Path("past").mkdir()
    workbook("past/a.xlsx", Two=[first[0], ["2019-05-01", "LMB", 200]])
    assert "no column for lake" in yc("load", ".", code=1).err


def test_a_species_code_is_lent_only_with_a_question(yc):
    yc("load", fish("a.csv", 300, species="BLC"), "--code", "species.BLC=Blue Catfish")
    yc("load", fish("b.csv", 310, species="BLC", day="2022-05-01"))
    assert yc.column("select distinct species from catch") == ["Blue Catfish"]
    answer(yc, "explained for a.csv", "mean what they say")
    assert yc.column("select species from catch order by date") == ["Blue Catfish", "Black Crappie"]


def test_a_unit_is_lent_aloud_in_either_order_and_its_correction_follows(yc):
    yc("load", gauge(2020))
    yc("load", gauge(2021), "--unit", "elevation=ft")
    assert "Read as answered for 2021.csv" in yc("load", gauge(2022)).err
    assert yc.column(LEVELS) == [304.8] * 3 and not open_questions(yc)
    yc("load", "2021.csv", "--unit", "elevation=m")
    assert yc.column(LEVELS) == [1000] * 3
    yc("load", "2022.csv", "--unit", "elevation=ft")
    assert yc.column("select path from questions") == ["2020.csv"]
    assert "still holds for 2021.csv" in yc("load", "2022.csv", "--unit", "elevation=cm").err


def test_a_copy_is_read_by_the_map_that_names_its_original(yc):
    write("study.toml", "[[maps]]", 'files = "a.csv"', 'set = { lake = "Blue" }')
    shutil.copy(bare("a.csv", 300), "b.csv")
    yc("load", ".")
    assert yc.value(FISH) == 1


def test_only_what_a_change_bears_on_is_parsed(yc, parsed):
    for year in (2020, 2021):
        fish(f"catch{year}.csv", 300, day=f"{year}-05-01")
    gauge(2020, "elevation_m")
    write("ages.csv", "lake,year,species,length_mm,age", "Blue,2020,LMB,300,3")
    write("budget.csv", "item,cost", "boat,9000")
    yc("load", ".")

    def parsed_by_a_load():
        parsed.clear()
        yc("load", ".")
        return sorted(parsed)

    os.utime("ages.csv", (1, 1))
    assert parsed_by_a_load() == []
    gauge(2021, "elevation_m")
    assert parsed_by_a_load() == ["2021.csv"]
    fish("catch2021.csv", 301)
    assert parsed_by_a_load() == ["budget.csv", "catch2021.csv"]  # which might be a list of its samples
    write("study.toml", "[lakes.Blue]", "area_ha = 5", "[[maps]]", 'files = "2020.csv"', 'set = { datum = "A" }')
    assert parsed_by_a_load() == ["2020.csv"]


def test_an_edit_that_keeps_the_size_and_the_time_is_noticed(yc):
    yc("load", fish("a.csv", 300))
    before = Path("a.csv").stat()
    os.utime(fish("a.csv", 301), ns=(before.st_atime_ns, before.st_mtime_ns))
    yc("load", ".")
    assert yc.value("select length_mm from catch") == 301


@pytest.mark.parametrize("order", [("fish", "runs", "more"), ("more", "fish", "runs")])
def test_tables_are_joined_in_whatever_order_they_come(yc, order):
    write("runs.csv", "sample,lake,date,effort_minutes", *(f"S{n},Blue,2021-05-01,30" for n in (1, 2, 3)))
    for name, sample in (("fish", "S1"), ("more", "S2")):
        write(f"{name}.csv", "sample,lake,date,species,length_mm", f"{sample},Blue,2021-05-01,LMB,300")
    for name in order:
        yc("load", f"{name}.csv")
    assert yc.cells(f"select ({FISH}), count(*), sum(effort_minutes) from samples") == [2, 3, 90]


def test_the_spelling_of_most_rows_wins_in_either_order(yc):
    write("a.csv", HEADER, "BLUE,2021-05-01,1,10,LMB,300")
    write("b.csv", HEADER, "Blue,2021-05-01,1,10,BLG,100", "Blue,2021-05-01,1,10,BLG,110")
    for order in ("ab", "ba"):
        yc.db = Path(f"{order}.duckdb").resolve()
        for name in order:
            yc("load", f"{name}.csv")
        assert yc.cells(BY_LAKE) == ["Blue", 3] and yc.value("select count(*) from samples") == 1


def sheet(year):
    return [["date", "species", "length_mm"], [f"{year}-05-01", "LMB", 300]]


def test_sheets_that_are_chosen_one_by_one_all_stay(yc):
    workbook("a.xlsx", A=sheet(2020), B=sheet(2021), C=sheet(2022))
    for name in "AB":
        yc("load", "a.xlsx", "--sheet", name, "--set", "lake=Blue")
    assert 'Skipped, as you asked: a.xlsx, sheet "C"' in yc("load", ".").err and yc.value(FISH) == 2


def test_a_lake_that_comes_with_a_new_sheet_is_not_for_the_old_one(yc):
    yc("load", workbook("a.xlsx", A=sheet(2020)), "--set", "lake=Blue")
    yc("load", workbook("a.xlsx", A=sheet(2020), B=sheet(2021)), "--set", "lake=Green")
    assert yc.cells(BY_LAKE) == ["Blue", 1, "Green", 1]


def test_a_large_catch_is_known_as_overwritten_though_some_lengths_recur(yc):
    yc("load", bare("a.csv", *range(200, 400, 2)), "--set", "lake=Blue")
    assert "still of lake Blue" in yc("load", bare("a.csv", *range(450, 200, -3), year=2022), code=1).err


def test_a_file_that_was_skipped_is_read_once_it_is_edited(yc):
    fish("a.csv", 300)
    fish("b.csv", 301)
    yc("load", ".", "--skip", "b.csv")
    fish("b.csv", 400, day="2022-05-01")
    yc("load", ".")
    assert yc.value(FISH) == 2


def test_an_answer_is_not_for_a_file_of_that_name_in_a_subfolder(yc):
    yc("load", write("a.csv", "lake,date,species,Length", "Blue,2021-05-01,LMB,12", "Blue,2021-05-01,LMB,14"))
    answer(yc, "no unit", "are in cm")
    yc("load", write("green/a.csv", "lake,date,species,Length", "Green,2021-05-01,LMB,13", "Green,2021-05-01,LMB,15"))
    assert yc.column("select path from open_questions") == ["green/a.csv"]


def test_a_map_that_a_kept_option_overrides_is_named(yc):
    yc("load", gauge(2021), "--unit", "elevation=ft")
    write("study.toml", "[[maps]]", 'units = { elevation_m = "m" }')
    assert "and not as study.toml says" in yc("load", ".").err
