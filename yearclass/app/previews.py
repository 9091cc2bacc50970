"""How a study's files are read, with their first rows and their problems, and what stands in the way of a load."""

import glob
import json
import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from yearclass import outputs
from yearclass.database.connection import sql
from yearclass.database.files import for_trying, opened
from yearclass.errors import DataError
from yearclass.pipeline.ingest import load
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


@dataclass(frozen=True)
class Card:
    """One table."""

    where: str
    only_for: Entry
    kind: str
    height: int
    readings: list[Reading]
    units: dict[str, list[str]]  # that each field may be in
    constants: dict[str, str]
    notes: list[str]
    rows: list[tuple[int, list[str]]]
    problems: dict[int, list[tuple[str, str, str]]]  # by row: weight, column and message


@dataclass
class Review:
    cards: list[Card] = field(default_factory=list)
    more_tables: int = 0
    questions: list[Question] = field(default_factory=list)
    refusal: str = ""
    errors: list[str] = field(default_factory=list)
    advice: str = ""
    notes: list[str] = field(default_factory=list)


def review(folder: Path, database: Path, answers: list[Entry], file: Path | None, replace: bool) -> Review:
    """What loading the folder would do. A `file` is shown even if it is loaded already. Nothing is stored."""
    options = validate(Options, {"answers": answers} if answers else {}, "The answers")
    found = Review()
    outcome = Outcome()
    with for_trying(database) as db:
        try:
            if answers or not file:
                with db.transaction(commit=False):
                    load.load(db, [folder], load.Request(options, replace=replace, checking=True), outcome)
        except Unanswered as refusal:
            found.questions = refusal.first_of_each()
        except DataError as error:
            found.refusal = str(error)
        problems = outcome.problems()
        if file and not outcome.read and not found.refusal:
            outcome.read = load.preview(db, file, options)
            problems = db.frame(sql("stored_problems"), file.relative_to(folder).as_posix())
    found.cards = [_card(batch, folder, problems) for batch in outcome.read[:_MOST_TABLES]]
    found.more_tables = len(outcome.read) - len(found.cards)
    found.errors = outcome.messages("error")
    found.advice = outcome.advice
    found.notes = [
        *outcome.warnings,
        *outcome.notes,
        *(f"Passed over: {name}" for name in outcome.passed_over if _is_table(name)),
    ]
    return found


def _is_table(name: str) -> bool:
    return any(suffix in name.lower() for suffix in TABLE_SUFFIXES)


def _card(batch: Batch, folder: Path, problems: pl.DataFrame) -> Card:
    table = batch.table
    plan = batch.plan
    marks: dict[int, list[tuple[str, str, str]]] = {}
    own = problems.filter(file=table.where).sort(pl.col("weight") != "error", "row").head(_MOST_PROBLEMS)
    for weight, row, column, problem in own.select("weight", "row", "column", "problem").rows():
        source = plan.sources.get(column)
        marks.setdefault(row, []).append((weight, source.name if source else column, problem))
    shown = table[(np.arange(len(table.rows)) < _FIRST_ROWS) | np.isin(table.rows, list(marks))]
    cells = zip(*(column.cells() for column in shown.columns.values()), strict=True)
    name = table.path.relative_to(folder).as_posix() if table.path.is_relative_to(folder) else table.path.name
    only_for = {"files": glob.escape(name)} | ({"sheet": table.sheet} if table.sheet else {})
    return Card(
        where=table.where,
        only_for=only_for,
        kind=plan.kind.name,
        height=len(table.rows),
        readings=[_reading(batch, column) for column in table.header],
        units={name: _unit_names(one.unit) for name, one in plan.kind.readable.items()},
        constants={name: source.value for name, source in plan.sources.items() if source.value},
        notes=list(table.notes),
        rows=[(int(row), list(own)) for row, own in zip(shown.rows, cells, strict=True)],
        problems=marks,
    )


def _reading(batch: Batch, column: str) -> Reading:
    plan = batch.plan
    for name, source in plan.all_sources:
        if column in source.columns:
            stored = plan.kind.readable[name].unit or ""
            size = UNITS.get(stored, {}).get(source.unit or stored)
            unit = next((one for one in _unit_names(stored) if UNITS[stored][one] == size), "")
            return Reading(column, name, unit, len(source.columns) > 1 or plan.sources.get(name) != source)
    numbered = next((name for name, columns in plan.numbered.items() if column in columns.values()), "")
    return Reading(column, numbered, "", bool(numbered))


def _unit_names(stored: str | None) -> list[str]:
    """The first name of each."""
    sizes = UNITS.get(stored or "", {})
    first_names = {size: name for name, size in reversed(sizes.items())}
    return list(reversed(first_names.values()))


def changed_readings(shown: list[Reading], chosen: list[tuple[str, str]]) -> Entry:
    """The keys of a map that turn the shown readings into the chosen fields and units."""
    fields = [name for name, _ in chosen if name]
    if twice := [
        name for (name, _), old in zip(chosen, shown, strict=True) if not old.is_fixed and fields.count(name) > 1
    ]:
        raise DataError(f"Two columns are chosen for {twice[0]}. Set one of them to “not used”.")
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
    seen = set()
    if database.exists():
        with opened(database) as db:
            seen = set(db.column("select path from seen"))
    files = [path for path in find([folder]) if path.suffix.lower() in TABLE_SUFFIXES and path.is_relative_to(folder)]
    names = [path.relative_to(folder).as_posix() for path in files if not outputs.is_ours(path, database)]
    return [name for name in names if name not in seen and not _ARE_NO_RECORDS.search(name)]
