"""Efforts, counts, histories and tags in the forms that crews keep them in, and tables that share a key."""

import pytest

from tests.support import FISH, answer, open_questions, write

pytestmark = pytest.mark.thorough

EFFORTS = "select sum(effort_minutes), sum(effort_net_nights), sum(effort_hauls), sum(effort_m) from samples"
TAGGED = ["lake,date,species,TL,tag", *(f"Blue,2020-04-17,WAE,{400 + 7 * n},T{n}" for n in range(12))]


def test_each_gear_is_asked_for_its_own_unit(yc):
    rows = ["Blue,2021-05-17,boat,900,LMB,4", "Blue,2021-05-17,fyke net,3,LMB,5", "Blue,2021-05-17,seine,2,LMB,6"]
    yc("load", write("a.csv", "lake,date,gear,effort,species,count", *rows))
    assert yc.cells(EFFORTS) == [15, 3, 2, None]
    answer(yc, '"boat"', "in metres")
    assert yc.cells(EFFORTS) == [None, 3, 2, 900]
    assert len(open_questions(yc)) == 2


def test_a_column_of_units_needs_no_question(yc):
    rows = ["Blue,2021-05-17,A,30,MINUT,LMB,4", "Blue,2021-05-17,B,48,net hours,LMB,5", "Blue,2021-05-17,C,2,km,LMB,6"]
    yc("load", write("a.csv", "lake,date,gear,effort,Einheit,species,count", *rows), "--strict")
    assert yc.cells(EFFORTS) == [30, 2, None, 2000]


@pytest.mark.parametrize(
    ("header", "cells", "efforts"),
    [
        ("start time,stop time", "21:50,22:05", [15, None]),
        ("start time,stop time", "23:50,0:10", [20, None]),
        ("set date,lift date", "2021-05-15,2021-05-17", [None, 2]),
        ("effort", "0:12:30", [12.5, None]),
    ],
)
def test_effort_from_the_clock(yc, header, cells, efforts):
    yc(
        "load",
        write("a.csv", f"lake,date,station,{header},species,count", f"Blue,2021-05-17,1,{cells},LMB,4"),
        "--strict",
    )
    assert yc.cells(EFFORTS)[:2] == efforts


def test_counts_expanded_from_subsamples_stay_whole_beside_what_they_stand_for(yc):
    counts = {"LMB": 12.5, "WAE": 3, "BLG": 140.25, "NOP": 1, "YEP": 7.75}
    yc(
        "load",
        write("a.csv", "lake,date,minutes,species,count", *(f"Blue,2021-05-17,30,{s},{n}" for s, n in counts.items())),
    )
    yc("estimate")
    assert yc.cells("select count, expanded_count from catch where species = 'Bluegill'") == [140, 140.25]
    assert yc.one("cpue", species="Bluegill")["estimate"] == 280.5


def test_catch_rates_are_no_counts(yc):
    rows = [f"Blue,2021-05-17,{species},{rate}" for species, rate in (("LMB", 0.25), ("WAE", 0.5), ("BLG", 1.75))]
    assert "catch rate" in yc("load", write("a.csv", "lake,date,species,count", *rows), code=1).err


@pytest.mark.parametrize(("header", "separator"), [("history", ""), ("Mai,Juni", ",")])
def test_capture_histories_give_the_chapman_estimate(yc, header, separator):
    histories = ["10"] * 30 + ["11"] * 10 + ["01"] * 15
    rows = [f"Blue,2021,LMB,{300 + n},{separator.join(history)}" for n, history in enumerate(histories)]
    yc("load", write("a.csv", f"lake,year,species,TL,{header}", *rows))
    yc("estimate")
    assert yc.one("abundance", "preferred")["estimate"] == pytest.approx(41 * 26 / 11 - 1)


def test_a_history_that_lost_its_leading_zeros_is_an_error(yc):
    rows = [f"Blue,2021,LMB,300,{history}" for history in ("101", "110", "011", "1")]
    said = yc("load", write("a.csv", "lake,year,species,TL,ch", *rows), "--map", "history=ch", code=1).err
    assert "row 5" in said and "leading zeros" in said


def test_another_thing_headed_history_drops_no_fish(yc):
    yc(
        "load",
        write("a.csv", "lake,date,species,TL,History", "Blue,2021-05-17,LMB,300,wild", "Blue,2021-05-17,LMB,310,"),
    )
    assert yc.value(FISH) == 2


