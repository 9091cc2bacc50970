"""Answering an open question: the answer goes into study.toml, and the file is read again."""

import glob
import json
from pathlib import Path

import polars as pl
import tomlkit

from yearclass.database.connection import Database
from yearclass.errors import DataError, UsageError
from yearclass.pipeline.ingest.load import Request
from yearclass.pipeline.ingest.mapping.answers import HERE, OF_VERSIONS, fits
from yearclass.pipeline.ingest.mapping.questions import Entry, filled_in
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.reading.read import SETTINGS_FILE
from yearclass.pipeline.ingest.storing.history import History
from yearclass.pipeline.ingest.storing.undo import Step
from yearclass.schemas.documents import parse, read_text
from yearclass.schemas.settings import Options, Settings
from yearclass.workflow import loading
from yearclass.workflow.undoing import rewritten

_LISTING = """
    select question_id, path, sheet, question, assumed, meanings, options, placeholders, cautions
    from questions join (select question_id, cautions from open_questions) using (question_id)
    order by not cautions, path, sheet, questions.rowid
"""


def open_questions(db: Database) -> pl.DataFrame:
    return db.frame(_LISTING)


def answer(db: Database, question_id: int, option: int, value: str | None, skip_invalid: bool) -> Outcome:
    """If the file cannot be read by the answer, study.toml is left as it was."""
    name, question, entry = _chosen(db, question_id, option, (value or "").strip())
    file = _file_named(db, entry, db.home / name)
    if not (file.is_file() or entry.keys() & OF_VERSIONS):
        raise DataError(f"{name} is gone, and cannot be read again. Put it back, or unload it.")
    settings_file = db.home / SETTINGS_FILE if entry.keys() & {"in_place_of", "beside"} else _settings_for(db, file)
    if file.is_relative_to(settings_file.parent):  # so that it is not for a file of that name in a subfolder too
        entry["files"] = HERE + glob.escape(file.relative_to(settings_file.parent).as_posix())
    text = read_text(settings_file) if settings_file.exists() else ""
    added = _as_map(text, entry, question, settings_file.name)
    step = Step(f"the answer to question {question_id}, about {name}", History(db).name(settings_file), added)
    with rewritten(settings_file, text + added):
        request = Request(Options(), skip_invalid, answering=True)
        return loading.run(db, [*filter(Path.is_file, [file]), settings_file], request, Outcome(), step)


def _file_named(db: Database, entry: Entry, asked_about: Path) -> Path:
    """An answer about two versions may be for the other one."""
    known = [asked_about, *(db.home / name for name in db.column("select distinct path from seen"))]
    named = [path for path in known if fits(path.as_posix(), entry["files"], db.home)]
    is_own = asked_about in named and not entry.keys() & OF_VERSIONS
    return asked_about if is_own else min(named, key=lambda path: len(path.parts), default=asked_about)


def _chosen(db: Database, question_id: int, option: int, value: str) -> tuple[str, str, Entry]:
    """The question's file and its words, and the answer as a map."""
    found = db.rows(
        "select path, question, entries, placeholders from questions where question_id::varchar = ?", str(question_id)
    )
    if not found:
        raise UsageError(f"There is no open question {question_id}. `yearclass answer` lists them.")
    path, question, entries, placeholders = found[0]
    if not 1 <= option <= len(entries):
        raise UsageError(f"Question {question_id} has the answers 1 to {len(entries)}, and no {option}.")
    entry = json.loads(entries[option - 1])
    placeholder = placeholders[option - 1]
    if placeholder and not value:
        raise UsageError(f"That answer needs a value: yearclass answer {question_id} {option} {placeholder}")
    if value and not placeholder:
        raise UsageError(f"That answer takes no value: yearclass answer {question_id} {option}")
    return path, question, filled_in(entry, placeholder, value) if value else entry


def _settings_for(db: Database, file: Path) -> Path:
    """The study.toml that has the last word on the file: the nearest above it, or else the study's own."""
    stored = [db.home / name for name in db.column("select path from settings join loads using (load_id)")]
    above = [path for path in stored if file.is_relative_to(path.parent) and path.is_file()]
    return max(above, key=lambda path: len(path.parts), default=db.home / SETTINGS_FILE)


def _as_map(text: str, entry: Entry, question: str, file_name: str) -> str:
    """One more of [[maps]], under the question, to follow this text."""
    parse(Settings, text, file_name)
    keys = [f"{key} = {_inline(value)}" for key, value in entry.items()]
    comment = "".join(filter(str.isprintable, question.partition("\n")[0]))
    added = "\n".join([f"# {comment}", "[[maps]]", *keys, ""])
    if text:  # an empty line parts it from what is there
        added = ("\n" if text.endswith("\n") else "\n\n") + added
    parse(Settings, text + added, f"{file_name}, with the answer at its end")
    return added


def _inline(value: object) -> str:
    """As TOML on one line."""
    array = tomlkit.array()
    array.append(value)
    return array.as_string()[1:-1]
