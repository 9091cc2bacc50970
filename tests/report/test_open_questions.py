"""A report opens with what is still in question."""

import html
from pathlib import Path

import docx
import polars as pl
import pytest

from tests.pipeline.asking import ask
from tests.support import of, write_rows
from yearclass.database.files import opened

UNIT = "Is <b>Len</b> in mm?"
TOLD = f"fish.csv: {UNIT} Meanwhile: It is read as mm. The estimates that depend on the answer carry a caution."


@pytest.fixture
def asked(yc):
    """Blue's lengths are in question, and both lakes' rewards. A table was passed over."""
    fish = [{"date": "2021-05-01", "station": n % 2, "length_mm": 201 + 9 * n} for n in range(24)]
    Path("private").mkdir()
    yc("load", write_rows("private/fish.csv", of("Blue", fish) + of("Green", fish[3:]), effort_minutes=30))
    with opened(yc.db, write=True) as db:
        ask(db, 1, "electrofishing", ["reward"], question="Is Paid the reward?", assumed="It is not used")
        ask(db, 2, "electrofishing", ["length_mm"], "lake = 'Blue'", question=UNIT, assumed="It is read as mm.")
        ask(db, 3, "electrofishing", [], question="What does it hold?", assumed="It is passed over.")
        db.rows("update questions set load_id = null, path = 'book.xlsx', sheet = 'Nets' where question_id = 3")
    yc("estimate")
    return yc


def opening(yc, lake):
    """The paragraphs of a Word report before its findings."""
    yc("report", "--lake", lake, "--out", f"{lake}.docx")
    paragraphs = [paragraph.text for paragraph in docx.Document(f"{lake}.docx").paragraphs]
    return paragraphs[2 : paragraphs.index("Findings")]


def test_a_lakes_report_has_the_questions_about_its_rows(asked):
    harmless = "Open question 1. fish.csv: Is Paid the reward? Meanwhile: It is not used."
    assert opening(asked, "Blue") == [f"Open question 2. {TOLD}", harmless]
    assert opening(asked, "Green") == [harmless]
    asked("report", "--lake", "Blue", "--out", "blue.xlsx")
    assert f"Open question 2. {TOLD}" in pl.read_excel("blue.xlsx", has_header=False).to_series()


def test_pages_keep_a_questions_text_as_text_and_the_overview_has_passed_over_tables(asked):
    asked("report", "--out", "pages")
    overview = Path("pages/index.html").read_text(encoding="utf-8")
    blue = next(Path("pages").glob("report-blue*")).read_text(encoding="utf-8")
    for page in (overview, blue):
        assert TOLD in html.unescape(page) and "<b>Len" not in page and "private" not in page
    passed_over = "book.xlsx, sheet Nets: What does it hold? Meanwhile: It is passed over."
    assert passed_over not in blue
    assert overview.index(passed_over) < overview.index("Is Paid") < overview.index("Lakes and their main stocks")


def test_many_questions_leave_room_for_the_findings(asked):
    with opened(asked.db, write=True) as db:
        for number in range(4, 12):
            ask(db, number, "electrofishing", [], question=f"Is it {number // 2}?")
    paragraphs = opening(asked, "Blue")
    assert paragraphs[2].startswith("Open questions 4, 5. fish.csv: Is it 2?")
    assert paragraphs[4:] == ["4 more open questions. About fish.csv. To list them all: yearclass answer"]