def test_effort_by_survey_joins_its_catch_and_keeps_the_empty_samples(yc):
    write("d/effort.csv", "lake,survey,gear,date,minutes", *(f"Blue,{n},boat,2021-05-1{n},{10 * n}" for n in (1, 2, 3)))
    write("d/catch.csv", "lake,survey,gear,date,species,count", *(f"Blue,{n},boat,2021-05-1{n},LMB,15" for n in (1, 2)))
    yc("load", "d", "--strict")
    assert yc.cells("select count(*), sum(effort_minutes) from samples") == [3, 60]
    assert yc.value(FISH) == 30


def test_sites_with_an_elevation_are_samples_and_no_gauge(yc):
    sites = [f"E{n},Blue,2021-08-1{n},{2500 + n},{90 + n}" for n in range(3)]
    write("d/events.csv", "eventID,lake,date,elevation (m),reach length (m)", *sites)
    write("d/fish.csv", "eventID,species,individualCount,TL", "E0,BKT,1,150", "E1,BKT,1,170", "E2,NA,0,NA")
    yc("load", "d")
    assert yc.column("select date from samples order by date") == ["2021-08-10", "2021-08-11", "2021-08-12"]
    assert yc.value(FISH) == 2
    assert yc.value("select count(*) from water_levels") == 0


def test_interviews_join_their_catch_and_parties_without_fish_stay(yc):
    write("d/parties.csv", "lake,date,interview,anglers,hours", *(f"Blue,2021-05-17,{n},2,{n}" for n in (1, 2, 3)))
    write("d/fish.csv", "interview,species,kept,released", "1,WAE,2,1", "1,LMB,0,4", "3,WAE,1,0")
    yc("load", "d", "--strict")
    totals = "select count(distinct interview_id), sum(harvested), sum(caught) from creel_interviews"
    assert yc.cells(totals) == [3, 3, 8]


def test_a_return_is_dated_by_its_return_and_takes_its_lake_from_the_list(yc):
    write("d/tagged.csv", *TAGGED)
    returns = [f"2020-04-17,WAE,{400 + 7 * n},T{n},2021-06-1{n},kept" for n in range(6)]
    write("d/returns.csv", "date,species,TL,tag,Wiederfang,fate", *returns)
    yc("load", "d")
    assert yc.cells("select lake, min(date), count(*) from tag_returns group by lake") == ["Blue", "2021-06-10", 6]
    assert yc.value(FISH) == 12


def test_returns_beside_their_fish(yc):
    beside = [",2020-07-14,kept", ",2021-06-13,released", *[",,"] * 10]
    rows = [fish + cells for fish, cells in zip(TAGGED[1:], beside, strict=True)]
    yc("load", write("a.csv", f"{TAGGED[0]},Wiederfang,Verbleib", *rows))
    returns = "select tag_id, date, fate from tag_returns order by date"
    assert yc.cells(returns) == ["T0", "2020-07-14", "harvested", "T1", "2021-06-13", "released"]
    assert yc.value("select count(*) from catch where marked") == 12  # the fish that an angler kept too
    answer(yc, "a later date", "none of these")
    assert not yc.cells(returns) and yc.value(FISH) == 12


@pytest.mark.parametrize(("pit", "is_asked"), [("98500{n}", True), ("0", False)])
def test_fish_that_have_only_their_second_tag(yc, pit, is_asked):
    only_pit = [f"Blue,2020-04-17,WAE,300,,{pit.format(n=n)}" for n in range(5)]
    yc("load", write("a.csv", f"{TAGGED[0]},PIT", *(f"{row}," for row in TAGGED[1:]), *only_pit))
    assert bool(open_questions(yc)) == is_asked
    assert yc.value("select count(second_tag_id) from catch") == 5 * is_asked


def test_rows_for_fish_that_were_not_seen(yc):
    rows = [
        f"Blue,2021-0{month}-17,BKT,T{n},{seen},{100 + 9 * n},{(100 + 9 * n) ** 3 // 95_000 if seen else ''}"
        for n in range(12)
        for month, seen in ((5, 1), (7, n % 2))
    ]
    yc("load", write("a.csv", "lake,date,species,tag,enc,TL,weight_g", *rows))
    answer(yc, '"enc"', "only")
    assert yc.value(FISH) == 18


