"""Marks and tags as crews write them. Each invented census has 40 marked, 30 caught and 9 recaptured."""

import pytest
import xlsxwriter
from pytest import approx

from tests.support import refusal, write

pytestmark = pytest.mark.thorough

CHAPMAN = 41 * 31 / 10 - 1
FIRST = "Elk,2022-05-13,RBT"
SECOND = "Elk,2022-05-20,RBT"


def chapman(yc, header, *rows, options=()):
    yc("load", write("a.csv", header, *rows), *options)
    yc("estimate")
    return yc.one("abundance", "chapman")["estimate"]


@pytest.mark.parametrize(
    ("columns", "marking", "unmarked", "recaptured"),
    [
        ("Pass,Recap", "1,N", "2,N", "2,Y"),
        ("Run,Recapture", "1,", "2,", "2,R"),
        ("Recap,Fin clip", ",Upper caudal", ",", "recap,"),
        ("Mark Given,Mark Found", "ZX,", ",", ",ZX"),
        ("Status", "M", "U", "R"),
        ("Capture type", "Mark", "Mark", "Recap"),
    ],
)
def test_marks_as_codes(yc, columns, marking, unmarked, recaptured):
    rows = f"{FIRST},40,{marking}", f"{SECOND},21,{unmarked}", f"{SECOND},9,{recaptured}"
    assert chapman(yc, f"lake,date,species,count,{columns}", *rows) == approx(CHAPMAN)
    assert not yc.estimates("abundance", "zippin")


def test_passes_of_one_day_stay_a_removal(yc):
    yc(
        "load",
        write("a.csv", "lake,date,species,count,pass,recap", f"{FIRST},40,1,N", f"{FIRST},15,2,N", f"{FIRST},1,2,Y"),
    )
    assert yc.column("select pass from catch") == [1, 2, 2]


def test_a_clip_that_may_be_given_or_found_is_asked_about(yc):
    rows = f"{FIRST},40,", f"{SECOND},21,", f"{SECOND},9,LV"
    assert "--map recapture=Clip --set marked=yes" in refusal(yc, write("a.csv", "lake,date,species,count,Clip", *rows))
    options = ("--map", "recapture=Clip", "--set", "marked=yes")
    assert chapman(yc, "lake,date,species,count,Clip", *rows, options=options) == approx(CHAPMAN)


def test_an_unknown_code_is_a_question_and_its_fish_are_not_set_aside(yc):
    rows = f"{FIRST},40,,Y", f"{SECOND},21,,", f"{SECOND},5,Q,", f"{SECOND},4,Q,"
    stderr = refusal(yc, write("a.csv", "lake,date,species,count,recap,marked", *rows))
    assert "--code recapture.Q=yes" in stderr and "--skip-invalid" not in stderr
    assert chapman(yc, "lake,date,species,count,recap,marked", *rows, options=("--code", "recapture.Q=yes")) == approx(
        CHAPMAN
    )


@pytest.mark.parametrize(("lost", "recap"), [("LOST", ""), ("tag scar", ""), ("XX", "1")])
def test_fish_that_lost_their_tags_are_different_recaptures(yc, lost, recap):
    rows = [f"{FIRST},{n}," for n in range(1, 41)] + [f"{SECOND},no tag,"] * 21
    rows += [f"{SECOND},{n},{recap}" for n in range(1, 6)] + [f"{SECOND},{lost},{recap}"] * 4
    assert chapman(yc, "lake,date,species,tag,recap", *rows, options=("--kind", "electrofishing")) == approx(CHAPMAN)


def test_a_word_as_the_tag_of_several_fish_is_asked_about(yc):
    stderr = refusal(yc, write("a.csv", "lake,date,species,TL,tag", *[f"{FIRST},300,QQ"] * 3))
    assert '"QQ"' in stderr and "tag_id.QQ=lost" in stderr


def test_tags_given_and_tags_found(yc):
    rows = [f"{FIRST},300,{n}," for n in range(101, 141)] + [f"{SECOND},300,,"] * 21
    rows += [f"{SECOND},300,{900 + n if n > 107 else ''},{n}" for n in range(101, 110)]
    assert chapman(yc, "lake,date,species,TL,Tag applied,Recap tag #", *rows) == approx(CHAPMAN)
    assert yc.cells("select tag_id, second_tag_id from catch where second_tag_id = '1009'") == ["109", "1009"]


@pytest.mark.parametrize("returned", ["00123", "123"])
def test_a_tag_padded_by_its_format_is_kept_as_shown_and_matches_either_way(yc, returned):
    with xlsxwriter.Workbook("fish.xlsx") as book:
        sheet = book.add_worksheet()
        sheet.write_row(0, 1, ["lake", "date", "species", "station", "tag"])
        sheet.write_row(1, 1, ["Elk", "2022-05-13", "RBT", 1])
        sheet.write(1, 5, 123, book.add_format({"num_format": "00000"}))
    yc("load", "fish.xlsx", write("returns.csv", "lake,tag,date,fate", f"Elk,{returned},2022-06-01,harvested"))
    assert yc.cells("select tag_id, (select count(*) from data_flags) from catch") == ["00123", 0]


@pytest.mark.parametrize("columns", ["M,C,R", "Number marked,Number caught,Recaptures", "marked,captured,recaptured"])
def test_the_three_totals_of_a_census(yc, columns):
    assert chapman(yc, f"lake,year,species,{columns}", "Elk,2022,RBT,40,30,9") == approx(CHAPMAN)


@pytest.mark.parametrize("marked", [(0, 40, 61), (40, 21, 10), (40, 30, 25)], ids=["at large", "new", "returned"])
def test_a_schnabel_table(yc, marked):
    days = zip((13, 14, 15), (40, 30, 25), (0, 9, 15), marked, strict=True)
    rows = [f"Elk,2022-05-{day},RBT,{caught},{recaptured},{marks}" for day, caught, recaptured, marks in days]
    yc("load", write("a.csv", "lake,date,species,caught,recaptured,marked", *rows))
    yc("estimate")
    assert yc.one("abundance", "schnabel")["estimate"] == approx((30 * 40 + 25 * 61) / 24)


def test_a_crews_tagging_sheet_is_not_taken_for_returns(yc):
    rows = [f"Elk,2022-05-13,{700 + n}" for n in range(8)]
    assert "--kind electrofishing" in refusal(yc, write("a.csv", "lake,date,tag", *rows))
    yc("load", write("a.csv", "lake,date,tag,FL", *(f"{row},300" for row in rows)), "--set", "species=RBT")
    yc("load", write("b.csv", "lake,date,tag,length", *(f"Elk,2022-07-{n + 13},{707 - n},320" for n in range(8))))
    assert yc.column("select kind from loads order by load_id") == ["electrofishing", "tag_returns"]


def test_a_file_of_releases_and_one_of_recaptures_share_their_samples(yc):
    header = "lake,date,species,station,tag"
    yc("load", write("a.csv", header, f"{SECOND},1,11", f"{SECOND},1,12"), write("b.csv", header, f"{SECOND},1,5"))
    assert yc.value("select sum(count) from catch") == 3
