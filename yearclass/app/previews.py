"""How a study's files are read, with their first rows and their problems, and what stands in the way of a load."""

import glob
import json
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from yearclass import outputs
from yearclass.app import questions
from yearclass.database.connection import sql
from yearclass.database.files import for_trying, opened
from yearclass.errors import DataError
from yearclass.pipeline.ingest import load
from yearclass.pipeline.ingest.mapping.answers import fits
from yearclass.pipeline.ingest.mapping.questions import Answer, Entry, Question, Unanswered
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.reading.read import find
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.schemas.documents import validate
from yearclass.schemas.settings import TABLE_SUFFIXES, Options
from yearclass.schemas.units import UNITS

_FIRST_ROWS = 5
_MOST_PROBLEMS = 40  # rows shown of one table
_MOST_TABLES = 12
_ARE_NO_RECORDS = re.compile(r"(_codes\.csv|standardized_fish_data.*|_truth\.json)$")


@dataclass(frozen=True)
class Reading:
    """What one column is read as."""

    column: str
    field: str  # empty where it is not used
    unit: str
    is_fixed: bool  # it is one of several that fill a field, or holds for some rows only


class Choice(NamedTuple):
    """What the user wants one column to be read as."""

    field: str
    unit: str


class Names(NamedTuple):
    """What an answer about a table may name."""

    columns: list[str]
    fields: list[str]


class Row(NamedTuple):
    number: int
    cells: list[str]


class CellProblem(NamedTuple):
    weight: str  # error, suspect or repeat
    column: str
    message: str


@dataclass(frozen=True)
class Preview:
    """One table."""

    where: str
    only_for: Entry
    kind: str
    height: int
    readings: list[Reading]
    units: dict[str, list[str]]  # that each field may be in
    constants: dict[str, str]
    notes: list[str]
    rows: list[Row]
    problems: dict[int, list[CellProblem]]  # by the row's number


@dataclass(frozen=True)
class Review:
    tables: list[Preview]
    more_tables: int
    blocking: list[questions.Shown]  # that stop the load
    questions: list[questions.Shown]  # that would stay open
    refusal: str
    errors: list[str]
    advice: str
    may_set_aside: bool
    notes: list[str]


def review(folder: Path, database: Path, answers: list[Entry], file: Path | None) -> Review:
    """What loading the folder would do. A `file` is shown even if it is loaded already. Nothing is stored."""
    options = _options(answers)
    blocking = []
    refusal = ""
    outcome = Outcome()
    with for_trying(database) as db:
        try:
            if answers or not file:
                with db.transaction(commit=False):
                    load.load(db, [folder], load.Request(options, checking=True), outcome)
        except Unanswered as unanswered:
            blocking = unanswered.first_of_each()
        except DataError as error:
            refusal = str(error)
        problems = outcome.problems()
        if file and not outcome.read and not refusal:
            outcome.read = load.preview(db, file, options)
            problems = db.frame(sql("stored_problems"), file.relative_to(folder).as_posix())
    tables = [_preview(batch, folder, problems) for batch in outcome.read[:_MOST_TABLES]]
    passed_over = [f"Passed over: {name}" for name in outcome.passed_over if _is_table(name)]
    blocked = {question.where for question in blocking}
    left_open = [question for question in outcome.questions if question.where not in blocked]
    return Review(
        tables=tables,
        more_tables=len(outcome.read) - len(tables),
        blocking=[questions.before_load(question, stops_load=True) for question in blocking],
        questions=[questions.before_load(question, stops_load=False) for question in left_open],
        refusal=refusal,
        errors=outcome.messages("error"),
        advice=outcome.advice,
        may_set_aside=outcome.may_set_aside,
        notes=[*outcome.warnings, *outcome.notes, *passed_over],
    )


def names_in_table(folder: Path, database: Path, answers: list[Entry], files: str, sheet: str | None) -> Names:
    """Of the table that a question is about. There are none if the folder does not hold it."""
    paths = [path for path in find([folder]) if fits(path.as_posix(), files.lstrip("/"), database.parent.resolve())]
    if not paths:
        return Names([], [])
    nearest = min(paths, key=lambda path: len(path.parts))
    with for_trying(database) as db:
        batches = load.preview(db, nearest, _options(answers))
    for batch in batches:
        if batch.table.sheet == sheet:
            return Names(list(batch.draft.as_read.header), sorted(batch.plan.kind.readable))
    return Names([], [])


def _options(answers: list[Entry]) -> Options:
    return validate(Options, {"answers": answers} if answers else {}, "The answers")


def _is_table(name: str) -> bool:
    return any(suffix in name.lower() for suffix in TABLE_SUFFIXES)