def test_a_blank_date_is_made_of_its_parts(yc):
    rows = ["Blue,2021-05-17,2021,5,17,LMB,300", "Blue,,2021,6,18,LMB,310"]
    yc("load", write("a.csv", "lake,Date,YYYY,MM,DD,species,TL", *rows), "--strict")
    assert yc.column("select date from catch order by date") == ["2021-05-17", "2021-06-18"]


def test_european_ages_are_not_read_as_years(yc):
    rows = [f"Blue,2021-07-17,9,Walleye,{450 + 20 * n},{age}" for n, age in enumerate(("1.2", "1.3", "2.2", "2.3"))]
    yc("load", write("a.csv", "lake,date,minutes,species,TL,age", *rows))
    assert "does not read as age" in open_questions(yc)[0]
    assert yc.cells("select count(*), count(age) from catch") == [4, 0]


def test_a_table_that_the_user_calls_a_catch_is_counted_while_its_question_is_open(yc):
    caught = [f"Blue,2021-05-17,boat,LMB,{200 + 7 * n}" for n in range(20)]
    write("d/fish.csv", "lake,date,gear,species,TL", *caught)
    write("d/more.csv", "lake,date,species,TL", *(row.replace("boat,", "") for row in caught[::4]))
    yc("load", "d", "--kind", "more.csv:electrofishing")
    assert yc.value(FISH) == 25
    answer(yc, "its fish stand in", "left out")
    assert yc.value(FISH) == 20


def test_a_party_that_has_not_begun_is_passed_over_and_angler_hours_are_shared_out(yc):
    rows = ["Blue,2021-05-17,2,9,WAE,3", "Blue,2021-05-17,3,0,WAE,0", "Blue,2021-05-18,1,4,WAE,1"]
    said = yc("load", write("a.csv", "lake,date,anglers,angler hours,species,kept", *rows)).err
    assert "had not begun: 1 row" in said
    assert yc.column("select hours from creel_interviews order by date") == [4.5, 4]


def test_an_answer_may_name_a_column_that_the_join_brought(yc):
    hauls = [f"S{n},Blue,2021-05-1{n},{distance}" for n, distance in enumerate((300, 450, 800))]
    write("d/tows.csv", "serial,lake,date,Strecke (m)", *hauls)
    write("d/fish.csv", "serial,species,TL", *(f"S{n // 4},YEP,{100 + n * 37 % 50}" for n in range(8)))
    yc("load", "d")
    answer(yc, "no column is read as effort", "is effort_m")
    assert yc.cells("select count(*), sum(effort_m) from samples") == [3, 1550]
    assert not open_questions(yc)


def test_an_answer_about_the_fish_reaches_the_samples_without_fish(yc):
    write("d/runs.csv", "sample,lake,date,effort", *(f"S{n},Blue,2021-05-1{n},{600 + 60 * n}" for n in range(3)))
    write("d/fish.csv", "sample,species,TL", "S0,LMB,300", "S1,LMB,320")
    yc("load", "d")
    assert yc.value("select sum(effort_minutes) from samples") == 33
    answer(yc, '"effort" has no unit', "in metres")
    assert yc.cells(EFFORTS) == [None, None, None, 1980]
    assert "Loaded 0 rows" in yc("load", "d").err


def test_a_list_with_its_returns_is_no_copy_of_the_bare_list(yc):
    write("a.csv", *TAGGED)
    beside = [",2020-07-14,kept", ",2021-06-13,released", *[",,"] * 10]
    rows = [fish + cells for fish, cells in zip(TAGGED[1:], beside, strict=True)]
    write("longer.csv", f"{TAGGED[0]},Wiederfang,Verbleib", *rows)
    yc("load", ".")
    assert yc.cells(f"select ({FISH}), count(*) from tag_returns") == [12, 2]


@pytest.mark.parametrize("columns", ["Wiederfang,Verbleib", "return_date,return_fate"])
def test_a_tagging_list_that_is_named_for_its_returns_has_not_all_been_returned(yc, columns):
    beside = [",2020-07-14,kept", ",2021-06-13,released", *[",,"] * 10]
    rows = [fish + cells for fish, cells in zip(TAGGED[1:], beside, strict=True)]
    yc("load", write("returns.csv", f"{TAGGED[0]},{columns}", *rows))
    assert yc.value(FISH) == 12 and yc.column("select fate from tag_returns order by date") == ["harvested", "released"]
    assert yc.rows("from open_questions where cautions and question like '%all the fish that were tagged%'")
