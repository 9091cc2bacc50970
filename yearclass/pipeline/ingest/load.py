"""A load, from paths to stored records. The caller holds the transaction."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from yearclass.database import state
from yearclass.database.connection import Database
from yearclass.errors import DataError, listing
from yearclass.pipeline.ingest import prepare, settle
from yearclass.pipeline.ingest.mapping.maps import Maps
from yearclass.pipeline.ingest.mapping.questions import Unanswered, listed
from yearclass.pipeline.ingest.outcome import LARGEST_LOAD_ID, Outcome, flagged
from yearclass.pipeline.ingest.reading.read import SETTINGS_FILE, find
from yearclass.pipeline.ingest.records import advice
from yearclass.pipeline.ingest.records.batch import Batch, KindRecords
from yearclass.pipeline.ingest.records.spellings import Spellings
from yearclass.pipeline.ingest.storing import corrections, flags, names, questions, repeats, store
from yearclass.pipeline.ingest.storing import settings as stored_settings
from yearclass.pipeline.ingest.storing.history import History, Load
from yearclass.pipeline.ingest.storing.ledger import Ledger
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.settings import Options
from yearclass.schemas.species import SpeciesList

_MANY_PARTS = 20  # of a frame, past which it is quicker made one


@dataclass(frozen=True)
class Request:
    options: Options
    skip_invalid: bool = False
    replace: bool = False
    checking: bool = False  # rows with errors are then set aside, so that the rest can be tried
    strict: bool = False  # no question may stay open
    answering: bool = False  # a table that is not loaded may then wait for its next answer


def load(db: Database, paths: Sequence[Path], request: Request, outcome: Outcome) -> None:
    history = History(db)
    files = dict.fromkeys(paths, False) if request.answering else find(paths)
    new_settings = stored_settings.load(history, paths, files, outcome)
    records = {path: named for path, named in files.items() if path.name.casefold() != SETTINGS_FILE}
    names.store(db, records)
    _load_records(history, records, request, outcome)
    if new_settings:
        _load_again(history, records, request, outcome)
    outcome.warnings += corrections.reminders(db)
    has_settings = len(records) < len(files)
    has_news = outcome.loaded or outcome.unchanged or outcome.skipped or outcome.warnings or outcome.notes
    if not (has_settings or has_news):
        raise DataError(f"There are no records in {listing(paths)}. `yearclass init` writes templates.")


def _load_again(history: History, done: dict[Path, bool], request: Request, outcome: Outcome) -> None:
    """An edited map holds for the files that it governs, whether or not they were named."""
    db = history.db
    others = {db.home / name for name in db.column("select distinct path from seen")} - done.keys()
    files = dict.fromkeys(sorted(filter(Path.is_file, others)), False)
    again = Outcome()
    without_options = replace(request, options=Options(), replace=False)
    _load_records(history, files, without_options, again)
    outcome.add(again)
    flags.recheck(db, None, state.settings(db))


def _load_records(history: History, files: dict[Path, bool], request: Request, outcome: Outcome) -> None:
    """Reads, understands, validates and stores. Nothing is stored until every file has passed."""
    db = history.db
    settings = state.settings(db)
    maps = _maps(history, files, request.options)
    replacing = {path for path, named in files.items() if named and request.replace}
    ledger = Ledger(history, maps, files, replacing)
    tables = prepare.tables(files, db.path, maps, outcome)
    to_read = ledger.sift(tables, settings.aliases(), outcome)
    understood = prepare.batches(to_read, files, maps, settings, outcome)
    batches = ledger.changed(understood, outcome)
    if not understood and not (outcome.skipped or outcome.unchanged or ledger.stored or request.answering):
        prepare.refuse_idle(tables, maps)

    spellings = Spellings(db, settings.species_list())
    waiting = _settle(ledger, batches, understood, spellings.species, request, outcome)
    batches = [batch for batch in batches if batch not in waiting]
    understood = [batch for batch in understood if batch not in waiting]
    outcome.passed_over += [batch.table.where for batch in waiting]
    outcome.read += understood
    waiting_places = {history.place(batch.table) for batch in waiting}
    left_out = ledger.left_out([table for table in tables if history.place(table) not in waiting_places], understood)
    if request.answering:  # an answer that leaves a table unreadable has rejected its old reading
        left_out += ledger.loads_of([*(batch.table for batch in waiting), *(table for table, _ in outcome.unread)])
    ledger.number(batches)

    frames = _validated(batches, spellings) if batches else []
    _report_errors(batches, request, outcome)

    skipped = [(None, table, maps.told(table)) for table in outcome.skipped]
    to_store = [(batch.load_id, batch.table, batch.options_map) for batch in batches]
    history.keep_answers([*skipped, *to_store])
    ledger.remember(tables, understood)
    if batches or left_out:
        _store(ledger, batches, frames, left_out, request.replace, outcome)
        outcome.notes += spellings.notes + spellings.look_alikes()
        outcome.warnings += spellings.gauges_without_fish()
    unchanged = {history.place(batch.table) for batch in understood if batch not in batches}
    still_open = questions.left_open(ledger, batches, waiting, outcome.unread)
    questions.replace(history, files, unchanged, still_open)
    outcome.questions = [kept.question for kept in still_open]


def _settle(
    ledger: Ledger,
    batches: list[Batch],
    understood: list[Batch],
    species: SpeciesList,
    request: Request,
    outcome: Outcome,
) -> list[Batch]:
    """Gives each batch its records, or refuses for its questions. Returns those that wait for an answer."""
    lakes = {lake for batch in understood for lake in settle.lakes_of(batch)}
    settle.lakes_by_name(batches, names.codes_in_use(ledger.db, lakes))
    errors = settle.convert(batches, species)
    settle.compare(batches, understood, species)

    asked = [batch for batch in understood if batch in batches or (request.strict and ledger.has_questions(batch))]
    outcome.questions = [question for batch in asked for question in batch.draft.questions]
    outcome.questions += [question for _, question in outcome.unread]
    if request.strict and outcome.questions:
        raise Unanswered(outcome.questions, errors)

    settle.refuse_blocked(batches, understood, errors, may_wait=request.answering)
    return [batch for batch in batches if batch.records.width == 0]


def _report_errors(batches: list[Batch], request: Request, outcome: Outcome) -> None:
    """Refuses the load, unless the rows with errors may be set aside."""
    outcome.reported_problems = [problem for batch in batches for problem in batch.problems]
    outcome.may_set_aside = advice.may_set_aside(batches)
    outcome.advice = advice.on_errors(batches, outcome.may_set_aside)
    refused = [batch for batch in batches if batch.has_errors and not batch.may_set_aside]
    if not refused or request.skip_invalid or request.checking:
        return
    lines = outcome.messages("error")
    if doubts := [question for batch in refused for question in batch.draft.questions if question.fields]:
        lines += ["The errors may come from a wrong answer to one of these questions:", *listed(doubts)]
    raise advice.InvalidRows(lines, outcome.advice, outcome.may_set_aside)


def _store(
    ledger: Ledger,
    batches: list[Batch],
    frames: list[KindRecords],
    left_out: list[Load],
    replace: bool,
    outcome: Outcome,
) -> None:
    """Writes the new records, takes out what they correct, and checks their lakes again."""
    db = ledger.db
    settings = state.settings(db)
    kinds = [records.kind for records in frames]
    outcome.loaded = store.store_all(db, batches, frames)
    _add_to_history(ledger, batches, outcome)
    load_ids = [batch.load_id for batch in batches]
    lakes = corrections.apply(ledger, batches, left_out, outcome) | store.lakes_of(db, load_ids)
    state.set_scope(db, lakes, settings)
    for kind in kinds:
        outcome.notes += repeats.settle(db, kind, min(load_ids), replace)
    flags.recheck(db, lakes, settings, batches)
    columns = {batch.load_id: {name: source.name for name, source in batch.plan.all_sources} for batch in batches}
    outcome.reported_problems += flagged(db, columns)


def preview(db: Database, path: Path, options: Options) -> list[Batch]:
    """How a file is read, whether or not it is loaded."""
    files = {path.resolve(): False}
    maps = _maps(History(db), files, options)
    tables = prepare.tables(files, db.path, maps, Outcome())
    return prepare.batches(tables, files, maps, state.settings(db), Outcome())


def _maps(history: History, files: dict[Path, bool], options: Options) -> Maps:
    return Maps(history.home, stored_settings.by_folder(history), history.remembered(files), options)


def _validated(batches: list[Batch], spellings: Spellings) -> list[KindRecords]:
    """The records of all files, a frame for each kind. What is wrong with them is added to their batches."""
    # Pandera is slow to import, and of no use to a load of nothing.
    from yearclass.pipeline.ingest.records.validate import validate

    frames = []
    for kind in KINDS.values():
        records = {batch.load_id: own for batch in batches if (own := batch.records_of(kind)) is not None}
        if of_kind := {batch.load_id: batch for batch in batches if batch.load_id in records}:
            parts = [own.with_columns(load_id=pl.lit(load_id, pl.Int32)) for load_id, own in records.items()]
            frame = pl.concat(parts, how="diagonal")
            frame = spellings.unify(frame.rechunk() if len(parts) > _MANY_PARTS else frame)
            validate(kind, frame, of_kind)
            frames.append(KindRecords(kind, frame))
    return frames


def _add_to_history(ledger: Ledger, batches: list[Batch], outcome: Outcome) -> None:
    entries: list[dict[str, object]] = [
        {
            "load_id": batch.load_id,
            "first_load": batch.load_id,
            "version": batch.load_id,
            "path": ledger.history.name(batch.table.path),
            "sheet": batch.table.sheet,
            "options": batch.options,
            "fingerprint": batch.fingerprint,
            "content": batch.table.content,
            "kind": loaded.kind,
            "rows": loaded.rows,
            "rejected": loaded.rejected,
            "mapping": loaded.mapping,
        }
        for batch, loaded in zip(batches, outcome.loaded, strict=True)
    ]
    if entries:
        ledger.history.add(entries)


def unload(db: Database, load_id: int) -> str:
    """Returns the path of its file."""
    id_in_range = min(max(load_id, 0), LARGEST_LOAD_ID)
    loads = db.rows("select path, kind, status from loads where load_id = ?", id_in_range)
    if not loads:
        raise DataError(f"There is no load {load_id}. `yearclass loads` lists them.")
    path, kind, status = loads[0]
    if status != "loaded":
        raise DataError(f"Load {load_id} was already {status}. `yearclass loads` lists them.")
    lakes = None if kind == "settings" else store.lakes_of(db, [load_id])
    superseded_by = db.value("select superseded_by from loads where load_id = ?", load_id)
    store.remove(db, [load_id], "unloaded")
    if superseded_by:  # its file must not bring back what the newer one replaced
        db.rows("update loads set superseded_by = ?, rows = 0 where load_id = ?", superseded_by, load_id)
    else:
        db.rows("delete from answers where load_id = ?", load_id)
        db.rows("delete from seen where load_id = ?", load_id)
    db.rows("update loads set fingerprint = null where superseded_by = ?", load_id)  # so that those are read again
    flags.recheck(db, lakes, state.settings(db))
    return str(path)