def _preview(batch: Batch, folder: Path, problems: pl.DataFrame) -> Preview:
    table = batch.table
    plan = batch.plan
    problems_by_row: dict[int, list[CellProblem]] = {}
    errors_first = problems.filter(file=table.where).sort(pl.col("weight") != "error", "row").head(_MOST_PROBLEMS)
    for weight, row, column, problem in errors_first.select("weight", "row", "column", "problem").rows():
        source = plan.sources.get(column)
        problems_by_row.setdefault(row, []).append(CellProblem(weight, source.name if source else column, problem))
    is_first = np.arange(len(table.rows)) < _FIRST_ROWS
    has_problem = np.isin(table.rows, list(problems_by_row))
    shown = table[is_first | has_problem]
    cells_by_row = zip(*(column.cells() for column in shown.columns.values()), strict=True)
    name = table.path.relative_to(folder).as_posix() if table.path.is_relative_to(folder) else table.path.name
    only_for = {"files": glob.escape(name)} | ({"sheet": table.sheet} if table.sheet else {})
    return Preview(
        where=table.where,
        only_for=only_for,
        kind=plan.kind.name,
        height=len(table.rows),
        readings=[_reading(batch, column) for column in table.header],
        units={name: _unit_names(field.unit) for name, field in plan.kind.readable.items()},
        constants={name: source.value for name, source in plan.sources.items() if source.value},
        notes=list(table.notes),
        rows=[Row(int(number), list(cells)) for number, cells in zip(shown.rows, cells_by_row, strict=True)],
        problems=problems_by_row,
    )


def _reading(batch: Batch, column: str) -> Reading:
    plan = batch.plan
    for name, source in plan.all_sources:
        if column in source.columns:
            stored = plan.kind.readable[name].unit or ""
            size = UNITS.get(stored, {}).get(source.unit or stored)
            unit = next((unit_name for unit_name in _unit_names(stored) if UNITS[stored][unit_name] == size), "")
            is_fixed = len(source.columns) > 1 or plan.sources.get(name) != source
            return Reading(column, name, unit, is_fixed)
    numbered = next((name for name, columns in plan.numbered.items() if column in columns.values()), "")
    return Reading(column, numbered, "", bool(numbered))


def _unit_names(stored: str | None) -> list[str]:
    """The first name of each."""
    sizes = UNITS.get(stored or "", {})
    first_names = {size: name for name, size in reversed(sizes.items())}
    return list(reversed(first_names.values()))


def changed_readings(shown: list[Reading], chosen: list[Choice]) -> Entry:
    """The keys of a map that turn the shown readings into the chosen fields and units."""
    fields = [choice.field for choice in chosen if choice.field]
    for old, choice in zip(shown, chosen, strict=True):
        if not old.is_fixed and fields.count(choice.field) > 1:
            raise DataError(f"Two columns are chosen for {choice.field}. Set one of them to “not used”.")
    entry: dict[str, Any] = {"columns": {}, "units": {}, "ignore": [], "set": {}}
    for old, (name, unit) in zip(shown, chosen, strict=True):
        if name and name != old.field:
            entry["columns"][name] = old.column
        if name and unit and (name, unit) != (old.field, old.unit):
            entry["units"][name] = unit
        if old.field and not name:
            entry["ignore"].append(old.column)
        if old.field and old.field not in fields:
            entry["set"][old.field] = ""
    return {key: value for key, value in entry.items() if value}


def as_options(answers: list[Entry]) -> list[str]:
    """Answers as options of `load`."""
    options = []
    for entry in answers:
        only_for = {key: entry[key] for key in ("files", "sheet") if entry.get(key)}
        answer = Answer("", {key: value for key, value in entry.items() if key not in ("files", "sheet")})
        options.append(Question("", "", {}, [], only_for, alone=False).option(answer))
    return options


def read_answers(text: str) -> list[Entry]:
    try:
        answers: list[Entry] = json.loads(text or "[]")
    except ValueError:
        raise DataError("The answers in this page's address cannot be read. Go back to Files.") from None
    validate(Options, {"answers": answers}, "The answers")
    return answers


def not_loaded(folder: Path, database: Path) -> list[str]:
    """The folder's files of tables that no load holds."""
    loaded = set()
    if database.exists():
        with opened(database) as db:
            loaded = set(db.column("select path from seen where load_id is not null"))
    files = [path for path in find([folder]) if path.suffix.lower() in TABLE_SUFFIXES and path.is_relative_to(folder)]
    names = [path.relative_to(folder).as_posix() for path in files if not outputs.is_ours(path, database)]
    return [name for name in names if name not in loaded and not _ARE_NO_RECORDS.search(name)]
