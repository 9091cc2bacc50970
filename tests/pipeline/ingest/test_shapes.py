"""Wide tables, totals, values written once, lists of codes, and what only a workbook knows. All are invented."""

import zipfile
from pathlib import Path

import pytest
import xlsxwriter
from pytest import approx

from tests.support import refusal, workbook, write
from yearclass.pipeline.ingest.mapping import maps
from yearclass.schemas.documents import parse
from yearclass.schemas.settings import Settings

pytestmark = pytest.mark.thorough

DAY = "Blue,2021-05-17"
FISH = "select sum(count) from catch"
BY_SPECIES = "select species, sum(count) from catch group by all order by all"
PARTIES = (
    "select sum(hours), sum(caught), sum(kept) from (select any_value(hours * anglers) as hours, "
    "sum(caught) as caught, "
    "sum(harvested) as kept from creel_interviews group by date, coalesce(interview_id, source_row::varchar))"
)


@pytest.mark.parametrize(
    "columns", ["First,Second,Third", "1st pass,2nd pass,3rd pass", "P1,P2,P3", "catch_1,catch_2,catch_3"]
)
def test_passes_in_columns(yc, columns):
    yc("load", write("a.csv", f"lake,date,species,{columns},Total catch", f"{DAY},BKT,30,12,5,47"))
    assert yc.cells("select pass, count from catch order by pass") == [1, 30, 2, 12, 3, 5]


def test_species_in_columns_keep_their_empty_samples(yc):
    header = "lake,date,station,effort_minutes,LMB,XYZ,Bluegill,Total,Water temp"
    yc("load", write("a.csv", header, f"{DAY},1,30,4,1,9,14,20", f"{DAY},2,30,0,0,,0,21"))
    yc("estimate")
    assert yc.cells(BY_SPECIES) == ["Bluegill", 9, "Largemouth Bass", 4, "XYZ", 1]
    assert yc.one("cpue", species="Bluegill")["estimate"] == 9


def test_a_wide_layout_takes_one_toml_file(yc, monkeypatch):
    layout = """
        [[maps]]
        name = "Inch groups"
        header = ["Gewässer", "Tag"]
        kind = "electrofishing"
        columns = { lake = "Gewässer", date = "Tag", station = "Ort" }
        fill_down = ["Gewässer", "Tag"]
        totals = { Ort = ["Summe"] }
        code_lists = { species = "arten.csv" }
        to_rows = [{ value = "count", name = "species", columns = "n_*" }]
    """
    monkeypatch.setattr(maps, "layouts", lambda: parse(Settings, layout, "layout").maps)
    write("d/arten.csv", "Kürzel,Art", "h,Northern Pike", "z,Zander")
    write("d/fang.csv", "Gewässer,Tag,Ort,n_h,n_z", "See,2021-05-17,1,2,3", ",,Summe,2,3", ",,2,5,0")
    assert "Inch groups layout" in yc("load", "d").err
    assert yc.cells(BY_SPECIES) == ["Northern Pike", 7, "Zander", 3]


def test_values_written_once_are_filled_down_but_gaps_are_not(yc):
    rows = [f"{DAY},A,10,LMB,300", ",,,,,310", ",,,,BLG,100", ",,B,20,LMB,320", ",,,,,330"]
    yc("load", write("a.csv", "lake,date,station,effort_minutes,species,TL", *rows))
    yc("estimate")
    assert yc.one("cpue", species="Largemouth Bass")["estimate"] == (12 + 6) / 2
    rows = [f"Red,2021-05-17,{station},LMB" for station in ("A", "A", "", "", "B", "B")]
    yc("load", write("b.csv", "lake,date,station,species", *rows))
    assert yc.value("select count(station) from catch where lake = 'Red'") == 4


@pytest.mark.parametrize("label", ["Total", "Station total", "All species", ""])
def test_rows_of_totals_are_not_fish(yc, label):
    rows = [
        f"{DAY},{n},{species},{n * count}" for n in (1, 2) for species, count in (("LMB", 3), ("BLG", 4), (label, 7))
    ]
    yc("load", write("a.csv", "lake,date,station,species,count", *rows))
    assert yc.value(FISH) == 21


def test_a_total_that_does_not_add_up_is_a_question(yc):
    rows = f"{DAY},LMB,3", f"{DAY},Total,9", f"{DAY},BLG,4"
    assert '--reshape "totals in species=Total"' in refusal(yc, write("a.csv", "lake,date,species,count", *rows))
    yc("load", "a.csv", "--reshape", "totals in species=Total")
    assert yc.value(FISH) == 7


