"""The table `questions`: what is still open about each table, and what rests on it."""

import hashlib
import json
import re
from collections.abc import Collection
from pathlib import Path
from typing import Any, NamedTuple

import polars as pl

from yearclass.database.connection import Database
from yearclass.pipeline.ingest.mapping import own_word
from yearclass.pipeline.ingest.mapping.questions import Entry, Question
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.pipeline.ingest.storing.doubts import Doubt
from yearclass.pipeline.ingest.storing.history import History
from yearclass.schemas.settings import Map

_FIRST_ID = 10_000  # ids have five digits, so that none is taken for the number of an answer
_IDS = 90_000
_OF_ROWS = re.compile(r"row \d+|[\d,]+ rows?|\n.*")  # a question stays the same when rows are inserted
_TEXTS = pl.List(pl.String)
_COLUMNS = {
    "question_id": pl.Int32(),
    "load_id": pl.Int32(),
    **dict.fromkeys(("path", "sheet", "question", "assumed"), pl.String()),
    **dict.fromkeys(("meanings", "options", "entries", "placeholders", "fields"), _TEXTS),
    **dict.fromkeys(("source_rows", "other_rows"), pl.List(pl.Int32)),
    "other_load_id": pl.Int32(),
}
_CAUTIONING = """select question_id, load_id, fields, source_rows from (from questions union all from aside.questions)
    where len(fields) > 0 order by question_id"""


class Open(NamedTuple):
    table: Table
    question: Question
    load_id: int | None  # whose estimates depend on the answer


def left_open(batches: list[Batch], unread: list[tuple[Table, Question]]) -> list[Open]:
    """Of a table that is left out, only the question why is kept."""
    still_open = [Open(table, question, None) for table, question in unread]
    for batch in batches:
        table = batch.draft.as_read
        if batch.load_id:
            still_open += [Open(table, question, _load_at_stake(batch, question)) for question in batch.draft.questions]
        else:
            reasons = [question for question in batch.draft.questions if question.leaves_out]
            still_open += [
                Open(table, question, (batch.repeats and batch.repeats.load_id) or None) for question in reasons
            ]
    return still_open


def _load_at_stake(batch: Batch, question: Question) -> int | None:
    """A table that was taken for the ages of a catch would, by another answer, add to that catch."""
    whole = batch.repeats
    if whole and whole.plan.kind is not batch.plan.kind and question is batch.draft.questions[0]:
        return whole.load_id
    return batch.load_id


def of_tables(history: History, read: Collection[Path], still_open: list[Open]) -> None:
    """The questions of the files that were read take the place of their earlier ones."""
    rows = []
    for table, question, load_id in still_open:
        row = _row(history.name(table.path), table.sheet, question, load_id)
        row["entries"] = [_as_json(_for_gaps_only(question.entry(answer), table)) for answer in question.answers]
        rows.append(row)
    names = sorted(map(history.name, read))
    _replace(history.db, "other_load_id is null and path in (select unnest($1::varchar[]))", [names], rows)


def of_versions(history: History, doubts: list[Doubt]) -> None:
    """All questions about two tables are asked afresh."""
    rows = []
    for doubt in doubts:
        load = doubt.version.load
        row = _row(load.path, load.sheet, doubt.question, load.load_id)
        row |= {"other_load_id": doubt.other.load.load_id, "other_rows": doubt.other_rows and list(doubt.other_rows)}
        rows.append(row | ({"assumed": "both count"} if doubt.question.blocks else {}))
    _replace(history.db, "other_load_id is not null", [], rows)


def _replace(db: Database, outdated: str, values: list[object], rows: list[dict[str, Any]]) -> None:
    before = db.rows(_CAUTIONING)
    for table in ("questions", "aside.questions"):
        db.rows(f"delete from {table} where {outdated}", *values)
    taken = set(db.column("select question_id from questions union select question_id from aside.questions"))
    for row in rows:
        row["question_id"] = _new_id(row.pop("doubt"), taken)
    if rows:
        db.insert("questions", pl.DataFrame(rows, _COLUMNS))
    if db.rows(_CAUTIONING) != before:
        db.rows("update study set stale = estimated_at is not null")


def _row(path: str, sheet: str | None, question: Question, load_id: int | None) -> dict[str, Any]:
    answers = question.answers
    return {
        "doubt": f"{path} {sheet} {_OF_ROWS.sub('', question.doubt)}",
        "load_id": load_id,
        "path": path,
        "sheet": sheet,
        "question": question.with_cells(),
        "assumed": question.assumed,
        "meanings": [answer.meaning for answer in answers],
        "options": [question.option(answer) for answer in answers],
        "entries": [_as_json(question.entry(answer)) for answer in answers],
        "placeholders": [answer.placeholder or None for answer in answers],
        "fields": list(question.fields) if load_id else [],
        "source_rows": question.rows and list(question.rows),
    }


def _for_gaps_only(entry: Entry, table: Table) -> Entry:
    """A value or unit that the table lacks today must not override one that it states later."""
    fills_gaps = own_word.fills_gaps(Map(set=entry.get("set", {}), units=entry.get("units", {})), table)
    return entry | {"gaps_only": True} if fills_gaps and "gaps_only" not in entry else entry


def _as_json(entry: Entry) -> str:
    return json.dumps(entry, ensure_ascii=False)


def _new_id(text: str, taken: set[int]) -> int:
    """The same for the same question, so that an answer cannot reach another that has taken its number."""
    question_id = _FIRST_ID + int(hashlib.sha256(text.encode()).hexdigest(), 16) % _IDS
    while question_id in taken:
        question_id += 1
    taken.add(question_id)
    return question_id
