"""From tables to batches: each one understood and typed, with nothing stored yet."""

from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from yearclass import outputs
from yearclass.database.afs import AFS_COLUMNS
from yearclass.errors import DataError, choose, listing
from yearclass.pipeline.ingest.files import Files
from yearclass.pipeline.ingest.mapping import tag_tables
from yearclass.pipeline.ingest.mapping.answers import Place
from yearclass.pipeline.ingest.mapping.detect import LEFT_OUT, as_kind
from yearclass.pipeline.ingest.mapping.draft import Draft, Setting
from yearclass.pipeline.ingest.mapping.join import Joiner
from yearclass.pipeline.ingest.mapping.lending import Lenders, of_other_units
from yearclass.pipeline.ingest.mapping.maps import Maps
from yearclass.pipeline.ingest.mapping.plan import listed
from yearclass.pipeline.ingest.mapping.questions import Question, as_older
from yearclass.pipeline.ingest.mapping.stakes import EVERYTHING
from yearclass.pipeline.ingest.mapping.understand import understand
from yearclass.pipeline.ingest.options import Command
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.pipeline.ingest.records.convert import Converter
from yearclass.pipeline.ingest.records.rules import signs_of_kinds
from yearclass.pipeline.ingest.records.shape import shape
from yearclass.pipeline.ingest.storing import names
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.settings import Options, Settings
from yearclass.schemas.species import SpeciesList
from yearclass.schemas.units import squash

_MOST_ERRORS = 10


@dataclass
class Sorted:
    """The tables that were read."""

    code_lists: list[Table]
    as_joined: dict[Place, Table]  # all of them
    wanted: list[Table] = field(default_factory=list)  # that may hold records
    not_understood: list[Table] = field(default_factory=list)
    skipped: list[Table] = field(default_factory=list)
    is_alone: bool = True  # the command has one table


def sort_out(tables: list[Table], files: Files, maps: Maps, command: Command, outcome: Outcome) -> Sorted:
    """Among several tables, the command's values and units only fill gaps."""
    asked_for = set(files.asked_for)
    if maps.answers.given and not command.told_before:
        _check_names(command.general, tables)
    found = Sorted(maps.meet(tables), {Place.of(table): table for table in tables})
    code_lists = set(map(id, found.code_lists))
    for table in tables:
        if id(table) in code_lists:
            outcome.notes.append(f"{table.where} is read as a list of codes.")
        elif table.path.name in names.FILES and len(table.header) > 1:
            outcome.notes.append(f"{table.where} gives the names that reports show.")
        elif set(table.header) >= AFS_COLUMNS:
            outcome.notes.append(f"{table.where} holds the AFS standards, which reports compare with.")
        elif maps.stays_hidden(table):
            outcome.notes += [f"{table.where} is hidden, and was left out. --sheet reads it."] if table.header else []
        elif _is_ours(table, files):
            outcome.unchanged.append(f"{table.where} (written by yearclass)")
        elif maps.of(table).skip:
            found.skipped.append(table)
        else:
            found.wanted.append(table)
    outcome.warnings += _warnings(found, files, maps)
    read = {table.path for table in tables}
    unread = [known for path in asked_for - read for known in files.seen.get(path, ()) if known.filled]
    found.is_alone = len(unread) + sum(bool(table.header) for table in found.wanted if table.path in asked_for) < 2
    if command.general.set or command.general.units:
        for path in command.meant_for:
            maps.answers.given[path] |= Options(gaps_only=not found.is_alone)
    return found


def _warnings(tables: Sorted, files: Files, maps: Maps) -> Iterator[str]:
    """Where an earlier word of the user's keeps a later change from counting."""
    yield from of_other_units(maps.answers, tables.wanted)
    before = files.standing()
    for table in tables.skipped:
        at = Place.of(table)
        if before.get(at) not in (None, maps.answers.kept[at].content) and at.path not in maps.answers.given:
            yield f"{table.where} has been edited, but is still skipped, by an option or a map of study.toml."
    for table in tables.wanted:
        if table.path not in maps.answers.given and (fields := maps.overridden(table)):
            yield (
                f"For {listing(fields)}, {table.where} is read by the options of its earlier load, and not as "
                "study.toml says. To drop them, unload it and load it again."
            )


def _is_ours(table: Table, files: Files) -> bool:
    """A sheet of our own in a workbook that the user has added to. An export is read if it is named, or was."""
    was_named = any(known.load_id and known.sheet == table.sheet for known in files.seen.get(table.path, ()))
    if was_named or (table.path in files.named and outputs.is_ours(table.path, files.history.db.path)):
        return False
    return outputs.has_our_columns(table.header) or bool(table.sheet and table.sheet in outputs.our_sheets(table.path))


