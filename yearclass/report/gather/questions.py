"""Gathers the open questions: of the study, and of each lake."""

from collections import defaultdict

from yearclass.database.connection import Database, sql
from yearclass.pipeline import open_questions
from yearclass.report.lake_records import OpenQuestion


def of_study(db: Database) -> list[OpenQuestion]:
    return [OpenQuestion(*row) for row in db.rows(sql("report/questions"))]


def by_lake(db: Database) -> dict[str, list[OpenQuestion]]:
    """For the lakes in `scope`, those that caution the lake's own estimates first."""
    questions = {question.question_id: question for question in of_study(db)}
    if not questions:
        return {}
    open_questions.define_rows(db)
    of_lakes = defaultdict(list)
    for lake, question_id, cautions in db.rows(sql("report/questioned_lakes")):
        of_lakes[lake].append(questions[question_id]._replace(cautions=cautions))
    return dict(of_lakes)
