"""A doubt does not stop a load: it is kept, cautions what depends on it, and is answered later."""

import os
import subprocess
import tomllib
from pathlib import Path

import pytest

from tests.support import FISH, answer, command, open_questions, write
from yearclass import DataError, Study

NO_UNIT = [
    "lake,date,station,effort,species,TL",
    *(f"Blue,2021-05-17,{n % 2},900,LMB,{200 + 9 * n}" for n in range(30)),
]
MINUTES = "select sum(effort_minutes) from samples"


def test_a_doubt_cautions_what_depends_on_it_until_it_is_answered(yc):
    said = yc("load", write("a.csv", *NO_UNIT)).err
    assert '"effort" has no unit. For now, it is in seconds.' in said and "yearclass answer" in said
    yc("estimate")
    assert yc.one("cpue")["estimate"] == pytest.approx(30 / 0.5)
    assert "open_question" in yc.one("cpue")["reasons"] and yc.one("cpue")["status"] == "caution"
    assert "open_question" not in (yc.one("mean_length")["reasons"] or [])
    assert yc.cells("select path, cautions, options[1] from open_questions") == ["a.csv", True, "--unit effort=seconds"]

    answer(yc, "has no unit", "minutes")
    yc("estimate")
    assert yc.one("cpue")["estimate"] == pytest.approx(30 / 30)
    assert "open_question" not in (yc.one("cpue")["reasons"] or [])
    assert "No question is open" in yc("answer").err


def test_the_answer_is_kept_in_study_toml_and_rebuilds_the_study(yc):
    write("d/study.toml", "# our own remark", 'units = "us"')
    write("d/a [1].csv", *NO_UNIT)
    yc("load", "d")
    answer(yc, "has no unit", "minutes")
    text = Path("d/study.toml").read_text(encoding="utf-8")
    assert text.startswith("# our own remark") and tomllib.loads(text)["maps"][0]["units"] == {"effort": "minutes"}
    yc.db.unlink()
    yc("load", "d", "--strict")
    assert yc.value(MINUTES) == 1800


def test_strict_refuses_while_a_question_would_stay_open(yc):
    write("a.csv", *NO_UNIT)
    assert "--unit effort=seconds" in yc("load", "a.csv", "--strict", code=1).err
    assert yc.value(FISH) is None
    yc("load", "a.csv")
    assert "has no unit" in yc("load", "a.csv", "--strict", code=1).err


@pytest.mark.thorough
def test_a_run_says_what_is_open_and_refuses_it_when_strict(yc):
    write("d/a.csv", *NO_UNIT)
    assert "has no unit" in yc("run", "d", "--strict", code=1).err
    assert "1 open question" in yc("run", "d").err


@pytest.mark.thorough
def test_python_lists_and_answers(yc):
    study = Study(yc.db)
    with pytest.raises(DataError, match="has no unit"):
        study.load(write("a.csv", *NO_UNIT), strict=True)
    study.load("a.csv")
    (question,) = study.answer().to_dicts()
    assert study.answer(question["question_id"], question["meanings"].index("it is in hours") + 1).is_empty()
    assert yc.value(MINUTES) == 1800 * 60


@pytest.mark.thorough
@pytest.mark.parametrize(("typed", "minutes"), [("2\n", 1800), ("\n", 30)])
def test_a_terminal_asks_each_open_question(yc, typed, minutes):
    keyboard, terminal = pytest.importorskip("pty").openpty()
    yc("load", write("a.csv", *NO_UNIT))
    plain = os.environ | {"TERM": "dumb"}
    with subprocess.Popen(command(yc, "answer"), stdin=terminal, stderr=terminal, env=plain) as process:
        os.write(keyboard, typed.encode())
        assert process.wait(120) == 0
    assert "2. it is in minutes" in os.read(keyboard, 100_000).decode()
    assert yc.value(MINUTES) == minutes