def test_a_repeated_header_and_a_summary_below_are_passed_over(yc):
    header = "lake,date,species,TL"
    yc("load", write("a.csv", header, f"{DAY},LMB,300", header, f"{DAY},LMB,310", "", ",,,mean", ",,,305"))
    assert yc.value(FISH) == 2


def test_a_sheet_of_species_codes_is_applied(yc):
    fish = [["lake", "date", "Species code"], ["Blue", "2021-05-17", 334]]
    yc("load", workbook("a.xlsx", Fish=fish, Codes=[["Species Code", "Common Name"], [334, "walleye"]]))
    assert yc.value("select species from catch") == "Walleye"


def test_a_sheet_of_ages_joins_its_fish_by_their_number(yc):
    fish = [["ID", "lake", "date", "species", "TL"], *([n, "Blue", "2021-05-17", "LMB", 100 * n] for n in (1, 2, 3))]
    yc("load", workbook("a.xlsx", Fish=fish, Read=[["ID", "Final age"], [3, 4], [1, 1]]))
    assert yc.column("select age from catch order by fish_id") == [1, None, 4]


def test_counted_fish_in_another_file_add_and_a_summary_is_asked_about(yc):
    write("d/measured.csv", "lake,date,species,TL", *(f"{DAY},BLG,{100 + n}" for n in range(6)))
    write("d/rest.csv", "lake,date,species,count", f"{DAY},BLG,6")
    assert "--skip rest.csv" in refusal(yc, "d")
    yc("load", "d/measured.csv")
    assert "may include the fish of measured.csv" in yc("load", "d/rest.csv").err and yc.value(FISH) == 6
    yc("load", write("d/rest.csv", "lake,date,species,count", f"{DAY},BLG,50"))
    assert yc.value(FISH) == 56


def test_fish_sent_to_be_aged_are_not_caught_again(yc):
    fish = [
        ["lake", "date", "gear", "species", "TL"],
        *(["Blue", "2021-05-17", "boat", "LMB", 200 + 7 * n] for n in range(20)),
    ]
    sent = [["lake", "date", "species", "TL"], *(["Blue", "2021-05-17", "LMB", 200 + 21 * n] for n in range(5))]
    name = workbook("a.xlsx", Fish=fish, Sent=sent)
    assert "--skip a.xlsx/Sent" in refusal(yc, name)
    yc("load", name, "--skip", "a.xlsx/Sent")
    yc("load", workbook("a.xlsx", Fish=fish[:-1], Sent=sent))  # the answer is remembered
    assert yc.value(FISH) == 19


@pytest.mark.parametrize(
    ("columns", "cells"),
    [
        ("Start time,End time", "9:00,12:30"),
        ("Start time,End time", "10:30,2:00"),
        ("Fishing start,Fishing stop", "2200,0130"),
        ("STARTHH,STARTMM,STOPHH,STOPMM", "9,15,12,45"),
        ("Angler hours", "7"),
        ("Start time,End time,Hours", "9:00,12:30,7"),
    ],
)
def test_a_partys_hours_from_the_clock(yc, columns, cells):
    yc("load", write("a.csv", f"lake,date,Party size,species,kept,{columns}", f"{DAY},2,WAE,1,{cells}"))
    assert yc.value("select hours from creel_interviews") == 3.5


def test_a_creels_row_for_all_fish_counts_no_fish_but_keeps_its_party(yc):
    rows = [f"{DAY},1,2,3,All Fish,3", f"{DAY},1,2,3,WAE,1", f"{DAY},1,2,3,YEP,2", f"{DAY},2,1,4,All Fish,0"]
    yc("load", write("a.csv", "lake,date,interview,persons,hours,spp,num", *rows))
    assert yc.cells(PARTIES) == [10, 3, None]


@pytest.mark.parametrize(
    "header",
    [
        ["LMB Kept,LMB Released,Lake Trout Kept,Lake Trout Released"],
        ["LMB,,Lake Trout,", "Kept,Released,Kept,Released"],
    ],
)
def test_a_creels_catch_in_columns_by_species(yc, header):
    head = [f"lake,date,anglers,hours,{header[0]}", *(f",,,,{line}" for line in header[1:])]
    yc("load", write("a.csv", *head, f"{DAY},2,3,1,4,2,", f"{DAY},1,2,0,0,0,0"))
    assert yc.cells(PARTIES) == [8, 7, 3]
    assert yc.column("select species from creel_interviews order by 1") == ["Lake Trout", "Largemouth Bass", None]


