"""A question is asked at a terminal, listed in a refusal or returned to Python. Its answer is kept."""

import json
import os
import re
import shlex
import subprocess
import sys

import pytest

from tests.support import refusal, write
from yearclass import Study

pytestmark = pytest.mark.thorough

INCHES = ["date,species,length,weight_g", *(f"2021-05-17,LMB,{inch},{inch**3 // 4}" for inch in (12, 14, 16))]
LONGEST = "select lake, max(length_mm) from catch group by lake order by lake"


def two_doubtful_files():
    write("d/spring $1.csv", "lake,date,species,length", *(f"Blue,2021-05-17,LMB,{n}" for n in (12, 14, 16)))
    write("d/x/fish.csv", "lake,date,species,length,Anzahl", "Red,3/4/2021,LMB,300,1", "Red,3/4/2021,LMB,,9")
    write("d/y/fish.csv", "lake,date,species,length", "Tan,2021-05-17,LMB,300")


def test_a_refusal_lists_every_question_and_its_options_touch_no_other_table(yc):
    two_doubtful_files()
    stderr = refusal(yc, "d")
    questions = re.split(r"\n(?=\S)", stderr)[:-1]
    first_options = [re.search(r"\n  If .*?: (--.*)", question)[1] for question in questions]
    assert len(first_options) == 3 and '"12", "14", "16"' in stderr
    assert "'spring $1.csv:length=in'" in stderr  # a shell would expand it in double quotes
    yc("load", "d", *(word for option in first_options for word in shlex.split(option)))
    assert yc.cells(LONGEST) == ["Blue", 406.4, "Red", 300, "Tan", 300]
    assert yc.cells("select date, sum(count) from catch where lake = 'Red' group by date") == ["2021-03-04", 10]
    assert "Nothing new" in yc("load", "d").err


def test_python_gets_the_questions_and_gives_the_answers(yc):
    two_doubtful_files()
    study = Study(yc.db)
    questions = study.questions("d")
    assert not yc.db.exists()
    assert questions["evidence"][0][0] == {"column": "length", "cells": ["12", "14", "16"]}
    entries = [answers[0]["entry"] for answers in questions["answers"]]
    assert json.loads(entries[0])["units"] == {"length": "in"}
    assert study.questions("d", answers=entries).is_empty()
    study.load("d", answers=entries)
    assert yc.cells(LONGEST)[:2] == ["Blue", 406.4]


@pytest.mark.parametrize(("typed", "code"), [("1\nBlue\n7\n1\n", 0), ("\n", 1)])
def test_a_terminal_asks(yc, typed, code):
    keyboard, terminal = pytest.importorskip("pty").openpty()
    command = [sys.executable, "-m", "yearclass", "load", write("a.csv", *INCHES)]
    with subprocess.Popen(command, stdin=terminal, stderr=terminal, env=os.environ | {"TERM": "dumb"}) as process:
        os.write(keyboard, typed.encode())
        assert process.wait(120) == code
    assert "Which is it?" in os.read(keyboard, 100_000).decode()
    assert yc.cells(LONGEST) == ([] if code else ["Blue", 406.4])


def test_an_answer_serves_next_years_file_but_a_lake_does_not(yc):
    yc("load", write("2021.csv", *INCHES), "--unit", "length=in", "--set", "lake=Blue")
    later = write("2022.csv", *(line.replace("2021", "2022") for line in INCHES))
    stderr = yc("load", later, code=1).err
    assert "--set lake=" in stderr and "--unit" not in stderr
    assert "as answered for 2021.csv" in yc("load", later, "--set", "lake=Red").err
    assert yc.cells(LONGEST) == ["Blue", 406.4, "Red", 406.4]


def test_a_kept_unit_that_the_cells_contradict_is_asked_again(yc):
    yc("load", write("2021.csv", *INCHES), "--unit", "length=in", "--set", "lake=Blue")
    later = write("2022.csv", INCHES[0], *(f"2022-05-17,LMB,{mm},{mm**3 // 70_000}" for mm in (300, 350, 400)))
    assert "--unit length=mm" in refusal(yc, later, "--set", "lake=Blue")