@pytest.mark.thorough
def test_a_wrong_answer_changes_nothing_and_says_what_is_wanted(yc):
    yc("load", write("a.csv", *NO_UNIT))
    question_id, options = yc.cells("select question_id, len(options) from open_questions")
    assert "no open question 7" in yc("answer", 7, 1, code=2).err
    assert f"answers 1 to {options}" in yc("answer", question_id, 99, code=2).err
    assert "takes no value" in yc("answer", question_id, 1, "x", code=2).err
    assert "needs a value" in answer(yc, "has no unit", "another field", code=2).err
    assert "colour" in answer(yc, "has no unit", "another field", "colour", code=1).err
    assert not Path("study.toml").exists() and len(open_questions(yc)) == 1

    Path("a.csv").unlink()
    assert "a.csv is gone" in answer(yc, "has no unit", "minutes", code=1).err


@pytest.mark.thorough
def test_questions_follow_their_file(yc):
    write("d/a.csv", *NO_UNIT)
    yc("load", "d")
    asked = yc.rows("from open_questions")
    yc("load", "d")
    assert yc.rows("from open_questions") == asked

    Path("d/a.csv").rename("d/b.csv")
    yc("load", "d")
    assert yc.column("select path from open_questions") == ["d/b.csv"]

    write("d/b.csv", NO_UNIT[0].replace("effort", "effort_seconds"), *NO_UNIT[1:])
    yc("load", "d")
    assert not open_questions(yc) and yc.value(FISH) == 30


@pytest.mark.thorough
def test_unloading_takes_the_questions_out_too(yc):
    yc("load", write("a.csv", *NO_UNIT))
    yc("unload", 1)
    assert not open_questions(yc)


@pytest.mark.thorough
def test_a_table_passed_over_is_a_question_and_can_be_brought_in_step_by_step(yc):
    write("d/a.csv", NO_UNIT[0].replace("effort", "minutes"), *NO_UNIT[1:])
    write("d/pegel.csv", "Wann,Pegel", "2021-05-01,301.5", "2021-05-02,301.6")
    yc("load", "d")
    answer(yc, "no kind of record", "gauge readings")
    answer(yc, "no column for lake", "all rows are of one lake", "Blue")
    answer(yc, "no column for elevation_m", '"Pegel"')
    answer(yc, "has no unit", "metres")
    assert yc.cells("select lake, max(elevation_m) from water_levels group by lake") == ["Blue", 301.6]
    assert not open_questions(yc)


@pytest.mark.thorough
def test_an_answer_that_leaves_no_records_takes_out_those_of_the_rejected_reading(yc):
    yc("load", write("a.csv", "lake,year,species,length,age", *(f"A,2020,LMB,{30 + 5 * n},{2 + n}" for n in range(3))))
    assert "was taken out" in answer(yc, '"length" has no unit', "none of these").err
    assert yc.value("select count(*) from scale_readings") == 0
    assert "no kind of record" in open_questions(yc)[0]


@pytest.mark.thorough
def test_unknown_species_are_one_question_with_suggestions(yc):
    rows = [f"Blue,2021-05-17,{species},300" for species in ("LMB", "LBM", "XQ", "ZZT")]
    yc("load", write("a.csv", "lake,date,species,TL", *rows))
    (doubt,) = open_questions(yc)
    assert "LBM, XQ, ZZT" in doubt and "LBM: did you mean LMB?" in doubt and "no size classes" in doubt
    answer(yc, "not known", "suggestions are right")
    answer(yc, "not known: XQ, ZZT", "you name them", "XQ=Walleye, ZZT=Bluegill")
    assert yc.column("select species from catch order by source_row") == [
        *["Largemouth Bass"] * 2,
        "Walleye",
        "Bluegill",
    ]


def test_the_sample_data_raise_no_question(sample):
    assert not open_questions(sample)


@pytest.mark.thorough
def test_no_estimate_of_oklahoma_rests_on_a_question(oklahoma):
    assert oklahoma.value("select count(*) from estimate_questions") == 0


@pytest.mark.thorough
def test_a_question_of_a_long_table_keeps_its_words_whatever_was_read_before(yc):
    def catch(*codes):
        return ["lake,date,species,TL", *(f"Blue,2021-05-17,{code},{100 + n}" for code in codes for n in range(600))]

    yc("check", write("a.csv", *catch("QQB", "QQA")))
    yc("load", write("a.csv", *catch("QQA", "QQB")))
    assert "not known: QQA, QQB" in open_questions(yc)[0]