def test_a_partys_rows_without_a_number_bring_its_hours_once(yc):
    rows = [f"{DAY},2,3,WAE,1,K", f"{DAY},2,3,YEP,5,R", f"{DAY},1,4,WAE,2,K", f"{DAY},1,4,YEP,1,K"]
    assert "party_rows=several" in refusal(yc, write("a.csv", "lake,date,anglers,hours,species,number,fate", *rows))
    yc("load", "a.csv", "--set", "party_rows=several")
    assert yc.cells(PARTIES) == [10, 9, 4]


def test_bank_and_boat_anglers_in_two_columns_add_up(yc):
    yc("load", write("a.csv", "lake,date,Bank anglers,Boat anglers,Boats", f"{DAY},4,10,5"))
    assert yc.cells("select anglers, boats from creel_counts") == [14, 5]


def test_levels_with_a_column_for_each_month(yc):
    write("lake levels.csv", "Year,Apr,May,June,Annual", "2020,100,101,,100.5")
    yc("load", "lake levels.csv", "--set", "lake=Blue", "--unit", "elevation=m")
    yc("estimate")
    assert (yc.value("select count(*) from water_levels"), yc.one("spawning_level")["estimate"]) == (2, approx(101))


HEADER = ["lake", "date", "species", "pass", "count"]


def sheet_of(book, rows):
    sheet = book.add_worksheet()
    for number, row in enumerate([HEADER, *rows]):
        sheet.write_row(number, 0, row)
    return sheet


@pytest.mark.parametrize(("column", "code"), [("D", 0), ("E", 1)])
def test_a_merged_cell_holds_for_its_rows_unless_it_is_a_count(yc, column, code):
    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet = sheet_of(book, [["Blue", "2021-05-17", name, 2, 2] for name in ("BKT", "BNT")])
        sheet.merge_range(f"{column}2:{column}3", 2, book.add_format())
    stderr = yc("load", "a.xlsx", code=code).err
    assert "Unmerge" in stderr if code else yc.column("select pass from catch") == [2, 2]


@pytest.mark.parametrize("value", ["", 0])
def test_a_formula_without_its_value_is_no_blank(yc, value):
    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet_of(book, [["Blue", "2021-05-17", "BKT", 1]]).write_formula("E2", "=5+2", None, value)
    stderr = yc("load", "a.xlsx", code=1).err
    assert "formula" in stderr and "--skip-invalid" not in stderr


def test_a_hidden_sheet_is_left_out_until_it_is_named(yc):
    with xlsxwriter.Workbook("a.xlsx") as book:
        sheet_of(book, [["Blue", "2021-05-17", "BKT", 1, 5]])
        sheet_of(book, [["Blue", "2021-05-18", "BKT", 1, 7]]).hide()
    assert "hidden" in yc("load", "a.xlsx").err and yc.value(FISH) == 5
    yc("load", "a.xlsx", "--sheet", "Sheet1", "--sheet", "Sheet2")
    assert yc.value(FISH) == 12


def test_serials_of_the_1904_system(yc):
    with xlsxwriter.Workbook("a.xlsx", {"date_1904": True}) as book:
        sheet_of(book, [["Blue", 36525, "BKT", 1, 5]])
    yc("load", "a.xlsx")
    assert yc.value("select date from catch") == "2004-01-01"


def test_a_zip_of_other_things_is_passed_over_in_a_folder(yc):
    write("d/a.csv", "lake,date,species", f"{DAY},LMB")
    with zipfile.ZipFile("d/backup.zip", "w") as archive:
        archive.write("d/a.csv")
    Path("d/notes.json").write_text("{}", encoding="utf-8")
    assert "backup.zip, notes.json" in yc("load", "d").err
    assert "Unpack" in yc("load", "d/backup.zip", code=1).err


def test_tables_of_results_beside_the_records_add_no_fish(yc):
    write("d/fish.csv", "lake,date,species,TL", f"{DAY},LMB,300")
    write("d/trend.csv", "lake,year,species,CPUE", "Blue,2020,LMB,41.5")
    assert "trend.csv" in yc("load", "d").err
    write("d/sizes.csv", "lake,year,species,N,Mean length", "Blue,2020,LMB,80,250")
    assert "--skip sizes.csv" in refusal(yc, "d")
    yc("load", "d", "--skip", "sizes.csv")
    yc("load", "d")
    assert yc.value(FISH) == 1
