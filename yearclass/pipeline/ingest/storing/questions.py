"""The table `questions`: what is still open about each table, and what rests on it."""

import hashlib
import json
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import polars as pl

from yearclass.pipeline.ingest.mapping.questions import Question
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.pipeline.ingest.storing.history import History, Place
from yearclass.pipeline.ingest.storing.ledger import Ledger

_FIRST_ID = 10_000  # ids have five digits, so that none is taken for the number of an answer
_IDS = 90_000
_TEXTS = pl.List(pl.String)
_COLUMNS = {
    "question_id": pl.Int32(),
    "load_id": pl.Int32(),
    **dict.fromkeys(("path", "sheet", "question", "assumed"), pl.String()),
    **dict.fromkeys(("meanings", "options", "entries", "placeholders", "fields"), _TEXTS),
    "source_rows": pl.List(pl.Int32),
}


class Open(NamedTuple):
    table: Table
    question: Question
    load_id: int | None  # whose estimates depend on the answer


def left_open(
    ledger: Ledger, stored: list[Batch], waiting: list[Batch], unread: list[tuple[Table, Question]]
) -> list[Open]:
    """Of a table that is left out, only the question why is kept."""
    still_open = [Open(table, question, None) for table, question in unread]
    for batch in stored:
        for question in batch.draft.questions:
            still_open.append(Open(batch.table, question, _load_at_stake(ledger, batch, question)))
    for batch in waiting:
        repeated_load = ledger.id_of(batch.repeats) if batch.repeats else None
        reasons = [question for question in batch.draft.questions if question.leaves_out]
        still_open += [Open(batch.table, question, repeated_load) for question in reasons]
    return still_open


def _load_at_stake(ledger: Ledger, batch: Batch, question: Question) -> int | None:
    """A table that was taken for the ages of a catch would, by another answer, add to that catch."""
    whole = batch.repeats
    if whole and whole.plan.kind is not batch.plan.kind and question is batch.draft.questions[0]:
        return ledger.id_of(whole)
    return batch.load_id


def replace(history: History, files: Iterable[Path], unchanged: set[Place], still_open: list[Open]) -> None:
    """The questions of these files take the place of their earlier ones, but for the tables that were not read anew."""
    db = history.db
    paths = set(map(history.name, files))
    stored = db.rows("select question_id, path, sheet, load_id from questions")
    outdated = [
        question_id
        for question_id, path, sheet, load_id in stored
        if (path in paths and (path, sheet) not in unchanged)
        or (load_id is None and not (history.home / path).exists())
    ]
    if outdated:
        db.rows("delete from questions where list_contains(?::integer[], question_id)", outdated)
    taken = {question_id for question_id, *_ in stored} - set(outdated)
    rows = [_row(history, kept, taken) for kept in still_open]
    if rows:
        db.insert("questions", pl.DataFrame(rows, _COLUMNS))
    if outdated or rows:
        cautions = any(row["fields"] for row in rows)
        db.rows("update study set stale = stale or (estimated_at is not null and ?)", cautions)


def _row(history: History, still_open: Open, taken: set[int]) -> dict[str, object]:
    table, question, load_id = still_open
    path, sheet = history.place(table)
    answers = question.answers
    return {
        "question_id": _new_id(f"{path} {sheet} {question.doubt}", taken),
        "load_id": load_id,
        "path": path,
        "sheet": sheet,
        "question": question.with_cells(),
        "assumed": question.assumed,
        "meanings": [answer.meaning for answer in answers],
        "options": [question.option(answer) for answer in answers],
        "entries": [json.dumps(question.entry(answer), ensure_ascii=False) for answer in answers],
        "placeholders": [answer.placeholder or None for answer in answers],
        "fields": list(question.fields) if load_id else [],
        "source_rows": question.rows and list(question.rows),
    }


def _new_id(text: str, taken: set[int]) -> int:
    """The same for the same question, so that an answer cannot reach another that has taken its number."""
    question_id = _FIRST_ID + int(hashlib.sha256(text.encode()).hexdigest(), 16) % _IDS
    while question_id in taken:
        question_id += 1
    taken.add(question_id)
    return question_id