def batches(
    tables: Sorted, files: Files, maps: Maps, settings: Settings, outcome: Outcome, replace: bool = False
) -> list[Batch]:
    """A batch for each table that holds records."""
    species = settings.species_list()
    lenders = Lenders(maps.answers)

    def setting(table: Table) -> Setting:
        given = maps.of(table)
        return Setting(
            given=given,
            species=species,
            lent=lenders.to(table, given),
            only_for=maps.only_for(Place.of(table)),
            alone=tables.is_alone and table.path in files.asked_for and not outcome.unchanged,
            overruled=maps.overruled(table),
        )

    joiner = Joiner(setting, signs_of_kinds(), replacing=files.named if replace else ())
    joined = joiner.join(tag_tables.join(tables.wanted, files.is_crowded, setting))
    for table in joiner.replaced:
        maps.answers.skip(Place.of(table))
        tables.skipped.append(table)
    tables.as_joined |= {Place.of(table): table for table in joined}
    understood = []
    errors = []
    for table, draft in zip(joined, understand(joined, setting, signs_of_kinds()), strict=True):
        chosen_sheets = maps.answers.given.get(table.path, Options()).sheets
        if draft and (draft.questions or not draft.is_left_out):
            understood.append(_batch(draft, maps))
        elif table.sheet and squash(table.sheet) in map(squash, chosen_sheets):
            errors.append(_no_records(table))
        elif table.header or not table.sheet:
            outcome.passed_over.append(table.where)
            if not draft and not setting(table).lent.answers.skip:
                tables.not_understood.append(table)
    outcome.unread = [
        (table, _what_is_it(table, setting(table)))
        for table in tables.not_understood
        if len(table.rows) and len(table.header) > 1
    ]
    used = {batch.table.path for batch in understood}
    without_records = {table.path: table for table in joined if table.path in files.named and table.path not in used}
    refuse(errors or list(map(_no_records, without_records.values())))
    return understood


def refuse_idle(tables: Sorted) -> None:
    """Where a load finds no records at all, says what it did find."""
    refuse([_no_records(table) for table in tables.not_understood if len(table.rows)])


def _check_names(command: Options, tables: list[Table]) -> None:
    for sheet in command.sheets:
        choose(sheet, [table.sheet for table in tables if table.sheet], "sheet", DataError)
    headers = dict.fromkeys(name for table in tables for name in table.header)
    for typed in (*command.columns.values(), *command.ignore):
        if not any(all(map(table.find, listed(typed, table))) for table in tables):
            for column in listed(typed):
                choose(column, headers, "column", DataError)


def _batch(draft: Draft, maps: Maps) -> Batch:
    at = Place.of(draft.table)
    entries = maps.answers.of(at)
    if maps.answers.kept[at].entries:
        draft.notes.append("Read with the options of its earlier load. To drop them, unload it first.")
    if not_applied := {name: None for entry in entries for name in entry.set if name not in draft.given.set}:
        draft.notes.append(f"--set {listing(not_applied)} is not applied: the table has its own.")
    draft.questions += [_which_list(draft, *lists, maps) for lists in draft.table.older_lists]
    return Batch(draft)


def _which_list(fish: Draft, joined: Table, backup: Table, maps: Maps) -> Question:
    doubt = f"it takes its samples from {joined.where}, of which {backup.where} may be an older version."
    rows = {
        table.where: set(zip(*(column.cells() for column in table.columns.values()), strict=True))
        for table in (joined, backup)
    }
    shared = set.intersection(*rows.values())
    evidence = {f"only in {where}": sorted(map(" ".join, own - shared)) for where, own in rows.items()}
    answers = [as_older(table.where, maps.only_for(Place.of(table))) for table in (backup, joined)]
    return Question(
        fish.table.where, doubt, evidence, answers, fish.setting.only_for, alone=False, fields=(EVERYTHING,)
    )


def refuse(errors: list[str]) -> None:
    if errors:
        more = [f"And {len(errors) - _MOST_ERRORS} more files."] if len(errors) > _MOST_ERRORS else []
        raise DataError("\n".join([*errors[:_MOST_ERRORS], *more, "Nothing was loaded."]))


def convert(batch: Batch, species: SpeciesList) -> None:
    """Fills in the batch's records and its notes."""
    table = batch.table
    plan = batch.plan
    for fault in table.faults:
        is_used_though_unnamed = fault.column.startswith("[") and fault.column in plan.used
        if fault.column in table.columns and not is_used_though_unnamed:
            wrong = np.isin(table.rows, fault.rows)
            batch.report_cells("error", "", fault.column, fault.message, table.columns[fault.column], wrong)
    batch.records = shape(batch, Converter(batch, species).records())
    for column, name in plan.candidate_columns.items():
        if (source := plan.sources.get(name)) and column not in plan.used and source.value != "":
            table.notes.append(f'"{column}" is not used: {name} is taken from "{source.name or source.value}".')
    accounted_for = plan.used | plan.candidate_columns.keys()
    if unknown := [name for name in table.header if name not in accounted_for]:
        table.notes.append(f"Kept in `extra`, not used: {listing(unknown, 20)}.")
    if "species" in batch.records.columns:
        names = sorted(batch.records["species"].drop_nulls().unique().to_list())
        if unlisted := [name for name in names if not species[name].model_fields_set]:
            table.notes.append(f"Kept as named, with no size classes or standard weight: {listing(unlisted)}.")


def _what_is_it(table: Table, setting: Setting) -> Question:
    doubt = f"it is no kind of record that is known. Its columns are {listing(name[:30] for name in table.header)}."
    return Question(table.where, doubt, {}, [LEFT_OUT, *map(as_kind, KINDS)], setting.only_for, alone=False)


def _no_records(table: Table) -> str:
    if not table.header:
        return f"{table.where} is empty."
    return (
        f"{table.where} is no kind of record that is known: "
        f"its columns are {listing(name[:30] for name in table.header)}. "
        f"Pass --kind ({', '.join(KINDS)}), and --map FIELD=COLUMN for its columns."
    )
