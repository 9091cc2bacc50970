"""Loading files, and telling what was loaded."""

import json
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

from yearclass import messages, outputs
from yearclass.database.connection import Database
from yearclass.database.export import write_csv
from yearclass.errors import DataError, UsageError, listing, plural
from yearclass.messages import DETAIL, log
from yearclass.pipeline.ingest.load import Request, load
from yearclass.pipeline.ingest.mapping.questions import listed
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.reading.table import place
from yearclass.pipeline.ingest.storing.undo import Step, recorded
from yearclass.schemas.documents import validate
from yearclass.schemas.settings import Options
from yearclass.workflow import understood

_MOST_FILES = 25
_MOST_NAMES = 12
_MOST_QUESTIONS = 12


def load_files(
    db: Database,
    paths: str | Path | Sequence[str | Path],
    mapping: dict[str, Any],
    *,
    store: bool,
    skip_invalid: bool = False,
    replace: bool = False,
    strict: bool = False,
    problems: str | Path | None = None,
) -> Outcome:
    """All of the files or none. Without `store`, the work is rolled back."""
    options = _options(mapping)
    if problems and Path(problems).exists() and not Outcome.is_list_of_problems(Path(problems)):
        raise UsageError(f'"{problems}" exists, and is not a list of problems. Name a new file with --problems.')
    outcome = Outcome()
    named = [Path(path) for path in ([paths] if isinstance(paths, str | Path) else paths)]
    request = Request(options, skip_invalid, replace, checking=not store, strict=strict)
    step = Step(f"the load of {listing(path.resolve().name for path in named)}")
    try:
        return run(db, named, request, outcome, step)
    finally:
        if problems:
            outputs.write_tables({Path(problems): partial(write_csv, outcome.problems())}, db.path)


def run(db: Database, paths: Sequence[Path], request: Request, outcome: Outcome, step: Step) -> Outcome:
    messages.progress("Reading and checking the files")
    with db.transaction(commit=not request.checking), recorded(db, step):
        load(db, paths, request, outcome)
        outcome.open_questions = db.rows(
            "select question_id, path, sheet, question, assumed from questions "
            "order by len(fields) = 0, path, sheet, rowid"
        )
        unused_columns = {table.load_id: table.unused_columns for table in outcome.loaded}
        outcome.summary = understood.summary(db, list(unused_columns), unused_columns) if outcome.loaded else []
    return outcome


def _options(mapping: dict[str, Any]) -> Options:
    answers = [json.loads(answer) if isinstance(answer, str) else answer for answer in mapping.get("answers") or ()]
    given = {key: value for key, value in (mapping | {"answers": answers}).items() if value}
    try:
        return validate(Options, given, "The options")
    except DataError as error:
        raise UsageError(str(error)) from None


def tell(outcome: Outcome, stored: bool) -> None:
    _tell_tables(outcome, stored)
    for line in outcome.summary:
        log.info(line)
    tell_changes(outcome, "Changed:" if stored else "It would change:")
    _tell_problems(outcome, stored)
    _tell_questions(outcome, stored)
    rows = plural(sum(table.rows for table in outcome.loaded), "row")
    log.info(f"Loaded {rows}." if stored else f"Checked: {rows} would load. Nothing was stored.")


def tell_changes(outcome: Outcome, heading: str = "Changed:") -> None:
    log.info(heading if outcome.changes else "No record changes.")
    for line in outcome.changes:
        log.info(f"  {line}")


def _tell_tables(outcome: Outcome, stored: bool) -> None:
    for table in outcome.loaded[:_MOST_FILES]:
        aside = f", {table.rejected:,} {'set aside' if stored else 'with errors'}" if table.rejected else ""
        log.log(DETAIL, f"{table.where}: {plural(table.rows, 'row')} of {table.kind}{aside}")
        for line in (f"Columns: {table.mapping}.", *table.notes):
            log.log(DETAIL, f"  {line}")
    if rest := outcome.loaded[_MOST_FILES:]:
        log.log(DETAIL, f"And {plural(len(rest), 'more file')}; `yearclass loads` lists them.")
        notes = dict.fromkeys(line for table in rest for line in table.notes)
        for line in list(notes)[:_MOST_FILES]:
            log.log(DETAIL, f"  {line}")
    lists = {
        "Settings read from": outcome.settings,
        "Passed over, as no records": outcome.passed_over,
        "Skipped, as you asked": outcome.skipped,
        "Nothing new in": outcome.unchanged,
    }
    for what, names in lists.items():
        if names:
            log.log(DETAIL, f"{what}: {listing(names, _MOST_NAMES)}.")
    for line in outcome.notes:
        log.log(DETAIL, line)


def _tell_questions(outcome: Outcome, stored: bool) -> None:
    """Those of a check have no numbers yet, so their options are given."""
    if not stored:
        if outcome.questions:
            log.warning(
                "\n".join(["Open questions. Each would be read by its first answer:", *listed(outcome.questions)])
            )
        return
    if not outcome.open_questions:
        return
    count = plural(len(outcome.open_questions), "open question")
    lines = [f"{count}. What depends on an answer is a caution until you give it, with `yearclass answer`:"]
    for question_id, path, sheet, question, assumed in outcome.open_questions[:_MOST_QUESTIONS]:
        doubt = question.partition("\n")[0]
        lines.append(f"  {question_id}  {place(path, sheet)}: {doubt} For now, {assumed}.")
    if more := outcome.open_questions[_MOST_QUESTIONS:]:
        lines.append(f"  And {len(more):,} more.")
    log.warning("\n".join(lines))


def _tell_problems(outcome: Outcome, stored: bool) -> None:
    for line in outcome.warnings[:_MOST_FILES]:
        log.warning(line)
    if unshown := outcome.warnings[_MOST_FILES:]:
        log.warning(f"And {len(unshown)} more; `yearclass loads` lists the loads.")
    headings = {
        "error": "Set aside, in the table rejected_rows:" if stored else "Errors:",
        "suspect": "Suspect values, left out of the estimates until you `yearclass accept` them (table data_flags):",
        "repeat": "Counted twice until you delete the rows or run `yearclass count-once` (table repeated_rows):",
    }
    for weight, heading in headings.items():
        for number, line in enumerate(outcome.messages(weight)):
            log.warning(f"  {line}" if number else f"{heading}\n  {line}")
    if outcome.messages("error") and not stored:
        log.warning(outcome.advice)
