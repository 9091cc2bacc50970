"""A load, from paths to stored records. The caller holds the transaction."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import polars as pl

from yearclass.database import state
from yearclass.database.connection import Database
from yearclass.errors import DataError, listing
from yearclass.pipeline.ingest import news, prepare, settle
from yearclass.pipeline.ingest.choosing import Reader
from yearclass.pipeline.ingest.files import Files
from yearclass.pipeline.ingest.mapping import borrowed
from yearclass.pipeline.ingest.mapping.answers import Answers, Place
from yearclass.pipeline.ingest.mapping.maps import Maps
from yearclass.pipeline.ingest.mapping.questions import Unanswered, listed
from yearclass.pipeline.ingest.options import Command
from yearclass.pipeline.ingest.outcome import Outcome, flagged
from yearclass.pipeline.ingest.reading.read import SETTINGS_FILE, find
from yearclass.pipeline.ingest.records import advice
from yearclass.pipeline.ingest.records.batch import Batch, KindRecords
from yearclass.pipeline.ingest.records.spellings import Spellings
from yearclass.pipeline.ingest.storing import names, questions, recount, sightings, store, versions
from yearclass.pipeline.ingest.storing import settings as stored_settings
from yearclass.pipeline.ingest.storing.history import History
from yearclass.pipeline.ingest.storing.ledger import Ledger
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.settings import Options

_MANY_PARTS = 20  # of a frame, past which it is quicker made one


@dataclass(frozen=True)
class Request:
    options: Options
    skip_invalid: bool = False
    replace: bool = False
    checking: bool = False  # rows with errors are then set aside, so that the rest can be tried
    strict: bool = False  # no question may stay open
    answering: bool = False  # a table that is not loaded may then wait for its next answer

    @property
    def is_plain(self) -> bool:
        """It can find nothing new in files that are unchanged."""
        return not (self.options.model_fields_set or self.replace or self.strict)


def load(db: Database, paths: Sequence[Path], request: Request, outcome: Outcome) -> None:
    history = History(db)
    found = dict.fromkeys(paths, False) if request.answering else find(paths)
    has_new_settings = stored_settings.load(history, paths, found, outcome)
    of_records = {path: named for path, named in found.items() if path.name.casefold() != SETTINGS_FILE}
    files = Files(history, of_records, outcome)
    command = Command(request.options, files)
    outcome.notes += command.notes()
    reader = Reader(files, maps_for(files, command.by_file()))
    reader.read_changed(_to_be_looked_at(reader, request), has_new_settings)
    names.store(db, [*of_records, *files.digests], reader.tables)

    job = _Load(reader, request, outcome)
    if reader.tables:
        job.store(command)
    if reader.tables or has_new_settings or files.have_just_gone() or not request.is_plain:
        job.count(all_lakes=has_new_settings)
    sightings.of_unread(files, set(reader.tables))
    news.tell(reader, job.ledger, outcome)
    has_settings = len(of_records) < len(found)
    has_news = outcome.loaded or outcome.unchanged or outcome.skipped or outcome.warnings or outcome.notes
    if not (has_settings or has_news):
        raise DataError(f"There are no records in {listing(paths)}. `yearclass init` writes templates.")


def maps_for(files: Files, given: dict[Path, Options]) -> Maps:
    history = files.history
    answers = Answers(history.answers(), given, files.digests)
    return Maps(history.home, stored_settings.by_folder(history), answers, files.digests)


def _to_be_looked_at(reader: Reader, request: Request) -> set[Path]:
    """Unchanged files that the command must say more of: why they are not loaded, or what is open about them."""
    files = reader.files
    history = files.history
    unloaded = {path for path in files.asked_for if not any(table.load_id for table in files.seen.get(path, ()))}
    for path in (path for path in unloaded if path in files.named or files.is_edited(path)):
        reader.maps.answers.read_again(path)
    in_question = {history.home / name for name in history.db.column("select path from questions")}
    looked_at = unloaded & files.named if history.loads() else unloaded
    return looked_at | in_question.intersection(files.asked_for if request.strict else ())


class _Load:
    def __init__(self, reader: Reader, request: Request, outcome: Outcome) -> None:
        self.reader = reader
        self.files = reader.files
        self.maps = reader.maps
        self.history = reader.files.history
        self.db = self.history.db
        self.request = request
        self.outcome = outcome
        self.ledger = Ledger(self.history, reader.tables.keys(), self.files.gone)
        self.settings = state.settings(self.db)
        self.spellings = Spellings(self.db, self.settings.species_list())
        self.new: list[Batch] = []

    def store(self, command: Command) -> None:
        """Understands, validates and stores what was read. Nothing is stored until every file has passed."""
        request = self.request
        outcome = self.outcome
        tables = prepare.sort_out(self.reader.all_tables(), self.files, self.maps, command, outcome)
        batches = prepare.batches(tables, self.files, self.maps, self.settings, outcome, request.replace)
        if not (batches or tables.skipped or outcome.unchanged or self.ledger.before or request.answering):
            prepare.refuse_idle(tables)
        fingerprints = self._settle(batches)
        if not request.answering:  # an answer that leaves a table unreadable has rejected its old reading
            side_sheets = [batch.table for batch in batches if batch.draft.is_blocked]
            self.ledger.refuse_unreadable([*tables.not_understood, *side_sheets])
        self._write(fingerprints)
        outcome.notes += self.ledger.retire_the_rest({Place.of(batch.table) for batch in self.new})
        questions.of_tables(self.history, self.reader.tables.keys(), questions.left_open(batches, outcome.unread))
        sightings.note(self.reader, tables, batches, command)
        self._follow_moves()

    def _follow_moves(self) -> None:
        """What was said of a table under its old name holds under its new one."""
        for at, load in self.ledger.kept.items():
            if (earlier := Place(self.history.home / load.path, load.sheet)) != at:
                self.history.rename_in_answers(earlier, "/".join(self.maps.only_for(at).values()))
        self.maps.answers.kept = self.history.answers()

    def _settle(self, batches: list[Batch]) -> dict[Batch, str]:
        """Gives each new batch its records, or refuses for its questions. Returns the fingerprints of the readings."""
        outcome = self.outcome
        species = self.spellings.species
        lakes = {lake for batch in batches for lake in settle.lakes_of(batch)}
        settle.lakes_by_name(batches, names.codes_in_use(self.db, lakes))
        settle.compare(batches, species, self.files.is_crowded)
        waiting = settle.waiting(batches)
        fingerprints = {batch: settle.fingerprint(batch, self.settings) for batch in batches if batch not in waiting}
        changed = self.ledger.changed(list(fingerprints), fingerprints)
        self.new = [batch for batch in changed if len(batch.table.rows) or batch.table.follows]
        errors = settle.convert(self.new, species)

        asked_for = set(self.files.asked_for)
        shown = [batch for batch in batches if not batch.load_id or batch.table.path in asked_for]
        outcome.questions = [question for batch in shown for question in batch.draft.questions]
        outcome.questions += [question for _, question in outcome.unread]
        if self.request.strict and outcome.questions:
            raise Unanswered(outcome.questions, errors)
        settle.refuse_blocked(batches, errors, self.reader.lost_partners(), may_wait=self.request.answering)
        outcome.read += [batch for batch in shown if batch not in waiting]
        outcome.passed_over += [batch.table.where for batch in batches if batch in waiting]
        return fingerprints

    def _write(self, fingerprints: dict[Batch, str]) -> None:
        if not self.new:
            return
        self.ledger.number(self.new)
        frames = _validated(self.new, self.spellings)
        _report_errors(self.new, self.request, self.outcome)
        self.outcome.loaded = store.store_all(self.db, self.new, frames)
        about = {batch: {"fingerprint": fingerprints[batch], "options": self._options(batch)} for batch in self.new}
        self.ledger.add(self.new, self.outcome.loaded, about)
        self.new = [batch for batch in self.new if batch.load_id >= self.ledger.first_new]
        self._ask_of_overwritten()

    def _options(self, batch: Batch) -> str:
        return self.maps.told(batch.draft.as_read).model_dump_json(exclude_defaults=True, exclude={"gaps_only"})

    def _ask_of_overwritten(self) -> None:
        """A lake, species or date was given for the records that a file had, and not for others under its name."""
        answers = self.maps.answers
        edited = [batch for batch in self.new if batch.table.path not in answers.given]
        asked = [(batch, borrowed.still_named(batch.draft, answers.of(Place.of(batch.table)))) for batch in edited]
        if blocking := [question for batch, question in asked if question and self.ledger.is_overwritten(batch)]:
            raise Unanswered(blocking)

    def count(self, all_lakes: bool) -> None:
        """Settles what counts where tables share records."""
        outcome = self.outcome
        verdict = recount.decide(self.history, self.maps, self.files.gone, self._claims())
        outcome.warnings += recount.of_overruled_edits(verdict, self.ledger.first_new)
        asked_for = {*self.files.asked_for, *self.reader.tables}
        own = [doubt for doubt in verdict.doubts if {doubt.version.at.path, doubt.other.at.path} & asked_for]
        outcome.questions += [doubt.question for doubt in own]
        if not self.request.answering:
            recount.refuse([doubt for doubt in own if doubt.question.blocks or self.request.strict])
        recount.apply(self.history, outcome, self.ledger.first_new, self.new, all_lakes)
        columns = {batch.load_id: {name: source.name for name, source in batch.plan.all_sources} for batch in self.new}
        outcome.reported_problems += flagged(self.db, columns)
        if self.new and outcome.lakes:
            outcome.notes += self.spellings.look_alikes()
            outcome.warnings += self.spellings.gauges_without_fish()

    def _claims(self) -> dict[Place, int]:
        if not self.request.replace:
            return {}
        files = self.files
        changed = {path for path in files.asked_for if path not in files.seen or files.is_edited(path)}
        new = {Place.of(batch.table) for batch in self.new if batch.table.path in changed}
        return {
            at: versions.NAMED * (at.path in files.named) + versions.CHANGED * (at in new)
            for at in self.history.loads()
        }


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


def preview(db: Database, path: Path, options: Options) -> list[Batch]:
    """How a file is read, whether or not it is loaded."""
    outcome = Outcome()
    files = Files(History(db), {path.resolve(): False}, outcome)
    command = Command(options, files)
    reader = Reader(files, maps_for(files, command.by_file()))
    reader.read_changed(files.asked_for, has_new_settings=False)
    tables = prepare.sort_out(reader.all_tables(), files, reader.maps, command, outcome)
    batches = prepare.batches(tables, files, reader.maps, state.settings(db), outcome)
    return [batch for batch in batches if batch.table.path in files.asked_for]