def test_a_kept_date_order_yields_to_what_a_file_shows(yc):
    for year, day, options in ((2020, "3/4", ["--date-order", "dmy"]), (2021, "3/4", []), (2022, "3/14", [])):
        yc("load", write(f"{year}.csv", "lake,date,species", f"Blue,{day}/{year},LMB"), *options)
    assert yc.column("select date from catch order by date") == ["2020-04-03", "2021-04-03", "2022-03-14"]


def test_only_a_column_that_fits_is_offered(yc):
    stderr = yc("load", write("a.csv", "lake,species,TL,Data,Crew", "Blue,LMB,300,good,AB"), code=1).err
    assert "=Data" not in stderr and "=Crew" not in stderr and "--set year=" in stderr


def test_setting_aside_is_not_offered_where_a_class_of_fish_would_go(yc):
    good = [f"Blue,2021-05-17,LMB,{300 + n}" for n in range(20)]
    for bad, offered in (
        (["Blue,2021-05-17,LMB,3O1"], True),
        ([f"Blue,2021-05-17,NOP,>{n}00" for n in (7, 8, 9)], False),
    ):
        stderr = yc("load", write("a.csv", "lake,date,species,TL", *good, *bad), code=1).err
        assert ("--skip-invalid" in stderr) == offered


def test_replacing_is_not_offered_where_a_range_of_sizes_would_go(yc):
    yc("load", write("adults.csv", "lake,date,species,TL", *(f"Blue,2021-05-17,LMB,{300 + n}" for n in range(9))))
    young = write("young.csv", "lake,date,species,TL", *(f"Blue,2021-05-17,LMB,{60 + n}" for n in range(9)))
    assert "--replace" not in yc("load", young, code=1).err


@pytest.mark.parametrize(("good", "status"), [(200, "ok"), (20, "caution")])
def test_estimates_say_that_rows_were_set_aside(yc, good, status):
    rows = [
        f"Blue,{year}-05-17,{n % 4},10,{species},300"
        for n in range(good)
        for species in ("LMB", "WAE")
        for year in (2020, 2021)
    ]
    write("a.csv", "lake,date,station,effort_minutes,species,TL", *rows, "Blue,2021-05-17,1,10,LMB,3OO")
    yc("load", "a.csv", "--skip-invalid")
    yc("estimate")
    rates = yc.rows("select species, year, status, note from catch_rates where stratum = 'all' and note is not null")
    assert [list(rate.values()) for rate in rates] == [
        ["Largemouth Bass", 2021, status, "1 row of its records had to be set aside. See the table rejected_rows."]
    ]


def test_one_recapture_set_aside_is_a_caution_on_abundance(yc):
    rows = [
        "Blue,2021-05-17,LMB,400,no,yes,",
        "Blue,2021-05-18,LMB,300,no,no,",
        "Blue,2021-05-18,LMB,9,yes,,",
        "Blue,2021-05-18,LMB,1,yes,,x",
    ]
    yc("load", write("a.csv", "lake,date,species,count,recapture,marked,TL", *rows), "--skip-invalid")
    yc("estimate")
    assert yc.one("abundance", "preferred")["status"] == "caution"


def test_a_stocked_year_class_says_so_and_explain_finds_the_stocking(yc):
    ages = [
        f"Blue,WAE,{year},{age},{400 // 2**age * (1 + (year - age == 2016))}"
        for year in (2018, 2019, 2020)
        for age in range(1, 6)
    ]
    write("d/ages.csv", "lake,species,year,age,catch", *ages)
    write("d/stocked.csv", "lake,species,year,stage,number stocked", "Blue,WAE,2017,yearling,5000")
    yc("load", "d")
    yc("estimate")
    strength = yc.one("year_class_strength", year=2016)
    assert "5,000 fish of this year class were stocked" in strength["note"]
    assert "stocked.csv" in yc("explain", strength["estimate_id"]).out
