"""From files to batches: each table read, understood and typed, with nothing stored yet."""

from collections import defaultdict
from pathlib import Path

import numpy as np

from yearclass import outputs
from yearclass.database.afs import AFS_COLUMNS
from yearclass.database.export import EXPORTED
from yearclass.errors import DataError, choose, listing
from yearclass.pipeline.ingest.mapping import tag_tables
from yearclass.pipeline.ingest.mapping.detect import LEFT_OUT, as_kind
from yearclass.pipeline.ingest.mapping.draft import Draft, Setting
from yearclass.pipeline.ingest.mapping.join import Joiner
from yearclass.pipeline.ingest.mapping.maps import SPECIES_CODES, Maps
from yearclass.pipeline.ingest.mapping.plan import listed
from yearclass.pipeline.ingest.mapping.questions import Question
from yearclass.pipeline.ingest.mapping.understand import understand
from yearclass.pipeline.ingest.outcome import Outcome
from yearclass.pipeline.ingest.reading.read import read
from yearclass.pipeline.ingest.reading.select import selected
from yearclass.pipeline.ingest.reading.table import Table
from yearclass.pipeline.ingest.records.batch import Batch
from yearclass.pipeline.ingest.records.convert import Converter
from yearclass.pipeline.ingest.records.rules import signs_of_kinds
from yearclass.pipeline.ingest.records.shape import shape
from yearclass.pipeline.ingest.storing import names
from yearclass.schemas.kinds import KINDS
from yearclass.schemas.settings import TABLE_SUFFIXES, Options, Settings
from yearclass.schemas.species import SpeciesList
from yearclass.schemas.units import squash

_MOST_ERRORS = 10


def tables(files: dict[Path, bool], database: Path | None, maps: Maps, outcome: Outcome) -> list[Table]:
    """The tables that may hold records. `files` says of each whether it was named outright."""
    # A study takes another's export where that is named, but never its own.
    own_outputs = [path for path, named in files.items() if outputs.is_ours(path, database, of_any_study=not named)]
    outcome.unchanged += [f"{path.name} (written by yearclass)" for path in own_outputs]
    files = {path: named for path, named in files.items() if path.name != SPECIES_CODES and path not in own_outputs}
    wanted = _wanted(_tables(files, maps, outcome), files, maps, outcome)
    if maps.command.set or maps.command.units:
        maps.command |= Options(gaps_only=not _is_alone(wanted))
    return wanted


def _is_alone(tables: list[Table]) -> bool:
    return sum(bool(table.header) for table in tables) < 2


def batches(
    tables: list[Table], files: dict[Path, bool], maps: Maps, settings: Settings, outcome: Outcome
) -> list[Batch]:
    """A batch for each table that holds records."""
    paths = defaultdict(set)
    for path in files:
        paths[path.name.casefold()].add(path)
    species = settings.species_list()
    alone = _is_alone(tables) and not outcome.unchanged

    def setting(table: Table) -> Setting:
        return Setting(maps.of(table), species, maps.kept(table), maps.only_for(table, paths), alone)

    joined = Joiner(setting, signs_of_kinds()).join(tag_tables.join(tables, setting))
    understood = []
    errors = []
    for table, draft in zip(joined, understand(joined, setting, signs_of_kinds()), strict=True):
        if draft and (draft.questions or not draft.is_left_out):
            understood.append(_batch(draft, maps, settings))
        elif table.sheet and squash(table.sheet) in map(squash, maps.command.sheets):
            errors.append(_no_records(table))
        elif table.header or not table.sheet:
            outcome.passed_over.append(table.where)
            if not draft and len(table.rows) and len(table.header) > 1 and not setting(table).kept.skip:
                outcome.unread.append((table, _what_is_it(table, setting(table))))
    used = {batch.table.path for batch in understood} | outcome.copied
    without_records = {table.path: table for table in joined if files[table.path] and table.path not in used}
    refuse(errors or list(map(_no_records, without_records.values())))
    return understood


def refuse_idle(tables: list[Table], maps: Maps) -> None:
    """Where a load finds no records at all, says what it did find."""
    refuse([_no_records(table) for table in tables if len(table.rows) and not maps.kept(table).skip])


def _tables(files: dict[Path, bool], maps: Maps, outcome: Outcome) -> list[Table]:
    tables = []
    errors = []
    for path, named in files.items():
        try:
            may_hold_tables = named or path.suffix.lower() in TABLE_SUFFIXES
            in_file = read(path, maps.encoding(path), maps.recognise) if may_hold_tables else []
            in_file = [selected(table, maps.sql(table)) for table in in_file]
        except DataError as error:
            errors.append(str(error))
            continue
        if named and not in_file:
            errors.append(f"{path.name} holds no USGS water levels. Unpack it, or save its records as CSV.")
        if not in_file:
            outcome.passed_over.append(path.name)
        tables += in_file
    refuse(errors)
    _check_names(maps.command, tables)
    return tables


def _check_names(command: Options, tables: list[Table]) -> None:
    for sheet in command.sheets:
        choose(sheet, [table.sheet for table in tables if table.sheet], "sheet", DataError)
    headers = dict.fromkeys(name for table in tables for name in table.header)
    for typed in (*command.columns.values(), *command.ignore):
        if not any(all(map(table.find, listed(typed, table))) for table in tables):
            for column in listed(typed):
                choose(column, headers, "column", DataError)


def _wanted(tables: list[Table], files: dict[Path, bool], maps: Maps, outcome: Outcome) -> list[Table]:
    code_lists = list(map(id, maps.meet(tables)))
    wanted = []
    for table in tables:
        chosen = squash(table.sheet or "") in map(squash, maps.options(table.path).sheets)
        if id(table) in code_lists:
            outcome.notes.append(f"{table.where} is read as a list of codes.")
        elif table.path.name in names.FILES and len(table.header) > 1:
            outcome.notes.append(f"{table.where} gives the names that reports show.")
        elif set(table.header) >= AFS_COLUMNS:
            outcome.notes.append(f"{table.where} holds the AFS standards, which reports compare with.")
        elif table.hidden and not chosen:
            if table.header:
                outcome.notes.append(f"{table.where} is hidden, and was left out. --sheet reads it.")
        elif maps.of(table).skip or (not files[table.path] and EXPORTED & set(table.header)):
            outcome.passed_over.append(table.where)
            if maps.told(table).skip:
                outcome.skipped.append(table)
        else:
            wanted.append(table)
    return wanted


def _batch(draft: Draft, maps: Maps, settings: Settings) -> Batch:
    table = draft.table
    options = maps.options(table.path)
    if maps.is_remembered(table.path):
        draft.notes.append("Read with the options of its earlier load. To drop them, unload it first.")
    if not_applied := [name for name in options.set if name not in draft.given.set]:
        draft.notes.append(
            f"--set {listing(not_applied)} is not applied: among several files, each keeps its own column."
        )
    return Batch(
        draft,
        maps.fingerprint(table, settings.aliases()),
        options.model_dump_json(exclude_unset=True),
        maps.told(table),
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
