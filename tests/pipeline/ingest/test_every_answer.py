"""Whatever doubts a table holds, each is asked; each answer runs and ends its question, and leaves the others open."""

import shlex
import shutil
from pathlib import Path

import numpy as np
import pytest

from tests.support import write_rows
from yearclass.database.files import opened
from yearclass.pipeline.ingest.load import preview
from yearclass.schemas.settings import Options

LAKES = ("Ash", "Birch", "Cedar", "Dog", "Elm", "Fir")


def survey(rng):
    """A simulated survey about which there is no doubt."""
    rows = []
    for lake in LAKES:
        for station in (1, 2):
            minutes = int(rng.integers(8, 20))
            for age in rng.integers(1, 8, 8):
                length = round(550 * (1 - np.exp(-0.3 * age)) * rng.lognormal(0, 0.08))
                where = {"lake": lake, "date": "2021-05-04", "station": station, "effort_minutes": minutes}
                fish = {"species": "LMB" if len(rows) % 2 else "WAE", "length_mm": length, "age": age, "sex": "F"}
                rows.append(where | fish)
    return rows


def renamed(rows, old, new, change=lambda value: value):
    for row in rows:
        row[new] = change(row.pop(old))


def namesakes(rows):
    for row in rows:
        row["Lake_ID"] = f"L{LAKES.index(row['lake'])}"
        row["lake"] = row["lake"].replace("Birch", "Ash")
        row["station"] += 2 * (row["Lake_ID"] == "L1")


def second_date(rows):
    for row in rows:
        row["Gefangen"] = "2020-09-17"


def coded(column, code):
    def change(rows):
        for row in rows[::9]:
            row[column] = code

    return change


def reach(rows):
    for row in rows:
        row["reach length"] = 100


# Each doubt, by some words of its question, with the change to a survey that raises it.
DOUBTS = {
    "lakes of one name": namesakes,
    '"effort" has no unit': lambda rows: renamed(rows, "effort_minutes", "effort"),
    "could be read two ways": lambda rows: renamed(rows, "date", "date", lambda _: "5/4/2021"),
    "often has another date": second_date,
    "no column is read as age": lambda rows: renamed(rows, "age", "Alter"),
    "species are not known": coded("species", "LBM"),
    '"sex" has "Q"': coded("sex", "Q"),
    '"reach length" has no unit': reach,
}


def doubtful(seed):
    rng = np.random.default_rng(seed)
    rows = survey(rng)
    doubts = list(map(str, rng.choice(list(DOUBTS), 3, replace=False)))
    for doubt in doubts:
        DOUBTS[doubt](rows)
    write_rows("a.csv", rows)
    return doubts


def among(texts):
    return sorted(doubt for doubt in DOUBTS if any(doubt in text for text in texts))


def typed(placeholder, question):
    """What a user would put in its place: for a column, the one that the question names first."""
    if placeholder == "COLUMN":
        return question.split('"')[1]
    return {"CODE=NAME": "LBM=Largemouth Bass", "FIELD": "region"}.get(placeholder, "")


def still_asked(doubts, answered, entry):
    """A question about the dates of one column goes with that column, where another is chosen in its place."""
    moot = {"could be read two ways"} if entry.get("columns", {}).get("date") == "Gefangen" else set()
    return sorted(set(doubts) - {answered} - moot)


@pytest.mark.parametrize("seed", range(12))
def test_an_answer_ends_its_question_and_no_other(yc, seed):
    doubts = doubtful(seed)
    with opened(yc.db, write=True, create=True) as db:

        def questions(*answers):
            (batch,) = preview(db, Path("a.csv"), Options(answers=list(answers)))
            return batch.draft.questions

        asked = questions()
        assert len(asked) == 3 and among([question.doubt for question in asked]) == sorted(doubts)
        for question in asked:
            (doubt,) = among([question.doubt])
            for answer in question.answers:
                entry = question.entry(answer, typed(answer.placeholder, question.doubt))
                left = among([other.doubt for other in questions(entry)])
                assert left == still_asked(doubts, doubt, entry), (doubt, answer.meaning)


@pytest.mark.thorough
@pytest.mark.parametrize("doubt", DOUBTS)
def test_every_option_runs_as_an_answer_and_as_options_of_a_load(yc, doubt, tmp_path):
    rows = survey(np.random.default_rng(1))
    DOUBTS[doubt](rows)
    yc("load", write_rows("a.csv", rows))
    (question,) = yc.rows("from questions")
    with_question = shutil.copyfile(yc.db, tmp_path / "copy")
    offered = zip(question["options"], question["placeholders"], strict=True)
    for number, (option, placeholder) in enumerate(offered, 1):
        value = typed(placeholder, question["question"])
        yc("answer", question["question_id"], number, *filter(None, [value]))
        assert not among(yc.column("select question from open_questions")), option
        answered = yc.rows("select * exclude (load_id) from catch")
        assert len(answered) == len(rows)

        Path("study.toml").unlink()
        yc.db.unlink()
        yc("load", "a.csv", *(word.replace(placeholder or "\0", value) for word in shlex.split(option)))
        assert yc.rows("select * exclude (load_id) from catch") == answered, option
        shutil.copyfile(with_question, yc.db)
